//! The renderer. [`Renderer::render_under`] lists the steps of a frame.

mod bundles;
mod camera;
mod context;
mod cull;
mod draw_lists;
mod globals;
mod gpu_asset;
mod impostor;
mod instance;
mod layouts;
mod mesh;
mod offscreen;
mod pass_format;
mod pipeline_spec;
mod pipelines;
mod probe;
mod readback;
mod reports;
mod shaders;
mod shot;
mod sky;
mod splat;
#[cfg(feature = "tracy")]
mod tracy;
mod uniforms;

use glam::UVec2;
use hecs::World;
use ovation_format::InvalidData;

pub use self::{
    camera::Camera,
    offscreen::Offscreen,
    reports::{FrameReport, PassTime},
    shot::{Lighting, Quality, Shot},
};
use self::{
    context::{Context, cleared, describe_texture, plain_view},
    cull::records::Records,
    draw_lists::DrawLists,
    globals::Globals,
    pass_format::{DEPTH_FORMAT, PassFormat},
    pipelines::Pipelines,
    reports::Reports,
    splat::Splats,
    uniforms::{MAX_CASCADES, Uniforms},
};
use crate::stage::Stage;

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

/// What a game draws over the finished picture, such as its panels.
pub type DrawOverlay<'a> = dyn Fn(&mut wgpu::RenderPass<'static>) + 'a;

/// Draws one [`Stage`]. It needs only WebGPU's core features and default limits.
///
/// Once the device is lost, wgpu panics in some of the calls that this makes. To go on, draw each frame within a
/// [`DeviceGuard`](crate::DeviceGuard), and give the same stage to a new renderer.
pub struct Renderer {
    context: Context,
    format: PassFormat,
    pipelines: Pipelines,
    globals: Globals,
    records: Records,
    draw_lists: DrawLists,
    reports: Reports,
    attachments: Option<Attachments>,
}

/// The textures that go with a target of one size.
struct Attachments {
    depth: wgpu::TextureView,
    multisampled: Option<wgpu::TextureView>,
    /// While the stage has impostors.
    splats: Option<Splats>,
}

