//! A bake's texels on the GPU. Apart from BC6H blocks they go up as plain integers, which `vat.wgsl` decodes.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use ovation_format::{Bake, Encoding, Layout, Lookup, MAX_PLANES, Texels};
use wgpu::{BindingResource, BufferUsages, TextureFormat};

use crate::render::{
    RenderError,
    context::{Context, UPLOADED, array_view, describe_texture},
    layouts::Layouts,
};

/// Twin of the constant in `runs.wgsl`.
const RESIDUAL_SHIFT: u32 = 10;

/// Twin of `Vat` in `vat.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct VatUniform {
    planes: [Range; MAX_PLANES],
    normals: Range,
    colors: Range,
    channels: Range,
    paging: Paging,
    lookup: Paging,
    run_shift: u32,
    padding: [u32; 3],
}

/// Twin of `Range` in `vat.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Range {
    offset: Vec4,
    scale: Vec4,
}

/// Twin of `Paging` in `vat.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Paging {
    width: u32,
    rows_per_frame: u32,
    page_shift: u32,
    last_frame: u32,
}

impl Paging {
    fn new(texels: &Texels, layout: &Layout) -> Self {
        let Layout { width, rows_per_frame, .. } = *layout;
        Self { width, rows_per_frame, page_shift: layout.page_shift(), last_frame: texels.frames() - 1 }
    }
}

/// What the shader will find. A device without BC textures is given the CPU's decompression of them.
pub fn encoding_on(context: &Context, texels: &Texels) -> Encoding {
    let has_blocks = context.device.features().contains(wgpu::Features::TEXTURE_COMPRESSION_BC);
    if has_blocks { texels.encoding() } else { texels.encoding().decompressed() }
}

pub fn upload(context: &Context, layouts: &Layouts, bake: &Bake) -> Result<wgpu::BindGroup, RenderError> {
    let (texels, limit) = (bake.texels(), context.device.limits().max_texture_dimension_2d);
    let (layout, lookup) = (bake.layout(limit)?, bake.lookup().map(Lookup::texels).zip(bake.lookup_layout(limit)?));
    let range = |texels: Option<&Texels>, plane: usize| {
        texels
            .and_then(|texels| texels.ranges().get(plane))
            .map_or(Range::zeroed(), |range| Range { offset: range.offset, scale: range.scale })
    };
    let uniform = VatUniform {
        planes: std::array::from_fn(|plane| range(Some(texels), plane)),
        normals: range(bake.normal_texels(), 0),
        colors: range(bake.color_texels(), 0),
        channels: range(bake.channel_texels(), 0),
        paging: Paging::new(texels, &layout),
        lookup: lookup.map_or(Paging::zeroed(), |(table, layout)| Paging::new(table, &layout)),
        run_shift: texels.runs().map_or(0, |runs| runs.shift),
        padding: [0; 3],
    };
    let uniform = context.buffer_of("vat", &[uniform], BufferUsages::UNIFORM);

    // A binding that this bake's shader never reads is given a blank.
    let blank = |format: TextureFormat| array_view(&context.blank(format));
    let (encoding, main) = (encoding_on(context, texels), texture(context, texels, &layout, 0));
    let (blocks, main) =
        if encoding == Encoding::Bc6h { (main, None) } else { (blank(TextureFormat::Rgba8Unorm), Some(main)) };
    let low_bytes = (encoding == Encoding::Split8).then(|| texture(context, texels, &layout, 1));
    let low_bytes = low_bytes.or_else(|| texels.runs().map(|runs| residual_texture(context, runs.residuals)));
    let mut side_layout = layout;
    side_layout.width /= texels.ranges().len() as u32;
    let [normals, colors, channels] =
        bake.side_texels().map(|side| side.map(|side| texture(context, side, &side_layout, 0)));
    let table = lookup.map(|(table, layout)| texture(context, table, &layout, 0));
    let unused = blank(TextureFormat::Rgba8Uint);
    let [main, low_bytes, normals, colors, channels, table] = [&main, &low_bytes, &normals, &colors, &channels, &table]
        .map(|view| BindingResource::TextureView(view.as_ref().unwrap_or(&unused)));
    let (uniform, blocks) = (uniform.as_entire_binding(), BindingResource::TextureView(&blocks));
    Ok(context.bind(&layouts.vat, [uniform, blocks, main, low_bytes, normals, colors, channels, table]))
}

