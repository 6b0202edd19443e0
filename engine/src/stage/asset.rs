//! The things that entities can be instances of.

use std::path::Path;

use ovation_format::{Bake, BakeFile, BakeFileError, BakedCharacter, Bounds, Clip, Impostor, InvalidData, Mesh, Rig};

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
    /// Reads a `.vat.glb` file: a character if it holds one, and otherwise a bake.
    pub fn load(path: &Path) -> Result<Self, BakeFileError> {
        Ok(match BakeFile::load(path)? {
            BakeFile::Character(character) => character.into(),
            other => Self::Baked(other.into_bake()),
        })
    }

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
            Self::Character { bake, rig, impostor } => BakedCharacter::check(bake, rig, impostor.as_ref()),
        }
    }
}

impl From<BakedCharacter> for Asset {
    fn from(character: BakedCharacter) -> Self {
        let (bake, rig, impostor, _) = character.into_parts();
        Self::character(bake, rig, impostor)
    }
}
