//! Turns frames into 16-bit texels, remapped into each channel's range over all frames.

use glam::{Mat4, Vec4};
use ovation_engine::{TexelRange, Texels, pack_normal};

use crate::{Frames, Recording, Result, error::ensure};

pub fn texels(recording: &Recording) -> Result<Texels> {
    let columns = recording.columns();
    match &recording.frames {
        Frames::Soft(posed) => {
            let rest = recording.mesh.vertices.iter().cycle();
            let offsets = posed.iter().zip(rest).map(|(vertex, rest)| [(vertex.position - rest.position).extend(0.0)]);
            let mut texels = quantize(offsets, columns)?;
            for (texel, vertex) in texels.data.iter_mut().zip(posed) {
                texel[3] = pack_normal(vertex.normal);
            }
            Ok(texels)
        }
        Frames::Rigid { poses, .. } => {
            quantize(poses.iter().map(|pose| [pose.offset.extend(pose.scale), pose.rotation.into()]), columns)
        }
        Frames::Bone { matrices, .. } => {
            quantize(matrices.iter().map(|&matrix| [0, 1, 2].map(|row| Mat4::from(matrix).row(row))), columns)
        }
    }
}

fn quantize<const PLANES: usize>(
    samples: impl Iterator<Item = [Vec4; PLANES]> + Clone,
    columns: usize,
) -> Result<Texels> {
    let mut ranges = [TexelRange { min: Vec4::MAX, max: Vec4::MIN }; PLANES];
    for (index, sample) in samples.clone().enumerate() {
        for (range, value) in ranges.iter_mut().zip(sample) {
            ensure!(value.is_finite(), "frame {} holds a value that is not a finite number", index / columns);
            *range = TexelRange { min: range.min.min(value), max: range.max.max(value) };
        }
    }
    let ranges = ranges.map(with_exact_zero);
    let data =
        samples.flat_map(|sample| std::array::from_fn::<_, PLANES, _>(|plane| ranges[plane].encode(sample[plane])));
    Ok(Texels { columns: columns as u32, data: data.collect(), ranges: ranges.to_vec() })
}

/// Widens a range that spans zero by up to one step, so that a step lands on it. Whatever has not
/// moved then decodes to where it rests, and an unbroken object shows no cracks.
fn with_exact_zero(range: TexelRange) -> TexelRange {
    let steps = f32::from(u16::MAX);
    let spans_zero = range.min.cmplt(Vec4::ZERO) & range.max.cmpgt(Vec4::ZERO);
    let step = (range.max - range.min) / (steps - 1.0);
    let min = (range.min / step).floor() * step;
    TexelRange {
        min: Vec4::select(spans_zero, min, range.min),
        max: Vec4::select(spans_zero, min + step * steps, range.max),
    }
}
