//! The frame that a normal map is read in, at every point of every frame.

use glam::{Mat3, Quat, Vec3};
use ovation_engine::{Mesh, Mode, PosedVertex};
use rayon::prelude::*;

use crate::Recording;

/// For each of `posed`, the rotation that turns +Y to its normal and +X to the way that U rises.
pub fn tangent_frames(recording: &Recording, posed: &[PosedVertex]) -> Vec<Quat> {
    let frames = posed.par_chunks(recording.columns()).flat_map_iter(|frame| {
        // A fluid's points have no texture coordinates.
        let has_uvs = recording.mode() == Mode::Soft;
        let tangents = if has_uvs { tangents(&recording.mesh, frame) } else { vec![Vec3::ZERO; frame.len()] };
        frame.iter().zip(tangents).map(|(vertex, tangent)| {
            let normal = vertex.normal.normalize_or(Vec3::Y);
            // Twice, since once leaves rounding error that is not square to the normal if the two nearly agree.
            let square = |vector: Vec3| vector.reject_from_normalized(normal).try_normalize();
            let tangent = square(tangent).and_then(square).unwrap_or_else(|| normal.any_orthonormal_vector());
            Quat::from_mat3(&Mat3::from_cols(tangent, normal, tangent.cross(normal))).normalize()
        })
    });
    frames.collect()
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
