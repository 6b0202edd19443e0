//! Checks, on the user's own adapter and sound device, what cannot be checked anywhere else.

mod decoding;
mod samples;
mod speed;
mod test_scene;
mod tiers;

use anyhow::{Context, Result};
use ovation_engine::{DeviceGuard, Gpu, Quality, ShaderFiles};
use ovation_tools::{Character, PeopleSettings};
use serde::Serialize;

pub use self::speed::Speed;
use self::test_scene::TestScene;
use crate::sound::try_speaker;

const TIER_SIZE: [u32; 2] = [192, 192];

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Outcome {
    Ok,
    Failed,
    /// The machine lacks something that Ovation can do without.
    Skipped,
}

#[derive(Serialize)]
pub struct Finding {
    pub name: String,
    pub outcome: Outcome,
    pub detail: String,
}

impl Finding {
    pub fn of(name: &str, result: Result<String>) -> Self {
        let outcome = if result.is_ok() { Outcome::Ok } else { Outcome::Failed };
        Self { name: name.to_owned(), outcome, detail: result.unwrap_or_else(|error| format!("{error:#}")) }
    }

    fn skipped(name: &str, why: String) -> Self {
        Self { name: name.to_owned(), outcome: Outcome::Skipped, detail: why }
    }
}

/// Tells `report` of each finding as it is made, so that a driver that hangs or crashes leaves a trail.
pub fn examine_graphics(gpu: &Gpu, shaders: &ShaderFiles, report: &mut dyn FnMut(Finding)) -> Result<Speed> {
    let guard = DeviceGuard::new(&gpu.device);
    let mut check = |name: &str, work: &mut dyn FnMut() -> Result<String>| {
        report(Finding::of(name, guard.run(work).map_err(Into::into).flatten()));
    };
    let mut unshadowed = Quality::LOW;
    unshadowed.shadow_reaches = &[];
    let mut scene = guard.run(|| TestScene::new(gpu, shaders, unshadowed, [16, 16]))?;
    for recording in samples::of_every_mode()? {
        check(&format!("{} bakes", recording.mode().name()), &mut || decoding::check(&mut scene, &recording));
    }

    let person: Character = PeopleSettings::built_in().figures[0].character(None)?;
    let mut scene = guard.run(|| TestScene::new(gpu, shaders, Quality::HIGH, TIER_SIZE))?;
    check("near tiers", &mut || tiers::check_meshes(&mut scene, &person));
    check("far tiers", &mut || tiers::check_impostors(&mut scene, &person, TIER_SIZE[1]));

    let speed = guard.run(|| speed::measure(&mut TestScene::new(gpu, shaders, Quality::LOW, speed::SIZE), &person));
    let speed = speed.map_err(Into::into).flatten().context("the benchmark")?;
    report(match gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY) {
        true => Finding::of("timestamps", speed::check_timestamps(speed)),
        false => Finding::skipped("timestamps", "the adapter has none".to_owned()),
    });
    Ok(speed)
}

pub fn examine_sound() -> Finding {
    match try_speaker() {
        Ok(true) => Finding::of("sound", Ok("the device opened, and took the mix".to_owned())),
        Ok(false) => Finding::of("sound", Err(anyhow::anyhow!("the device opened, but asked for no samples"))),
        Err(error) => Finding::skipped("sound", format!("{error:#}")),
    }
}
