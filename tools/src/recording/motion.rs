//! Whether a recording moves, and whether it comes back to where it began.

use glam::Vec3;
use ovation_engine::{Bounds, PosedVertex, Repeat};

use super::{Frames, Recording, with_samples};

/// A change of less than this share of the mesh's reach is an exporter's rounding.
const ROUNDING: f32 = 2e-6;
/// A clip ends as it starts if the two are closer than this share of the furthest that it goes.
const CLOSED: f32 = 0.01;
const SAMPLED_FRAMES: u32 = 16;

impl Recording {
    /// Whether every frame is the same as the first, but for rounding.
    pub fn is_motionless(&self) -> bool {
        fn repeats<T: PartialEq>(samples: &[T], period: usize) -> bool {
            samples.iter().zip(samples.iter().skip(period)).all(|(before, after)| before == after)
        }
        let keeps_its_shape = || {
            let first = self.frame(0);
            let Bounds { min, max } = Bounds::around(first.iter().map(|vertex| vertex.position));
            let rounding = ROUNDING * min.abs().max(max.abs()).length();
            (1..self.frame_count()).all(|frame| furthest_apart(&first, &self.frame(frame)) <= rounding)
        };
        (with_samples!(&self.frames, samples => repeats(samples, self.columns()))
            || self.validate().is_ok() && keeps_its_shape())
            && repeats(&self.colors, self.columns())
            && self.channels.iter().all(|channel| repeats(&channel.values, self.columns()))
    }

    /// Has each clip loop if it ends as it starts, and otherwise play once and hold.
    ///
    /// # Panics
    /// If a clip has frames that the recording lacks.
    pub fn loop_only_if_closed(&mut self) {
        for index in 0..self.clips.len() {
            let (start, count) = (self.clips[index].first_frame, self.clips[index].frame_count);
            let first = self.frame(start as usize);
            let travel = |frame: u32| furthest_apart(&first, &self.frame((start + frame) as usize));
            let furthest =
                (0..count).step_by(count.div_ceil(SAMPLED_FRAMES) as usize | 1).map(travel).fold(0.0, f32::max);
            let is_closed = furthest > 0.0 && travel(count - 1) <= CLOSED * furthest;
            self.clips[index].repeat = if is_closed { Repeat::Loop } else { Repeat::Clamp };
        }
    }
}

fn furthest_apart(first: &[PosedVertex], second: &[PosedVertex]) -> f32 {
    first.iter().zip(second).map(|(a, b)| Vec3::distance(a.position, b.position)).fold(0.0, f32::max)
}
