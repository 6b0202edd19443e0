//! The window's sound. The device is opened on a thread of its own, so that no frame waits for it.

use std::{
    sync::mpsc::{self, Receiver, Sender, SyncSender},
    thread,
    time::Duration,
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

/// Opens the device and plays silence. Returns whether that was taken within a few seconds.
pub fn try_speaker() -> anyhow::Result<bool> {
    let (updates, received) = mpsc::sync_channel(1);
    let _stream = open(received)?;
    // There is room for a second only once the device has taken the first.
    let tries = (0..300).map(|_| {
        thread::sleep(Duration::from_millis(10));
        updates.try_send((Soundscape::default(), Tick(0), 1.0))
    });
    Ok(tries.flatten().nth(1).is_some())
}

#[cfg(not(any(feature = "alsa", not(target_os = "linux"))))]
fn open(_: Receiver<(Soundscape, Tick, f32)>) -> anyhow::Result<std::convert::Infallible> {
    anyhow::bail!("this build has no ALSA; use `./dev run`, or build with `--features alsa`")
}
