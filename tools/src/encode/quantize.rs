//! Turns frames into texels, fitted to each channel's range over all frames.

use glam::{Mat4, Quat, UVec4, Vec3, Vec4};
use ovation_engine::{Encoding, Normals, PosedVertex, Sprite, TexelRange, Texels, pack_normal};
use rayon::prelude::*;

use super::columns::Columns;
use crate::{
    error::Result,
    geometry::tangent_frames,
    recording::{Frames, Recording},
};

/// Makes each of a bake's textures.
pub struct Quantizer<'a> {
    pub recording: &'a Recording,
    pub columns: &'a Columns,
    pub encoding: Encoding,
    pub normals: Normals,
    /// How far apart the positions that can be stored need be. With 0, they are as close as the encoding allows.
    pub step: f32,
}

impl Quantizer<'_> {
    pub fn shape(&self) -> Result<Texels> {
        let Self { recording, columns, encoding, step, .. } = *self;
        let quantized = match &recording.frames {
            Frames::Soft(posed) => self.points(posed, |column| recording.mesh.vertices[column].position),
            Frames::Fluid { vertices, .. } => self.points(vertices, |_| Vec3::ZERO),
            Frames::Rigid { poses, pieces, pivots } => {
                let arms = recording
                    .mesh
                    .vertices
                    .iter()
                    .zip(pieces)
                    .filter_map(|(vertex, &piece)| Some(vertex.position - pivots.get(piece as usize)?));
                let turn = step / longest(arms);
                quantize(
                    columns.stored(poses).map(|(_, pose)| [pose.offset.extend(pose.scale), pose.rotation.into()]),
                    encoding,
                    [Vec3::splat(step).extend(turn), Vec4::splat(turn)],
                )
            }
            Frames::Bone { matrices, skin, .. } => quantize(
                columns.stored(matrices).map(|(_, &matrix)| [0, 1, 2].map(|row| Mat4::from(matrix).row(row))),
                encoding,
                [Vec3::splat(step / longest(skin.iter().map(|vertex| vertex.position))).extend(step); 3],
            ),
            Frames::Sprite { sprites, .. } => {
                // The dead are put among the living, so that they do not widen the range.
                let anywhere =
                    sprites.iter().find(|sprite| sprite.is_alive()).map_or(Vec3::ZERO, |sprite| sprite.center);
                let center = |sprite: &Sprite| if sprite.is_alive() { sprite.center } else { anywhere };
                quantize(
                    columns.stored(sprites).map(|(_, sprite)| [center(sprite).extend(sprite.size)]),
                    encoding,
                    [Vec4::splat(step)],
                )
            }
        };
        self.finish(encoding, quantized)
    }

    pub fn normals(&self) -> Result<Option<Texels>> {
        let (Frames::Soft(posed) | Frames::Fluid { vertices: posed, .. }) = &self.recording.frames else {
            return Ok(None);
        };
        match self.normals {
            Normals::Separate => self.side(|sample| posed[sample].normal.extend(0.0)).map(Some),
            Normals::Tangent => {
                let mesh = matches!(self.recording.frames, Frames::Soft(_)).then_some(&self.recording.mesh);
                let turns: Vec<Quat> = posed
                    .par_chunks(self.recording.columns())
                    .flat_map_iter(|frame| tangent_frames(mesh, frame))
                    .collect();
                self.side(|sample| turns[sample].into()).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub fn colors(&self) -> Result<Option<Texels>> {
        let colors = &self.recording.colors;
        (!colors.is_empty()).then(|| self.side(|sample| colors[sample])).transpose()
    }

    pub fn channels(&self) -> Result<Option<Texels>> {
        let channels = &self.recording.channels;
        let values =
            |sample: usize| std::array::from_fn(|nth| channels.get(nth).map_or(0.0, |channel| channel.values[sample]));
        (!channels.is_empty()).then(|| self.side(|sample| Vec4::from_array(values(sample)))).transpose()
    }

    fn points(&self, posed: &[PosedVertex], origin_of: impl Fn(usize) -> Vec3) -> Quantized {
        let stored = self.columns.stored(posed);
        let offsets = stored.clone().map(|(column, vertex)| [(vertex.position - origin_of(column)).extend(0.0)]);
        let (ranges, mut codes) = quantize(offsets, self.encoding, [Vec4::splat(self.step)]);
        if self.normals == Normals::Packed {
            for (texel, (_, vertex)) in codes.iter_mut().zip(stored) {
                texel.w = pack_normal(vertex.normal, self.encoding.packed_normal_bits());
            }
        }
        (ranges, codes)
    }

    fn side(&self, value_of: impl Fn(usize) -> Vec4) -> Result<Texels> {
        let encoding = for_sides(self.encoding);
        self.finish(
            encoding,
            quantize(self.columns.stored_indices().map(|sample| [value_of(sample)]), encoding, [Vec4::ZERO]),
        )
    }

    fn finish(&self, encoding: Encoding, (ranges, codes): Quantized) -> Result<Texels> {
        Ok(Texels::new(encoding, self.columns.moving.len() as u32, ranges, codes)?)
    }
}

/// Normals, colours and channels are 8-bit wherever the positions' textures are no wider.
pub fn for_sides(encoding: Encoding) -> Encoding {
    if matches!(encoding, Encoding::U8 | Encoding::Split8 | Encoding::Bc6h | Encoding::Adaptive) {
        Encoding::U8
    } else {
        Encoding::U16
    }
}

fn longest(arms: impl Iterator<Item = Vec3>) -> f32 {
    arms.map(Vec3::length).fold(f32::MIN_POSITIVE, f32::max)
}

type Quantized = (Vec<TexelRange>, Vec<UVec4>);

fn quantize<const PLANES: usize>(
    samples: impl Iterator<Item = [Vec4; PLANES]> + Clone,
    encoding: Encoding,
    least_steps: [Vec4; PLANES],
) -> Quantized {
    let widen = |extents: [[Vec4; 2]; PLANES], sample: [Vec4; PLANES]| {
        std::array::from_fn(|plane| [extents[plane][0].min(sample[plane]), extents[plane][1].max(sample[plane])])
    };
    let extents = samples.clone().fold([[Vec4::MAX, Vec4::MIN]; PLANES], widen);
    let ranges: [TexelRange; PLANES] = std::array::from_fn(|plane| fit(extents[plane], encoding, least_steps[plane]));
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
fn fit([min, max]: [Vec4; 2], encoding: Encoding, least_step: Vec4) -> TexelRange {
    let steps = match encoding.highest_integer() {
        Some(highest) => ((max - min) / least_step).map(|needed| (needed.ceil() + 1.0).min(highest.into()).max(2.0)),
        None if encoding == Encoding::F32 => return TexelRange { offset: Vec4::ZERO, scale: Vec4::ONE },
        // Scaled to about 1,000, far from both ends of a half float's range, by a factor that rounds nothing.
        None => {
            let scale = min.abs().max(max.abs()).map(|most| (most.log2().ceil() - 10.0).exp2());
            return TexelRange { offset: Vec4::ZERO, scale };
        }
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
