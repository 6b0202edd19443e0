//! A bake's texels on the GPU. Every encoding goes up as plain integers, which `vat.wgsl` decodes.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use wgpu::{BindingResource, BufferUsages, TextureFormat};

use super::{
    context::{Context, UPLOADED, array_view, describe_texture},
    pipelines::Layouts,
};
use crate::{Bake, Encoding, Layout, Texels, bake::MAX_PLANES};

/// Twin of `Vat` in `vat.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct VatUniform {
    offset: [Vec4; MAX_PLANES],
    scale: [Vec4; MAX_PLANES],
    normal_offset: Vec4,
    normal_scale: Vec4,
    width: u32,
    rows_per_frame: u32,
    page_shift: u32,
    last_frame: u32,
}

pub fn upload(context: &Context, layouts: &Layouts, bake: &Bake, layout: &Layout) -> wgpu::BindGroup {
    let texels = bake.texels();
    let mut uniform = VatUniform {
        width: layout.width,
        rows_per_frame: layout.rows_per_frame,
        page_shift: layout.page_shift(),
        last_frame: texels.frames() - 1,
        ..VatUniform::zeroed()
    };
    for (plane, range) in texels.ranges().iter().enumerate() {
        (uniform.offset[plane], uniform.scale[plane]) = (range.offset, range.scale);
    }
    if let Some(range) = bake.normal_texels().map(|normals| normals.ranges()[0]) {
        (uniform.normal_offset, uniform.normal_scale) = (range.offset, range.scale);
    }
    // A binding that this bake's shader never reads is given the main texture.
    let main = texture(context, texels, layout, 0);
    let low_bytes = (texels.encoding() == Encoding::Split8).then(|| texture(context, texels, layout, 1));
    let normals = bake.normal_texels().map(|normals| texture(context, normals, layout, 0));
    let [main, low_bytes, normals] =
        [&None, &low_bytes, &normals].map(|view| BindingResource::TextureView(view.as_ref().unwrap_or(&main)));
    let uniform = context.buffer_of("vat", &[uniform], BufferUsages::UNIFORM);
    context.bind(&layouts.vat, [main, low_bytes, normals, uniform.as_entire_binding()])
}

/// `half` chooses the high or the low bytes of `Split8`, and is otherwise 0.
fn texture(context: &Context, texels: &Texels, layout: &Layout, half: usize) -> wgpu::TextureView {
    let (format, size) = match texels.encoding() {
        Encoding::U8 | Encoding::Split8 => (TextureFormat::Rgba8Uint, 4),
        Encoding::U16 | Encoding::F16 => (TextureFormat::Rgba16Uint, 8),
        Encoding::F32 => (TextureFormat::Rgba32Uint, 16),
    };
    // Mesa's software adapter compiles a shader afresh, for a third of a second, whenever a texture's sides
    // change between being powers of two and not. So they are not, where there is room.
    let limit = context.device.limits().max_texture_dimension_2d;
    let [width, height] = [layout.width, layout.height]
        .map(|side| if side.is_power_of_two() { (side + 1).max(3).min(limit) } else { side });
    let texture =
        context.device.create_texture(&describe_texture("vat", [width, height, layout.pages], format, UPLOADED));
    let stored_frame = texels.bytes().len() / texels.frames() as usize;
    let padded_frame = (layout.width * layout.rows_per_frame) as usize * size;
    let mut page: Vec<u8> = Vec::new();
    for (layer, frames) in (0..).zip(texels.bytes().chunks(stored_frame * layout.frames_per_page as usize)) {
        page.clear();
        for frame in frames.chunks(stored_frame) {
            match texels.encoding() {
                Encoding::Split8 => page.extend(frame.chunks(size).skip(half).step_by(2).flatten()),
                _ => page.extend_from_slice(frame),
            }
            page.resize(page.len().next_multiple_of(padded_frame), 0);
        }
        context.write_columns(&texture, layer, 0, layout.width, &page);
    }
    array_view(&texture)
}
