//! One frame's passes, in an encoder that a game can add its own to.

use wgpu::{LoadOp, Operations, StoreOp};

use super::{
    DrawOverlay, Renderer,
    context::cleared,
    pass_format::PassFormat,
    reports::FrameReport,
    shadow_map::{MAX_SHADOW_MAPS, ShadowMap},
    shared_scene::SharedScene,
    uniforms::MAX_CASCADES,
};

const CASCADE_PASSES: [&str; MAX_CASCADES] = ["shadow 1", "shadow 2", "shadow 3"];
const SHADOW_MAP_PASSES: [&str; MAX_SHADOW_MAPS] = ["game shadow 1", "game shadow 2", "game shadow 3", "game shadow 4"];

/// A frame that has been culled, and waits to be drawn. [`Renderer::begin_frame`] gives it.
///
/// Record your shadow pass through [`encoder`](Self::encoder), and [add ours](Self::draw_shadow_casters). Record your opaque
/// geometry, [`draw`](Self::draw) ours, record whatever is translucent, and [`submit`](Self::submit). Dropping it submits too, so
/// that no change to the stage is lost.
pub struct OpenFrame<'a> {
    renderer: &'a mut Renderer,
    scene: SharedScene<'a>,
    format: PassFormat,
    /// `None` only as it is dropped.
    encoder: Option<wgpu::CommandEncoder>,
    has_splats: bool,
}

impl<'a> OpenFrame<'a> {
    pub(super) fn new(renderer: &'a mut Renderer, scene: SharedScene<'a>, format: PassFormat) -> Self {
        let encoder = Some(renderer.context.device.create_command_encoder(&Default::default()));
        Self { renderer, scene, format, encoder, has_splats: false }
    }

