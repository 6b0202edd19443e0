//! What the game and the recorder's thread share. It holds only the newest event, so neither ever waits for the other.

use std::{
    ops::ControlFlow,
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
};

use super::RecorderEvent;

#[derive(Debug, Default)]
pub struct Mailbox {
    state: Mutex<State>,
    delivered: Condvar,
}

#[derive(Debug, Default)]
struct State {
    event: Option<RecorderEvent>,
    progress: f32,
    is_cancelled: bool,
}

impl Mailbox {
    /// Says how far the work has got, and learns whether to go on.
    pub fn report(&self, progress: f32) -> ControlFlow<()> {
        let mut state = self.lock();
        state.progress = progress;
        if state.is_cancelled { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    pub fn deliver(&self, event: RecorderEvent) {
        let mut state = self.lock();
        let overtaken = if state.is_cancelled { Some(event) } else { state.event.replace(event) };
        // A large bake is freed only once the game can come in again.
        drop((state, overtaken));
        self.delivered.notify_all();
    }

    pub fn cancel(&self) {
        let mut state = self.lock();
        state.is_cancelled = true;
        state.event = Some(RecorderEvent::Cancelled);
    }

    pub fn progress(&self) -> f32 {
        self.lock().progress
    }

    pub fn take(&self) -> Option<RecorderEvent> {
        self.lock().event.take()
    }

    pub fn wait_for_last(&self) -> RecorderEvent {
        let goes_on = |state: &mut State| matches!(state.event, None | Some(RecorderEvent::Grew(_)));
        let mut state = self.delivered.wait_while(self.lock(), goes_on).unwrap_or_else(PoisonError::into_inner);
        state.event.take().expect("waited for just now")
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
