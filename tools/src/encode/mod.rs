//! The one encoder, from any [`Recording`] to a [`Bake`].

mod budget;
mod columns;
mod lods;
mod measure;
mod quantize;
mod resample;

use ovation_engine::{Bake, BakeParts, Clip, Encoding, Lod, MeasuredError, Mode, Normals};

use self::columns::Columns;
use crate::{
    Recording, Result,
    error::{ensure, unsuitable},
};

/// How to encode.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// By default `U16` or, with `max_error`, the smallest that meets it.
    pub encoding: Option<Encoding>,
    /// By default packed; but separate with `U8`, whose alpha channel is too coarse for them.
    pub normals: Option<Normals>,
    /// Makes the smallest bake, by encoding and frame rate, that is within this distance of every recorded frame.
    pub max_error: Option<f32>,
    /// The longest side that the texture may have. Every WebGPU device takes the default, 8,192.
    pub max_texture: u32,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self { encoding: None, normals: None, max_error: None, max_texture: 8192 }
    }
}

impl EncodeOptions {
    /// The bytes of texels that `bake`'s frames would take in `encoding`, with the normals that these options ask for.
    pub fn bytes_as(&self, bake: &Bake, encoding: Encoding) -> usize {
        let texels = bake.texels();
        texels.frames() as usize * texels.columns() as usize * self.bytes_per_column(bake.binding().mode(), encoding)
    }

    fn bytes_per_column(&self, mode: Mode, encoding: Encoding) -> usize {
        let has_normal_texture = mode == Mode::Soft && self.normals_with(encoding) == Normals::Separate;
        mode.planes() * encoding.texel_bytes()
            + usize::from(has_normal_texture) * quantize::for_normals(encoding).texel_bytes()
    }

    fn normals_with(&self, encoding: Encoding) -> Normals {
        self.normals.unwrap_or(if encoding == Encoding::U8 { Normals::Separate } else { Normals::Packed })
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
    let is_within = |clip: &Clip| {
        clip.frame_count > 0 && clip.first_frame as usize + clip.frame_count as usize <= samples / columns
    };
    ensure!(recording.clips.iter().all(is_within), "a clip is not within the recording's frames");
    recording.mesh.validate()?;
    recording.binding().validate(recording.mesh.vertices.len(), columns)?;
    if let Some(sample) = recording.first_non_finite() {
        return Err(unsuitable!("frame {} holds a value that is not a finite number", sample / columns));
    }
    let lods = if recording.mesh.lods.is_empty() { lods::simplify(recording) } else { recording.mesh.lods.clone() };
    let encoder = Encoder { recording, options, lods };
    match options.max_error {
        Some(max_error) => budget::smallest_within(max_error, &encoder),
        None => encoder.bake(options.encoding.unwrap_or(Encoding::U16), 1),
    }
}

struct Encoder<'a> {
    recording: &'a Recording,
    options: &'a EncodeOptions,
    lods: Vec<Lod>,
}

impl Encoder<'_> {
    /// Stores one frame in every `stride`.
    fn bake(&self, encoding: Encoding, stride: u32) -> Result<Bake> {
        let thinned = (stride > 1).then(|| resample::thin(self.recording, stride));
        let (stored, normals) = (thinned.as_ref().unwrap_or(self.recording), self.options.normals_with(encoding));
        let columns = Columns::of(stored, normals);
        let (mut mesh, binding) = columns.bind(stored);
        let (texels, normal_texels) = quantize::texels(stored, &columns, encoding, normals)?;
        mesh.lods.clone_from(&self.lods);
        // Runs of one material become the file's primitives.
        mesh.triangles.sort_by_key(|triangle| stored.mesh.material_of(triangle));
        let (frames, clips, max_texture) =
            (stored.frame_count() as u32, stored.clips.clone(), self.options.max_texture);
        let bake = Bake::new(BakeParts {
            mesh,
            binding,
            texels,
            normals,
            normal_texels,
            frames,
            clips,
            max_texture,
            error: MeasuredError::default(),
        })?;
        measure::with_measurements(bake, self.recording)
    }
}
