//! An asset's copy on the GPU.

use std::ops::Range;

use super::{
    RenderError,
    context::Context,
    deform::DeformData,
    pipelines::{Layouts, Shading},
    surface::{can_share_draw, material_bindings, surface_stream},
};
use crate::{Asset, AssetId, Bake, Bounds, Mesh, SkinVertex};

/// How an instance is drawn, and counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Scenery,
    Prop,
    Vat,
    Skinned,
}

pub struct GpuAsset {
    pub id: AssetId,
    pub bounds: Bounds,
    pub vertex_count: u32,
    pub indices: wgpu::Buffer,
    pub surface: wgpu::Buffer,
    pub parts: Vec<Part>,
    /// One, or for a character the VAT's and then the skinned one.
    pub deformers: Vec<Deformer>,
}

/// The triangles whose materials can share a draw.
pub struct Part {
    pub shading: Shading,
    pub casts_shadow: bool,
    pub bindings: wgpu::BindGroup,
    /// Its range of the index buffer at each level of detail.
    pub indices: Vec<Range<u32>>,
}

pub struct Deformer {
    pub tier: Tier,
    pub data: DeformData,
}

impl GpuAsset {
    pub fn new(context: &Context, layouts: &Layouts, id: AssetId, asset: &Asset) -> Result<Self, RenderError> {
        let mesh = asset.mesh();
        let index_bytes: usize = mesh.levels().map(|(triangles, _)| size_of_val(triangles)).sum();
        let largest_buffer = index_bytes.max(mesh.vertices.len() * size_of::<SkinVertex>());
        RenderError::check_size("a mesh", largest_buffer as u64, context.device.limits().max_buffer_size)?;

        let deformers = match asset {
            Asset::Still(mesh) => vec![Deformer { tier: Tier::Scenery, data: DeformData::still(context, mesh) }],
            Asset::Baked(bake) => vec![Deformer { tier: Tier::Prop, data: DeformData::baked(context, layouts, bake)? }],
            Asset::Character { bake, rig } => vec![
                Deformer { tier: Tier::Vat, data: DeformData::baked(context, layouts, bake)? },
                Deformer { tier: Tier::Skinned, data: DeformData::skinned(context, &rig.skin, bake.normals()) },
            ],
        };
        let (parts, indices) = split_into_parts(context, layouts, mesh, asset.bake().map_or(&[], Bake::channels));
        Ok(Self {
            id,
            bounds: asset.bounds(),
            vertex_count: mesh.vertices.len() as u32,
            indices: context.buffer_of("indices", &indices, wgpu::BufferUsages::INDEX),
            surface: surface_stream(context, mesh),
            parts,
            deformers,
        })
    }

    pub fn deform_data(&self, tier: Tier) -> &DeformData {
        &self.deformers[usize::from(tier == Tier::Skinned)].data
    }
}

fn split_into_parts(context: &Context, layouts: &Layouts, mesh: &Mesh, channels: &[String]) -> (Vec<Part>, Vec<u32>) {
    // Each material joins the part of the first one that it can share a draw with.
    let leaders =
        mesh.materials.iter().map(|material| mesh.materials.iter().position(|other| can_share_draw(material, other)));
    let leaders: Vec<Option<usize>> = leaders.collect();
    let mut indices: Vec<u32> = Vec::new();
    let parts = mesh.materials.iter().enumerate().filter(|&(index, _)| leaders[index] == Some(index)).map(
        |(leader, material)| {
            let ranges = mesh.levels().map(|(triangles, _)| {
                let start = indices.len() as u32;
                indices.extend(
                    triangles.iter().filter(|triangle| leaders[mesh.material_of(triangle)] == Some(leader)).flatten(),
                );
                start..indices.len() as u32
            });
            Part {
                shading: Shading::of(material),
                casts_shadow: material.casts_shadow,
                bindings: material_bindings(context, layouts, material, channels),
                indices: ranges.collect(),
            }
        },
    );
    (parts.collect(), indices)
}
