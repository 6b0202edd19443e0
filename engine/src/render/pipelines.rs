//! Render pipelines, each built the first time that a draw needs it.

use std::collections::HashMap;

use wgpu::{BindingType, CompareFunction, ShaderStages, TextureFormat, TextureSampleType, TextureViewDimension};

use super::{
    Quality,
    buckets::VISIBLE_BYTES,
    context::Context,
    deform::{Decoding, Deform, DeformData},
    shaders,
    surface::SURFACE_STREAM,
};
use crate::Material;

pub const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;
pub const PROBE_FORMAT: TextureFormat = TextureFormat::Rgba32Float;

/// `Visible` in `cull.wgsl`, read as `Instance` in `mesh.wgsl`.
const INSTANCE_STREAM: wgpu::VertexBufferLayout = wgpu::VertexBufferLayout {
    array_stride: VISIBLE_BYTES,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![7 => Float32x4, 8 => Snorm16x4, 9 => Uint16x4, 10 => Unorm16x4, 11 => Uint32x2],
};

/// Group 0 is `camera` or `cascade`, group 1 is `vat` or `joints`, and group 2 is `material`.
pub struct Layouts {
    pub camera: wgpu::BindGroupLayout,
    pub cascade: wgpu::BindGroupLayout,
    pub vat: wgpu::BindGroupLayout,
    pub joints: wgpu::BindGroupLayout,
    pub material: wgpu::BindGroupLayout,
}

impl Layouts {
    pub fn new(context: &Context) -> Self {
        use TextureViewDimension::{D2, D2Array};
        let (vertex, fragment, both) = (ShaderStages::VERTEX, ShaderStages::FRAGMENT, ShaderStages::VERTEX_FRAGMENT);
        let uniform = BindingType::Buffer {
            ty: wgpu::BufferBindingType::Uniform,
            has_dynamic_offset: false,
            min_binding_size: None,
        };
        let texture = |sample_type: TextureSampleType, view_dimension: TextureViewDimension| BindingType::Texture {
            sample_type,
            view_dimension,
            multisampled: false,
        };
        let exact = texture(TextureSampleType::Float { filterable: false }, D2);
        let filtered = texture(TextureSampleType::Float { filterable: true }, D2);
        let shadow_maps = texture(TextureSampleType::Depth, D2Array);
        let codes = (vertex, texture(TextureSampleType::Uint, D2Array));
        let blocks = (vertex, texture(TextureSampleType::Float { filterable: false }, D2Array));
        let comparison = BindingType::Sampler(wgpu::SamplerBindingType::Comparison);
        let sampler = BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
        Self {
            camera: context.layout(
                "camera",
                &[(vertex, uniform), (both, uniform), (fragment, shadow_maps), (fragment, comparison), (vertex, exact)],
            ),
            cascade: context.layout("cascade", &[(vertex, uniform)]),
            vat: context.layout("vat", &[(vertex, uniform), blocks, codes, codes, codes, codes, codes, codes]),
            joints: context.layout("joints", &[(vertex, exact)]),
            material: context.layout(
                "material",
                &[
                    (both, uniform),
                    (fragment, filtered),
                    (fragment, sampler),
                    (fragment, filtered),
                    (fragment, sampler),
                ],
            ),
        }
    }
}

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
    pub fn new(pass: Pass, data: &DeformData, mut shading: Shading) -> Self {
        shading.textured &= pass == Pass::Color || shading.cutout;
        Self { pass, deform: data.deform, decoding: data.decoding, shading }
    }
}

pub struct Pipelines {
    pub layouts: Layouts,
    pub sky: wgpu::RenderPipeline,
    format: TextureFormat,
    quality: Quality,
    modules: HashMap<Deform, wgpu::ShaderModule>,
    meshes: HashMap<PipelineKey, wgpu::RenderPipeline>,
}

impl Pipelines {
    pub fn new(context: &Context, format: TextureFormat, quality: Quality) -> Self {
        let layouts = Layouts::new(context);
        let module = &context.shader("sky", shaders::SKY);
        let sky = context.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("sky"),
            layout: Some(&pipeline_layout(context, &[Some(&layouts.camera)])),
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            primitive: Default::default(),
            depth_stencil: Some(depth_test(CompareFunction::GreaterEqual, 0.0)),
            multisample: wgpu::MultisampleState { count: quality.samples(), ..Default::default() },
            multiview_mask: None,
            cache: None,
        });
        Self { layouts, sky, format, quality, modules: HashMap::new(), meshes: HashMap::new() }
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
            ("SOFT_SHADOWS", self.quality.soft_shadows),
        ];
        let probed = if let Pass::Probe(pair) = pass { Some(pair) } else { None };
        let choices = [
            ("PROBED_PAIR", probed.unwrap_or(0)),
            ("ENCODING", decoding.encoding as u8),
            ("NORMALS", decoding.normals as u8),
        ];
        let constants = constants.into_iter().map(|(name, on)| (name, u8::from(on))).chain(choices);
        let constants: Vec<(&str, f64)> = constants.map(|(name, value)| (name, value.into())).collect();
        let options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let (vertex, fragment, targets, depth_stencil) = match pass {
            Pass::Shadow => (
                "shadow_vertex",
                (shading.cutout || shading.dissolves).then_some("shadow_fragment"),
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
        context.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(&format!("{key:?}")),
            layout: Some(&pipeline_layout(context, &[view_layout, deform_layout, &layouts.material].map(Some))),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(vertex),
                compilation_options: options.clone(),
                buffers: &[deform.stream_layout(), SURFACE_STREAM, INSTANCE_STREAM].map(Some),
            },
            fragment: fragment.map(|name| wgpu::FragmentState {
                module,
                entry_point: Some(name),
                compilation_options: options,
                targets: &targets,
            }),
            primitive: wgpu::PrimitiveState {
                topology: if probed.is_some() {
                    wgpu::PrimitiveTopology::PointList
                } else {
                    wgpu::PrimitiveTopology::TriangleList
                },
                cull_mode: (!shading.double_sided).then_some(wgpu::Face::Back),
                ..Default::default()
            },
            depth_stencil,
            multisample: wgpu::MultisampleState {
                count: if pass == Pass::Color { self.quality.samples() } else { 1 },
                ..Default::default()
            },
            multiview_mask: None,
            cache: None,
        })
    }
}

fn pipeline_layout(context: &Context, bind_group_layouts: &[Option<&wgpu::BindGroupLayout>]) -> wgpu::PipelineLayout {
    context.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() })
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
