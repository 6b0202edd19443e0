//! Frames at a fixed step with no window, the same on every run.

use std::{path::Path, time::Instant};

use anyhow::Result;
use ovation_engine::{Camera, Gpu, Offscreen, TICKS_PER_SECOND};

use super::{Show, args::ViewArgs, device_guard::Watch, frame_runner::Projector};

const TICKS_PER_FRAME: i64 = TICKS_PER_SECOND / 30;

pub fn run(show: &mut dyn Show, args: &ViewArgs, screenshot: Option<&Path>) -> Result<()> {
    let gpu = Gpu::headless()?;
    Watch::new(&gpu.device).guard(|| draw_frames(&gpu, show, args, screenshot))
}

fn draw_frames(gpu: &Gpu, show: &mut dyn Show, args: &ViewArgs, screenshot: Option<&Path>) -> Result<()> {
    let picture = Offscreen::new(&gpu.device, &gpu.queue, args.picture.size());
    let mut projector = Projector::new(gpu, Offscreen::FORMAT, args);
    let [eye, target] = show.frame(args.picture.viewpoint());
    for frame in 0..args.frames.unwrap_or(1) {
        let now = args.start() + i64::from(frame) * TICKS_PER_FRAME;
        show.finish_background_work(now)?;
        let started = Instant::now();
        projector.draw(show, Camera::looking(eye, target), now, picture.view())?;
        projector.wait()?;
        projector.end_frame(show, started, Some(&picture))?;
    }
    projector.finish(screenshot.map(|path| (path, &picture)))
}
