//! The ways to store a texel's four numbers.

use glam::{UVec4, Vec4};
use half::f16;
use serde::{Deserialize, Serialize};

use super::{blocks, mode::Mode, normals::Normals};

/// How each number is stored. Its *code* is the bits that stand for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Encoding {
    /// An 8-bit integer.
    U8,
    /// A 16-bit integer, with its high and low bytes in two 8-bit textures.
    Split8,
    /// A 16-bit integer.
    U16,
    /// A half float: finer than `U16` very near rest, and coarser elsewhere.
    F16,
    /// A float.
    F32,
    /// Three 15-bit integers, compressed to a byte a texel in blocks of four columns by four frames.
    Bc6h,
    /// A 16-bit integer, of which each run of frames stores only the bits that it needs. See [`Runs`](super::Runs).
    Adaptive,
}

impl Encoding {
    /// Every encoding whose texels have a fixed size, smallest first.
    pub const ALL: &[Self] = &[Self::Bc6h, Self::U8, Self::U16, Self::Split8, Self::F16, Self::F32];

    /// Those, and [`Adaptive`](Self::Adaptive).
    pub const CHOICES: &[Self] = &[Self::Adaptive, Self::Bc6h, Self::U8, Self::U16, Self::Split8, Self::F16, Self::F32];

    /// The name that files and the command line use.
    pub fn name(self) -> &'static str {
        match self {
            Self::U8 => "u8",
            Self::Split8 => "split8",
            Self::U16 => "u16",
            Self::F16 => "f16",
            Self::F32 => "f32",
            Self::Bc6h => "bc6h",
            Self::Adaptive => "adaptive",
        }
    }

    /// The size of a texel; for an adaptive one, before it is compressed.
    pub fn texel_bytes(self) -> usize {
        match self {
            Self::Bc6h => 1,
            Self::U8 => 4,
            Self::Split8 | Self::U16 | Self::F16 | Self::Adaptive => 8,
            Self::F32 => 16,
        }
    }

    /// The columns, and the frames, that are stored together.
    pub fn block_side(self) -> u32 {
        if self == Self::Bc6h { blocks::SIDE } else { 1 }
    }

    /// The highest code, if the codes are integers.
    pub fn highest_integer(self) -> Option<u16> {
        match self {
            Self::U8 => Some(u8::MAX.into()),
            Self::Split8 | Self::U16 | Self::Adaptive => Some(u16::MAX),
            Self::Bc6h => Some(blocks::HIGHEST_CODE),
            Self::F16 | Self::F32 => None,
        }
    }

    /// Why it cannot hold such a bake, if it cannot.
    pub fn objection_to(self, mode: Mode, normals: Normals) -> Option<String> {
        let in_alpha = match mode {
            Mode::Rigid => "a rigid bake's scale and rotation",
            Mode::Bone => "a bone bake's matrices",
            Mode::Sprite => "a sprite's size",
            _ if normals == Normals::Packed => "packed normals",
            _ => return None,
        };
        (self == Self::Bc6h).then(|| format!("bc6h has only three channels, and a fourth is needed for {in_alpha}"))
    }

    /// The bits that a normal gets when it is packed into the alpha channel.
    pub fn packed_normal_bits(self) -> u32 {
        if self == Self::U8 { 8 } else { 16 }
    }

    /// The codes for the nearest numbers to `stored` that this encoding has.
    pub fn codes_for(self, stored: Vec4) -> UVec4 {
        match self.highest_integer() {
            Some(highest) => (stored + 0.5).as_uvec4().min(UVec4::splat(highest.into())),
            None if self == Self::F16 => stored.to_array().map(|number| f16::from_f32(number).to_bits().into()).into(),
            None => stored.to_array().map(f32::to_bits).into(),
        }
    }

    /// The encoding of the same codes once they are decompressed. Adaptive ones never are.
    pub fn decompressed(self) -> Self {
        if self == Self::Bc6h { Self::U16 } else { self }
    }

    /// The numbers that `codes` stand for. Twin of `numbers_of` in `vat.wgsl`.
    pub(super) fn numbers_of(self, codes: UVec4) -> Vec4 {
        match self {
            Self::U8 | Self::Split8 | Self::U16 | Self::Bc6h | Self::Adaptive => codes.as_vec4(),
            Self::F16 => codes.to_array().map(|code| f16::from_bits(code as u16).to_f32()).into(),
            Self::F32 => codes.to_array().map(f32::from_bits).into(),
        }
    }

    /// Appends a texel, decompressed.
    pub(super) fn write(self, codes: UVec4, bytes: &mut Vec<u8>) {
        let codes = codes.to_array();
        match self {
            Self::U8 => bytes.extend(codes.map(|code| code as u8)),
            Self::Split8 => bytes.extend([8, 0].map(|shift| codes.map(|code| (code >> shift) as u8)).as_flattened()),
            Self::U16 | Self::F16 | Self::Bc6h | Self::Adaptive => {
                bytes.extend(codes.map(|code| (code as u16).to_le_bytes()).as_flattened())
            }
            Self::F32 => bytes.extend(codes.map(u32::to_le_bytes).as_flattened()),
        }
    }

    /// The codes of the texel that decompressed `bytes` start with.
    pub(super) fn read(self, bytes: &[u8]) -> UVec4 {
        UVec4::from_array(std::array::from_fn(|channel| match self {
            Self::U8 => bytes[channel].into(),
            Self::Split8 => u16::from_be_bytes([bytes[channel], bytes[4 + channel]]).into(),
            Self::U16 | Self::F16 | Self::Bc6h | Self::Adaptive => {
                u16::from_le_bytes(bytes.as_chunks().0[channel]).into()
            }
            Self::F32 => u32::from_le_bytes(bytes.as_chunks().0[channel]),
        }))
    }
}
