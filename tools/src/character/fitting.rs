//! Adjusts and measures a model so that it can stand and walk in a crowd.

use glam::{Quat, Vec2, Vec3, Vec3Swizzles};
use ovation_engine::{Animation, Bounds, Channel, Node, Rig, Transform};

use crate::{
    error::{Result, ensure},
    model::Model,
    text::words,
};

/// Makes a clip end in the pose that it starts in, by spreading the difference over its length.
/// That also leaves a walk that travels walking on the spot.
pub fn close_loop(animation: &mut Animation) {
    let duration = animation.duration;
    if duration <= 0.0 {
        return;
    }
    for (_, channel) in &mut animation.channels {
        match channel {
            Channel::Translation(curve) | Channel::Scale(curve) => {
                let gap = curve.sample(0.0) - curve.sample(duration);
                curve.edit_keys(|time, value| value + gap * (time / duration));
            }
            Channel::Rotation(curve) => {
                let gap = curve.sample(0.0) * curve.sample(duration).inverse();
                curve.edit_keys(|time, value| Quat::IDENTITY.slerp(gap, time / duration) * value);
            }
            _ => {}
        }
    }
}

/// Turns the model, scales it by `scale` or else to `height` as it idles, and stands it on the origin. Its first node then does that.
pub fn stand_on_origin(model: Model, rotation: Quat, height: f32, scale: Option<f32>) -> Result<Model> {
    let idle = Bounds::around(model.pose(Some(0), 0.0).iter().map(|vertex| rotation * vertex.position));
    ensure!(idle.size().y > 0.0, "it has no height");
    let scale = scale.unwrap_or(height / idle.size().y);
    ensure!(scale > 0.0 && scale.is_finite(), "it cannot be scaled by {scale}");
    // An artist's origin is between the feet, even when a sword pulls the box aside. Keep it if it is plausible.
    let origin_is_under_it = idle.min.xz().cmple(Vec2::ZERO).all() && idle.max.xz().cmpge(Vec2::ZERO).all();
    let foot = if origin_is_under_it { Vec3::ZERO } else { idle.center() }.with_y(idle.min.y);
    let rest = Transform { translation: -foot * scale, rotation, scale: Vec3::splat(scale) };

    let Model { mesh, mut rig, .. } = model;
    for node in &mut rig.nodes {
        node.parent = Some(node.parent.map_or(0, |parent| parent + 1));
    }
    rig.nodes.insert(0, Node { name: "fit".to_owned(), parent: None, rest });
    rig.joints.iter_mut().for_each(|joint| joint.node += 1);
    rig.animations.iter_mut().flat_map(|animation| &mut animation.channels).for_each(|(node, _)| *node += 1);
    Model::new(mesh, rig)
}

/// The box around it as it stands, which is at the start of its first clip.
pub fn standing_bounds(model: &Model) -> Bounds {
    Bounds::around(model.pose(Some(0), 0.0).iter().map(|vertex| vertex.position))
}

/// The first joint that is named for the head, and its parent if that is named for the neck.
pub fn gaze_nodes(rig: &Rig) -> Vec<(usize, f32)> {
    let is_named = |node: usize, word: &str| words(&rig.nodes[node].name).iter().any(|own| own == word);
    let has_bearing =
        |node: usize| rig.skin.iter().any(|vertex| rig.joints[usize::from(vertex.joints[0])].node == node);
    // A helmet's mesh may be named for the head too, but hangs from the joint or moves no vertex.
    let Some(head) = (0..rig.nodes.len()).find(|&node| is_named(node, "head") && has_bearing(node)) else {
        return Vec::new();
    };
    match rig.nodes[head].parent.filter(|&parent| is_named(parent, "neck")) {
        Some(neck) => vec![(neck, 0.4), (head, 0.6)],
        None => vec![(head, 1.0)],
    }
}

/// Whether the head starts a clip less than 30 degrees above the hips.
pub fn lies_down(rig: &Rig, clip: usize, hips: usize, head: usize) -> bool {
    (place_of(rig, clip, 0.0, head) - place_of(rig, clip, 0.0, hips)).normalize_or(Vec3::Y).y < 0.5
}

/// How far over the ground `hips` get from where they start a clip.
pub fn wandering(rig: &Rig, clip: usize, hips: usize) -> f32 {
    const SAMPLES: u8 = 32;
    let at = |sample: u8| {
        place_of(rig, clip, rig.animations[clip].duration * f32::from(sample) / f32::from(SAMPLES), hips).xz()
    };
    (1..SAMPLES).map(|sample| at(sample).distance(at(0))).fold(0.0, f32::max)
}

pub fn place_of(rig: &Rig, clip: usize, time: f32, node: usize) -> Vec3 {
    let mut pose: Vec<Transform> = rig.nodes.iter().map(|node| node.rest).collect();
    rig.animations[clip].apply(time, &mut pose);
    let lineage = std::iter::successors(Some(node), |&node| rig.nodes[node].parent);
    lineage.fold(Vec3::ZERO, |point, node| pose[node].matrix().transform_point3(point))
}
