//! Finds the smallest bake that meets a bound on its error.

use ovation_engine::{Bake, Encoding, Mode};

use super::Encoder;
use crate::error::{Result, unsuitable};

/// One recorded frame in so many may be stored.
const STRIDES: [u32; 9] = [1, 2, 3, 4, 6, 8, 12, 20, 30];

/// Error only grows as frames are dropped, so each encoding is thinned until it fails.
pub fn smallest_within(max_error: f32, encoder: &Encoder) -> Result<Bake> {
    // `F16` is the size of `U16`, and never closer at its worst. `Split8` is smaller only beside further textures.
    let Encoder { recording, options, .. } = encoder;
    let has_sides = !(recording.colors.is_empty() && recording.channels.is_empty())
        || options.normals.is_some_and(|normals| normals.have_texture(recording.mode()));
    let is_worth_trying =
        |&encoding: &Encoding| encoding != Encoding::F16 && (encoding != Encoding::Split8 || has_sides);
    let usual: Vec<Encoding> = Encoding::ALL.iter().copied().filter(is_worth_trying).collect();
    let (mut candidates, mode) = (options.encoding.map_or(usual, |encoding| vec![encoding]), recording.mode());
    candidates.retain(|&encoding| encoding.objection_to(mode, options.normals_with(encoding)).is_none());
    // Nothing lies between two frames of a fluid, so none can be left out.
    let strides = if mode == Mode::Fluid { &STRIDES[..1] } else { &STRIDES };
    let cost = |bake: &Bake| (bake.texel_bytes(), bake.error().max_position);
    let (mut smallest, mut closest): (Option<Bake>, f32) = (None, f32::MAX);
    for encoding in candidates {
        for &stride in strides {
            let bake = encoder.bake(encoding, stride)?;
            closest = closest.min(bake.error().max_position);
            if bake.error().max_position > max_error {
                break;
            }
            smallest = smallest.filter(|best| cost(best) <= cost(&bake)).or(Some(bake));
        }
    }
    smallest.ok_or_else(|| {
        unsuitable!("no encoding and frame rate keeps the error within {max_error}; the closest comes to {closest}")
    })
}
