//! An impostor's pictures on the GPU, for `card.wgsl`.

use glam::Vec4;
use wgpu::{BindingResource, BufferUsages, TextureFormat};

use super::{
    context::{Context, UPLOADED, array_view, describe_texture, plain_view},
    layouts::Layouts,
};
use crate::Impostor;

/// Two triangles over a card's four corners.
pub const CARD_INDICES: [u32; 6] = [0, 1, 2, 2, 1, 3];
const POSES_PER_ROW: usize = 256;

pub fn upload(context: &Context, layouts: &Layouts, impostor: &Impostor) -> wgpu::BindGroup {
    let spans = impostor.cards.map(|card| Vec4::from((card.min, card.max)));
    let uniform = [&spans[..], &[Vec4::from((impostor.cell.as_vec2(), impostor.build()))]].concat();
    let uniform = context.buffer_of("cards", &uniform, BufferUsages::UNIFORM);

    let size = Impostor::sheet_size(impostor.cell);
    let count = impostor.levels[0].len();
    let sheets = context.device.create_texture(&wgpu::TextureDescriptor {
        mip_level_count: impostor.levels.len() as u32,
        ..describe_texture("impostor", [size.x, size.y, count as u32], TextureFormat::R32Uint, UPLOADED)
    });
    for (mip_level, level) in (0..).zip(&*impostor.levels) {
        for (layer, sheet) in (0..).zip(level) {
            context.write_rows(&sheets, layer, mip_level, &sheet.expand());
        }
    }

    let mut poses = impostor.poses.clone();
    poses.resize(poses.len().next_multiple_of(POSES_PER_ROW), 0);
    let size = [POSES_PER_ROW, poses.len() / POSES_PER_ROW, 1].map(|side| side as u32);
    let table = context.device.create_texture(&describe_texture("poses", size, TextureFormat::R8Uint, UPLOADED));
    context.write_rows(&table, 0, 0, &poses);

    let (sheets, table) = (array_view(&sheets), plain_view(&table));
    context.bind(
        &layouts.impostor,
        [uniform.as_entire_binding(), BindingResource::TextureView(&sheets), BindingResource::TextureView(&table)],
    )
}
