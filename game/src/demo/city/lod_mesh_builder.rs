//! Scenery drawn at three levels of detail at once, since a simplifier does poorly on boxes and decals.

use std::ops::RangeInclusive;

use glam::{Affine3A, Quat, Vec3};
use ovation_engine::{Bounds, Lod, Mesh};
use ovation_tools::{Obstacle, ObstacleShape, Sketch};

use super::textures::materials;

pub type Levels = RangeInclusive<usize>;
pub const NEAR: Levels = 0..=0;
pub const MIDDLE: Levels = 1..=1;
pub const FAR: Levels = 2..=2;
pub const NOT_FAR: Levels = 0..=1;
pub const NOT_NEAR: Levels = 1..=2;
pub const ALWAYS: Levels = 0..=2;

/// About the size of what each coarser level leaves out, in metres.
const ERRORS: [f32; 2] = [0.16, 1.3];

pub struct Scenery {
    pub mesh: Mesh,
    /// What of its furniture is in the way of someone on foot.
    pub footprints: Vec<Bounds>,
    /// What of its furniture is in the way of debris.
    pub obstacles: Vec<(ObstacleShape, Bounds)>,
}

pub struct LodMeshBuilder {
    sketch: Sketch,
    levels: [Vec<[u32; 3]>; 3],
    footprints: Vec<Bounds>,
    obstacles: Vec<(ObstacleShape, Bounds)>,
}

impl LodMeshBuilder {
    pub fn new() -> Self {
        Self {
            sketch: Sketch::new(materials()),
            levels: Default::default(),
            footprints: Vec::new(),
            obstacles: Vec::new(),
        }
    }

    /// Adds what `draw` makes to some of the levels, moved by `place`, which must keep angles.
    pub fn add(&mut self, levels: Levels, place: Affine3A, draw: impl FnOnce(&mut Sketch)) {
        let first = self.sketch.mesh.vertices.len();
        draw(&mut self.sketch);
        for vertex in &mut self.sketch.mesh.vertices[first..] {
            vertex.position = place.transform_point3(vertex.position);
            vertex.normal = place.transform_vector3(vertex.normal).normalize();
        }
        let triangles = std::mem::take(&mut self.sketch.mesh.triangles);
        self.levels[levels].iter_mut().for_each(|level| level.extend(&triangles));
    }

    /// Notes that something stands at `place`, and reaches so far each way along its X and Z.
    pub fn occupy(&mut self, place: Affine3A, [x, z]: [f32; 2]) {
        self.footprints.push(moved(Bounds { min: Vec3::new(-x, 0.0, -z), max: Vec3::new(x, 0.0, z) }, place));
    }

    /// Notes that debris cannot pass through a shape at `place`, which reaches so far each way and spans those heights.
    pub fn obstruct(&mut self, place: Affine3A, shape: ObstacleShape, [x, z]: [f32; 2], [low, high]: [f32; 2]) {
        self.obstacles.push((shape, moved(Bounds { min: Vec3::new(-x, low, -z), max: Vec3::new(x, high, z) }, place)));
    }

    /// The number that the next vertex will have.
    pub fn next_vertex(&self) -> u32 {
        self.sketch.mesh.vertices.len() as u32
    }

    pub fn finish(self) -> Scenery {
        // What was added last lies on top, and drawing it first spares shading what it covers.
        let [triangles, coarser @ ..] = self.levels.map(|level| level.into_iter().rev().collect());
        let lods = coarser.into_iter().zip(ERRORS).map(|(triangles, error)| Lod { triangles, error });
        Scenery {
            mesh: Mesh { triangles, lods: lods.collect(), ..self.sketch.mesh },
            footprints: self.footprints,
            obstacles: self.obstacles,
        }
    }
}

/// `place` must turn it by quarters.
pub fn moved(bounds: Bounds, place: Affine3A) -> Bounds {
    let [a, b] = [bounds.min, bounds.max].map(|corner| place.transform_point3(corner));
    Bounds { min: a.min(b), max: a.max(b) }
}

pub fn obstacle(shape: ObstacleShape, bounds: Bounds) -> Obstacle {
    Obstacle { shape, center: bounds.center(), size: bounds.size(), turn: 0.0 }
}

/// At `position` before `turn` takes it round the origin, and facing out along +Z.
pub fn turned(turn: Quat, position: Vec3) -> Affine3A {
    Affine3A::from_rotation_translation(turn, turn * position)
}
