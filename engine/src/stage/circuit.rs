//! A closed path that is simple enough for the GPU to follow for ever.

use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec2, Vec3, Vec3Swizzles};

use super::placement::Placement;

/// A level rectangle along the axes, with rounded corners. A lap starts on the side that heads along +Z.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circuit {
    /// Its middle.
    pub center: Vec3,
    /// From there to its sides, along X and Z.
    pub half: Vec2,
    /// No more than either of those.
    pub corner_radius: f32,
    /// Which way each corner goes.
    pub turns_left: bool,
}

/// The rest of one side of a [`Circuit`], or of one corner: what one [`Stride`](crate::Stride) can follow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct CircuitLeg {
    /// Where it starts, facing onwards.
    pub start: Placement,
    /// In metres.
    pub length: f32,
    /// In radians to the left.
    pub angle: f32,
}

impl Circuit {
    /// Its length.
    pub fn lap(&self) -> f32 {
        4.0 * (self.half.element_sum() + (FRAC_PI_2 - 2.0) * self.corner_radius)
    }

    /// What lies ahead, so many metres round. Twin of `along_circuit` in `extras.wgsl`.
    pub fn leg_from(&self, distance: f32) -> CircuitLeg {
        // Rounding must not leave a sliver of the leg before.
        const SLIVER: f32 = 0.01;
        let (radius, turn) = (self.corner_radius, if self.turns_left { 1.0 } else { -1.0 });
        let (mut into, mut half, mut side) = (distance.rem_euclid(self.lap()), self.half, 0_u8);
        let whole_leg = |half: Vec2| 2.0 * (half.y - radius) + FRAC_PI_2 * radius;
        while side < 4 && into >= whole_leg(half) - SLIVER {
            (into, half, side) = (into - whole_leg(half), Vec2::new(half.y, half.x), side + 1);
        }
        let (yaw, straight) = (f32::from(side) * FRAC_PI_2 * turn, 2.0 * (half.y - radius));
        let bend = (into - straight).max(0.0) / radius;
        let across = -turn * (half.x - radius * (1.0 - bend.cos()));
        let along = into.min(straight) - straight / 2.0 + radius * bend.sin();
        let position = self.center + Quat::from_rotation_y(yaw) * Vec3::new(across, 0.0, along);
        let (length, angle) = match into < straight - SLIVER {
            true => (straight - into, 0.0),
            false => (whole_leg(half) - into, (FRAC_PI_2 - bend) * turn),
        };
        CircuitLeg { start: Placement::at(position, yaw + bend * turn), length, angle }
    }

    /// How near it comes to `point`, seen from above; or a little nearer, since its corners count as square.
    pub fn clearance(&self, point: Vec3) -> f32 {
        let outside = (point - self.center).xz().abs() - self.half;
        outside.max(Vec2::ZERO).length().max(-outside.max_element() - self.corner_radius)
    }
}
