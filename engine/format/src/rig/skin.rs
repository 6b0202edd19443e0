//! Linear blend skinning. Twin of `skinning.wgsl`.

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Vec3};

use crate::{
    invalid::{InvalidData, require},
    mesh::PosedVertex,
};

/// The most joints that a vertex can follow on the GPU.
pub const MAX_WEIGHTS: usize = 8;

/// A vertex in bind space, and the joints that move it.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct SkinVertex {
    /// Its position.
    pub position: Vec3,
    /// Its unit normal.
    pub normal: Vec3,
    /// The joints, strongest first.
    pub joints: [u16; MAX_WEIGHTS],
    /// Their weights, which sum to 1.
    pub weights: [f32; MAX_WEIGHTS],
}

impl SkinVertex {
    /// Keeps the [`MAX_WEIGHTS`] strongest of `influences` (joint and weight), scaled to sum to 1.
    ///
    /// With no weight at all, the vertex follows the first joint listed.
    pub fn new(position: Vec3, normal: Vec3, influences: &mut [(u16, f32)]) -> Self {
        influences.sort_by(|a, b| b.1.total_cmp(&a.1));
        let kept = || influences.iter().take(MAX_WEIGHTS).filter(|(_, weight)| *weight > 0.0);
        let total: f32 = kept().map(|(_, weight)| weight).sum();
        let first = influences.first().map_or(0, |(joint, _)| *joint);
        let mut vertex = Self { position, normal, joints: [first; MAX_WEIGHTS], weights: [0.0; MAX_WEIGHTS] };
        vertex.weights[0] = 1.0;
        for (index, &(joint, weight)) in kept().enumerate() {
            (vertex.joints[index], vertex.weights[index]) = (joint, weight / total);
        }
        vertex
    }

    /// Moves the vertex by its joints' skinning `matrices`.
    ///
    /// The normal goes through the same matrix, not its inverse transpose. That is linear in the
    /// matrices, so a blend of poses is shaded alike whether it is skinned or baked.
    pub fn pose(&self, matrices: &[Affine3A]) -> PosedVertex {
        let blended = self.blend(matrices);
        let normal = blended.transform_vector3(self.normal).normalize_or(self.normal);
        PosedVertex { position: blended.transform_point3(self.position), normal }
    }

    /// Skews the normal so that it comes out right even though `rest_matrices` scale unevenly.
    pub fn allow_for_stretch(&mut self, rest_matrices: &[Affine3A]) {
        let matrix = self.blend(rest_matrices).matrix3;
        let inverse = (matrix / matrix.determinant().abs().cbrt()).inverse();
        self.normal = (inverse * (inverse.transpose() * self.normal)).normalize_or(self.normal);
    }

    fn blend(&self, matrices: &[Affine3A]) -> Affine3A {
        let mut blended = Affine3A::ZERO;
        for (&joint, &weight) in self.joints.iter().zip(&self.weights).take_while(|(_, weight)| **weight > 0.0) {
            add_weighted(&mut blended, &matrices[usize::from(joint)], weight);
        }
        blended
    }
}

fn add_weighted(sum: &mut Affine3A, matrix: &Affine3A, weight: f32) {
    sum.matrix3 += matrix.matrix3 * weight;
    sum.translation += matrix.translation * weight;
}

pub(crate) fn validate_skin(skin: &[SkinVertex], joints: usize) -> Result<(), InvalidData> {
    for (index, vertex) in skin.iter().enumerate() {
        require!(vertex.position.is_finite() && vertex.normal.is_finite(), "vertex {index} is not finite");
        require!(
            vertex.joints.iter().all(|&joint| usize::from(joint) < joints),
            "vertex {index} names a missing joint"
        );
        let weights = vertex.weights;
        let sound = (weights.iter().sum::<f32>() - 1.0).abs() < 1e-3
            && weights.is_sorted_by(|a, b| a >= b)
            && weights[MAX_WEIGHTS - 1] >= 0.0;
        require!(sound, "the weights of vertex {index} are not a falling list that sums to 1");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn weights_are_sorted_and_normalised() {
        let vertex = SkinVertex::new(Vec3::ZERO, Vec3::Y, &mut [(7, 0.0), (1, 0.1), (2, 0.3)]);
        assert_eq!(vertex.joints[..2], [2, 1]);
        assert!((vertex.weights[0] - 0.75).abs() < 1e-6 && (vertex.weights[1] - 0.25).abs() < 1e-6);
        let weightless = SkinVertex::new(Vec3::ZERO, Vec3::Y, &mut [(7, 0.0), (1, 0.0)]);
        assert_eq!((weightless.joints[0], weightless.weights[0]), (7, 1.0));
    }

    #[test]
    fn normals_stay_perpendicular_under_uneven_and_mirrored_scale() {
        let mut vertex = SkinVertex::new(Vec3::ZERO, Vec3::new(1.0, 1.0, 0.0).normalize(), &mut [(0, 1.0)]);
        let stretch = [Affine3A::from_scale(Vec3::new(-2.0, 1.0, 1.0))];
        vertex.allow_for_stretch(&stretch);
        let posed = vertex.pose(&stretch);
        assert!(posed.normal.distance(Vec3::new(-0.5, 1.0, 0.0).normalize()) < 1e-6);
    }
}
