//! One building: its walls and its roof.

use std::ops::Range;

use glam::{Affine3A, Quat, Vec2, Vec3};
use ovation_engine::Bounds;
use rand::RngExt;

use super::{
    furniture::{cuboid, lathe, taper},
    layout::on_ground,
    lod_mesh_builder::{ALWAYS, FAR, LodMeshBuilder, NEAR, NOT_FAR},
    shopfront,
    textures::{FACADES, PLAIN, rgb},
};
use crate::demo::random::{Random, pick};

pub const STOREY_HEIGHT: f32 = 3.2;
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
pub const CORNICE: u32 = 0xf0e8d8;

pub struct Building {
    pub min: Vec2,
    pub max: Vec2,
    pub height: f32,
    /// Above the shops.
    pub storeys: u32,
    pub style: usize,
    pub color: u32,
    /// The rest is filled in as it is drawn.
    pub walls: Vec<Wall>,
    pub roof: Roof,
    /// Its share of its block's mesh.
    pub vertices: Range<u32>,
}

pub struct Wall {
    /// From its own space, in which it runs along +X from the origin and faces +Z.
    pub place: Affine3A,
    pub width: f32,
    /// The height of the building against it, unless it faces the street.
    pub neighbour: Option<f32>,
    /// The vertices of its shops.
    pub shops: Range<u32>,
}

#[derive(Default)]
pub struct Roof {
    /// How far the cornice stands out from the walls, and up from their top.
    pub overhang: f32,
    pub depth: f32,
    /// Half the size of its top, and how far that is above the cornice; 0 if it is flat.
    pub top: Vec2,
    pub rise: f32,
    /// Of its slopes, and of its top.
    pub colors: [u32; 2],
    /// The vertices of what stands on it.
    pub fittings: Range<u32>,
}

impl Wall {
    /// The height at which its windows start.
    pub fn foot(&self) -> f32 {
        self.neighbour.unwrap_or(shopfront::HEIGHT)
    }

    pub fn bays(&self) -> f32 {
        (self.width / BAY).round().max(1.0)
    }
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
            storeys,
            style,
            color: pick(random, WALL_COLORS[style]),
            walls: Vec::new(),
            roof: Roof::default(),
            vertices: 0..0,
        }
    }

    /// Call it before any wall is added.
    pub fn raise_to(&mut self, storeys: u32) {
        (self.storeys, self.height) = (storeys, shopfront::HEIGHT + STOREY_HEIGHT * storeys as f32);
    }

    /// Boxes that nearly fill it: first the one up to its eaves, and then steps under any pitched roof.
    pub fn solids(&self) -> impl Iterator<Item = Bounds> {
        let (middle, half, Roof { depth, top, rise, .. }) =
            (self.min.midpoint(self.max), (self.max - self.min) / 2.0, &self.roof);
        let solid = move |half: Vec2, low: f32, high: f32| Bounds {
            min: on_ground(middle - half).with_y(low),
            max: on_ground(middle + half).with_y(high),
        };
        let eaves = self.height + depth;
        let steps = [0.25, 0.5, 0.75].into_iter().filter(move |_| *rise > 0.0);
        std::iter::once(solid(half, 0.0, eaves))
            .chain(steps.map(move |up| solid(half.lerp(*top, up), eaves, eaves + rise * (up + 0.1))))
    }

    /// `neighbour` is the height of the building against that side, unless it faces the street.
    pub fn add_wall(&mut self, builder: &mut LodMeshBuilder, turn: Quat, neighbour: Option<f32>, random: &mut Random) {
        let half = (turn.inverse() * on_ground(self.max - self.min)).abs() / 2.0;
        let corner = on_ground(self.min.midpoint(self.max)) + turn * Vec3::new(-half.x, 0.0, half.z);
        let (place, width) = (Affine3A::from_rotation_translation(turn, corner), 2.0 * half.x);
        let mut wall = Wall { place, width, neighbour, shops: 0..0 };
        let foot = wall.foot();
        if foot < self.height {
            let tiles = Vec2::new(wall.bays(), ((self.height - foot) / STOREY_HEIGHT).round().max(1.0));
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
            let first = builder.next_vertex();
            shopfront::row(builder, place, width, pick(random, &[0xd8ccb4, 0xc8c0b4, self.color]), random);
            wall.shops = first..builder.next_vertex();
        }
        self.walls.push(wall);
    }

    pub fn add_roof(&mut self, builder: &mut LodMeshBuilder, random: &mut Random) {
        let place = Affine3A::from_translation(on_ground(self.min.midpoint(self.max)).with_y(self.height));
        let half = (self.max - self.min) / 2.0;
        let slab = |half: Vec2, y: f32| [[-half.x, y, -half.y], [half.x, y, half.y]];
        // No two alike, so that neighbours of one height do not share a plane.
        let (overhang, depth) = (random.random_range(0.2..0.45), random.random_range(0.3..0.55));
        let eaves = half + overhang;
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
                let first = builder.next_vertex();
                clutter(builder, place, half, random);
                let fittings = first..builder.next_vertex();
                self.roof = Roof { overhang, depth, top: half, rise: 0.0, colors: [flat; 2], fittings };
                return;
            }
            (_, 1) => (half - 1.3, 2.6, [0x667080, 0x8c949c]),
            _ => (half - half.min_element(), 0.55 * half.min_element(), [tiles; 2]),
        };
        builder.add(NOT_FAR, place, |sketch| taper(sketch, colors, slab(eaves - 0.1, depth), slab(top, depth + rise)));
        builder.add(FAR, place, |sketch| taper(sketch, colors, slab(half, 0.0), slab(top, depth + rise)));
        let stack = Affine3A::from_translation(on_ground(
            half * Vec2::new(pick(random, &[-0.5, 0.45]), pick(random, &[-0.3, 0.4])),
        ));
        let first = builder.next_vertex();
        builder
            .add(NOT_FAR, place * stack, |sketch| cuboid(sketch, 0xb07860, [-0.6, 0.0, -0.3], [0.6, rise + 1.2, 0.3]));
        self.roof = Roof { overhang, depth, top, rise, colors, fittings: first..builder.next_vertex() };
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
            lathe(sketch, 0x94704c, 8, &[[0.0, 0.0], [0.7, 0.0], [0.7, 1.2], [1.1, 1.3], [1.1, 3.2], [0.0, 3.9]])
        }),
        false => builder.add(NEAR, other, |sketch| cuboid(sketch, 0xb8c0c4, [-1.0, 0.0, -0.6], [1.0, 1.4, 0.6])),
    }
}
