//! Records while a game runs: on a thread of its own, which the game asks about but never waits for.

mod deliveries;
mod mailbox;
mod worker;

use std::{sync::Arc, time::Instant};

use ovation_engine::Bake;

use self::{deliveries::Deliveries, mailbox::Mailbox};
use crate::{
    encode::EncodeOptions,
    error::{Error, Result},
    recipe::Recipe,
    sim::{Checkpoints, Observer, Progress, Take},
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
    horizon: f32,
    /// When the last part came, and the seconds that it took.
    delivered: (Instant, f32),
}

/// Playback slows once it has less than this in hand: so many seconds, and so many times the wait for the last part.
const LEAST_LEAD: f32 = 0.2;
const LEAD_OVER_WAIT: f32 = 1.5;

impl LiveRecorder {
    /// The length of the first bake that is delivered. Each later one is twice as long as the last. Any of them comes sooner if
    /// the simulation is slow.
    pub const FIRST_SECONDS: f32 = deliveries::FIRST_SECONDS;

    /// Starts `recipe`, whose bake is delivered as it grows. Confetti is worked out all at once, and so comes whole.
    pub fn start(recipe: Recipe) -> Self {
        Self::start_with(recipe.encode.options(), move |observer| recipe.record(observer))
    }

    /// Starts `recipe`, whose first `seconds` are on show already, as when it has been given one more blow at that time. Nothing
    /// shorter is delivered, and a bonded shatter starts from the latest of `checkpoints` that it can.
    pub fn resume(recipe: Recipe, checkpoints: &Checkpoints, seconds: f32) -> Self {
        let checkpoints = checkpoints.clone();
        Self::spawn(recipe.encode.options(), seconds, move |observer| recipe.record_from(&checkpoints, observer))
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
        Self::spawn(options, 0.0, simulate)
    }

    fn spawn(
        options: EncodeOptions,
        shown: f32,
        simulate: impl FnOnce(Observer) -> Result<Take> + Send + 'static,
    ) -> Self {
        let mailbox = Arc::<Mailbox>::default();
        worker::spawn(&mailbox, options, Deliveries::after(shown, Instant::now()), simulate);
        Self { mailbox, is_over: false, horizon: shown, delivered: (Instant::now(), 0.0) }
    }

    /// What has happened since the last call, if anything. A bake that was overtaken by a longer one is skipped.
    pub fn poll(&mut self) -> Option<RecorderEvent> {
        let event = (!self.is_over).then(|| self.mailbox.take())??;
        self.is_over = !matches!(event, RecorderEvent::Grew(_));
        if let RecorderEvent::Grew(bake) = &event {
            self.horizon = bake.clips()[0].duration;
            self.delivered = (Instant::now(), self.delivered.0.elapsed().as_secs_f32());
        }
        Some(event)
    }

    /// The seconds that may be played: as far as has been delivered, or else as far as was on show when it was resumed.
    pub fn horizon(&self) -> f32 {
        if self.is_over { f32::INFINITY } else { self.horizon }
    }

    /// The share of its usual speed at which to play, `seconds` in, so as to slow smoothly rather than run out of frames.
    pub fn pace(&self, seconds: f32) -> f32 {
        ((self.horizon() - seconds) / LEAST_LEAD.max(LEAD_OVER_WAIT * self.delivered.1)).clamp(0.0, 1.0)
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
