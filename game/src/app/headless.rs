//! Frames at a fixed step with no window, the same on every run.

use std::{path::Path, time::Instant};

use anyhow::{Context, Result};
use ovation_engine::{Camera, DeviceGuard, Gpu, Offscreen, Shot, TICKS_PER_SECOND};

use super::{App, args::ViewArgs, frame_runner::FrameRunner};
use crate::sound::SoundRecording;

const TICKS_PER_FRAME: i64 = TICKS_PER_SECOND / 30;

pub fn run(app: &mut dyn App, args: &ViewArgs, screenshot: Option<&Path>) -> Result<()> {
    let gpu = Gpu::headless()?;
    DeviceGuard::new(&gpu.device).run(|| draw_frames(&gpu, app, args, screenshot))?
}

fn draw_frames(gpu: &Gpu, app: &mut dyn App, args: &ViewArgs, screenshot: Option<&Path>) -> Result<()> {
    let picture = Offscreen::new(&gpu.device, &gpu.queue, args.picture.size());
    let mut runner = FrameRunner::new(gpu, Offscreen::FORMAT, args);
    let frames = args.frames.unwrap_or(1);
    let sound = args.sound.as_deref().map(|path| SoundRecording::new(path, i64::from(frames) * TICKS_PER_FRAME));
    let mut sound = sound.transpose()?;
    for frame in 0..frames {
        let now = args.start() + i64::from(frame) * TICKS_PER_FRAME;
        let [eye, target] = app.advance_tour(now).unwrap_or_else(|| app.frame(args.picture.viewpoint()));
        app.finish_background_work(now)?;
        let started = Instant::now();
        let camera = Camera::looking(eye, target);
        runner.draw(app, camera, now, picture.view())?;
        runner.wait()?;
        runner.end_frame(app, started, Some(&picture))?;
        if let Some(sound) = &mut sound {
            let soundscape = app
                .listen(&Shot::new(camera, now), now + TICKS_PER_FRAME)
                .context("--sound: only the city has sound")?;
            sound.add(soundscape, now, TICKS_PER_FRAME);
        }
    }
    sound.zip(args.sound.as_deref()).map_or(Ok(()), |(sound, path)| sound.save(path))?;
    runner.finish(screenshot.map(|path| (path, &picture)))
}
