//! The table that gives a fluid a different mesh in each frame.

use glam::{UVec3, UVec4, Vec4};

use super::{
    encoding::Encoding,
    texels::{TexelRange, Texels},
};
use crate::invalid::{InvalidData, require};

/// A point's number has 16 bits in its corner's own channel, and this many more in alpha.
const HIGH_BITS: u32 = 5;
const ALPHA_SHIFTS: UVec3 = UVec3::new(0, HIGH_BITS, 2 * HIGH_BITS);

/// For each frame, the three points that each triangle joins: a texel a triangle.
///
/// A frame with fewer triangles than the busiest is filled out with [`UNUSED`](Self::UNUSED) ones.
#[derive(Clone, Debug, PartialEq)]
pub struct Lookup(Texels);

impl Lookup {
    /// A triangle that is not drawn.
    pub const UNUSED: [u32; 3] = [0; 3];
    /// The most points in one frame.
    pub const MAX_POINTS: u32 = 1 << (16 + HIGH_BITS);

    /// From the triangles of every frame, `per_frame` for each.
    pub fn new(per_frame: usize, triangles: &[[u32; 3]]) -> Result<Self, InvalidData> {
        require!(
            triangles.as_flattened().iter().all(|&point| point < Self::MAX_POINTS),
            "a frame of a fluid may have {} points at most",
            Self::MAX_POINTS
        );
        let codes = triangles.iter().map(|&triangle| -> UVec4 {
            let points = UVec3::from(triangle);
            (points & 0xffff).extend(((points >> 16_u32) << ALPHA_SHIFTS).element_sum())
        });
        let range = TexelRange { offset: Vec4::ZERO, scale: Vec4::ONE };
        Texels::new(Encoding::U16, per_frame as u32, vec![range], codes).map(Self)
    }

    pub(crate) fn from_texels(texels: Texels) -> Result<Self, InvalidData> {
        require!(
            texels.encoding() == Encoding::U16 && texels.ranges().len() == 1,
            "the lookup table is not one plane of 16-bit integers"
        );
        Ok(Self(texels))
    }

    /// How many triangles each frame has, used or not.
    pub(crate) fn triangles_per_frame(&self) -> usize {
        self.0.columns() as usize
    }

    /// The columns of each triangle's corners in `frame`. Twin of `look_up` in `deform_fluid.wgsl`.
    pub fn triangles(&self, frame: u32) -> impl Iterator<Item = [u32; 3]> {
        (0..self.triangles_per_frame()).map(move |triangle| {
            let codes = self.0.codes(frame, triangle, 0);
            (codes.truncate() | ((UVec3::splat(codes.w) >> ALPHA_SHIFTS) % (1 << HIGH_BITS)) << 16_u32).into()
        })
    }

    /// The table as a texture.
    pub fn texels(&self) -> &Texels {
        &self.0
    }

    pub(super) fn highest_point(&self) -> usize {
        (0..self.0.frames()).flat_map(|frame| self.triangles(frame)).flatten().max().unwrap_or(0) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_beyond_sixteen_bits_come_back_and_too_many_are_refused() {
        let triangles = [[1, 65_536, Lookup::MAX_POINTS - 1], [1_000_000, 65_535, 0]];
        let lookup = Lookup::new(1, &triangles).unwrap();
        assert_eq!([0, 1].map(|frame| lookup.triangles(frame).next().unwrap()), triangles);
        assert!(Lookup::new(1, &[[0, 1, Lookup::MAX_POINTS]]).is_err());
    }
}
