//! A stage, a renderer and a picture, for tests that drive the engine directly.

use std::sync::LazyLock;

use glam::{Vec3, Vec4};
use image::RgbaImage;
use ovation_engine::{
    hecs::{Entity, World},
    *,
};
use ovation_tools::{Character, PeopleSettings, Sketch};

pub static GPU: LazyLock<Gpu> = LazyLock::new(|| Gpu::headless().unwrap());
/// Only WebGPU's core features and default limits.
pub static CORE_GPU: LazyLock<Gpu> = LazyLock::new(|| {
    let (device, queue) = pollster::block_on(GPU.adapter.request_device(&Default::default())).unwrap();
    Gpu { device, queue, ..GPU.clone() }
});
pub static PERSON: LazyLock<Character> =
    LazyLock::new(|| PeopleSettings::built_in().figures[0].character(None).unwrap());

pub struct Studio {
    pub world: World,
    pub stage: Stage,
    pub renderer: Renderer,
    pub camera: Camera,
    pub handoff: Handoff,
    pub lod_pixel_error: Option<f32>,
    target: Offscreen,
}

impl Studio {
    pub fn new(side: u32, quality: Quality, camera: Camera) -> Self {
        Self::on(&GPU, side, quality, camera)
    }

    pub fn on(gpu: &Gpu, side: u32, quality: Quality, camera: Camera) -> Self {
        Self {
            world: World::new(),
            stage: Stage::default(),
            renderer: Renderer::new(&gpu.device, &gpu.queue, Offscreen::FORMAT, quality),
            camera,
            handoff: Handoff::new(0.0, 0.5, 64),
            lod_pixel_error: None,
            target: Offscreen::new(&gpu.device, &gpu.queue, [side, side]),
        }
    }

    /// For tests that read vertices rather than pixels.
    pub fn small() -> Self {
        Self {
            lod_pixel_error: Some(0.0),
            ..Self::new(32, Quality::LOW, Camera::looking(Vec3::new(0.0, 2.0, 12.0), Vec3::Y))
        }
    }

    pub fn add(&mut self, asset: Asset, placement: Placement, playback: Playback) -> (AssetId, Entity) {
        let asset = self.stage.add_asset(asset).unwrap();
        (asset, self.stage.spawn(&mut self.world, Instance::new(asset, placement).playing(playback), ()))
    }

    pub fn play(&mut self, entity: Entity, change: impl FnOnce(&mut Playback)) -> Playback {
        self.stage.edit(&mut self.world, entity, |instance| change(&mut instance.playback)).unwrap();
        Playback::clone(&self.world.get::<&Playback>(entity).unwrap())
    }

    pub fn add_ground(&mut self) {
        let mut sketch = Sketch::new(vec![Material::plain("ground", Vec4::splat(0.4)).shadowless()]);
        sketch.lid(Vec3::new(-50.0, 0.0, -50.0), Vec3::new(50.0, 0.0, 50.0), 1.0);
        self.add(Asset::Still(sketch.mesh), Placement::default(), Playback::default());
    }

    pub fn draw(&mut self, now: Tick) -> FrameReport {
        update_handoff(&mut self.world, &mut self.stage, &self.handoff, self.camera.eye, now);
        update_poses(&mut self.world, &mut self.stage, now);
        let mut shot = Shot::new(self.camera, now);
        shot.lod_pixel_error = self.lod_pixel_error;
        self.renderer.render(&self.world, &mut self.stage, &shot, self.target.view()).unwrap();
        self.renderer.wait().unwrap();
        // Another test's poll of the shared device may still be running this frame's callback.
        (0..10_000)
            .find_map(|_| {
                self.renderer.take_report().or_else(|| {
                    std::thread::sleep(std::time::Duration::from_millis(1));
                    None
                })
            })
            .unwrap()
    }

    pub fn picture(&mut self, now: Tick) -> RgbaImage {
        self.draw(now);
        self.target.read().unwrap()
    }

    /// Where the GPU puts an instance's vertices.
    pub fn vertices(&mut self, asset: AssetId, now: Tick) -> Vec<PosedVertex> {
        self.draw(now);
        self.renderer.probe(asset).unwrap().expect("the camera should see it")
    }
}

pub fn seconds(seconds: f64) -> Tick {
    Tick::from_seconds(seconds)
}

/// How many pixels differ by more than rounding.
pub fn differing_pixels(a: &RgbaImage, b: &RgbaImage) -> usize {
    a.pixels().zip(b.pixels()).filter(|(a, b)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 3)).count()
}

pub fn furthest_apart(a: &[PosedVertex], b: &[PosedVertex]) -> f32 {
    assert_eq!(a.len(), b.len());
    greatest(a.iter().zip(b).map(|(a, b)| a.position.distance(b.position)))
}

/// Fails on a NaN, which `f32::max` drops and `total_cmp` may sort lowest.
#[track_caller]
pub fn greatest(values: impl IntoIterator<Item = f32>) -> f32 {
    let values: Vec<f32> = values.into_iter().collect();
    assert!(!values.iter().any(|value| value.is_nan()), "a value is NaN");
    values.into_iter().reduce(f32::max).unwrap()
}

#[track_caller]
pub fn least(values: impl IntoIterator<Item = f32>) -> f32 {
    -greatest(values.into_iter().map(|value| -value))
}

#[test]
fn a_nan_of_either_sign_fails_a_comparison() {
    let vertex = |x: f32| PosedVertex { position: Vec3::X * x, normal: Vec3::Y };
    assert_eq!(furthest_apart(&[1.0, 3.0].map(vertex), &[vertex(0.0); 2]), 3.0);
    for nan in [f32::NAN, -f32::NAN] {
        assert!(std::panic::catch_unwind(|| furthest_apart(&[nan, 3.0].map(vertex), &[vertex(0.0); 2])).is_err());
    }
}
