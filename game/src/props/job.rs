//! Work on a thread of its own, which the game asks about but never waits for.

use std::{
    ops::ControlFlow,
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
        mpsc::{self, Receiver, SyncSender, TryRecvError},
    },
    thread,
};

use anyhow::{Result, anyhow};

/// How many results may wait to be taken before the worker pauses.
const BACKLOG: usize = 4;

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

/// The worker's end of a [`Job`].
pub struct Reporter<T> {
    results: SyncSender<Result<Delivery<T>>>,
    status: Arc<Status>,
}

impl<T: Send + 'static> Job<T> {
    pub fn spawn(work: impl FnOnce(&Reporter<T>) -> Result<T> + Send + 'static) -> Self {
        let (sender, results) = mpsc::sync_channel(BACKLOG);
        let reporter = Reporter { results: sender, status: Arc::default() };
        let status = Arc::clone(&reporter.status);
        thread::spawn(move || _ = reporter.results.send(work(&reporter).map(Delivery::Final)));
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
    anyhow!("the recorder crashed")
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