    /// The frame's encoder, for the game's own passes.
    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.parts().1
    }

    /// Draws the stage into the scene's [shadow maps](SharedScene::shadow_maps), which the game must have cleared.
    pub fn draw_shadow_casters(&mut self) {
        let first_view = 1 + self.renderer.globals.cascades.len();
        for ((map, name), view) in self.scene.shadow_maps.iter().zip(SHADOW_MAP_PASSES).zip(first_view..) {
            self.draw_shadow(name, view, &map.depth, LoadOp::Load);
        }
    }

    /// The renderer's own shadow maps, in `Depth32Float` and with the stage drawn in them already. Whatever the game adds
    /// to them before [`draw`](Self::draw) shades our instances.
    pub fn cascades(&self) -> Vec<ShadowMap> {
        self.renderer.globals.cascades.clone()
    }

    /// Draws the stage over the scene's colour and depth.
    pub fn draw(&mut self) {
        self.draw_passes(kept(LoadOp::Load), kept(LoadOp::Load));
    }

    /// Submits what has been recorded so far, for a game whose next passes are in an encoder of their own.
    pub fn flush(&mut self) {
        let fresh = self.renderer.context.device.create_command_encoder(&Default::default());
        self.renderer.context.queue.submit(self.encoder.replace(fresh).map(wgpu::CommandEncoder::finish));
    }

    /// Ends the frame, without waiting for the GPU.
    pub fn submit(self) {}

    pub(super) fn cull(&mut self) {
        let (Renderer { context, globals, records, draw_lists, reports, .. }, encoder) = self.parts();
        draw_lists.culler.clear(encoder);
        let mut pass = encoder.begin_compute_pass(&reports.compute_pass("cull"));
        records.scatter(context, &mut pass);
        pass.set_bind_group(0, &globals.camera_bindings, &[]);
        draw_lists.culler.dispatch(&mut pass);
    }

    pub(super) fn draw_cascades(&mut self) {
        for (index, name) in CASCADE_PASSES.into_iter().enumerate().take(self.renderer.globals.cascades.len()) {
            let target = self.renderer.globals.cascades[index].depth.clone();
            self.draw_shadow(name, 1 + index, &target, LoadOp::Clear(PassFormat::CASCADE.far_depth()));
        }
    }

    /// As [`draw`](Self::draw), where nothing else is in the scene: it is cleared, and only what is needed is stored.
    pub(super) fn draw_alone(&mut self) {
        let SharedScene { color, resolve, .. } = self.scene;
        if self.scene.has_ambient_occlusion || !self.renderer.draw_lists.blended.is_empty() {
            return self
                .draw_passes(kept(LoadOp::Clear(wgpu::Color::BLACK)), kept(LoadOp::Clear(self.format.far_depth())));
        }
        let store_if = |is_needed: bool| if is_needed { StoreOp::Store } else { StoreOp::Discard };
        let color_ops = Operations { load: LoadOp::Clear(wgpu::Color::BLACK), store: store_if(resolve.is_none()) };
        let depth_ops = Operations {
            load: LoadOp::Clear(self.format.far_depth()),
            store: store_if(self.renderer.splats.is_some()),
        };
        self.draw_colors(color_attachment(color, resolve, color_ops), depth_ops);
        self.draw_splats(resolve.unwrap_or(color), None);
    }

    pub(super) fn draw_overlay(&mut self, overlay: &DrawOverlay) {
        let target = self.scene.resolve.unwrap_or(self.scene.color);
        let (renderer, encoder) = self.parts();
        let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color_attachment(target, None, kept(LoadOp::Load)))],
            ..renderer.reports.render_pass("overlay")
        });
        overlay(&mut pass.forget_lifetime());
    }

    /// Only the last of them resolves.
    fn draw_passes(&mut self, color_ops: Operations<wgpu::Color>, depth_ops: Operations<f32>) {
        let SharedScene { color, resolve, .. } = self.scene;
        let before_blending = resolve.filter(|_| self.renderer.draw_lists.blended.is_empty());
        let before_splats = before_blending.filter(|_| self.renderer.splats.is_none());
        let before_occlusion = before_splats.filter(|_| !self.scene.has_ambient_occlusion);
        self.draw_colors(color_attachment(color, before_occlusion, color_ops), depth_ops);
        if self.scene.has_ambient_occlusion {
            self.draw_occlusion(color_attachment(color, before_splats, kept(LoadOp::Load)));
        }
        self.draw_splats(color, before_blending);
        self.draw_blended(color_attachment(color, resolve, kept(LoadOp::Load)));
    }

    fn draw_occlusion(&mut self, color: wgpu::RenderPassColorAttachment) {
        let (scene, format) = (self.scene, self.format);
        let (Renderer { context, pipelines, globals, reports, .. }, encoder) = self.parts();
        let occlusion = pipelines.occlusion(context, format);
        let measured = occlusion.target(context, scene.size());
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(cleared(&measured))],
            ..reports.render_pass("measure occlusion")
        });
        pass.set_bind_group(0, &globals.camera_bindings, &[]);
        occlusion.measure(context, &mut pass, scene.depth);
        drop(pass);

        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            ..reports.render_pass("apply occlusion")
        });
        pass.set_bind_group(0, &globals.camera_bindings, &[]);
        occlusion.apply(context, &mut pass, &measured);
    }

    fn draw_blended(&mut self, color: wgpu::RenderPassColorAttachment) {
        let depth = self.scene.depth;
        let (Renderer { draw_lists, reports, .. }, encoder) = self.parts();
        if draw_lists.blended.is_empty() {
            return;
        }
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(depth_attachment(depth, kept(LoadOp::Load))),
            ..reports.render_pass("blended")
        });
        pass.execute_bundles(&draw_lists.blended);
    }

    fn draw_shadow(&mut self, name: &'static str, view: usize, target: &wgpu::TextureView, load: LoadOp<f32>) {
        let (Renderer { draw_lists, reports, .. }, encoder) = self.parts();
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            depth_stencil_attachment: Some(depth_attachment(target, kept(load))),
            ..reports.render_pass(name)
        });
        pass.execute_bundles(&draw_lists.bundles[view]);
    }

    fn draw_colors(&mut self, color: wgpu::RenderPassColorAttachment, depth_ops: Operations<f32>) {
        let (scene, format) = (self.scene, self.format);
        let (Renderer { context, pipelines, globals, draw_lists, reports, .. }, encoder) = self.parts();
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color)],
            depth_stencil_attachment: Some(depth_attachment(scene.depth, depth_ops)),
            ..reports.render_pass("colour")
        });
        pass.execute_bundles(&draw_lists.bundles[0]);
        if scene.draws_sky {
            pipelines.sky(context, format).draw(&mut pass, &globals.camera_bindings);
        }
    }

    fn draw_splats(&mut self, target: &wgpu::TextureView, resolve: Option<&wgpu::TextureView>) {
        let (depth, format) = (self.scene.depth, self.format);
        let (Renderer { context, pipelines, globals, draw_lists, reports, splats, .. }, encoder) = self.parts();
        let Some(splats) = splats else { return };
        let pipelines = pipelines.splats(context, format, target.texture().sample_count());
        splats.clear(encoder);
        // These two names are keys of the demo's `--stats`.
        let mut pass = encoder.begin_compute_pass(&reports.compute_pass("sum specks"));
        pass.set_bind_group(0, &globals.camera_bindings, &[]);
        splats.sum(context, pipelines, &mut pass, depth, &draw_lists.culler);
        drop(pass);

        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(color_attachment(target, resolve, kept(LoadOp::Load)))],
            ..reports.render_pass("draw specks")
        });
        pass.set_bind_group(0, &globals.camera_bindings, &[]);
        splats.resolve(context, pipelines, &mut pass);
        drop(pass);
        self.has_splats = true;
    }

    fn parts(&mut self) -> (&mut Renderer, &mut wgpu::CommandEncoder) {
        (self.renderer, self.encoder.as_mut().expect("it is there until the frame is dropped"))
    }
}

