//! Finds which way a model faces.

use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec3};

use super::{CharacterOptions, report::Facing};
use crate::{model::Model, retarget::Anatomy};

/// A walk that is slower than this many body lengths a second does not show its direction.
const SLOWEST_WALK: f32 = 0.1;

/// The turn that stands the model up and faces it along +Z, and what showed that.
pub fn find(
    model: &Model,
    anatomy: Option<&Anatomy>,
    walk: Option<usize>,
    options: &CharacterOptions,
) -> (Quat, Facing) {
    if options.yaw != 0.0 || !options.finds_facing {
        let upright = anatomy
            .map_or(Quat::IDENTITY, |anatomy| Quat::from_rotation_arc((anatomy.turn * Vec3::Y).normalize(), Vec3::Y));
        return (Quat::from_rotation_y(options.yaw) * upright, Facing::Given);
    }
    if let Some(anatomy) = anatomy {
        return (anatomy.turn.inverse(), Facing::Skeleton);
    }
    let velocity = walk.map_or(Vec3::ZERO, |walk| walking_velocity(model, walk));
    if velocity.length() <= SLOWEST_WALK * model.mesh.bounds().size().max_element() {
        return (Quat::IDENTITY, Facing::Assumed);
    }
    (Quat::from_rotation_y(-(velocity.x.atan2(velocity.z) / FRAC_PI_2).round() * FRAC_PI_2), Facing::Walk)
}

/// How a clip would carry the model: by its travel, or against the usual motion of its lowest vertex.
pub fn walking_velocity(model: &Model, walk: usize) -> Vec3 {
    const SAMPLES: u8 = 32;
    let step = model.rig.animations[walk].duration / f32::from(SAMPLES);
    let poses: Vec<_> = (0..=SAMPLES).map(|sample| model.pose(Some(walk), f32::from(sample) * step)).collect();
    let slides = poses.windows(2).filter_map(|pair| {
        let (before, after) = pair[0].iter().zip(&pair[1]).min_by(|a, b| a.0.position.y.total_cmp(&b.0.position.y))?;
        Some((before.position - after.position) / step).filter(|slide| slide.is_finite())
    });
    let mut slides: Vec<Vec3> = slides.collect();
    let [x, z] = [0, 2].map(|axis| {
        slides.sort_by(|a, b| a[axis].total_cmp(&b[axis]));
        slides.get(slides.len() / 2).map_or(0.0, |slide| slide[axis])
    });
    let travel = model.root_velocity(walk);
    if travel.length() > x.hypot(z) { travel } else { Vec3::new(x, 0.0, z) }
}
