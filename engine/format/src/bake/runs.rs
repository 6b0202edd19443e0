//! The adaptive encoding: each texel's timeline in runs of frames, with only as many bits as that run needs.
//!
//! A run is a straight line through its codes, and what each frame adds to that. Any frame of any column is then one header
//! and one read away, so a vertex shader needs nothing unpacked. `docs/file-format.md` has the layout.

use glam::{IVec4, UVec4};

use crate::invalid::{InvalidData, require};

/// The lengths that runs may have, as powers of two. A bake takes whichever suits it.
const RUN_SHIFTS: std::ops::RangeInclusive<u32> = 3..=6;
/// A header, and the preamble that is as long.
const HEADER_BYTES: usize = 16;
const OFFSET_BITS: u32 = 24;
/// So that a reader may always take sixteen bytes.
const TAIL_BYTES: usize = 16;

/// The three parts of an adaptive texture's bytes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Runs<'a> {
    /// How far to shift a frame number right to get its run.
    pub shift: u32,
    /// Sixteen bytes for each run, column and plane, in that order.
    pub headers: &'a [u8],
    /// The bits that those point into.
    pub residuals: &'a [u8],
}

/// Twin of `load_from_run` in `runs.wgsl`.
#[derive(Clone, Copy)]
struct Header {
    base: UVec4,
    /// What each frame adds. Alpha has none.
    slope: IVec4,
    widths: UVec4,
    /// In 32-bit words.
    offset: u32,
}

impl Header {
    /// For each channel, the flat line or the one from end to end, whichever leaves less.
    fn fitted(codes: impl ExactSizeIterator<Item = IVec4> + Clone) -> Self {
        let rise = codes.clone().last().unwrap_or_default() - codes.clone().next().unwrap_or_default();
        let steps = (codes.len().max(2) - 1) as f32;
        let sloped = (rise.as_vec4() / steps).round().as_ivec4().clamp(IVec4::splat(-128), IVec4::splat(127)).with_w(0);
        let [flat, tilted] = [IVec4::ZERO, sloped].map(|slope| {
            let left = codes.clone().zip(0..).map(|(code, frame)| code - slope * frame);
            left.fold((IVec4::MAX, IVec4::MIN), |(least, most), own| (least.min(own), most.max(own)))
        });
        let is_better = (tilted.1 - tilted.0).cmplt(flat.1 - flat.0);
        let [least, most] = [IVec4::select(is_better, tilted.0, flat.0), IVec4::select(is_better, tilted.1, flat.1)];
        let widths = (most - least).as_uvec4().map(|span| width_of((u32::BITS - span.leading_zeros()).min(15)));
        Self {
            base: least.as_uvec4() & 0xffff,
            slope: IVec4::select(is_better, sloped, IVec4::ZERO),
            widths,
            offset: 0,
        }
    }

    fn read(bytes: &[u8]) -> Self {
        let [xy, zw, offset, last] = std::array::from_fn(|nth| u32::from_le_bytes(bytes.as_chunks().0[nth]));
        let slope = [last >> 16, last >> 24, offset >> OFFSET_BITS, 0].map(|byte| i32::from(byte as i8));
        Self {
            base: UVec4::new(xy, xy >> 16, zw, zw >> 16) & 0xffff,
            slope: slope.into(),
            widths: UVec4::new(last, last >> 4, last >> 8, last >> 12).map(|field| width_of(field & 15)),
            offset: offset % (1 << OFFSET_BITS),
        }
    }

    fn words(&self) -> [u32; 4] {
        let (base, slope) = (self.base, self.slope.as_uvec4() & 0xff);
        let widths = self.widths.min(UVec4::splat(15)).dot(UVec4::new(1, 1 << 4, 1 << 8, 1 << 12));
        [
            base.x | base.y << 16,
            base.z | base.w << 16,
            self.offset | slope.z << OFFSET_BITS,
            widths | slope.x << 16 | slope.y << 24,
        ]
    }

    fn line_at(&self, frame: u32) -> UVec4 {
        self.base.wrapping_add_signed(self.slope * frame as i32)
    }

    fn words_for(&self, frames: usize) -> usize {
        (self.widths.element_sum() as usize * frames).div_ceil(32)
    }
}

/// A width has four bits, of which the highest value stands for sixteen.
fn width_of(field: u32) -> u32 {
    field + u32::from(field == 15)
}

impl<'a> Runs<'a> {
    /// `across` is the number of texels in a frame. Nothing is checked but the lengths.
    pub(super) fn of(bytes: &'a [u8], across: usize, frames: u32) -> Option<Self> {
        let shift = bytes.first().map(|&shift| u32::from(shift)).filter(|shift| RUN_SHIFTS.contains(shift))?;
        let header_bytes = (frames.div_ceil(1 << shift) as usize).checked_mul(across)?.checked_mul(HEADER_BYTES)?;
        let (headers, residuals) = bytes.get(HEADER_BYTES..)?.split_at_checked(header_bytes)?;
        Some(Self { shift, headers, residuals })
    }

