//! Draws a scene that `benches/src/crowd/peer.rs` describes, and prints what a frame costs as JSON.

mod crowd;
mod reflection;

use std::{error::Error, fs, path::PathBuf, time::Instant};

use bevy::{
    asset::RenderAssetUsages,
    camera::RenderTarget,
    core_pipeline::tonemapping::Tonemapping,
    log::{Level, LogPlugin},
    prelude::*,
    render::{
        RenderPlugin,
        pipelined_rendering::PipelinedRenderingPlugin,
        render_resource::{Extent3d, PollType, TextureDimension, TextureFormat, TextureUsages},
        renderer::RenderDevice,
        view::screenshot::{Screenshot, save_to_disk},
    },
    window::ExitCondition,
};
use serde::Deserialize;

/// Twin of `Job` in `benches/src/crowd/peer.rs`.
#[derive(Deserialize)]
struct Job {
    folder: PathBuf,
    is_skinned: bool,
    clip: String,
    clip_seconds: f32,
    /// Each person's x, z and phase.
    people: Vec<[f32; 3]>,
    eye: [f32; 3],
    target: [f32; 3],
    vertical_fov: f32,
    to_sun: [f32; 3],
    size: [u32; 2],
    frames: usize,
    picture: Option<PathBuf>,
}

/// For scenes to spawn, and shaders to compile.
const WARM_UP_FRAMES: usize = 6;

fn main() -> Result<(), Box<dyn Error>> {
    let job: Job = serde_json::from_slice(&fs::read(std::env::args_os().nth(1).ok_or("name a job's JSON file")?)?)?;
    let mut app = headless_app(&job);
    let target = add_camera_and_sun(app.world_mut(), &job);
    crowd::spawn(&mut app, &job)?;
    (0..WARM_UP_FRAMES).for_each(|_| _ = frame(&mut app));
    let (cpu_ms, frame_ms): (Vec<f64>, Vec<f64>) = (0..job.frames).map(|_| frame(&mut app)).unzip();
    if let Some(path) = &job.picture {
        app.world_mut().spawn(Screenshot::image(target)).observe(save_to_disk(path.clone()));
        for _ in (0..20).take_while(|_| !path.exists()) {
            frame(&mut app);
        }
    }
    println!("{}", serde_json::json!({ "cpu_ms": cpu_ms, "frame_ms": frame_ms }));
    Ok(())
}

/// Without pipelining, an update holds all of a frame's CPU work, as Ovation's `cpu_ms` does.
fn headless_app(job: &Job) -> App {
    let mut app = App::new();
    let plugins = DefaultPlugins
        .set(AssetPlugin { file_path: job.folder.display().to_string(), ..default() })
        .set(LogPlugin { level: Level::ERROR, ..default() })
        .set(WindowPlugin { primary_window: None, exit_condition: ExitCondition::DontExit, ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        .disable::<PipelinedRenderingPlugin>();
    app.add_plugins((plugins, bevy_open_vat::prelude::OpenVatPlugin));
    reflection::register_scene_types(&mut app);
    app.finish();
    app.cleanup();
    app
}

fn add_camera_and_sun(world: &mut World, job: &Job) -> Handle<Image> {
    let size = Extent3d { width: job.size[0], height: job.size[1], depth_or_array_layers: 1 };
    let mut image =
        Image::new_uninit(size, TextureDimension::D2, TextureFormat::Rgba8UnormSrgb, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.usage |= TextureUsages::RENDER_ATTACHMENT;
    let target = world.resource_mut::<Assets<Image>>().add(image);
    world.insert_resource(ClearColor(Color::srgb(0.75, 0.82, 0.9)));
    world.spawn((
        Camera3d::default(),
        Projection::Perspective(PerspectiveProjection { fov: job.vertical_fov, ..default() }),
        Msaa::Off,
        Tonemapping::None,
        RenderTarget::from(target.clone()),
        Transform::from_translation(job.eye.into()).looking_at(job.target.into(), Vec3::Y),
    ));
    let sun = DirectionalLight { illuminance: 4000.0, ..default() };
    world.spawn((sun, Transform::from_translation(job.to_sun.into()).looking_at(Vec3::ZERO, Vec3::Y)));
    target
}

/// The milliseconds to the end of the update, and to the end of the GPU's work.
fn frame(app: &mut App) -> (f64, f64) {
    let start = Instant::now();
    app.update();
    let cpu_ms = 1e3 * start.elapsed().as_secs_f64();
    let device = app.world().resource::<RenderDevice>().wgpu_device();
    device.poll(PollType::wait_indefinitely()).expect("the device answers");
    (cpu_ms, 1e3 * start.elapsed().as_secs_f64())
}
