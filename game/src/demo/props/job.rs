//! Work on a thread of its own, which the game asks about but never waits for.

use std::{
    ops::ControlFlow,
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
        mpsc::{self, Receiver, SyncSender, TryRecvError},
    },
    thread,
};

use anyhow::{Result, anyhow};
use ovation_engine::{profiling, zone};

/// How many results may wait to be taken before the worker pauses.
const BACKLOG: usize = 4;
const THREAD_NAME: &str = "recorder";

#[derive(Default)]
struct Status {
    is_cancelled: AtomicBool,
    progress_bits: AtomicU32,
}

/// Dropping it cancels the work.
pub struct Job<T> {
    results: Receiver<Result<Delivery<T>>>,
    status: Arc<Status>,
}

pub enum Delivery<T> {
    /// Something to be going on with.
    Partial(T),
    Final(T),
}

impl<T> Delivery<T> {
    pub fn into_inner(self) -> T {
        let (Self::Partial(inner) | Self::Final(inner)) = self;
        inner
    }
}

/// The worker's end of a [`Job`].
pub struct Reporter<T> {
    results: SyncSender<Result<Delivery<T>>>,
    status: Arc<Status>,
}

impl<T: Send + 'static> Job<T> {
    pub fn spawn(work: impl FnOnce(&Reporter<T>) -> Result<T> + Send + 'static) -> Self {
        let (sender, results) = mpsc::sync_channel(BACKLOG);
        let reporter = Reporter { results: sender.clone(), status: Arc::default() };
        let status = Arc::clone(&reporter.status);
        let started = thread::Builder::new().name(THREAD_NAME.to_owned()).spawn(move || {
            profiling::name_thread(THREAD_NAME);
            zone!("job");
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(&reporter))).unwrap_or_else(|panic| {
                let message =
                    panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                Err(anyhow!("the recorder crashed: {}", message.unwrap_or("it gave no reason")))
            });
            _ = reporter.results.send(outcome.map(Delivery::Final));
        });
        if let Err(error) = started {
            _ = sender.send(Err(anyhow!("the recorder could not start: {error}")));
        }
        Self { results, status }
    }

    /// From 0 to 1.
    pub fn progress(&self) -> f32 {
        f32::from_bits(self.status.progress_bits.load(Relaxed))
    }

    /// The newest result, if there is one yet. Older partial ones are skipped.
    pub fn poll(&self) -> Option<Result<Delivery<T>>> {
        let mut newest = None;
        loop {
            match self.results.try_recv() {
                Ok(partial @ Ok(Delivery::Partial(_))) => newest = Some(partial),
                Ok(last) => return Some(last),
                Err(TryRecvError::Empty) => return newest,
                Err(TryRecvError::Disconnected) => return Some(Err(crashed())),
            }
        }
    }

    /// Blocks until the work is over.
    pub fn wait(&self) -> Result<Delivery<T>> {
        self.results.iter().find(|result| !matches!(result, Ok(Delivery::Partial(_)))).unwrap_or_else(|| Err(crashed()))
    }
}

fn crashed() -> anyhow::Error {
    anyhow!("the recorder stopped without a result")
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.status.is_cancelled.store(true, Relaxed);
    }
}

impl<T> Reporter<T> {
    /// Says how far the work has got, and learns whether to go on.
    pub fn report(&self, progress: f32) -> ControlFlow<()> {
        self.status.progress_bits.store(progress.to_bits(), Relaxed);
        if self.status.is_cancelled.load(Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn deliver(&self, partial: T) {
        _ = self.results.send(Ok(Delivery::Partial(partial)));
    }
}
