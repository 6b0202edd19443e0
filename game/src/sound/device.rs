//! Plays the mix on the system's own output, through cpal.

use std::sync::mpsc::Receiver;

use anyhow::{Context, Result, bail};
use cpal::{
    FromSample, SampleFormat, SizedSample, Stream,
    traits::{DeviceTrait, HostTrait, StreamTrait},
};
use ovation_engine::Tick;

use super::{mixer::Mixer, soundscape::Soundscape};
use crate::output::complain;

/// It plays until it is dropped. Each of `updates` has the arguments of [`Mixer::update`].
pub fn open(updates: Receiver<(Soundscape, Tick, f32)>) -> Result<Stream> {
    // ALSA would otherwise print eight lines of its own about a missing card.
    #[cfg(target_os = "linux")]
    let _alsa_messages = alsa::Output::local_error_handler();
    let device = cpal::default_host().default_output_device().context("there is no output device")?;
    let config = device.default_output_config().context("there is no output device")?;
    let stream = match config.sample_format() {
        SampleFormat::F32 => build::<f32>(&device, config.config(), updates),
        SampleFormat::I16 => build::<i16>(&device, config.config(), updates),
        SampleFormat::I32 => build::<i32>(&device, config.config(), updates),
        SampleFormat::U16 => build::<u16>(&device, config.config(), updates),
        other => bail!("the output device wants samples as {other}"),
    }?;
    stream.play()?;
    Ok(stream)
}

fn build<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: cpal::StreamConfig,
    updates: Receiver<(Soundscape, Tick, f32)>,
) -> Result<Stream> {
    let (mut mixer, channels) = (Mixer::new(config.sample_rate), usize::from(config.channels));
    let fill = move |samples: &mut [T], _: &cpal::OutputCallbackInfo| {
        updates.try_iter().for_each(|(soundscape, now, rate)| mixer.update(soundscape, now, rate));
        for frame in samples.chunks_mut(channels) {
            let [left, right] = mixer.next_sample().to_array();
            let levels = if channels == 1 { [left.midpoint(right), 0.0] } else { [left, right] };
            let levels = levels.into_iter().chain(std::iter::repeat(0.0));
            frame.iter_mut().zip(levels).for_each(|(sample, level)| *sample = T::from_sample(level));
        }
    };
    let mut has_complained = false;
    let on_error = move |error: cpal::Error| {
        if error.kind() != cpal::ErrorKind::Xrun && !std::mem::replace(&mut has_complained, true) {
            complain(format_args!("warning: the sound device has a fault: {error}"));
        }
    };
    Ok(device.build_output_stream(config, fill, on_error, None)?)
}
