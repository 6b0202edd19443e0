//! Builds meshes out of quads, boxes and turned profiles.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};
use ovation_engine::{Material, Mesh, Vertex};

use super::normals::creased_normals;

/// A mesh being built, and the material and colour that the next additions get.
#[derive(Clone, Debug)]
pub struct Sketch {
    /// What has been built so far.
    pub mesh: Mesh,
    material: u32,
    color: Vec4,
}

impl Sketch {
    /// An empty mesh, painting white with the first of `materials`.
    pub fn new(materials: Vec<Material>) -> Self {
        Self { mesh: Mesh { materials, ..Mesh::default() }, material: 0, color: Vec4::ONE }
    }

    /// Chooses the material, by index, and the linear vertex colour.
    pub fn paint(&mut self, material: u32, color: Vec4) -> &mut Self {
        (self.material, self.color) = (material, color);
        self
    }

    /// A parallelogram, seen from the front with `corner` at its bottom left. Its texture repeats `tiles` times.
    pub fn quad(&mut self, corner: Vec3, right: Vec3, up: Vec3, tiles: Vec2) -> &mut Self {
        let (first, normal) = (self.mesh.vertices.len() as u32, right.cross(up).normalize_or(Vec3::Y));
        for step in [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y] {
            self.add_vertex(corner + right * step.x + up * step.y, normal, step.with_y(-step.y) * tiles);
        }
        self.mesh.triangles.extend([[first, first + 1, first + 2], [first, first + 2, first + 3]]);
        self
    }

    /// A flat, convex face with no texture, whose corners go anticlockwise from the front.
    pub fn face(&mut self, corners: &[Vec3]) -> &mut Self {
        let fan = || corners.windows(2).skip(1).map(|pair| (pair[0] - corners[0]).cross(pair[1] - corners[0]));
        let (first, normal) = (self.mesh.vertices.len() as u32, fan().sum::<Vec3>().normalize_or(Vec3::Y));
        corners.iter().for_each(|&corner| _ = self.add_vertex(corner, normal, Vec2::ZERO));
        let triangles = (first + 1..).zip(fan()).filter(|(_, area)| *area != Vec3::ZERO);
        self.mesh.triangles.extend(triangles.map(|(corner, _)| [first, corner, corner + 1]));
        self
    }

    /// The four upright sides of a box. `tiles` turns a side's width and height into texture repeats.
    pub fn walls(&mut self, min: Vec3, max: Vec3, tiles: impl Fn(Vec2) -> Vec2) -> &mut Self {
        let floor = [min.with_z(max.z), max.with_y(min.y), min.with_x(max.x), min];
        let up = Vec3::Y * (max.y - min.y);
        for (side, &corner) in floor.iter().enumerate() {
            let right = floor[(side + 1) % 4] - corner;
            self.quad(corner, right, up, tiles(Vec2::new(right.length(), up.y)));
        }
        self
    }

    /// The top of a box, with a texture that repeats every `tile` units.
    pub fn lid(&mut self, min: Vec3, max: Vec3, tile: f32) -> &mut Self {
        let size = max - min;
        self.quad(max.with_x(min.x), Vec3::X * size.x, Vec3::NEG_Z * size.z, Vec2::new(size.x, size.z) / tile)
    }

    /// A closed box, with a texture that repeats every unit.
    pub fn cuboid(&mut self, min: Vec3, max: Vec3) -> &mut Self {
        let size = max - min;
        self.walls(min, max, |side| side).lid(min, max, 1.0);
        self.quad(min, Vec3::X * size.x, Vec3::Z * size.z, Vec2::new(size.x, size.z))
    }

    /// Turns a profile of (radius, height) points about the vertical through `base`. The outside is
    /// to the right of the profile, so a simple one runs from the bottom up.
    pub fn lathe(&mut self, base: Vec3, sides: u32, profile: &[Vec2]) -> &mut Self {
        let around = |side: u32| Vec2::from((side as f32 / sides as f32 * TAU).sin_cos());
        let ring = |at: &Vec2| {
            (0..sides)
                .map(|side| base + Vec3::new(around(side).x * at.x, at.y, around(side).y * at.x))
                .collect::<Vec<Vec3>>()
        };
        let points: Vec<Vec3> = profile.iter().flat_map(ring).collect();
        // A pole is one point, and so is a profile's end where it meets its start.
        let point = |(ring, side): (usize, u32)| {
            let ring = if profile[ring] == profile[0] { 0 } else { ring };
            ring as u32 * sides + if profile[ring].x == 0.0 { 0 } else { side % sides }
        };
        let cells = (1..profile.len()).flat_map(|ring| (0..sides).map(move |side| (ring, side)));
        let corners = cells.flat_map(|(ring, side)| {
            [
                [(ring - 1, side), (ring - 1, side + 1), (ring, side + 1)],
                [(ring - 1, side), (ring, side + 1), (ring, side)],
            ]
        });
        let corners: Vec<[(usize, u32); 3]> =
            corners.filter(|triangle| matches!(triangle.map(point), [a, b, c] if a != b && b != c && a != c)).collect();
        let triangles: Vec<[u32; 3]> = corners.iter().map(|triangle| triangle.map(point)).collect();

        let girth = TAU * profile.iter().map(|at| at.x).fold(0.0, f32::max);
        let mut added = std::collections::HashMap::new();
        for (triangle, normals) in corners.into_iter().zip(creased_normals(&points, &triangles)) {
            let indices = std::array::from_fn(|nth| {
                let ((ring, side), normal) = (triangle[nth], normals[nth]);
                let uv = Vec2::new(side as f32 / sides as f32 * girth.round().max(1.0), -profile[ring].y);
                let key = (ring, side, normal.to_array().map(f32::to_bits));
                *added.entry(key).or_insert_with(|| self.add_vertex(points[point((ring, side)) as usize], normal, uv))
            });
            self.mesh.triangles.push(indices);
        }
        self
    }

    fn add_vertex(&mut self, position: Vec3, normal: Vec3, uv: Vec2) -> u32 {
        self.mesh.vertices.push(Vertex { position, normal, uv, color: self.color.into(), material: self.material });
        self.mesh.vertices.len() as u32 - 1
    }
}
