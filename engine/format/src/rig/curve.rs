//! Keyframe curves, interpolated as glTF specifies.

use std::ops::{Add, Mul};

use glam::{Quat, Vec3, Vec4};

use crate::invalid::{InvalidData, require};

/// Of half the angle between two rotations that are within 23 degrees.
const NEARBY_COSINE: f32 = 0.98;

/// A value that keyframes can hold.
pub trait Keyable: Copy + PartialEq + Add<Output = Self> + Mul<f32, Output = Self> {
    /// Part of the way to `other`, at a steady rate.
    fn blend(self, other: Self, amount: f32) -> Self {
        self * (1.0 - amount) + other * amount
    }

    /// Makes a weighted sum of keys a valid value again.
    fn repair(self) -> Self {
        self
    }
}

impl Keyable for f32 {}
impl Keyable for Vec3 {}

impl Keyable for Quat {
    fn blend(self, other: Self, amount: f32) -> Self {
        let cosine = self.dot(other);
        if cosine.abs() < NEARBY_COSINE {
            return self.slerp(other, amount);
        }
        // A straight blend lags behind the arc by a cubic in the angle. Making up for that needs no trigonometry.
        let amount = amount + 2.0 / 3.0 * (1.0 - cosine.abs()) * amount * (amount - 0.5) * (amount - 1.0);
        (self * (1.0 - amount) + other * amount.copysign(cosine)).normalize()
    }

    fn repair(self) -> Self {
        Self::from_vec4(Vec4::from(self).normalize_or(Vec4::W))
    }
}

/// How a curve gets from one key to the next.
#[derive(Clone, Debug, PartialEq)]
pub enum Interpolation<T> {
    /// It jumps.
    Step,
    /// At a steady rate.
    Linear,
    /// Along a Hermite spline, with these incoming and outgoing tangents at each key.
    Cubic(Vec<[T; 2]>),
}

/// A value that changes with time. Before its first key and after its last, it holds still.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve<T> {
    times: Vec<f32>,
    values: Vec<T>,
    interpolation: Interpolation<T>,
}

impl<T: Keyable> Curve<T> {
    /// Checks that there is a value for each time, in seconds, and that times never go back.
    pub fn new(times: Vec<f32>, values: Vec<T>, interpolation: Interpolation<T>) -> Result<Self, InvalidData> {
        Self::exact(times, values.into_iter().map(T::repair).collect(), interpolation)
    }

    /// For values that were a curve's already. Normalising a quaternion a second time can change its last bit.
    pub(crate) fn exact(times: Vec<f32>, values: Vec<T>, interpolation: Interpolation<T>) -> Result<Self, InvalidData> {
        let keys = times.len();
        require!(keys > 0, "a curve has no keys");
        require!(values.len() == keys, "a curve has {keys} times but {} values", values.len());
        require!(times.is_sorted() && times.iter().all(|time| time.is_finite()), "a curve's times are out of order");
        if let Interpolation::Cubic(tangents) = &interpolation {
            require!(tangents.len() == keys, "a curve has {keys} keys but {} pairs of tangents", tangents.len());
        }
        Ok(Self { times, values, interpolation })
    }

    /// When its keys are, in seconds.
    pub fn times(&self) -> &[f32] {
        &self.times
    }

    /// How it gets from one key to the next.
    pub fn interpolation(&self) -> &Interpolation<T> {
        &self.interpolation
    }

    pub(super) fn values(&self) -> &[T] {
        &self.values
    }

    /// Each key's value, and then any tangents in pairs.
    pub(crate) fn values_and_tangents(&self) -> impl Iterator<Item = T> {
        let tangents =
            if let Interpolation::Cubic(tangents) = &self.interpolation { tangents.as_flattened() } else { &[] };
        self.values.iter().chain(tangents).copied()
    }

    /// Whether every key is `value`, with no overshoot between them.
    pub fn is_always(&self, value: T) -> bool {
        let flat = match &self.interpolation {
            Interpolation::Cubic(tangents) => tangents.as_flattened().iter().all(|&slope| slope == slope * 0.0),
            _ => true,
        };
        flat && self.values.iter().all(|&key| key == value)
    }

    /// Whether it is a stepped curve with different values at two times.
    pub fn jumps_between(&self, from: f32, to: f32) -> bool {
        self.interpolation == Interpolation::Step && self.sample(from) != self.sample(to)
    }

    /// The value at `time`.
    pub fn sample(&self, time: f32) -> T {
        self.sample_from(time, &mut 0)
    }

    /// `hint` is where the last curve that was sampled had its next key. An animation's curves mostly share their times.
    pub(super) fn sample_from(&self, time: f32, hint: &mut usize) -> T {
        let around = self.times.get(hint.wrapping_sub(1)).zip(self.times.get(*hint));
        if !around.is_some_and(|(&before, &after)| (before..after).contains(&time)) {
            *hint = self.times.partition_point(|&key| key <= time);
        }
        let after = *hint;
        if after == 0 || after == self.times.len() {
            return self.values[after.saturating_sub(1)];
        }
        let before = after - 1;
        let (from, to) = (self.values[before], self.values[after]);
        let span = self.times[after] - self.times[before];
        let t = (time - self.times[before]) / span;
        match &self.interpolation {
            Interpolation::Step => from,
            Interpolation::Linear => from.blend(to, t),
            Interpolation::Cubic(tangents) => {
                let arrival = t * t * (3.0 - 2.0 * t);
                let slopes = tangents[before][1] * (1.0 - t) + tangents[after][0] * -t;
                (from * (1.0 - arrival) + to * arrival + slopes * (span * t * (1.0 - t))).repair()
            }
        }
    }

    /// Replaces each key's value with what `edit` makes of its time and value.
    pub fn edit_keys(&mut self, edit: impl Fn(f32, T) -> T) {
        for (&time, value) in self.times.iter().zip(&mut self.values) {
            *value = edit(time, *value).repair();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_keys_are_refused_and_one_key_holds() {
        assert!(Curve::<f32>::new(vec![], vec![], Interpolation::Linear).is_err());
        let curve = Curve::new(vec![1.0], vec![5.0], Interpolation::Linear).unwrap();
        assert_eq!([0.0, 1.0, 2.0].map(|time| curve.sample(time)), [5.0; 3]);
    }

    #[test]
    fn rotations_blend_along_the_arc_whatever_their_angle_and_signs() {
        for (degrees, sign) in (0..60_u8).flat_map(|step| [1.0, -1.0].map(|sign| (f32::from(step), sign))) {
            let at = |share: f32| Quat::from_rotation_z(0.7) * Quat::from_rotation_x(share * degrees.to_radians());
            assert!(
                [0.0, 0.2, 0.8].iter().all(|&share| at(0.0).blend(at(1.0) * sign, share).abs_diff_eq(at(share), 2e-6))
            );
        }
    }

    #[test]
    fn two_keys_interpolate_each_way() {
        let at_one = |interpolation| Curve::new(vec![0.0, 2.0], vec![0.0, 8.0], interpolation).unwrap().sample(1.0);
        assert_eq!(at_one(Interpolation::Step), 0.0);
        assert_eq!(at_one(Interpolation::Linear), 4.0);
        // These are the slopes of t cubed.
        assert_eq!(at_one(Interpolation::Cubic(vec![[0.0, 0.0], [12.0, 12.0]])), 1.0);
    }
}
