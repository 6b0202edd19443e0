//! One texture's worth of a bake.

use glam::{UVec4, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use serde::{Deserialize, Serialize};

use super::{Encoding, FramePair, Layout};
use crate::{Bounds, InvalidData, invalid::require};

/// The most texels that a column may have in a frame.
pub(crate) const MAX_PLANES: usize = 3;

/// How one plane's stored numbers become values: `offset + stored * scale`, channel by channel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TexelRange {
    /// The value of a stored 0.
    pub offset: Vec4,
    /// How much each stored 1 adds.
    pub scale: Vec4,
}

/// Texels with no padding: frame by frame, column by column, plane by plane.
///
/// A column is what moves (a vertex, piece or joint), and has one texel in each plane.
#[derive(Clone, Debug, PartialEq)]
pub struct Texels {
    encoding: Encoding,
    columns: u32,
    frames: u32,
    ranges: Vec<TexelRange>,
    bytes: Vec<u8>,
}

impl Texels {
    /// From each texel's codes, with a range for each plane.
    pub fn new(
        encoding: Encoding,
        columns: u32,
        ranges: Vec<TexelRange>,
        codes: impl IntoIterator<Item = UVec4>,
    ) -> Result<Self, InvalidData> {
        let mut bytes = Vec::new();
        codes.into_iter().for_each(|codes| encoding.write(codes, &mut bytes));
        Self::from_bytes(encoding, columns, ranges, bytes)
    }

    pub(super) fn from_bytes(
        encoding: Encoding,
        columns: u32,
        ranges: Vec<TexelRange>,
        bytes: Vec<u8>,
    ) -> Result<Self, InvalidData> {
        require!(
            columns > 0 && (1..=MAX_PLANES).contains(&ranges.len()),
            "a texture cannot have {columns} columns and {} planes",
            ranges.len()
        );
        require!(
            ranges.iter().all(|range| range.offset.is_finite() && range.scale.is_finite()),
            "a texel range is not finite"
        );
        let (length, per_frame) = (bytes.len(), columns as usize * ranges.len() * encoding.texel_bytes());
        require!(
            length > 0 && length.is_multiple_of(per_frame),
            "{length} bytes of texels are not a whole number of frames of {per_frame}"
        );
        Ok(Self { encoding, columns, frames: u32::try_from(length / per_frame).unwrap_or(u32::MAX), ranges, bytes })
    }

    /// How the numbers are stored.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// How many things move.
    pub fn columns(&self) -> u32 {
        self.columns
    }

    /// How many frames are stored. Later frames of the timeline repeat the last of them.
    pub fn frames(&self) -> u32 {
        self.frames
    }

    /// The range of each plane.
    pub fn ranges(&self) -> &[TexelRange] {
        &self.ranges
    }

    /// The texels as they are stored.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// A picture of the first three channels, with planes side by side and time running down.
    pub fn preview(&self, max_side: u32) -> RgbaImage {
        let (across, down) = (self.columns * self.ranges.len() as u32, self.frames);
        let (width, height) = (across.min(max_side), down.min(max_side));
        let place = |x: u32| (u64::from(x) * u64::from(across) / u64::from(width)) as usize;
        let plane_at = |x: u32| place(x) / self.columns as usize;
        let value =
            |x: u32, y: u32| self.value(y * down / height, place(x) % self.columns as usize, plane_at(x)).truncate();
        let extents = (0..self.ranges.len()).map(|plane| {
            Bounds::around(
                (0..width).filter(|&x| plane_at(x) == plane).flat_map(|x| (0..height).map(move |y| value(x, y))),
            )
        });
        let extents: Vec<Bounds> = extents.collect();
        RgbaImage::from_fn(width, height, |x, y| {
            let extent = extents[plane_at(x)];
            let color: Vec3 = (value(x, y) - extent.min) / extent.size() * 255.0;
            Rgba(color.extend(255.0).to_array().map(|channel| channel as u8))
        })
    }

    pub(crate) fn layout(&self, max_side: u32) -> Result<Layout, InvalidData> {
        Layout::new(self.columns, self.ranges.len() as u32, self.frames, max_side)
    }

    pub(super) fn codes(&self, frame: u32, column: usize, plane: usize) -> UVec4 {
        let texel = (frame.min(self.frames - 1) as usize * self.columns as usize + column) * self.ranges.len() + plane;
        self.encoding.read(&self.bytes[texel * self.encoding.texel_bytes()..])
    }

    pub(super) fn value(&self, frame: u32, column: usize, plane: usize) -> Vec4 {
        self.ranges[plane].offset
            + self.encoding.numbers_of(self.codes(frame, column, plane)) * self.ranges[plane].scale
    }

    pub(super) fn blended(&self, frames: FramePair, column: usize, plane: usize) -> Vec4 {
        self.value(frames.from, column, plane).lerp(self.value(frames.to, column, plane), frames.blend)
    }
}
