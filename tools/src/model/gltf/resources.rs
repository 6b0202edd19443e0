//! The bytes that a glTF file points to: embedded, or in files beside it.

use std::{
    fs,
    path::{Path, PathBuf},
};

use base64::{Engine, engine::general_purpose::STANDARD_PAD_INDIFFERENT};
use gltf::json::{Root, buffer::View};
use percent_encoding::percent_decode_str;

use crate::{
    Result,
    error::{ensure, unsuitable},
};

pub struct Resources {
    folder: PathBuf,
    buffers: Vec<Vec<u8>>,
}

impl Resources {
    pub fn new(root: &Root, mut blob: Option<Vec<u8>>, folder: &Path) -> Result<Self> {
        let mut resources = Self { folder: folder.into(), buffers: Vec::new() };
        for buffer in &root.buffers {
            let bytes = match &buffer.uri {
                Some(uri) => resources.fetch(uri)?,
                None => blob.take().unwrap_or_default(),
            };
            resources.buffers.push(bytes);
        }
        Ok(resources)
    }

    pub fn view(&self, view: &View) -> Result<&[u8]> {
        let (offset, length) = (view.byte_offset.unwrap_or_default().0 as usize, view.byte_length.0 as usize);
        let bytes = self.buffers.get(view.buffer.value()).and_then(|buffer| buffer.get(offset..)?.get(..length));
        bytes.ok_or_else(|| unsuitable!("buffer {} is missing or truncated", view.buffer))
    }

    /// Reads a data URI or a local file, and nothing else.
    pub fn fetch(&self, uri: &str) -> Result<Vec<u8>> {
        if let Some(data) = uri.strip_prefix("data:") {
            let (_, encoded) =
                data.split_once(";base64,").ok_or_else(|| unsuitable!("an embedded buffer is not base64"))?;
            return STANDARD_PAD_INDIFFERENT
                .decode(encoded)
                .map_err(|error| unsuitable!("an embedded buffer is damaged: {error}"));
        }
        let name = percent_decode_str(uri).decode_utf8_lossy().replace('\\', "/");
        ensure!(
            !name.contains("://") && !name.starts_with("//"),
            "it refers to {uri:?}, and only local files are read"
        );
        let path = self.folder.join(name);
        let unreadable = |error: std::io::Error| unsuitable!("it needs {}: {error}", path.display());
        ensure!(fs::metadata(&path).map_err(unreadable)?.is_file(), "it needs {}, which is not a file", path.display());
        fs::read(&path).map_err(unreadable)
    }
}
