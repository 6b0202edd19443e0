//! A picture to render into when there is no window.

use image::RgbaImage;
use wgpu::TextureUsages;

use super::{
    RenderError,
    context::{Context, describe_texture, plain_view},
    readback::read_texture,
};

/// A render target that can be read back.
pub struct Offscreen {
    context: Context,
    view: wgpu::TextureView,
}

impl Offscreen {
    /// The format of [`new`](Self::new)'s target.
    pub const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

    /// A target of `[width, height]` pixels.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue, size: [u32; 2]) -> Self {
        Self::with_format(device, queue, size, Self::FORMAT)
    }

    /// A target to match a window's surface, which may be `Bgra8UnormSrgb` instead.
    pub fn with_format(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
    ) -> Self {
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC | TextureUsages::TEXTURE_BINDING;
        let texture = device.create_texture(&describe_texture("offscreen", [width, height, 1], format, usage));
        Self { context: Context::new(device, queue), view: plain_view(&texture) }
    }

    /// What to render into.
    pub fn view(&self) -> &wgpu::TextureView {
        &self.view
    }

    /// Waits for the GPU, and returns what it drew.
    pub fn read(&self) -> Result<RgbaImage, RenderError> {
        let texture = self.view.texture();
        let mut pixels = read_texture(&self.context, texture)?;
        if texture.format() == wgpu::TextureFormat::Bgra8UnormSrgb {
            pixels.chunks_exact_mut(4).for_each(|pixel| pixel.swap(0, 2));
        }
        Ok(RgbaImage::from_raw(texture.width(), texture.height(), pixels).expect("four bytes a pixel"))
    }
}
