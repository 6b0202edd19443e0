//! The street plan, in metres: a plaza at the origin, and square rings of blocks around it.

use std::f32::consts::FRAC_PI_2;

use glam::{IVec2, Vec3};
use ovation_engine::Placement;

/// From the middle of one road to the middle of the next.
pub const BLOCK_PITCH: f32 = 64.0;
/// From a block's middle to its walls, and to its kerb.
pub const WALL: f32 = 20.0;
pub const KERB: f32 = 26.0;
/// The pavement is at height 0, and the road this far below it.
pub const KERB_HEIGHT: f32 = 0.12;
/// The plaza takes the place of four blocks.
pub const PLAZA_KERB: f32 = KERB + BLOCK_PITCH / 2.0;
/// The radius of the open ground around the props.
pub const CLEARING: f32 = 16.0;

/// How many blocks the first `rings` rings hold.
pub fn blocks_within(rings: u32) -> u32 {
    4 * (rings + 1).pow(2) - 4
}

/// The ring, counted from 1, that holds the block numbered `block`.
pub fn ring_of(block: u32) -> u32 {
    (block / 4 + 1).isqrt()
}

/// Blocks are numbered from the plaza outwards, each ring a quarter turn at a time so that it fills evenly.
pub fn block_center(block: u32) -> Vec3 {
    let ring = ring_of(block);
    let place = block - blocks_within(ring - 1);
    // Twice the position, in blocks, so that it is whole.
    let on_first_side = IVec2::new(2 * (place / 4) as i32 + 1 - 2 * ring as i32, 2 * ring as i32 + 1);
    let doubled = (0..place % 4).fold(on_first_side, |doubled, _| doubled.perp()).as_vec2();
    Vec3::new(doubled.x, 0.0, doubled.y) * BLOCK_PITCH / 2.0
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
    fn rings_cover_the_grid_once_and_leave_the_plaza_free() {
        let cells: HashSet<_> =
            (0..blocks_within(3)).map(|block| (block_center(block) / BLOCK_PITCH).floor().as_ivec3()).collect();
        assert_eq!(cells.len(), 8 * 8 - 4);
        assert!(cells.iter().all(|cell| cell.min_element() >= -4 && cell.max_element() < 4));
        assert!(cells.iter().all(|cell| !(-1..1).contains(&cell.x) || !(-1..1).contains(&cell.z)));
    }
}
