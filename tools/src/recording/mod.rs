//! What every source makes and the encoder takes: plain, full-precision frames.

mod builders;
mod checks;
mod motion;

use glam::{Affine3A, Vec3, Vec4};
use ovation_engine::{Clip, Mesh, Mode, PiecePose, PosedVertex, SkinVertex, Sprite};

pub use self::builders::FluidFrame;

/// An animation before encoding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recording {
    /// The mesh at rest.
    pub mesh: Mesh,
    /// Ranges of the frames. The encoder measures their bounds.
    pub clips: Vec<Clip>,
    /// The index of the clip to play when none is asked for.
    pub default_clip: usize,
    /// The frames.
    pub frames: Frames,
    /// Linear RGBA for every column in every frame, or nothing.
    pub colors: Vec<Vec4>,
    /// Up to four values that a material can use.
    pub channels: Vec<CustomChannel>,
}

/// A named number that changes over time.
#[derive(Clone, Debug)]
pub struct CustomChannel {
    /// What materials know it by.
    pub name: String,
    /// One for every column in every frame.
    pub values: Vec<f32>,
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
    /// A different surface in every frame. [`Recording::of_fluid`] lays them out.
    Fluid {
        /// How many points each frame has room for.
        points: usize,
        /// The points.
        vertices: Vec<PosedVertex>,
        /// For each of the mesh's triangles in each frame, the points of that frame that it joins.
        triangles: Vec<[u32; 3]>,
    },
    /// Every particle in every frame. [`Recording::of_sprites`] makes their cards.
    Sprite {
        /// How many particles there is room for. Each has an equal run of the mesh's vertices.
        particles: usize,
        /// The particles. A place is used again only after a frame in which it is empty.
        sprites: Vec<Sprite>,
    },
}

/// Evaluates `$body` with `$samples` as the list that has an item for every column in every frame.
macro_rules! with_samples {
    ($frames:expr, $samples:ident => $body:expr) => {
        match $frames {
            Frames::Soft($samples) | Frames::Fluid { vertices: $samples, .. } => $body,
            Frames::Rigid { poses: $samples, .. } => $body,
            Frames::Bone { matrices: $samples, .. } => $body,
            Frames::Sprite { sprites: $samples, .. } => $body,
        }
    };
}
pub(crate) use with_samples;

impl Recording {
    /// A recording with no colours or custom channels.
    pub fn new(mesh: Mesh, clips: Vec<Clip>, frames: Frames) -> Self {
        Self { mesh, clips, default_clip: 0, frames, colors: Vec::new(), channels: Vec::new() }
    }

    /// The kind of bake that it makes.
    pub fn mode(&self) -> Mode {
        match self.frames {
            Frames::Soft(_) => Mode::Soft,
            Frames::Rigid { .. } => Mode::Rigid,
            Frames::Bone { .. } => Mode::Bone,
            Frames::Fluid { .. } => Mode::Fluid,
            Frames::Sprite { .. } => Mode::Sprite,
        }
    }

    /// How many things move: vertices, pieces, joints, points or particles.
    pub fn columns(&self) -> usize {
        match &self.frames {
            Frames::Soft(_) => self.mesh.vertices.len(),
            Frames::Rigid { pivots, .. } => pivots.len(),
            Frames::Bone { joints: count, .. }
            | Frames::Fluid { points: count, .. }
            | Frames::Sprite { particles: count, .. } => *count,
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
        let (samples, rest) = (frame * self.columns()..(frame + 1) * self.columns(), &self.mesh.vertices);
        match &self.frames {
            Frames::Soft(vertices) => vertices[samples].to_vec(),
            Frames::Rigid { pieces, pivots, poses } => {
                let vertices = rest.iter().zip(pieces.iter().map(|&piece| piece as usize));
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
            Frames::Fluid { vertices, triangles, .. } => {
                let corners = &triangles.as_flattened()[frame * rest.len()..][..rest.len()];
                corners.iter().map(|&point| vertices[samples.start + point as usize]).collect()
            }
            Frames::Sprite { particles, sprites } => {
                let cards = rest.chunks(rest.len() / particles).zip(&sprites[samples]);
                cards.flat_map(|(card, sprite)| card.iter().map(|corner| sprite.apply(corner))).collect()
            }
        }
    }

    pub(crate) fn sample_count(&self) -> usize {
        with_samples!(&self.frames, samples => samples.len())
    }
}
