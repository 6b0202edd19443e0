//! Another game, with Ovation's crowd and destruction in its own window, camera, depth buffer, shadow map and scene.
//! Space shatters the mesh, which plays while it is recorded. F9 loses the graphics device, to show recovery.
//!
//!     ovation bake character person1 -o person.vat.glb
//!     cargo run --release -p ovation-tools --example own_game -- person.vat.glb [MESH]

use std::{error::Error, path::PathBuf, sync::Arc, time::Instant};

use ovation_engine::{glam::camera::rh, glam::*, hecs::World, wgpu::util::DeviceExt, *};
use ovation_tools::{LiveRecorder, Recipe, RecorderEvent, Shape, Shatter, Simulation, intact_bake};
use winit::{application::ApplicationHandler, event::WindowEvent, event_loop::*, keyboard::*, window::*};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const EYE: Vec3 = Vec3::new(0.0, 3.0, 12.0);
const DEPTH: wgpu::TextureFormat = wgpu::TextureFormat::Depth24Plus;
/// The game's own scene: three boxes, which are the ground, a red pillar and a blue wall.
const SHADER: &str = "
struct Out { @builtin(position) clip: vec4f, @location(0) color: vec3f, @location(1) in_light: vec4f }
@group(0) @binding(0) var<uniform> clip_from_world: array<mat4x4f, 2>;
@group(0) @binding(1) var shadow_map: texture_depth_2d;
fn corner(index: u32, box: u32) -> vec4f {
    let unit: vec3f = vec3f((vec3u(0x287au, 0x02afu, 0x31e3u) >> vec3u(index)) & vec3u(1u));
    let low: vec3f = array(vec3f(-99, -1, -99), vec3f(-4, 0, 4), vec3f(-3.5, 0, -4))[box];
    return vec4f(low + unit * array(vec3f(198, 1, 198), vec3f(0.8, 7, 0.8), vec3f(7, 5, 0.5))[box], 1);
}
@vertex fn shadow(@builtin(vertex_index) index: u32, @builtin(instance_index) box: u32) -> @builtin(position) vec4f {
    return clip_from_world[1] * corner(index, box);
}
@vertex fn scene(@builtin(vertex_index) index: u32, @builtin(instance_index) box: u32) -> Out {
    let color: vec3f = array(vec3f(0.3, 0.4, 0.2), vec3f(0.7, 0, 0), vec3f(0, 0, 0.7))[box];
    return Out(clip_from_world[0] * corner(index, box), color, clip_from_world[1] * corner(index, box));
}
@fragment fn paint(in: Out) -> @location(0) vec4f {
    let nearest: f32 = textureLoad(shadow_map, vec2u(saturate(in.in_light.xy * vec2f(0.5, -0.5) + 0.5) * 2047), 0);
    let is_lit: bool = any(abs(in.in_light.xy) > vec2f(1)) || in.in_light.z < nearest + 0.0005;
    return vec4f(in.color * select(0.4, 1.0, is_lit), 1);
}";

struct Game {
    world: World,
    stage: Stage,
    object: AssetId,
    recipe: Recipe,
    live: Option<LiveRecorder>,
    started: Instant,
    recovery: Recovery,
    screen: Option<Screen>,
}

/// All that is lost with the device.
struct Screen {
    window: Arc<Window>,
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    gpu: Gpu,
    guard: DeviceGuard,
    renderer: Renderer,
    depth: wgpu::TextureView,
    shadow_map: ShadowMap,
    camera: Camera,
    passes: [(wgpu::RenderPipeline, wgpu::BindGroup); 2],
}

