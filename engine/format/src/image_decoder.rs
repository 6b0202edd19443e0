//! Decodes pictures, and refuses one that is too large by its header alone.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, ImageReader};

use crate::invalid::{InvalidData, require};

/// The longest side that a picture in a file may have.
pub const MAX_IMAGE_SIDE: u32 = 32_768;
/// The most texels that the pictures of one file may have between them.
pub const MAX_IMAGE_TEXELS: u64 = 1 << 28;

/// Decodes one file's pictures, which together must stay within [`MAX_IMAGE_TEXELS`].
#[derive(Debug)]
pub struct ImageDecoder {
    texels: u64,
    limit: u64,
}

impl Default for ImageDecoder {
    fn default() -> Self {
        Self::within(MAX_IMAGE_TEXELS)
    }
}

impl ImageDecoder {
    /// With another limit.
    pub fn within(limit: u64) -> Self {
        Self { texels: 0, limit }
    }

    /// Decodes any format that the `image` crate is built with.
    pub fn decode(&mut self, bytes: &[u8]) -> Result<DynamicImage, InvalidData> {
        // TGA is the one format that nothing in its bytes gives away.
        let reader =
            || ImageReader::with_format(Cursor::new(bytes), image::guess_format(bytes).unwrap_or(ImageFormat::Tga));
        let unreadable = |error: image::ImageError| {
            InvalidData(format!("not a readable PNG, JPEG, WebP, BMP, TGA or TIFF, or truncated: {error}"))
        };
        let (width, height) = reader().into_dimensions().map_err(unreadable)?;
        self.texels += u64::from(width) * u64::from(height);
        require!(
            width.max(height) <= MAX_IMAGE_SIDE && self.texels <= self.limit,
            "it is {width} x {height}; the limits are {MAX_IMAGE_SIDE} a side, and {} texels for all of a file's pictures",
            self.limit
        );
        let (mut reader, mut limits) = (reader(), image::Limits::default());
        limits.max_alloc =
            limits.max_alloc.max(Some(2 * size_of::<[f32; 4]>() as u64 * u64::from(width) * u64::from(height)));
        reader.limits(limits);
        reader.decode().map_err(unreadable)
    }
}
