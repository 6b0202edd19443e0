//! A game's own textures, for the renderer to draw into beside it.

use glam::UVec2;
use wgpu::{TextureFormat, TextureUsages, TextureView};

use super::{
    RenderError,
    camera::Camera,
    pass_format::PassFormat,
    shadow_map::{MAX_SHADOW_MAPS, ShadowMap},
};

/// Where a game draws its scene. Each view must be of its texture's first mip level.
///
/// The size, the depth format and the number of samples are the textures' own, and [`Quality::multisample`](crate::Quality)
/// is not used. The way that depth runs is the [camera's](Camera::from_matrices).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SharedScene<'a> {
    /// The colour, in the renderer's format. It is drawn over, never cleared.
    pub color: &'a TextureView,
    /// The depth, which is tested and written. With impostors on the stage it is also read, and needs `TEXTURE_BINDING`.
    pub depth: &'a TextureView,
    /// Where to resolve a multisampled `color` once we have drawn. The samples are kept too.
    pub resolve: Option<&'a TextureView>,
    /// Whether our sky fills whatever is still at the far depth.
    pub draws_sky: bool,
    /// Whether the whole picture is darkened in its corners, the game's geometry too. The depth then needs `TEXTURE_BINDING`.
    pub has_ambient_occlusion: bool,
    /// The game's own, for [`OpenFrame::draw_shadow_casters`](crate::OpenFrame::draw_shadow_casters). Far characters go
    /// into them as meshes, in place of the shadows that impostors otherwise lay on level ground.
    pub shadow_maps: &'a [ShadowMap],
}

/// Returns a [`RenderError::Scene`] with the formatted reason unless the condition holds.
macro_rules! suits {
    ($condition:expr, $($reason:tt)+) => {
        if !$condition {
            return Err(RenderError::Scene(format!($($reason)+)));
        }
    };
}

impl<'a> SharedScene<'a> {
    /// With no sky of ours.
    pub fn new(color: &'a TextureView, depth: &'a TextureView) -> Self {
        Self { color, depth, resolve: None, draws_sky: false, has_ambient_occlusion: false, shadow_maps: &[] }
    }

    /// The same, resolved into `target`.
    pub fn resolving_to(self, target: &'a TextureView) -> Self {
        Self { resolve: Some(target), ..self }
    }

    /// The same, under our sky.
    pub fn with_sky(self) -> Self {
        Self { draws_sky: true, ..self }
    }

    /// The same, with ambient occlusion.
    pub fn with_ambient_occlusion(self) -> Self {
        Self { has_ambient_occlusion: true, ..self }
    }

    /// The same, with up to [`MAX_SHADOW_MAPS`] shadow maps.
    pub fn casting_into(self, shadow_maps: &'a [ShadowMap]) -> Self {
        Self { shadow_maps, ..self }
    }

    pub(super) fn size(&self) -> UVec2 {
        size_of_view(self.color)
    }

    /// Checks what wgpu would otherwise panic at, in words that say what to change.
    pub(super) fn pass_format(
        &self,
        color_format: TextureFormat,
        camera: &Camera,
        reads_depth: bool,
    ) -> Result<PassFormat, RenderError> {
        let (color, depth) = (self.color.texture(), self.depth.texture());
        for (name, view) in
            [("colour", self.color)].into_iter().chain(self.resolve.map(|view| ("resolve target", view)))
        {
            let own = view.texture().format();
            // An sRGB view may be of a plain texture.
            suits!(
                own.remove_srgb_suffix() == color_format.remove_srgb_suffix(),
                "the {name} is {own:?}, but the renderer was made for {color_format:?}"
            );
            let (own, wanted) = (size_of_view(view), size_of_view(self.depth));
            suits!(own == wanted, "the {name} is {own} pixels, but the depth is {wanted}");
        }
        suits!(depth.format().has_depth_aspect(), "the depth is {:?}, which is not a depth format", depth.format());
        let samples = color.sample_count();
        suits!(
            samples == depth.sample_count(),
            "the colour has {samples} samples, but the depth has {}",
            depth.sample_count()
        );
        suits!(
            self.resolve.is_none_or(|target| samples > 1 && target.texture().sample_count() == 1),
            "only a multisampled colour can be resolved, and only into a texture of one sample"
        );
        suits!(
            !reads_depth || depth.usage().contains(TextureUsages::TEXTURE_BINDING),
            "the depth needs TextureUsages::TEXTURE_BINDING, since it is read for ambient occlusion and to hide the furthest characters"
        );
        suits!(
            !reads_depth || !depth.format().has_stencil_aspect() || depth.depth_or_array_layers() == 1,
            "a depth with a stencil must be a texture of one layer"
        );
        suits!(
            self.shadow_maps.len() <= MAX_SHADOW_MAPS,
            "there are {} shadow maps; the limit is {MAX_SHADOW_MAPS}",
            self.shadow_maps.len()
        );
        Ok(PassFormat {
            color: Some(color_format),
            depth: depth.format(),
            samples,
            is_depth_reversed: camera.is_depth_reversed(),
            is_mirrored: camera.is_mirrored(),
        })
    }
}

pub fn size_of_view(view: &TextureView) -> UVec2 {
    UVec2::new(view.texture().width(), view.texture().height())
}