fn main() -> Result<()> {
    let mut files = std::env::args_os().skip(1).map(PathBuf::from);
    let (mut world, mut stage) = (World::new(), Stage::default());
    stage.palette[1..6].copy_from_slice(&[[224, 172, 140], [70, 50, 35], [60, 70, 90], [230, 180, 60], [90, 170, 160]]);
    let saved = BakedCharacter::load(&files.next().ok_or("usage: own_game CHARACTER [MESH]")?)?;
    let (clips, person) = (saved.bake().clips().to_vec(), stage.add_asset(saved.into())?);
    let spiral = (60_u16..).map(f32::from).map(|nth| Quat::from_rotation_y(2.4 * nth) * Vec3::Z * 0.7 * nth.sqrt());
    for (nth, spot) in spiral.filter(|spot| spot.z < 3.0).take(5000).enumerate() {
        let track = Track::new(&clips, nth % clips.len(), Repeat::Loop, Tick(0)).with_offset(0.37 * nth as f32);
        let instance = Instance::new(person, Placement::at(spot, (-spot.x).atan2(-spot.z)));
        stage.spawn(&mut world, instance.playing(Playback::new(track)).tinted(Tints([1, 2, 4 + nth as u8 % 2, 3])), ());
    }
    let mut shatter = Shatter::default();
    match files.next() {
        Some(mesh) => (shatter.file, shatter.height) = (Some(mesh), Some(4.0)),
        None => shatter.shape = Some(Shape::Statue),
    }
    let intact = intact_bake(shatter.object()?.0)?;
    let (playback, _) = intact.start(ClipChoice::Default, Tick(0));
    let object = stage.add_asset(Asset::Baked(intact))?;
    stage.spawn(&mut world, Instance::new(object, Placement::default()).playing(playback), ());
    let (recipe, started) = (Recipe::new(Simulation::Shatter(shatter)), Instant::now());
    let game =
        &mut Game { world, stage, object, recipe, live: None, started, recovery: Recovery::default(), screen: None };
    Ok(EventLoop::new()?.run_app(game)?)
}

impl Game {
    fn update(&mut self) -> Result<()> {
        let now = Tick::from_seconds(self.started.elapsed().as_secs_f64());
        match self.live.as_mut().and_then(LiveRecorder::poll) {
            Some(RecorderEvent::Grew(bake) | RecorderEvent::Finished { bake, .. }) => {
                println!("recorded {:.2} s", bake.clips()[0].duration);
                self.stage.replace_asset(&mut self.world, self.object, Asset::Baked(bake), now)?;
            }
            Some(RecorderEvent::Failed(error)) => return Err(error.into()),
            _ => {}
        }
        update_handoff(&mut self.world, &mut self.stage, &Handoff::new(12.0, 1.0, 64), EYE, now);
        update_poses(&mut self.world, &mut self.stage, now);
        let mut screen = self.screen.take().ok_or("the window is not open")?;
        match screen.guard.clone().run(|| screen.draw(&self.world, &mut self.stage, now)) {
            Ok(drawn) => drawn.map(|()| self.recovery.frame_drawn())?,
            Err(loss) => {
                println!("{loss}");
                let window = Arc::clone(&screen.window);
                drop(screen);
                screen = self.recovery.reopen(loss, || Screen::open(Arc::clone(&window)))?;
            }
        }
        self.screen.insert(screen).window.request_redraw();
        Ok(())
    }
}

