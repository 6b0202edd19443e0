//! A small stage and picture, on which one check at a time is drawn.

use anyhow::{Context, Result};
use glam::Vec3;
use image::RgbaImage;
use ovation_engine::{hecs::World, *};

pub struct TestScene {
    pub world: World,
    pub stage: Stage,
    pub renderer: Renderer,
    pub handoff: Handoff,
    pub shot: Shot,
    target: Offscreen,
}

impl TestScene {
    pub fn new(gpu: &Gpu, shaders: &ShaderFiles, quality: Quality, size: [u32; 2]) -> Self {
        Self {
            world: World::new(),
            stage: Stage::default(),
            renderer: Renderer::with_shaders(&gpu.device, &gpu.queue, Offscreen::FORMAT, quality, shaders.clone()),
            handoff: Handoff::new(0.0, 0.0, 1),
            shot: Shot::new(Camera::looking(Vec3::new(0.0, 2.0, 9.0), Vec3::Y), Tick(0)),
            target: Offscreen::new(&gpu.device, &gpu.queue, size),
        }
    }

    /// Empties it, and keeps the shaders that have been compiled.
    pub fn clear(&mut self) {
        (self.world, self.stage) = Default::default();
    }

    pub fn draw(&mut self) -> Result<FrameReport> {
        update_handoff(&mut self.world, &mut self.stage, &self.handoff, self.shot.camera.eye, self.shot.now);
        update_poses(&mut self.world, &mut self.stage, self.shot.now);
        self.renderer.render(&self.world, &mut self.stage, &self.shot, self.target.view())?;
        self.renderer.wait()?;
        std::iter::from_fn(|| self.renderer.take_report()).last().context("the frame's counts did not come back")
    }

    pub fn picture(&mut self) -> Result<(FrameReport, RgbaImage)> {
        Ok((self.draw()?, self.target.read()?))
    }

    /// How far the GPU puts the worst vertex of an instance of `asset` from where it is `expected`.
    pub fn error_against(&mut self, asset: AssetId, expected: &[PosedVertex]) -> Result<f32> {
        self.draw()?;
        let drawn = self.renderer.probe(asset)?.context("it was culled, though it is in view")?;
        let distances = drawn.iter().zip(expected).map(|(drawn, expected)| drawn.position.distance(expected.position));
        Ok(distances.map(|distance| if distance.is_nan() { f32::INFINITY } else { distance }).fold(0.0, f32::max))
    }
}
