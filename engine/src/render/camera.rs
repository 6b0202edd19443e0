//! Where the picture is seen from, and through what lens.

use glam::{DMat3, DMat4, DVec3, Mat3, Mat4, Vec2, Vec3, camera::rh};
use ovation_format::InvalidData;

use crate::invalid::require;

/// A perspective camera.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it is.
    pub eye: Vec3,
    /// The unit direction in which it looks.
    pub forward: Vec3,
    /// The direction that is upright in the picture. Turn it about `forward` to roll.
    pub up: Vec3,
    /// The angle from the picture's bottom to its top, in radians.
    pub vertical_fov: f32,
    /// Nothing nearer than this is drawn.
    pub near: f32,
    /// From a right-handed view space that looks along -Z to wgpu's clip space, in place of `vertical_fov` and `near`.
    ///
    /// Without it there is no far plane, and depth runs from 1 at the near plane to 0 at infinity.
    pub projection: Option<Mat4>,
}

impl Camera {
    /// An upright camera at `eye` that looks at `target`, with a 50 degree lens.
    pub fn looking(eye: Vec3, target: Vec3) -> Self {
        let forward = (target - eye).normalize_or(Vec3::NEG_Z);
        Self { eye, forward, up: Vec3::Y, vertical_fov: 50_f32.to_radians(), near: 0.05, projection: None }
    }

    /// The camera of a game's own matrices, which then gives the same depths as the game's geometry does.
    ///
    /// They may be of either hand, rolled, mirrored, off-centre or oblique, with depth running either way. An orthographic
    /// projection is refused.
    pub fn from_matrices(view_from_world: Mat4, clip_from_view: Mat4) -> Result<Self, InvalidData> {
        // In doubles, because far from the origin the translations nearly cancel.
        let clip_from_world = clip_from_view.as_dmat4() * view_from_world.as_dmat4();
        let [x, y, w] = [0, 1, 3].map(|row| clip_from_world.row(row));
        let rays = DMat3::from_cols(x.truncate(), y.truncate(), w.truncate()).transpose();
        let eye = rays.inverse() * -DVec3::new(x.w, y.w, w.w);
        let forward = w.truncate().normalize();
        let up = view_from_world.row(1).truncate().as_dvec3().reject_from_normalized(forward).normalize();
        let world_from_view = DMat4::from_mat3_translation(DMat3::from_cols(forward.cross(up), up, -forward), eye);
        let projection = (clip_from_world * world_from_view / w.truncate().length()).as_mat4();
        require!(
            projection.is_finite() && projection.w_axis.z != 0.0,
            "the camera's matrices are not a finite view and a perspective projection"
        );
        // Straight ahead, the depth at a distance is `falloff / distance + far`.
        let (falloff, far) = (projection.w_axis.z, -projection.z_axis.z);
        Ok(Self {
            eye: eye.as_vec3(),
            forward: forward.as_vec3(),
            up: up.as_vec3(),
            vertical_fov: 2.0 * projection.y_axis.y.abs().recip().atan(),
            near: falloff / (f32::from(falloff > 0.0) - far),
            projection: Some(projection),
        })
    }

    /// The unit direction of the picture's right-hand side.
    pub fn right(&self) -> Vec3 {
        self.forward.cross(self.up).normalize_or(Vec3::X)
    }

    /// The unit direction from the eye through `pixel`, counted from the top left of a picture of `size`.
    pub fn ray_through(&self, pixel: Vec2, size: Vec2) -> Vec3 {
        let clip = (2.0 * pixel / size - 1.0) * Vec2::new(1.0, -1.0);
        (self.rays_from_clip(size.x / size.y) * clip.extend(1.0)).normalize_or(self.forward)
    }

    /// The matrix that it draws with, for a picture `aspect` times as wide as it is high.
    pub fn clip_from_world(&self, aspect: f32) -> Mat4 {
        self.clip_from_view(aspect) * rh::view::look_to_mat4(self.eye, self.forward, self.picture_up())
    }

