//! What every source makes and the encoder takes: plain, full-precision frames.

use glam::{Affine3A, Vec3};
use ovation_engine::{Binding, Clip, Mesh, PiecePose, PosedVertex, SkinVertex};

/// An animation before encoding.
#[derive(Clone, Debug)]
pub struct Recording {
    /// The mesh at rest.
    pub mesh: Mesh,
    /// Ranges of the frames. The encoder measures their bounds.
    pub clips: Vec<Clip>,
    /// The frames.
    pub frames: Frames,
}

/// The frames of a recording, one after another in a single list.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Frames {
    /// Every vertex in every frame.
    Soft(Vec<PosedVertex>),
    /// Every piece in every frame.
    Rigid {
        /// The piece that each vertex belongs to.
        pieces: Vec<u32>,
        /// The point that each piece turns about, at rest.
        pivots: Vec<Vec3>,
        /// The poses.
        poses: Vec<PiecePose>,
    },
    /// Every joint in every frame.
    Bone {
        /// Each vertex in bind space, with its weights.
        skin: Vec<SkinVertex>,
        /// How many joints there are.
        joints: usize,
        /// The skinning matrices.
        matrices: Vec<Affine3A>,
    },
}

impl Recording {
    /// How many things move: vertices, pieces or joints.
    pub fn columns(&self) -> usize {
        match &self.frames {
            Frames::Soft(_) => self.mesh.vertices.len(),
            Frames::Rigid { pivots, .. } => pivots.len(),
            Frames::Bone { joints, .. } => *joints,
        }
    }

    /// The length of the timeline.
    pub fn frame_count(&self) -> usize {
        self.sample_count().checked_div(self.columns()).unwrap_or(0)
    }

    /// Every vertex in one frame.
    ///
    /// # Panics
    /// If there is no such frame.
    pub fn frame(&self, frame: usize) -> Vec<PosedVertex> {
        let samples = frame * self.columns()..(frame + 1) * self.columns();
        match &self.frames {
            Frames::Soft(vertices) => vertices[samples].to_vec(),
            Frames::Rigid { pieces, pivots, poses } => {
                let vertices = self.mesh.vertices.iter().zip(pieces.iter().map(|&piece| piece as usize));
                vertices
                    .map(|(vertex, piece)| {
                        pivots
                            .get(piece)
                            .map_or(vertex.into(), |&pivot| poses[samples.start + piece].apply(vertex, pivot))
                    })
                    .collect()
            }
            Frames::Bone { skin, matrices, .. } => {
                skin.iter().map(|vertex| vertex.pose(&matrices[samples.clone()])).collect()
            }
        }
    }

    /// Whether every frame is the same as the first.
    pub fn is_motionless(&self) -> bool {
        fn repeats<T: PartialEq>(samples: &[T], period: usize) -> bool {
            samples.iter().zip(samples.iter().skip(period)).all(|(before, after)| before == after)
        }
        match &self.frames {
            Frames::Soft(vertices) => repeats(vertices, self.columns()),
            Frames::Rigid { poses, .. } => repeats(poses, self.columns()),
            Frames::Bone { matrices, .. } => repeats(matrices, self.columns()),
        }
    }

    pub(crate) fn first_non_finite(&self) -> Option<usize> {
        match &self.frames {
            Frames::Soft(vertices) => vertices.iter().position(|vertex| !(vertex.position + vertex.normal).is_finite()),
            Frames::Rigid { poses, .. } => {
                poses.iter().position(|pose| !((pose.offset * pose.scale).is_finite() && pose.rotation.is_finite()))
            }
            Frames::Bone { matrices, .. } => matrices.iter().position(|matrix| !matrix.is_finite()),
        }
    }

    pub(crate) fn sample_count(&self) -> usize {
        match &self.frames {
            Frames::Soft(vertices) => vertices.len(),
            Frames::Rigid { poses, .. } => poses.len(),
            Frames::Bone { matrices, .. } => matrices.len(),
        }
    }

    pub(crate) fn binding(&self) -> Binding {
        match &self.frames {
            Frames::Soft(_) => Binding::Soft { columns: (0..self.columns() as u32).collect() },
            Frames::Rigid { pieces, pivots, .. } => Binding::Rigid { pieces: pieces.clone(), pivots: pivots.clone() },
            Frames::Bone { skin, .. } => Binding::Bone { skin: skin.clone() },
        }
    }
}