impl Renderer {
    /// A renderer for targets of `format`. It writes linear light, so that should be an sRGB format.
    ///
    /// # Panics
    /// If `quality` has more than three shadow reaches.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, format: wgpu::TextureFormat, quality: Quality) -> Self {
        assert!(quality.shadow_reaches.len() <= MAX_CASCADES, "there can be {MAX_CASCADES} cascades at most");
        let context = Context::new(device, queue);
        let pipelines = Pipelines::new(&context, quality);
        let format = PassFormat {
            color: Some(format),
            depth: DEPTH_FORMAT,
            samples: quality.samples(),
            is_depth_reversed: true,
            is_mirrored: false,
        };
        let globals = Globals::new(&context, &pipelines.layouts, &quality);
        let records = Records::new(&context);
        let draw_lists = DrawLists::new(&context, &pipelines.layouts);
        let reports = Reports::new(&context);
        Self { context, format, pipelines, globals, records, draw_lists, reports, attachments: None }
    }

    /// Draws a frame into `target` and submits it, without waiting for the GPU.
    pub fn render(
        &mut self,
        world: &World,
        stage: &mut Stage,
        shot: &Shot,
        target: &wgpu::TextureView,
    ) -> Result<(), RenderError> {
        self.render_under(world, stage, shot, target, None)
    }

    /// As [`render`](Self::render), with the game's `overlay` drawn last. Its pass has no depth, and is timed with the rest.
    pub fn render_under(
        &mut self,
        world: &World,
        stage: &mut Stage,
        shot: &Shot,
        target: &wgpu::TextureView,
        overlay: Option<&DrawOverlay>,
    ) -> Result<(), RenderError> {
        crate::zone!("render");
        let format = PassFormat {
            is_depth_reversed: shot.camera.is_depth_reversed(),
            is_mirrored: shot.camera.is_mirrored(),
            ..self.format
        };
        if std::mem::replace(&mut self.format, format) != format {
            self.attachments = None;
        }
        self.upload(world, stage, shot, target.texture())?;
        let attachments = self.take_attachments(target.texture())?;
        let mut encoder = self.context.device.create_command_encoder(&Default::default());
        self.cull(&mut encoder, stage.slots.len());
        self.draw_shadows(&mut encoder);
        self.draw_colors(&mut encoder, target, &attachments);
        if let Some(splats) = &attachments.splats {
            self.draw_splats(&mut encoder, target, splats);
        }
        if let Some(overlay) = overlay {
            overlay(&mut self.pass_over("overlay", &mut encoder, target).forget_lifetime());
        }
        self.reports.request(
            &self.context,
            &mut encoder,
            &self.draw_lists.culler,
            attachments.splats.as_ref(),
            std::mem::take(&mut self.draw_lists.recorded_draws),
        );
        self.attachments = Some(attachments);
        crate::zone!("submit");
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
        let Self { context, pipelines, globals, records, draw_lists, .. } = self;
        records.upload_changes(context, world, &mut stage.slots, shot.now);
        let uniforms = Uniforms::new(shot, &pipelines.quality, UVec2::new(target.width(), target.height()));
        globals.upload(context, &pipelines.layouts, stage, uniforms);
        globals.update_skyline(context, shot.camera.eye, &stage.occluders);
        let formats: Vec<PassFormat> =
            std::iter::once(self.format).chain(globals.cascades.iter().map(|_| PassFormat::CASCADE)).collect();
        draw_lists.update(context, pipelines, globals, &records.pages, stage, &formats)
    }

    fn take_attachments(&mut self, target: &wgpu::Texture) -> Result<Attachments, RenderError> {
        let fitting = self.attachments.take().filter(|old| old.depth.texture().size() == target.size());
        let mut attachments =
            fitting.unwrap_or_else(|| Attachments::new(&self.context, target, &self.pipelines.quality));
        let has_impostors = self.draw_lists.culler.plan.has_impostors;
        if has_impostors != attachments.splats.is_some() {
            attachments.splats = has_impostors
                .then(|| Splats::new(&self.context, &self.pipelines, self.format, &attachments.depth))
                .transpose()?;
        }
        Ok(attachments)
    }

    fn cull(&mut self, encoder: &mut wgpu::CommandEncoder, record_count: u32) {
        encoder.clear_buffer(&self.draw_lists.culler.counts, 0, None);
        self.records.pages.iter().for_each(|page| page.empty_lists(encoder));
        let mut pass = encoder.begin_compute_pass(&self.reports.compute_pass("cull"));
        self.records.scatter(&self.context, &mut pass);
        pass.set_bind_group(0, &self.globals.camera_bindings, &[]);
        self.draw_lists.culler.dispatch(&self.draw_lists.cull_pipelines, &mut pass, &self.records.pages, record_count);
    }

    fn draw_shadows(&mut self, encoder: &mut wgpu::CommandEncoder) {
        let names: [&str; MAX_CASCADES] = ["shadow 1", "shadow 2", "shadow 3"];
        for ((cascade, bundle), name) in self.globals.cascades.iter().zip(&self.draw_lists.bundles[1..]).zip(names) {
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                depth_stencil_attachment: Some(depth_attachment(&cascade.target, 1.0, true)),
                ..self.reports.render_pass(name)
            });
            pass.execute_bundles(bundle);
        }
    }

    fn draw_colors(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
        attachments: &Attachments,
    ) {
        let color = match &attachments.multisampled {
            Some(samples) => wgpu::RenderPassColorAttachment {
                resolve_target: Some(target),
                ops: wgpu::Operations { store: wgpu::StoreOp::Discard, ..cleared(samples).ops },
                ..cleared(samples)
            },
            None => cleared(target),
        };

        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(depth_attachment(
                &attachments.depth,
                self.format.far_depth(),
                attachments.splats.is_some(),
            )),
            ..self.reports.render_pass("colour")
        });
        pass.execute_bundles(&self.draw_lists.bundles[0]);
        self.pipelines.sky(&self.context, self.format).draw(&mut pass, &self.globals.camera_bindings);
    }

    fn draw_splats(&mut self, encoder: &mut wgpu::CommandEncoder, target: &wgpu::TextureView, splats: &Splats) {
        splats.clear(encoder);
        let mut pass = encoder.begin_compute_pass(&self.reports.compute_pass("sum specks"));
        pass.set_bind_group(0, &self.globals.camera_bindings, &[]);
        splats.splat(&mut pass, &self.records.pages, &self.draw_lists.culler);
        drop(pass);

        let mut pass = self.pass_over("draw specks", encoder, target);
        pass.set_bind_group(0, &self.globals.camera_bindings, &[]);
        splats.resolve(&mut pass);
    }

    fn pass_over<'a>(
        &mut self,
        name: &'static str,
        encoder: &'a mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
    ) -> wgpu::RenderPass<'a> {
        let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment { ops, ..cleared(target) })],
            ..self.reports.render_pass(name)
        })
    }
}

impl Attachments {
    fn new(context: &Context, target: &wgpu::Texture, quality: &Quality) -> Self {
        let create = |label: &str, format: wgpu::TextureFormat, usage: wgpu::TextureUsages| {
            let (size, usage) = ([target.width(), target.height(), 1], usage | wgpu::TextureUsages::RENDER_ATTACHMENT);
            let sample_count = quality.samples();
            plain_view(&context.device.create_texture(&wgpu::TextureDescriptor {
                sample_count,
                ..describe_texture(label, size, format, usage)
            }))
        };
        Self {
            depth: create("depth", DEPTH_FORMAT, wgpu::TextureUsages::TEXTURE_BINDING),
            multisampled: quality.multisample.then(|| create("samples", target.format(), wgpu::TextureUsages::empty())),
            splats: None,
        }
    }
}

fn depth_attachment(view: &wgpu::TextureView, clear: f32, is_kept: bool) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    let store = if is_kept { wgpu::StoreOp::Store } else { wgpu::StoreOp::Discard };
    let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Clear(clear), store });
    wgpu::RenderPassDepthStencilAttachment { view, depth_ops, stencil_ops: None }
}
