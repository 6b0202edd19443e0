//! The pipelines that sum splats, and that lay the sums over the picture.

use wgpu::{BindingType, ShaderStages};

use crate::render::{
    context::Context,
    cull::page::Source,
    layouts::{Layouts, READ, WRITE},
    pass_format::PassFormat,
    pipeline_spec::PipelineSpec,
    shot::Quality,
};

pub struct SplatPipelines {
    /// For each [`Source`].
    pub sums: Vec<wgpu::ComputePipeline>,
    pub writing: wgpu::BindGroupLayout,
    pub resolve: wgpu::RenderPipeline,
    pub reading: wgpu::BindGroupLayout,
}

impl SplatPipelines {
    /// For a scene of `format`, whose colour has `target_samples` by the time that the sums are laid over it.
    pub fn new(
        context: &Context,
        layouts: &Layouts,
        quality: &Quality,
        format: PassFormat,
        target_samples: u32,
    ) -> Self {
        let multisampled = format.samples > 1;
        let depth = BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Depth,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled,
        };
        let writing = context.layout("splat", &[depth, WRITE, WRITE].map(|ty| (ShaderStages::COMPUTE, ty)));
        let sum = |source: &Source| {
            context.compute_pipeline(
                "splat",
                &["splat/splat.wgsl", format.depth_shader(), source.shader()],
                &[&layouts.camera, &layouts.splat, &writing],
                &[&quality.lighting_constants()[..], &[("IS_DEPTH_REVERSED", format.is_depth_reversed.into())]]
                    .concat(),
            )
        };

        let reading = context.layout("resolve", &[(ShaderStages::FRAGMENT, READ), (ShaderStages::VERTEX, READ)]);
        let resolve = PipelineSpec {
            groups: &[&layouts.camera, &reading],
            vertex: "resolve_vertex",
            fragment: Some("resolve_fragment"),
            targets: &[format.color_target(Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING))],
            primitive: wgpu::PrimitiveState { topology: wgpu::PrimitiveTopology::TriangleStrip, ..Default::default() },
            multisample: wgpu::MultisampleState { count: target_samples, ..Default::default() },
            ..PipelineSpec::default()
        }
        .build(context, &context.shader("resolve", &["splat/resolve.wgsl"]));
        Self { sums: Source::ALL.iter().map(sum).collect(), writing, resolve, reading }
    }
}
