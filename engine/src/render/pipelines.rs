//! Render pipelines, each built the first time that a draw needs it.

use std::collections::HashMap;

use ovation_format::Material;
use wgpu::{BlendComponent, BlendFactor, BlendState, CompareFunction, TextureFormat};

use super::{
    context::Context,
    cull::buckets::VISIBLE_BYTES,
    layouts::Layouts,
    mesh::{
        deform::{Decoding, Deform, DeformData},
        material::SURFACE_STREAM,
    },
    shaders,
    shot::Quality,
};

pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
pub const PROBE_FORMAT: TextureFormat = TextureFormat::Rgba32Float;

/// `Visible` in `cull.wgsl`, read as `Instance` in `instance.wgsl`.
const INSTANCE_STREAM: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: VISIBLE_BYTES,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![7 => Float32x4, 8 => Snorm16x4, 9 => Uint16x4, 10 => Unorm16x4, 11 => Uint32x2],
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pass {
    Shadow,
    Color,
    /// With the `PROBED_PAIR` of `probe.wgsl`.
    Probe(u8),
}

/// The properties of a material that are compiled into its shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shading {
    textured: bool,
    cutout: bool,
    double_sided: bool,
    normal_mapped: bool,
    glows: bool,
    dissolves: bool,
}

impl Shading {
    pub fn of(material: &Material) -> Self {
        Self {
            textured: material.texture.is_some(),
            cutout: material.alpha_cutoff.is_some(),
            double_sided: material.double_sided,
            normal_mapped: material.normal_map.is_some(),
            glows: material.glow.is_some(),
            dissolves: material.dissolve.is_some(),
        }
    }

    /// Whether the shadow pass needs its material.
    pub fn has_holes(self) -> bool {
        self.cutout || self.dissolves
    }

    /// Only what a shadow shows, so that materials which cast alike share a pipeline and a draw.
    pub fn for_shadow(self) -> Self {
        Self { textured: self.textured && self.cutout, normal_mapped: false, glows: false, ..self }
    }

    fn is_rich(self) -> bool {
        self.normal_mapped || self.glows || self.dissolves
    }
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
        let shading = if pass == Pass::Color { shading } else { shading.for_shadow() };
        Self { pass, deform: data.deform, decoding: data.decoding, shading }
    }
}

pub struct Pipelines {
    pub layouts: Layouts,
    pub sky: wgpu::RenderPipeline,
    pub format: TextureFormat,
    pub quality: Quality,
    modules: HashMap<Deform, wgpu::ShaderModule>,
    meshes: HashMap<PipelineKey, wgpu::RenderPipeline>,
    cards: Option<[wgpu::RenderPipeline; 2]>,
}

/// What tells one pipeline from another.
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

impl Pipelines {
    pub fn new(context: &Context, format: TextureFormat, quality: Quality) -> Self {
        let layouts = Layouts::new(context);
        let sky = PipelineSpec {
            groups: &[&layouts.camera],
            vertex: "sky_vertex",
            fragment: Some("sky_fragment"),
            targets: &[Some(format.into())],
            depth: Some(depth_test(CompareFunction::GreaterEqual, 0.0)),
            multisample: quality.multisample_state(),
            ..PipelineSpec::default()
        }
        .build(context, &context.shader("sky", shaders::SKY));
        Self { layouts, sky, format, quality, modules: HashMap::new(), meshes: HashMap::new(), cards: None }
    }

