//! Frames at a fixed step with no window, the same on every run.

use std::{path::Path, time::Instant};

use anyhow::Result;
use ovation_engine::{Camera, DeviceGuard, Gpu, Offscreen, TICKS_PER_SECOND};

use super::{App, args::ViewArgs, frame_runner::FrameRunner};

const TICKS_PER_FRAME: i64 = TICKS_PER_SECOND / 30;

pub fn run(app: &mut dyn App, args: &ViewArgs, screenshot: Option<&Path>) -> Result<()> {
    let gpu = Gpu::headless()?;
    DeviceGuard::new(&gpu.device).run(|| draw_frames(&gpu, app, args, screenshot))?
}

fn draw_frames(gpu: &Gpu, app: &mut dyn App, args: &ViewArgs, screenshot: Option<&Path>) -> Result<()> {
    let picture = Offscreen::new(&gpu.device, &gpu.queue, args.picture.size());
    let mut runner = FrameRunner::new(gpu, Offscreen::FORMAT, args);
    let [eye, target] = app.frame(args.picture.viewpoint());
    for frame in 0..args.frames.unwrap_or(1) {
        let now = args.start() + i64::from(frame) * TICKS_PER_FRAME;
        app.finish_background_work(now)?;
        let started = Instant::now();
        runner.draw(app, Camera::looking(eye, target), now, picture.view())?;
        runner.wait()?;
        runner.end_frame(app, started, Some(&picture))?;
    }
    runner.finish(screenshot.map(|path| (path, &picture)))
}
