//! Where texels go in a texture of limited size: long frames wrap, and long timelines split into pages.

use crate::{InvalidData, invalid::require};

/// The most layers that WebGPU promises an array texture.
const MAX_PAGES: u32 = 256;

/// The shape of a bake's array texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// Texels in a row. A column's planes are side by side, and never split across rows.
    pub width: u32,
    /// Rows in a page.
    pub height: u32,
    /// Layers in the texture.
    pub pages: u32,
    /// Rows that one frame takes.
    pub rows_per_frame: u32,
    /// Frames in a page: a power of two if there are several pages, so that shaders need not divide.
    pub frames_per_page: u32,
}

impl Layout {
    pub(crate) fn new(columns: u32, planes: u32, frames: u32, max_side: u32) -> Result<Self, InvalidData> {
        let rows_per_frame = columns.div_ceil(max_side / planes);
        require!(rows_per_frame <= max_side, "one frame of {columns} columns does not fit a texture {max_side} wide");
        let room = max_side / rows_per_frame;
        let frames_per_page = if frames <= room { frames } else { 1 << room.ilog2() };
        let pages = frames.div_ceil(frames_per_page);
        require!(pages <= MAX_PAGES, "{frames} frames need {pages} texture pages; the limit is {MAX_PAGES}");
        Ok(Self {
            width: columns.div_ceil(rows_per_frame) * planes,
            height: frames_per_page * rows_per_frame,
            pages,
            rows_per_frame,
            frames_per_page,
        })
    }

    /// The x and the row within a frame of that frame's `index`th texel.
    pub(crate) fn locate(&self, index: u32) -> [u16; 2] {
        [(index % self.width) as u16, (index / self.width) as u16]
    }

    /// How far to shift a frame number right to get its page.
    pub(crate) fn page_shift(&self) -> u32 {
        self.frames_per_page.next_power_of_two().ilog2()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_texel_has_room_within_the_limit() {
        for columns in [1, 682, 683, 2047, 2048, 2049, 4097, 20_000] {
            for (planes, frames) in [(1, 1), (1, 2048), (1, 2049), (2, 205), (3, 700)] {
                let layout = Layout::new(columns, planes, frames, 2048).unwrap();
                assert!(layout.width <= 2048 && layout.height <= 2048, "{layout:?}");
                assert!(layout.width.is_multiple_of(planes));
                assert!(layout.width * layout.rows_per_frame >= columns * planes);
                assert_eq!((frames - 1) >> layout.page_shift(), layout.pages - 1);
            }
        }
    }
}
