//! The characters that people are instances of, and the colours that they wear.

use std::ops::Range;

use anyhow::{Context, Result};
use ovation_engine::{AssetId, Stage, TINT_SLOTS, Tints};
use ovation_tools::{Character, CharacterOptions, LoadOptions, Model, PeopleSettings, Traits};
use rand::RngExt;

use crate::{
    cli::warn,
    config::{CharacterConfig, Config},
    random::Random,
};

pub struct Member {
    pub asset: AssetId,
    pub traits: Traits,
}

pub struct Cast {
    pub members: Vec<Member>,
    /// Those of `members` that have a walk.
    pub walkers: Vec<usize>,
    /// Each tint slot's part of the stage's palette.
    palettes: [Range<u8>; TINT_SLOTS],
}

impl Cast {
    /// The config's characters or, if it names none, the generated people.
    pub fn new(stage: &mut Stage, config: &Config) -> Result<Self> {
        let people = PeopleSettings::built_in();
        let characters: Vec<Character> = if config.characters.is_empty() {
            let mut options = shared_options(config);
            let characters = people.figures.iter().map(|figure| {
                options.height = figure.height;
                Character::new(figure.model()?, &options)
            });
            characters.collect::<Result<_, _>>().context("the generated people")?
        } else {
            config.characters.iter().map(|character| load(character, config)).collect::<Result<_>>()?
        };
        let members = characters
            .into_iter()
            .map(|Character { asset, traits, .. }| Ok(Member { asset: stage.add_asset(asset)?, traits }));
        let members: Vec<Member> = members.collect::<Result<_>>()?;

        let mut used = 0;
        let palettes = people.palettes.by_slot().map(|colors| {
            let entries = used..used + colors.len() as u8;
            entries.clone().zip(colors).for_each(|(entry, color)| stage.palette[usize::from(entry)] = color.0);
            used = entries.end;
            entries
        });
        let walkers = (0..members.len()).filter(|&member| members[member].traits.walking_speed.is_some()).collect();
        Ok(Self { members, walkers, palettes })
    }

    pub fn tints(&self, random: &mut Random) -> Tints {
        Tints(self.palettes.clone().map(|entries| random.random_range(entries)))
    }

    pub fn widest(&self) -> f32 {
        self.members.iter().map(|member| member.traits.width).fold(0.0, f32::max)
    }

    /// A speed that everyone can walk at, since those who share a lane must not overtake.
    pub fn pace(&self) -> f32 {
        self.members.iter().filter_map(|member| member.traits.walking_speed).fold(f32::MAX, f32::min).clamp(0.6, 1.6)
    }
}

fn shared_options(config: &Config) -> CharacterOptions {
    let mut options = CharacterOptions::default();
    (options.clips, options.mode) = (config.clips.clone(), config.crowd.mode);
    options
}

fn load(settings: &CharacterConfig, config: &Config) -> Result<Character> {
    let mut options = shared_options(config);
    options.clips.extend(settings.clips.clone());
    options.height = settings.height.unwrap_or(options.height);
    options.yaw = settings.turn.to_radians();
    let mut loading = LoadOptions::default();
    (loading.hidden, loading.clip_files) = (settings.hide.clone(), settings.clip_files.clone());
    loading.skips_textures = settings.no_textures;
    let model = Model::load_with(&settings.file, &loading)?;
    let character = Character::new(model, &options).with_context(|| settings.file.display().to_string())?;
    warn(&settings.file, &character.warnings);
    Ok(character)
}
