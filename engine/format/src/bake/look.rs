//! The CPU decoder for what a bake holds besides its shape. Twin of `with_look` in `vat.wgsl`.

use glam::{Vec3, Vec4};

use super::{
    Bake,
    binding::{Binding, STILL},
    normals::Normals,
    texels::Texels,
};
use crate::{clip::FramePair, clock::Tick, playback::Playback};

/// The most custom channels in a bake: they share one texel.
pub const MAX_CHANNELS: usize = 4;

/// What a vertex gives its material at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Look {
    /// Linear RGBA, which multiplies its colour at rest.
    pub color: Vec4,
    /// The values of the bake's [channels](Bake::channels).
    pub channels: Vec4,
    /// The direction in which U rises, or zero if the bake has no tangent frame for this vertex.
    pub tangent: Vec3,
}

impl Default for Look {
    fn default() -> Self {
        Self { color: Vec4::ONE, channels: Vec4::ZERO, tangent: Vec3::ZERO }
    }
}

impl Look {
    fn lerp(self, other: Self, blend: f32) -> Self {
        Self {
            color: self.color.lerp(other.color, blend),
            channels: self.channels.lerp(other.channels, blend),
            tangent: self.tangent.lerp(other.tangent, blend),
        }
    }
}

impl Bake {
    /// The look of every vertex, at a moment of the timeline. In a bone bake that is its strongest joint's.
    pub fn decode_looks(&self, frames: FramePair) -> Vec<Look> {
        let looks_of = |columns: &[u32]| columns.iter().map(|&column| self.look(frames, column)).collect();
        match self.binding() {
            Binding::Soft { columns } | Binding::Rigid { pieces: columns, .. } => looks_of(columns),
            Binding::Bone { skin } => skin.iter().map(|vertex| self.look(frames, vertex.joints[0].into())).collect(),
            Binding::Fluid { lookup } => {
                let frames = frames.stepped();
                lookup.triangles(frames.from).flatten().map(|point| self.look(frames, point)).collect()
            }
            Binding::Sprite { particles } => {
                let look = |&particle: &u32| {
                    let [from, to] = self.sprite_pair(frames, particle as usize);
                    self.look(FramePair { blend: from.blend_among_living(to, frames.blend), ..frames }, particle)
                };
                particles.iter().map(look).collect()
            }
        }
    }

    /// The look of every vertex, as `playback` shows it at `now`.
    ///
    /// # Panics
    /// If `playback` names a clip that this bake lacks.
    pub fn decode_playback_looks(&self, playback: &Playback, now: Tick) -> Vec<Look> {
        self.crossfade(playback, now, Self::decode_looks, Look::lerp)
    }

    fn look(&self, frames: FramePair, column: u32) -> Look {
        let (plain, index) = (Look::default(), column as usize);
        if column == STILL {
            return plain;
        }
        let blended = |texels: &Texels| texels.blended(frames, index, 0);
        let tangent = |turns: &Texels| {
            let [from, to] = [frames.from, frames.to].map(|frame| turns.rotation(frame, index, 0) * Vec3::X);
            from.lerp(to, frames.blend)
        };
        Look {
            color: self.color_texels().map_or(plain.color, blended),
            channels: self.channel_texels().map_or(plain.channels, blended),
            tangent: self.normal_texels().filter(|_| self.normals() == Normals::Tangent).map_or(plain.tangent, tangent),
        }
    }
}
