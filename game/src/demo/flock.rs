//! The pigeons: a flock that wheels over the plaza, and a few that perch.

use std::f32::consts::{FRAC_PI_2, TAU};

use anyhow::Result;
use glam::{Quat, Vec3};
use hecs::Entity;
use ovation_engine::{Asset, Instance, Placement, Playback, Repeat, Stride, Tick, Track, zone};
use ovation_tools::{EncodeOptions, encode, pigeon};
use rand::RngExt;

use super::{
    city::plaza,
    random::{Purpose, random_for},
};
use crate::scene::Scene;

const FLIERS: usize = 44;
/// They all go round in the same time, so the flock keeps together and is sent on once a lap.
const LAP_SECONDS: f32 = 12.0;
const CENTER: Vec3 = Vec3::new(0.0, 9.6, 6.0);
const BANK: f32 = -0.35;
const SCALE: f32 = 1.25;

pub struct Flock {
    fliers: Vec<(Entity, f32)>,
    lap: Option<i64>,
}

impl Flock {
    pub fn new(scene: &mut Scene, seed: u64) -> Result<Self> {
        let bake = encode(&pigeon(), &EncodeOptions::default())?;
        let (clips, asset) = (bake.clips().to_vec(), scene.stage.add_asset(Asset::Baked(bake))?);
        let mut looks = random_for(seed, Purpose::Bird, 0);
        let mut spawn = |clip: usize, placement: Placement| {
            let track = Track::new(&clips, clip, Repeat::Loop, Tick(0))
                .with_speed(looks.random_range(0.8..1.25))
                .with_phase(looks.random());
            let instance = Instance::new(asset, Placement { scale: SCALE, ..placement }).playing(Playback::new(track));
            scene.stage.spawn(&mut scene.world, instance, ())
        };
        let mut random = random_for(seed, Purpose::Bird, 1);
        plaza::perches().for_each(|perch| _ = spawn(1, Placement::at(perch, random.random_range(0.0..TAU))));
        let fliers = (0..FLIERS).map(|_| {
            let (angle, radius) =
                (2.2 + random.random_range(-0.7..0.7) + random.random_range(-0.5..0.5), random.random_range(4.5..8.5));
            let position =
                CENTER + Quat::from_rotation_y(angle) * Vec3::new(0.0, random.random_range(-0.8..1.8), radius);
            let rotation = Quat::from_rotation_y(angle + FRAC_PI_2) * Quat::from_rotation_z(BANK);
            (spawn(0, Placement { rotation, ..Placement::at(position, 0.0) }), radius)
        });
        Ok(Self { fliers: fliers.collect(), lap: None })
    }

    pub fn update(&mut self, scene: &mut Scene, now: Tick) {
        zone!("flock");
        let ticks = Tick(0).after(LAP_SECONDS).0;
        let lap = now.0.div_euclid(ticks);
        if self.lap.replace(lap) != Some(lap) {
            for &(flier, radius) in &self.fliers {
                let stride = Some(Stride::new(Tick(lap * ticks), TAU * radius, TAU, LAP_SECONDS));
                _ = scene.stage.edit(&mut scene.world, flier, |bird| bird.placement.stride = stride);
            }
        }
    }
}
