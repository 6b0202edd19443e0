//! The ways to move a vertex, and the vertex stream and texels that each reads.

use bytemuck::{Pod, Zeroable};
use glam::Vec3;
use ovation_format::{Bake, Binding, Encoding, Mesh, Normals, Rig, STILL, SkinVertex};
use wgpu::{BufferUsages, vertex_attr_array};

use super::{morphs, vat_textures};
use crate::render::{RenderError, context::Context, layouts::Layouts};

/// Which `deform_*.wgsl` a draw uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Deform {
    Still,
    Soft,
    Rigid,
    Bone,
    Fluid,
    Sprite,
    Skinned,
}

/// Twin of `Source` in each `deform_*.wgsl` that reads columns.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct ColumnVertex {
    position: Vec3,
    normal: Vec3,
    /// The x and row of its column's first texel within a frame.
    texel: [u16; 2],
    /// A rigid piece's pivot, or which corner of a fluid's triangle it is.
    extra: Vec3,
}

/// What is compiled into a bake's shader, besides its mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decoding {
    pub encoding: Encoding,
    pub normals: Normals,
    pub has_colors: bool,
    pub has_channels: bool,
    pub has_morphs: bool,
}

impl Decoding {
    const PLAIN: Self = Self {
        encoding: Encoding::U16,
        normals: Normals::Packed,
        has_colors: false,
        has_channels: false,
        has_morphs: false,
    };
}

impl Deform {
    pub fn shader(self) -> &'static str {
        match self {
            Self::Still => "mesh/deform_still.wgsl",
            Self::Soft => "mesh/deform_soft.wgsl",
            Self::Rigid => "mesh/deform_rigid.wgsl",
            Self::Bone => "mesh/deform_bone.wgsl",
            Self::Fluid => "mesh/deform_fluid.wgsl",
            Self::Sprite => "mesh/deform_sprite.wgsl",
            Self::Skinned => "mesh/deform_skinned.wgsl",
        }
    }

    pub fn stream_layout(self) -> wgpu::VertexBufferLayout<'static> {
        const COLUMN: &[wgpu::VertexAttribute] =
            &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Uint16x2, 3 => Float32x3];
        const SKIN: &[wgpu::VertexAttribute] = &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Uint16x4, 12 => Uint16x4, 3 => Float32x4, 13 => Float32x4];
        let (stride, attributes) = match self {
            Self::Still => (size_of::<[Vec3; 2]>(), &COLUMN[..2]),
            Self::Soft | Self::Rigid | Self::Fluid | Self::Sprite => (size_of::<ColumnVertex>(), COLUMN),
            Self::Bone | Self::Skinned => (size_of::<SkinVertex>(), SKIN),
        };
        wgpu::VertexBufferLayout { array_stride: stride as u64, step_mode: wgpu::VertexStepMode::Vertex, attributes }
    }
}

/// A [`Deform`] with its data on the GPU.
pub struct DeformData {
    pub deform: Deform,
    pub decoding: Decoding,
    pub stream: wgpu::Buffer,
    /// Its bake's texels. Those without any bind the frame's joint texture instead.
    pub texels: Option<wgpu::BindGroup>,
    /// Group 3 of the skinned tier.
    pub morphs: Option<wgpu::BindGroup>,
}

impl DeformData {
    pub fn still(context: &Context, mesh: &Mesh) -> Self {
        let vertices: Vec<[Vec3; 2]> = mesh.vertices.iter().map(|vertex| [vertex.position, vertex.normal]).collect();
        Self {
            deform: Deform::Still,
            decoding: Decoding::PLAIN,
            stream: context.buffer_of("vertices", &vertices, BufferUsages::VERTEX),
            texels: None,
            morphs: None,
        }
    }

    pub fn skinned(context: &Context, layouts: &Layouts, rig: &Rig, normals: Normals) -> Result<Self, RenderError> {
        Ok(Self {
            deform: Deform::Skinned,
            decoding: Decoding { normals, has_morphs: !rig.morph_targets.is_empty(), ..Decoding::PLAIN },
            stream: context.buffer_of("skin", &rig.skin, BufferUsages::VERTEX),
            texels: None,
            morphs: Some(morphs::upload(context, layouts, rig)?),
        })
    }

    pub fn baked(context: &Context, layouts: &Layouts, bake: &Bake) -> Result<Self, RenderError> {
        let limit = context.device.limits().max_texture_dimension_2d;
        let layout = bake.layout(limit)?;
        let locate = |column: u32| {
            if column == STILL { [u16::MAX; 2] } else { layout.locate(column * bake.texels().ranges().len() as u32) }
        };
        let (deform, stream) = match bake.binding() {
            Binding::Soft { columns } => {
                (Deform::Soft, column_stream(context, bake.mesh(), |vertex| (Vec3::ZERO, locate(columns[vertex]))))
            }
            Binding::Rigid { pieces, pivots } => {
                let column = |vertex: usize| {
                    (pivots.get(pieces[vertex] as usize).copied().unwrap_or_default(), locate(pieces[vertex]))
                };
                (Deform::Rigid, column_stream(context, bake.mesh(), column))
            }
            Binding::Bone { skin } => (Deform::Bone, context.buffer_of("skin", skin, BufferUsages::VERTEX)),
            Binding::Fluid { .. } => {
                let table = bake.lookup_layout(limit)?.expect("a fluid has a lookup table");
                let corner = |vertex: usize| (Vec3::X * (vertex % 3) as f32, table.locate(vertex as u32 / 3));
                (Deform::Fluid, column_stream(context, bake.mesh(), corner))
            }
            Binding::Sprite { particles } => {
                (Deform::Sprite, column_stream(context, bake.mesh(), |vertex| (Vec3::ZERO, locate(particles[vertex]))))
            }
            other => unreachable!("the engine lacks the mode {}", other.mode().name()),
        };
        let decoding = Decoding {
            encoding: vat_textures::encoding_on(context, bake.texels()),
            normals: bake.normals(),
            has_colors: bake.color_texels().is_some(),
            has_channels: bake.channel_texels().is_some(),
            has_morphs: false,
        };
        Ok(Self { deform, decoding, stream, texels: Some(vat_textures::upload(context, layouts, bake)?), morphs: None })
    }
}

/// `column` gives each vertex's `extra` and `texel`.
fn column_stream(context: &Context, mesh: &Mesh, column: impl Fn(usize) -> (Vec3, [u16; 2])) -> wgpu::Buffer {
    let vertices = mesh.vertices.iter().enumerate().map(|(index, vertex)| {
        let (extra, texel) = column(index);
        ColumnVertex { position: vertex.position, normal: vertex.normal, texel, extra }
    });
    context.buffer_of("vertices", &vertices.collect::<Vec<ColumnVertex>>(), BufferUsages::VERTEX)
}
