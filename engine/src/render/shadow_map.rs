//! A shadow map that both the game and the renderer draw into.

use glam::Mat4;

use super::{RenderError, camera::is_mirrored, pass_format::PassFormat};

/// The most shadow maps of a game's own that one frame can draw into.
pub const MAX_SHADOW_MAPS: usize = 4;

/// A depth texture, and the light's view of the world.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShadowMap {
    /// One layer of a depth texture with one sample, at its first mip level.
    pub depth: wgpu::TextureView,
    /// Orthographic or perspective.
    pub clip_from_world: Mat4,
    /// Whether what is nearer the light has the greater depth.
    pub is_depth_reversed: bool,
}

impl ShadowMap {
    /// One whose depth grows away from the light.
    pub fn new(depth: &wgpu::TextureView, clip_from_world: Mat4) -> Self {
        Self { depth: depth.clone(), clip_from_world, is_depth_reversed: false }
    }

    pub(super) fn pass_format(&self) -> Result<PassFormat, RenderError> {
        let (texture, is_depth_reversed) = (self.depth.texture(), self.is_depth_reversed);
        if !texture.format().has_depth_aspect() || texture.sample_count() != 1 {
            return Err(RenderError::Scene("a shadow map must be a depth texture with one sample".to_owned()));
        }
        if !self.clip_from_world.as_dmat4().determinant().is_normal() {
            return Err(RenderError::Scene("a shadow map's matrix is not finite, or flattens the world".to_owned()));
        }
        let is_mirrored = is_mirrored(self.clip_from_world, is_depth_reversed);
        Ok(PassFormat { color: None, depth: texture.format(), samples: 1, is_depth_reversed, is_mirrored })
    }
}
