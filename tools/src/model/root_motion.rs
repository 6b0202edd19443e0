//! Turns a clip's travel into a velocity.

use glam::Vec3;
use ovation_engine::Channel;

use super::Model;

impl Model {
    /// How fast an animation carries the whole mesh over the ground, in units a second.
    pub fn root_velocity(&self, animation: usize) -> Vec3 {
        let duration = self.rig.animations[animation].duration;
        let [start, end] = [0.0, duration].map(|time| self.pose(Some(animation), time));
        let travel: Vec3 = start.iter().zip(&end).map(|(start, end)| end.position - start.position).sum();
        if duration > 0.0 { travel.with_y(0.0) / start.len() as f32 / duration } else { Vec3::ZERO }
    }

    /// Keeps an animation on the spot, and returns the velocity that it had. Its sway and bounce stay.
    pub(crate) fn take_root_motion(&mut self, animation: usize) -> Vec3 {
        let (before, duration) = (self.root_velocity(animation), self.rig.animations[animation].duration);
        // Every curve is looked at, because feet and props are often roots of their own.
        for channel in 0..self.rig.animations[animation].channels.len() {
            let space = self.rig.parent_space(self.rig.animations[animation].channels[channel].0).matrix3;
            if let (_, Channel::Translation(curve)) = &mut self.rig.animations[animation].channels[channel] {
                let travel = (space * (curve.sample(duration) - curve.sample(0.0))).with_y(0.0);
                let drift = space.inverse() * travel / duration;
                if drift.is_finite() {
                    curve.edit_keys(|time, place| place - drift * time);
                }
            }
        }
        before - self.root_velocity(animation)
    }
}
