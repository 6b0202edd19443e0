//! Texture coordinates, from FBX's convention to ours.

use glam::{DVec2, Vec2};

/// V runs up the picture in FBX. It is turned over while it is still a double, since VATs keep data in it.
pub fn flipped(uv: ufbx::Vec2) -> Vec2 {
    DVec2::new(uv.x, 1.0 - uv.y).as_vec2()
}
