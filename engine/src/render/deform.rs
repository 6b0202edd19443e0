//! The ways to move a vertex, and the vertex stream and texels that each reads.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use wgpu::{BindingResource, BufferUsages, vertex_attr_array};

use super::{
    RenderError,
    context::{Context, UPLOADED, array_view, describe_texture},
    pipelines::Layouts,
    shaders,
};
use crate::{Bake, Binding, Layout, Mesh, SkinVertex, Texel};

/// Which `deform_*.wgsl` a draw uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Deform {
    Still,
    Soft,
    Rigid,
    Bone,
    Skinned,
}

/// Twin of `Source` in `deform_still.wgsl`, `deform_soft.wgsl` and `deform_rigid.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct ColumnVertex {
    position: Vec3,
    normal: Vec3,
    /// The x and row of its column's first texel within a frame.
    texel: [u16; 2],
    pivot: Vec3,
}

/// Twin of `Vat` in `vat.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct VatUniform {
    minimum: [Vec4; 3],
    step: [Vec4; 3],
    width: u32,
    rows_per_frame: u32,
    page_shift: u32,
    padding: u32,
}

impl Deform {
    pub fn sources(self) -> &'static [&'static str] {
        match self {
            Self::Still => shaders::DEFORM_STILL,
            Self::Soft => shaders::DEFORM_SOFT,
            Self::Rigid => shaders::DEFORM_RIGID,
            Self::Bone => shaders::DEFORM_BONE,
            Self::Skinned => shaders::DEFORM_SKINNED,
        }
    }

    pub fn stream_layout(self) -> wgpu::VertexBufferLayout<'static> {
        const COLUMN: &[wgpu::VertexAttribute] =
            &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Uint16x2, 3 => Float32x3];
        const SKIN: &[wgpu::VertexAttribute] =
            &vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Uint16x4, 3 => Float32x4];
        let (stride, attributes) = match self {
            Self::Still | Self::Soft | Self::Rigid => (size_of::<ColumnVertex>(), COLUMN),
            Self::Bone | Self::Skinned => (size_of::<SkinVertex>(), SKIN),
        };
        wgpu::VertexBufferLayout { array_stride: stride as u64, step_mode: wgpu::VertexStepMode::Vertex, attributes }
    }
}

/// A [`Deform`] with its data on the GPU.
pub struct DeformData {
    pub deform: Deform,
    pub stream: wgpu::Buffer,
    /// Its bake's texels. Those without any bind the frame's joint texture instead.
    pub texels: Option<wgpu::BindGroup>,
}

impl DeformData {
    pub fn still(context: &Context, mesh: &Mesh) -> Self {
        Self { deform: Deform::Still, stream: column_stream(context, mesh, |_| (Vec3::ZERO, [0; 2])), texels: None }
    }

    pub fn skinned(context: &Context, skin: &[SkinVertex]) -> Self {
        Self { deform: Deform::Skinned, stream: context.buffer_of("skin", skin, BufferUsages::VERTEX), texels: None }
    }

    pub fn baked(context: &Context, layouts: &Layouts, bake: &Bake) -> Result<Self, RenderError> {
        let layout = bake.layout(context.device.limits().max_texture_dimension_2d)?;
        let locate = |column: u32| layout.locate(column * bake.texels().ranges.len() as u32);
        let (deform, stream) = match bake.binding() {
            Binding::Soft => {
                (Deform::Soft, column_stream(context, bake.mesh(), |vertex| (Vec3::ZERO, locate(vertex as u32))))
            }
            Binding::Rigid { pieces, pivots } => {
                let column = |vertex: usize| (pivots[pieces[vertex] as usize], locate(pieces[vertex]));
                (Deform::Rigid, column_stream(context, bake.mesh(), column))
            }
            Binding::Bone { skin } => (Deform::Bone, context.buffer_of("skin", skin, BufferUsages::VERTEX)),
        };
        Ok(Self { deform, stream, texels: Some(upload_texels(context, layouts, bake, &layout)) })
    }
}

/// `column` gives each vertex's pivot and first texel.
fn column_stream(context: &Context, mesh: &Mesh, column: impl Fn(usize) -> (Vec3, [u16; 2])) -> wgpu::Buffer {
    let vertices = mesh.vertices.iter().enumerate().map(|(index, vertex)| {
        let (pivot, texel) = column(index);
        ColumnVertex { position: vertex.position, normal: vertex.normal, texel, pivot }
    });
    context.buffer_of("vertices", &vertices.collect::<Vec<ColumnVertex>>(), BufferUsages::VERTEX)
}

fn upload_texels(context: &Context, layouts: &Layouts, bake: &Bake, layout: &Layout) -> wgpu::BindGroup {
    let texels = bake.texels();
    let size = [layout.width, layout.height, layout.pages];
    let texture =
        context.device.create_texture(&describe_texture("vat", size, wgpu::TextureFormat::Rgba16Uint, UPLOADED));
    let padded_frame = (layout.width * layout.rows_per_frame) as usize;
    let mut page: Vec<Texel> = Vec::new();
    for (layer, frames) in (0..).zip(texels.data.chunks(texels.per_frame() * layout.frames_per_page as usize)) {
        page.clear();
        for frame in frames.chunks(texels.per_frame()) {
            page.extend_from_slice(frame);
            page.resize(page.len().next_multiple_of(padded_frame), Texel::default());
        }
        context.write_rows(&texture, layer, 0, &page);
    }

    let mut uniform = VatUniform {
        width: layout.width,
        rows_per_frame: layout.rows_per_frame,
        page_shift: layout.page_shift(),
        ..VatUniform::zeroed()
    };
    for (plane, range) in texels.ranges.iter().enumerate() {
        (uniform.minimum[plane], uniform.step[plane]) = (range.min, range.step());
    }
    let uniform = context.buffer_of("vat", &[uniform], BufferUsages::UNIFORM);
    context.bind(&layouts.vat, [BindingResource::TextureView(&array_view(&texture)), uniform.as_entire_binding()])
}
