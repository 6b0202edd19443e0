//! The things that entities can be instances of.

use ovation_format::{Bake, Bounds, Clip, Impostor, InvalidData, Mesh, Mode, Rig, Space};

use crate::invalid::require;

/// The most joints in a character: three texels each must fit a row of the narrowest texture.
pub const MAX_JOINTS: usize = 2048 / 3;

/// Something to draw.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "a stage has few assets, and they are seldom moved")]
pub enum Asset {
    /// A mesh that does not move.
    Still(Mesh),
    /// A vertex animation texture.
    Baked(Bake),
    /// Skinned near the camera, and a vertex animation texture beyond the handoff.
    #[non_exhaustive]
    Character {
        /// The rig's animations, baked one clip each and in the same order.
        bake: Bake,
        /// The skeleton and skin for the bake's mesh.
        rig: Rig,
        /// Pictures of the bake, to draw where it is small. Without them it stays a mesh.
        impostor: Option<Impostor>,
    },
}

/// Component: which of a [`Stage`](crate::Stage)'s assets an entity shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AssetId {
    pub(crate) index: u16,
    /// Tells this asset from others that have had the same index.
    pub(crate) serial: u32,
}

impl Asset {
    /// A [`Character`](Self::Character).
    pub fn character(bake: Bake, rig: Rig, impostor: Option<Impostor>) -> Self {
        Self::Character { bake, rig, impostor }
    }

    /// The mesh at rest.
    pub fn mesh(&self) -> &Mesh {
        match self {
            Self::Still(mesh) => mesh,
            Self::Baked(bake) | Self::Character { bake, .. } => bake.mesh(),
        }
    }

    /// The bake, if it moves.
    pub fn bake(&self) -> Option<&Bake> {
        match self {
            Self::Still(_) => None,
            Self::Baked(bake) | Self::Character { bake, .. } => Some(bake),
        }
    }

    /// The rig, if it is a character.
    pub fn rig(&self) -> Option<&Rig> {
        match self {
            Self::Character { rig, .. } => Some(rig),
            _ => None,
        }
    }

    /// The impostor, if it is a character that has one.
    pub fn impostor(&self) -> Option<&Impostor> {
        match self {
            Self::Character { impostor, .. } => impostor.as_ref(),
            _ => None,
        }
    }

    /// The clips; none if it is still.
    pub fn clips(&self) -> &[Clip] {
        self.bake().map_or(&[], Bake::clips)
    }

    /// The box around everything that it can do.
    pub fn bounds(&self) -> Bounds {
        self.bake().map_or_else(|| self.mesh().bounds(), Bake::bounds)
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidData> {
        match self {
            Self::Still(mesh) => mesh.validate(),
            Self::Baked(_) => Ok(()),
            Self::Character { bake, rig, impostor } => {
                require!(
                    impostor.iter().all(|impostor| impostor.poses().len() == bake.frame_count() as usize),
                    "the impostor and the bake have different frames"
                );
                require!(
                    rig.joints.len() <= MAX_JOINTS,
                    "the rig has {} joints; the limit is {MAX_JOINTS}",
                    rig.joints.len()
                );
                require!(rig.skin.len() == bake.mesh().vertices.len(), "the rig and the bake are for different meshes");
                require!(rig.animations.len() == bake.clips().len(), "the rig and the bake have different clips");
                require!(
                    matches!(bake.binding().mode(), Mode::Soft | Mode::Rigid | Mode::Bone)
                        && bake.space() == Space::Local
                        && bake.color_texels().or(bake.channel_texels()).is_none(),
                    "a character's bake must be a local-space mesh with no animated colour or channels, as its rig is"
                );
                rig.validate()
            }
        }
    }
}
