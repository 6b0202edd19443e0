//! Plays vertex animation textures (VATs), and crowds of them, on your own [`hecs::World`] and
//! [`wgpu::Device`].
//!
//! Put [`Asset`]s on a [`Stage`] and spawn [`Instance`]s of them. Each frame then goes:
//!
//! 1. The game applies the changes that have fallen due ([`Schedule`], [`Stage::edit`]). A
//!    [`Playback`] and a [`Placement`] are anchors in time, so most frames most entities have none.
//!    [`collect_events`] says what the entities that listen have passed.
//! 2. [`update_handoff`] marks the characters nearest the eye as [`Skinned`].
//! 3. [`update_poses`] evaluates their skeletons.
//! 4. [`Renderer::render`] uploads the changed records. A compute pass culls them by the cell, then
//!    evaluates each from the clock, picks its level of detail or its [`Impostor`], and fills indirect
//!    draws, which the shadow and colour passes run through one shared `deform`.
//!
//! No step's CPU cost depends on how many entities there are. A far crowd can be [`Extra`]s, which walk and react with no edits at all.
//!
//! A game that has a scene of its own calls [`Renderer::begin_frame`] instead, with a [`SharedScene`] and a camera
//! [from its matrices](Camera::from_matrices). A [`DeviceGuard`] turns a lost device into an error to recover from.
//!
//! ```no_run
//! use ovation_engine::{glam::Vec3, *};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let (mut world, mut stage) = (hecs::World::new(), Stage::default());
//! let bake = Bake::load("flag.vat.glb".as_ref())?;
//! let (playback, _) = bake.start(ClipChoice::Default, Tick(0));
//! let flag = stage.add_asset(Asset::Baked(bake))?;
//! stage.spawn(&mut world, Instance::new(flag, Placement::default()).playing(playback), ());
//!
//! let gpu = Gpu::headless()?;
//! let target = Offscreen::new(&gpu.device, &gpu.queue, [1280, 720]);
//! let mut renderer = Renderer::new(&gpu.device, &gpu.queue, Offscreen::FORMAT, Quality::HIGH);
//! let shot = Shot::new(Camera::looking(Vec3::new(0.0, 2.0, 6.0), Vec3::ZERO), Tick::from_seconds(1.5));
//! renderer.render(&world, &mut stage, &shot, target.view())?;
//! target.read()?.save("flag.png")?;
//! # Ok(())
//! # }
//! ```
#![warn(missing_docs)]

mod device;
mod invalid;
pub mod profiling;
mod render;
mod stage;

pub use glam;
pub use hecs;
pub use ovation_format::*;
pub use wgpu;

pub use self::{
    device::{DeviceError, DeviceGuard, Gpu, GpuError, Recovery},
    render::{
        Camera, DrawOverlay, FrameReport, Lighting, MAX_SHADOW_MAPS, Offscreen, OpenFrame, PassTime, Quality,
        RenderError, Renderer, ShaderFiles, ShadowMap, SharedScene, Shot,
    },
    stage::{
        Asset, AssetId, Circuit, CircuitLeg, ClipChange, Course, Extra, ExtraId, Face, FollowError, Follower, Gaze,
        Handoff, Instance, Interlude, MAX_SKINNED, Misuse, Placement, PlaybackEvent, Schedule, Skinned, Stage, Stride,
        Tints, collect_events, update_handoff, update_poses,
    },
};
