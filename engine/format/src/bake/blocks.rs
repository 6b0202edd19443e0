//! BC6H blocks, each four columns by four frames.
//!
//! BC6H interpolates the *bits* of half floats, so it is those bits that stand for our integers. Error
//! is then even across the range, where real half floats would spend most of their precision near zero.

use block_compression::{BC6HSettings, CompressionVariant, decode::decode_block_bc6h, encode::compress_rgba16};
use half::f16;

pub const SIDE: u32 = 4;
const BYTES: usize = 16;
/// The bits for code 0: the least half float that is not subnormal, since a GPU may flush those. Twin in `vat.wgsl`.
const BIAS: u16 = 0x0400;
pub const HIGHEST_CODE: u16 = f16::MAX.to_bits() - BIAS;

/// Compresses texels, `columns` to a frame. A block that overhangs the edge repeats the last column or frame.
pub fn compress(texels: &[[u16; 4]], columns: usize) -> Vec<u8> {
    let frames = texels.len() / columns;
    let [width, height] = [columns, frames].map(|side| side.next_multiple_of(SIDE as usize));
    let padded = (0..height).flat_map(|y| (0..width).map(move |x| y.min(frames - 1) * columns + x.min(columns - 1)));
    let halves: Vec<f16> =
        padded.flat_map(|texel| texels[texel]).map(|code| f16::from_bits(code.min(HIGHEST_CODE) + BIAS)).collect();
    let mut blocks = vec![0; width * height];
    let variant = CompressionVariant::BC6H(BC6HSettings::basic());
    compress_rgba16(variant, &halves, &mut blocks, width as u32, height as u32, 4 * width as u32);
    blocks
}

/// The texels that `blocks` hold, with nothing in alpha.
pub fn decompress(blocks: &[u8], columns: usize, frames: usize) -> Vec<[u16; 4]> {
    const WIDE: usize = SIDE as usize;
    let (mut texels, across) = (vec![[0; 4]; columns * frames], columns.div_ceil(WIDE));
    for (index, block) in blocks.chunks(BYTES).enumerate() {
        let mut halves = [f16::ZERO; 3 * WIDE * WIDE];
        decode_block_bc6h(block, &mut halves, 3 * WIDE, false);
        for (nth, rgb) in halves.as_chunks::<3>().0.iter().enumerate() {
            let (column, frame) = (index % across * WIDE + nth % WIDE, index / across * WIDE + nth / WIDE);
            if column < columns && frame < frames {
                let [r, g, b] = rgb.map(|half| half.to_bits().saturating_sub(BIAS));
                texels[frame * columns + column] = [r, g, b, 0];
            }
        }
    }
    texels
}
