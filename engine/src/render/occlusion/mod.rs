//! Screen-space ambient occlusion, which sits people and rubble on the ground.

use glam::UVec2;
use wgpu::{BindingResource, BindingType, ShaderStages, TextureFormat, TextureSampleType, TextureUsages};

use super::{
    context::{Context, depth_only, describe_texture, plain_view},
    layouts::Layouts,
    pass_format::PassFormat,
    pipeline_spec::PipelineSpec,
};

const MEASURED_FORMAT: TextureFormat = TextureFormat::Rg16Float;

/// For pictures of one format.
pub struct AmbientOcclusion {
    measure: wgpu::RenderPipeline,
    apply: wgpu::RenderPipeline,
    /// Stands in for group 1, since the depth is declared in group 2.
    nothing: wgpu::BindGroup,
    reading_depth: wgpu::BindGroupLayout,
    reading_measured: wgpu::BindGroupLayout,
    measured: Option<wgpu::TextureView>,
}

impl AmbientOcclusion {
    pub fn new(context: &Context, layouts: &Layouts, format: PassFormat) -> Self {
        let reading = |sample_type: TextureSampleType, multisampled: bool| {
            let texture =
                BindingType::Texture { sample_type, view_dimension: wgpu::TextureViewDimension::D2, multisampled };
            context.layout("occlusion", &[(ShaderStages::FRAGMENT, texture)])
        };
        let (empty, reading_depth) =
            (context.layout("nothing", &[]), reading(TextureSampleType::Depth, format.samples > 1));
        let reading_measured = reading(TextureSampleType::Float { filterable: false }, false);
        let measure = PipelineSpec {
            groups: &[&layouts.camera, &empty, &reading_depth],
            vertex: "whole_picture",
            fragment: Some("measure_fragment"),
            constants: &[("FAR_DEPTH", format.far_depth().into())],
            targets: &[Some(MEASURED_FORMAT.into())],
            ..Default::default()
        }
        .build(context, &context.shader("occlusion", &["occlusion/measure.wgsl", format.depth_shader()]));
        let multiply = wgpu::BlendComponent {
            src_factor: wgpu::BlendFactor::Zero,
            dst_factor: wgpu::BlendFactor::Src,
            operation: wgpu::BlendOperation::Add,
        };
        let apply = PipelineSpec {
            groups: &[&layouts.camera, &reading_measured],
            vertex: "whole_picture",
            fragment: Some("apply_fragment"),
            targets: &[format.color_target(Some(wgpu::BlendState { color: multiply, alpha: multiply }))],
            multisample: format.multisample(),
            ..Default::default()
        }
        .build(context, &context.shader("occlusion", &["occlusion/apply.wgsl"]));
        Self { measure, apply, nothing: context.bind(&empty, []), reading_depth, reading_measured, measured: None }
    }

    /// What [`measure`](Self::measure) draws into, for a picture of `size`.
    pub fn target(&mut self, context: &Context, size: UVec2) -> wgpu::TextureView {
        self.measured.take_if(|old| UVec2::new(old.texture().width(), old.texture().height()) != size);
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        let descriptor = describe_texture("occlusion", size.extend(1).into(), MEASURED_FORMAT, usage);
        self.measured.get_or_insert_with(|| plain_view(&context.device.create_texture(&descriptor))).clone()
    }

    /// Group 0 must be the camera.
    pub fn measure(&self, context: &Context, pass: &mut wgpu::RenderPass, depth: &wgpu::TextureView) {
        pass.set_pipeline(&self.measure);
        pass.set_bind_group(1, &self.nothing, &[]);
        pass.set_bind_group(
            2,
            &context.bind(&self.reading_depth, [BindingResource::TextureView(&depth_only(depth))]),
            &[],
        );
        pass.draw(0..3, 0..1);
    }

    /// Darkens the picture. Group 0 must be the camera.
    pub fn apply(&self, context: &Context, pass: &mut wgpu::RenderPass, measured: &wgpu::TextureView) {
        pass.set_pipeline(&self.apply);
        pass.set_bind_group(1, &context.bind(&self.reading_measured, [BindingResource::TextureView(measured)]), &[]);
        pass.draw(0..3, 0..1);
    }
}
