//! Decodes a new bake and compares it with its recording, for its error and its clips' bounds.

use glam::{Mat3, Vec3};
use ovation_engine::{Bake, Bounds, FramePair, MeasuredError, PiecePose, PosedVertex, Vertex};
use rayon::prelude::*;

use crate::{Frames, Recording, Result};

/// The worst differences found so far, as distances: between positions, and between unit normals.
#[derive(Clone, Copy, Default)]
struct Worst {
    position: f32,
    normal: f32,
}

impl Worst {
    fn compare(&mut self, decoded: PosedVertex, recorded: PosedVertex) {
        self.position = self.position.max(decoded.position.distance(recorded.position));
        self.normal = self.normal.max(decoded.normal.distance(recorded.normal));
    }
}

pub fn with_measurements(bake: Bake, recording: &Recording) -> Result<Bake> {
    let frames: Vec<(Bounds, Worst)> = match &recording.frames {
        Frames::Rigid { pieces, pivots, poses } => measure_pieces(&bake, pieces, pivots, poses),
        _ => (0..bake.frame_count()).into_par_iter().map(|frame| measure_vertices(&bake, recording, frame)).collect(),
    };
    let worst = |part: fn(&Worst) -> f32| frames.iter().map(|(_, worst)| part(worst)).fold(0.0, f32::max);
    let mut parts = bake.into_parts();
    parts.error = MeasuredError {
        max_position: worst(|worst| worst.position),
        max_normal_degrees: 2.0 * (worst(|worst| worst.normal) / 2.0).min(1.0).asin().to_degrees(),
    };
    for clip in &mut parts.clips {
        let own = frames.iter().skip(clip.first_frame as usize).take(clip.frame_count as usize);
        clip.bounds = own.map(|(bounds, _)| *bounds).reduce(Bounds::union).unwrap_or_default();
    }
    Ok(Bake::new(parts)?)
}

fn measure_vertices(bake: &Bake, recording: &Recording, frame: u32) -> (Bounds, Worst) {
    let decoded = bake.decode(FramePair::on(frame));
    let mut worst = Worst::default();
    for (&decoded, recorded) in decoded.iter().zip(recording.frame(frame as usize)) {
        worst.compare(decoded, recorded);
    }
    (Bounds::around(decoded.iter().map(|vertex| vertex.position)), worst)
}

/// Finds the same worst error as visiting every vertex would, but skips the pieces that cannot beat it.
fn measure_pieces(bake: &Bake, pieces: &[u32], pivots: &[Vec3], poses: &[PiecePose]) -> Vec<(Bounds, Worst)> {
    let mut members: Vec<Vec<&Vertex>> = vec![Vec::new(); pivots.len()];
    let mut radii = vec![0.0_f32; pivots.len()];
    for (vertex, piece) in bake.mesh().vertices.iter().zip(pieces.iter().map(|&piece| piece as usize)) {
        members[piece].push(vertex);
        radii[piece] = radii[piece].max(vertex.position.distance(pivots[piece]));
    }
    let mut worst = Worst::default();
    let frames = (0..).zip(poses.chunks(pivots.len())).map(|(frame, poses)| {
        let boxes = poses.iter().enumerate().map(|(piece, recorded)| {
            let (decoded, pivot, radius) = (bake.piece_pose(FramePair::on(frame), piece), pivots[piece], radii[piece]);
            let difference = Mat3::from_quat(decoded.rotation) - Mat3::from_quat(recorded.rotation);
            // For two rotations, this is the furthest that they put any unit vector apart.
            let turn = (difference.to_cols_array().iter().map(|entry| entry * entry).sum::<f32>() / 2.0).sqrt();
            let stretch = turn * recorded.scale.abs() + (decoded.scale - recorded.scale).abs();
            if decoded.offset.distance(recorded.offset) + stretch * radius > worst.position || turn > worst.normal {
                for vertex in &members[piece] {
                    worst.compare(decoded.apply(vertex, pivot), recorded.apply(vertex, pivot));
                }
            }
            // A sphere, because a piece swings beyond its two poses as it turns from one to the next.
            let (center, reach) = (pivot + decoded.offset, radius * decoded.scale.abs());
            Bounds { min: center - reach, max: center + reach }
        });
        (boxes.reduce(Bounds::union).unwrap_or_default(), worst)
    });
    frames.collect()
}
