//! How a mesh's vertices follow the columns of a bake.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::{InvalidData, SkinVertex, invalid::require, rig::validate_skin};

/// In place of a column: the vertex never leaves its rest position, and has no texels.
pub const STILL: u32 = u32::MAX;

/// The kinds of vertex animation texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// A column for each vertex.
    Soft,
    /// A column for each piece.
    Rigid,
    /// A column for each joint.
    Bone,
}

impl Mode {
    /// The name that files and the command line use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Soft => "soft",
            Self::Rigid => "rigid",
            Self::Bone => "bone",
        }
    }

    /// How many texels a column has in each frame.
    pub fn planes(self) -> usize {
        match self {
            Self::Soft => 1,
            Self::Rigid => 2,
            Self::Bone => 3,
        }
    }
}

/// What ties each vertex to the texels, and what the planes hold.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Binding {
    /// One plane: the offset from the rest position, with any packed normal in alpha.
    Soft {
        /// The column of each vertex, or [`STILL`].
        columns: Vec<u32>,
    },
    /// Two planes: the pivot's offset from rest with the scale in alpha, and the rotation from rest.
    Rigid {
        /// The piece that each vertex belongs to, or [`STILL`].
        pieces: Vec<u32>,
        /// The point that each piece turns about, at rest.
        pivots: Vec<Vec3>,
    },
    /// Three planes: the rows of each joint's skinning matrix.
    Bone {
        /// Each vertex in bind space, with its weights.
        skin: Vec<SkinVertex>,
    },
}

impl Binding {
    /// The mode that this binding is for.
    pub fn mode(&self) -> Mode {
        match self {
            Self::Soft { .. } => Mode::Soft,
            Self::Rigid { .. } => Mode::Rigid,
            Self::Bone { .. } => Mode::Bone,
        }
    }

    /// Checks that this ties exactly `vertices` vertices to `columns` columns.
    pub fn validate(&self, vertices: usize, columns: usize) -> Result<(), InvalidData> {
        let exists = |column: &u32| *column == STILL || (*column as usize) < columns;
        let bound = match self {
            Self::Soft { columns: own } => {
                require!(own.iter().all(exists), "a vertex names a missing column");
                own.len()
            }
            Self::Rigid { pieces, pivots } => {
                require!(pivots.len() == columns, "there are {} pivots, but texels for {columns} pieces", pivots.len());
                require!(pivots.iter().all(|pivot| pivot.is_finite()), "a pivot is not finite");
                require!(pieces.iter().all(exists), "a vertex names a missing piece");
                pieces.len()
            }
            Self::Bone { skin } => {
                validate_skin(skin, columns)?;
                skin.len()
            }
        };
        require!(bound == vertices, "the mesh has {vertices} vertices, but the animation is for {bound}");
        Ok(())
    }
}