impl Drop for OpenFrame<'_> {
    fn drop(&mut self) {
        // A second panic would abort, and a lost device could cause one.
        let Some(mut encoder) = self.encoder.take().filter(|_| !std::thread::panicking()) else { return };
        let Renderer { context, globals, draw_lists, reports, splats, .. } = self.renderer;
        let splats = splats.as_ref().filter(|_| self.has_splats);
        let direct_draws = u32::from(self.scene.draws_sky)
            + 2 * u32::from(self.scene.has_ambient_occlusion)
            + u32::from(self.has_splats);
        let (plan, views) = (&draw_lists.culler.plan, 1 + globals.cascades.len() + self.scene.shadow_maps.len());
        let report = FrameReport {
            draw_calls: plan.draws.iter().filter(|draw| plan.buckets[draw.bucket as usize].view < views).count() as u32
                + direct_draws,
            recorded_draws: std::mem::take(&mut draw_lists.recorded_draws),
            ..FrameReport::default()
        };
        reports.request(context, &mut encoder, &draw_lists.culler, splats, report);
        crate::zone!("submit");
        context.queue.submit([encoder.finish()]);
    }
}

fn kept<T>(load: LoadOp<T>) -> Operations<T> {
    Operations { load, store: StoreOp::Store }
}

fn color_attachment<'a>(
    view: &'a wgpu::TextureView,
    resolve_target: Option<&'a wgpu::TextureView>,
    ops: Operations<wgpu::Color>,
) -> wgpu::RenderPassColorAttachment<'a> {
    wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target, ops }
}

fn depth_attachment(view: &wgpu::TextureView, ops: Operations<f32>) -> wgpu::RenderPassDepthStencilAttachment<'_> {
    wgpu::RenderPassDepthStencilAttachment { view, depth_ops: Some(ops), stencil_ops: None }
}
