//! What the crowd must know of the town that it lives in.

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};

/// A grid of square blocks, of which the four about the origin are a plaza. Lengths are in metres.
#[derive(Clone, Copy)]
pub struct CrowdLayout {
    /// From the middle of one block to the middle of the next.
    pub block_pitch: f32,
    /// From a block's middle to where people stand, and to the line that they walk along.
    pub standing_line: f32,
    pub walking_line: f32,
    /// Walkers keep within this of their line.
    pub walking_slack: f32,
    /// Spectators stay within this of the origin, along each axis.
    pub plaza_floor: f32,
    /// The radius of the open ground that spectators stand around.
    pub clearing: f32,
    /// The middle of each block, in the order that they are to be filled.
    pub block_center: fn(u32) -> Vec3,
}

impl CrowdLayout {
    /// The lowest and the highest of the plaza's squares.
    pub const PLAZA: (IVec2, IVec2) = (IVec2::NEG_ONE, IVec2::ZERO);

    /// District 0 is the plaza, and each block is one more.
    pub fn district_center(&self, district: usize) -> Vec3 {
        district.checked_sub(1).map_or(Vec3::ZERO, |block| (self.block_center)(block as u32))
    }

    pub fn square_at(&self, point: Vec3) -> IVec2 {
        (point.xz() / self.block_pitch).floor().as_ivec2()
    }

    pub fn square_center(&self, square: IVec2) -> Vec2 {
        (square.as_vec2() + 0.5) * self.block_pitch
    }

    pub fn borders_plaza(square: IVec2) -> bool {
        (square - square.clamp(Self::PLAZA.0, Self::PLAZA.1)).abs().max_element() == 1
    }
}

pub fn on_ground(point: Vec2) -> Vec3 {
    Vec3::new(point.x, 0.0, point.y)
}
