//! A character as small pictures, for where a mesh's triangles would be smaller than its pixels.
//!
//! The pictures hold colour, tint slot and normal rather than light, so a card is lit and tinted as
//! the mesh is. Storing every frame would take some twenty times the memory: frames share a few poses.

mod sparse;

use std::{f32::consts::TAU, sync::Arc};

use glam::{Mat3, UVec2, Vec2, Vec3, Vec4};

use self::sparse::Sparse;
use crate::{InvalidData, TINT_SLOTS, invalid::require};

/// Each texel of a level is four of the one before.
const LEVELS: u32 = 3;
const MAX_POSES: usize = 256;
const MAX_CELL_SIDE: u32 = 128;

/// Pictures of a character's poses from all around. Clones share them.
#[derive(Clone, Debug)]
pub struct Impostor {
    pub(crate) cell: UVec2,
    pub(crate) cards: [Card; Self::ELEVATIONS.len()],
    /// The pose that each frame of the bake shows.
    pub(crate) poses: Vec<u8>,
    /// For each mip level, a sheet of packed texels for each pose.
    pub(crate) levels: Arc<[Vec<Sparse>]>,
}

/// What a picture spans, in metres from the character's origin along the picture's axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Card {
    /// Its bottom left corner.
    pub min: Vec2,
    /// Its top right corner.
    pub max: Vec2,
}

/// One texel of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ImpostorTexel {
    /// Linear, before any tint.
    pub color: Vec3,
    /// As in [`Material`](crate::Material).
    pub tint_slot: Option<u8>,
    /// The normal, across the picture and up it.
    pub normal: Vec2,
    /// The share of the texel that the character covers.
    pub coverage: f32,
}

/// A character's look from one elevation, as if it were a single pixel.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MeanLook {
    /// In square metres.
    pub area: f32,
    pub untinted: Vec3,
    /// How much of each tint shows.
    pub tints: Vec4,
}

impl Impostor {
    /// How many directions there are around the vertical. Twin of `AZIMUTHS` in `card.wgsl`.
    pub const AZIMUTHS: u32 = 12;
    /// The angles above the horizon that it is seen from, in degrees. Twin of `ELEVATIONS` in `card.wgsl`.
    pub const ELEVATIONS: [f32; 3] = [5.0, 35.0, 65.0];

    /// `sheets` has one for each pose: rows of texels, in which each `cell` is one direction's picture, with
    /// azimuths across and elevations down. `poses` gives the sheet for each frame of the bake.
    pub fn new(
        cell: UVec2,
        cards: [Card; Self::ELEVATIONS.len()],
        poses: Vec<u8>,
        sheets: impl IntoIterator<Item = Vec<ImpostorTexel>>,
    ) -> Result<Self, InvalidData> {
        let step = 1 << (LEVELS - 1);
        require!(
            cell.to_array().iter().all(|side| (1..=MAX_CELL_SIDE).contains(side) && side % step == 0),
            "an impostor's cell must be a multiple of {step} each way, up to {MAX_CELL_SIDE}"
        );
        require!(
            cards.iter().all(|card| card.size().is_finite() && card.size().min_element() > 0.0),
            "a card has no size"
        );
        let (size, mut levels, mut count) = (Self::sheet_size(cell), [const { Vec::new() }; LEVELS as usize], 0);
        for mut sheet in sheets {
            require!(sheet.len() == size.element_product() as usize, "an impostor's sheet is not {size}");
            for (level, packed) in levels.iter_mut().enumerate() {
                packed.push(Sparse::new(&sheet.iter().map(ImpostorTexel::pack).collect::<Vec<u32>>()));
                sheet = ImpostorTexel::halve(&sheet, size.x as usize >> level);
            }
            count += 1;
        }
        require!((1..=MAX_POSES).contains(&count), "an impostor has 1 to {MAX_POSES} poses, not {count}");
        require!(poses.iter().all(|&pose| usize::from(pose) < count), "a frame names a missing pose");
        Ok(Self { cell, cards, poses, levels: levels.into() })
    }

    /// The texels across and down one pose's sheet.
    pub fn sheet_size(cell: UVec2) -> UVec2 {
        cell * UVec2::new(Self::AZIMUTHS, Self::ELEVATIONS.len() as u32)
    }

    /// Turns the character's space into one picture's: X across it, Y up it and Z towards the eye.
    pub fn picture_from_model(azimuth: u32, elevation: usize) -> Mat3 {
        Mat3::from_rotation_x(Self::ELEVATIONS[elevation].to_radians())
            * Mat3::from_rotation_y(-TAU * azimuth as f32 / Self::AZIMUTHS as f32)
    }

    /// The size of its pictures on the GPU.
    pub fn bytes(&self) -> usize {
        let sheet = Self::sheet_size(self.cell).element_product() as usize * size_of::<u32>();
        (0..LEVELS).map(|level| self.levels[0].len() * (sheet >> (2 * level))).sum()
    }

    /// The height of the figure's middle, and the variance of its outline across over that upwards, in the first frame.
    pub(crate) fn build(&self) -> Vec2 {
        let (sheet, row) = (self.first_sheet(), Self::sheet_size(self.cell).x);
        let (mut area, mut sum, mut squares) = (f32::MIN_POSITIVE, Vec2::ZERO, Vec2::splat(f32::EPSILON));
        for (index, &bits) in (0..row * self.cell.y).zip(&sheet) {
            let texel = UVec2::new(index % self.cell.x, self.cell.y - 1 - index / row).as_vec2() + 0.5;
            let point = self.cards[0].min + self.cards[0].size() * texel / self.cell.as_vec2();
            let coverage = ImpostorTexel::unpack(bits).coverage;
            (area, sum, squares) = (area + coverage, sum + coverage * point, squares + coverage * point * point);
        }
        let variance = (squares - sum * sum / area).max(Vec2::splat(f32::EPSILON));
        Vec2::new(sum.y / area, variance.x / variance.y)
    }

    fn first_sheet(&self) -> Vec<u32> {
        self.levels[0][usize::from(self.poses[0])].expand()
    }

    /// Over every azimuth, in the pose of the bake's first frame.
    pub(crate) fn mean_look(&self, elevation: usize) -> MeanLook {
        let strip = (self.cell.element_product() * Self::AZIMUTHS) as usize;
        let sheet = self.first_sheet();
        let (mut look, mut covered) = (MeanLook::default(), f32::MIN_POSITIVE);
        for texel in sheet[elevation * strip..][..strip].iter().map(|&bits| ImpostorTexel::unpack(bits)) {
            covered += texel.coverage;
            match texel.tint_slot {
                Some(slot) => look.tints[usize::from(slot)] += texel.coverage * texel.color.element_sum() / 3.0,
                None => look.untinted += texel.coverage * texel.color,
            }
        }
        let area = covered / strip as f32 * self.cards[elevation].size().element_product();
        MeanLook { area, untinted: look.untinted / covered, tints: look.tints / covered }
    }
}

impl Card {
    /// Its width and height.
    pub fn size(&self) -> Vec2 {
        self.max - self.min
    }
}

impl ImpostorTexel {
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

    fn pack(&self) -> u32 {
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

    fn unpack(mut bits: u32) -> Self {
        let [red, green, blue, slot, x, y, coverage] = Self::FIELDS.map(|width| {
            let (most, field) = ((1 << width) - 1, bits);
            bits >>= width;
            (field & most) as f32 / most as f32
        });
        let tint_slot = Some((slot * 7.0).round() as u8).filter(|&slot| usize::from(slot) < TINT_SLOTS);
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