    /// For a card, and for its shadow.
    pub fn cards(&mut self, context: &Context) -> &[wgpu::RenderPipeline; 2] {
        let Self { layouts, format, quality, .. } = self;
        self.cards.get_or_insert_with(|| {
            let module = context.shader("card", shaders::CARD);
            let constants =
                [&quality.lighting_constants()[..], &[("MULTISAMPLED", f64::from(quality.multisample))]].concat();
            let (groups, streams) = ([&layouts.camera, &layouts.impostor], [Some(INSTANCE_STREAM)]);
            let (multisample, depth) = (quality.multisample_state(), depth_test(CompareFunction::Greater, 0.0));
            let shared = || PipelineSpec {
                groups: &groups,
                constants: &constants,
                streams: &streams,
                multisample,
                ..PipelineSpec::default()
            };
            let card = PipelineSpec {
                vertex: "card_vertex",
                fragment: Some("card_fragment"),
                targets: &[Some(wgpu::ColorTargetState { write_mask: wgpu::ColorWrites::COLOR, ..(*format).into() })],
                depth: Some(depth.clone()),
                multisample: wgpu::MultisampleState { alpha_to_coverage_enabled: quality.multisample, ..multisample },
                ..shared()
            };
            let multiply = BlendComponent {
                src_factor: BlendFactor::Zero,
                dst_factor: BlendFactor::Src,
                ..BlendComponent::REPLACE
            };
            let shadow = PipelineSpec {
                vertex: "card_shadow_vertex",
                fragment: Some("card_shadow_fragment"),
                targets: &[Some(wgpu::ColorTargetState {
                    blend: Some(BlendState { color: multiply, alpha: BlendComponent::REPLACE }),
                    ..(*format).into()
                })],
                depth: Some(wgpu::DepthStencilState { depth_write_enabled: Some(false), ..depth }),
                ..shared()
            };
            [card, shadow].map(|spec| spec.build(context, &module))
        })
    }

    pub fn mesh(&mut self, context: &Context, key: PipelineKey) -> wgpu::RenderPipeline {
        if !self.meshes.contains_key(&key) {
            let sources = [shaders::MESH, key.deform.sources()].concat();
            let module = self.modules.entry(key.deform).or_insert_with(|| context.shader("mesh", &sources)).clone();
            self.meshes.insert(key, self.build(context, &module, key));
        }
        self.meshes[&key].clone()
    }

    fn build(&self, context: &Context, module: &wgpu::ShaderModule, key: PipelineKey) -> wgpu::RenderPipeline {
        let (PipelineKey { pass, deform, decoding, shading }, layouts) = (key, &self.layouts);
        let constants = [
            ("TEXTURED", shading.textured),
            ("CUTOUT", shading.cutout),
            ("DOUBLE_SIDED", shading.double_sided),
            ("NORMAL_MAPPED", shading.normal_mapped),
            ("DISSOLVES", shading.dissolves),
            ("HAS_COLORS", decoding.has_colors),
            ("HAS_CHANNELS", decoding.has_channels),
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
            constants.map(|(name, value)| (name, value.into())).chain(self.quality.lighting_constants()).collect();
        let (vertex, fragment, targets, depth) = match pass {
            Pass::Shadow => (
                "shadow_vertex",
                shading.has_holes().then_some("shadow_fragment"),
                vec![],
                Some(depth_test(CompareFunction::Less, 1.5)),
            ),
            Pass::Color => (
                if shading.is_rich() { "rich_vertex" } else { "color_vertex" },
                Some(if shading.is_rich() { "rich_fragment" } else { "color_fragment" }),
                vec![Some(self.format.into())],
                Some(depth_test(CompareFunction::Greater, 0.0)),
            ),
            Pass::Probe(_) => ("probe_vertex", Some("probe_fragment"), vec![Some(PROBE_FORMAT.into()); 2], None),
        };
        let view_layout = if pass == Pass::Shadow { &layouts.cascade } else { &layouts.camera };
        let deform_layout =
            if matches!(deform, Deform::Still | Deform::Skinned) { &layouts.joints } else { &layouts.vat };
        PipelineSpec {
            groups: &[view_layout, deform_layout, &layouts.material],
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
                cull_mode: (!shading.double_sided).then_some(wgpu::Face::Back),
                ..Default::default()
            },
            depth,
            multisample: if pass == Pass::Color { self.quality.multisample_state() } else { Default::default() },
        }
        .build(context, module)
    }
}

fn depth_test(compare: CompareFunction, slope_scale: f32) -> wgpu::DepthStencilState {
    wgpu::DepthStencilState {
        format: DEPTH_FORMAT,
        depth_write_enabled: Some(true),
        depth_compare: Some(compare),
        stencil: Default::default(),
        bias: wgpu::DepthBiasState { slope_scale, ..Default::default() },
    }
}
