//! Between a target's axes and ours, which are Houdini's too.

use glam::{Quat, Vec3};
use ovation_engine::Bounds;

use super::options::Axes;

impl Axes {
    pub(crate) fn to_theirs(self, Vec3 { x, y, z }: Vec3) -> Vec3 {
        match self {
            Self::RightYUp => Vec3::new(x, y, z),
            Self::LeftYUp => Vec3::new(-x, y, z),
            Self::LeftZUp => Vec3::new(x, z, y),
            Self::RightZUp | Self::RightZUpExact => Vec3::new(x, -z, y),
        }
    }

    pub(crate) fn to_ours(self, vector: Vec3) -> Vec3 {
        undo(|ours| self.to_theirs(ours), vector)
    }

    /// A negated axis swaps its bounds.
    pub(crate) fn bounds_in_theirs(self, bounds: Bounds) -> Bounds {
        Bounds::around([bounds.min, bounds.max].map(|corner| self.to_theirs(corner)))
    }

    /// The first three parts of a quaternion. The fourth never changes.
    pub(crate) fn rotation_to_theirs(self, ours: Vec3) -> Vec3 {
        match self {
            Self::RightYUp | Self::RightZUpExact => self.to_theirs(ours),
            Self::LeftYUp | Self::LeftZUp => -self.to_theirs(ours),
            Self::RightZUp => Vec3::new(ours.x, ours.z, -ours.y),
        }
    }

    pub(crate) fn rotation_to_ours(self, theirs: Vec3) -> Vec3 {
        undo(|ours| self.rotation_to_theirs(ours), theirs)
    }

    pub(crate) fn quaternion_to_ours(self, texel: glam::Vec4) -> Quat {
        Quat::from_vec4(self.rotation_to_ours(texel.truncate()).extend(texel.w).normalize_or(glam::Vec4::W))
    }
}

/// Each change only swaps and negates axes, so its transpose is its inverse.
fn undo(change: impl Fn(Vec3) -> Vec3, vector: Vec3) -> Vec3 {
    Vec3::from_array(Vec3::AXES.map(|axis| change(axis).dot(vector)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_target_has_its_own_vectors_and_rotations_and_both_come_back() {
        let ours = Vec3::new(1.0, 2.0, 3.0);
        let expected = [
            [1, 2, 3, 1, 2, 3],
            [-1, 2, 3, 1, -2, -3],
            [1, 3, 2, -1, -3, -2],
            [1, -3, 2, 1, 3, -2],
            [1, -3, 2, 1, -3, 2],
        ];
        for (&(axes, _), expected) in Axes::ALL.iter().zip(expected) {
            let [vector, rotation] = [axes.to_theirs(ours), axes.rotation_to_theirs(ours)];
            assert_eq!([vector, rotation].map(|part| part.as_ivec3().to_array()).concat(), expected);
            assert_eq!([axes.to_ours(vector), axes.rotation_to_ours(rotation)], [ours; 2]);
        }
    }
}
