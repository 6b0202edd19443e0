//! The part of a picture that is not empty. A card must have room for every pose, and most fill a third of it.

use bytemuck::{Pod, Zeroable};
use glam::UVec2;

/// The rectangle of a picture that is stored: a `u32` for its first texel, then its corner and its size in bytes.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Crop {
    /// Where its rows start in the list of texels.
    first: u32,
    /// From the picture's top left.
    corner: [u8; 2],
    size: [u8; 2],
}

impl Crop {
    /// Adds to `kept` the smallest rectangle that holds all of `picture` that is not zero.
    pub(super) fn keep(picture: &[u32], width: u32, kept: &mut Vec<u32>) -> Self {
        let filled =
            (0..).zip(picture).filter(|(_, bits)| **bits != 0).map(|(at, _)| UVec2::new(at % width, at / width));
        let (corner, end) = filled.fold((UVec2::MAX, UVec2::ZERO), |(min, end), at| (min.min(at), end.max(at + 1)));
        let (corner, first) = (corner.min(end), kept.len() as u32);
        for row in picture.chunks(width as usize).take(end.y as usize).skip(corner.y as usize) {
            kept.extend_from_slice(&row[corner.x as usize..end.x as usize]);
        }
        Self { first, corner: corner.as_u8vec2().into(), size: (end - corner).as_u8vec2().into() }
    }

    pub(super) fn fits(self, picture: UVec2, kept: usize) -> bool {
        let [corner, size] = [self.corner, self.size].map(|pair| UVec2::from(pair.map(u32::from)));
        (corner + size).cmple(picture).all() && u64::from(self.first) + u64::from(size.element_product()) <= kept as u64
    }

    /// Each of its texels, with its place in the picture.
    pub(super) fn texels(self, kept: &[u32]) -> impl Iterator<Item = (UVec2, u32)> {
        let [corner, size] = [self.corner, self.size].map(|pair| UVec2::from(pair.map(u32::from)));
        let places = (0..size.element_product()).map(move |nth| corner + UVec2::new(nth % size.x, nth / size.x));
        places.zip(kept[self.first as usize..].iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_only_the_rectangle_around_what_is_there() {
        let mut kept = vec![9];
        let crop = Crop::keep(&[0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 2, 0], 4, &mut kept);
        let texels: Vec<_> = crop.texels(&kept).map(|(at, bits)| (at.x, at.y, bits)).collect();
        assert_eq!(texels, [(1, 1, 1), (2, 1, 0), (1, 2, 0), (2, 2, 2)]);
        assert_eq!(Crop::keep(&[0; 12], 4, &mut kept).texels(&kept).count(), 0);
        assert_eq!(kept.len(), 5);
    }
}
