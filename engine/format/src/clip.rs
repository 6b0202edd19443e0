//! Named ranges of a bake's timeline.

use std::ops::Range;

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::{
    bounds::Bounds,
    invalid::{InvalidData, require},
    located_event::LocatedEvent,
};

/// A stepped frame shows this share of an interval early, so that rounding cannot hold it back.
const STEP_SLACK: f32 = 0.01;

/// A named run of evenly spaced frames.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Clip {
    /// The name; may be empty, and need not be unique.
    pub name: String,
    /// Where it starts on the bake's timeline.
    pub first_frame: u32,
    /// How many frames it has; at least one.
    pub frame_count: u32,
    /// Its length in seconds.
    pub duration: f32,
    /// Whether it ends by blending its last frame into its first. Otherwise it ends on its last.
    pub wraps: bool,
    /// How it is meant to be played.
    pub repeat: Repeat,
    /// The frames that are jumped to rather than blended into, in order and counted from the clip's first.
    pub cuts: Vec<u32>,
    /// The travel that was taken out of it, in units a second. Move an instance by this, and its feet do not slide.
    pub root_velocity: Vec3,
    /// The box around every frame.
    pub bounds: Bounds,
    /// Named moments, in order.
    pub events: Vec<ClipEvent>,
    /// Moments that have a place and an energy, in order. There can be thousands, so listeners are not told of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub located_events: Vec<LocatedEvent>,
}

/// What happens at a clip's end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Repeat {
    /// It starts again.
    #[default]
    Loop,
    /// It turns round, at either end.
    PingPong,
    /// It holds the last pose.
    Clamp,
    /// It stops, and goes back to its first frame.
    Once,
}

impl Repeat {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::Loop, Self::PingPong, Self::Clamp, Self::Once];

    /// The name that files and the command line use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Loop => "loop",
            Self::PingPong => "ping-pong",
            Self::Clamp => "clamp",
            Self::Once => "once",
        }
    }

    /// The passes after which it is back where it began; `None` if it stops.
    pub fn period(self) -> Option<i128> {
        match self {
            Self::Loop => Some(1),
            Self::PingPong => Some(2),
            Self::Clamp | Self::Once => None,
        }
    }
}

/// A named moment in a clip.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClipEvent {
    /// What happens.
    pub name: String,
    /// Seconds from the clip's start.
    pub time: f32,
}

impl ClipEvent {
    /// `name`, at `time` seconds from the clip's start.
    pub fn new(name: &str, time: f32) -> Self {
        Self { name: name.to_owned(), time }
    }
}

/// A moment between two frames of the timeline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FramePair {
    /// The frame before.
    pub from: u32,
    /// The frame after.
    pub to: u32,
    /// How far from one to the other, 0 to 1.
    pub blend: f32,
}

impl FramePair {
    /// Exactly on `frame`.
    pub fn on(frame: u32) -> Self {
        Self { from: frame, to: frame, blend: 0.0 }
    }

    /// On the last frame that has been reached.
    pub fn stepped(self) -> Self {
        Self::on(if self.blend < 1.0 - STEP_SLACK { self.from } else { self.to })
    }
}

impl Clip {
    /// A clip that ends on its last frame, with no events and its bounds still to be measured.
    pub fn new(name: &str, frames: Range<u32>, duration: f32) -> Self {
        Self {
            name: name.to_owned(),
            first_frame: frames.start,
            frame_count: frames.len() as u32,
            duration,
            wraps: false,
            repeat: Repeat::Loop,
            cuts: Vec::new(),
            root_velocity: Vec3::ZERO,
            bounds: Bounds::default(),
            events: Vec::new(),
            located_events: Vec::new(),
        }
    }

    /// The frames to show at `phase` (0 to 1), never outside the clip. Twin of `frames_at` in `playback.wgsl`.
    pub fn frames_at(&self, phase: f32) -> FramePair {
        let intervals = self.intervals();
        let position = phase.clamp(0.0, 1.0) * intervals as f32;
        let index = (position as u32).min(intervals.saturating_sub(1));
        let next = (index + 1) % self.frame_count;
        let frames =
            FramePair { from: self.first_frame + index, to: self.first_frame + next, blend: position - index as f32 };
        if self.cuts.binary_search(&next).is_ok() { frames.stepped() } else { frames }
    }

