//! Finds the smallest bake that meets a bound on its error.

use ovation_engine::{Bake, Encoding};

use super::Encoder;
use crate::{Result, error::unsuitable};

/// One recorded frame in so many may be stored.
const STRIDES: [u32; 9] = [1, 2, 3, 4, 6, 8, 12, 20, 30];

/// Error only grows as frames are dropped, so each encoding is thinned until it fails.
pub fn smallest_within(max_error: f32, encoder: &Encoder) -> Result<Bake> {
    // The other two are the size of `U16`, and seldom as close.
    let candidates =
        encoder.options.encoding.map_or(vec![Encoding::U8, Encoding::U16, Encoding::F32], |encoding| vec![encoding]);
    let (mut smallest, mut closest): (Option<Bake>, f32) = (None, f32::MAX);
    for encoding in candidates {
        for stride in STRIDES {
            let bake = encoder.bake(encoding, stride)?;
            closest = closest.min(bake.error().max_position);
            if bake.error().max_position > max_error {
                break;
            }
            smallest = smallest.filter(|best| best.texel_bytes() <= bake.texel_bytes()).or(Some(bake));
        }
    }
    smallest.ok_or_else(|| {
        unsuitable!("no encoding and frame rate keeps the error within {max_error}; the closest comes to {closest}")
    })
}
