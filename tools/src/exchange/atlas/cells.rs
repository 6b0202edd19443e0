//! Sorts a mesh's islands into the cells of an atlas: one for each material in each of its tints.

use std::collections::BTreeMap;

use glam::{Vec2, Vec4};
use ovation_engine::{Mesh, Wrap};

use crate::fracture::label_groups;

/// Tints are rounded to ever fewer levels, until there are no more cells than these with textures, and in all.
const TINT_LEVELS: [f32; 6] = [255.0, 63.0, 31.0, 15.0, 7.0, 3.0];
const MOST_TEXTURED: usize = 24;
const MOST_CELLS: usize = 4096;
/// Colours that differ by less than this are one tint.
const SAME_TINT: f32 = 0.004;

pub struct Cell {
    pub material: usize,
    pub tint: Vec4,
    /// The span of its vertices' `uvs`.
    pub min: Vec2,
    pub max: Vec2,
}

pub struct Cells {
    pub all: Vec<Cell>,
    pub of_vertices: Vec<usize>,
    /// Moved by whole tiles, so that the islands of a cell lie on top of each other.
    pub uvs: Vec<Vec2>,
    /// Whether the tints stand for the vertices' colours. They cannot if those vary within an island.
    pub has_tints: bool,
}

struct Island {
    material: usize,
    color: Vec4,
    least_uv: Vec2,
}

impl Cells {
    pub fn of(mesh: &Mesh) -> Self {
        let triangles = mesh.triangles.iter().map(|triangle| triangle.map(|corner| corner as usize));
        let joined = |&[a, b]: &[usize; 2]| mesh.vertices[a].material == mesh.vertices[b].material;
        let (labels, _) =
            label_groups(mesh.vertices.len(), triangles.flat_map(|[a, b, c]| [[a, b], [a, c]]).filter(joined));
        let (mut islands, mut has_tints): (Vec<Island>, bool) = (Vec::new(), true);
        for (vertex, &label) in mesh.vertices.iter().zip(&labels) {
            let color = Vec4::from(vertex.color).clamp(Vec4::ZERO, Vec4::ONE);
            if label == islands.len() {
                islands.push(Island { material: vertex.material as usize, color, least_uv: vertex.uv });
            }
            islands[label].least_uv = islands[label].least_uv.min(vertex.uv);
            has_tints &= islands[label].color.abs_diff_eq(color, SAME_TINT);
        }
        let tinted = TINT_LEVELS.into_iter().filter(|_| has_tints).map(|levels| sort(&islands, Some(levels))).find(
            |(cells, _)| {
                let textured = cells.iter().filter(|cell| mesh.materials[cell.material].textures().next().is_some());
                textured.count() <= MOST_TEXTURED.max(mesh.materials.len()) && cells.len() <= MOST_CELLS
            },
        );
        let has_tints = tinted.is_some();
        let (mut all, of_islands) = tinted.unwrap_or_else(|| sort(&islands, None));
        let shift = |Island { material, least_uv, .. }: &Island| {
            let tiles = |axis: usize| {
                let wraps: Vec<Wrap> = mesh.materials[*material].textures().map(|texture| texture.wrap[axis]).collect();
                let period = if wraps.contains(&Wrap::Mirror) { 2.0 } else { 1.0 };
                if wraps.contains(&Wrap::Clamp) { 0.0 } else { (least_uv[axis] / period).floor() * period }
            };
            Vec2::new(tiles(0), tiles(1))
        };
        let shifts: Vec<Vec2> = islands.iter().map(shift).collect();
        let uvs: Vec<Vec2> =
            mesh.vertices.iter().zip(&labels).map(|(vertex, &label)| vertex.uv - shifts[label]).collect();
        let of_vertices: Vec<usize> = labels.iter().map(|&label| of_islands[label]).collect();
        for (&uv, &cell) in uvs.iter().zip(&of_vertices) {
            (all[cell].min, all[cell].max) = (all[cell].min.min(uv), all[cell].max.max(uv));
        }
        Self { all, of_vertices, uvs, has_tints }
    }
}

/// The cells, and that of each island. With no `levels` nothing is tinted.
fn sort(islands: &[Island], levels: Option<f32>) -> (Vec<Cell>, Vec<usize>) {
    let mut numbers: BTreeMap<(usize, [u32; 4]), usize> = BTreeMap::new();
    let mut cells: Vec<Cell> = Vec::new();
    let of_islands = islands.iter().map(|&Island { material, color, .. }| {
        let tint = levels.map_or(Vec4::ONE, |levels| ((color.powf(0.5) * levels).round() / levels).powf(2.0));
        *numbers.entry((material, tint.to_array().map(f32::to_bits))).or_insert_with(|| {
            cells.push(Cell { material, tint, min: Vec2::INFINITY, max: Vec2::NEG_INFINITY });
            cells.len() - 1
        })
    });
    let of_islands: Vec<usize> = of_islands.collect();
    (cells, of_islands)
}
