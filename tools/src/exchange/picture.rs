//! Textures as data: no colour space, and no premultiplied alpha.

use std::{
    fs,
    io::Cursor,
    path::{Path, PathBuf},
};

use exr::prelude::{self as openexr, ReadChannels, ReadLayers, WritableImage};
use glam::{UVec2, Vec4};
use half::f16;
use image::{DynamicImage, ImageBuffer, Rgba};
use ovation_engine::ImageDecoder;

use super::options::ImageKind;
use crate::error::{Error, Result, ensure, unsuitable};

/// The most texels in a texture that is read or written: 2 GiB of them.
pub const MAX_TEXELS: usize = 1 << 27;

pub struct Picture {
    pub path: PathBuf,
    pub size: UVec2,
    /// Top row first. Integers are scaled to run from 0 to 1.
    pub texels: Vec<Vec4>,
    pub has_alpha: bool,
    /// The distance between two of its integers, or 0 for floats.
    pub step: f32,
}

impl Picture {
    pub fn blank(size: UVec2) -> Result<Self> {
        let count = size.x as usize * size.y as usize;
        ensure!(
            count <= MAX_TEXELS,
            "a texture of {} x {} is more than the limit of {MAX_TEXELS} texels",
            size.x,
            size.y
        );
        Ok(Self { path: PathBuf::new(), size, texels: vec![Vec4::ZERO; count], has_alpha: true, step: 0.0 })
    }

    pub fn load(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).map_err(|error| Error::file(path, error))?;
        let is_exr = bytes.starts_with(&[0x76, 0x2f, 0x31, 0x01]);
        let picture = if is_exr { Self::from_exr(&bytes) } else { Self::from_image(&bytes) };
        let picture = picture.map_err(|cause| Error::file(path, cause))?;
        Ok(Self { path: path.into(), ..picture })
    }

    /// Loads a texture that must be the size of `self`.
    pub fn load_twin(&self, path: &Path) -> Result<Self> {
        let twin = Self::load(path)?;
        if twin.size != self.size {
            return Err(Error::file(
                path,
                format_args!("its size is {}, but that of {} is {}", twin.size, self.path.display(), self.size),
            ));
        }
        Ok(twin)
    }

    pub fn at(&self, texel: UVec2) -> Vec4 {
        self.texels[(texel.y * self.size.x + texel.x) as usize]
    }

    pub fn set(&mut self, texel: UVec2, value: Vec4) {
        self.texels[(texel.y * self.size.x + texel.x) as usize] = value;
    }

    /// The extension of a file of `kind`, and its contents.
    pub fn encode(&self, kind: ImageKind) -> Result<(&'static str, Vec<u8>)> {
        let (mut file, [width, height]) = (Cursor::new(Vec::new()), self.size.to_array());
        let size = (width as usize, height as usize);
        let at = |place: openexr::Vec2<usize>| self.texels[place.y() * size.0 + place.x()].to_array();
        let integers = |most: f32| self.texels.iter().flat_map(move |texel| (*texel * most).round().to_array());
        // Plain scan lines with ZIP, which every engine reads.
        let encoding = openexr::Encoding::SMALL_LOSSLESS;
        let written = match kind {
            ImageKind::Exr16 => {
                let channels =
                    openexr::SpecificChannels::rgba(|place| <(f16, f16, f16, f16)>::from(at(place).map(f16::from_f32)));
                openexr::Image::from_encoded_channels(size, encoding, channels)
                    .write()
                    .to_buffered(&mut file)
                    .map_err(|error| error.to_string())
            }
            ImageKind::Exr32 => {
                let channels = openexr::SpecificChannels::rgba(|place| <(f32, f32, f32, f32)>::from(at(place)));
                openexr::Image::from_encoded_channels(size, encoding, channels)
                    .write()
                    .to_buffered(&mut file)
                    .map_err(|error| error.to_string())
            }
            ImageKind::Png16 | ImageKind::Png8 => {
                let image: Option<DynamicImage> = match kind {
                    ImageKind::Png8 => ImageBuffer::<Rgba<u8>, _>::from_vec(
                        width,
                        height,
                        integers(255.0).map(|code| code as u8).collect(),
                    )
                    .map(Into::into),
                    _ => ImageBuffer::<Rgba<u16>, _>::from_vec(
                        width,
                        height,
                        integers(65_535.0).map(|code| code as u16).collect(),
                    )
                    .map(Into::into),
                };
                image
                    .expect("four numbers a texel")
                    .write_to(&mut file, image::ImageFormat::Png)
                    .map_err(|error| error.to_string())
            }
        };
        written.map_err(|error| unsuitable!("a texture cannot be written: {error}"))?;
        Ok((if matches!(kind, ImageKind::Exr16 | ImageKind::Exr32) { "exr" } else { "png" }, file.into_inner()))
    }

    fn from_exr(bytes: &[u8]) -> Result<Self> {
        let failure = |error: openexr::Error| unsuitable!("not a readable OpenEXR file, or truncated: {error}");
        // The size is checked before anything is allocated for it.
        let headers = openexr::MetaData::read_from_buffered(bytes, false).map_err(failure)?.headers;
        for exr::meta::header::Header { layer_size, channels, .. } in &headers {
            let samples = layer_size.area() as u64 * channels.list.len() as u64;
            ensure!(
                samples <= 4 * MAX_TEXELS as u64,
                "it is {} x {} in {} channels; the limit is {MAX_TEXELS} texels of four",
                layer_size.0,
                layer_size.1,
                channels.list.len()
            );
        }
        let reader = openexr::read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer();
        let image = reader.all_attributes().from_buffered(Cursor::new(bytes)).map_err(failure)?;
        let mut picture = Self::blank(UVec2::new(image.layer_data.size.0 as u32, image.layer_data.size.1 as u32))?;
        for (index, name) in ["R", "G", "B", "A"].into_iter().enumerate() {
            let mut channels = image.layer_data.channel_data.list.iter();
            match channels.find(|channel| channel.name.to_string().rsplit('.').next() == Some(name)) {
                Some(channel) => picture
                    .texels
                    .iter_mut()
                    .zip(channel.sample_data.values_as_f32())
                    .for_each(|(texel, value)| texel[index] = value),
                None if name == "A" => {
                    picture.has_alpha = false;
                    picture.texels.iter_mut().for_each(|texel| texel.w = 1.0);
                }
                None => return Err(unsuitable!("it has no {name} channel")),
            }
        }
        Ok(picture)
    }

    fn from_image(bytes: &[u8]) -> Result<Self> {
        let image = ImageDecoder::within(MAX_TEXELS as u64).decode(bytes)?;
        let (color, blank) = (image.color(), Self::blank(UVec2::new(image.width(), image.height()))?);
        let step = match color.bytes_per_pixel() / color.channel_count() {
            1 => 1.0 / 255.0,
            2 => 1.0 / 65_535.0,
            _ => 0.0,
        };
        Ok(Self {
            texels: bytemuck::pod_collect_to_vec(&image.into_rgba32f()),
            has_alpha: color.has_alpha(),
            step,
            ..blank
        })
    }
}
