//! Reads each take, which ufbx bakes from layers, pivots and Euler curves into plain keys.

use ovation_engine::{Animation, Channel, Curve, Interpolation, Keyable, MAX_FRAMES};

use super::{allocator, quaternion, refusal, vector};
use crate::{
    error::{Result, unsuitable},
    model::Model,
};

/// Keys a second, where the file's own curves are not straight.
const RESAMPLING_RATE: f64 = 60.0;

/// One shape of one of the scene's blend channels.
pub struct Shape {
    pub channel: usize,
    pub nth: usize,
}

/// `shapes` are what the model's morph targets were made from.
pub fn add(scene: &ufbx::Scene, shapes: &[Shape], model: &mut Model) -> Result<()> {
    for take in &scene.anim_stacks {
        let name = take.element.name.to_string();
        let options = ufbx::BakeOpts {
            trim_start_time: true,
            resample_rate: RESAMPLING_RATE,
            temp_allocator: allocator(),
            result_allocator: allocator(),
            ..Default::default()
        };
        let baked = ufbx::bake_anim(scene, &take.anim, options)
            .map_err(|error| unsuitable!("take {name:?}: {}", refusal(&error)))?;
        // Many exporters write an empty take beside the real one.
        if baked.nodes.is_empty() && baked.elements.is_empty() {
            continue;
        }
        let mut channels = Vec::new();
        for node in baked.nodes.iter() {
            let vectors = |keys: &[ufbx::BakedVec3]| curve(keys.iter().map(|key| (key.time, vector(key.value))));
            let turns = curve(node.rotation_keys.iter().map(|key| (key.time, quaternion(key.value))))?;
            let all = [
                Channel::Translation(vectors(&node.translation_keys)?),
                Channel::Rotation(turns),
                Channel::Scale(vectors(&node.scale_keys)?),
            ];
            channels.extend(all.map(|channel| (node.typed_id as usize, channel)));
        }
        let duration =
            if baked.playback_duration > 0.0 { baked.playback_duration } else { baked.key_time_max.max(0.0) };
        let steps = (duration * RESAMPLING_RATE).ceil().clamp(1.0, MAX_FRAMES as f64) as u32;
        for (morph, shape) in model.morphs.iter_mut().zip(shapes) {
            let channel = &scene.blend_channels[shape.channel];
            let own = baked.elements.iter().filter(|element| element.element_id == channel.element.element_id);
            let keys = own.flat_map(|element| element.props.iter()).flat_map(|property| property.keys.iter());
            let mut times: Vec<f64> = keys.map(|key| key.time).chain([0.0, duration]).collect();
            // In-between shapes come and go while the channel's weight is on its way from one key to the next.
            if channel.keyframes.len() > 1 {
                times.extend((0..=steps).map(|step| duration * f64::from(step) / f64::from(steps)));
            }
            times.retain(|time| (0.0..=duration).contains(time));
            times.sort_by(f64::total_cmp);
            times.dedup_by(|a, b| *a as f32 == *b as f32);
            let weights = times.into_iter().map(|time| {
                (
                    time,
                    share(
                        channel,
                        shape.nth,
                        ufbx::evaluate_blend_weight(&take.anim, channel, baked.playback_time_begin + time),
                    ),
                )
            });
            let weights = curve(weights)?;
            morph
                .curves
                .extend((!weights.is_always(morph.rest_weight)).then_some((model.rig.animations.len(), weights)));
        }
        model.rig.animations.push(Animation { name, duration: duration as f32, channels });
    }
    Ok(())
}

/// How much of its `nth` shape shows when a channel is at `weight`. It blends the two stops on either side.
fn share(channel: &ufbx::BlendChannel, nth: usize, weight: f64) -> f32 {
    let shapes = channel.keyframes.iter().enumerate().map(|(nth, keyframe)| (keyframe.target_weight, Some(nth)));
    let mut stops: Vec<(f64, Option<usize>)> = shapes.chain([(0.0, None)]).collect();
    stops.sort_by(|a, b| a.0.total_cmp(&b.0));
    let after = stops.partition_point(|stop| stop.0 < weight).clamp(1, stops.len() - 1);
    let (low, high) = (stops[after - 1], stops[after]);
    let blend = if high.0 > low.0 { (weight - low.0) / (high.0 - low.0) } else { 0.0 };
    [(low.1, 1.0 - blend), (high.1, blend)]
        .into_iter()
        .find(|(shape, _)| *shape == Some(nth))
        .map_or(0.0, |(_, share)| share as f32)
}

fn curve<T: Keyable>(keys: impl Iterator<Item = (f64, T)>) -> Result<Curve<T>> {
    let (times, values) = keys.map(|(time, value)| (time as f32, value)).unzip();
    Ok(Curve::new(times, values, Interpolation::Linear)?)
}