    pub(super) fn validate(bytes: &[u8], across: usize, frames: u32) -> Result<(), InvalidData> {
        let runs = Runs::of(bytes, across, frames)
            .ok_or_else(|| InvalidData::new("an adaptive texture's headers are cut short or damaged"))?;
        let fits = |(nth, header): (usize, &[u8])| {
            let (header, first) = (Header::read(header), (nth / across) << runs.shift);
            let words = header.offset as usize + header.words_for((frames as usize - first).min(1 << runs.shift));
            4 * words + TAIL_BYTES <= runs.residuals.len()
        };
        require!(
            runs.residuals.len().is_multiple_of(8) && runs.headers.chunks(HEADER_BYTES).enumerate().all(fits),
            "a run of an adaptive texture reaches past its end"
        );
        Ok(())
    }

    /// The codes of one of the `across` texels of a frame.
    pub(super) fn codes(&self, across: usize, frame: u32, texel: usize) -> UVec4 {
        let header = Header::read(&self.headers[((frame >> self.shift) as usize * across + texel) * HEADER_BYTES..]);
        let within = frame % (1 << self.shift);
        let bit = 32 * header.offset as usize + (within * header.widths.element_sum()) as usize;
        let mut bits = u128::from_le_bytes(self.residuals[bit / 8..].as_chunks().0[0]) >> (bit % 8);
        let residual = UVec4::from(header.widths.to_array().map(|width| {
            let field = bits as u32 % (1 << width);
            bits >>= width;
            field
        }));
        header.line_at(within).wrapping_add(residual) & 0xffff
    }
}

/// The bytes of an adaptive texture, from texels that are `across` to a frame.
pub(super) fn compress(texels: &[[u16; 4]], across: usize) -> Result<Vec<u8>, InvalidData> {
    let size = |shift: &u32| -> usize {
        timelines(texels, across, *shift)
            .map(|run| HEADER_BYTES + 4 * Header::fitted(run.clone()).words_for(run.len()))
            .sum()
    };
    let shift = RUN_SHIFTS.min_by_key(size).expect("there are several");
    let (mut words, mut residuals) = (vec![shift, 0, 0, 0], Vec::<u32>::new());
    for run in timelines(texels, across, shift) {
        require!(residuals.len() < 1 << OFFSET_BITS, "an adaptive texture holds 64 MiB at most");
        let header = Header { offset: residuals.len() as u32, ..Header::fitted(run.clone()) };
        words.extend(header.words());
        let (mut waiting, mut count) = (0_u64, 0);
        for (code, frame) in run.zip(0..) {
            let residual = code.as_uvec4().wrapping_sub(header.line_at(frame)) & 0xffff;
            for (field, width) in residual.to_array().into_iter().zip(header.widths.to_array()) {
                (waiting, count) = (waiting | u64::from(field) << count, count + width);
                if count >= 32 {
                    residuals.push(waiting as u32);
                    (waiting, count) = (waiting >> 32, count - 32);
                }
            }
        }
        residuals.extend((count > 0).then_some(waiting as u32));
    }
    residuals.resize(residuals.len().next_multiple_of(2) + TAIL_BYTES / 4, 0);
    Ok(words.into_iter().chain(residuals).flat_map(u32::to_le_bytes).collect())
}

/// Each run's codes, in the order of the headers.
fn timelines(
    texels: &[[u16; 4]],
    across: usize,
    shift: u32,
) -> impl Iterator<Item = impl ExactSizeIterator<Item = IVec4> + Clone> {
    texels.chunks(across << shift).flat_map(move |frames| {
        (0..across)
            .map(move |texel| frames[texel..].iter().step_by(across).map(|codes| IVec4::from(codes.map(i32::from))))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn any_codes_come_back_exactly_and_a_cut_file_is_refused(
            noise in prop::collection::vec(any::<[u16; 4]>(), 1..300), across in 1..4_usize, shifts in any::<[u8; 4]>(), slope in any::<i8>(),
        ) {
            let code = |nth: usize, own: [u16; 4]| std::array::from_fn(|channel| {
                ((u32::from(own[channel]) >> (shifts[channel] % 17)) as u16).wrapping_add_signed(i16::from(slope).wrapping_mul((nth / across) as i16))
            });
            let texels: Vec<[u16; 4]> = (0..noise.len() * across).map(|nth| code(nth, noise[nth * 7 % noise.len()])).collect();
            let (bytes, frames) = (compress(&texels, across).unwrap(), noise.len() as u32);
            prop_assert!(Runs::validate(&bytes, across, frames).is_ok() && Runs::validate(&bytes[..bytes.len() - 8], across, frames).is_err());
            let runs = Runs::of(&bytes, across, frames).unwrap();
            for (nth, texel) in texels.iter().enumerate() {
                prop_assert_eq!(runs.codes(across, (nth / across) as u32, nth % across).to_array(), texel.map(u32::from));
            }
        }
    }
}
