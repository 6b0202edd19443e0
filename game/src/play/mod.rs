//! Runs a [`Show`] in a window or without one.

mod controls;
mod headless;
mod overlay;
mod projector;
mod screen;
mod stats;
mod window;

use std::{collections::BTreeMap, path::PathBuf};

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{AssetId, Shot, Stage, Tick};
use winit::{event_loop::EventLoop, keyboard::KeyCode};

pub use self::{controls::Steering, stats::FrameStats};
use crate::cli::{ViewArgs, say};

/// The entities, and the stage that draws them.
#[derive(Default)]
pub struct Set {
    pub world: hecs::World,
    pub stage: Stage,
}

impl Set {
    /// Takes every instance and asset off the stage.
    pub fn clear(&mut self) {
        for entity in self.world.iter().map(|entity| entity.entity()).collect::<Vec<hecs::Entity>>() {
            _ = self.stage.despawn(&mut self.world, entity);
        }
        for asset in self.stage.assets().map(|(asset, _)| asset).collect::<Vec<AssetId>>() {
            self.stage.remove_asset(asset);
        }
    }
}

/// Where the camera starts.
#[derive(Clone, Copy, Debug)]
pub enum Viewpoint {
    Street,
    Plaza,
    Aerial,
    At { eye: Vec3, target: Vec3 },
}

/// What the user did, other than steer the camera or work a panel.
pub enum Input {
    Key(KeyCode),
    /// A click, as the direction from the eye through the pointer.
    Click(Vec3),
    Drop(PathBuf),
}

/// Something to watch: the city, or one bake.
pub trait Show {
    fn set(&mut self) -> &mut Set;

    /// The eye, and what it looks at.
    fn frame(&self, viewpoint: Viewpoint) -> [Vec3; 2];

    /// Whether it has changed what it shows since it was last asked, so that the camera should go there.
    fn take_new_subject(&mut self) -> bool {
        false
    }

    fn steering(&self) -> Steering;

    /// Waits for whatever was begun in the background by `now`, so that a run can be repeated exactly.
    fn finish_background_work(&mut self, _now: Tick) -> Result<()> {
        Ok(())
    }

    /// Brings the world up to `shot.now`, and sets the shot's light and options.
    fn update(&mut self, shot: &mut Shot);

    /// People, by the name of their state.
    fn census(&self) -> BTreeMap<&'static str, u32>;

    fn panels(&mut self, ui: &egui::Context, latest: &FrameStats, now: Tick);

    fn input(&mut self, input: Input, shot: &Shot);
}

pub fn run(show: &mut dyn Show, args: &ViewArgs) -> Result<()> {
    if args.headless {
        return headless::run(show, args, args.screenshot.as_deref());
    }
    if let Ok(events) = EventLoop::new() {
        return window::run(events, show, args);
    }
    eprintln!("There is no display to open a window on, so Ovation is rendering a picture instead.");
    let path = args.screenshot.clone().unwrap_or_else(unused_picture_name);
    headless::run(show, args, Some(&path))?;
    say(format_args!("The picture is {}", std::path::absolute(&path)?.display()));
    Ok(())
}

/// No one asked for this picture, so it must not replace another.
fn unused_picture_name() -> PathBuf {
    let numbered = (2_u32..).map(|number| format!("ovation-{number}.png"));
    let mut names = std::iter::once("ovation.png".to_owned()).chain(numbered).map(PathBuf::from);
    names.find(|name| !name.exists()).expect("the names never run out")
}
