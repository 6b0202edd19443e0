//! Runs an [`App`] in a window or without one.

mod args;
mod clock;
mod controls;
mod frame_runner;
mod headless;
mod overlay;
mod screen;
mod widget_list;
mod window;

use std::{path::PathBuf, thread};

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Shot, Tick};
use winit::{event_loop::EventLoop, keyboard::KeyCode};

pub use self::{
    args::{PictureArgs, QualityChoice, ViewArgs, Viewpoint},
    controls::{Controls, EYE_ON_FOOT, Steering},
    frame_runner::FrameRunner,
};
use crate::{
    output::{check_ending, complain, say, unused_name},
    scene::Scene,
    sound::Soundscape,
    stats::FrameStats,
};

/// What happens to an app, besides the passing of time.
pub enum Event<'a> {
    /// A key that the window has no use for.
    Key(KeyCode),
    /// A click, as the direction from the eye through the pointer.
    Click(Vec3),
    Drop(PathBuf),
    /// The user has touched the mouse, or any key but the one that hides the panels.
    Interaction,
    /// The GPU has finished a frame.
    FrameFinished(&'a FrameStats),
    /// The panels have lost their textures along with the device.
    PanelsReset,
}

/// Something to watch: the city, or one bake.
pub trait App {
    fn scene(&mut self) -> &mut Scene;

    /// The eye, and what it looks at.
    fn frame(&self, viewpoint: Viewpoint) -> [Vec3; 2];

    /// If the app is showing itself round: does what the tour has come to, and gives its eye and what that looks at.
    fn advance_tour(&mut self, _now: Tick) -> Option<[Vec3; 2]> {
        None
    }

    fn steering(&self) -> Steering;

    /// Moves the window's camera on by `seconds` of real time.
    fn steer(&mut self, controls: &mut Controls, seconds: f32, now: Tick);

    /// Waits for whatever was begun in the background by `now`, so that a run can be repeated exactly.
    fn finish_background_work(&mut self, _now: Tick) -> Result<()> {
        Ok(())
    }

    /// Brings the world up to `shot.now`, sets the shot's light and options, and adds what it knows to `stats`.
    fn update(&mut self, shot: &mut Shot, stats: &mut FrameStats);

    /// What `shot` hears from its moment `until` a little later, once it has been [updated](Self::update). `None` if the app is silent.
    fn listen(&mut self, _shot: &Shot, _until: Tick) -> Option<Soundscape> {
        None
    }

    fn panels(&mut self, ui: &egui::Context, latest: &FrameStats, now: Tick);

    /// `shot` has the camera and the time at which it happened.
    fn handle(&mut self, event: Event, shot: &Shot);
}

/// In a window, the app is loaded on another thread while the device opens and compiles shaders.
pub fn run<A: App + Send + 'static>(load: impl FnOnce() -> Result<A> + Send, args: &ViewArgs) -> Result<()> {
    args.screenshot.iter().try_for_each(|path| check_ending(path, "png"))?;
    args.sound.iter().try_for_each(|path| check_ending(path, "wav"))?;
    if args.headless {
        return headless::run(&mut load()?, args, args.screenshot.as_deref());
    }
    if let Ok(events) = EventLoop::new() {
        let load = || Ok(Box::new(load()?) as Box<dyn App + Send>);
        return thread::scope(|scope| window::run(events, scope.spawn(load), args));
    }
    let app = &mut load()?;
    complain("There is no display to open a window on, so Ovation is rendering a picture instead.");
    let path = args.screenshot.clone().unwrap_or_else(|| unused_name("ovation", "png"));
    headless::run(app, args, Some(&path))?;
    say(format_args!("The picture is {}", std::path::absolute(&path)?.display()))
}
