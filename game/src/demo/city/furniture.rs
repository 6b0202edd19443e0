//! What stands in a street. Each piece is drawn about the origin, with the road towards +Z.

use glam::{Affine3A, Quat, Vec2, Vec3};
use ovation_tools::{ObstacleShape, Sketch};
use rand::RngExt;

use super::{
    lod_mesh_builder::{FAR, LodMeshBuilder, MIDDLE, NEAR, NOT_FAR},
    textures::{GROUND, PLAIN, rgb},
};
use crate::demo::random::{Random, pick};

pub const IRON: u32 = 0x3c4248;
const LEAVES: [u32; 5] = [0x6a9644, 0x7fa64a, 0x578a48, 0x94ac4c, 0x649c58];
const PAINTWORK: [u32; 7] = [0xc44a3c, 0xe8e6e0, 0x3c5c8c, 0xe4b840, 0x4c5058, 0x5c9488, 0xa8b0b8];

pub fn lathe(sketch: &mut Sketch, color: u32, sides: u32, profile: &[[f32; 2]]) {
    sketch.paint(PLAIN, rgb(color)).lathe(
        Vec3::ZERO,
        sides,
        &profile.iter().copied().map(Vec2::from).collect::<Vec<Vec2>>(),
    );
}

pub fn cuboid(sketch: &mut Sketch, color: u32, min: [f32; 3], max: [f32; 3]) {
    sketch.paint(PLAIN, rgb(color)).cuboid(min.into(), max.into());
}

/// A faceted ball of radius 1.
pub fn lump(sketch: &mut Sketch, color: u32) {
    const SIDES: usize = 6;
    let ring = |radius: f32, y: f32, twist: f32| -> [Vec3; SIDES] {
        std::array::from_fn(|side| {
            Quat::from_rotation_y((side as f32 + twist) * std::f32::consts::TAU / SIDES as f32)
                * Vec3::new(0.0, y, radius)
        })
    };
    let (lower, upper) = (ring(0.95, -0.35, 0.0), ring(0.85, 0.48, 0.5));
    sketch.paint(PLAIN, rgb(color));
    for (side, next) in (0..SIDES).map(|side| (side, (side + 1) % SIDES)) {
        sketch.face(&[Vec3::Y * -0.8, lower[next], lower[side]]).face(&[lower[side], lower[next], upper[side]]);
        sketch.face(&[upper[side], lower[next], upper[next]]).face(&[upper[side], upper[next], Vec3::Y * 0.95]);
    }
}

/// Its crown starts above everyone's head.
pub fn tree(builder: &mut LodMeshBuilder, place: Affine3A, size: f32, random: &mut Random) {
    builder.occupy(place, [0.2 * size; 2]);
    builder.obstruct(place, ObstacleShape::Cylinder, [0.2 * size; 2], [0.0, 3.8 * size]);
    builder.obstruct(place, ObstacleShape::Sphere, [1.8 * size; 2], [3.0 * size, 6.6 * size]);
    let leaves = pick(random, &LEAVES);
    builder.add(NEAR, place, |sketch| {
        _ = sketch.paint(GROUND, rgb(0x6c5a44)).lid(Vec3::new(-0.55, 0.0, -0.55), Vec3::new(0.55, 0.012, 0.55), 1.0)
    });
    let place = place
        * Affine3A::from_scale_rotation_translation(
            Vec3::splat(size),
            Quat::from_rotation_y(random.random_range(0.0..6.0)),
            Vec3::ZERO,
        );
    builder.add(NOT_FAR, place, |sketch| lathe(sketch, 0x70563c, 5, &[[0.2, 0.0], [0.12, 3.8]]));
    let ball = |middle: [f32; 3], radius: f32| {
        place
            * Affine3A::from_scale_rotation_translation(
                Vec3::splat(radius),
                Quat::from_rotation_z(0.3 * middle[0]),
                middle.into(),
            )
    };
    for (middle, radius) in
        [([0.0, 5.2, 0.0], 1.75), ([1.1, 4.2, 0.3], 1.25), ([-0.8, 4.3, 0.8], 1.2), ([-0.4, 4.1, -1.1], 1.15)]
    {
        builder.add(NEAR, ball(middle, radius), |sketch| lump(sketch, leaves));
    }
    builder.add(MIDDLE, ball([0.0, 4.85, 0.0], 2.1), |sketch| lump(sketch, leaves));
    builder.add(FAR, place, |sketch| lathe(sketch, leaves, 4, &[[0.0, 1.8], [2.4, 4.6], [0.0, 7.2]]));
}

