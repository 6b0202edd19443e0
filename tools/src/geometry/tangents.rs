//! The frame that a normal map is read in, at every point of every frame.

use glam::{Mat3, Quat, Vec3, Vec4};
use ovation_engine::{Mesh, PosedVertex};

/// For each point of one frame, the rotation that turns +Y to its normal and +X to the way that U rises.
/// Points that are not the vertices of a `mesh` get any tangent.
pub fn tangent_frames(mesh: Option<&Mesh>, frame: &[PosedVertex]) -> Vec<Quat> {
    let tangents = mesh.map_or_else(|| vec![Vec3::ZERO; frame.len()], |mesh| tangents(mesh, frame));
    let turns = frame.iter().zip(tangents).map(|(vertex, tangent)| {
        let normal = vertex.normal.normalize_or(Vec3::Y);
        // Twice, since once leaves rounding error that is not square to the normal if the two nearly agree.
        let square = |vector: Vec3| vector.reject_from_normalized(normal).try_normalize();
        let tangent = square(tangent).and_then(square).unwrap_or_else(|| normal.any_orthonormal_vector());
        Quat::from_mat3(&Mat3::from_cols(tangent, normal, tangent.cross(normal))).normalize()
    });
    turns.collect()
}

/// For each vertex, glTF's tangent: the way that U rises, and in W the side of it on which the picture's top lies.
pub fn rest_tangents(mesh: &Mesh) -> Vec<Vec4> {
    let mut sides = vec![0.0_f32; mesh.vertices.len()];
    for corners in mesh.triangles.iter().map(|triangle| triangle.map(|corner| corner as usize)) {
        let [a, b, c] = corners.map(|at| mesh.vertices[at].uv);
        corners.into_iter().for_each(|corner| sides[corner] -= (b - a).perp_dot(c - a));
    }
    let turns = tangent_frames(Some(mesh), &mesh.vertices.iter().map(PosedVertex::from).collect::<Vec<PosedVertex>>());
    turns
        .into_iter()
        .zip(sides)
        .map(|(turn, side)| (turn * Vec3::X).extend(if side < 0.0 { -1.0 } else { 1.0 }))
        .collect()
}

/// Each triangle adds its direction to its corners, weighted by its angle there.
fn tangents(mesh: &Mesh, frame: &[PosedVertex]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; frame.len()];
    for corners in mesh.triangles.iter().map(|triangle| triangle.map(|corner| corner as usize)) {
        let (points, [a, b, c]) = (corners.map(|at| frame[at].position), corners.map(|at| mesh.vertices[at].uv));
        let along_u = (points[1] - points[0]) * (c - a).y - (points[2] - points[0]) * (b - a).y;
        let direction = along_u.normalize_or_zero() * (b - a).perp_dot(c - a).signum();
        for (nth, corner) in corners.into_iter().enumerate() {
            let [one, other] = [1, 2].map(|step| (points[(nth + step) % 3] - points[nth]).normalize_or_zero());
            sums[corner] += direction * one.dot(other).clamp(-1.0, 1.0).acos();
        }
    }
    sums
}
