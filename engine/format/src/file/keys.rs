//! A rig's curves as one list of floats: for each channel its times, then its values, then any tangents.
//!
//! Reading takes them in order, so no file can make more keys than it holds.

use glam::{Quat, Vec3};

use super::schema::{ChannelEntry, ChannelPath, InterpolationKind, WeightEntry};
use crate::{
    invalid::{InvalidData, require},
    rig::{Channel, Curve, Interpolation, Keyable},
};

pub fn write_channel(node: usize, channel: &Channel, floats: &mut Vec<f32>) -> ChannelEntry {
    let (path, (interpolation, key_count)) = match channel {
        Channel::Translation(curve) => (ChannelPath::Translation, write_curve(curve, |value| value.to_array(), floats)),
        Channel::Rotation(curve) => (ChannelPath::Rotation, write_curve(curve, |value| value.to_array(), floats)),
        Channel::Scale(curve) => (ChannelPath::Scale, write_curve(curve, |value| value.to_array(), floats)),
    };
    ChannelEntry { node, path, interpolation, key_count }
}

pub fn write_weights(animation: usize, curve: &Curve<f32>, floats: &mut Vec<f32>) -> WeightEntry {
    let (interpolation, key_count) = write_curve(curve, |value| [value], floats);
    WeightEntry { animation: animation as u32, interpolation, key_count }
}

fn write_curve<T: Keyable, const N: usize>(
    curve: &Curve<T>,
    parts: fn(T) -> [f32; N],
    floats: &mut Vec<f32>,
) -> (InterpolationKind, u32) {
    floats.extend(curve.times());
    floats.extend(curve.values_and_tangents().flat_map(parts));
    let kind = match curve.interpolation() {
        Interpolation::Step => InterpolationKind::Step,
        Interpolation::Linear => InterpolationKind::Linear,
        Interpolation::Cubic(_) => InterpolationKind::Cubic,
    };
    (kind, curve.times().len() as u32)
}

/// Takes its keys off the front of `floats`.
pub fn read_channel(entry: &ChannelEntry, floats: &mut &[f32]) -> Result<Channel, InvalidData> {
    let keys = (entry.interpolation, entry.key_count);
    Ok(match entry.path {
        ChannelPath::Translation => Channel::Translation(read_curve(keys, Vec3::from_array, floats)?),
        ChannelPath::Scale => Channel::Scale(read_curve(keys, Vec3::from_array, floats)?),
        ChannelPath::Rotation => {
            let curve = read_curve(keys, Quat::from_array, floats)?;
            require!(
                curve.values_and_tangents().take(curve.times().len()).all(Quat::is_normalized),
                "a rotation key is not a unit quaternion"
            );
            Channel::Rotation(curve)
        }
    })
}

pub fn read_weights(entry: &WeightEntry, floats: &mut &[f32]) -> Result<(usize, Curve<f32>), InvalidData> {
    Ok((entry.animation as usize, read_curve((entry.interpolation, entry.key_count), |[value]| value, floats)?))
}

fn read_curve<T: Keyable, const N: usize>(
    (kind, key_count): (InterpolationKind, u32),
    value: fn([f32; N]) -> T,
    floats: &mut &[f32],
) -> Result<Curve<T>, InvalidData> {
    let mut take = |each: usize| {
        let taken = (key_count as usize).checked_mul(each).and_then(|count| floats.split_off(..count));
        taken.ok_or_else(|| InvalidData::new("the rig's channels have more keys than the file holds"))
    };
    let values_in = |floats: &[f32]| floats.as_chunks().0.iter().copied().map(value).collect::<Vec<T>>();
    let times = take(1)?.to_vec();
    let values = values_in(take(N)?);
    let interpolation = match kind {
        InterpolationKind::Step => Interpolation::Step,
        InterpolationKind::Linear => Interpolation::Linear,
        InterpolationKind::Cubic => Interpolation::Cubic(values_in(take(2 * N)?).as_chunks().0.to_vec()),
    };
    Curve::exact(times, values, interpolation)
}
