//! Runs an [`App`] in a window or without one.

mod args;
mod clock;
mod controls;
mod frame_runner;
mod headless;
mod overlay;
mod screen;
mod window;

use std::{collections::BTreeMap, path::PathBuf};

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Shot, Tick};
use winit::{event_loop::EventLoop, keyboard::KeyCode};

pub use self::{
    args::{PictureArgs, ViewArgs, Viewpoint},
    controls::Steering,
    frame_runner::FrameRunner,
};
use crate::{
    output::{check_ending, complain, say, unused_name},
    scene::Scene,
    stats::FrameStats,
};

/// What the user did, other than steer the camera or work a panel.
pub enum Input {
    Key(KeyCode),
    /// A click, as the direction from the eye through the pointer.
    Click(Vec3),
    Drop(PathBuf),
}

/// Something to watch: the city, or one bake.
pub trait App {
    fn scene(&mut self) -> &mut Scene;

    /// The eye, and what it looks at.
    fn frame(&self, viewpoint: Viewpoint) -> [Vec3; 2];

    /// Whether it has changed what it shows since it was last asked, so that the camera should go there.
    fn take_new_subject(&mut self) -> bool {
        false
    }

    /// Does what a tour has come to after `_seconds`, and returns its eye and what that looks at. `None` if there is no tour.
    fn tour(&mut self, _seconds: f32, _now: Tick) -> Option<[Vec3; 2]> {
        None
    }

    fn steering(&self) -> Steering;

    /// The nearest place to `eye` that someone on foot can be.
    fn collide(&self, eye: Vec3, _now: Tick) -> Vec3 {
        eye
    }

    /// Waits for whatever was begun in the background by `now`, so that a run can be repeated exactly.
    fn finish_background_work(&mut self, _now: Tick) -> Result<()> {
        Ok(())
    }

    /// Brings the world up to `shot.now`, and sets the shot's light and options.
    fn update(&mut self, shot: &mut Shot);

    /// Hears of each frame that the GPU has finished.
    fn observe(&mut self, _stats: &FrameStats) {}

    /// Lets go of whatever belonged to panels that have been replaced.
    fn forget_panels(&mut self) {}

    /// People, by the name of their state.
    fn state_counts(&self) -> BTreeMap<&'static str, u32>;

    fn panels(&mut self, ui: &egui::Context, latest: &FrameStats, now: Tick);

    /// What shows instead of the panels during a tour, which is there to be seen.
    fn tour_panels(&mut self, _ui: &egui::Context, _latest: &FrameStats) {}

    fn input(&mut self, input: Input, shot: &Shot);
}

pub fn run(app: &mut dyn App, args: &ViewArgs) -> Result<()> {
    args.screenshot.iter().try_for_each(|path| check_ending(path, "png"))?;
    if args.headless {
        return headless::run(app, args, args.screenshot.as_deref());
    }
    if let Ok(events) = EventLoop::new() {
        return window::run(events, app, args);
    }
    complain("There is no display to open a window on, so Ovation is rendering a picture instead.");
    let path = args.screenshot.clone().unwrap_or_else(|| unused_name("ovation", "png"));
    headless::run(app, args, Some(&path))?;
    say(format_args!("The picture is {}", std::path::absolute(&path)?.display()))
}
