//! What a bake is made of, and the checks that those parts belong together.

use serde::{Deserialize, Serialize};

use super::{
    MAX_CLIPS, MAX_FRAMES, TEXTURE_LIMITS, binding::Binding, encoding::Encoding, look::MAX_CHANNELS, normals::Normals,
    texels::Texels,
};
use crate::{
    clip::Clip,
    invalid::{InvalidData, require},
    mesh::Mesh,
};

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

/// What a bake's positions are relative to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Space {
    /// Each instance's placement.
    #[default]
    Local,
    /// The world. It plays where it was recorded, wherever its instance is placed.
    World,
}

impl Space {
    /// Every choice.
    pub const ALL: &[Self] = &[Self::Local, Self::World];

    /// The name that files and the command line use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::World => "world",
        }
    }
}

/// Everything in a bake, unchecked.
///
/// The normal, colour and channel texels are each one plane of integers, with the columns and frames of `texels`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BakeParts {
    /// The mesh at rest.
    pub mesh: Mesh,
    /// How the mesh follows the texels.
    pub binding: Binding,
    /// The frames.
    pub texels: Texels,
    /// Where normals come from.
    pub normals: Normals,
    /// The normals or tangent frames, if they [have a texture](Normals::have_texture).
    pub normal_texels: Option<Texels>,
    /// Linear RGBA, which multiplies the mesh's own colour.
    pub color_texels: Option<Texels>,
    /// The values of `channels`, if there are any.
    pub channel_texels: Option<Texels>,
    /// The names of up to [`MAX_CHANNELS`] custom channels.
    pub channels: Vec<String>,
    /// The length of the timeline. Frames beyond those in `texels` repeat the last one.
    pub frames: u32,
    /// Ranges of the frames; at least one.
    pub clips: Vec<Clip>,
    /// The index of the clip to play when none is asked for.
    pub default_clip: usize,
    /// What its positions are relative to.
    pub space: Space,
    /// The longest side that its texture may have.
    pub max_texture: u32,
    /// What encoding cost in accuracy.
    pub error: MeasuredError,
}

impl BakeParts {
    /// A bake in local space with no normals, colours or channels, whose timeline is the frames of `texels`.
    pub fn new(mesh: Mesh, binding: Binding, texels: Texels, clips: Vec<Clip>) -> Self {
        Self {
            mesh,
            binding,
            frames: texels.frames(),
            texels,
            normals: Normals::None,
            normal_texels: None,
            color_texels: None,
            channel_texels: None,
            channels: Vec::new(),
            clips,
            default_clip: 0,
            space: Space::Local,
            max_texture: *TEXTURE_LIMITS.end(),
            error: MeasuredError::default(),
        }
    }

    /// The normal, colour and channel texels.
    pub(super) fn side_texels(&self) -> [Option<&Texels>; 3] {
        [&self.normal_texels, &self.color_texels, &self.channel_texels].map(Option::as_ref)
    }

    pub(super) fn validate(&self) -> Result<(), InvalidData> {
        self.mesh.validate()?;
        self.binding.validate(self.mesh.vertices.len(), self.texels.columns() as usize)?;
        self.validate_texels()?;
        self.validate_side_texels()?;
        let (frames, clips) = (self.frames as usize, self.clips.len());
        require!((1..=MAX_FRAMES).contains(&frames), "there are {frames} frames; a bake holds 1 to {MAX_FRAMES}");
        require!((1..=MAX_CLIPS).contains(&clips), "there are {clips} clips; a bake holds 1 to {MAX_CLIPS}");
        require!(self.default_clip < clips, "the default clip is {}, but there are only {clips}", self.default_clip);
        self.clips.iter().try_for_each(|clip| clip.validate(frames))
    }

    fn validate_texels(&self) -> Result<(), InvalidData> {
        let Self { mesh, binding, texels, frames, max_texture, .. } = self;
        let (mode, planes, stored) = (binding.mode(), texels.ranges().len(), texels.frames());
        require!(planes == mode.planes(), "a {} bake cannot have {planes} texel planes", mode.name());
        require!(stored <= *frames, "the bake has {frames} frames, but texels for {stored}");
        require!(
            TEXTURE_LIMITS.contains(max_texture),
            "the texture limit {max_texture} is not within {TEXTURE_LIMITS:?}"
        );
        if let Binding::Fluid { lookup } = binding {
            let listed = lookup.texels().frames();
            require!(listed == stored, "the lookup table has {listed} frames, but there are texels for {stored}");
            require!(
                mesh.lods.is_empty() && mesh.triangles.as_flattened().iter().copied().eq(0..mesh.vertices.len() as u32),
                "a fluid's mesh must be loose triangles, in order"
            );
        }
        texels.encoding().objection_to(mode, self.normals).map_or(Ok(()), |reason| Err(InvalidData(reason)))
    }

    fn validate_side_texels(&self) -> Result<(), InvalidData> {
        let Self { texels, channels, .. } = self;
        require!(
            channels.len() <= MAX_CHANNELS,
            "there are {} custom channels; a bake holds {MAX_CHANNELS}",
            channels.len()
        );
        require!(
            channels.iter().enumerate().all(|(index, name)| !channels[..index].contains(name)),
            "two custom channels have the same name"
        );
        let wanted = [
            ("normals", self.normals.have_texture(self.binding.mode())),
            ("colours", self.color_texels.is_some()),
            ("channels", !channels.is_empty()),
        ];
        let fits = |side: &Texels| {
            (side.columns(), side.frames(), side.ranges().len()) == (texels.columns(), texels.frames(), 1)
                && matches!(side.encoding(), Encoding::U8 | Encoding::U16)
        };
        for (side, (what, is_wanted)) in self.side_texels().into_iter().zip(wanted) {
            require!(
                side.map(fits) == is_wanted.then_some(true),
                "the {what}' texture does not go with the positions'"
            );
        }
        Ok(())
    }
}
