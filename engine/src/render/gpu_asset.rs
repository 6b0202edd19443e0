//! An asset's copy on the GPU.

use std::ops::Range;

use ovation_format::{Bake, Bounds, Material, Mesh, Normals, SkinVertex};

use super::{
    RenderError,
    context::Context,
    impostor::{self, CARD_INDICES},
    layouts::Layouts,
    mesh::{
        deform::DeformData,
        lod_inflation::{LodInflation, smooth_vertices},
        material::{can_share_draw, greatest_alpha, material_bindings, surface_stream},
        shading::{Coverage, SHADOW_ALPHA, SOLID_ALPHA, Shading},
    },
};
use crate::stage::{Asset, AssetId};

/// How an instance is drawn, and counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    Scenery,
    Prop,
    Vat,
    Skinned,
    Impostor,
}

pub struct GpuAsset {
    pub id: AssetId,
    pub bounds: Bounds,
    pub vertex_count: u32,
    pub lod_inflation: LodInflation,
    pub indices: wgpu::Buffer,
    pub surface: wgpu::Buffer,
    pub parts: Vec<Part>,
    /// One, or for a character the VAT's and then the skinned one.
    pub deformers: Vec<Deformer>,
    /// A character's pictures. The index buffer starts with a card.
    pub impostor: Option<wgpu::BindGroup>,
    /// Whether any of its materials reflects, emits or blends.
    pub has_finishes: bool,
}

/// The triangles whose materials can share a draw.
#[derive(Clone)]
pub struct Part {
    pub shading: Shading,
    pub casts_shadow: bool,
    /// Whether the camera draws it.
    pub is_seen: bool,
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
        crate::zone!("upload asset");
        let mesh = asset.mesh();
        let index_bytes: usize = mesh.levels().map(|(triangles, _)| size_of_val(triangles)).sum();
        let largest_buffer = index_bytes.max(mesh.vertices.len() * size_of::<SkinVertex>());
        RenderError::check_size("a mesh", largest_buffer as u64, context.device.limits().max_buffer_size)?;

        let deformers = match asset {
            Asset::Still(mesh) => vec![Deformer { tier: Tier::Scenery, data: DeformData::still(context, mesh) }],
            Asset::Baked(bake) => vec![Deformer { tier: Tier::Prop, data: DeformData::baked(context, layouts, bake)? }],
            Asset::Character { bake, rig, .. } => vec![
                Deformer { tier: Tier::Vat, data: DeformData::baked(context, layouts, bake)? },
                Deformer { tier: Tier::Skinned, data: DeformData::skinned(context, layouts, rig, bake.normals())? },
            ],
        };
        let carded = asset.bake().filter(|_| asset.impostor().is_some());
        let (parts, indices) = split_into_parts(context, layouts, mesh, asset.bake().map_or(&[], Bake::channels));
        Ok(Self {
            id,
            bounds: asset.bounds(),
            vertex_count: mesh.vertices.len() as u32,
            lod_inflation: carded
                .map(|bake| LodInflation::of(mesh, bake.normals() != Normals::None))
                .unwrap_or_default(),
            indices: context.buffer_of("indices", &indices, wgpu::BufferUsages::INDEX),
            surface: surface_stream(context, mesh, &carded.map_or(Vec::new(), |_| smooth_vertices(mesh))),
            parts,
            deformers,
            impostor: asset.impostor().map(|impostor| impostor::upload(context, layouts, impostor, &mesh.materials)),
            has_finishes: !mesh.materials.iter().all(Material::is_diffuse),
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
    let mut members: Vec<usize> = (0..leaders.len()).filter(|&index| leaders[index] == Some(index)).collect();
    // Level by level, with those that cast first, so that one shadow draw can take several parts.
    members.sort_by_key(|&leader| !mesh.materials[leader].casts_shadow || mesh.materials[leader].is_blended);
    let parts = members.iter().map(|&leader| &mesh.materials[leader]).map(|material| Part {
        shading: Shading::of(material),
        casts_shadow: material.casts_shadow && !material.is_blended,
        is_seen: true,
        bindings: material_bindings(context, layouts, material, channels),
        indices: Vec::new(),
    });
    let (mut parts, mut indices): (Vec<Part>, Vec<u32>) = (parts.collect(), CARD_INDICES.to_vec());
    for (triangles, _) in mesh.levels() {
        for (part, &leader) in parts.iter_mut().zip(&members) {
            let start = indices.len() as u32;
            indices.extend(
                triangles.iter().filter(|triangle| leaders[mesh.material_of(triangle)] == Some(leader)).flatten(),
            );
            part.indices.push(start..indices.len() as u32);
        }
    }
    for (nth, &leader) in members.iter().enumerate().filter(|&(_, &leader)| mesh.materials[leader].is_blended) {
        let sharers = mesh.materials.iter().zip(&leaders).filter(|(_, own)| **own == Some(leader));
        let alpha = sharers.map(|(material, _)| greatest_alpha(material)).fold(0.0, f32::max);
        parts.push(Part {
            shading: Shading { coverage: Coverage::SolidShare, ..parts[nth].shading },
            casts_shadow: mesh.materials[leader].casts_shadow && alpha >= SHADOW_ALPHA,
            is_seen: alpha >= SOLID_ALPHA,
            ..parts[nth].clone()
        });
    }
    (parts, indices)
}
