//! Packs rectangles into a texture, on shelves.

use glam::{UVec2, Vec2};

/// Around each cell, so that filtering and the first mipmaps do not mix in its neighbours.
pub const GUTTER: u32 = 4;
const LONGEST_SIDE: u32 = 4096;
const SHRINKING: f32 = 0.85;

/// A cell's texels, without its gutter.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub corner: UVec2,
    pub size: UVec2,
}

/// The texture's size, and the place of each cell, which is as `wanted` or as much smaller as it takes for all to fit.
/// There must be room for each to have one texel.
pub fn pack(wanted: &[Vec2]) -> (UVec2, Vec<Place>) {
    let mut scale: f32 = 1.0;
    loop {
        let most = Vec2::splat((LONGEST_SIDE - 2 * GUTTER) as f32);
        let sizes: Vec<UVec2> =
            wanted.iter().map(|&size| (size.min(most) * scale).ceil().max(Vec2::ONE).as_uvec2()).collect();
        let mut widths = (4..=LONGEST_SIDE.ilog2()).map(|power| 1 << power);
        if let Some(packed) = widths.find_map(|width| shelve(&sizes, width)) {
            return packed;
        }
        scale *= SHRINKING;
    }
}

/// `None` unless they fit in a square of that `width`.
fn shelve(sizes: &[UVec2], width: u32) -> Option<(UVec2, Vec<Place>)> {
    let mut order: Vec<usize> = (0..sizes.len()).collect();
    order.sort_by_key(|&cell| std::cmp::Reverse(sizes[cell].y));
    let (mut places, mut next, mut bottom) = (vec![Place::default(); sizes.len()], UVec2::ZERO, 0);
    for cell in order {
        let outer = sizes[cell] + 2 * GUTTER;
        if next.x + outer.x > width {
            next = UVec2::new(0, bottom);
        }
        places[cell] = Place { corner: next + GUTTER, size: sizes[cell] };
        (next.x, bottom) = (next.x + outer.x, bottom.max(next.y + outer.y));
        if next.x.max(bottom) > width {
            return None;
        }
    }
    Some((UVec2::new(width, bottom.next_power_of_two()), places))
}
