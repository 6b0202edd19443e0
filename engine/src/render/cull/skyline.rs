//! What the occluders hide, as a distance and a slope for each bearing around the eye.
//!
//! A depth pyramid would serve any occluder, but must be drawn and reduced every frame, and closes the
//! narrow gap at the end of a street. Upright boxes need only this one ring, and it never hides too much.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec3Swizzles};
use ovation_format::Bounds;

/// Twin of `BEARINGS` in `locate.wgsl`.
pub const BEARINGS: usize = 512;
const OPEN: Vec2 = Vec2::new(f32::MAX, 0.0);

/// In each bearing, whatever is further than x, and seen at a slope below y, is hidden.
pub type Skyline = [Vec2; BEARINGS];

pub fn skyline(eye: Vec3, occluders: &[Bounds]) -> Skyline {
    let mut skyline = [OPEN; BEARINGS];
    for Bounds { min, max } in occluders.iter().filter(|solid| (solid.min.y..solid.max.y).contains(&eye.y)) {
        let (low, high) = (min.xz() - eye.xz(), max.xz() - eye.xz());
        if low.cmple(Vec2::ZERO).all() && high.cmpge(Vec2::ZERO).all() {
            continue;
        }
        let (corners, middle) = ([low, high, low.with_x(high.x), high.with_x(low.x)], low.midpoint(high));
        let turns = corners.map(|corner| middle.perp_dot(corner).atan2(middle.dot(corner)));
        let bearing = |turn: f32| (middle.to_angle() + turn) / TAU * BEARINGS as f32;
        let [first, end] = [turns.into_iter().fold(PI, f32::min), turns.into_iter().fold(-PI, f32::max)].map(bearing);
        let furthest = corners.map(Vec2::length).into_iter().fold(0.0, f32::max);
        for covered in first.ceil() as isize..end.floor() as isize {
            let wall = &mut skyline[covered.rem_euclid(BEARINGS as isize) as usize];
            if furthest < wall.x {
                *wall = Vec2::new(furthest, (max.y - eye.y) / furthest);
            }
        }
    }
    skyline
}
