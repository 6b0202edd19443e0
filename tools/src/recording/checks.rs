//! Checks that a recording agrees with itself, so that the encoder can index it freely.

use ovation_engine::{Binding, Lookup, MAX_CHANNELS};

use super::{Frames, Recording};
use crate::error::{Result, ensure, unsuitable};

impl Recording {
    pub(crate) fn validate(&self) -> Result<()> {
        let (samples, columns) = (self.sample_count(), self.columns());
        ensure!(samples > 0, "the recording has no frames");
        ensure!(
            columns > 0 && samples.is_multiple_of(columns),
            "the recording's frames are not all the same size, as when cloth tears; record it as a fluid"
        );
        ensure!(
            self.channels.len() <= MAX_CHANNELS,
            "there are {} custom channels; a bake holds {MAX_CHANNELS}",
            self.channels.len()
        );
        ensure!([0, samples].contains(&self.colors.len()), "there is not one colour for each column in each frame");
        for channel in &self.channels {
            ensure!(
                channel.values.len() == samples,
                "channel {:?} has not one value for each column in each frame",
                channel.name
            );
        }
        self.clips.iter().try_for_each(|clip| clip.validate(self.frame_count()))?;
        self.mesh.validate()?;
        self.binding(self.frame_count())?.validate(self.mesh.vertices.len(), columns)?;
        match self.first_non_finite() {
            Some(sample) => Err(unsuitable!("frame {} holds a value that is not a finite number", sample / columns)),
            None => Ok(()),
        }
    }

    /// How the mesh follows the columns, if all of them are kept for the first `frames` frames.
    pub(crate) fn binding(&self, frames: usize) -> Result<Binding> {
        let vertices = self.mesh.vertices.len();
        Ok(match &self.frames {
            Frames::Soft(_) => Binding::Soft { columns: (0..vertices as u32).collect() },
            Frames::Rigid { pieces, pivots, .. } => Binding::Rigid { pieces: pieces.clone(), pivots: pivots.clone() },
            Frames::Bone { skin, .. } => Binding::Bone { skin: skin.clone() },
            Frames::Fluid { triangles, .. } => {
                let per_frame = self.mesh.triangles.len();
                ensure!(
                    triangles.len() == per_frame * self.frame_count(),
                    "the fluid's frames do not all fill its mesh"
                );
                Binding::Fluid { lookup: Lookup::new(per_frame, &triangles[..per_frame * frames])? }
            }
            Frames::Sprite { particles, sprites } => {
                ensure!(vertices.is_multiple_of(*particles), "{particles} particles cannot share {vertices} vertices");
                ensure!(!sprites.iter().any(|sprite| sprite.size < 0.0), "a particle has a negative size");
                Binding::Sprite {
                    particles: (0..vertices).map(|vertex| (vertex / (vertices / particles)) as u32).collect(),
                }
            }
        })
    }

    fn first_non_finite(&self) -> Option<usize> {
        let in_shape = match &self.frames {
            Frames::Soft(vertices) | Frames::Fluid { vertices, .. } => {
                vertices.iter().position(|vertex| !(vertex.position + vertex.normal).is_finite())
            }
            Frames::Rigid { poses, .. } => {
                poses.iter().position(|pose| !((pose.offset * pose.scale).is_finite() && pose.rotation.is_finite()))
            }
            Frames::Bone { matrices, .. } => matrices.iter().position(|matrix| !matrix.is_finite()),
            Frames::Sprite { sprites, .. } => {
                sprites.iter().position(|sprite| !(sprite.center + sprite.size).is_finite())
            }
        };
        let in_channels =
            self.channels.iter().map(|channel| channel.values.iter().position(|value| !value.is_finite()));
        in_channels.chain([in_shape, self.colors.iter().position(|color| !color.is_finite())]).flatten().min()
    }
}
