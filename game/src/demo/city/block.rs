//! One city block: nine lots of buildings on a paved island.

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use ovation_engine::{Bounds, Mesh};
use ovation_tools::{ObstacleShape, Sketch};
use rand::RngExt;

use super::{
    building::{Building, STOREY_HEIGHT, Wall},
    layout::{KERB, WALKING_LINE, WALL, quarters},
    lod_mesh_builder::{LodMeshBuilder, Scenery},
    shopfront, streets,
    textures::{PLAIN, rgb},
};
use crate::demo::random::Random;

/// What is left on a party wall of the rooms that stood against it: their plaster, and the ends of their floors.
const PLASTER: [u32; 3] = [0xd8d0c0, 0xc8ccbc, 0xd8c4b4];
const JOISTS: u32 = 0x8c8074;

pub struct Block {
    /// As [`Scenery`] has them.
    pub footprints: Vec<Bounds>,
    pub obstacles: Vec<(ObstacleShape, Bounds)>,
    /// In rows of three.
    pub buildings: Vec<Building>,
}

fn lots() -> impl Iterator<Item = IVec2> {
    (0..9).map(|lot| IVec2::new(lot % 3, lot / 3))
}

/// The building against each wall of the one numbered `building`.
fn neighbours(building: usize) -> impl Iterator<Item = Option<usize>> {
    let own = IVec2::new(building as i32 % 3, building as i32 / 3);
    quarters().map(move |turn| lots().position(|other| other == own + (turn * Vec3::Z).xz().round().as_ivec2()))
}

/// The corner at -X and +Z, and its storeys, in the block that has the landmark.
const LANDMARK: usize = 6;
const LANDMARK_STOREYS: u32 = 9;

/// `tallest` is the most storeys above the shops. A landmark is one building that stands far above that.
pub fn build(tallest: u32, has_landmark: bool, random: &mut Random) -> (Mesh, Block) {
    let mut edges = || [-WALL, random.random_range(-8.5..-4.5), random.random_range(4.5..8.5), WALL];
    let (across, along) = (edges(), edges());
    let corner = |lot: IVec2| Vec2::new(across[lot.x as usize], along[lot.y as usize]);
    let mut buildings: Vec<Building> =
        lots().map(|lot| Building::new(corner(lot), corner(lot + 1), tallest, random)).collect();
    if has_landmark {
        buildings[LANDMARK].raise_to(LANDMARK_STOREYS);
    }

    let mut builder = LodMeshBuilder::new();
    let heights: Vec<f32> = buildings.iter().map(|building| building.height).collect();
    for (index, building) in buildings.iter_mut().enumerate() {
        let first = builder.next_vertex();
        for (turn, neighbour) in quarters().zip(neighbours(index)) {
            building.add_wall(&mut builder, turn, neighbour.map(|other| heights[other]), random);
        }
        building.add_roof(&mut builder, random);
        building.vertices = first..builder.next_vertex();
    }
    streets::furnish(&mut builder, KERB, &[0.0], random);
    streets::island(&mut builder, KERB, &[-WALKING_LINE, WALKING_LINE], 0xcfc6b8);
    let Scenery { mut mesh, footprints, obstacles } = builder.finish();
    mesh.vertices.shrink_to_fit();
    (mesh, Block { footprints, obstacles, buildings })
}

impl Block {
    /// Its `whole` mesh without the `vacant` buildings, and with the party walls that they hid.
    pub fn without(&self, whole: &Mesh, vacant: &[usize]) -> Mesh {
        let mut mesh = whole.clone();
        let mut bared = Sketch::new(Vec::new());
        for (index, building) in self.buildings.iter().enumerate().filter(|(index, _)| !vacant.contains(index)) {
            let walls = building.walls.iter().zip(neighbours(index));
            for (wall, _) in walls.filter(|(_, neighbour)| neighbour.is_some_and(|other| vacant.contains(&other))) {
                add_party_wall(&mut bared, wall, wall.foot().min(building.height));
            }
        }
        let first = mesh.vertices.len() as u32;
        mesh.vertices.extend(bared.mesh.vertices);
        for level in mesh.lods.iter_mut().map(|lod| &mut lod.triangles).chain([&mut mesh.triangles]) {
            level.retain(|triangle| vacant.iter().all(|&gone| !self.buildings[gone].vertices.contains(&triangle[0])));
            level.extend(bared.mesh.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
        }
        mesh
    }
}

fn add_party_wall(sketch: &mut Sketch, wall: &Wall, height: f32) {
    let across = wall.place.transform_vector3(Vec3::X * wall.width);
    let ceilings = (0..).map(|storey| shopfront::HEIGHT + STOREY_HEIGHT * storey as f32);
    let mut floor = 0.0;
    for (ceiling, plaster) in ceilings.take_while(|&ceiling| ceiling < height + 0.1).zip(PLASTER.into_iter().cycle()) {
        for (color, top) in [(plaster, ceiling - 0.25), (JOISTS, ceiling)] {
            let corner = wall.place.transform_point3(Vec3::Y * floor);
            sketch.paint(PLAIN, rgb(color)).quad(corner, across, Vec3::Y * (top - floor), Vec2::ZERO);
            floor = top;
        }
    }
}
