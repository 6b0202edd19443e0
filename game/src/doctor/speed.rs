//! A short benchmark, whose frames also show whether the timestamps can be believed.

use std::time::Instant;

use anyhow::{Result, ensure};
use glam::Vec3;
use ovation_engine::*;
use ovation_tools::Character;
use serde::Serialize;

use super::test_scene::TestScene;

pub const SIZE: [u32; 2] = [1280, 720];
const SIDE: u32 = 316;
const FRAMES: usize = 7;

/// The median frame of a field of people, from eye level.
#[derive(Clone, Copy, Serialize)]
pub struct Speed {
    pub people: u32,
    pub in_view: u32,
    pub frame_ms: f32,
    pub gpu_ms: Option<f32>,
}

pub fn measure(scene: &mut TestScene, person: &Character) -> Result<Speed> {
    let (asset, mut last) = (scene.stage.add_asset(person.asset.clone())?, None);
    for nth in 0..SIDE * SIDE {
        let position = Vec3::new((nth % SIDE) as f32 - SIDE as f32 / 2.0, 0.0, -((nth / SIDE) as f32));
        last = Some(scene.stage.add_extra(&Extra::new(asset, Course::Standing { position, yaw: 0.0 }), last)?);
    }
    scene.draw()?;
    let mut frame = |_| {
        let started = Instant::now();
        scene.shot.now = scene.shot.now.after(0.1);
        let FrameReport { vat, impostor, gpu_ms, .. } = scene.draw()?;
        Ok(Speed {
            people: SIDE * SIDE,
            in_view: vat + impostor,
            frame_ms: 1e3 * started.elapsed().as_secs_f32(),
            gpu_ms,
        })
    };
    let mut frames: Vec<Speed> = (0..FRAMES).map(&mut frame).collect::<Result<_>>()?;
    Ok(*frames.select_nth_unstable_by(FRAMES / 2, |a, b| a.frame_ms.total_cmp(&b.frame_ms)).1)
}

/// For an adapter that offers them.
pub fn check_timestamps(Speed { frame_ms, gpu_ms, .. }: Speed) -> Result<String> {
    let gpu_ms = gpu_ms.ok_or_else(|| anyhow::anyhow!("they are zero, or out of order"))?;
    ensure!(gpu_ms <= 1.1 * frame_ms, "they give {gpu_ms:.2} ms for a frame that took {frame_ms:.2} ms");
    Ok(format!("{gpu_ms:.2} ms of a frame of {frame_ms:.2} ms"))
}
