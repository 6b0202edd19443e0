//! How a mesh's vertices follow the columns of a bake.

use glam::Vec3;

use super::{lookup::Lookup, mode::Mode};
use crate::{
    invalid::{InvalidData, require},
    rig::{SkinVertex, validate_skin},
};

/// In place of a column: the vertex never leaves its rest position, and has no texels.
pub const STILL: u32 = u32::MAX;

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
    /// One plane: the position, with any packed normal in alpha. The mesh is loose triangles, three
    /// vertices each and in order, and as many as the busiest frame has.
    Fluid {
        /// The points that each triangle joins in each frame.
        lookup: Lookup,
    },
    /// One plane: the centre, with the size in alpha. The mesh is cards of size 1, about the origin and facing +Z.
    Sprite {
        /// The particle that each vertex belongs to.
        particles: Vec<u32>,
    },
}

impl Binding {
    /// The mode that this binding is for.
    pub fn mode(&self) -> Mode {
        match self {
            Self::Soft { .. } => Mode::Soft,
            Self::Rigid { .. } => Mode::Rigid,
            Self::Bone { .. } => Mode::Bone,
            Self::Fluid { .. } => Mode::Fluid,
            Self::Sprite { .. } => Mode::Sprite,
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
            Self::Fluid { lookup } => {
                require!(lookup.highest_point() < columns, "the lookup table names a missing point");
                3 * lookup.triangles_per_frame()
            }
            Self::Sprite { particles } => {
                require!(
                    particles.iter().all(|&particle| (particle as usize) < columns),
                    "a card names a missing particle"
                );
                particles.len()
            }
        };
        require!(bound == vertices, "the mesh has {vertices} vertices, but the animation is for {bound}");
        Ok(())
    }
}
