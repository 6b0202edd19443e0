//! A render pipeline, described by only what differs among ours.

use std::borrow::Cow;

use super::{context::Context, shaders::variants::ShaderVariants};

#[derive(Default)]
pub struct PipelineSpec<'a> {
    pub groups: &'a [&'a wgpu::BindGroupLayout],
    pub vertex: &'a str,
    pub fragment: Option<&'a str>,
    pub constants: &'a [(&'a str, f64)],
    pub streams: &'a [Option<wgpu::VertexBufferLayout<'a>>],
    pub targets: &'a [Option<wgpu::ColorTargetState>],
    pub primitive: wgpu::PrimitiveState,
    pub depth: Option<wgpu::DepthStencilState>,
    pub multisample: wgpu::MultisampleState,
}

impl PipelineSpec<'_> {
    /// From its own variant of the shader in `files`. With none, that was edited wrongly, and wgpu is given it whole to say how.
    pub fn build_variant(
        self,
        context: &Context,
        files: &[&str],
        variants: Option<&ShaderVariants>,
    ) -> wgpu::RenderPipeline {
        let entry_points = [self.vertex, self.fragment.unwrap_or_default()];
        let Some(variant) = variants.and_then(|variants| variants.variant(&entry_points, self.constants)) else {
            return self.build(context, &context.shader(files[0], files));
        };
        let source = wgpu::ShaderSource::Naga(Cow::Owned(variant));
        let module =
            context.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(files[0]), source });
        Self { constants: &[], ..self }.build(context, &module)
    }

    pub fn build(self, context: &Context, module: &wgpu::ShaderModule) -> wgpu::RenderPipeline {
        let options = wgpu::PipelineCompilationOptions { constants: self.constants, ..Default::default() };
        context.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(self.vertex),
            layout: Some(&context.pipeline_layout(self.groups)),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(self.vertex),
                compilation_options: options.clone(),
                buffers: self.streams,
            },
            fragment: self.fragment.map(|name| wgpu::FragmentState {
                module,
                entry_point: Some(name),
                compilation_options: options,
                targets: self.targets,
            }),
            primitive: self.primitive,
            depth_stencil: self.depth,
            multisample: self.multisample,
            multiview_mask: None,
            cache: None,
        })
    }
}
