//! The one encoder, from any [`Recording`] to a [`Bake`].

mod lods;
mod measure;
mod quantize;

use ovation_engine::{Bake, BakeParts, MeasuredError};

use crate::{Recording, Result, error::ensure};

/// How to encode.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// The longest side that the texture may have. Every WebGPU device takes the default, 8,192.
    pub max_texture: u32,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self { max_texture: 8192 }
    }
}

/// Quantises `recording`, adds levels of detail, and measures the result against it.
pub fn encode(recording: &Recording, options: &EncodeOptions) -> Result<Bake> {
    let (samples, columns) = (recording.sample_count(), recording.columns());
    ensure!(samples > 0, "the recording has no frames");
    ensure!(
        columns > 0 && samples.is_multiple_of(columns),
        "the recording's frames are not all the same size, as when cloth tears"
    );
    recording.mesh.validate()?;
    let binding = recording.binding();
    binding.validate(recording.mesh.vertices.len(), columns)?;

    let texels = quantize::texels(recording)?;
    let mut mesh = recording.mesh.clone();
    if mesh.lods.is_empty() {
        mesh.lods = lods::simplify(recording);
    }
    // Runs of one material become the file's primitives.
    mesh.triangles.sort_by_key(|triangle| recording.mesh.material_of(triangle));
    let (clips, max_texture) = (recording.clips.clone(), options.max_texture);
    let bake = Bake::new(BakeParts { mesh, binding, texels, clips, max_texture, error: MeasuredError::default() })?;
    measure::with_measurements(bake, recording)
}
