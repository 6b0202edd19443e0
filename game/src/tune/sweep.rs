//! What each handoff distance and each LOD error costs, and what it changes in the picture.

use std::time::Instant;

use anyhow::Result;
use glam::Vec3;
use hecs::Without;
use image::RgbaImage;
use ovation_engine::{AssetId, Camera, Follower, Gpu, Offscreen, Placement, TICKS_PER_SECOND, Tick};
use rayon::prelude::*;

use super::perception::noticed_percentage;
use crate::app::{App, FrameRunner, PictureArgs, ViewArgs};

const DISTANCES: [f32; 10] = [0.0, 3.0, 6.0, 9.0, 12.0, 16.0, 22.0, 30.0, 45.0, 70.0];
const PIXEL_ERRORS: [f32; 6] = [1.0, 2.0, 3.0, 4.0, 6.0, 8.0];
/// What each is compared with. At the first, all who could be told from a VAT are skinned in full.
const REFERENCE_DISTANCE: f32 = 100.0;
const REFERENCE_ERROR: f32 = 0.5;
/// The pixels that a person stands tall, for each pixel of LOD error, before they become a card; with room for short ones.
const CARD_HEIGHT_ERRORS: f32 = 8.0 * 1.3;
const PERSON_METRES: f32 = 1.75;
/// The settings take turns, so that whatever else the machine is doing slows them alike.
const ROUNDS: usize = 5;
/// Time is frozen here, in mid-applause, where the tiers differ most.
const MOMENT: Tick = Tick(5 * TICKS_PER_SECOND);

/// A crowd whose handoff can be tried.
pub trait Tunable: App {
    /// With no cap on those who are skinned.
    fn try_setting(&mut self, setting: Setting);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    pub distance: f32,
    pub pixel_error: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub setting: Setting,
    /// Those who count towards the cap, behind the eye too.
    pub skinned: u32,
    pub cpu_ms: f32,
    pub gpu_ms: f32,
    /// The percentage of pixels that are noticeably unlike those of the best setting of its kind.
    pub difference: f32,
}

pub struct Sweep {
    /// The setting that was in force. Each kind of trial changes one half of it.
    pub usual: Setting,
    pub distances: Vec<Trial>,
    pub pixel_errors: Vec<Trial>,
}

struct Bench<'a, T> {
    app: &'a mut T,
    runner: FrameRunner<'a>,
    picture: Offscreen,
    camera: Camera,
}

/// `pixel_error` is `None` for the quality's own.
pub fn sweep(
    app: &mut impl Tunable,
    gpu: &Gpu,
    view: PictureArgs,
    distance: f32,
    pixel_error: Option<f32>,
) -> Result<Sweep> {
    ovation_engine::zone!("tune");
    let (args, [eye, target]): (ViewArgs, [Vec3; 2]) = (ViewArgs::unsaved(view), app.frame(view.viewpoint()));
    app.finish_background_work(MOMENT)?;
    let (runner, camera) = (FrameRunner::new(gpu, Offscreen::FORMAT, &args), Camera::looking(eye, target));
    let usual = Setting { distance, pixel_error: pixel_error.unwrap_or(runner.quality().lod_pixel_error) };
    let mut bench = Bench { app, runner, picture: Offscreen::new(&gpu.device, &gpu.queue, view.size()), camera };

    // Skinned people never become cards, so distances are compared at an error that makes a card of no one who could be skinned.
    let pixels_per_radian = view.size()[1] as f32 / (2.0 * (camera.vertical_fov / 2.0).tan());
    let cardless = (PERSON_METRES * pixels_per_radian / REFERENCE_DISTANCE / CARD_HEIGHT_ERRORS).min(usual.pixel_error);
    let seen = |distance: f32| Setting { distance, pixel_error: cardless };
    let by_distance = bench.differences(seen(REFERENCE_DISTANCE), &DISTANCES.map(seen))?;
    let pixel_errors = PIXEL_ERRORS.map(|pixel_error| Setting { pixel_error, ..usual });
    let by_error = bench.differences(Setting { pixel_error: REFERENCE_ERROR, ..usual }, &pixel_errors)?;

    let settings = DISTANCES.map(|distance| Setting { distance, ..usual }).into_iter().chain(pixel_errors);
    let untimed = |(setting, difference): (Setting, f32)| Trial {
        setting,
        skinned: 0,
        cpu_ms: f32::MAX,
        gpu_ms: f32::MAX,
        difference,
    };
    let mut trials: Vec<Trial> = settings.zip(by_distance.into_iter().chain(by_error)).map(untimed).collect();
    for _ in 0..ROUNDS {
        trials.iter_mut().try_for_each(|trial| bench.time(trial))?;
    }
    let pixel_errors = trials.split_off(DISTANCES.len());
    Ok(Sweep { usual, distances: trials, pixel_errors })
}

impl<T: Tunable> Bench<'_, T> {
    fn draw(&mut self, setting: Setting) -> Result<()> {
        self.app.try_setting(setting);
        let started = Instant::now();
        self.runner.draw(self.app, self.camera, MOMENT, self.picture.view())?;
        self.runner.wait()?;
        self.runner.end_frame(self.app, started, None)
    }

    fn differences(&mut self, reference: Setting, settings: &[Setting]) -> Result<Vec<f32>> {
        let pictures = [reference]
            .iter()
            .chain(settings)
            .map(|&setting| {
                self.draw(setting)?;
                Ok(self.picture.read()?)
            })
            .collect::<Result<Vec<RgbaImage>>>()?;
        Ok(pictures[1..].par_iter().map(|picture| noticed_percentage(&pictures[0], picture)).collect())
    }

    /// Keeps the least, since whatever else is running can only add to a time.
    fn time(&mut self, trial: &mut Trial) -> Result<()> {
        // The first frame pays for the change of setting.
        self.draw(trial.setting).and_then(|()| self.draw(trial.setting))?;
        let stats = &self.runner.latest;
        trial.cpu_ms = trial.cpu_ms.min(stats.cpu_ms);
        trial.gpu_ms = trial.gpu_ms.min(stats.gpu_ms.unwrap_or(stats.frame_ms - stats.cpu_ms));
        let characters = self.app.scene().world.query_mut::<Without<(&AssetId, &Placement), &Follower>>();
        let near = characters
            .into_iter()
            .filter(|(_, place)| place.position_at(MOMENT).distance(self.camera.eye) < trial.setting.distance);
        let near: Vec<AssetId> = near.map(|(&asset, _)| asset).collect();
        trial.skinned =
            near.into_iter().filter(|&asset| self.app.scene().stage.asset(asset).rig().is_some()).count() as u32;
        Ok(())
    }
}
