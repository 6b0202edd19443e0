//! The sky: one triangle at the far depth, drawn last so that it is shaded only where nothing hides it.

use wgpu::CompareFunction;

use super::{context::Context, layouts::Layouts, pass_format::PassFormat, pipeline_spec::PipelineSpec};

pub struct Sky(wgpu::RenderPipeline);

impl Sky {
    pub fn new(context: &Context, layouts: &Layouts, format: PassFormat) -> Self {
        let is_empty =
            if format.is_depth_reversed { CompareFunction::GreaterEqual } else { CompareFunction::LessEqual };
        let spec = PipelineSpec {
            groups: &[&layouts.camera],
            vertex: "sky_vertex",
            fragment: Some("sky_fragment"),
            constants: &[("FAR_DEPTH", format.far_depth().into())],
            targets: &[format.color_target(None)],
            depth: Some(wgpu::DepthStencilState { depth_compare: Some(is_empty), ..format.depth_test() }),
            multisample: format.multisample(),
            ..Default::default()
        };
        Self(spec.build(context, &context.shader("sky", &["sky/sky.wgsl"])))
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass, camera_bindings: &wgpu::BindGroup) {
        pass.set_pipeline(&self.0);
        pass.set_bind_group(0, camera_bindings, &[]);
        pass.draw(0..3, 0..1);
    }
}
