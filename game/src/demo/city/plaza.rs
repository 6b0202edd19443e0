//! The plaza: its paving and trees, the low wall around its clearing, and what its props stand on and hang from.

use std::f32::consts::{PI, TAU};

use glam::{Affine3A, Quat, Vec2, Vec3};
use ovation_engine::Placement;
use ovation_tools::{Obstacle, ObstacleShape};

use super::{
    furniture::{self, IRON, cuboid, lathe},
    layout::{BLOCK_PITCH, CLEARING, PLAZA_FLOOR, PLAZA_KERB, WALKING_LINE, quarters},
    lod_mesh_builder::{ALWAYS, LodMeshBuilder, NOT_FAR, Scenery, turned},
    streets,
    textures::{GROUND, rgb},
};
use crate::demo::random::Random;

pub const FOUNTAIN: Vec3 = Vec3::new(-6.6, 0.0, 6.6);
pub const FOUNTAIN_HEIGHT: f32 = 2.7;
pub const PANE: Vec3 = Vec3::new(7.5, 0.0, 4.5);
const BASIN_RADIUS: f32 = 0.6 * FOUNTAIN_HEIGHT + 0.35;
const BASIN_HEIGHT: f32 = 0.62;
const RING_HEIGHT: f32 = 0.42;
const RING_SIDES: u8 = 40;
const STONE: u32 = 0xdcd2bc;
const POLE_RADIUS: f32 = 0.06;
/// As high as the built-in banner's and flag's tops.
const BAR_HEIGHT: f32 = 7.0;
const FLAGPOLE_HEIGHT: f32 = 8.15;
/// From a banner's middle to each of its two posts.
const HALF_SPAN: f32 = 1.1;

pub fn banner_places() -> Vec<Placement> {
    [-78.0, -42.0, -14.0, 14.0, 42.0, 78.0].map(|degrees| Placement::at(on_rim(degrees), 0.0)).to_vec()
}

pub fn flag_places() -> Vec<Placement> {
    [-60.0, -28.0, 0.0, 28.0, 60.0].map(|degrees| Placement::at(on_rim(degrees), 0.0)).to_vec()
}

/// Where a bird can stand: on the banners' bars, and on the fountain's rim.
pub fn perches() -> impl Iterator<Item = Vec3> {
    let bars = banner_places().into_iter().zip([-0.7, 0.4, -0.2, 0.8, 0.1, -0.5]);
    let rim = [0.2, 0.7, 1.9, -0.9]
        .map(|angle| FOUNTAIN + Quat::from_rotation_y(angle) * Vec3::new(0.0, BASIN_HEIGHT, BASIN_RADIUS - 0.17));
    bars.map(|(place, x)| place.position + Vec3::new(x, BAR_HEIGHT + 0.04, 0.0)).chain(rim)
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
    let upright = |foot: Vec3, radius: f32, height: f32| Obstacle {
        shape: ObstacleShape::Cylinder,
        center: foot.with_y(height / 2.0),
        size: Vec3::splat(2.0 * radius).with_y(height),
        turn: 0.0,
    };
    let ring =
        (0..RING_SIDES).map(|side| (f32::from(side) + 0.5) * TAU / f32::from(RING_SIDES)).map(|angle| Obstacle {
            shape: ObstacleShape::Box,
            center: Quat::from_rotation_y(angle) * Vec3::new(0.0, RING_HEIGHT / 2.0, CLEARING - 0.3),
            size: Vec3::new(TAU * CLEARING / f32::from(RING_SIDES), RING_HEIGHT, 0.4),
            turn: angle.to_degrees(),
        });
    poles()
        .map(move |(foot, height)| upright(foot, POLE_RADIUS, height))
        .chain([upright(FOUNTAIN, BASIN_RADIUS, BASIN_HEIGHT)])
        .chain(ring)
}

pub(super) fn build(random: &mut Random) -> Scenery {
    let mut builder = LodMeshBuilder::new();
    fittings(&mut builder);
    for (turn, nth) in quarters().flat_map(|turn| (0..8_u8).map(move |nth| (turn, nth))) {
        let at = |shift: f32| turned(turn, Vec3::new((f32::from(nth) + shift) * 12.75 - 51.0, 0.0, PLAZA_FLOOR + 2.0));
        furniture::tree(&mut builder, at(0.0), 1.25 + 0.1 * f32::from(nth * 5 % 4), random);
        furniture::bench(&mut builder, at(0.5));
    }
    let middles = [-BLOCK_PITCH / 2.0, BLOCK_PITCH / 2.0];
    streets::furnish(&mut builder, PLAZA_KERB, &middles, random);
    builder.add(NOT_FAR, Affine3A::IDENTITY, |sketch| {
        let bands = [
            (CLEARING - 0.4, 13.6, 0xb89878),
            (13.6, 13.2, 0xe8e0cc),
            (10.4, 10.0, 0xe8e0cc),
            (10.0, 6.6, 0xc4ac90),
            (6.6, 6.2, 0xe8e0cc),
        ];
        for (outer, inner, color) in bands {
            sketch.paint(GROUND, rgb(color)).lathe(
                Vec3::Y * 0.004,
                RING_SIDES.into(),
                &[Vec2::X * outer, Vec2::X * inner],
            );
        }
    });
    let crossings = middles.map(|middle| [middle - WALKING_LINE, middle + WALKING_LINE]);
    streets::island(&mut builder, PLAZA_KERB, crossings.as_flattened(), 0xd4c4aa);
    builder.finish()
}

fn fittings(builder: &mut LodMeshBuilder) {
    let at = Affine3A::from_translation;
    for (foot, height) in poles() {
        let shaft =
            [[0.16, 0.0], [POLE_RADIUS, 0.4], [POLE_RADIUS * 0.7, height], [0.1, height + 0.08], [0.0, height + 0.2]];
        builder.add(NOT_FAR, at(foot), |sketch| lathe(sketch, IRON, 6, &shaft));
    }
    for place in banner_places() {
        builder.add(NOT_FAR, at(place.position.with_y(BAR_HEIGHT)), |sketch| {
            cuboid(sketch, IRON, [-HALF_SPAN, -0.04, -0.04], [HALF_SPAN, 0.04, 0.04])
        });
    }
    let wall = |outer: f32, width: f32, height: f32| {
        [[outer, 0.0], [outer, height], [outer - width, height], [outer - width, 0.0]]
    };
    builder.add(ALWAYS, Affine3A::IDENTITY, |sketch| {
        lathe(sketch, STONE, RING_SIDES.into(), &wall(CLEARING - 0.1, 0.4, RING_HEIGHT))
    });
    builder.add(ALWAYS, at(FOUNTAIN), |sketch| {
        lathe(sketch, STONE, 20, &wall(BASIN_RADIUS, 0.35, BASIN_HEIGHT));
        lathe(sketch, 0x3c88c4, 20, &[[BASIN_RADIUS - 0.3, 0.3], [0.0, 0.3]]);
    });
    // Just clear of the glass, which stands by itself.
    builder.add(NOT_FAR, at(PANE), |sketch| {
        for x in [-1.92, 1.82] {
            cuboid(sketch, IRON, [x, 0.0, -0.06], [x + 0.1, 2.82, 0.06]);
        }
        cuboid(sketch, IRON, [-1.98, 2.82, -0.08], [1.98, 2.94, 0.08]);
    });
}
