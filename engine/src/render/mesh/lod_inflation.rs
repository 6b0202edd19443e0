//! Gives a character's simplified meshes back their bulk.
//!
//! Their vertices are some of the full mesh's, so each limb is a thinner one inside the real one, and a
//! person would fill out on becoming a card. A surface's mean outline is a quarter of its area, so the
//! vertices are pushed along their normals until the areas agree.

use foldhash::HashMap;
use glam::Vec3;
use ovation_format::{MAX_LODS, Mesh, Vertex};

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
        let (mut lod_inflation, smooth) = (Self::default(), smooth_vertices(mesh));
        let area = |triangles: &[[u32; 3]], push: f32| area(mesh, &smooth, triangles, push);
        let full = area(&mesh.triangles, 0.0);
        let can_inflate = has_normals && 2 * smooth.iter().filter(|is_smooth| **is_smooth).count() > smooth.len();
        for (level, (triangles, error)) in mesh.levels().enumerate().skip(1) {
            let distance = &mut lod_inflation.distances[level];
            for step in [4.0, 8.0, 16.0, 32.0, 64.0].map(|share| error / share) {
                *distance += if can_inflate && area(triangles, *distance + step) <= full { step } else { 0.0 };
            }
            lod_inflation.is_too_thin[level] = error > COARSE_SHARE_OF_HEIGHT * mesh.bounds().size().y
                && area(triangles, *distance) < LEAST_AREA_SHARE * full;
        }
        lod_inflation
    }
}

/// Whether each vertex may be pushed. Those that share a place but not a normal would open into a crack.
pub fn smooth_vertices(mesh: &Mesh) -> Vec<bool> {
    let place = |vertex: &Vertex| -> [u32; 3] { bytemuck::cast(vertex.position + 0.0) };
    let mut places: HashMap<[u32; 3], (Vec3, bool)> = HashMap::default();
    for vertex in &mesh.vertices {
        let (first, is_smooth) = places.entry(place(vertex)).or_insert((vertex.normal, true));
        *is_smooth &= first.dot(vertex.normal) > 0.999;
    }
    mesh.vertices.iter().map(|vertex| places[&place(vertex)].1).collect()
}

fn area(mesh: &Mesh, smooth: &[bool], triangles: &[[u32; 3]], push: f32) -> f32 {
    let pushed = |corner: u32| {
        let Vertex { position, normal, .. } = mesh.vertices[corner as usize];
        if smooth[corner as usize] { position + normal * push } else { position }
    };
    let areas =
        triangles.iter().map(|triangle| triangle.map(pushed)).map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0);
    areas.sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seam_may_be_pushed_and_a_crease_may_not() {
        let corners = [(Vec3::X, Vec3::Y), (Vec3::X, Vec3::Y), (Vec3::Y, Vec3::Y), (Vec3::Y, Vec3::new(0.6, 0.8, 0.0))];
        let vertices = corners.map(|(position, normal)| Vertex::new(position, normal, 0)).to_vec();
        assert_eq!(smooth_vertices(&Mesh { vertices, ..Mesh::default() }), [true, true, false, false]);
    }
}
