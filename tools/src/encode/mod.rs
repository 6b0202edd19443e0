//! The one encoder, from any [`Recording`] to a [`Bake`].

mod budget;
mod columns;
mod lod_error;
mod lods;
mod measure;
mod quantize;
mod resample;

use ovation_engine::{Bake, BakeParts, Encoding, Lod, Normals, Space, Texels};

use self::columns::Columns;
use crate::{
    error::{Error, Result},
    recording::Recording,
};

/// How to encode.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// By default `U16` or, with `max_error`, the smallest that meets it.
    pub encoding: Option<Encoding>,
    /// By default packed; but separate with `U8`, whose alpha channel is too coarse for them, and `Bc6h`, which has none.
    pub normals: Option<Normals>,
    /// Makes the smallest bake, by encoding and frame rate, that is within this distance of every recorded frame.
    pub max_error: Option<f32>,
    /// The longest side that the texture may have. Every WebGPU device takes the default, 8,192.
    pub max_texture: u32,
    /// What the bake's positions are relative to.
    pub space: Space,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self { encoding: None, normals: None, max_error: None, max_texture: 8192, space: Space::Local }
    }
}

impl EncodeOptions {
    /// The bytes of texels that `bake`'s frames would take in `encoding`, with the normals that these
    /// options ask for. `None` if that encoding cannot hold them, or is adaptive and so would have to be tried.
    pub fn bytes_as(&self, bake: &Bake, encoding: Encoding) -> Option<usize> {
        let (mode, normals) = (bake.binding().mode(), self.normals_with(encoding));
        let plane =
            |encoding: Encoding| Texels::bytes_per_plane(encoding, bake.texels().columns(), bake.texels().frames());
        let sides =
            usize::from(normals.have_texture(mode)) + bake.color_texels().iter().chain(&bake.channel_texels()).count();
        let lookup = bake.lookup().map_or(0, |lookup| lookup.texels().bytes().len());
        let bytes = mode.planes() * plane(encoding) + sides * plane(quantize::for_sides(encoding)) + lookup;
        (encoding != Encoding::Adaptive && encoding.objection_to(mode, normals).is_none()).then_some(bytes)
    }

    fn normals_with(&self, encoding: Encoding) -> Normals {
        let can_pack = !matches!(encoding, Encoding::U8 | Encoding::Bc6h);
        self.normals.unwrap_or(if can_pack { Normals::Packed } else { Normals::Separate })
    }
}

/// Quantises `recording`, adds levels of detail, and measures the result against it.
pub fn encode(recording: &Recording, options: &EncodeOptions) -> Result<Bake> {
    ovation_engine::zone!("encode");
    recording.validate()?;
    if let Some(reason) =
        options.encoding.and_then(|encoding| encoding.objection_to(recording.mode(), options.normals_with(encoding)))
    {
        return Err(Error::Unsuitable(reason));
    }
    let lods = if recording.mesh.lods.is_empty() { lods::simplify(recording) } else { recording.mesh.lods.clone() };
    let encoder = Encoder { recording, options, lods };
    match options.max_error {
        Some(max_error) => budget::smallest_within(max_error, &encoder),
        None => encoder.bake(options.encoding.unwrap_or(Encoding::U16), 1, 0.0),
    }
}

struct Encoder<'a> {
    recording: &'a Recording,
    options: &'a EncodeOptions,
    lods: Vec<Lod>,
}

impl Encoder<'_> {
    /// Stores one frame in every `stride`, with positions about `step` apart at the closest.
    fn bake(&self, encoding: Encoding, stride: u32, step: f32) -> Result<Bake> {
        ovation_engine::zone!("quantise");
        let thinned = (stride > 1).then(|| resample::thin(self.recording, stride));
        let (stored, normals) = (thinned.as_ref().unwrap_or(self.recording), self.options.normals_with(encoding));
        let mut columns = Columns::of(stored, normals);
        if encoding == Encoding::Adaptive {
            columns.share(stored, normals);
        }
        let (mut mesh, binding) = columns.bind(stored)?;
        mesh.lods.clone_from(&self.lods);
        // Runs of one material become the file's primitives.
        mesh.triangles.sort_by_key(|triangle| stored.mesh.material_of(triangle));
        let quantizer = quantize::Quantizer { recording: stored, columns: &columns, encoding, normals, step };

        let mut parts = BakeParts::new(mesh, binding, quantizer.shape()?, stored.clips.clone());
        (parts.normals, parts.normal_texels) = (normals, quantizer.normals()?);
        (parts.color_texels, parts.channel_texels) = (quantizer.colors()?, quantizer.channels()?);
        parts.channels = stored.channels.iter().map(|channel| channel.name.clone()).collect();
        (parts.frames, parts.default_clip) = (stored.frame_count() as u32, stored.default_clip);
        (parts.space, parts.max_texture) = (self.options.space, self.options.max_texture);
        ovation_engine::zone!("measure error");
        measure::with_measurements(Bake::new(parts)?, self.recording)
    }
}
