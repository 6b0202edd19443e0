//! One building: its walls and its roof.

use glam::{Affine3A, Quat, Vec2, Vec3};
use rand::RngExt;

use super::{
    furniture::{cuboid, lathe, taper},
    layout::on_ground,
    lod_mesh_builder::{ALWAYS, FAR, LodMeshBuilder, NEAR, NOT_FAR},
    shopfront,
    textures::{FACADES, PLAIN, rgb},
};
use crate::demo::random::{Random, pick};

const STOREY_HEIGHT: f32 = 3.2;
const FEWEST_STOREYS: u32 = 2;
/// No building is lower.
pub const LEAST_HEIGHT: f32 = shopfront::HEIGHT + STOREY_HEIGHT * FEWEST_STOREYS as f32;
const BAY: f32 = 2.9;

/// For each of the facades: brick, stucco and office.
const WALL_COLORS: [&[u32]; 3] = [
    &[0xd88c6c, 0xc87860, 0xe0a880, 0xb8948c, 0xe8cca4],
    &[0xf4dca8, 0xf8f0e0, 0xf0c080, 0xf0bcac, 0xc8d8c0, 0xc4d4e0],
    &[0xf0f0ec, 0xc0ccd8, 0xe4dccc],
];
const TILE_COLORS: [u32; 4] = [0xb86848, 0xa85840, 0x667080, 0xc47c54];
const FLAT_ROOF_COLORS: [u32; 4] = [0x94908a, 0xa8a090, 0x7c8088, 0x8c9c78];
const CORNICE: u32 = 0xf0e8d8;

pub struct Building {
    min: Vec2,
    max: Vec2,
    pub height: f32,
    style: usize,
    color: u32,
}

impl Building {
    /// `tallest` is the most storeys above the shops.
    pub fn new(min: Vec2, max: Vec2, tallest: u32, random: &mut Random) -> Self {
        let storeys = random.random_range(FEWEST_STOREYS..=tallest);
        let style = if storeys > 7 { 2 } else { random.random_range(0..2) };
        Self {
            min,
            max,
            height: shopfront::HEIGHT + STOREY_HEIGHT * storeys as f32,
            style,
            color: pick(random, WALL_COLORS[style]),
        }
    }

    /// `neighbour` is the height of the building against that side, unless it faces the street.
    pub fn add_wall(&self, builder: &mut LodMeshBuilder, turn: Quat, neighbour: Option<f32>, random: &mut Random) {
        let half = (turn.inverse() * on_ground(self.max - self.min)).abs() / 2.0;
        let corner = on_ground(self.min.midpoint(self.max)) + turn * Vec3::new(-half.x, 0.0, half.z);
        let (place, width) = (Affine3A::from_rotation_translation(turn, corner), 2.0 * half.x);
        let foot = neighbour.unwrap_or(shopfront::HEIGHT);
        if foot < self.height {
            let tiles = Vec2::new(width / BAY, (self.height - foot) / STOREY_HEIGHT).round().max(Vec2::ONE);
            builder.add(ALWAYS, place, |sketch| {
                sketch.paint(FACADES[self.style], rgb(self.color)).quad(
                    Vec3::Y * foot,
                    Vec3::X * width,
                    Vec3::Y * (self.height - foot),
                    tiles,
                );
            });
        }
        if neighbour.is_none() {
            shopfront::row(builder, place, width, pick(random, &[0xd8ccb4, 0xc8c0b4, self.color]), random);
        }
    }

    pub fn add_roof(&self, builder: &mut LodMeshBuilder, random: &mut Random) {
        let place = Affine3A::from_translation(on_ground(self.min.midpoint(self.max)).with_y(self.height));
        let half = (self.max - self.min) / 2.0;
        let slab = |half: Vec2, y: f32| [[-half.x, y, -half.y], [half.x, y, half.y]];
        // No two alike, so that neighbours of one height do not share a plane.
        let (eaves, depth) = (half + random.random_range(0.2..0.45), random.random_range(0.3..0.55));
        let (tiles, flat) = (pick(random, &TILE_COLORS), pick(random, &FLAT_ROOF_COLORS));
        builder
            .add(NOT_FAR, place, |sketch| cuboid(sketch, CORNICE, slab(eaves, -depth / 3.0)[0], slab(eaves, depth)[1]));
        let (top, rise, colors) = match (self.style, random.random_range(0..5)) {
            (2, _) | (_, 0) => {
                builder.add(FAR, place, |sketch| {
                    _ = sketch.paint(PLAIN, rgb(flat)).lid(slab(half, 0.0)[0].into(), slab(half, 0.0)[1].into(), 1.0)
                });
                builder.add(NOT_FAR, place, |sketch| {
                    taper(sketch, [flat; 2], slab(half - 0.2, depth), slab(half - 0.3, depth + 0.1))
                });
                return clutter(builder, place, half, random);
            }
            (_, 1) => (half - 1.3, 2.6, [0x667080, 0x8c949c]),
            _ => (half - half.min_element(), 0.55 * half.min_element(), [tiles; 2]),
        };
        builder.add(NOT_FAR, place, |sketch| taper(sketch, colors, slab(eaves - 0.1, depth), slab(top, depth + rise)));
        builder.add(FAR, place, |sketch| taper(sketch, colors, slab(half, 0.0), slab(top, depth + rise)));
        let stack = Affine3A::from_translation(on_ground(
            half * Vec2::new(pick(random, &[-0.5, 0.45]), pick(random, &[-0.3, 0.4])),
        ));
        builder
            .add(NOT_FAR, place * stack, |sketch| cuboid(sketch, 0xb07860, [-0.6, 0.0, -0.3], [0.6, rise + 1.2, 0.3]));
    }
}

/// A stairhead, and a water tank or a cooler.
fn clutter(builder: &mut LodMeshBuilder, place: Affine3A, half: Vec2, random: &mut Random) {
    let spot = on_ground(half * Vec2::new(random.random_range(0.3..0.5), random.random_range(-0.4..0.4)));
    builder.add(NOT_FAR, place * Affine3A::from_translation(spot), |sketch| {
        cuboid(sketch, 0xd0c8bc, [-1.3, 0.0, -1.0], [1.3, 2.6, 1.0])
    });
    let other = place * Affine3A::from_translation(-spot);
    match random.random() {
        true => builder.add(NOT_FAR, other, |sketch| {
            lathe(sketch, 0x94704c, 8, &[[0.7, 0.0], [0.7, 1.2], [1.1, 1.3], [1.1, 3.2], [0.0, 3.9]])
        }),
        false => builder.add(NEAR, other, |sketch| cuboid(sketch, 0xb8c0c4, [-1.0, 0.0, -0.6], [1.0, 1.4, 0.6])),
    }
}
