//! The bind group layouts. Group 0 is `camera` or `shadow` in every pass that has a view.

use wgpu::{
    BindGroupLayout, BindingType, BufferBindingType, ShaderStages, TextureSampleType,
    TextureViewDimension::{self, D2, D2Array},
};

use super::context::Context;

pub struct Layouts {
    pub camera: BindGroupLayout,
    pub shadow: BindGroupLayout,
    /// Group 1 of a mesh is one of these two, and group 2 its material. Morph targets are group 3, laid out as the joints are.
    pub vat: BindGroupLayout,
    pub joints: BindGroupLayout,
    pub material: BindGroupLayout,
    /// Group 1 of a card.
    pub impostor: BindGroupLayout,
    /// Group 1 of each compute shader that reads a page of records.
    pub cull_cells: BindGroupLayout,
    pub cull: BindGroupLayout,
    pub splat: BindGroupLayout,
}

pub const READ: BindingType = buffer(BufferBindingType::Storage { read_only: true });
pub const WRITE: BindingType = buffer(BufferBindingType::Storage { read_only: false });
const UNIFORM: BindingType = buffer(BufferBindingType::Uniform);

const fn buffer(ty: BufferBindingType) -> BindingType {
    BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

fn texture(sample_type: TextureSampleType, view_dimension: TextureViewDimension) -> BindingType {
    BindingType::Texture { sample_type, view_dimension, multisampled: false }
}

impl Layouts {
    pub fn new(context: &Context) -> Self {
        let (vertex, fragment, both) = (ShaderStages::VERTEX, ShaderStages::FRAGMENT, ShaderStages::VERTEX_FRAGMENT);
        let for_all = |stages: ShaderStages, label: &str, types: &[BindingType]| {
            context.layout(label, &types.iter().map(|&ty| (stages, ty)).collect::<Vec<_>>())
        };
        let exact = texture(TextureSampleType::Float { filterable: false }, D2);
        let filtered = (fragment, texture(TextureSampleType::Float { filterable: true }, D2));
        let sampler = (fragment, BindingType::Sampler(wgpu::SamplerBindingType::Filtering));
        let shadow_maps = texture(TextureSampleType::Depth, D2Array);
        let comparison = BindingType::Sampler(wgpu::SamplerBindingType::Comparison);
        let codes = texture(TextureSampleType::Uint, D2Array);
        let table = texture(TextureSampleType::Uint, D2);
        let blocks = texture(TextureSampleType::Float { filterable: false }, D2Array);
        let shared = [UNIFORM, UNIFORM, shadow_maps, comparison, exact].map(|ty| (both | ShaderStages::COMPUTE, ty));
        // Hidden from the other stages, where it would push a bake's uniform to fourth: Mesa 22's software adapter crashes on that.
        let skyline = (ShaderStages::COMPUTE, UNIFORM);
        Self {
            camera: context.layout("camera", &[&shared[..], &[skyline]].concat()),
            shadow: for_all(vertex, "shadow", &[UNIFORM]),
            vat: for_all(vertex, "vat", &[UNIFORM, blocks, codes, codes, codes, codes, codes, codes]),
            joints: for_all(vertex, "joints", &[exact]),
            material: context
                .layout("material", &[&[(both, UNIFORM)], [[filtered, sampler]; 4].as_flattened()].concat()),
            impostor: for_all(both, "impostor", &[UNIFORM, table, table, table]),
            cull_cells: for_all(ShaderStages::COMPUTE, "cull cells", &[READ, READ, READ, WRITE, WRITE]),
            cull: for_all(ShaderStages::COMPUTE, "cull", &[READ, READ, READ, READ, READ, WRITE, WRITE, READ]),
            splat: for_all(ShaderStages::COMPUTE, "splat", &[READ; 4]),
        }
    }
}
