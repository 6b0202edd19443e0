//! A blow, in the simulation's space.

use glam::Vec3;

use super::shatter::Weapon;

#[derive(Clone, Copy, Debug)]
pub struct Strike {
    pub weapon: Weapon,
    pub point: Vec3,
    pub direction: Vec3,
    /// Pieces this close to the point are knocked out.
    pub radius: f32,
    pub speed: f32,
}

impl Strike {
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