    pub(super) fn picture_up(&self) -> Vec3 {
        self.right().cross(self.forward)
    }

    pub(super) fn clip_from_view(&self, aspect: f32) -> Mat4 {
        self.projection
            .unwrap_or_else(|| rh::proj::directx::perspective_infinite_reverse(self.vertical_fov, aspect, self.near))
    }

    /// From a point of the picture, as `(x, y, 1)`, to the ray through it that goes one metre forward.
    pub(super) fn rays_from_clip(&self, aspect: f32) -> Mat3 {
        let [x, y, w] = [0, 1, 3].map(|row| self.clip_from_view(aspect).row(row).truncate());
        Mat3::from_cols(self.right(), self.picture_up(), -self.forward) * Mat3::from_cols(x, y, w).transpose().inverse()
    }

    pub(super) fn is_depth_reversed(&self) -> bool {
        self.projection.is_none_or(|projection| projection.w_axis.z > 0.0)
    }

    pub(super) fn is_mirrored(&self) -> bool {
        self.projection.is_some_and(|projection| is_mirrored(projection, self.is_depth_reversed()))
    }
}

/// Whether a matrix into clip space turns anticlockwise triangles clockwise.
pub fn is_mirrored(to_clip: Mat4, is_depth_reversed: bool) -> bool {
    (to_clip.as_dmat4().determinant() > 0.0) != is_depth_reversed
}

#[cfg(test)]
mod tests {
    use glam::{Quat, camera::lh};

    use super::*;

    #[test]
    fn any_perspective_matrices_come_back_and_rays_pass_through_their_pixels() {
        let (eye, target) = (Vec3::new(30.0, 5.0, -70.0), Vec3::new(28.0, 1.0, -90.0));
        let up = Quat::from_axis_angle((target - eye).normalize(), 2.0) * Vec3::Y;
        let (right_handed, left_handed) =
            (rh::view::look_at_mat4(eye, target, up), lh::view::look_at_mat4(eye, target, up));
        let ordinary = rh::proj::directx::perspective(0.9, 1.5, 0.2, 300.0);
        for (view, projection, flags) in [
            (right_handed, ordinary, (false, false)),
            (right_handed, rh::proj::directx::perspective_infinite_reverse(0.9, 1.5, 0.2), (true, false)),
            (right_handed, Mat4::from_translation(Vec3::new(0.4, -0.3, 0.0)) * ordinary, (false, false)),
            (right_handed, Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0)) * ordinary, (false, true)),
            (left_handed, lh::proj::directx::perspective(0.9, 1.5, 0.2, 300.0), (false, true)),
        ] {
            let camera = Camera::from_matrices(view, projection).unwrap();
            assert_eq!((camera.is_depth_reversed(), camera.is_mirrored()), flags);
            assert!(
                camera.eye.distance(eye) < 1e-4
                    && (camera.near - 0.2).abs() < 1e-4
                    && (camera.vertical_fov - 0.9).abs() < 1e-5
            );
            let point = eye + 20.0 * camera.ray_through(Vec2::new(30.0, 150.0), Vec2::new(300.0, 200.0));
            let [theirs, ours] =
                [projection * view, camera.clip_from_world(9.0)].map(|matrix| matrix.project_point3(point));
            assert!(
                theirs.truncate().distance(Vec2::new(-0.8, -0.5)) < 1e-4 && ours.distance(theirs) < 1e-4,
                "{theirs} {ours}"
            );
        }
    }

    #[test]
    fn matrices_with_no_perspective_are_refused() {
        for projection in [rh::proj::directx::orthographic(-1.0, 1.0, -1.0, 1.0, 0.0, 9.0), Mat4::ZERO, Mat4::NAN] {
            assert!(Camera::from_matrices(Mat4::IDENTITY, projection).unwrap_err().to_string().contains("perspective"));
        }
    }
}
