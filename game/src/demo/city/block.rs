//! One city block: nine lots of buildings on a paved island.

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use rand::RngExt;

use super::{
    building::Building,
    layout::{KERB, WALKING_LINE, WALL, quarters},
    lod_mesh_builder::{LodMeshBuilder, Scenery},
    streets,
};
use crate::demo::random::Random;

/// `tallest` is the most storeys above the shops.
pub fn build(tallest: u32, random: &mut Random) -> Scenery {
    let mut edges = || [-WALL, random.random_range(-8.5..-4.5), random.random_range(4.5..8.5), WALL];
    let (across, along) = (edges(), edges());
    let lots = || (0..9).map(|lot| IVec2::new(lot % 3, lot / 3));
    let corner = |lot: IVec2| Vec2::new(across[lot.x as usize], along[lot.y as usize]);
    let buildings: Vec<Building> =
        lots().map(|lot| Building::new(corner(lot), corner(lot + 1), tallest, random)).collect();

    let mut builder = LodMeshBuilder::new();
    for (lot, building) in lots().zip(&buildings) {
        for turn in quarters() {
            let beside = lot + (turn * Vec3::Z).xz().round().as_ivec2();
            let neighbour = lots().position(|other| other == beside).map(|other| buildings[other].height);
            building.add_wall(&mut builder, turn, neighbour, random);
        }
        building.add_roof(&mut builder, random);
    }
    streets::furnish(&mut builder, KERB, &[0.0], random);
    streets::island(&mut builder, KERB, &[-WALKING_LINE, WALKING_LINE], 0xcfc6b8);
    builder.finish()
}