    /// The seconds from the clip's start to `frame`, which counts along the bake's timeline.
    pub fn time_of(&self, frame: u32) -> f32 {
        self.duration * (frame - self.first_frame) as f32 / self.intervals().max(1) as f32
    }

    /// The located events from `seconds.start` up to but not at `seconds.end`.
    pub fn located_events_in(&self, seconds: Range<f32>) -> &[LocatedEvent] {
        let [first, end] =
            [seconds.start, seconds.end].map(|time| self.located_events.partition_point(|event| event.time < time));
        &self.located_events[first..end.max(first)]
    }

    /// How many steps from frame to frame fill the duration.
    pub fn intervals(&self) -> u32 {
        self.frame_count - u32::from(!self.wraps)
    }

    /// Checks that it makes sense on a timeline of `frames` frames.
    pub fn validate(&self, frames: usize) -> Result<(), InvalidData> {
        let Self { name, first_frame, frame_count, duration, cuts, bounds, events, located_events, .. } = self;
        let end = *first_frame as usize + *frame_count as usize;
        require!(*frame_count > 0 && end <= frames, "clip {name:?} is not within the {frames} frames that there are");
        require!(duration.is_finite() && *duration >= 0.0, "clip {name:?} lasts {duration} s");
        require!(
            (bounds.size() + self.root_velocity).is_finite(),
            "the bounds or velocity of clip {name:?} are not finite"
        );
        require!(
            cuts.is_sorted() && cuts.iter().all(|cut| cut < frame_count),
            "the cuts of clip {name:?} are out of order, or beyond its end"
        );
        require!(
            events.is_sorted_by_key(|event| event.time)
                && events.iter().all(|event| (0.0..=*duration).contains(&event.time)),
            "the events of clip {name:?} are out of order, or beyond its ends"
        );
        require!(
            located_events.is_sorted_by_key(|event| event.time)
                && located_events.iter().all(|event| (0.0..=*duration).contains(&event.time)),
            "the located events of clip {name:?} are out of order, or beyond its ends"
        );
        require!(
            located_events.iter().all(|event| event.position.is_finite() && (0.0..=f32::MAX).contains(&event.energy)),
            "a located event of clip {name:?} has a place or an energy that is out of range"
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_never_leaves_its_clip() {
        for (count, wraps) in [(1, false), (1, true), (2, false), (2, true), (7, false), (7, true)] {
            let clip = Clip { wraps, ..Clip::new("", 10..10 + count, 1.0) };
            for step in -5..=105 {
                let FramePair { from, to, blend } = clip.frames_at(step as f32 / 100.0);
                assert!([from, to].iter().all(|frame| (10..10 + count).contains(frame)));
                assert!((0.0..=1.0).contains(&blend));
            }
        }
    }

    #[test]
    fn each_located_event_falls_in_one_of_two_spans_that_meet() {
        let events = [0.0, 0.5, 0.5, 0.9].map(|time| LocatedEvent::new("landing", time, Vec3::ZERO, 1.0));
        let clip = Clip { located_events: events.to_vec(), ..Clip::new("", 0..2, 1.0) };
        let counts = [(0.0, 0.5), (0.5, 2.0), (0.7, 0.2)].map(|(start, end)| clip.located_events_in(start..end).len());
        assert_eq!(counts, [1, 3, 0]);
        assert!(clip.validate(2).is_ok() && Clip { duration: 0.6, ..clip }.validate(2).is_err());
    }

    #[test]
    fn a_cut_is_never_blended_across() {
        let clip = Clip { wraps: true, cuts: vec![0, 2], ..Clip::new("", 4..8, 1.0) };
        assert_eq!(clip.frames_at(0.125), FramePair { from: 4, to: 5, blend: 0.5 });
        assert_eq!([0.45, 0.4999, 0.95].map(|phase| clip.frames_at(phase)), [5, 6, 7].map(FramePair::on));
    }

    #[test]
    fn only_a_wrapping_clip_blends_last_into_first() {
        let open = Clip::new("", 4..8, 1.0);
        assert_eq!(open.frames_at(1.0), FramePair { from: 6, to: 7, blend: 1.0 });
        let wrapping = Clip { wraps: true, ..open };
        assert_eq!(wrapping.frames_at(0.875), FramePair { from: 7, to: 4, blend: 0.5 });
    }
}
