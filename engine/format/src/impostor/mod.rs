//! A character as small pictures, for where a mesh's triangles would be smaller than its pixels.
//!
//! The pictures hold colour, tint slot and normal rather than light, so a card is lit and tinted as
//! the mesh is. Storing every frame would take some twenty times the memory: frames share a few poses.

mod crop;
mod texel;

use std::{f32::consts::TAU, sync::Arc};

use glam::{Mat3, UVec2, Vec2, Vec3, Vec4};

pub use self::{crop::Crop, texel::ImpostorTexel};
use crate::{
    invalid::{InvalidData, require},
    material::TINT_SLOTS,
};

/// Each texel of a level is four of the one before. Twin of `LEVELS` in `card.wgsl`.
const LEVELS: u32 = 3;
const MAX_POSES: usize = 256;
const MAX_CELL_SIDE: u32 = 128;
/// What the smallest texture limit holds.
const MAX_TEXELS: usize = 2048 * 2048;
const DIRECTIONS: usize = Impostor::AZIMUTHS as usize * Impostor::ELEVATIONS.len();

/// Pictures of a character's poses from all around. Clones share them.
#[derive(Clone, Debug, PartialEq)]
pub struct Impostor {
    cell: UVec2,
    cards: [Card; Self::ELEVATIONS.len()],
    poses: Vec<u8>,
    crops: Arc<[Crop]>,
    texels: Arc<[u32]>,
}

/// What a picture spans, in metres from the character's origin along the picture's axes.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Card {
    /// Its bottom left corner.
    pub min: Vec2,
    /// Its top right corner.
    pub max: Vec2,
}

/// A character's look from one elevation, as if it were a single pixel.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct MeanLook {
    /// In square metres.
    pub area: f32,
    /// The colour of what has no tint slot, times its share of the area.
    pub untinted: Vec3,
    /// How much of each tint shows.
    pub tints: Vec4,
    /// The light that it gives off.
    pub emitted: Vec3,
}

impl Impostor {
    /// How many directions there are around the vertical. Twin of `AZIMUTHS` in `card.wgsl`.
    pub const AZIMUTHS: u32 = 12;
    /// The angles above the horizon that it is seen from, in degrees. Twin of `ELEVATIONS` in `card.wgsl`.
    pub const ELEVATIONS: [f32; 3] = [5.0, 35.0, 65.0];

    /// `pictures` are rows of texels from the top, each of the size `cell`: for each pose, for each elevation, for
    /// each azimuth. `poses` gives the pose for each frame of the bake.
    pub fn new(
        cell: UVec2,
        cards: [Card; Self::ELEVATIONS.len()],
        poses: Vec<u8>,
        pictures: impl IntoIterator<Item = Vec<ImpostorTexel>>,
    ) -> Result<Self, InvalidData> {
        check_cell(cell)?;
        let (mut crops, mut texels) = (Vec::new(), Vec::new());
        for mut picture in pictures {
            require!(picture.len() == cell.element_product() as usize, "an impostor's picture is not {cell}");
            for width in (0..LEVELS).map(|level| cell.x >> level) {
                let packed: Vec<u32> = picture.iter().map(ImpostorTexel::pack).collect();
                crops.push(Crop::keep(&packed, width, &mut texels));
                picture = ImpostorTexel::halve(&picture, width as usize);
            }
            require!(texels.len() <= MAX_TEXELS, "an impostor has at most {MAX_TEXELS} texels");
        }
        Self::from_packed(cell, cards, poses, crops, texels)
    }

    /// From what the accessors give.
    pub(crate) fn from_packed(
        cell: UVec2,
        cards: [Card; Self::ELEVATIONS.len()],
        poses: Vec<u8>,
        crops: Vec<Crop>,
        texels: Vec<u32>,
    ) -> Result<Self, InvalidData> {
        check_cell(cell)?;
        require!(
            cards.iter().all(|card| card.size().is_finite() && card.size().min_element() > 0.0),
            "a card has no size"
        );
        require!(texels.len() <= MAX_TEXELS, "an impostor has at most {MAX_TEXELS} texels");
        require!(
            crops.iter().zip((0..LEVELS).cycle()).all(|(crop, level)| crop.fits(cell >> level, texels.len())),
            "an impostor's picture lies outside its cell or its texels"
        );
        let (count, spare) =
            (crops.len() / (LEVELS as usize * DIRECTIONS), crops.len() % (LEVELS as usize * DIRECTIONS));
        require!(spare == 0, "an impostor needs {DIRECTIONS} pictures of each pose");
        require!((1..=MAX_POSES).contains(&count), "an impostor has 1 to {MAX_POSES} poses, not {count}");
        require!(!poses.is_empty(), "an impostor has no frames");
        require!(poses.iter().all(|&pose| usize::from(pose) < count), "a frame names a missing pose");
        Ok(Self { cell, cards, poses, crops: crops.into(), texels: texels.into() })
    }

