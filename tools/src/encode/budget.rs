//! Finds the smallest bake that meets a bound on its error.

use ovation_engine::{Bake, Encoding, Mode};

use super::Encoder;
use crate::error::{Result, unsuitable};

/// One recorded frame in so many may be stored.
const STRIDES: [u32; 9] = [1, 2, 3, 4, 6, 8, 12, 20, 30];

/// The steps between adaptive positions that are tried, as shares of the bound. With the first, a vertex that is half a step out
/// along every axis is just within it.
const STEP_SHARES: [f32; 8] = [1.14, 0.95, 0.8, 0.67, 0.56, 0.45, 0.33, 0.2];

/// Error only grows as frames are dropped, so each encoding is thinned until it fails.
pub fn smallest_within(max_error: f32, encoder: &Encoder) -> Result<Bake> {
    ovation_engine::zone!("fit the error bound");
    // `F16` is the size of `U16`, and never closer at its worst. `Split8` is smaller only beside further textures.
    let Encoder { recording, options, .. } = encoder;
    let has_sides = !(recording.colors.is_empty() && recording.channels.is_empty())
        || options.normals.is_some_and(|normals| normals.have_texture(recording.mode()));
    let is_worth_trying =
        |&encoding: &Encoding| encoding != Encoding::F16 && (encoding != Encoding::Split8 || has_sides);
    let usual: Vec<Encoding> = Encoding::CHOICES.iter().copied().filter(is_worth_trying).collect();
    let (mut candidates, mode) = (options.encoding.map_or(usual, |encoding| vec![encoding]), recording.mode());
    candidates.retain(|&encoding| encoding.objection_to(mode, options.normals_with(encoding)).is_none());
    // Nothing lies between two frames of a fluid, so none can be left out.
    let strides = if mode == Mode::Fluid { &STRIDES[..1] } else { &STRIDES };
    let cost = |bake: &Bake| (bake.texel_bytes(), bake.error().max_position);
    let (mut smallest, mut closest): (Option<Bake>, f32) = (None, f32::MAX);
    for encoding in candidates {
        for &stride in strides {
            let bake = match encoding {
                Encoding::Adaptive => match coarsest_within(max_error, encoder, stride) {
                    // It may be too large for that encoding alone.
                    Err(_) if options.encoding.is_none() => break,
                    other => other?,
                },
                _ => encoder.bake(encoding, stride, 0.0)?,
            };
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

/// The adaptive bake with the longest step that meets the bound, or else the closest.
fn coarsest_within(max_error: f32, encoder: &Encoder, stride: u32) -> Result<Bake> {
    let (mut untried, mut best) = (&STEP_SHARES[..], encoder.bake(Encoding::Adaptive, stride, 0.0)?);
    while !untried.is_empty() && best.error().max_position <= max_error {
        let middle = (untried.len() - 1) / 2;
        let bake = encoder.bake(Encoding::Adaptive, stride, untried[middle] * max_error)?;
        match bake.error().max_position <= max_error {
            true => (best, untried) = (bake, &untried[..middle]),
            false => untried = &untried[middle + 1..],
        }
    }
    Ok(best)
}
