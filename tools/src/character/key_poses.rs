//! Chooses the few frames that stand in best for all of a recording's, across its clips.
//!
//! Each round adds the frame that most lowers the total error, as the greedy start of k-medoids does.
//! An idle then takes one or two, and a walk many.

use glam::Vec3;
use rayon::prelude::*;

use super::roles::Role;
use crate::recording::Recording;

const SAMPLED_VERTICES: usize = 96;
const MOST_CANDIDATES: usize = 320;
/// Most of a distant crowd is walking or idle, and few ever run. Legs show a missing pose more than arms do.
const WEIGHTS: [(Role, f32); 3] = [(Role::Walk, 3.0), (Role::Idle, 2.0), (Role::Run, 0.4)];

/// At most `count` frames, and for each frame of `recording` the index of the one that is most like it.
pub fn choose(recording: &Recording, count: usize) -> (Vec<usize>, Vec<u8>) {
    let step = recording.mesh.vertices.len().div_ceil(SAMPLED_VERTICES);
    let sample = |frame: usize| recording.frame(frame).iter().step_by(step).map(|vertex| vertex.position).collect();
    let samples: Vec<Vec<Vec3>> = (0..recording.frame_count()).into_par_iter().map(sample).collect();
    // A clip counts the same however long it is.
    let mut weights = vec![0.0; samples.len()];
    for clip in &recording.clips {
        let weight: f32 = WEIGHTS.iter().find(|(role, _)| clip.name == role.name()).map_or(1.0, |(_, weight)| *weight);
        weights[clip.first_frame as usize..][..clip.frame_count as usize].fill(weight / clip.frame_count as f32);
    }
    let unlikeness = |a: &[Vec3], b: &[Vec3]| a.iter().zip(b).map(|(a, b)| a.distance_squared(*b)).sum::<f32>().sqrt();
    let candidates: Vec<usize> = (0..samples.len()).step_by(samples.len().div_ceil(MOST_CANDIDATES)).collect();
    let errors_with = |&candidate: &usize| samples.iter().map(|other| unlikeness(&samples[candidate], other)).collect();
    let errors: Vec<Vec<f32>> = candidates.par_iter().map(errors_with).collect();

    let (mut chosen, mut nearest, mut least) = (Vec::new(), vec![0; samples.len()], errors[0].clone());
    chosen.push(candidates[0]);
    while chosen.len() < count {
        let gain = |errors: &[f32]| -> f32 {
            errors.iter().zip(&least).zip(&weights).map(|((new, old), weight)| (old - new).max(0.0) * weight).sum()
        };
        let gains = errors.iter().map(|errors| gain(errors)).enumerate();
        let Some((best, _)) = gains.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, gain)| *gain > 0.0) else { break };
        for (frame, &error) in errors[best].iter().enumerate() {
            if error < least[frame] {
                (least[frame], nearest[frame]) = (error, chosen.len() as u8);
            }
        }
        chosen.push(candidates[best]);
    }
    (chosen, nearest)
}
