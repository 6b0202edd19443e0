//! Records while a game runs: on a thread of its own, which the game asks about but never waits for.

mod mailbox;
mod worker;

use std::sync::Arc;

use ovation_engine::Bake;

use self::mailbox::Mailbox;
use crate::{
    encode::EncodeOptions,
    error::{Error, Result},
    recipe::Recipe,
    sim::{Observer, Progress, Take},
};

/// What a [`LiveRecorder`] has to say. Every kind but `Grew` is its last.
#[derive(Debug)]
#[non_exhaustive]
pub enum RecorderEvent {
    /// All that there is so far, which holds its last frame. [`Stage::replace_asset`](ovation_engine::Stage::replace_asset)
    /// puts it on show. It has the clip's events so far too, such as a shatter's impact.
    Grew(Bake),
    /// The whole bake: the same bytes as the recipe gives when it is not recorded live.
    #[non_exhaustive]
    Finished {
        /// The bake.
        bake: Bake,
        /// What was repaired on the way, or may not be as intended.
        warnings: Vec<String>,
    },
    /// The simulation or the encoder failed, or panicked.
    Failed(Error),
    /// [`LiveRecorder::cancel`] was called.
    Cancelled,
}

/// A recording that is under way. Dropping it cancels it.
#[derive(Debug)]
pub struct LiveRecorder {
    mailbox: Arc<Mailbox>,
    is_over: bool,
}

impl LiveRecorder {
    /// The length of the first bake that is delivered. Each later one is twice as long as the last, so all of them together
    /// cost about as much to encode as the finished bake.
    pub const FIRST_SECONDS: f32 = 0.1;

    /// Starts `recipe`, whose bake is delivered as it grows. Confetti is worked out all at once, and so comes whole.
    pub fn start(recipe: Recipe) -> Self {
        Self::start_with(recipe.encode.options(), move |observer| recipe.record(observer))
    }

    /// Starts `recipe`, and delivers only the finished bake. That suits a loop, whose start changes when its end is known.
    pub fn start_whole(recipe: Recipe) -> Self {
        Self::start_with(recipe.encode.options(), move |observer| {
            recipe.record(&mut |progress| observer(Progress::new(progress.fraction, None)))
        })
    }

    /// Starts a simulation of your own, which should [report](Progress::report_to) to the observer after each step.
    pub fn start_with(
        options: EncodeOptions,
        simulate: impl FnOnce(Observer) -> Result<Take> + Send + 'static,
    ) -> Self {
        let mailbox = Arc::<Mailbox>::default();
        worker::spawn(&mailbox, options, simulate);
        Self { mailbox, is_over: false }
    }

    /// What has happened since the last call, if anything. A bake that was overtaken by a longer one is skipped.
    pub fn poll(&mut self) -> Option<RecorderEvent> {
        let event = (!self.is_over).then(|| self.mailbox.take())??;
        self.is_over = !matches!(event, RecorderEvent::Grew(_));
        Some(event)
    }

    /// Blocks until the last event, and gives that. `None` if it has been given already.
    pub fn wait(&mut self) -> Option<RecorderEvent> {
        (!std::mem::replace(&mut self.is_over, true)).then(|| self.mailbox.wait_for_last())
    }

    /// Stops the simulation after its current step. The next event is `Cancelled`, unless the last has been given already.
    pub fn cancel(&mut self) {
        self.mailbox.cancel();
    }

    /// How far it has got, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.mailbox.progress()
    }

    /// Whether its last event has been given.
    pub fn is_over(&self) -> bool {
        self.is_over
    }
}

impl Drop for LiveRecorder {
    fn drop(&mut self) {
        self.cancel();
    }
}
