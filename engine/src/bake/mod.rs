//! A bake: a rest mesh, the texels that move it, and the clips that they make up.

mod binding;
mod clip;
mod decode;
mod encoding;
mod file;
mod layout;
mod normals;
mod texels;

use serde::{Deserialize, Serialize};

pub(crate) use self::texels::MAX_PLANES;
pub use self::{
    binding::{Binding, Mode, STILL},
    clip::{Clip, ClipEvent, FramePair},
    decode::{PiecePose, PosedVertex},
    encoding::Encoding,
    file::{BakeFileError, FORMAT_VERSION},
    layout::Layout,
    normals::{Normals, pack_normal},
    texels::{TexelRange, Texels},
};
use crate::{Bounds, InvalidData, Mesh, invalid::require};

/// The most frames in a bake. The GPU holds frame numbers in 16 bits.
pub const MAX_FRAMES: usize = 1 << 16;
/// The most clips in a bake. The GPU holds clip numbers in 12 bits.
pub const MAX_CLIPS: usize = 1 << 12;
/// The texture side limits that a bake may be laid out for.
pub const TEXTURE_LIMITS: std::ops::RangeInclusive<u32> = 2048..=32_768;

/// How far a bake is from the recording that it was made from, over every recorded frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeasuredError {
    /// The greatest distance between a decoded vertex and the recorded one.
    pub max_position: f32,
    /// The distance that 99% of vertices are within, rounded up by 3% at most.
    pub p99_position: f32,
    /// The greatest angle between a decoded normal and the recorded one.
    pub max_normal_degrees: f32,
}

/// Everything in a bake, unchecked.
#[derive(Clone, Debug, PartialEq)]
pub struct BakeParts {
    /// The mesh at rest.
    pub mesh: Mesh,
    /// How the mesh follows the texels.
    pub binding: Binding,
    /// The frames.
    pub texels: Texels,
    /// Where normals come from.
    pub normals: Normals,
    /// A soft bake's separate normals: one plane of integers, with the shape of `texels`.
    pub normal_texels: Option<Texels>,
    /// The length of the timeline. Frames beyond those in `texels` repeat the last one.
    pub frames: u32,
    /// Ranges of the frames; at least one.
    pub clips: Vec<Clip>,
    /// The longest side that its texture may have.
    pub max_texture: u32,
    /// What encoding cost in accuracy.
    pub error: MeasuredError,
}

/// A vertex animation texture and its mesh, checked and ready to play.
#[derive(Clone, Debug, PartialEq)]
pub struct Bake(BakeParts);

impl Bake {
    /// Checks that the parts belong together.
    pub fn new(parts: BakeParts) -> Result<Self, InvalidData> {
        let BakeParts { mesh, binding, texels, normals, normal_texels, frames, clips, max_texture, .. } = &parts;
        mesh.validate()?;
        binding.validate(mesh.vertices.len(), texels.columns() as usize)?;
        let (mode, planes, frames) = (binding.mode(), texels.ranges().len(), *frames as usize);
        require!(planes == mode.planes(), "a {} bake cannot have {planes} texel planes", mode.name());
        require!(
            texels.frames() as usize <= frames,
            "the bake has {frames} frames, but texels for {}",
            texels.frames()
        );
        let shape = |texels: &Texels| (texels.columns(), texels.frames(), texels.ranges().len());
        let wanted = (mode == Mode::Soft && *normals == Normals::Separate).then(|| shape(texels));
        let are_integers =
            normal_texels.iter().all(|normals| matches!(normals.encoding(), Encoding::U8 | Encoding::U16));
        require!(
            normal_texels.as_ref().map(shape) == wanted && are_integers,
            "the normals' texture does not go with the positions'"
        );
        require!((1..=MAX_FRAMES).contains(&frames), "there are {frames} frames; a bake holds 1 to {MAX_FRAMES}");
        require!(
            (1..=MAX_CLIPS).contains(&clips.len()),
            "there are {} clips; a bake holds 1 to {MAX_CLIPS}",
            clips.len()
        );
        for Clip { name, first_frame, frame_count, duration, bounds, .. } in clips {
            let end = *first_frame as usize + *frame_count as usize;
            require!(*frame_count > 0 && end <= frames, "clip {name:?} is not within the bake's {frames} frames");
            require!(duration.is_finite() && *duration >= 0.0, "clip {name:?} lasts {duration} s");
            require!(bounds.size().is_finite(), "the bounds of clip {name:?} are not finite");
        }
        require!(
            TEXTURE_LIMITS.contains(max_texture),
            "the texture limit {max_texture} is not within {TEXTURE_LIMITS:?}"
        );
        let bake = Self(parts);
        bake.layout(u32::MAX)?;
        Ok(bake)
    }

    /// Takes the bake apart, to change it.
    pub fn into_parts(self) -> BakeParts {
        self.0
    }

    /// The mesh at rest.
    pub fn mesh(&self) -> &Mesh {
        &self.0.mesh
    }

    /// How the mesh follows the texels.
    pub fn binding(&self) -> &Binding {
        &self.0.binding
    }

    /// The frames.
    pub fn texels(&self) -> &Texels {
        &self.0.texels
    }

    /// Where normals come from.
    pub fn normals(&self) -> Normals {
        self.0.normals
    }

    /// A soft bake's separate normals.
    pub fn normal_texels(&self) -> Option<&Texels> {
        self.0.normal_texels.as_ref()
    }

    /// The clips; there is at least one.
    pub fn clips(&self) -> &[Clip] {
        &self.0.clips
    }

    /// What encoding cost in accuracy.
    pub fn error(&self) -> MeasuredError {
        self.0.error
    }

    /// The length of the timeline.
    pub fn frame_count(&self) -> u32 {
        self.0.frames
    }

    /// The size of the animation, without the mesh.
    pub fn texel_bytes(&self) -> usize {
        self.0.texels.bytes().len() + self.normal_texels().map_or(0, |normals| normals.bytes().len())
    }

    /// The box around every clip.
    pub fn bounds(&self) -> Bounds {
        self.0.clips.iter().map(|clip| clip.bounds).reduce(Bounds::union).unwrap_or_default()
    }

    /// The shape of the texture, within both the bake's own limit and `device_limit`.
    pub fn layout(&self, device_limit: u32) -> Result<Layout, InvalidData> {
        self.0.texels.layout(device_limit.clamp(*TEXTURE_LIMITS.start(), self.0.max_texture))
    }
}
