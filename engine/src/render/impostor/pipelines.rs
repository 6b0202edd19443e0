//! The pipelines for a card and for its shadow.

use wgpu::{BlendComponent, BlendFactor, BlendState};

use crate::render::{
    context::Context, instance::INSTANCE_STREAM, layouts::Layouts, pass_format::PassFormat,
    pipeline_spec::PipelineSpec, shot::Quality,
};

pub struct CardPipelines {
    pub card: wgpu::RenderPipeline,
    pub shadow: wgpu::RenderPipeline,
}

impl CardPipelines {
    pub fn new(
        context: &Context,
        layouts: &Layouts,
        quality: &Quality,
        format: PassFormat,
        has_finishes: bool,
    ) -> Self {
        let module = context.shader("card", &["impostor/card.wgsl"]);
        let is_multisampled = format.samples > 1;
        let constants = [
            &quality.lighting_constants()[..],
            &[("MULTISAMPLED", is_multisampled.into()), ("HAS_FINISHES", has_finishes.into())],
        ]
        .concat();
        let (groups, streams) = ([&layouts.camera, &layouts.impostor], [Some(INSTANCE_STREAM)]);
        let shared =
            || PipelineSpec { groups: &groups, constants: &constants, streams: &streams, ..Default::default() };
        let opaque = format
            .color_target(None)
            .map(|target| wgpu::ColorTargetState { write_mask: wgpu::ColorWrites::COLOR, ..target });
        let card = PipelineSpec {
            vertex: "card_vertex",
            fragment: Some("card_fragment"),
            targets: &[opaque],
            depth: Some(format.depth_test()),
            multisample: wgpu::MultisampleState { alpha_to_coverage_enabled: is_multisampled, ..format.multisample() },
            ..shared()
        };
        let multiply =
            BlendComponent { src_factor: BlendFactor::Zero, dst_factor: BlendFactor::Src, ..BlendComponent::REPLACE };
        let shadow = PipelineSpec {
            vertex: "card_shadow_vertex",
            fragment: Some("card_shadow_fragment"),
            targets: &[format.color_target(Some(BlendState { color: multiply, alpha: BlendComponent::REPLACE }))],
            depth: Some(wgpu::DepthStencilState { depth_write_enabled: Some(false), ..format.depth_test() }),
            multisample: format.multisample(),
            ..shared()
        };
        Self { card: card.build(context, &module), shadow: shadow.build(context, &module) }
    }
}
