//! Has the driver compile the shaders that every crowd needs, before there is a crowd.

use glam::Vec3;
use hecs::World;
use ovation_format::Tick;

use super::{
    RenderError, Renderer,
    attachments::Attachments,
    camera::Camera,
    context::{describe_texture, plain_view},
    frame::OpenFrame,
    reports::Reports,
    shot::Shot,
    splat::Splats,
    uniforms::Uniforms,
};
use crate::stage::Stage;

/// Few pictures are a power of two across, and Mesa's software adapter compiles again for those that are.
const SIZE: [u32; 3] = [3, 3, 1];

impl Renderer {
    /// Builds the culling and splat pipelines, and runs them on nothing, since some drivers compile only then.
    ///
    /// Call it while another thread loads your assets, and the first frame has less to wait for. It does not wait for the
    /// GPU, and is not counted as a frame.
    pub fn warm_up(&mut self) -> Result<(), RenderError> {
        crate::zone!("warm up");
        let Self { context, color_format, pipelines, globals, records, draw_lists, splats, .. } = self;
        let descriptor = describe_texture("warm-up", SIZE, *color_format, wgpu::TextureUsages::RENDER_ATTACHMENT);
        let target = plain_view(&context.device.create_texture(&descriptor));
        let attachments = Attachments::new(context, &target, *color_format, &pipelines.quality);
        let (scene, shot) = (attachments.scene(&target), Shot::new(Camera::looking(Vec3::Z, Vec3::ZERO), Tick(0)));
        let (format, mut stage) = (scene.pass_format(*color_format, &shot.camera, true)?, Stage::default());

        records.upload_changes(context, &World::new(), &mut stage, shot.now);
        records.open_pages(context);
        globals.upload(
            context,
            &pipelines.layouts,
            &stage,
            &Uniforms::new(&shot, &pipelines.quality, scene.size(), &[]),
        );
        draw_lists.update(context, pipelines, globals, records, &stage, &[format])?;
        *splats = Some(Splats::new(context, scene.size())?);

        let reports = std::mem::replace(&mut self.reports, Reports::new(&self.context));
        let mut frame = OpenFrame::new(self, scene, format);
        frame.cull();
        frame.draw_alone();
        frame.submit();
        self.reports = reports;
        Ok(())
    }
}
