//! The renderer. [`Renderer::render`] lists the steps of a frame.

mod buckets;
mod context;
mod cull;
mod deform;
mod globals;
mod gpu_asset;
mod offscreen;
mod pipelines;
mod probe;
mod readback;
mod records;
mod reports;
mod scene;
mod shaders;
mod shot;
mod surface;
mod uniforms;
mod vat_textures;

use glam::UVec2;
use hecs::World;

use self::{
    context::{Context, cleared, describe_texture, plain_view},
    globals::Globals,
    pipelines::{DEPTH_FORMAT, Pipelines},
    records::Records,
    reports::Reports,
    scene::Scene,
    uniforms::{MAX_CASCADES, Uniforms},
};
pub use self::{
    offscreen::Offscreen,
    reports::FrameReport,
    shot::{Camera, Lighting, Quality, Shot},
};
use crate::{InvalidData, Stage};

/// Why a frame could not be drawn or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// Something needs a larger buffer than the device allows.
    #[error("{what} would take {bytes} bytes, and this graphics adapter's limit is {limit}")]
    TooLarge {
        /// What it is.
        what: &'static str,
        /// The size needed.
        bytes: u64,
        /// The size allowed.
        limit: u64,
    },
    /// A bake does not fit the device's textures.
    #[error("a bake does not fit this graphics adapter: {0}")]
    Bake(#[from] InvalidData),
    /// The device stopped answering.
    #[error("the graphics device failed: {0}")]
    Device(String),
}

impl RenderError {
    fn check_size(what: &'static str, bytes: u64, limit: u64) -> Result<(), Self> {
        if bytes <= limit { Ok(()) } else { Err(Self::TooLarge { what, bytes, limit }) }
    }
}

/// Draws one [`Stage`]. It needs only WebGPU's core features and default limits.
pub struct Renderer {
    context: Context,
    quality: Quality,
    pipelines: Pipelines,
    globals: Globals,
    records: Records,
    scene: Scene,
    reports: Reports,
    attachments: Option<Attachments>,
}

/// The textures that go with a target of one size.
struct Attachments {
    depth: wgpu::TextureView,
    multisampled: Option<wgpu::TextureView>,
}

impl Renderer {
    /// A renderer for targets of `format`. It writes linear light, so that should be an sRGB format.
    ///
    /// # Panics
    /// Unless `quality` has one to three shadow reaches.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, format: wgpu::TextureFormat, quality: Quality) -> Self {
        assert!(
            (1..=MAX_CASCADES).contains(&quality.shadow_reaches.len()),
            "there must be 1 to {MAX_CASCADES} cascades"
        );
        let context = Context::new(device, queue);
        let pipelines = Pipelines::new(&context, format, quality);
        let globals = Globals::new(&context, &pipelines.layouts, &quality);
        let records = Records::new(&context);
        let scene = Scene::new(&context, &globals, &records.buffer);
        let reports = Reports::new(&context);
        Self { context, quality, pipelines, globals, records, scene, reports, attachments: None }
    }

    /// Draws a frame into `target` and submits it, without waiting for the GPU.
    pub fn render(
        &mut self,
        world: &World,
        stage: &mut Stage,
        shot: &Shot,
        target: &wgpu::TextureView,
    ) -> Result<(), RenderError> {
        self.upload(world, stage, shot, target.texture())?;
        let mut encoder = self.context.device.create_command_encoder(&Default::default());
        self.cull(&mut encoder, stage.slots.len());
        self.draw_shadows(&mut encoder);
        self.draw_colors(&mut encoder, target);
        self.reports.request(&self.context, &mut encoder, &self.scene.culler);
        self.context.queue.submit([encoder.finish()]);
        Ok(())
    }

    /// Waits until the GPU has finished every frame.
    pub fn wait(&self) -> Result<(), RenderError> {
        readback::wait(&self.context.device)
    }

    /// The oldest report not yet taken, if the GPU has finished that frame. The last 64 are kept.
    pub fn take_report(&mut self) -> Option<FrameReport> {
        self.context.device.poll(wgpu::PollType::Poll).ok()?;
        self.reports.collect(&self.context)
    }

    fn upload(
        &mut self,
        world: &World,
        stage: &mut Stage,
        shot: &Shot,
        target: &wgpu::Texture,
    ) -> Result<(), RenderError> {
        let Self { context, quality, pipelines, globals, records, scene, .. } = self;
        records.upload_changes(context, world, &mut stage.slots, shot.now)?;
        scene.update(context, pipelines, globals, &records.buffer, stage)?;
        let size = UVec2::new(target.width(), target.height()).as_vec2();
        globals.upload(context, &pipelines.layouts, stage, Uniforms::new(shot, quality, size, stage.slots.len()));
        Ok(())
    }

    fn cull(&mut self, encoder: &mut wgpu::CommandEncoder, record_count: u32) {
        encoder.clear_buffer(&self.scene.culler.counts, 0, None);
        let timestamp_writes = self.reports.first_timestamp();
        let mut pass =
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some("cull"), timestamp_writes });
        self.records.scatter(&self.context, &mut pass);
        self.scene.culler.dispatch(&self.scene.cull_pipelines, &mut pass, record_count);
    }

    fn draw_shadows(&self, encoder: &mut wgpu::CommandEncoder) {
        for (index, cascade) in self.globals.cascades.iter().enumerate() {
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                label: Some("shadow"),
                depth_stencil_attachment: Some(depth_attachment(&cascade.target, 1.0, wgpu::StoreOp::Store)),
                ..Default::default()
            });
            pass.set_bind_group(0, &cascade.bindings, &[]);
            self.scene.draw(&mut pass, &self.globals, 1 + index);
        }
    }

    fn draw_colors(&mut self, encoder: &mut wgpu::CommandEncoder, target: &wgpu::TextureView) {
        self.attachments.take_if(|old| old.depth.texture().size() != target.texture().size());
        let attachments =
            self.attachments.get_or_insert_with(|| Attachments::new(&self.context, target.texture(), &self.quality));
        let color = match &attachments.multisampled {
            Some(samples) => wgpu::RenderPassColorAttachment {
                resolve_target: Some(target),
                ops: wgpu::Operations { store: wgpu::StoreOp::Discard, ..Default::default() },
                ..cleared(samples)
            },
            None => cleared(target),
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("colour"),
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(depth_attachment(&attachments.depth, 0.0, wgpu::StoreOp::Discard)),
            timestamp_writes: self.reports.last_timestamp(),
            ..Default::default()
        });
        pass.set_bind_group(0, &self.globals.camera_bindings, &[]);
        self.scene.draw(&mut pass, &self.globals, 0);
        // Last, so that it is shaded only where nothing hides it.
        pass.set_pipeline(&self.pipelines.sky);
        pass.draw(0..3, 0..1);
    }
}

impl Attachments {
    fn new(context: &Context, target: &wgpu::Texture, quality: &Quality) -> Self {
        let create = |label: &str, format: wgpu::TextureFormat| {
            plain_view(&context.device.create_texture(&wgpu::TextureDescriptor {
                sample_count: quality.samples(),
                ..describe_texture(
                    label,
                    [target.width(), target.height(), 1],
                    format,
                    wgpu::TextureUsages::RENDER_ATTACHMENT,
                )
            }))
        };
        Self {
            depth: create("depth", DEPTH_FORMAT),
            multisampled: quality.multisample.then(|| create("samples", target.format())),
        }
    }
}

fn depth_attachment(
    view: &wgpu::TextureView,
    clear: f32,
    store: wgpu::StoreOp,
) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(clear), store });
    wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }
}
