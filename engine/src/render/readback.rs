//! Copies from the GPU, waiting for it. For screenshots and checks, not for every frame of a game.

use wgpu::BufferUsages;

use super::{RenderError, context::Context};

pub fn wait(device: &wgpu::Device) -> Result<(), RenderError> {
    device.poll(wgpu::PollType::wait_indefinitely()).map(drop).map_err(|error| RenderError::Device(error.to_string()))
}

pub fn read_buffer(context: &Context, buffer: &wgpu::Buffer) -> Result<Vec<u8>, RenderError> {
    read(context, buffer.size(), |encoder, copy| encoder.copy_buffer_to_buffer(buffer, 0, copy, 0, buffer.size()))
}

/// The texture's rows, top first and with no padding.
pub fn read_texture(context: &Context, texture: &wgpu::Texture) -> Result<Vec<u8>, RenderError> {
    let row = texture.width() * texture.format().block_copy_size(None).expect("a colour format");
    let padded_row = row.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let padded = read(context, u64::from(padded_row) * u64::from(texture.height()), |encoder, buffer| {
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(padded_row), rows_per_image: None };
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer, layout },
            texture.size(),
        );
    })?;
    Ok(padded.chunks(padded_row as usize).map(|line| &line[..row as usize]).collect::<Vec<&[u8]>>().concat())
}

fn read(
    context: &Context,
    size: u64,
    copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
) -> Result<Vec<u8>, RenderError> {
    RenderError::check_size("the picture", size, context.device.limits().max_buffer_size)?;
    let buffer = context.buffer("readback", size, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
    let mut encoder = context.device.create_command_encoder(&Default::default());
    copy(&mut encoder, &buffer);
    // A failure to map shows up below, as a failure to get the range.
    encoder.map_buffer_on_submit(&buffer, wgpu::MapMode::Read, .., drop);
    context.queue.submit([encoder.finish()]);
    wait(&context.device)?;
    Ok(buffer.get_mapped_range(..).map_err(|error| RenderError::Device(error.to_string()))?.to_vec())
}
