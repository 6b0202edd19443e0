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
    /// The park's squares, in the order that they are to be filled.
    pub lawn_square: fn(u32) -> IVec2,
    pub is_park: fn(IVec2) -> bool,
    /// How far a point of the park is from its paths, on which no one stands.
    pub path_clearance: fn(Vec2) -> f32,
    pub ground_height: fn(Vec3) -> f32,
}

/// The people who live in one place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum District {
    Plaza,
    Block(u32),
    Lawn(u32),
}

impl District {
    /// Blocks and lawns are numbered by turns, since there may be any number of each.
    pub fn numbered(number: usize) -> Self {
        match number as u32 {
            0 => Self::Plaza,
            number if number % 2 == 1 => Self::Block(number / 2),
            number => Self::Lawn(number / 2 - 1),
        }
    }

    pub fn number(self) -> usize {
        match self {
            Self::Plaza => 0,
            Self::Block(block) => 2 * block as usize + 1,
            Self::Lawn(lawn) => 2 * lawn as usize + 2,
        }
    }
}

impl CrowdLayout {
    /// The lowest and the highest of the plaza's squares.
    pub const PLAZA: (IVec2, IVec2) = (IVec2::NEG_ONE, IVec2::ZERO);

    pub fn district_center(&self, district: usize) -> Vec3 {
        match District::numbered(district) {
            District::Plaza => Vec3::ZERO,
            District::Block(block) => (self.block_center)(block),
            District::Lawn(lawn) => on_ground(self.square_center((self.lawn_square)(lawn))),
        }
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
