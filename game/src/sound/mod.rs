//! Sound, all of it synthesised. An app says what there is to hear, and one mixer plays that to a device or into a file.

mod bank;
#[cfg(any(feature = "alsa", not(target_os = "linux")))]
mod device;
mod filter;
mod mixer;
mod recording;
mod soundscape;
mod speaker;
mod synthesis;
mod voices;

pub use self::{
    recording::SoundRecording,
    soundscape::{Effect, Sound, Soundscape, Wash, pan},
    speaker::{Speaker, try_speaker},
};