/// `half` chooses the high or the low bytes of `Split8`, and is otherwise 0.
fn texture(context: &Context, texels: &Texels, layout: &Layout, half: usize) -> wgpu::TextureView {
    let encoding = encoding_on(context, texels);
    // An adaptive texture's headers are laid out as if each run were a frame.
    let (frames, mut layout) =
        (texels.runs().map_or(texels.frames(), |runs| texels.frames().div_ceil(1 << runs.shift)), *layout);
    layout.pages = frames.div_ceil(layout.frames_per_page);
    layout.height = layout.height.min(frames.next_multiple_of(encoding.block_side()) * layout.rows_per_frame);
    let (format, bytes) = match encoding {
        Encoding::Adaptive => (TextureFormat::Rgba32Uint, texels.runs().map_or(&[][..], |runs| runs.headers)),
        Encoding::U8 | Encoding::Split8 => (TextureFormat::Rgba8Uint, texels.bytes()),
        Encoding::U16 | Encoding::F16 => (TextureFormat::Rgba16Uint, texels.decompressed_bytes()),
        Encoding::F32 => (TextureFormat::Rgba32Uint, texels.bytes()),
        Encoding::Bc6h => (TextureFormat::Bc6hRgbUfloat, texels.bytes()),
        other => unreachable!("the engine lacks the encoding {}", other.name()),
    };
    // Mesa's software adapter compiles a shader afresh, for a third of a second, whenever a texture's sides
    // change between being powers of two and not. So they are not, where there is room.
    let (limit, block) = (context.device.limits().max_texture_dimension_2d, encoding.block_side());
    let [width, height] = [layout.width, layout.height]
        .map(|side| if side.is_power_of_two() { (side + block).max(3 * block).min(limit) } else { side });
    let texture =
        context.device.create_texture(&describe_texture("vat", [width, height, layout.pages], format, UPLOADED));

    // A strip is one frame, or as many as a block spans.
    let size = format.block_copy_size(None).expect("a colour format") as usize;
    let stored_strip = bytes.len() / frames.div_ceil(block) as usize;
    let padded_strip = (layout.width / block * layout.rows_per_frame) as usize * size;
    let mut page: Vec<u8> = Vec::new();
    for (layer, strips) in (0..).zip(bytes.chunks(stored_strip * (layout.frames_per_page / block) as usize)) {
        page.clear();
        for strip in strips.chunks(stored_strip) {
            match encoding {
                Encoding::Split8 => page.extend(strip.chunks(size).skip(half).step_by(2).flatten()),
                _ => page.extend_from_slice(strip),
            }
            page.resize(page.len().next_multiple_of(padded_strip), 0);
        }
        context.write_columns(&texture, layer, 0, layout.width, &page);
    }
    array_view(&texture)
}

/// Rows of 64-bit texels, one wider than is used for the reason above.
fn residual_texture(context: &Context, residuals: &[u8]) -> wgpu::TextureView {
    let (side, texel_bytes) = (1_u32 << RESIDUAL_SHIFT, size_of::<[u32; 2]>());
    let (row_bytes, rows) =
        (side as usize * texel_bytes, (residuals.len() / texel_bytes).div_ceil(side as usize) as u32);
    let size = [side + 1, rows.clamp(2, side) | 1, rows.div_ceil(side)];
    let texture =
        context.device.create_texture(&describe_texture("residuals", size, TextureFormat::Rg32Uint, UPLOADED));
    for (layer, bytes) in (0..).zip(residuals.chunks(row_bytes * side as usize)) {
        let mut page = bytes.to_vec();
        page.resize(bytes.len().next_multiple_of(row_bytes), 0);
        context.write_columns(&texture, layer, 0, side, &page);
    }
    array_view(&texture)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::assert_twins;

    #[test]
    fn layouts_match_the_shaders() {
        assert_twins!(
            VatUniform,
            "mesh/vat.wgsl",
            "Vat",
            [planes, normals, colors, channels, paging, lookup, run_shift]
        );
        assert_twins!(Range, "mesh/vat.wgsl", "Range", [offset, scale]);
        assert_twins!(Paging, "mesh/vat.wgsl", "Paging", [width, rows_per_frame, page_shift, last_frame]);
    }
}