    /// Turns the character's space into one picture's: X across it, Y up it and Z towards the eye.
    pub fn picture_from_model(azimuth: u32, elevation: usize) -> Mat3 {
        Mat3::from_rotation_x(Self::ELEVATIONS[elevation].to_radians())
            * Mat3::from_rotation_y(-TAU * azimuth as f32 / Self::AZIMUTHS as f32)
    }

    /// The width and height of a picture, in texels.
    pub fn cell(&self) -> UVec2 {
        self.cell
    }

    /// What the pictures span, at each elevation.
    pub fn cards(&self) -> [Card; Self::ELEVATIONS.len()] {
        self.cards
    }

    /// The pose that each frame of the bake shows.
    pub fn poses(&self) -> &[u8] {
        &self.poses
    }

    /// The part of [`texels`](Self::texels) that holds each of three mip levels of each picture.
    pub fn crops(&self) -> &[Crop] {
        &self.crops
    }

    /// Every crop's rows, as packed [`ImpostorTexel`]s.
    pub fn texels(&self) -> &[u32] {
        &self.texels
    }

    /// The size of its pictures on the GPU.
    pub fn bytes(&self) -> usize {
        size_of_val(&*self.crops) + size_of_val(&*self.texels)
    }

    /// The height of the figure's middle, and the variance of its outline across over that upwards, in the first frame.
    pub fn proportions(&self) -> Vec2 {
        let (mut area, mut sum, mut squares) = (f32::MIN_POSITIVE, Vec2::ZERO, Vec2::splat(f32::EPSILON));
        for (at, ImpostorTexel { coverage, .. }) in self.first_pose(0) {
            let texel = UVec2::new(at.x, self.cell.y - 1 - at.y).as_vec2() + 0.5;
            let point = self.cards[0].min + self.cards[0].size() * texel / self.cell.as_vec2();
            (area, sum, squares) = (area + coverage, sum + coverage * point, squares + coverage * point * point);
        }
        let variance = (squares - sum * sum / area).max(Vec2::splat(f32::EPSILON));
        Vec2::new(sum.y / area, variance.x / variance.y)
    }

    /// The texels of the bake's first frame from one elevation, over every azimuth.
    fn first_pose(&self, elevation: usize) -> impl Iterator<Item = (UVec2, ImpostorTexel)> {
        let first = usize::from(self.poses[0]) * DIRECTIONS + elevation * Self::AZIMUTHS as usize;
        let crops = self.crops.iter().step_by(LEVELS as usize).skip(first).take(Self::AZIMUTHS as usize);
        crops.flat_map(|crop| crop.texels(&self.texels)).map(|(at, bits)| (at, ImpostorTexel::unpack(bits)))
    }

    /// Over every azimuth, in the pose of the bake's first frame.
    pub fn mean_look(&self, elevation: usize) -> MeanLook {
        let (mut look, mut covered) = (MeanLook::default(), f32::MIN_POSITIVE);
        for (_, texel) in self.first_pose(elevation) {
            covered += texel.coverage;
            match texel.tint_slot {
                ImpostorTexel::EMISSIVE => look.emitted += texel.coverage * texel.color * ImpostorTexel::BRIGHTEST,
                Some(slot) if usize::from(slot) < TINT_SLOTS => {
                    look.tints[usize::from(slot)] += texel.coverage * texel.color.element_sum() / 3.0
                }
                _ => look.untinted += texel.coverage * texel.color,
            }
        }
        let texels = self.cell.element_product() * Self::AZIMUTHS;
        let area = covered / texels as f32 * self.cards[elevation].size().element_product();
        MeanLook {
            area,
            untinted: look.untinted / covered,
            tints: look.tints / covered,
            emitted: look.emitted / covered,
        }
    }
}

impl Card {
    /// Its width and height.
    pub fn size(&self) -> Vec2 {
        self.max - self.min
    }
}

fn check_cell(cell: UVec2) -> Result<(), InvalidData> {
    let step = 1 << (LEVELS - 1);
    require!(
        cell.to_array().iter().all(|side| (1..=MAX_CELL_SIDE).contains(side) && side % step == 0),
        "an impostor's cell must be a multiple of {step} each way, up to {MAX_CELL_SIDE}"
    );
    Ok(())
}
