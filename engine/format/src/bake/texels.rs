//! One texture's worth of a bake.

use glam::{Quat, UVec4, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use serde::{Deserialize, Serialize};

use super::{
    MAX_FRAMES, blocks,
    encoding::Encoding,
    layout::Layout,
    runs::{self, Runs},
};
use crate::{
    bounds::Bounds,
    clip::FramePair,
    invalid::{InvalidData, require},
};

/// The most texels that a column may have in a frame.
pub const MAX_PLANES: usize = 3;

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
/// A column is what moves (a vertex, piece, joint, point or particle), and has one texel in each plane.
#[derive(Clone, Debug, PartialEq)]
pub struct Texels {
    encoding: Encoding,
    columns: u32,
    frames: u32,
    ranges: Vec<TexelRange>,
    bytes: Vec<u8>,
    /// What `bytes` hold, if they are compressed.
    decompressed: Option<Vec<u8>>,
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
        let per_frame = columns as usize * ranges.len() * encoding.decompressed().texel_bytes();
        require!(
            !bytes.is_empty() && bytes.len().is_multiple_of(per_frame),
            "{} bytes of texels are not a whole number of frames of {per_frame}",
            bytes.len()
        );
        let frames = u32::try_from(bytes.len() / per_frame).unwrap_or(u32::MAX);
        if encoding == Encoding::Bc6h {
            bytes = blocks::compress(&bytemuck::pod_collect_to_vec(&bytes), columns as usize);
        }
        if encoding == Encoding::Adaptive {
            bytes = runs::compress(&bytemuck::pod_collect_to_vec(&bytes), columns as usize * ranges.len())?;
        }
        Self::from_bytes(encoding, [columns, frames], ranges, bytes)
    }

    pub(crate) fn from_bytes(
        encoding: Encoding,
        [columns, frames]: [u32; 2],
        ranges: Vec<TexelRange>,
        bytes: Vec<u8>,
    ) -> Result<Self, InvalidData> {
        let (planes, is_compressed) = (ranges.len(), encoding == Encoding::Bc6h);
        require!(
            columns > 0 && (1..=if is_compressed { 1 } else { MAX_PLANES }).contains(&planes),
            "a {} texture cannot have {columns} columns and {planes} planes",
            encoding.name()
        );
        require!(
            (1..=MAX_FRAMES).contains(&(frames as usize)),
            "there are {frames} frames; a bake holds 1 to {MAX_FRAMES}"
        );
        require!(
            ranges.iter().all(|range| range.offset.is_finite() && range.scale.is_finite()),
            "a texel range is not finite"
        );
        if encoding == Encoding::Adaptive {
            Runs::validate(&bytes, columns as usize * planes, frames)?;
            return Ok(Self { encoding, columns, frames, ranges, bytes, decompressed: None });
        }
        let expected = planes * Self::bytes_per_plane(encoding, columns, frames);
        require!(
            bytes.len() == expected,
            "{frames} frames of {columns} columns take {expected} bytes, but there are {}",
            bytes.len()
        );
        let decompressed = is_compressed
            .then(|| bytemuck::pod_collect_to_vec(&blocks::decompress(&bytes, columns as usize, frames as usize)));
        Ok(Self { encoding, columns, frames, ranges, bytes, decompressed })
    }

    /// What one plane of that shape takes; an adaptive one, before it is compressed.
    pub fn bytes_per_plane(encoding: Encoding, columns: u32, frames: u32) -> usize {
        let padded = |side: u32| (side as usize).next_multiple_of(encoding.block_side() as usize);
        padded(columns) * padded(frames) * encoding.texel_bytes()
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

    /// The parts of those bytes, if they are adaptive.
    pub fn runs(&self) -> Option<Runs<'_>> {
        (self.encoding == Encoding::Adaptive).then(|| Runs::of(&self.bytes, self.across(), self.frames))?
    }

    fn across(&self) -> usize {
        self.columns as usize * self.ranges.len()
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
        Layout::new(self.columns, self.ranges.len() as u32, self.frames, max_side, self.encoding.block_side())
    }

    /// As [`bytes`](Self::bytes), but in the [decompressed](Encoding::decompressed) encoding.
    pub fn decompressed_bytes(&self) -> &[u8] {
        self.decompressed.as_ref().unwrap_or(&self.bytes)
    }

    pub(super) fn codes(&self, frame: u32, column: usize, plane: usize) -> UVec4 {
        if let Some(runs) = self.runs() {
            return runs.codes(self.across(), frame.min(self.frames - 1), column * self.ranges.len() + plane);
        }
        let texel = (frame.min(self.frames - 1) as usize * self.columns as usize + column) * self.ranges.len() + plane;
        self.encoding.read(&self.decompressed_bytes()[texel * self.encoding.decompressed().texel_bytes()..])
    }

    pub(super) fn value(&self, frame: u32, column: usize, plane: usize) -> Vec4 {
        self.ranges[plane].offset
            + self.encoding.numbers_of(self.codes(frame, column, plane)) * self.ranges[plane].scale
    }

    pub(super) fn rotation(&self, frame: u32, column: usize, plane: usize) -> Quat {
        Quat::from_vec4(self.value(frame, column, plane).normalize_or(Vec4::W))
    }

    pub(super) fn blended(&self, frames: FramePair, column: usize, plane: usize) -> Vec4 {
        self.value(frames.from, column, plane).lerp(self.value(frames.to, column, plane), frames.blend)
    }
}
