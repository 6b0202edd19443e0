//! Turns solids back into triangles that look as the source mesh did.

use glam::{DVec3, Vec2, Vec3, Vec4};
use ovation_engine::{Mesh, Vertex};

use super::{
    broken_face::Breakage,
    solid::{Face, Solid},
};
use crate::geometry::triangulate;

/// The vertices and triangles of one piece.
#[derive(Default)]
pub struct Surface {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl Surface {
    pub fn append(&mut self, other: Self) {
        let first = self.vertices.len() as u32;
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
        self.vertices.extend(other.vertices);
    }

    /// Cut faces are flat and get the material after the source's last, unless `breakage` says how they look.
    pub fn add(&mut self, solid: &Solid, source: &Mesh, breakage: Option<&Breakage>) {
        // The vertices made so far at each point, to be shared by faces that agree about it.
        let mut made: Vec<Vec<u32>> = vec![Vec::new(); solid.points.len()];
        let mut numbers = vec![0; solid.points.len()];
        for (index, (face, edges)) in solid.faces().enumerate() {
            let breakage = breakage.filter(|breakage| face.source.is_none() || breakage.hidden_faces.contains(&index));
            if let Some((vertices, triangles)) = breakage.and_then(|breakage| breakage.dented(solid, face, edges)) {
                self.append(Self { vertices, triangles });
                continue;
            }
            for point in edges.iter().map(|edge| edge[0] as usize) {
                let vertex = match (breakage, face.source) {
                    (Some(breakage), _) => breakage.vertex(face, solid.points[point]),
                    (None, Some(triangle)) => outside_vertex(source, triangle, face, solid.points[point]),
                    (None, None) => inside_vertex(face, solid.points[point], source.materials.len() as u32),
                };
                let twin =
                    made[point].iter().copied().find(|&other| are_alike(&self.vertices[other as usize], &vertex));
                numbers[point] = twin.unwrap_or_else(|| {
                    self.vertices.push(vertex);
                    *made[point].push_mut(self.vertices.len() as u32 - 1)
                });
            }
            let triangles = triangulate(&solid.points, edges, face.plane.normal);
            self.triangles.extend(triangles.into_iter().map(|triangle| triangle.map(|point| numbers[point as usize])));
        }
    }
}

fn are_alike(a: &Vertex, b: &Vertex) -> bool {
    a.material == b.material
        && a.normal.abs_diff_eq(b.normal, 1e-4)
        && a.uv.abs_diff_eq(b.uv, 1e-5)
        && Vec4::from(a.color).abs_diff_eq(b.color.into(), 1e-4)
}

fn inside_vertex(face: &Face, point: DVec3, material: u32) -> Vertex {
    let (position, normal) = (point.as_vec3(), face.plane.normal.as_vec3().normalize_or(Vec3::Y));
    let (across, up) = normal.any_orthonormal_pair();
    Vertex { uv: Vec2::new(position.dot(across), position.dot(up)), ..Vertex::new(position, normal, material) }
}

fn outside_vertex(source: &Mesh, triangle: u32, face: &Face, point: DVec3) -> Vertex {
    let corners = source.triangles[triangle as usize].map(|corner| &source.vertices[corner as usize]);
    let [a, b, c] = corners.map(|corner| corner.position.as_dvec3() - point);
    let whole = (b - a).cross(c - a);
    let shares =
        DVec3::new(whole.dot(b.cross(c)), whole.dot(c.cross(a)), whole.dot(a.cross(b))) / whole.length_squared();
    let shares = if shares.is_finite() { shares.as_vec3().clamp(Vec3::splat(-1.0), Vec3::splat(2.0)) } else { Vec3::X };
    let blend = |part: fn(&Vertex) -> Vec4| (0..3).map(|nth| part(corners[nth]) * shares[nth]).sum::<Vec4>();

    let normal = blend(|corner| corner.normal.extend(0.0)).truncate().normalize_or(corners[0].normal);
    // Repair may have turned this face over, or made it the back of a sheet.
    let given: Vec3 = corners.iter().map(|corner| corner.normal).sum();
    let is_reversed = given.dot(face.plane.normal.as_vec3()) < 0.0;
    Vertex {
        position: point.as_vec3(),
        normal: if is_reversed { -normal } else { normal },
        uv: blend(|corner| corner.uv.extend(0.0).extend(0.0)).truncate().truncate(),
        color: blend(|corner| corner.color.into()).into(),
        material: corners[0].material,
    }
}
