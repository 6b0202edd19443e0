//! A bake: a rest mesh, the texels that move it, and the clips that they make up.

mod binding;
mod blocks;
mod choice;
mod decode;
mod encoding;
mod layout;
mod look;
mod lookup;
mod mode;
mod normals;
mod parts;
mod runs;
mod texels;

pub use self::{
    binding::{Binding, STILL},
    choice::{ClipChoice, MissingClip},
    decode::{PiecePose, Sprite},
    encoding::Encoding,
    layout::Layout,
    look::{Look, MAX_CHANNELS},
    lookup::Lookup,
    mode::Mode,
    normals::{Normals, pack_normal},
    parts::{BakeParts, MeasuredError, Space},
    runs::Runs,
    texels::{MAX_PLANES, TexelRange, Texels},
};
use crate::{bounds::Bounds, clip::Clip, invalid::InvalidData, mesh::Mesh};

/// The most frames in a bake. The GPU holds frame numbers in 16 bits.
pub const MAX_FRAMES: usize = 1 << 16;
/// The most clips in a bake. The GPU holds clip numbers in 12 bits.
pub const MAX_CLIPS: usize = 1 << 12;
/// The texture side limits that a bake may be laid out for.
pub const TEXTURE_LIMITS: std::ops::RangeInclusive<u32> = 2048..=32_768;

/// A vertex animation texture and its mesh, checked and ready to play.
#[derive(Clone, Debug, PartialEq)]
pub struct Bake(BakeParts);

impl Bake {
    /// Checks that the parts belong together.
    pub fn new(parts: BakeParts) -> Result<Self, InvalidData> {
        parts.validate()?;
        let bake = Self(parts);
        bake.layout(u32::MAX)?;
        bake.lookup_layout(u32::MAX)?;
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

    /// A soft or fluid bake's normals or tangent frames, if they have a texture of their own.
    pub fn normal_texels(&self) -> Option<&Texels> {
        self.0.normal_texels.as_ref()
    }

    /// Each column's colour in each frame.
    pub fn color_texels(&self) -> Option<&Texels> {
        self.0.color_texels.as_ref()
    }

    /// Each column's custom channels in each frame.
    pub fn channel_texels(&self) -> Option<&Texels> {
        self.0.channel_texels.as_ref()
    }

    /// The names of the custom channels, in the order of [`Look::channels`].
    pub fn channels(&self) -> &[String] {
        &self.0.channels
    }

    /// What its positions are relative to.
    pub fn space(&self) -> Space {
        self.0.space
    }

    /// The index of the clip to play when none is asked for.
    pub fn default_clip(&self) -> usize {
        self.0.default_clip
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
        let lookup = self.lookup().map(Lookup::texels);
        let textures = [Some(self.texels()), lookup].into_iter().chain(self.0.side_texels()).flatten();
        textures.map(|texels| texels.bytes().len()).sum()
    }

    /// The box around every clip.
    pub fn bounds(&self) -> Bounds {
        self.0.clips.iter().map(|clip| clip.bounds).reduce(Bounds::union).unwrap_or_default()
    }

    /// The shape of the texture, within both the bake's own limit and `device_limit`.
    pub fn layout(&self, device_limit: u32) -> Result<Layout, InvalidData> {
        self.0.texels.layout(self.max_side(device_limit))
    }

    /// A fluid's lookup table.
    pub fn lookup(&self) -> Option<&Lookup> {
        if let Binding::Fluid { lookup } = self.binding() { Some(lookup) } else { None }
    }

    /// The shape of a fluid's [lookup table](Self::lookup), as [`layout`](Self::layout) gives the texels'.
    pub fn lookup_layout(&self, device_limit: u32) -> Result<Option<Layout>, InvalidData> {
        self.lookup().map(|lookup| lookup.texels().layout(self.max_side(device_limit))).transpose()
    }

    /// The normal, colour and channel texels.
    pub fn side_texels(&self) -> [Option<&Texels>; 3] {
        self.0.side_texels()
    }

    pub(crate) fn max_texture(&self) -> u32 {
        self.0.max_texture
    }

    fn max_side(&self, device_limit: u32) -> u32 {
        device_limit.clamp(*TEXTURE_LIMITS.start(), self.0.max_texture)
    }
}
