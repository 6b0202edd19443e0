//! Turns poses in the model's space back into a rig's curves.

use glam::{Affine3A, Mat3A};
use ovation_engine::{Animation, Channel, Curve, Interpolation, Keyable, MAX_FRAMES, Rig, Transform};

use super::tree::{Tree, turn_between};
use crate::error::Result;

const FEWEST_KEYS_PER_SECOND: f32 = 30.0;
const MOST_KEYS_PER_SECOND: f32 = 60.0;

/// Each node's own transform and its matrix in the model's space. No node changes its scale.
///
/// `wanted` is given each node and where it would be if it followed its parent, and may put it elsewhere.
pub fn place_nodes(
    tree: &Tree,
    wanted: impl Fn(usize, Affine3A) -> Option<Affine3A>,
) -> (Vec<Transform>, Vec<Affine3A>) {
    let (mut locals, mut matrices) = (Vec::new(), Vec::<Affine3A>::new());
    for (index, node) in tree.rig.nodes.iter().enumerate() {
        let parent = node.parent.map_or(Affine3A::IDENTITY, |parent| matrices[parent]);
        let local = wanted(index, parent * node.rest.matrix())
            .map(|matrix| parent.inverse() * matrix)
            .filter(Affine3A::is_finite);
        let local = local.map_or(node.rest, |local| Transform {
            translation: local.translation.into(),
            rotation: turn_between(Mat3A::from_diagonal(node.rest.scale), local.matrix3),
            ..node.rest
        });
        matrices.push(parent * local.matrix());
        locals.push(local);
    }
    (locals, matrices)
}

/// An animation of `rig` that is as long as `source`, keyed about as often, with the nodes where `pose` puts them.
pub fn keyframe(rig: &Rig, source: &Animation, pose: impl Fn(f32) -> Vec<Transform>) -> Result<Animation> {
    let times = key_times(source);
    let poses: Vec<Vec<Transform>> = times.iter().map(|&time| pose(time)).collect();
    let mut channels = Vec::new();
    for (index, node) in rig.nodes.iter().enumerate() {
        let keys = || poses.iter().map(|pose| pose[index]);
        let slack = 1e-4 * node.rest.translation.length();
        if !keys().all(|key| key.translation.abs_diff_eq(node.rest.translation, slack)) {
            channels.push((index, Channel::Translation(linear(&times, keys().map(|key| key.translation))?)));
        }
        if keys().any(|key| key.rotation != node.rest.rotation) {
            channels.push((index, Channel::Rotation(linear(&times, keys().map(|key| key.rotation))?)));
        }
    }
    Ok(Animation { name: source.name.clone(), duration: source.duration, channels })
}

fn key_times(source: &Animation) -> Vec<f32> {
    let counts = source.channels.iter().map(|(_, channel)| match channel {
        Channel::Translation(curve) | Channel::Scale(curve) => curve.times().len(),
        Channel::Rotation(curve) => curve.times().len(),
        _ => 0,
    });
    let own = counts.max().unwrap_or(0).saturating_sub(1).max(1) as f32;
    // A whole number of ours to each of its own, so that evenly spaced keys are kept.
    let intervals = own * (0.99 * FEWEST_KEYS_PER_SECOND * source.duration / own).ceil();
    let intervals = intervals.min((MOST_KEYS_PER_SECOND * source.duration).round()).min(MAX_FRAMES as f32);
    (0..=intervals as u32).map(|key| source.duration * key as f32 / intervals.max(1.0)).collect()
}

fn linear<T: Keyable>(times: &[f32], values: impl Iterator<Item = T>) -> Result<Curve<T>> {
    Ok(Curve::new(times.to_vec(), values.collect(), Interpolation::Linear)?)
}
