//! Gusting wind, which rapier lacks, as forces on a cloth's particles.

use std::f32::consts::TAU;

use glam::Vec3;
use rand::{RngExt, SeedableRng};
use rapier3d::prelude::SoftBody;

use super::STEP_SECONDS;
use crate::{geometry::smooth_normals, random::Random};

/// Kilograms a cubic metre.
const AIR_DENSITY: f32 = 1.2;
/// Drag along the cloth, as a share of the drag across it.
const SKIN_FRICTION: f32 = 0.04;
/// The frequencies of the gusts, in hertz, before they are rounded to fit the period.
const GUSTS: [f32; 6] = [0.17, 0.33, 0.55, 0.9, 1.4, 2.1];

/// A steady wind, and waves that are carried along in it.
pub struct Wind {
    steady: Vec3,
    waves: Vec<Wave>,
}

struct Wave {
    swing: Vec3,
    radians_per_second: f32,
    radians_per_metre: Vec3,
    phase: f32,
}

impl Wind {
    /// It repeats every `period` seconds, so that a loop's ends are alike before they are joined.
    pub fn new(steady: Vec3, gustiness: f32, period: f32, seed: u32) -> Self {
        let mut random = Random::seed_from_u64(seed.into());
        let speed = steady.length();
        let waves = GUSTS.into_iter().map(|hertz| {
            let mut any_way =
                || Vec3::from_array(std::array::from_fn(|_| random.random_range(-1.0..1.0))).normalize_or(Vec3::Z);
            let radians_per_second = TAU * (hertz * period).round().max(1.0) / period;
            Wave {
                swing: any_way() * Vec3::new(1.0, 0.5, 1.0) * 0.45 * gustiness * speed,
                radians_per_second,
                radians_per_metre: (steady.normalize_or_zero() + 0.5 * any_way()) * radians_per_second / speed.max(1.0),
                phase: random.random_range(0.0..TAU),
            }
        });
        Self { steady, waves: waves.collect() }
    }

    /// Sets the force on each particle of a cloth that weighs `density` kilograms a square metre.
    pub fn blow(&self, body: &mut SoftBody, triangles: &[[u32; 3]], density: f32, seconds: f32) {
        let points: Vec<Vec3> = body.particle_positions().collect();
        body.reset_forces(false);
        for (index, (&point, normal)) in points.iter().zip(smooth_normals(&points, triangles)).enumerate() {
            let air = self.velocity_at(point, seconds) - body.particle_velocity(index);
            let rate = AIR_DENSITY * air.length() / density;
            // Integrated implicitly, so that no gale can push light cloth past the speed of the air.
            let pull = |rate: f32| rate / (1.0 + rate * STEP_SECONDS as f32);
            let across = air.project_onto_normalized(normal);
            let particle_mass = body.particles()[index].mass();
            body.add_particle_force(
                index,
                (across * pull(rate) + (air - across) * pull(SKIN_FRICTION * rate)) * particle_mass,
                false,
            );
        }
    }

    fn velocity_at(&self, point: Vec3, seconds: f32) -> Vec3 {
        let angle = |wave: &Wave| wave.radians_per_second * seconds - wave.radians_per_metre.dot(point) + wave.phase;
        self.steady + self.waves.iter().map(|wave| wave.swing * angle(wave).sin()).sum::<Vec3>()
    }
}
