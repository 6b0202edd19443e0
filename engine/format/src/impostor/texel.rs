//! One texel of an impostor, and the 32 bits that it is packed into.

use glam::{Vec2, Vec3};

use crate::material::TINT_SLOTS;

/// One texel of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ImpostorTexel {
    /// Linear, before any tint.
    pub color: Vec3,
    /// As in [`Material`](crate::Material); or else [`EMISSIVE`](Self::EMISSIVE) or [`METAL`](Self::METAL).
    pub tint_slot: Option<u8>,
    /// The normal, across the picture and up it.
    pub normal: Vec2,
    /// The share of the texel that the character covers.
    pub coverage: f32,
}

impl ImpostorTexel {
    /// In place of a tint slot: it shines with its colour times [`BRIGHTEST`](Self::BRIGHTEST), whatever light falls on it.
    pub const EMISSIVE: Option<u8> = Some(5);
    /// In place of a tint slot: it reflects as metal of its colour does.
    pub const METAL: Option<u8> = Some(6);
    /// The most light that a texel gives off. These three have twins in `card.wgsl`.
    pub const BRIGHTEST: f32 = 4.0;

    /// A picture `width` texels wide, at half the size each way.
    pub fn halve(texels: &[Self], width: usize) -> Vec<Self> {
        let pairs_of_rows = texels.chunks_exact(2 * width).map(|rows| rows.split_at(width));
        let squares = pairs_of_rows.flat_map(|(upper, lower)| upper.chunks_exact(2).zip(lower.chunks_exact(2)));
        squares.map(|(upper, lower)| Self::merge([upper[0], upper[1], lower[0], lower[1]])).collect()
    }

    /// Tint slots cannot be averaged, so the one that covers most wins.
    fn merge(four: [Self; 4]) -> Self {
        let coverage: f32 = four.iter().map(|texel| texel.coverage).sum();
        if coverage == 0.0 {
            return Self::default();
        }
        let alike = |slot: Option<u8>| four.iter().filter(move |texel| texel.tint_slot == slot);
        let shares =
            four.map(|texel| (alike(texel.tint_slot).map(|other| other.coverage).sum::<f32>(), texel.tint_slot));
        let (share, tint_slot) = shares.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are four");
        Self {
            color: alike(tint_slot).map(|texel| texel.color * texel.coverage).sum::<Vec3>() / share,
            tint_slot,
            normal: four.iter().map(|texel| texel.normal * texel.coverage).sum::<Vec2>() / coverage,
            coverage: coverage / 4.0,
        }
    }

    /// The width in bits of the root of red, green and blue, the slot, the normal and the coverage. `card.wgsl` reads them.
    const FIELDS: [u32; 7] = [5, 6, 5, 3, 5, 5, 3];

    pub(super) fn pack(&self) -> u32 {
        if self.coverage == 0.0 {
            return 0;
        }
        let [red, green, blue] = self.color.to_array().map(f32::sqrt);
        let (slot, normal) = (f32::from(self.tint_slot.unwrap_or(TINT_SLOTS as u8)) / 7.0, self.normal / 2.0 + 0.5);
        let fields = [red, green, blue, slot, normal.x, normal.y, self.coverage].into_iter().zip(Self::FIELDS);
        fields.rfold(0, |bits, (share, width)| {
            bits << width | (share.clamp(0.0, 1.0) * ((1 << width) - 1) as f32 + 0.5) as u32
        })
    }

    pub(super) fn unpack(mut bits: u32) -> Self {
        let [red, green, blue, slot, x, y, coverage] = Self::FIELDS.map(|width| {
            let (most, field) = ((1 << width) - 1, bits);
            bits >>= width;
            (field & most) as f32 / most as f32
        });
        let tint_slot = Some((slot * 7.0).round() as u8).filter(|&slot| usize::from(slot) != TINT_SLOTS);
        Self { color: Vec3::new(red, green, blue).powf(2.0), tint_slot, normal: Vec2::new(x, y) * 2.0 - 1.0, coverage }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halving_keeps_the_coverage_and_the_commonest_slot_and_packing_keeps_both() {
        let texel =
            |tint_slot, grey| ImpostorTexel { color: Vec3::splat(grey), tint_slot, normal: Vec2::X, coverage: 1.0 };
        let square = [texel(Some(2), 1.0), texel(None, 0.0), texel(Some(2), 0.5), ImpostorTexel::default()];
        let [half] = ImpostorTexel::halve(&square, 2)[..] else { panic!() };
        assert_eq!(half, ImpostorTexel { coverage: 0.75, ..texel(Some(2), 0.75) });
        let packed = ImpostorTexel::unpack(half.pack());
        assert!(
            packed.tint_slot == Some(2)
                && packed.color.abs_diff_eq(half.color, 0.03)
                && (packed.coverage - 0.75).abs() < 0.08
        );
    }
}
