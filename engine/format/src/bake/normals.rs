//! How a bake stores which way its surface faces.

use glam::{UVec2, Vec2, Vec2Swizzles, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::mode::Mode;

/// Where a soft or fluid bake's normals come from. Rigid and bone bakes turn the mesh's own, and store none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Normals {
    /// Nowhere: each triangle is lit flat, in any mode.
    None,
    /// The alpha channel of the position's texel.
    Packed,
    /// A second texture.
    Separate,
    /// A second texture, of quaternions that turn +Y to the normal and +X to the tangent.
    Tangent,
}

impl Normals {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::None, Self::Packed, Self::Separate, Self::Tangent];

    /// The name that files and the command line use.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Packed => "packed",
            Self::Separate => "separate",
            Self::Tangent => "tangent",
        }
    }

    /// Whether they take a texture of their own, in a bake of `mode`.
    pub fn have_texture(self, mode: Mode) -> bool {
        mode.stores_normals() && matches!(self, Self::Separate | Self::Tangent)
    }
}

/// Packs a unit vector into `bits` bits by folding it onto an octahedron. 16 keep it within a degree.
pub fn pack_normal(normal: Vec3, bits: u32) -> u32 {
    let on_octahedron = normal / normal.abs().element_sum().max(f32::MIN_POSITIVE);
    let flat = fold(on_octahedron.xy(), on_octahedron.z);
    let steps = ((flat + 1.0) * half_steps(bits)).round().as_uvec2();
    steps.x | steps.y << (bits / 2)
}

/// Undoes [`pack_normal`]. Twin of `unpack_normal` in `points.wgsl`.
pub(crate) fn unpack_normal(packed: u32, bits: u32) -> Vec3 {
    let steps = UVec2::new(packed, packed >> (bits / 2)) & ((1 << (bits / 2)) - 1);
    let flat = steps.as_vec2() / half_steps(bits) - 1.0;
    let z = 1.0 - flat.abs().element_sum();
    fold(flat, z).extend(z).normalize()
}

/// The steps from the middle to an edge. One code goes unused, so that the axes are exact.
fn half_steps(bits: u32) -> f32 {
    ((1 << (bits / 2 - 1)) - 1) as f32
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
            assert_eq!(unpack_normal(pack_normal(axis, 16), 16), axis);
        }
        for index in 0..5000 {
            let (y, around) = (index as f32 / 2500.0 - 1.0, Vec2::from_angle(index as f32 * 2.4));
            let normal = (around * (1.0 - y * y).sqrt()).extend(y).xzy();
            assert!(unpack_normal(pack_normal(normal, 16), 16).angle_between(normal).to_degrees() < 1.0);
        }
    }
}
