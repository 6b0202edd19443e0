//! The park: grass, and winding paths with trees along them.

use glam::{Affine3A, Vec2, Vec3};
use hecs::Entity;
use ovation_engine::{Asset, AssetId, Instance, Mesh, Placement, Tick};
use ovation_tools::Sketch;

use super::{
    furniture,
    layout::{BLOCK_PITCH, KERB_HEIGHT, is_park, on_ground, square_at},
    lod_mesh_builder::LodMeshBuilder,
    textures::{GROUND, materials, rgb},
};
use crate::{demo::random::Random, scene::Scene};

const GRASS: u32 = 0x7c9c50;
const GRAVEL: u32 = 0xe0d4b8;
const PATH_LIFT: f32 = 0.01;
const HALF_PATH: f32 = 3.2;
/// How far each avenue goes along X for each metre out from the plaza.
const AVENUES: [f32; 5] = [-0.58, -0.29, 0.0, 0.3, 0.57];
/// Where the first of the paths that cross the avenues is, and how far apart they are.
const FIRST_CROSSWALK: f32 = 140.0;
const CROSSWALK_PITCH: f32 = 115.0;
/// Any further off would only shimmer.
const CROSSWALKS: u16 = 5;
/// A path is drawn in straight lengths of so many metres, with a tree at every so many of them.
const SEGMENT: f32 = 12.0;
const SEGMENTS_PER_TREE: i32 = 5;

pub struct Park {
    ground: AssetId,
    tree: AssetId,
    trees: Vec<Entity>,
    rings: u32,
}

#[derive(Clone, Copy)]
enum Path {
    Avenue(f32),
    Crosswalk(f32),
}

impl Path {
    /// Its middle, where Z is `along` for an avenue, or X for a crosswalk.
    fn point(self, along: f32) -> Vec2 {
        match self {
            Self::Avenue(slope) => {
                let wander = ((along - BLOCK_PITCH) / 8.0).clamp(0.0, 14.0) * (along / 55.0 + 9.0 * slope).sin();
                Vec2::new(slope * along + wander, along)
            }
            Self::Crosswalk(z) => Vec2::new(along, z - 0.1 * along * along / z + 11.0 * (along / 48.0 + z).sin()),
        }
    }

    /// The outer avenues start at the first crosswalk, since the park is too narrow for them before it.
    fn reaches(self, point: Vec2) -> bool {
        !matches!(self, Self::Avenue(slope) if slope.abs() > 0.5 && point.y < Self::Crosswalk(FIRST_CROSSWALK).point(point.x).y - HALF_PATH)
    }

    fn across(self) -> Vec2 {
        if matches!(self, Self::Avenue(_)) { Vec2::X } else { Vec2::Y }
    }

    fn all_within(depth: f32) -> impl Iterator<Item = Self> {
        let crosswalks = (0..CROSSWALKS).map(|nth| FIRST_CROSSWALK + CROSSWALK_PITCH * f32::from(nth));
        AVENUES
            .map(Self::Avenue)
            .into_iter()
            .chain(crosswalks.take_while(move |z| *z < 1.15 * depth + 30.0).map(Self::Crosswalk))
    }
}

/// How far `point` is from the edge of the nearest path; negative on one.
pub fn path_clearance(point: Vec2) -> f32 {
    let off = |path: Path| (point - path.point(point.dot(Vec2::ONE - path.across()))).length();
    Path::all_within(point.y).filter(|path| path.reaches(point)).map(off).fold(f32::MAX, f32::min) - HALF_PATH
}

impl Park {
    pub fn new(scene: &mut Scene, random: &mut Random) -> anyhow::Result<Self> {
        let mut builder = LodMeshBuilder::new();
        furniture::tree(&mut builder, Affine3A::IDENTITY, 1.0, random);
        let tree = scene.stage.add_asset(Asset::Still(builder.finish().mesh))?;
        let ground = scene.stage.add_asset(Asset::Still(lay_out(1).0))?;
        scene.stage.spawn(&mut scene.world, Instance::new(ground, Placement::default()), ());
        Ok(Self { ground, tree, trees: Vec::new(), rings: 0 })
    }

    /// Reaches as far as the city's `rings`.
    pub fn fit(&mut self, scene: &mut Scene, rings: u32) {
        if std::mem::replace(&mut self.rings, rings) == rings {
            return;
        }
        let (mesh, spots) = lay_out(rings);
        scene.stage.replace_asset(&mut scene.world, self.ground, Asset::Still(mesh), Tick(0)).expect("a valid mesh");
        self.trees.drain(..).for_each(|tree| _ = scene.stage.despawn(&mut scene.world, tree));
        for spot in spots {
            let place = Placement { scale: 1.35 + 0.3 * spot.x.sin(), ..Placement::at(spot, spot.z) };
            self.trees.push(scene.stage.spawn(&mut scene.world, Instance::new(self.tree, place), ()));
        }
    }
}

/// The ground, and where the trees stand.
fn lay_out(rings: u32) -> (Mesh, Vec<Vec3>) {
    let (mut sketch, mut trees) = (Sketch::new(materials()), Vec::new());
    let depth = (rings + 1) as f32 * BLOCK_PITCH;
    let is_inside = |point: &Vec2| is_park(square_at(on_ground(*point))) && point.y < depth;
    let segments = (depth / SEGMENT) as i32;
    for (path, nth) in Path::all_within(depth).flat_map(|path| (-segments..segments).map(move |nth| (path, nth))) {
        // An avenue then starts at the park's very edge.
        let ends = [nth, nth + 1].map(|nth| path.point(nth as f32 * SEGMENT + BLOCK_PITCH % SEGMENT));
        if ends.iter().all(is_inside) && path.reaches(ends[0].midpoint(ends[1])) {
            let (side, along) = (path.across() * HALF_PATH, ends[1] - ends[0]);
            let side = side * along.perp_dot(side).signum();
            let corner = on_ground(ends[0] - side).with_y(PATH_LIFT);
            sketch.paint(GROUND, rgb(GRAVEL)).quad(corner, on_ground(2.0 * side), on_ground(along), Vec2::ZERO);
            let kerb = if nth % 2 == 0 { 0.85 } else { -0.85 };
            trees.extend((nth.rem_euclid(SEGMENTS_PER_TREE) == 2).then(|| on_ground(ends[0] + side * kerb)));
        }
    }
    for row in (1..=rings).map(|ring| ring as f32 * BLOCK_PITCH) {
        let (min, max) = (Vec3::new(-row, -KERB_HEIGHT, row), Vec3::new(row, 0.0, row + BLOCK_PITCH));
        sketch.paint(GROUND, rgb(GRASS)).lid(min, max, BLOCK_PITCH).walls(min, max.with_y(-PATH_LIFT), |_| Vec2::ZERO);
    }
    (sketch.mesh, trees)
}
