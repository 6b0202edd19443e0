//! What a frame takes with or without a window: update, render, measure, and save what was asked for.

use std::{collections::VecDeque, io::Cursor, path::Path, time::Instant};

use anyhow::{Context, Result};
use glam::Vec3;
use image::RgbaImage;
use ovation_engine::{Camera, DrawOverlay, Gpu, Offscreen, Quality, Renderer, Shot, Tick, profiling};
use serde_json::json;

use super::{
    App, Event,
    args::{QualityChoice, ViewArgs},
    screen::Screen,
};
use crate::{output::write_file, process, scene::Scene, stats::FrameStats};

pub struct FrameRunner<'a> {
    args: &'a ViewArgs,
    renderer: Renderer,
    adapter: String,
    /// Whether the last frame had them, and they made sense.
    has_timestamps: bool,
    quality: (Quality, &'static str),
    frames_drawn: u32,
    /// The number of the renderer's first frame.
    first_frame: u32,
    /// Frames whose reports have still to come back from the GPU, with their numbers.
    awaited: VecDeque<(u64, FrameStats)>,
    history: Vec<FrameStats>,
    /// The last frame that the GPU has finished.
    pub latest: FrameStats,
    /// The last that was drawn.
    shot: Shot,
}

impl<'a> FrameRunner<'a> {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat, args: &'a ViewArgs) -> Self {
        let (quality, name) = match (args.picture.quality, gpu.is_software()) {
            (QualityChoice::Low, _) | (QualityChoice::Auto, true) => (Quality::LOW, "low"),
            (QualityChoice::High, _) | (QualityChoice::Auto, false) => (Quality::HIGH, "high"),
        };
        Self {
            args,
            renderer: Renderer::new(&gpu.device, &gpu.queue, format, quality),
            adapter: gpu.adapter.get_info().name,
            has_timestamps: has_timestamps(gpu),
            quality: (quality, name),
            frames_drawn: 0,
            first_frame: 0,
            awaited: VecDeque::new(),
            history: Vec::new(),
            latest: FrameStats::default(),
            shot: Shot::new(Camera::looking(Vec3::Z, Vec3::ZERO), args.start()),
        }
    }

    /// Lets go of its device, and carries on with the one that `open` gives. A frame that was cut short is drawn again.
    pub fn move_to(mut self, open: impl FnOnce() -> Result<Screen>) -> Result<(Self, Screen)> {
        drop(self.renderer);
        let (screen, first_frame) = (open()?, self.frames_drawn);
        self.awaited.retain(|(number, _)| *number < first_frame.into());
        let renderer = Renderer::new(&screen.gpu.device, &screen.gpu.queue, screen.format(), self.quality.0);
        Ok((Self { renderer, first_frame, has_timestamps: has_timestamps(&screen.gpu), ..self }, screen))
    }

    pub fn warm_up(&mut self) -> Result<()> {
        Ok(self.renderer.warm_up()?)
    }

    pub fn quality(&self) -> Quality {
        self.quality.0
    }

    pub fn frames_drawn(&self) -> u32 {
        self.frames_drawn
    }

    pub fn draw(&mut self, app: &mut dyn App, camera: Camera, now: Tick, target: &wgpu::TextureView) -> Result<()> {
        self.draw_under(app, camera, now, target, None)
    }

    pub fn draw_under(
        &mut self,
        app: &mut dyn App,
        camera: Camera,
        now: Tick,
        target: &wgpu::TextureView,
        panels: Option<&DrawOverlay>,
    ) -> Result<()> {
        if self.frames_drawn == 0 {
            process::trim_heap();
        }
        let started = Instant::now();
        let mut shot = Shot::new(camera, now);
        shot.lod_pixel_error = Some(self.quality.0.lod_pixel_error);
        let mut stats = FrameStats::at(now);
        app.update(&mut shot, &mut stats);
        self.shot = shot;
        let Scene { world, stage } = app.scene();
        self.renderer.render_under(world, stage, &shot, target, panels)?;
        let cpu_ms = milliseconds_since(started);
        if !self.has_timestamps {
            // There is no other way to tell the GPU's work from the wait for the display.
            self.wait()?;
        }
        let stats = FrameStats { cpu_ms, busy_ms: milliseconds_since(started), ..stats };
        self.awaited.push_back((self.frames_drawn.into(), stats));
        Ok(())
    }

    pub fn wait(&self) -> Result<()> {
        Ok(self.renderer.wait()?)
    }

    /// Ends the frame that began at `started`, and adds it to the film from `picture`.
    pub fn end_frame(&mut self, app: &mut dyn App, started: Instant, picture: Option<&Offscreen>) -> Result<()> {
        if let Some((_, stats)) = self.awaited.back_mut() {
            stats.frame_ms = milliseconds_since(started);
        }
        #[cfg(feature = "tracy")]
        ovation_engine::plot!(
            "memory, in MB",
            memory_stats::memory_stats().map_or(0, |own| own.physical_mem) as f64 / 1e6
        );
        profiling::mark_frame();
        if let Some((folder, picture)) = self.args.film.as_ref().zip(picture) {
            save_png(&folder.join(format!("{:05}.png", self.frames_drawn)), picture.read()?)?;
        }
        self.frames_drawn += 1;
        let shot = self.shot;
        self.collect_reports(|stats| app.handle(Event::FrameFinished(stats), &shot));
        Ok(())
    }

    /// Saves the statistics, and the screenshot if there is one.
    pub fn finish(mut self, screenshot: Option<(&Path, &Offscreen)>) -> Result<()> {
        self.wait()?;
        self.collect_reports(|_| ());
        if let Some((path, picture)) = screenshot {
            save_png(path, picture.read()?)?;
        }
        let Some(path) = &self.args.stats else { return Ok(()) };
        let stats = json!({ "adapter": self.adapter, "quality": self.quality.1, "people": self.latest.people(), "frames": self.history });
        write_file(path, format!("{stats:#}\n").as_bytes())
    }

    fn collect_reports(&mut self, mut observe: impl FnMut(&FrameStats)) {
        while let Some(report) = self.renderer.take_report() {
            self.has_timestamps = report.gpu_ms.is_some();
            let reported = report.frame + u64::from(self.first_frame);
            while let Some((number, stats)) = self.awaited.pop_front_if(|(number, _)| *number <= reported) {
                self.latest = if number == reported { stats.with_report(&report) } else { stats };
                observe(&self.latest);
                self.history.extend(self.args.stats.is_some().then(|| self.latest.clone()));
            }
        }
    }
}

fn has_timestamps(gpu: &Gpu) -> bool {
    gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
}

fn milliseconds_since(start: Instant) -> f32 {
    start.elapsed().as_secs_f32() * 1000.0
}

fn save_png(path: &Path, picture: RgbaImage) -> Result<()> {
    let mut png = Cursor::new(Vec::new());
    let opaque = image::DynamicImage::from(picture).into_rgb8();
    opaque.write_to(&mut png, image::ImageFormat::Png).with_context(|| path.display().to_string())?;
    write_file(path, png.get_ref())
}
