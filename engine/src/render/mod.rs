//! The renderer. [`Renderer::begin_frame`] and [`OpenFrame`] list the steps of a frame.

mod attachments;
mod bundles;
mod camera;
mod context;
mod cull;
mod cuts;
mod draw_lists;
mod frame;
mod globals;
mod gpu_asset;
mod images;
mod impostor;
mod instance;
mod layouts;
mod merged_bundles;
mod mesh;
mod occlusion;
mod offscreen;
mod pass_format;
mod pipeline_spec;
mod pipelines;
mod probe;
mod readback;
mod reports;
mod shaders;
mod shadow_map;
mod shared_scene;
mod shot;
mod sky;
mod splat;
#[cfg(feature = "tracy")]
mod tracy;
mod uniforms;
mod warm_up;

use std::sync::Arc;

use hecs::World;
use ovation_format::InvalidData;

use self::{
    attachments::Attachments,
    context::Context,
    cull::{Culler, buckets::Bucket, records::Records},
    cuts::Cuts,
    draw_lists::DrawLists,
    globals::Globals,
    pass_format::PassFormat,
    pipelines::Pipelines,
    reports::Reports,
    splat::Splats,
    uniforms::{MAX_CASCADES, Uniforms},
};
pub use self::{
    camera::Camera,
    frame::OpenFrame,
    offscreen::Offscreen,
    reports::{FrameReport, PassTime},
    shaders::ShaderFiles,
    shadow_map::{MAX_SHADOW_MAPS, ShadowMap},
    shared_scene::SharedScene,
    shot::{Lighting, Quality, Shot},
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
    /// The textures of a [`SharedScene`] cannot be drawn into.
    #[error("the scene's textures do not suit the renderer: {0}")]
    Scene(String),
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

/// Draws a [`Stage`]. It needs only WebGPU's core features and default limits.
///
/// It keeps a copy of the last stage that it drew. Giving it another, or sharing a stage with a second renderer, uploads
/// every instance again, so draw several views of one stage with one renderer.
///
/// Once the device is lost, wgpu panics in some of the calls that this makes. To go on, draw each frame within a
/// [`DeviceGuard`](crate::DeviceGuard), and give the same stage to a new renderer.
pub struct Renderer {
    context: Context,
    color_format: wgpu::TextureFormat,
    pipelines: Pipelines,
    globals: Globals,
    records: Records,
    draw_lists: DrawLists,
    reports: Reports,
    cuts: Cuts,
    /// For [`render`](Self::render).
    attachments: Option<Attachments>,
    /// While the stage has impostors.
    splats: Option<Splats>,
}

impl Renderer {
    /// A renderer for targets of `format`. It writes linear light, so that should be an sRGB or a float format.
    ///
    /// # Panics
    /// If `quality` has more than three shadow reaches.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, format: wgpu::TextureFormat, quality: Quality) -> Self {
        Self::with_shaders(device, queue, format, quality, ShaderFiles::default())
    }

    /// As [`new`](Self::new), with some of its shaders edited.
    pub fn with_shaders(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        format: wgpu::TextureFormat,
        quality: Quality,
        shaders: ShaderFiles,
    ) -> Self {
        assert!(quality.shadow_reaches.len() <= MAX_CASCADES, "there can be {MAX_CASCADES} cascades at most");
        let context = Context::new(device, queue).with_shaders(shaders);
        let pipelines = Pipelines::new(&context, quality);
        let globals = Globals::new(&context, &pipelines.layouts, &quality);
        let records = Records::new(&context);
        let draw_lists = DrawLists::new(&context, &pipelines.layouts);
        let reports = Reports::new(&context);
        Self {
            context,
            color_format: format,
            pipelines,
            globals,
            records,
            draw_lists,
            reports,
            cuts: Cuts::default(),
            attachments: None,
            splats: None,
        }
    }

    /// Draws a whole picture into `target`, sky and all, and submits it without waiting for the GPU.
    ///
    /// The exception is a crowd's first frame, or the first after a cut, which waits to learn how much room its draws need.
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
        let fitting = self.attachments.take().filter(|old| old.fits(target));
        let attachments = fitting
            .unwrap_or_else(|| Attachments::new(&self.context, target, self.color_format, &self.pipelines.quality));
        let attachments = self.attachments.insert(attachments).clone();
        let mut frame = self.begin_frame(world, stage, shot, attachments.scene(target))?;
        frame.draw_alone();
        if let Some(overlay) = overlay {
            frame.draw_overlay(overlay);
        }
        frame.submit();
        Ok(())
    }

    /// Starts a frame that is to be drawn among a game's own geometry: uploads what has changed, culls, and draws our cascades.
    #[doc(alias("render_into", "prepare"))]
    pub fn begin_frame<'a>(
        &'a mut self,
        world: &World,
        stage: &mut Stage,
        shot: &Shot,
        scene: SharedScene<'a>,
    ) -> Result<OpenFrame<'a>, RenderError> {
        let has_impostors = stage.assets().any(|(_, asset)| asset.impostor().is_some());
        let format =
            scene.pass_format(self.color_format, &shot.camera, has_impostors || scene.has_ambient_occlusion)?;
        let mut formats = vec![format];
        formats.extend(self.globals.cascades.iter().map(|_| PassFormat::CASCADE));
        for map in scene.shadow_maps {
            formats.push(map.pass_format()?);
        }
        let uniforms = Uniforms::new(shot, &self.pipelines.quality, scene.size(), scene.shadow_maps);

        stage.audit(world);
        let Self { context, pipelines, globals, records, draw_lists, reports, cuts, splats, .. } = self;
        records.upload_changes(context, world, stage, shot.now);
        globals.upload(context, &pipelines.layouts, stage, &uniforms);
        globals.update_skyline(context, shot.camera.eye, &stage.occluders);
        let latest = reports.harvest(context).filter(|(plan, _)| Arc::ptr_eq(plan, &draw_lists.culler.plan));
        let has_grown = latest.is_some_and(|(_, counts)| draw_lists.grow(context, &counts));
        draw_lists.update(context, pipelines, globals, records, stage, &formats)?;
        if has_grown {
            // It grew ahead of need, so there is nothing to wait for.
            draw_lists.has_untried_buckets = false;
            cuts.note_growth();
        }
        draw_lists.has_untried_buckets |=
            cuts.is_cut(&uniforms) && draw_lists.culler.plan.buckets.iter().any(Bucket::could_fill);
        while std::mem::take(&mut draw_lists.has_untried_buckets) {
            if draw_lists.grow(context, &trial_counts(context, globals, records, &draw_lists.culler)?) {
                cuts.note_growth();
                draw_lists.update(context, pipelines, globals, records, stage, &formats)?;
            }
        }
        splats.take_if(|splats| !has_impostors || !splats.fits(scene.size()));
        if has_impostors && splats.is_none() {
            *splats = Some(Splats::new(context, scene.size())?);
        }

        let mut frame = OpenFrame::new(self, scene, format);
        frame.cull();
        frame.draw_cascades();
        Ok(frame)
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
}

/// Culls, and waits to see how many instances ask for each bucket.
fn trial_counts(
    context: &Context,
    globals: &Globals,
    records: &mut Records,
    culler: &Culler,
) -> Result<Vec<u32>, RenderError> {
    crate::zone!("count instances");
    let mut encoder = context.device.create_command_encoder(&Default::default());
    culler.clear(&mut encoder);
    let mut pass = encoder.begin_compute_pass(&Default::default());
    records.scatter(context, &mut pass);
    pass.set_bind_group(0, &globals.camera_bindings, &[]);
    culler.dispatch(&mut pass);
    drop(pass);
    context.queue.submit([encoder.finish()]);
    Ok(bytemuck::pod_collect_to_vec(&readback::read_buffer(context, &culler.counts)?))
}
