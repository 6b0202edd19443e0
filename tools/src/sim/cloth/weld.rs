//! Joins a mesh's vertices across its seams, and leaves out the triangles that a solver cannot use.

use std::collections::{HashMap, HashSet};

use glam::{IVec3, Vec3};
use ovation_engine::{Bounds, Mesh};

use crate::error::{Result, ensure};

/// As a share of the mesh's size. It spans the rounding in a text file, or in 16-bit positions.
const WELD_DISTANCE: f32 = 5e-5;
/// A closed surface has two for each point, and one that is modelled with two sides has four.
const MAX_FACES_PER_POINT: usize = 4;

#[derive(Default)]
pub struct Welded {
    /// Each is a corner of some face.
    pub points: Vec<Vec3>,
    pub faces: Vec<[u32; 3]>,
    /// For each face, its triangle in the mesh.
    pub triangles: Vec<[u32; 3]>,
    /// How many triangles had no area.
    pub degenerate: usize,
    /// How many triangles lay on an earlier one.
    pub repeated: usize,
}

pub fn weld(mesh: &Mesh, max_points: usize) -> Result<Welded> {
    let position = |vertex: u32| mesh.vertices[vertex as usize].position;
    let bounds = Bounds::around(mesh.triangles.as_flattened().iter().map(|&vertex| position(vertex)));
    ensure!(bounds.size().length().is_finite(), "it is too large to measure");
    let tolerance = (WELD_DISTANCE * bounds.size().max_element()).max(f32::MIN_POSITIVE);
    let mut lattice = Lattice { origin: bounds.min, tolerance, cells: HashMap::new() };

    let (mut welded, mut seen) = (Welded::default(), HashSet::new());
    let mut point_of: Vec<Option<u32>> = vec![None; mesh.vertices.len()];
    for &triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(position);
        let longest = a.distance(b).max(b.distance(c)).max(c.distance(a));
        // Three corners that stand this far from each other's lines cannot be welded together.
        if (b - a).cross(c - a).length() <= 2.0 * tolerance * longest {
            welded.degenerate += 1;
            continue;
        }
        let face = triangle.map(|vertex| {
            *point_of[vertex as usize].get_or_insert_with(|| lattice.find_or_add(position(vertex), &mut welded.points))
        });
        let mut corners = face;
        corners.sort_unstable();
        if !seen.insert(corners) {
            welded.repeated += 1;
            continue;
        }
        welded.faces.push(face);
        welded.triangles.push(triangle);
        let max_faces = MAX_FACES_PER_POINT * max_points;
        ensure!(
            welded.points.len() <= max_points && welded.faces.len() <= max_faces,
            "it has {} vertices and {} triangles; the limit is {max_points} vertices, once seams are joined, and \
             {max_faces} triangles",
            mesh.vertices.len(),
            mesh.triangles.len()
        );
    }
    ensure!(!welded.faces.is_empty(), "none of its triangles has any area");
    Ok(welded)
}

/// A spatial hash whose cells are twice the tolerance, so that a match is in one of the eight nearest.
struct Lattice {
    origin: Vec3,
    tolerance: f32,
    cells: HashMap<IVec3, Vec<u32>>,
}

impl Lattice {
    fn find_or_add(&mut self, point: Vec3, points: &mut Vec<Vec3>) -> u32 {
        let place = (point - self.origin) / (2.0 * self.tolerance);
        let lowest = (place - 0.5).floor().as_ivec3();
        let cells = (0..8).filter_map(|nth| self.cells.get(&(lowest + IVec3::new(nth & 1, nth >> 1 & 1, nth >> 2))));
        let found = cells.flatten().copied().find(|&other| points[other as usize].distance(point) < self.tolerance);
        found.unwrap_or_else(|| {
            self.cells.entry(place.floor().as_ivec3()).or_default().push(points.len() as u32);
            points.push(point);
            points.len() as u32 - 1
        })
    }
}
