//! A square field of people, as every side is given it, and Ovation's engine drawing it.

use std::path::Path;

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{hecs::World, *};
use ovation_tools::{Role, Sketch};

use crate::{Costs, subject::Subject};

pub const SIZE: [u32; 2] = [1280, 720];
/// Twin of the one in `benches/bevy/src/main.rs`.
const GROUND_REACH: f32 = 200.0;
/// Of the handoff distance: the middle of the ring in which skinning fades out.
const FADING_SHARE: f32 = 0.875;
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;

pub struct Scene {
    /// Each person's x, z and phase. They stand a metre apart.
    pub people: Vec<[f32; 3]>,
    pub eye: Vec3,
    pub target: Vec3,
    pub is_in_view: bool,
}

impl Scene {
    /// Seen whole from above one edge, or else with the camera turned to the sky.
    pub fn new(people: u32, is_in_view: bool) -> Self {
        let side = f64::from(people).sqrt().ceil() as u32;
        let half = side as f32 / 2.0;
        let place = |nth: u32| {
            [
                (nth % side) as f32 - half + 0.5,
                (nth / side) as f32 - half + 0.5,
                (f64::from(nth) * GOLDEN_SHARE).fract() as f32,
            ]
        };
        let eye = Vec3::new(0.0, 2.0 + 0.9 * half, 3.0 + 2.0 * half);
        let target = if is_in_view { Vec3::Z * 0.2 * half } else { eye + Vec3::new(0.0, 1.0, 1.0) };
        Self { people: (0..people).map(place).collect(), eye, target, is_in_view }
    }

    /// From so far off that everyone is about equally far.
    pub fn seen_from_afar(self) -> Self {
        Self { eye: self.eye + Vec3::Z * 1000.0, target: self.target + Vec3::Z * 1000.0, ..self }
    }

    pub fn seen_from_within(self) -> Self {
        Self { eye: Vec3::Y * 2.5, target: Vec3::new(0.0, 1.0, -10.0), ..self }
    }

    pub fn seen_from_eye_level(self) -> Self {
        let edge = self.people.last().map_or(0.0, |[_, z, _]| *z);
        Self { eye: Vec3::new(0.0, 1.7, edge + 3.0), target: Vec3::new(0.0, 1.2, edge - 10.0), ..self }
    }

    pub fn camera(&self) -> Camera {
        Camera::looking(self.eye, self.target)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tiers {
    Vat,
    Mixed,
    Skinned,
    /// Skinned, in the outer quarter of the handoff distance, where a pose is blended with the VAT's.
    Fading,
}

#[derive(Clone, Copy)]
pub struct Rendering {
    pub tiers: Tiers,
    /// Simpler meshes and impostors.
    pub has_lods: bool,
    /// And a ground for them to fall on.
    pub has_shadows: bool,
}

impl Rendering {
    pub const VAT: Self = Self { tiers: Tiers::Vat, has_lods: true, has_shadows: false };
    pub const FULL_MESHES: Self = Self { has_lods: false, ..Self::VAT };

    pub fn is_skinned(self) -> bool {
        matches!(self.tiers, Tiers::Skinned | Tiers::Fading)
    }
}

pub struct Field<'a> {
    gpu: &'a Gpu,
    world: World,
    stage: Stage,
    renderer: Renderer,
    target: Offscreen,
    handoff: Handoff,
    shot: Shot,
}

impl<'a> Field<'a> {
    /// With no multisampling, as the peer has.
    pub fn new(gpu: &'a Gpu, subject: &Subject, scene: &Scene, rendering: Rendering) -> Result<Self> {
        Self::of_clip(gpu, (subject.character.asset.clone(), Role::Walk.clip()), scene, rendering)
    }

    pub fn of_clip(gpu: &'a Gpu, (asset, clip): (Asset, usize), scene: &Scene, rendering: Rendering) -> Result<Self> {
        let (mut world, mut stage, mut quality) = (World::new(), Stage::default(), Quality::LOW);
        (quality.shadow_reaches, quality.lod_pixel_error) = (
            if rendering.has_shadows { quality.shadow_reaches } else { &[] },
            quality.lod_pixel_error * f32::from(rendering.has_lods),
        );
        if rendering.has_shadows {
            let mut ground = Sketch::new(vec![Material::plain("ground", Vec3::splat(0.3).extend(1.0)).shadowless()]);
            ground.lid(Vec3::new(-1.0, 0.0, -1.0) * GROUND_REACH, Vec3::new(1.0, 0.0, 1.0) * GROUND_REACH, 1.0);
            let ground = stage.add_asset(Asset::Still(ground.mesh))?;
            stage.spawn(&mut world, Instance::new(ground, Placement::default()), ());
        }
        let asset = stage.add_asset(asset)?;
        for &[x, z, phase] in &scene.people {
            let playback =
                Playback::new(Track::new(stage.asset(asset).clips(), clip, Repeat::Loop, Tick(0)).with_phase(phase));
            stage.spawn(
                &mut world,
                Instance::new(asset, Placement::at(Vec3::new(x, 0.0, z), 0.0)).playing(playback),
                (),
            );
        }
        let (distance, max_skinned) = match rendering.tiers {
            Tiers::Vat => (0.0, 0),
            Tiers::Mixed => (12.0, 256),
            Tiers::Skinned => (1e6, MAX_SKINNED),
            Tiers::Fading => (scene.eye.length() / FADING_SHARE, MAX_SKINNED),
        };
        Ok(Self {
            gpu,
            world,
            stage,
            renderer: Renderer::new(&gpu.device, &gpu.queue, Offscreen::FORMAT, quality),
            target: Offscreen::new(&gpu.device, &gpu.queue, SIZE),
            handoff: Handoff::new(distance, 1.0, max_skinned),
            shot: Shot::new(scene.camera(), Tick(0)),
        })
    }

    pub fn frame(&mut self) -> Result<Costs> {
        self.shot.now = self.shot.now.after(1.0 / 30.0);
        let costs = Costs::of_frame(self.gpu, || {
            update_handoff(&mut self.world, &mut self.stage, &self.handoff, self.shot.camera.eye, self.shot.now);
            update_poses(&mut self.world, &mut self.stage, self.shot.now);
            Ok(self.renderer.render(&self.world, &mut self.stage, &self.shot, self.target.view())?)
        });
        self.renderer.take_report();
        costs
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        Ok(self.target.read()?.save(path)?)
    }
}
