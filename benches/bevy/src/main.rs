//! Draws a scene that `benches/src/crowd/peer.rs` describes, and prints what a frame costs as JSON.

mod crowd;
mod reflection;

use std::{error::Error, fs, path::PathBuf, time::Instant};

use bevy::{
    asset::RenderAssetUsages,
    camera::RenderTarget,
    core_pipeline::{
        prepass::DepthPrepass,
        tonemapping::{DebandDither, Tonemapping},
    },
    light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap, NotShadowCaster, ShadowFilteringMethod},
    log::{Level, LogPlugin},
    prelude::*,
    render::{
        RenderPlugin,
        occlusion_culling::OcclusionCulling,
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
    /// Each level of detail's triangles, and the distance from which it is drawn. With none, the mesh is drawn whole.
    levels: Vec<(Vec<u32>, f32)>,
    /// Where the sun's two cascades end, if it casts shadows, on a ground that is then drawn too.
    shadow_reaches: Option<[f32; 2]>,
    shadow_map_size: usize,
    culling: Culling,
    picture: Option<PathBuf>,
}

/// Twin of `Culling` in `benches/src/crowd/peer.rs`.
#[derive(Clone, Copy, Deserialize, PartialEq)]
enum Culling {
    CpuAndGpu,
    Gpu,
    GpuWithOcclusion,
}

/// For scenes to spawn, and shaders to compile.
const WARM_UP_FRAMES: usize = 6;
/// Twin of the one in `benches/src/crowd/field.rs`.
const GROUND_REACH: f32 = 200.0;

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
    let mut camera = world.spawn((
        Camera3d::default(),
        ShadowFilteringMethod::Hardware2x2,
        DebandDither::Disabled,
        Projection::Perspective(PerspectiveProjection { fov: job.vertical_fov, ..default() }),
        Msaa::Off,
        Tonemapping::None,
        RenderTarget::from(target.clone()),
        Transform::from_translation(job.eye.into()).looking_at(job.target.into(), Vec3::Y),
    ));
    if job.culling == Culling::GpuWithOcclusion {
        camera.insert((DepthPrepass, OcclusionCulling));
    }
    let sun = DirectionalLight { illuminance: 4000.0, shadow_maps_enabled: job.shadow_reaches.is_some(), ..default() };
    let mut sun = world.spawn((sun, Transform::from_translation(job.to_sun.into()).looking_at(Vec3::ZERO, Vec3::Y)));
    if let Some([first_cascade_far_bound, maximum_distance]) = job.shadow_reaches {
        let cascades = CascadeShadowConfigBuilder {
            num_cascades: 2,
            first_cascade_far_bound,
            maximum_distance,
            overlap_proportion: 0.0,
            ..default()
        };
        sun.insert(cascades.build());
        world.insert_resource(DirectionalLightShadowMap { size: job.shadow_map_size });
        let ground = world.resource_mut::<Assets<Mesh>>().add(Plane3d::new(Vec3::Y, Vec2::splat(GROUND_REACH)));
        let material =
            world.resource_mut::<Assets<StandardMaterial>>().add(crowd::matte(Color::linear_rgb(0.3, 0.3, 0.3)));
        world.spawn((Mesh3d(ground), MeshMaterial3d(material), NotShadowCaster));
    }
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
