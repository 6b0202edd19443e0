//! A blow, in the simulation's space.

use glam::Vec3;
use ovation_engine::ClipEvent;

use super::{
    STEP_SECONDS,
    scenery::Space,
    shatter::{IMPACT_EVENT, Shatter, Weapon},
};

/// The steps that a projectile is seen flying for before it hits.
pub const FLIGHT_STEPS: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Strike {
    pub weapon: Weapon,
    pub point: Vec3,
    pub direction: Vec3,
    /// Pieces this close to the point are knocked out.
    pub radius: f32,
    pub speed: f32,
    /// How many steps come before it is fired.
    pub step: u32,
}

impl Strike {
    /// Every blow of `settings`, in order. `hit` is where the first lands, and `reach` gives a force's radius and speed.
    pub fn all(settings: &Shatter, hit: Vec3, space: Space, reach: impl Fn(f32) -> (f32, f32)) -> Vec<Self> {
        let strikes = settings.all_blows().into_iter().map(|blow| {
            let (radius, speed) = reach(blow.force.unwrap_or(settings.force));
            Self {
                weapon: blow.weapon.unwrap_or(settings.weapon),
                point: space.to_sim(blow.impact.unwrap_or(hit)),
                direction: blow.direction.unwrap_or(settings.direction).normalize_or(Vec3::NEG_Z),
                radius,
                speed,
                step: blow.step(),
            }
        });
        strikes.collect()
    }

    /// An event for each moment up to `seconds` at which any of `blows` lands.
    pub fn events(blows: &[Self], seconds: f32) -> Vec<ClipEvent> {
        let mut times: Vec<f32> = blows.iter().map(Self::landing_seconds).filter(|&time| time <= seconds).collect();
        times.sort_by(f32::total_cmp);
        times.dedup();
        times.into_iter().map(|time| ClipEvent::new(IMPACT_EVENT, time)).collect()
    }

    pub fn landing_seconds(&self) -> f32 {
        (f64::from(self.landing_step()) * STEP_SECONDS) as f32
    }

    /// How many steps come before it lands.
    pub fn landing_step(&self) -> u32 {
        self.step + if self.weapon == Weapon::Projectile { FLIGHT_STEPS } else { 0 }
    }

    /// Damage reaches further along the blow than across it, so that it goes right through a wall.
    pub fn distance_to(&self, point: Vec3) -> f32 {
        let offset = point - self.point;
        (offset - self.direction * offset.dot(self.direction) * 0.6).length()
    }

    pub fn velocity_at(&self, point: Vec3, radius: f32) -> Vec3 {
        let (distance, outwards) =
            (self.distance_to(point) / radius, (point - self.point - self.direction * 0.3 * radius) / radius);
        match self.weapon {
            // It goes off a little way in, so that some of the debris comes back towards the viewer.
            Weapon::Blast => {
                (outwards.normalize_or_zero() + self.direction * 0.35 + Vec3::Y * 0.45) * self.speed
                    / (1.0 + 1.2 * distance * distance)
            }
            // The ball does the pushing. This is the shock, which loosens what is around the hole.
            Weapon::Projectile => {
                (self.direction * 0.8 + outwards * 0.25 + Vec3::Y * 0.15)
                    * self.speed
                    * (-1.5 * distance * distance).exp()
            }
        }
    }
}
