//! Hats and bags, as followers of those who wear them.
//!
//! Only the districts that are near enough for them to be drawn have theirs on, which depends on the picture's size.

use std::collections::BTreeMap;

use glam::Vec3;
use hecs::Entity;
use ovation_engine::{Instance, zone};
use rand::RngExt;

use super::{Sight, cast::Cast, layout::CrowdLayout, person::Person, route::Route};
use crate::{
    demo::random::{Purpose, pick, random_for},
    scene::Scene,
};

const WEARERS: f64 = 0.3;
/// A district keeps them on until it is this many metres further off than where it put them on.
const HYSTERESIS: f32 = 60.0;
/// Even if every pixel counts, they are not worn beyond this.
const FURTHEST: f32 = 1000.0;
/// The eye moves this far before the districts are looked over again.
const RECONSIDER_METRES: f32 = 16.0;

pub struct Wardrobe {
    layout: CrowdLayout,
    seed: u64,
    /// For each district that wears any: how many of its people have been dressed, and in what.
    dressed: BTreeMap<usize, (usize, Vec<Entity>)>,
    /// The districts to dress, with the nearest last.
    waiting: Vec<usize>,
    considered_from: Option<Vec3>,
    /// From the eye to the middle of the furthest district that wears them.
    reach: f32,
}

impl Wardrobe {
    pub fn new(layout: CrowdLayout, seed: u64) -> Self {
        Self { layout, seed, dressed: BTreeMap::new(), waiting: Vec::new(), considered_from: None, reach: 0.0 }
    }

    /// Has them worn as far off as `metres`.
    pub fn set_range(&mut self, metres: f32) {
        let reach = metres.min(FURTHEST) + Route::furthest_from_home(&self.layout) / 2.0 + RECONSIDER_METRES;
        if (reach - self.reach).abs() > RECONSIDER_METRES {
            (self.reach, self.considered_from) = (reach, None);
        }
    }

    pub fn reconsider(&mut self) {
        self.considered_from = None;
    }

    pub fn update(&mut self, scene: &mut Scene, cast: &Cast, districts: &[Vec<Entity>], sight: Sight) {
        zone!("wardrobe");
        let (layout, reach) = (self.layout, self.reach);
        let away = |district: usize| layout.district_center(district).distance(sight.eye);
        if self.considered_from.is_none_or(|from| from.distance(sight.eye) > RECONSIDER_METRES) {
            self.considered_from = Some(sight.eye);
            let is_stale = |&district: &usize, (count, _): &mut (usize, Vec<Entity>)| {
                away(district) > reach + HYSTERESIS
                    || districts.get(district).is_none_or(|people| people.len() != *count)
            };
            for accessory in self.dressed.extract_if(.., is_stale).flat_map(|(_, (_, accessories))| accessories) {
                _ = scene.stage.despawn(&mut scene.world, accessory);
            }
            self.waiting = (0..districts.len())
                .filter(|&district| away(district) < reach && !self.dressed.contains_key(&district))
                .collect();
            self.waiting.sort_by(|&a, &b| away(b).total_cmp(&away(a)));
        }
        let left = if sight.seconds.is_some() { self.waiting.len().saturating_sub(1) } else { 0 };
        for district in self.waiting.split_off(left) {
            let accessories = self.dress(scene, cast, district, &districts[district]);
            self.dressed.insert(district, (districts[district].len(), accessories));
        }
    }

    fn dress(&self, scene: &mut Scene, cast: &Cast, district: usize, people: &[Entity]) -> Vec<Entity> {
        let random = &mut random_for(self.seed, Purpose::Accessory, district as u32);
        let accessories = people.iter().filter_map(|&wearer| {
            let choices =
                &cast.members[usize::from(scene.world.query_one_mut::<&Person>(wearer).ok()?.member)].accessories;
            let asset = (!choices.is_empty() && random.random_bool(WEARERS)).then(|| pick(random, choices))?;
            let instance = Instance::new(asset, Instance::of(&scene.world, wearer)?.placement)
                .tinted(cast.tints(random.random(), random));
            let accessory = scene.stage.spawn(&mut scene.world, instance, ());
            scene.stage.follow(&mut scene.world, accessory, wearer, 0.0).ok().map(|()| accessory)
        });
        accessories.collect()
    }
}
