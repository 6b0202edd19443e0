//! Measures what a game must know to direct a character.

use ovation_engine::Traits;

use super::{fitting::standing_bounds, roles::Role};
use crate::model::Model;

/// Clips whose first poses are within this many metres follow one another with no crossfade.
const SAME_POSE_METRES: f32 = 0.002;
const CROSSFADE_SECONDS: f32 = 0.35;
/// A walk whose feet move more slowly than this is taken not to show its speed.
const SLOWEST_WALK: f32 = 0.2;
/// The speed that is then assumed, in heights a second.
const USUAL_WALK: f32 = 0.7;

/// `travel` is the speed that was taken out of the animation `walk`. One that had none shows its speed by its feet.
pub fn measure(model: &Model, walk: Option<usize>, travel: f32, height: f32) -> Traits {
    let speed = walk.map(|walk| if travel < SLOWEST_WALK { speed_of_feet(model, walk) } else { travel });
    let standing = model.pose(Some(0), 0.0);
    let fades = (0..model.rig.animations.len()).map(|animation| {
        let mut vertices = standing.iter().zip(model.pose(Some(animation), 0.0));
        if vertices.all(|(a, b)| a.position.distance(b.position) < SAME_POSE_METRES) { 0.0 } else { CROSSFADE_SECONDS }
    });
    let mut traits = Traits::new(
        speed.map(|speed| if speed < SLOWEST_WALK { USUAL_WALK * height } else { speed }),
        standing_bounds(model).size().x,
        fades.collect(),
    );
    let run = model.rig.animations.iter().position(|animation| animation.name == Role::Run.name());
    // One that travelled no longer shows its speed by how far it goes, but its feet still do.
    traits.running_speed = run.map(|run| speed_of_feet(model, run)).filter(|speed| *speed >= SLOWEST_WALK);
    traits
}

/// How fast the ground must pass for the feet not to slide: the usual backward speed of the lowest vertex.
fn speed_of_feet(model: &Model, walk: usize) -> f32 {
    const SAMPLES: usize = 48;
    let step = model.rig.animations[walk].duration / SAMPLES as f32;
    let poses: Vec<_> = (0..=SAMPLES).map(|sample| model.pose(Some(walk), sample as f32 * step)).collect();
    let speeds = poses.windows(2).filter_map(|pair| {
        let (before, after) = pair[0].iter().zip(&pair[1]).min_by(|a, b| a.0.position.y.total_cmp(&b.0.position.y))?;
        Some((before.position.z - after.position.z) / step).filter(|speed| *speed > 0.0)
    });
    let mut speeds: Vec<f32> = speeds.collect();
    speeds.sort_by(f32::total_cmp);
    speeds.get(speeds.len() / 2).copied().unwrap_or(0.0)
}
