//! The mesh shader's pipelines, each built the first time that a draw needs it.

use std::collections::HashMap;

use wgpu::TextureFormat;

use super::{
    deform::{Decoding, Deform, DeformData},
    material::SURFACE_STREAM,
    shading::{Coverage, Shading},
};
use crate::render::{
    context::Context, instance::INSTANCE_STREAM, layouts::Layouts, pass_format::PassFormat,
    pipeline_spec::PipelineSpec, shaders::variants::ShaderVariants, shot::Quality,
};

pub const PROBE_FORMAT: TextureFormat = TextureFormat::Rgba32Float;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    Shadow(PassFormat),
    Color(PassFormat),
    /// With the `PROBED_PAIR` of `probe.wgsl`.
    Probe(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PipelineKey {
    pass: Pass,
    deform: Deform,
    decoding: Decoding,
    shading: Shading,
}

impl PipelineKey {
    pub fn new(pass: Pass, data: &DeformData, shading: Shading) -> Self {
        let shading = if matches!(pass, Pass::Color(_)) { shading } else { shading.for_shadow() };
        Self { pass, deform: data.deform, decoding: data.decoding, shading }
    }
}

#[derive(Default)]
pub struct MeshPipelines {
    shaders: HashMap<Deform, Option<ShaderVariants>>,
    built: HashMap<PipelineKey, wgpu::RenderPipeline>,
}

impl MeshPipelines {
    pub fn get(
        &mut self,
        context: &Context,
        layouts: &Layouts,
        quality: &Quality,
        key: PipelineKey,
    ) -> &wgpu::RenderPipeline {
        self.built.entry(key).or_insert_with(|| {
            let variants =
                self.shaders.entry(key.deform).or_insert_with(|| context.shader_variants(&files_of(key.deform)));
            build(context, layouts, quality, variants.as_ref(), key)
        })
    }
}

fn files_of(deform: Deform) -> [&'static str; 3] {
    ["mesh/mesh.wgsl", "mesh/probe.wgsl", deform.shader()]
}

fn build(
    context: &Context,
    layouts: &Layouts,
    quality: &Quality,
    variants: Option<&ShaderVariants>,
    key: PipelineKey,
) -> wgpu::RenderPipeline {
    let PipelineKey { pass, deform, decoding, shading } = key;
    let is_blended = shading.coverage == Coverage::Blended;
    let constants = [
        ("TEXTURED", shading.textured),
        ("CUTOUT", shading.cutout),
        ("DOUBLE_SIDED", shading.double_sided),
        ("NORMAL_MAPPED", shading.normal_mapped),
        ("DISSOLVES", shading.dissolves),
        ("REFLECTS", shading.reflects),
        ("REFLECTION_MAPPED", shading.reflection_mapped),
        ("EMISSION_MAPPED", shading.emission_mapped),
        ("IS_SOLID_SHARE", shading.coverage == Coverage::SolidShare),
        ("IS_BLENDED", is_blended),
        ("HAS_COLORS", decoding.has_colors),
        ("HAS_CHANNELS", decoding.has_channels),
        ("HAS_MORPHS", decoding.has_morphs),
        ("IS_FLUID", deform == Deform::Fluid),
        ("IS_SPRITE", deform == Deform::Sprite),
    ];
    let probed = if let Pass::Probe(pair) = pass { Some(pair) } else { None };
    let choices = [
        ("PROBED_PAIR", probed.unwrap_or(0)),
        ("ENCODING", decoding.encoding as u8),
        ("NORMALS", decoding.normals as u8),
    ];
    let constants = constants.into_iter().map(|(name, on)| (name, u8::from(on))).chain(choices);
    let constants: Vec<(&str, f64)> =
        constants.map(|(name, value)| (name, value.into())).chain(quality.lighting_constants()).collect();
    let (vertex, fragment, targets, format) = match pass {
        Pass::Shadow(format) => {
            ("shadow_vertex", shading.has_holes().then_some("shadow_fragment"), vec![], Some(format))
        }
        Pass::Color(format) => (
            shading.entry_points()[0],
            Some(shading.entry_points()[1]),
            vec![format.color_target(is_blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING))],
            Some(format),
        ),
        Pass::Probe(_) => ("probe_vertex", Some("probe_fragment"), vec![Some(PROBE_FORMAT.into()); 2], None),
    };
    let view_layout = if matches!(pass, Pass::Shadow(_)) { &layouts.shadow } else { &layouts.camera };
    let deform_layout = if matches!(deform, Deform::Still | Deform::Skinned) { &layouts.joints } else { &layouts.vat };
    PipelineSpec {
        groups: &[view_layout, deform_layout, &layouts.material, &layouts.joints]
            [..3 + usize::from(deform == Deform::Skinned)],
        vertex,
        fragment,
        constants: &constants,
        streams: &[deform.stream_layout(), SURFACE_STREAM, INSTANCE_STREAM].map(Some),
        targets: &targets,
        primitive: wgpu::PrimitiveState {
            topology: if probed.is_some() {
                wgpu::PrimitiveTopology::PointList
            } else {
                wgpu::PrimitiveTopology::TriangleList
            },
            front_face: if format.is_some_and(|format| format.is_mirrored) {
                wgpu::FrontFace::Cw
            } else {
                wgpu::FrontFace::Ccw
            },
            cull_mode: (!shading.double_sided).then_some(wgpu::Face::Back),
            ..Default::default()
        },
        depth: format
            .map(|format| wgpu::DepthStencilState { depth_write_enabled: Some(!is_blended), ..format.depth_test() }),
        multisample: format.map(|format| format.multisample()).unwrap_or_default(),
    }
    .build_variant(context, &files_of(deform), variants)
}