impl Screen {
    fn open(window: Arc<Window>) -> Result<Self> {
        let (instance, [width, height]): (_, [u32; 2]) = (Gpu::instance(), window.inner_size().into());
        let surface = instance.create_surface(Arc::clone(&window))?;
        let gpu = Gpu::open(&instance, Some(&surface))?;
        let (device, guard) = (&gpu.device, DeviceGuard::new(&gpu.device));
        let mut config = surface.get_default_config(&gpu.adapter, width, height).ok_or("cannot draw to the window")?;
        config.format = config.format.add_srgb_suffix();
        surface.configure(device, &config);

        let view = Mat4::from_rotation_z(0.04) * rh::view::look_at_mat4(EYE, Vec3::Y * 2.0, Vec3::Y);
        let projection = rh::proj::directx::perspective(0.8, width as f32 / height as f32, 0.5, 300.0);
        let sun = rh::proj::directx::orthographic(-18.0, 18.0, -18.0, 18.0, -60.0, 60.0)
            * rh::view::look_to_mat4(Vec3::ZERO, -Lighting::default().to_sun.normalize(), Vec3::Y);
        let bytes = [projection * view, sun].map(|matrix| matrix.to_cols_array().map(f32::to_le_bytes));
        let (contents, usage) = (bytes.as_flattened().as_flattened(), wgpu::BufferUsages::UNIFORM);
        let matrices = device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage });
        let [depth, shadows] = [[width, height], [2048; 2]].map(|[width, height]| {
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: None,
                size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: DEPTH,
                usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::TEXTURE_BINDING,
                view_formats: &[],
            });
            texture.create_view(&Default::default())
        });
        let source = wgpu::ShaderSource::Wgsl(SHADER.into());
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        let entries = [(0, matrices.as_entire_binding()), (1, wgpu::BindingResource::TextureView(&shadows))]
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
        let topology = wgpu::PrimitiveTopology::TriangleStrip;
        let passes = [("shadow", &entries[..1]), ("scene", &entries[..])].map(|(name, entries)| {
            let (targets, compilation_options) = (&[Some(config.format.into())], Default::default());
            let fragment = wgpu::FragmentState { module, entry_point: None, compilation_options, targets };
            let (entry_point, compilation_options) = (Some(name), Default::default());
            let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(name),
                layout: None,
                vertex: wgpu::VertexState { module, entry_point, compilation_options, buffers: &[] },
                fragment: (name == "scene").then_some(fragment),
                primitive: wgpu::PrimitiveState { topology, ..Default::default() },
                depth_stencil: Some(wgpu::DepthStencilState {
                    format: DEPTH,
                    depth_write_enabled: Some(true),
                    depth_compare: Some(wgpu::CompareFunction::Less),
                    stencil: Default::default(),
                    bias: Default::default(),
                }),
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            });
            let layout = &pipeline.get_bind_group_layout(0);
            (pipeline, device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries }))
        });
        let renderer = Renderer::new(device, &gpu.queue, config.format, Quality::LOW);
        let (shadow_map, camera) = (ShadowMap::new(&shadows, sun), Camera::from_matrices(view, projection)?);
        Ok(Self { window, surface, config, gpu, guard, renderer, depth, shadow_map, camera, passes })
    }

    fn draw(&mut self, world: &World, stage: &mut Stage, now: Tick) -> Result<()> {
        use wgpu::CurrentSurfaceTexture::{Suboptimal, Success};
        let (Success(picture) | Suboptimal(picture)) = self.surface.get_current_texture() else {
            self.surface.configure(&self.gpu.device, &self.config);
            return Ok(());
        };
        let color = picture.texture.create_view(&Default::default());
        let scene = SharedScene::new(&color, &self.depth).casting_into(std::slice::from_ref(&self.shadow_map));
        let mut frame = self.renderer.begin_frame(world, stage, &Shot::new(self.camera, now), scene)?;
        // The game clears and draws each target first, and Ovation adds to it.
        draw_boxes(frame.encoder(), &self.passes[0], None, &self.shadow_map.depth);
        frame.draw_shadow_casters();
        draw_boxes(frame.encoder(), &self.passes[1], Some(&color), &self.depth);
        frame.draw();
        frame.submit();
        self.gpu.queue.present(picture);
        if let Some(FrameReport { frame: 0, skinned, vat, impostor, .. }) = self.renderer.take_report() {
            println!("in view: {skinned} skinned, {vat} VAT, {impostor} impostors");
        }
        Ok(())
    }
}

fn draw_boxes(
    encoder: &mut wgpu::CommandEncoder,
    (pipeline, bindings): &(wgpu::RenderPipeline, wgpu::BindGroup),
    color: Option<&wgpu::TextureView>,
    view: &wgpu::TextureView,
) {
    let (sky, resolve_target) = (wgpu::Color { r: 0.5, g: 0.65, b: 0.9, a: 1.0 }, None);
    let ops = wgpu::Operations { load: wgpu::LoadOp::Clear(sky), store: wgpu::StoreOp::Store };
    let color = color.map(|view| wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops });
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(1.0), store: wgpu::StoreOp::Store });
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &color.into_iter().map(Some).collect::<Vec<_>>(),
        depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }),
        ..Default::default()
    });
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, bindings, &[]);
    pass.draw(0..14, 0..3);
}

impl ApplicationHandler for Game {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let window = events.create_window(Window::default_attributes().with_title("Own game").with_resizable(false));
        self.screen = Some(Screen::open(Arc::new(window.expect("a window"))).expect("a graphics device"));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::RedrawRequested => self.update().expect("a frame"),
            WindowEvent::KeyboardInput { event, .. } if event.state.is_pressed() => match event.logical_key {
                Key::Named(NamedKey::Space) if self.live.is_none() => {
                    self.live = Some(LiveRecorder::start(self.recipe.clone()))
                }
                Key::Named(NamedKey::F9) => self.screen.iter().for_each(|screen| screen.guard.simulate_loss()),
                Key::Named(NamedKey::Escape) => events.exit(),
                _ => {}
            },
            _ => {}
        }
    }
}
