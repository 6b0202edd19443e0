//! The plaza: its paving and trees, and the poles that its cloth hangs from.

use std::f32::consts::PI;

use glam::{Quat, Vec2, Vec3};
use ovation_engine::{Mesh, Placement};
use ovation_tools::{Obstacle, ObstacleShape, Sketch};

use super::{
    layout::{CLEARING, PLAZA_KERB},
    streets,
    textures::{PLAIN, materials, rgb},
};

const POLE_RADIUS: f32 = 0.06;
/// As high as the built-in banner's and flag's tops.
const BAR_HEIGHT: f32 = 7.0;
const FLAGPOLE_HEIGHT: f32 = 8.15;
/// From a banner's middle to each of its two posts.
const HALF_SPAN: f32 = 1.1;
const LEAF_COLORS: [u32; 3] = [0x5c8a3c, 0x6f9a44, 0x4c7c40];

pub fn banner_places() -> Vec<Placement> {
    [-78.0, -42.0, -14.0, 14.0, 42.0, 78.0].map(|degrees| Placement::at(on_rim(degrees), 0.0)).to_vec()
}

pub fn flag_places() -> Vec<Placement> {
    [-60.0, -28.0, 0.0, 28.0, 60.0].map(|degrees| Placement::at(on_rim(degrees), 0.0)).to_vec()
}

/// On the clearing's edge, `degrees` round from the far side.
fn on_rim(degrees: f32) -> Vec3 {
    Quat::from_rotation_y(PI - degrees.to_radians()) * Vec3::Z * (CLEARING - 1.5)
}

/// The foot and height of every pole.
fn poles() -> impl Iterator<Item = (Vec3, f32)> {
    let posts = banner_places()
        .into_iter()
        .flat_map(|place| [-HALF_SPAN, HALF_SPAN].map(|x| (place.position + Vec3::X * x, BAR_HEIGHT + 0.3)));
    posts.chain(flag_places().into_iter().map(|place| (place.position, FLAGPOLE_HEIGHT)))
}

/// What debris can hit.
pub fn obstacles() -> impl Iterator<Item = Obstacle> {
    poles().map(|(foot, height)| Obstacle {
        shape: ObstacleShape::Cylinder,
        center: foot.with_y(height / 2.0),
        size: Vec3::splat(2.0 * POLE_RADIUS).with_y(height),
        turn: 0.0,
    })
}

pub fn mesh() -> Mesh {
    let mut sketch = Sketch::new(materials());
    sketch.paint(PLAIN, rgb(0x44484e));
    for (foot, height) in poles() {
        let shaft =
            [[0.16, 0.0], [POLE_RADIUS, 0.4], [POLE_RADIUS * 0.7, height], [0.1, height + 0.08], [0.0, height + 0.2]];
        sketch.lathe(foot, 8, &shaft.map(Vec2::from));
    }
    for place in banner_places() {
        let (middle, half) = (place.position.with_y(BAR_HEIGHT), Vec3::new(HALF_SPAN, 0.04, 0.04));
        sketch.cuboid(middle - half, middle + half);
    }
    for (turn, nth) in streets::quarters().flat_map(|turn| (0..9_u8).map(move |nth| (turn, nth))) {
        let base = turn * Vec3::new(12.0 * f32::from(nth) - 54.0, 0.0, PLAZA_KERB - 4.0);
        streets::tree(&mut sketch, base, 1.0 + 0.1 * f32::from(nth * 5 % 4), LEAF_COLORS[usize::from(nth % 3)]);
    }
    streets::island(&mut sketch, PLAZA_KERB, 0xc8b8a0);
    streets::markings(&mut sketch, PLAZA_KERB);
    sketch.mesh
}
