//! The street plan, in metres: a plaza at the origin, square rings of blocks around it, and a park that fans out from it along +Z.

use std::f32::consts::FRAC_PI_2;

use glam::{IVec2, Quat, Vec2, Vec3, Vec3Swizzles};
use ovation_engine::Placement;

/// From the middle of one road to the middle of the next.
pub const BLOCK_PITCH: f32 = 64.0;
/// From a block's middle outwards: its walls, where people stand, the line that they walk along, the lamps, the kerb.
pub const WALL: f32 = 19.0;
pub const STANDING_LINE: f32 = 20.1;
pub const WALKING_LINE: f32 = 23.0;
pub const FURNITURE_LINE: f32 = 26.0;
pub const KERB: f32 = 27.0;
/// Walkers keep within this of their line, and nothing stands there.
pub const WALKING_SLACK: f32 = 1.6;
/// The pavement is at height 0, and the road this far below it.
pub const KERB_HEIGHT: f32 = 0.12;
/// The plaza takes the place of four blocks.
pub const PLAZA_KERB: f32 = KERB + BLOCK_PITCH / 2.0;
/// Spectators stay within this of the middle, along each axis.
pub const PLAZA_FLOOR: f32 = 49.0;
/// The radius of the open ground around the props.
pub const CLEARING: f32 = 16.0;

/// How many blocks the first `rings` rings hold.
pub fn blocks_within(rings: u32) -> u32 {
    rings * (3 * rings + 7)
}

/// The ring, counted from 1, that holds the block numbered `block`.
pub fn ring_of(block: u32) -> u32 {
    ((12 * block + 49).isqrt() - 1) / 6
}

/// A block's number among all of the rings' squares, the park's too. Each ring is numbered a quarter turn at a time.
pub fn plot_of(block: u32) -> u32 {
    let ring = ring_of(block);
    let place = block - blocks_within(ring - 1);
    // The park has every fourth square, up to the ring's corners.
    4 * ring * ring - 4 + place + (place / 3 + 1).min(2 * ring)
}

/// Blocks are numbered from the plaza outwards, so that each ring fills evenly.
pub fn block_center(block: u32) -> Vec3 {
    let ring = ring_of(block);
    let place = plot_of(block) + 4 - 4 * ring * ring;
    // Twice the position, in blocks, so that it is whole.
    let on_first_side = IVec2::new(2 * (place / 4) as i32 + 1 - 2 * ring as i32, 2 * ring as i32 + 1);
    let doubled = (0..place % 4).fold(on_first_side, |doubled, _| doubled.perp()).as_vec2();
    Vec3::new(doubled.x, 0.0, doubled.y) * BLOCK_PITCH / 2.0
}

pub fn is_park(square: IVec2) -> bool {
    (-square.y..square.y).contains(&square.x)
}

/// The park's squares are its lawns. They are numbered ring by ring, and from the middle of each.
pub fn lawn_square(lawn: u32) -> IVec2 {
    let ring = (4 * lawn + 1).isqrt().div_ceil(2);
    let place = (lawn - ring * (ring - 1)) as i32;
    IVec2::new(if place % 2 == 0 { place / 2 } else { -1 - place / 2 }, ring as i32)
}

/// The square of the street plan that holds `point`. The plaza is the four with -1 or 0 each way.
pub fn square_at(point: Vec3) -> IVec2 {
    (point.xz() / BLOCK_PITCH).floor().as_ivec2()
}

/// 0 for the plaza's squares.
pub fn ring_at(square: IVec2) -> u32 {
    square.max(-1 - square).max_element().unsigned_abs()
}

pub fn square_center(square: IVec2) -> Vec2 {
    (square.as_vec2() + 0.5) * BLOCK_PITCH
}

/// A point of the street plan, on the pavement.
pub fn on_ground(point: Vec2) -> Vec3 {
    Vec3::new(point.x, 0.0, point.y)
}

/// The four quarter turns about the vertical.
pub fn quarters() -> impl Iterator<Item = Quat> {
    (0..4_u8).map(|quarter| Quat::from_rotation_y(f32::from(quarter) * FRAC_PI_2))
}

/// Places in the middle of the roads, facing across them, from the plaza outwards.
pub fn road_spots() -> impl Iterator<Item = Placement> {
    (0..).flat_map(|block| {
        [(Vec3::Z, 0.0), (Vec3::X, FRAC_PI_2)].map(|(side, yaw)| {
            Placement::at(block_center(block) + side * BLOCK_PITCH / 2.0 - Vec3::Y * KERB_HEIGHT, yaw)
        })
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn rings_cover_the_grid_once_and_leave_the_plaza_and_the_park_free() {
        let cells: HashSet<_> =
            (0..blocks_within(3)).map(|block| (block_center(block) / BLOCK_PITCH).floor().as_ivec3()).collect();
        let lawns: HashSet<IVec2> = (0..12).map(lawn_square).collect();
        assert_eq!((cells.len(), lawns.len()), (8 * 8 - 4 - 12, 12));
        assert!(lawns.iter().all(|&lawn| is_park(lawn) && lawn.y <= 3) && !cells.iter().any(|cell| is_park(cell.xz())));
        assert!((0..blocks_within(3)).all(|block| ring_at(square_at(block_center(block))) == ring_of(block)));
        assert!(cells.iter().all(|cell| cell.min_element() >= -4 && cell.max_element() < 4));
        assert!(cells.iter().all(|cell| !(-1..1).contains(&cell.x) || !(-1..1).contains(&cell.z)));
    }
}
