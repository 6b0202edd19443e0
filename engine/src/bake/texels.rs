//! The animation's numbers, as 16-bit integers remapped into bounds taken over all frames.

use glam::{Vec2, Vec2Swizzles, Vec3, Vec3Swizzles, Vec4};
use serde::{Deserialize, Serialize};

/// One RGBA texel.
pub type Texel = [u16; 4];

/// The values that a texel's 0 and 65,535 stand for, channel by channel.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct TexelRange {
    /// The value of 0.
    pub min: Vec4,
    /// The value of 65,535.
    pub max: Vec4,
}

impl TexelRange {
    /// The texel nearest to `value`. A channel with no extent stores 0.
    pub fn encode(&self, value: Vec4) -> Texel {
        let step = self.step();
        let steps = Vec4::select(step.cmpgt(Vec4::ZERO), (value - self.min) / step, Vec4::ZERO);
        (steps + 0.5).to_array().map(|channel| channel as u16)
    }

    /// The value that `texel` stands for.
    pub fn decode(&self, texel: Texel) -> Vec4 {
        self.min + Vec4::from_array(texel.map(f32::from)) * self.step()
    }

    pub(crate) fn step(&self) -> Vec4 {
        (self.max - self.min) / f32::from(u16::MAX)
    }
}

/// Every frame of a bake, with no padding: frame by frame, column by column, plane by plane.
///
/// A column is what moves (a vertex, piece or joint), and has one texel in each plane.
#[derive(Clone, Debug, PartialEq)]
pub struct Texels {
    /// How many things move.
    pub columns: u32,
    /// The range of each plane.
    pub ranges: Vec<TexelRange>,
    /// The texels.
    pub data: Vec<Texel>,
}

impl Texels {
    /// How many texels one frame takes.
    pub fn per_frame(&self) -> usize {
        self.columns as usize * self.ranges.len()
    }

    pub(crate) fn raw(&self, frame: u32, column: usize, plane: usize) -> Texel {
        self.data[frame as usize * self.per_frame() + column * self.ranges.len() + plane]
    }

    pub(crate) fn value(&self, frame: u32, column: usize, plane: usize) -> Vec4 {
        self.ranges[plane].decode(self.raw(frame, column, plane))
    }
}

/// Packs a unit vector into two signed bytes, to within one degree, by folding it onto an octahedron.
pub fn pack_normal(normal: Vec3) -> u16 {
    let on_octahedron = normal / normal.abs().element_sum().max(f32::MIN_POSITIVE);
    let flat = fold(on_octahedron.xy(), on_octahedron.z);
    u16::from_le_bytes((flat * 127.0).round().to_array().map(|part| (part as i8).cast_unsigned()))
}

/// Undoes [`pack_normal`]. Twin of `unpack_normal` in `deform_soft.wgsl`.
pub(crate) fn unpack_normal(packed: u16) -> Vec3 {
    let flat = Vec2::from_array(packed.to_le_bytes().map(|byte| f32::from(byte.cast_signed()))) / 127.0;
    let z = 1.0 - flat.abs().element_sum();
    fold(flat, z).extend(z).normalize()
}

/// Mirrors the octahedron's far half over its edges. Doing so twice changes nothing.
fn fold(flat: Vec2, z: f32) -> Vec2 {
    if z >= 0.0 { flat } else { (1.0 - flat.yx().abs()) * flat.signum() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_normals_are_within_a_degree_and_axes_are_exact() {
        for axis in Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]) {
            assert_eq!(unpack_normal(pack_normal(axis)), axis);
        }
        for index in 0..5000 {
            let (y, around) = (index as f32 / 2500.0 - 1.0, Vec2::from_angle(index as f32 * 2.4));
            let normal = (around * (1.0 - y * y).sqrt()).extend(y).xzy();
            assert!(unpack_normal(pack_normal(normal)).angle_between(normal).to_degrees() < 1.0);
        }
    }

    #[test]
    fn a_channel_with_no_extent_decodes_exactly() {
        let range = TexelRange { min: Vec4::new(-1.0, 3.0, 0.0, 0.0), max: Vec4::new(1.0, 3.0, 0.0, 0.0) };
        let decoded = range.decode(range.encode(Vec4::new(0.3, 3.0, 0.0, 0.0)));
        assert!((decoded.x - 0.3).abs() < 1.6e-5);
        assert_eq!((decoded.y, decoded.z), (3.0, 0.0));
    }
}
