//! Where texels go in a texture of limited size: long frames wrap, and long timelines split into pages.

use crate::invalid::{InvalidData, require};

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
    /// Rows and pages are cut between blocks of `block` columns and frames.
    pub(crate) fn new(columns: u32, planes: u32, frames: u32, max_side: u32, block: u32) -> Result<Self, InvalidData> {
        let (max_side, frames) = (max_side / block * block, frames.next_multiple_of(block));
        let rows_per_frame = columns.div_ceil(max_side / planes);
        let room = max_side / rows_per_frame;
        require!(room >= block, "one frame of {columns} columns does not fit a texture {max_side} wide");
        let frames_per_page = if frames <= room { frames } else { 1 << room.ilog2() };
        let pages = frames.div_ceil(frames_per_page);
        require!(pages <= MAX_PAGES, "{frames} frames need {pages} texture pages; the limit is {MAX_PAGES}");
        Ok(Self {
            width: columns.div_ceil(rows_per_frame).next_multiple_of(block) * planes,
            height: frames_per_page * rows_per_frame,
            pages,
            rows_per_frame,
            frames_per_page,
        })
    }

    /// The x and the row within a frame of that frame's `index`th texel.
    pub fn locate(&self, index: u32) -> [u16; 2] {
        [(index % self.width) as u16, (index / self.width) as u16]
    }

    /// How far to shift a frame number right to get its page.
    pub fn page_shift(&self) -> u32 {
        self.frames_per_page.next_power_of_two().ilog2()
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, cases: 4000, ..ProptestConfig::default() })]

        #[test]
        fn every_texel_has_a_place_of_its_own_within_the_limit(
            columns in prop_oneof![1..50_000_u32, 680..686_u32, 2045..2052_u32, 4094..4100_u32],
            (planes, block) in prop::sample::select(&[(1, 1), (2, 1), (3, 1), (1, 4)]),
            frames in prop_oneof![1..3000_u32, 2046..2051_u32],
            limit in prop_oneof![Just(2048), 2048..9000_u32],
        ) {
            let layout = Layout::new(columns, planes, frames, limit, block).unwrap();
            prop_assert!(layout.width <= limit && layout.height <= limit);
            prop_assert!(layout.width.is_multiple_of(planes * block) && layout.frames_per_page.is_multiple_of(block));
            let [x, row] = layout.locate((columns - 1) * planes).map(u32::from);
            prop_assert!(x + planes <= layout.width && row < layout.rows_per_frame);
            prop_assert_eq!((frames - 1) >> layout.page_shift(), layout.pages - 1);
            let on_last_page = frames - ((layout.pages - 1) << layout.page_shift());
            prop_assert!(on_last_page * layout.rows_per_frame <= layout.height);
        }
    }
}
