//! Where an entity is, stored so that walking needs no update until the path changes.

use std::num::NonZeroU16;

use glam::{Quat, Vec3};
use ovation_format::{OutOfRange, TICKS_PER_SECOND, Tick};

/// Speeds and turn rates are whole multiples of one over this, to fit 16 bits on the GPU.
const RATE_STEPS: f32 = 4096.0;
/// A stride lasts a whole number of these, for the same reason.
const DURATION_STEP: i64 = TICKS_PER_SECOND / 100;

/// Component: position, rotation and size, and any movement from there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// Where the asset's origin is, in metres; with a stride, where that starts.
    pub position: Vec3,
    /// How the asset is turned. Its front is +Z.
    pub rotation: Quat,
    /// Uniform scale, drawn to three significant digits.
    pub scale: f32,
    /// The path segment that it is following.
    pub stride: Option<Stride>,
}

impl Default for Placement {
    fn default() -> Self {
        Self::at(Vec3::ZERO, 0.0)
    }
}

impl Placement {
    /// Standing at `position`, turned `yaw` radians about the vertical from facing +Z.
    pub fn at(position: Vec3, yaw: f32) -> Self {
        Self { position, rotation: Quat::from_rotation_y(yaw), scale: 1.0, stride: None }
    }

    /// The position that the stride has led to by `now`, which is quicker to find than the whole placement.
    pub fn position_at(&self, now: Tick) -> Vec3 {
        match self.stride {
            Some(stride) if stride.turn == 0 => {
                self.position + self.rotation * Vec3::Z * (stride.length() - stride.length_after(now))
            }
            _ => self.evaluate(now).position,
        }
    }

    /// Where the stride has led by `now`, as a placement without one. Twin of `follow_stride` in `entities.wgsl`.
    pub fn evaluate(&self, now: Tick) -> Self {
        let Some(stride) = self.stride else { return *self };
        let seconds = now.clamp(stride.start, stride.end()).seconds_since(stride.start);
        let half_turn = 0.5 * seconds * f32::from(stride.turn) / RATE_STEPS;
        // An arc's chord points half-way through the turn, and is shorter by sin(x) / x.
        let shortening = if half_turn.abs() < 0.01 { 1.0 } else { half_turn.sin() / half_turn };
        let chord = seconds * f32::from(stride.speed) / RATE_STEPS * shortening;
        let half_way = Quat::from_rotation_y(half_turn);
        Self {
            position: self.position + half_way * (self.rotation * Vec3::Z) * chord,
            rotation: half_way * half_way * self.rotation,
            scale: self.scale,
            stride: None,
        }
    }
}

/// A path segment: forwards at a steady speed, in a line or an arc about the vertical, then a stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Stride {
    pub(crate) start: Tick,
    pub(crate) speed: i16,
    pub(crate) turn: i16,
    pub(crate) duration: NonZeroU16,
}

impl Stride {
    /// Covers `length` metres while turning left by `angle` radians, in about `seconds` from `start`.
    ///
    /// The time is rounded to 10 ms. Beyond 655 s, 8 m/s or 8 rad/s it is clamped, and ends somewhere else.
    pub fn new(start: Tick, length: f32, angle: f32, seconds: f32) -> Self {
        let duration = NonZeroU16::new((seconds * 100.0).round() as u16).unwrap_or(NonZeroU16::MIN);
        let rate = |amount: f32| (amount * 100.0 / f32::from(duration.get()) * RATE_STEPS).round() as i16;
        Self { start, speed: rate(length), turn: rate(angle), duration }
    }

    /// As [`new`](Self::new), but it refuses what would be clamped.
    pub fn try_new(start: Tick, length: f32, angle: f32, seconds: f32) -> Result<Self, OutOfRange> {
        OutOfRange::check("a stride's duration in seconds", seconds, 0.0, f32::from(u16::MAX) / 100.0)?;
        let stride = Self::new(start, length, angle, seconds);
        let (rounded, most) = (stride.end().seconds_since(start), -f32::from(i16::MIN) / RATE_STEPS);
        OutOfRange::check("a stride's speed in metres a second", length / rounded, -most, most)?;
        OutOfRange::check("a stride's turn in radians a second", angle / rounded, -most, most)?;
        Ok(stride)
    }

    /// The tick at which it sets out.
    pub fn start(&self) -> Tick {
        self.start
    }

    /// The tick at which it stops.
    pub fn end(&self) -> Tick {
        self.start + i64::from(self.duration.get()) * DURATION_STEP
    }

    pub(crate) fn middle(&self) -> Tick {
        self.start + i64::from(self.duration.get()) * DURATION_STEP / 2
    }

    /// The metres that it covers; negative if it goes backwards.
    pub fn length(&self) -> f32 {
        self.length_after(self.start)
    }

    /// The metres that are still to go at `now`.
    pub fn length_after(&self, now: Tick) -> f32 {
        f32::from(self.speed) / RATE_STEPS * self.end().seconds_since(now.clamp(self.start, self.end()))
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::{FRAC_PI_2, PI};

    use super::*;

    #[test]
    fn a_stride_that_would_be_clamped_is_refused() {
        for (length, angle, seconds, word) in [
            (81.0, 0.0, 10.0, "speed"),
            (f32::NAN, 0.0, 1.0, "speed"),
            (1.0, 0.0, 0.0, "speed"),
            (0.0, -9.0, 1.0, "turn"),
            (1.0, 0.0, 656.0, "duration"),
            (0.0, 0.0, -1.0, "duration"),
        ] {
            assert!(Stride::try_new(Tick(0), length, angle, seconds).unwrap_err().to_string().contains(word));
        }
        assert!((Stride::try_new(Tick(0), 80.0, 0.0, 10.0).unwrap().length() - 80.0).abs() < 0.01);
    }

    #[test]
    fn a_quarter_circle_ends_where_geometry_says_and_stays_there() {
        let stride = Stride::new(Tick(100), PI, FRAC_PI_2, 2.5);
        let placement = Placement { stride: Some(stride), ..Placement::default() };
        assert_eq!(placement.evaluate(Tick(0)).position, Vec3::ZERO);
        for now in [stride.end(), stride.end().after(60.0)] {
            let end = placement.evaluate(now);
            assert!(end.position.distance(Vec3::new(2.0, 0.0, 2.0)) < 2e-3, "{end:?}");
            assert!((end.rotation * Vec3::Z).distance(Vec3::X) < 1e-3);
        }
    }
}