pub fn lamp(builder: &mut LodMeshBuilder, place: Affine3A) {
    builder.occupy(place, [0.12; 2]);
    builder.obstruct(place, ObstacleShape::Cylinder, [0.2; 2], [0.0, 4.6]);
    builder.add(NEAR, place, |sketch| {
        lathe(sketch, IRON, 6, &[[0.14, 0.0], [0.11, 0.7], [0.055, 0.9], [0.04, 3.7], [0.13, 3.82]]);
        lathe(sketch, 0xfff2cc, 6, &[[0.12, 3.82], [0.21, 4.25]]);
        lathe(sketch, IRON, 6, &[[0.0, 4.25], [0.27, 4.25], [0.05, 4.48], [0.0, 4.65]]);
    });
    builder.add(MIDDLE, place, |sketch| lathe(sketch, IRON, 3, &[[0.09, 0.0], [0.05, 3.8], [0.26, 4.25], [0.0, 4.6]]));
}

/// It faces the pavement.
pub fn bench(builder: &mut LodMeshBuilder, place: Affine3A) {
    builder.occupy(place, [0.9, 0.27]);
    builder.obstruct(place, ObstacleShape::Box, [0.9, 0.27], [0.0, 0.6]);
    builder.add(NOT_FAR, place, |sketch| cuboid(sketch, 0xa87848, [-0.9, 0.42, -0.25], [0.9, 0.47, 0.2]));
    builder.add(NEAR, place, |sketch| {
        for low in [0.56, 0.73] {
            cuboid(sketch, 0xa87848, [-0.9, low, 0.2], [0.9, low + 0.13, 0.24]);
        }
        for x in [-0.75, 0.69] {
            cuboid(sketch, IRON, [x, 0.0, -0.22], [x + 0.06, 0.42, -0.16]);
            cuboid(sketch, IRON, [x, 0.0, 0.24], [x + 0.06, 0.84, 0.29]);
        }
    });
}

/// Parked along X.
pub fn car(builder: &mut LodMeshBuilder, place: Affine3A, random: &mut Random) {
    builder.occupy(place, [2.05, 0.85]);
    builder.obstruct(place, ObstacleShape::Box, [2.05, 0.85], [0.0, 0.88]);
    builder.obstruct(
        place * Affine3A::from_translation(Vec3::X * -0.35),
        ObstacleShape::Box,
        [0.95, 0.72],
        [0.88, 1.44],
    );
    let (color, boot) = (pick(random, &PAINTWORK), pick(random, &[-1.1, -1.85]));
    builder.add(NOT_FAR, place, |sketch| {
        taper(
            sketch,
            [color; 2],
            [[-2.05, 0.24, -0.85], [2.05, 0.24, 0.85]],
            [[-2.0, 0.88, -0.82], [1.92, 0.88, 0.82]],
        );
        taper(
            sketch,
            [0x384c64, color],
            [[boot - 0.12, 0.88, -0.79], [1.0, 0.88, 0.79]],
            [[boot + 0.25, 1.44, -0.66], [0.35, 1.44, 0.66]],
        );
    });
    for (x, side) in [(-1.3, 1.0), (-1.3, -1.0), (1.3, 1.0), (1.3, -1.0)] {
        let axle = Affine3A::from_rotation_translation(
            Quat::from_rotation_x(side * std::f32::consts::FRAC_PI_2),
            Vec3::new(x, 0.33, side * 0.66),
        );
        builder.add(NEAR, place * axle, |sketch| {
            lathe(sketch, 0x26262a, 8, &[[0.0, 0.0], [0.33, 0.0], [0.33, 0.21], [0.19, 0.21]]);
            lathe(sketch, 0xc4c8cc, 8, &[[0.19, 0.21], [0.0, 0.23]]);
        });
        let (end, glow) = if x > 0.0 { (1.9, 0xfff4d0) } else { (-2.04, 0xb02820) };
        builder.add(NEAR, place, |sketch| {
            cuboid(sketch, glow, [end, 0.62, side * 0.6 - 0.15], [end + 0.09, 0.76, side * 0.6 + 0.15])
        });
    }
}

/// Four sides and a top, from one level rectangle up to another. Each is its least and its greatest corner.
pub fn taper(sketch: &mut Sketch, [sides, top]: [u32; 2], lower: [[f32; 3]; 2], upper: [[f32; 3]; 2]) {
    let [lower, upper] = [lower, upper].map(|corners| {
        let [min, max] = corners.map(Vec3::from);
        [min.with_z(max.z), max, max.with_z(min.z), min]
    });
    for (side, next) in (0..4).map(|side| (side, (side + 1) % 4)) {
        sketch.paint(PLAIN, rgb(sides)).face(&[lower[side], lower[next], upper[next], upper[side]]);
    }
    sketch.paint(PLAIN, rgb(top)).face(&upper);
}
