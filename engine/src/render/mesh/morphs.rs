//! A rig's morph targets as one texture, which lists for each vertex only the targets that move it.

use glam::Vec4;
use ovation_format::Rig;
use wgpu::{BindingResource, TextureFormat};

use crate::render::{
    RenderError,
    context::{Context, UPLOADED, describe_texture, plain_view},
    layouts::Layouts,
};

/// Twin of `MORPH_ROW` in `deform_skinned.wgsl`.
const ROW: usize = 2048;

/// First a texel for each vertex, with the index of its first delta and the index after its last. Then two for each delta: the
/// position, with the place of the target's weight in a row of the joint texture; and the normal.
pub fn upload(context: &Context, layouts: &Layouts, rig: &Rig) -> Result<wgpu::BindGroup, RenderError> {
    let first_weight = 12 * rig.joints.len();
    let deltas = (first_weight..)
        .zip(&rig.morph_targets)
        .flat_map(|(weight, target)| target.deltas.iter().map(move |delta| (weight, delta)));
    let mut deltas: Vec<_> = deltas.collect();
    deltas.sort_by_key(|(_, delta)| delta.vertex);
    let mut texels = vec![Vec4::ZERO; if rig.morph_targets.is_empty() { 1 } else { rig.skin.len() }];
    for own in deltas.chunk_by(|a, b| a.1.vertex == b.1.vertex) {
        let first = texels.len();
        texels.extend(
            own.iter().flat_map(|(weight, delta)| [delta.position.extend(*weight as f32), delta.normal.extend(0.0)]),
        );
        texels[own[0].1.vertex as usize] = Vec4::new(first as f32, texels.len() as f32, 0.0, 0.0);
    }
    let (width, height) = (texels.len().min(ROW), texels.len().div_ceil(ROW));
    // A float holds whole numbers exactly up to here.
    let most_rows = context.device.limits().max_texture_dimension_2d.min((1 << 24) / ROW as u32);
    let row_bytes = (ROW * size_of::<Vec4>()) as u64;
    RenderError::check_size(
        "a character's morph targets",
        height as u64 * row_bytes,
        u64::from(most_rows) * row_bytes,
    )?;
    texels.resize(width * height, Vec4::ZERO);
    let size = [width as u32, height as u32, 1];
    let texture =
        context.device.create_texture(&describe_texture("morph targets", size, TextureFormat::Rgba32Float, UPLOADED));
    context.write_rows(&texture, 0, 0, &texels);
    Ok(context.bind(&layouts.joints, [BindingResource::TextureView(&plain_view(&texture))]))
}
