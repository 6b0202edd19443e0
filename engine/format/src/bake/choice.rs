//! Choosing the clip that an instance starts with.

use std::fmt;

use super::Bake;
use crate::{
    clock::Tick,
    playback::{Playback, Track},
};

/// A way to name a clip.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClipChoice<'a> {
    /// The bake's [default](Bake::default_clip).
    #[default]
    Default,
    /// The first with this name.
    Name(&'a str),
    /// By its place in the list.
    Index(usize),
}

/// A choice that named no clip, and what plays instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no clip {wanted}; playing the default, {fallback} {fallback_name:?}")]
#[non_exhaustive]
pub struct MissingClip {
    /// The index of the bake's default clip.
    pub fallback: usize,
    wanted: String,
    fallback_name: String,
}

impl fmt::Display for ClipChoice<'_> {
    fn fmt(&self, output: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Default => write!(output, "default"),
            Self::Name(name) => write!(output, "{name:?}"),
            Self::Index(index) => write!(output, "{index}"),
        }
    }
}

impl Bake {
    /// The index of the clip that `choice` names.
    pub fn find_clip(&self, choice: ClipChoice) -> Result<usize, MissingClip> {
        let (clips, fallback) = (self.clips(), self.default_clip());
        let found = match choice {
            ClipChoice::Default => Some(fallback),
            ClipChoice::Name(name) => clips.iter().position(|clip| clip.name == name),
            ClipChoice::Index(index) => (index < clips.len()).then_some(index),
        };
        found.ok_or_else(|| MissingClip {
            fallback,
            wanted: choice.to_string(),
            fallback_name: clips[fallback].name.clone(),
        })
    }

    /// Plays a clip from `now`, as it is meant to be played. If there is no such clip, the default
    /// one plays, and the second value says so.
    pub fn start(&self, choice: ClipChoice, now: Tick) -> (Playback, Option<MissingClip>) {
        let found = self.find_clip(choice);
        let clip = *found.as_ref().unwrap_or_else(|missing| &missing.fallback);
        (Playback::new(Track::new(self.clips(), clip, self.clips()[clip].repeat, now)), found.err())
    }
}
