//! One city block: nine lots of buildings on a paved island.

use glam::{Vec2, Vec3};
use ovation_engine::{Lod, Mesh};
use ovation_tools::Sketch;
use rand::RngExt;

use super::{
    layout::{KERB, WALL},
    streets,
    textures::{FACADE, PLAIN, SHOPFRONT, materials, rgb},
};
use crate::random::Random;

const WALL_COLORS: [u32; 8] = [0xe8d2ac, 0xd9906c, 0xf0e8d8, 0xc4705a, 0xe6bc78, 0xb4c0c4, 0xd8b4a0, 0xb8c4a4];
const ROOF_COLORS: [u32; 4] = [0x77726c, 0x8c8478, 0x9a6450, 0x666a70];
const SHOP_HEIGHT: f32 = 4.2;
const STOREY_HEIGHT: f32 = 3.2;
/// Details no wider than this, in metres, are left out of the distant mesh.
const DETAIL_SIZE: f32 = 0.6;

struct Building {
    min: Vec3,
    max: Vec3,
    color: u32,
    roof: u32,
}

/// `tallest` is the most storeys above the shops.
pub fn mesh(tallest: u32, random: &mut Random) -> Mesh {
    let mut edges = || [-WALL, random.random_range(-9.0..-4.0), random.random_range(4.0..9.0), WALL];
    let (across, along) = (edges(), edges());
    let lots = (0..9).map(|lot| (lot % 3, lot / 3)).map(|(x, z)| Building {
        min: Vec3::new(across[x], 0.0, along[z]),
        max: Vec3::new(
            across[x + 1],
            SHOP_HEIGHT + STOREY_HEIGHT * random.random_range(2..=tallest) as f32,
            along[z + 1],
        ),
        color: WALL_COLORS[random.random_range(0..WALL_COLORS.len())],
        roof: ROOF_COLORS[random.random_range(0..ROOF_COLORS.len())],
    });
    let buildings: Vec<Building> = lots.collect();

    let mut sketch = Sketch::new(materials());
    buildings.iter().for_each(|building| building.shell(&mut sketch));
    streets::island(&mut sketch, KERB, 0xb8b2a8);
    let distant = Lod { triangles: sketch.mesh.triangles.clone(), error: DETAIL_SIZE };
    buildings.iter().for_each(|building| building.trim(&mut sketch, random));
    streets::markings(&mut sketch, KERB);
    Mesh { lods: vec![distant], ..sketch.mesh }
}

impl Building {
    fn shell(&self, sketch: &mut Sketch) {
        let Self { min, max, color, roof } = *self;
        let bays = |side: Vec2, bay: Vec2| (side / bay).round().max(Vec2::ONE);
        sketch
            .paint(SHOPFRONT, rgb(color))
            .walls(min, max.with_y(SHOP_HEIGHT), |side| bays(side, Vec2::new(4.5, SHOP_HEIGHT)));
        sketch
            .paint(FACADE, rgb(color))
            .walls(min.with_y(SHOP_HEIGHT), max, |side| bays(side, Vec2::new(2.8, STOREY_HEIGHT)));
        sketch.paint(PLAIN, rgb(roof)).lid(min, max, 1.0);
    }

    /// A cornice, and a stairhead on the roof.
    fn trim(&self, sketch: &mut Sketch, random: &mut Random) {
        let Self { min, max, color, roof } = *self;
        // No two alike, so that neighbours of one height do not share a plane.
        let (jut, depth) = (random.random_range(0.2..0.4), random.random_range(0.35..0.6));
        let (low, high) = ((min - jut).with_y(max.y - 0.1), (max + jut).with_y(max.y + depth));
        sketch.paint(PLAIN, rgb(color)).walls(low, high, |side| side).paint(PLAIN, rgb(roof)).lid(low, high, 1.0);
        sketch.paint(PLAIN, rgb(color)).quad(low, Vec3::X * (high.x - low.x), Vec3::Z * (high.z - low.z), Vec2::ZERO);
        let middle = min.lerp(max, random.random_range(0.3..0.7)).with_y(high.y);
        let (low, high) = (middle - Vec3::new(1.6, 0.0, 1.1), middle + Vec3::new(1.6, 2.0, 1.1));
        sketch.paint(PLAIN, rgb(0xb4b0a8)).walls(low, high, |side| side).lid(low, high, 1.0);
    }
}
