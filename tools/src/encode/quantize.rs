//! Turns frames into texels, fitted to each channel's range over all frames.

use glam::{Mat4, UVec4, Vec4};
use ovation_engine::{Encoding, Normals, TexelRange, Texels, pack_normal};

use super::columns::Columns;
use crate::{Frames, Recording, Result};

/// The bake's texels, and its normals' if they are separate.
pub fn texels(
    recording: &Recording,
    columns: &Columns,
    encoding: Encoding,
    normals: Normals,
) -> Result<(Texels, Option<Texels>)> {
    let finish = |encoding: Encoding, (ranges, codes): Quantized| {
        Texels::new(encoding, columns.moving.len() as u32, ranges, codes)
    };
    let mut normal_texels = None;
    let quantized = match &recording.frames {
        Frames::Soft(posed) => {
            let (stored, rest) = (columns.stored(posed), &recording.mesh.vertices);
            let (ranges, mut codes) = quantize(
                stored.clone().map(|(at, vertex)| [(vertex.position - rest[at].position).extend(0.0)]),
                encoding,
            );
            if normals == Normals::Packed {
                codes.iter_mut().zip(stored).for_each(|(texel, (_, vertex))| {
                    texel.w = pack_normal(vertex.normal, encoding.packed_normal_bits())
                });
            } else if normals == Normals::Separate {
                let encoding = for_normals(encoding);
                normal_texels =
                    Some(finish(encoding, quantize(stored.map(|(_, vertex)| [vertex.normal.extend(0.0)]), encoding))?);
            }
            (ranges, codes)
        }
        Frames::Rigid { poses, .. } => quantize(
            columns.stored(poses).map(|(_, pose)| [pose.offset.extend(pose.scale), pose.rotation.into()]),
            encoding,
        ),
        Frames::Bone { matrices, .. } => quantize(
            columns.stored(matrices).map(|(_, &matrix)| [0, 1, 2].map(|row| Mat4::from(matrix).row(row))),
            encoding,
        ),
    };
    Ok((finish(encoding, quantized)?, normal_texels))
}

/// Separate normals are 8-bit wherever the positions' textures are.
pub fn for_normals(encoding: Encoding) -> Encoding {
    if matches!(encoding, Encoding::U8 | Encoding::Split8) { Encoding::U8 } else { Encoding::U16 }
}

type Quantized = (Vec<TexelRange>, Vec<UVec4>);

fn quantize<const PLANES: usize>(
    samples: impl Iterator<Item = [Vec4; PLANES]> + Clone,
    encoding: Encoding,
) -> Quantized {
    let widen = |extents: [[Vec4; 2]; PLANES], sample: [Vec4; PLANES]| {
        std::array::from_fn(|plane| [extents[plane][0].min(sample[plane]), extents[plane][1].max(sample[plane])])
    };
    let ranges =
        samples.clone().fold([[Vec4::MAX, Vec4::MIN]; PLANES], widen).map(|[min, max]| fit(min, max, encoding));
    let mut codes = Vec::new();
    samples.for_each(|sample| {
        codes.extend(ranges.iter().zip(sample).map(|(TexelRange { offset, scale }, value)| {
            encoding.codes_for(Vec4::select(scale.cmpgt(Vec4::ZERO), (value - offset) / scale, Vec4::ZERO))
        }));
    });
    (ranges.to_vec(), codes)
}

/// Zero is always stored exactly. Whatever has not moved yet then decodes to where it rests, and an
/// unbroken object shows no cracks.
fn fit(min: Vec4, max: Vec4, encoding: Encoding) -> TexelRange {
    let steps = match encoding {
        Encoding::F32 => return TexelRange { offset: Vec4::ZERO, scale: Vec4::ONE },
        // Scaled to about 1,000, far from both ends of a half float's range, by a factor that rounds nothing.
        Encoding::F16 => {
            return TexelRange {
                offset: Vec4::ZERO,
                scale: min.abs().max(max.abs()).map(|most| (most.log2().ceil() - 10.0).exp2()),
            };
        }
        Encoding::U8 => f32::from(u8::MAX),
        _ => f32::from(u16::MAX),
    };
    // A range that spans zero is widened by up to a step. With the step cut to 8 significant bits, its
    // multiples are exact, so that they cancel the offset even where a GPU fuses the multiply and add.
    let spans_zero = min.cmplt(Vec4::ZERO) & max.cmpgt(Vec4::ZERO);
    let step = ((max - min) / (steps - 1.0)).map(|step| f32::from_bits(step.to_bits().next_multiple_of(1 << 16)));
    TexelRange {
        offset: Vec4::select(spans_zero, (min / step).floor() * step, min),
        scale: Vec4::select(spans_zero, step, (max - min) / steps),
    }
}
