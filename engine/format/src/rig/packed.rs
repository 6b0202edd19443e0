//! An animation laid out for speed.

use glam::Quat;

use super::{
    animation::{Animation, Channel, Transform},
    curve::{Curve, Interpolation, Keyable},
};

/// An [`Animation`] with the keys of its rotations side by side, moment by moment.
///
/// Sampling a crowd's curves one by one is mostly waiting for memory. This reads two short runs of it.
#[derive(Clone, Debug)]
pub struct PackedAnimation {
    times: Vec<f32>,
    /// Those whose rotations are linear, with keys at `times`.
    nodes: Vec<usize>,
    /// For each time, each node's.
    rotations: Vec<Quat>,
    other_channels: Animation,
}

impl PackedAnimation {
    /// It gives the same poses as `animation`.
    pub fn new(animation: &Animation) -> Self {
        let rotations =
            || animation.channels.iter().filter_map(|(node, channel)| Some((*node, linear_rotation(channel)?)));
        let times = rotations().map(|(_, curve)| curve.times()).max_by_key(|times| times.len()).unwrap_or_default();
        let (nodes, curves): (Vec<usize>, Vec<&Curve<Quat>>) =
            rotations().filter(|(_, curve)| curve.times() == times).unzip();
        let is_left =
            |(_, channel): &&(usize, Channel)| linear_rotation(channel).is_none_or(|curve| curve.times() != times);
        Self {
            times: times.to_vec(),
            nodes,
            rotations: (0..times.len()).flat_map(|key| curves.iter().map(move |curve| curve.values()[key])).collect(),
            other_channels: Animation {
                channels: animation.channels.iter().filter(is_left).cloned().collect(),
                ..Animation::default()
            },
        }
    }

    /// As [`Animation::apply`].
    pub fn apply(&self, time: f32, pose: &mut [Transform]) {
        let keys = |key: usize| &self.rotations[key * self.nodes.len()..];
        let after = self.times.partition_point(|&key| key <= time);
        if after == 0 || after == self.times.len() {
            self.nodes.iter().zip(keys(after.saturating_sub(1))).for_each(|(&node, &key)| pose[node].rotation = key);
        } else {
            let amount = (time - self.times[after - 1]) / (self.times[after] - self.times[after - 1]);
            for ((&node, from), &to) in self.nodes.iter().zip(keys(after - 1)).zip(keys(after)) {
                pose[node].rotation = from.blend(to, amount);
            }
        }
        self.other_channels.apply(time, pose);
    }
}

fn linear_rotation(channel: &Channel) -> Option<&Curve<Quat>> {
    let Channel::Rotation(curve) = channel else { return None };
    (*curve.interpolation() == Interpolation::Linear).then_some(curve)
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn it_poses_as_its_animation_does_whatever_the_curves() {
        let turn = |times: &[f32], rate: f32, interpolation| {
            let keys = times.iter().map(|time| Quat::from_rotation_y(rate * time)).collect();
            Channel::Rotation(Curve::new(times.to_vec(), keys, interpolation).unwrap())
        };
        let (times, shift) =
            ([0.1, 0.4, 0.4, 1.0], Curve::new(vec![0.0, 1.0], vec![Vec3::X, Vec3::Y], Interpolation::Linear));
        let channels = [
            (0, Channel::Translation(shift.unwrap())),
            (3, turn(&times, 0.3, Interpolation::Linear)),
            (1, turn(&times, 2.0, Interpolation::Step)),
            (2, turn(&[0.0, 0.7], 1.0, Interpolation::Linear)),
            (0, turn(&times, -3.0, Interpolation::Linear)),
        ];
        for count in [0, 1, 5] {
            let animation = Animation { channels: channels[..count].to_vec(), ..Animation::default() };
            for time in [-1.0, 0.1, 0.25, 0.4, 0.8, 1.0, 2.0] {
                let [mut plain, mut packed] = [[Transform::IDENTITY; 4]; 2];
                animation.apply(time, &mut plain);
                PackedAnimation::new(&animation).apply(time, &mut packed);
                assert_eq!(plain, packed);
            }
        }
    }
}
