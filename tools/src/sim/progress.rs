//! What a simulation tells its observer.

use std::{borrow::Cow, fmt, ops::ControlFlow, panic::RefUnwindSafe};

use ovation_engine::{Clip, Repeat};

use crate::{
    error::{Error, Result},
    recording::Recording,
};

type MakePreview<'a> = &'a (dyn Fn() -> Option<Recording> + Sync + RefUnwindSafe);

/// How far a simulation has got.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The share of the time limit that has been simulated. It may come to rest sooner.
    pub fraction: f32,
    /// The frames so far, if they are final and so can be played already.
    pub recording: Option<&'a Recording>,
    /// How long a [`preview`](Self::preview) would be.
    pub seconds: f32,
    make_preview: Option<MakePreview<'a>>,
}

/// Is told of progress after every step, and may cancel.
pub type Observer<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

impl<'a> Progress<'a> {
    /// For a simulation of your own: `fraction` of the way through, with any frames so far as one clip.
    pub fn new(fraction: f32, recording: Option<&'a Recording>) -> Self {
        let seconds = recording.and_then(|recording| recording.clips.first()).map_or(0.0, |clip| clip.duration);
        Self { fraction, recording, seconds, make_preview: None }
    }

    pub(crate) fn with_preview(self, seconds: f32, make: MakePreview<'a>) -> Self {
        Self { seconds, make_preview: Some(make), ..self }
    }

    /// The frames so far, which may be costly to put together and need not be final. A loop's first quarter is blended
    /// with its end once that is known, and cloth that stretches too far is simulated again.
    pub fn preview(&self) -> Option<Cow<'a, Recording>> {
        self.recording.map(Cow::Borrowed).or_else(|| self.make_preview?().map(Cow::Owned))
    }

    /// Tells `observer`, and gives [`Error::Cancelled`] if it says to stop.
    pub fn report_to(self, observer: Observer) -> Result<()> {
        observer(self).continue_value().ok_or(Error::Cancelled)
    }
}

impl fmt::Debug for Progress<'_> {
    fn fmt(&self, output: &mut fmt::Formatter) -> fmt::Result {
        let Self { fraction, recording, seconds, .. } = self;
        output
            .debug_struct("Progress")
            .field("fraction", fraction)
            .field("recording", recording)
            .field("seconds", seconds)
            .finish_non_exhaustive()
    }
}

/// The clip of a preview of `frames` frames, which holds its last until there are more.
pub(crate) fn preview_clip(name: &str, frames: usize, seconds: f32) -> Clip {
    let mut clip = Clip::new(name, 0..frames as u32, seconds);
    clip.repeat = Repeat::Clamp;
    clip
}
