//! The window's sound. The device is opened on a thread of its own, so that no frame waits for it.

use std::{
    sync::mpsc::{self, Receiver, Sender, SyncSender},
    thread,
};

use ovation_engine::Tick;

#[cfg(any(feature = "alsa", not(target_os = "linux")))]
use super::device::open;
use super::soundscape::Soundscape;
use crate::output::complain;

/// A device that falls further behind than so many frames misses some.
const MOST_WAITING: usize = 256;

/// It plays until it is dropped. With no device it says so once, and then does nothing.
pub struct Speaker {
    updates: SyncSender<(Soundscape, Tick, f32)>,
    _keeps_playing: Sender<()>,
}

impl Speaker {
    pub fn start() -> Self {
        let ((updates, received), (keeps_playing, ended)): (_, (_, Receiver<()>)) =
            (mpsc::sync_channel(MOST_WAITING), mpsc::channel());
        let play = move || match open(received) {
            Ok(_stream) => _ = ended.recv(),
            Err(error) => complain(format_args!("warning: playing without sound: {error:#}")),
        };
        if let Err(error) = thread::Builder::new().name("speaker".to_owned()).spawn(play) {
            complain(format_args!("warning: playing without sound: {error}"));
        }
        Self { updates, _keeps_playing: keeps_playing }
    }

    /// `rate` is the game seconds that pass in a real one.
    pub fn play(&self, soundscape: Soundscape, now: Tick, rate: f32) {
        _ = self.updates.try_send((soundscape, now, rate));
    }
}

#[cfg(not(any(feature = "alsa", not(target_os = "linux"))))]
fn open(_: Receiver<(Soundscape, Tick, f32)>) -> anyhow::Result<std::convert::Infallible> {
    anyhow::bail!("this build has no ALSA; use `./dev run`, or build with `--features alsa`")
}
