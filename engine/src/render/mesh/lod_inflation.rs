//! Gives a character's simplified meshes back their bulk.
//!
//! Their vertices are some of the full mesh's, so each limb is a thinner one inside the real one, and a
//! person would fill out on becoming a card. A surface's mean outline is a quarter of its area, so the
//! vertices are pushed along their normals until the areas agree.

use foldhash::HashMap;
use glam::Vec3;
use ovation_format::{MAX_LODS, Mesh};

/// A mesh with more of its vertices on hard edges is left alone, since they would open into cracks.
const MOST_CREASED_SHARE: f32 = 0.15;
/// A coarse level that is left with less of the area than this is passed over. A fine one may have lost only hidden parts.
const LEAST_AREA_SHARE: f32 = 0.9;
const COARSE_SHARE_OF_HEIGHT: f32 = 0.025;

#[derive(Clone, Copy, Default)]
pub struct LodInflation {
    /// How far to push at each level: no more than half of its error.
    pub distances: [f32; MAX_LODS],
    pub is_too_thin: [bool; MAX_LODS],
}

impl LodInflation {
    pub fn of(mesh: &Mesh, has_normals: bool) -> Self {
        let (mut lod_inflation, full) = (Self::default(), area(mesh, &mesh.triangles, 0.0));
        let can_inflate = has_normals && creased_share(mesh) <= MOST_CREASED_SHARE;
        for (level, (triangles, error)) in mesh.levels().enumerate().skip(1) {
            let distance = &mut lod_inflation.distances[level];
            for step in [4.0, 8.0, 16.0, 32.0, 64.0].map(|share| error / share) {
                *distance += if can_inflate && area(mesh, triangles, *distance + step) <= full { step } else { 0.0 };
            }
            lod_inflation.is_too_thin[level] = error > COARSE_SHARE_OF_HEIGHT * mesh.bounds().size().y
                && area(mesh, triangles, *distance) < LEAST_AREA_SHARE * full;
        }
        lod_inflation
    }
}

fn creased_share(mesh: &Mesh) -> f32 {
    let mut normals: HashMap<[u32; 3], Vec3> = HashMap::default();
    let creased = mesh.vertices.iter().filter(|vertex| {
        normals.entry(bytemuck::cast(vertex.position)).or_insert(vertex.normal).dot(vertex.normal) < 0.95
    });
    creased.count() as f32 / mesh.vertices.len() as f32
}

fn area(mesh: &Mesh, triangles: &[[u32; 3]], push: f32) -> f32 {
    let areas = triangles.iter().map(|triangle| {
        let [a, b, c] =
            triangle.map(|corner| &mesh.vertices[corner as usize]).map(|vertex| vertex.position + vertex.normal * push);
        (b - a).cross(c - a).length() / 2.0
    });
    areas.sum()
}
