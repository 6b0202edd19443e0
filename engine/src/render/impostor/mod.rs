//! An impostor's pictures on the GPU, for `card.wgsl`.

pub mod pipelines;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec4};
use ovation_format::{Impostor, Material};
use wgpu::{BindingResource, BufferUsages, TextureFormat};

use super::{
    context::{Context, UPLOADED, describe_texture, plain_view},
    layouts::Layouts,
};

/// Two triangles over a card's four corners.
pub const CARD_INDICES: [u32; 6] = [0, 1, 2, 2, 1, 3];
/// Twin of `ROW` in `card.wgsl`.
const ROW: usize = 2048;

/// Twin of `Cards` in `card.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct CardsUniform {
    spans: [Vec4; Impostor::ELEVATIONS.len()],
    cell: Vec2,
    middle: f32,
    girth: f32,
    roughness: f32,
    is_blended: f32,
    padding: [f32; 2],
}

pub fn upload(context: &Context, layouts: &Layouts, impostor: &Impostor, materials: &[Material]) -> wgpu::BindGroup {
    let metals = materials.iter().flat_map(|material| &material.metallic_roughness).filter(|own| own.metallic > 0.5);
    // A texture only ever smooths it.
    let roughness = metals.map(|own| own.roughness * if own.texture.is_some() { 0.5 } else { 1.0 }).fold(1.0, f32::min);
    let uniform = CardsUniform {
        spans: impostor.cards().map(|card| Vec4::from((card.min, card.max))),
        cell: impostor.cell().as_vec2(),
        middle: impostor.proportions().x,
        girth: impostor.proportions().y,
        roughness,
        is_blended: materials.iter().any(|material| material.is_blended).into(),
        padding: [0.0; 2],
    };
    let uniform = context.buffer_of("cards", &[uniform], BufferUsages::UNIFORM);
    let tables = [
        table(context, TextureFormat::R8Uint, impostor.poses()),
        table(context, TextureFormat::Rg32Uint, impostor.crops()),
        table(context, TextureFormat::R32Uint, impostor.texels()),
    ];
    let [poses, crops, texels] = tables.each_ref().map(BindingResource::TextureView);
    context.bind(&layouts.impostor, [uniform.as_entire_binding(), poses, crops, texels])
}

/// A list as a texture, which every device can read in a vertex shader.
fn table<T: Pod>(context: &Context, format: TextureFormat, items: &[T]) -> wgpu::TextureView {
    let mut rows = items.to_vec();
    rows.resize(items.len().max(1).next_multiple_of(ROW), T::zeroed());
    let size = [ROW, rows.len() / ROW, 1].map(|side| side as u32);
    let texture = context.device.create_texture(&describe_texture("impostor", size, format, UPLOADED));
    context.write_rows(&texture, 0, 0, &rows);
    plain_view(&texture)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::assert_twins;

    #[test]
    fn layouts_match_the_shaders() {
        assert_twins!(CardsUniform, "impostor/card.wgsl", "Cards", [spans, cell, middle, girth, roughness, is_blended]);
    }
}
