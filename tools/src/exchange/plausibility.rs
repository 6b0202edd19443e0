//! Tells a right reading of a texture from a wrong one, by what it does to the mesh. Lower is likelier.

use glam::Vec3;
use ovation_engine::Bounds;

use crate::recording::Recording;

/// Below this, stored normals are taken to be the surface's own.
pub const AGREEING_NORMALS: f32 = 0.25;

/// How far the normals are from facing as the triangles do: 0 if they all do, and about 1 for noise.
pub fn normal_disagreement(recording: &Recording) -> f32 {
    mean_over_triangles(recording, |_, [a, b, c], normal| {
        Some(1.0 - (b - a).cross(c - a).try_normalize()?.dot(normal.normalize_or_zero()))
    })
}

/// How much the edges change length, from 0 to 1.
pub fn strain(recording: &Recording) -> f32 {
    mean_over_triangles(recording, |rest, posed, _| {
        let changes = [0, 1, 2].map(|side| {
            let [before, after] = [rest, posed].map(|corners| corners[side].distance(corners[(side + 1) % 3]));
            (after - before).abs() / (after + before)
        });
        Some(changes.iter().sum::<f32>() / 3.0).filter(|change| change.is_finite())
    })
}

/// 0 if its triangles enclose a volume, and 1 if they are inside out, as in a mirror.
pub fn inside_outness(recording: &Recording) -> f32 {
    let middle = recording.mesh.bounds().center();
    let volume =
        mean_over_triangles(recording, |_, [a, b, c], _| Some((a - middle).dot((b - middle).cross(c - middle))));
    f32::from(volume < 0.0)
}

/// How far it leaves `bounds`, as a share of their size.
pub fn overflow(recording: &Recording, bounds: Bounds) -> f32 {
    let points = (0..recording.frame_count()).flat_map(|frame| recording.frame(frame)).map(|vertex| vertex.position);
    let reached = Bounds::around(points).union(bounds);
    (reached.size() - bounds.size()).length() / bounds.size().length()
}

/// `measure` is given a triangle at rest and in motion, and the sum of its normals.
fn mean_over_triangles(recording: &Recording, measure: impl Fn([Vec3; 3], [Vec3; 3], Vec3) -> Option<f32>) -> f32 {
    let (mut sum, mut count) = (0.0, 0.0);
    for frame in (0..recording.frame_count()).map(|frame| recording.frame(frame)) {
        for corners in recording.mesh.triangles.iter().map(|triangle| triangle.map(|corner| corner as usize)) {
            let [rest, posed] =
                [corners.map(|at| recording.mesh.vertices[at].position), corners.map(|at| frame[at].position)];
            if let Some(value) = measure(rest, posed, corners.map(|at| frame[at].normal).into_iter().sum()) {
                (sum, count) = (sum + f64::from(value), count + 1.0);
            }
        }
    }
    (sum / f64::max(count, 1.0)) as f32
}

/// A few frames, spread over `count`, and the first among them.
pub fn sample_frames(count: u32) -> Vec<u32> {
    (0..count).step_by(count.div_ceil(8).max(1) as usize).collect()
}

/// Whether a score is better than another by enough to rely on.
pub fn is_clearly_better(score: f32, other: f32) -> bool {
    score < 0.6 * other && other - score > 0.002
}
