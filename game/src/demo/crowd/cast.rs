//! The characters that people are instances of, and the colours and accessories that they wear.

use std::ops::Range;

use anyhow::{Context, Result};
use ovation_engine::{Asset, AssetId, Mode, Stage, TINT_SLOTS, Tints};
use ovation_tools::{Accessory, Character, Figure, PeopleSettings, Traits};
use rand::RngExt;
use rayon::prelude::*;

use super::person::ClipSet;
use crate::{
    config::Config,
    demo::random::{Random, pick},
    load_character::load_character,
    people_cache::PeopleCache,
};

const TOP_SLOT: usize = 2;
/// Each takes tens of megabytes while it is baked.
const MOST_BAKED_AT_ONCE: usize = 4;
const WEARERS: f64 = 0.3;
/// For the generated people. Soft bakes of them all draw a tenth faster on a software adapter, but take 200 MB more.
const USUAL_MODE: Mode = Mode::Bone;

/// A cast that has been baked, but is on no stage yet.
#[derive(Clone)]
pub struct BakedCast {
    /// Each with its usual scale, and the indices of the accessories that suit it.
    characters: Vec<(Character, f32, Vec<usize>)>,
    accessories: Vec<Asset>,
    statures: Range<f32>,
}

pub struct Member {
    pub asset: AssetId,
    pub traits: Traits,
    pub scale: f32,
    pub accessories: Vec<AssetId>,
}

pub struct Cast {
    pub members: Vec<Member>,
    /// Those of `members` that have a walk.
    pub walkers: Vec<usize>,
    /// How a person's scale may differ from their member's. The generated people differ in height already.
    pub statures: Range<f32>,
    /// Each tint slot's part of the stage's palette.
    palettes: [Range<u8>; TINT_SLOTS],
}

impl BakedCast {
    /// The config's characters or, if it names none, the generated people.
    pub fn bake(config: &Config) -> Result<Self> {
        if !config.characters.is_empty() {
            let characters = config.characters.iter().map(|settings| {
                let (character, scale) = load_character(settings, config)?;
                Ok((character, scale, Vec::new()))
            });
            return Ok(Self {
                characters: characters.collect::<Result<_>>()?,
                accessories: Vec::new(),
                statures: 0.9..1.08,
            });
        }
        let figures = PeopleSettings::built_in().figures;
        let (cache, mode) =
            (config.caches_people.then(PeopleCache::own).flatten(), config.crowd.mode.unwrap_or(USUAL_MODE));
        let characters = figures.par_iter().with_min_len(figures.len().div_ceil(MOST_BAKED_AT_ONCE)).map(|figure| {
            let suitable = (0..Accessory::ALL.len()).filter(|&nth| Accessory::ALL[nth].suits(figure)).collect();
            let character =
                cache.as_ref().map_or_else(|| figure.character(Some(mode)), |cache| cache.character(figure, mode));
            Ok((character?, figure.height / Figure::HEIGHT, suitable))
        });
        let file = config.file.as_ref().map_or(String::new(), |file| format!("{}: ", file.display()));
        let characters: Vec<(Character, f32, Vec<usize>)> = characters
            .collect::<Result<_>>()
            .context(format!("{file}crowd.mode does not suit the generated people"))?;
        let accessories = Accessory::ALL
            .par_iter()
            .map(|accessory| accessory.attachment(&figures[0]).for_character(&characters[0].0.asset));
        Ok(Self { accessories: accessories.collect::<Result<_, _>>()?, characters, statures: 0.95..1.05 })
    }
}

impl Cast {
    pub fn new(stage: &mut Stage, baked_cast: BakedCast) -> Result<Self> {
        let accessories: Vec<AssetId> =
            baked_cast.accessories.into_iter().map(|asset| stage.add_asset(asset)).collect::<Result<_, _>>()?;
        let members = baked_cast.characters.into_iter().map(|(Character { asset, traits, .. }, scale, suitable)| {
            Ok(Member {
                asset: stage.add_asset(asset)?,
                traits,
                scale,
                accessories: suitable.iter().map(|&nth| accessories[nth]).collect(),
            })
        });
        let members: Vec<Member> = members.collect::<Result<_>>()?;

        let mut used = 0;
        let palettes = PeopleSettings::built_in().palettes.by_slot().map(|colors| {
            let entries = used..used + colors.len() as u8;
            entries.clone().zip(colors).for_each(|(entry, color)| stage.palette[usize::from(entry)] = color.0);
            used = entries.end;
            entries
        });
        let walkers = (0..members.len()).filter(|&member| members[member].traits.walking_speed.is_some()).collect();
        Ok(Self { statures: baked_cast.statures, members, walkers, palettes })
    }

    /// How many colours a top can have. Looks that differ by less than this have different ones.
    pub fn tops(&self) -> u32 {
        self.palettes[TOP_SLOT].len() as u32
    }

    pub fn tints(&self, look: u32, random: &mut Random) -> Tints {
        let mut tints = self.palettes.clone().map(|entries| random.random_range(entries));
        tints[TOP_SLOT] = self.palettes[TOP_SLOT].start + (look % self.tops()) as u8;
        Tints(tints)
    }

    /// The index in `members` of the one that has `asset`.
    pub fn member_of(&self, asset: AssetId) -> usize {
        self.members.iter().position(|member| member.asset == asset).expect("one of the cast")
    }

    pub fn clip_set<'a>(&'a self, stage: &'a Stage, member: usize) -> ClipSet<'a> {
        ClipSet { clips: stage.asset(self.members[member].asset).clips(), fades: &self.members[member].traits.fades }
    }

    /// A hat or a bag for some, with its colour.
    pub fn accessory(&self, member: usize, random: &mut Random) -> Option<(AssetId, u8)> {
        let choices = &self.members[member].accessories;
        (!choices.is_empty() && random.random_bool(WEARERS))
            .then(|| (pick(random, choices), random.random_range(self.palettes[TOP_SLOT].clone())))
    }

    pub fn widest(&self) -> f32 {
        self.members.iter().map(|member| member.traits.width * member.scale).fold(0.0, f32::max)
    }
}
