//! The bytes that a glTF file points to: embedded, or in files beside it.

use std::path::{Path, PathBuf};

use base64::{Engine, engine::general_purpose::STANDARD_PAD_INDIFFERENT};
use gltf::json::buffer::View;
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::items;
use crate::{
    error::{Result, unsuitable},
    limits::Allowance,
    linked_files,
};

pub struct Resources {
    /// What has been read from other files, or decompressed.
    pub unpacked: Allowance,
    folder: PathBuf,
    buffers: Vec<Vec<u8>>,
}

impl Resources {
    pub fn new(json: &Value, mut blob: Option<Vec<u8>>, folder: &Path) -> Result<Self> {
        let mut resources = Self { unpacked: Allowance::default(), folder: folder.into(), buffers: Vec::new() };
        for buffer in items(&json["buffers"]) {
            // An uncompressed copy for readers that lack an extension, which need not have been shipped.
            let is_fallback =
                buffer["extensions"].as_object().is_some_and(|all| all.values().any(|one| one["fallback"] == true));
            let bytes = match buffer["uri"].as_str() {
                _ if is_fallback => Vec::new(),
                Some(uri) => resources.fetch(uri)?,
                None => blob.take().unwrap_or_default(),
            };
            resources.unpacked.spend(bytes.len(), 1)?;
            resources.buffers.push(bytes);
        }
        Ok(resources)
    }

    pub fn view(&self, view: &View) -> Result<&[u8]> {
        self.slice(view.buffer.value() as u64, view.byte_offset.unwrap_or_default().0, view.byte_length.0)
    }

    /// The bytes of anything that has a buffer view's keys.
    pub fn raw_view(&self, view: &Value) -> Result<&[u8]> {
        let [buffer, offset, length] = ["buffer", "byteOffset", "byteLength"].map(|key| view[key].as_u64());
        self.slice(buffer.unwrap_or(u64::MAX), offset.unwrap_or(0), length.unwrap_or(u64::MAX))
    }

    /// Keeps decompressed `bytes` as a buffer of their own, and returns a view of it.
    pub fn add(&mut self, bytes: Vec<u8>) -> Value {
        let view = json!({ "buffer": self.buffers.len(), "byteLength": bytes.len() });
        self.buffers.push(bytes);
        view
    }

    /// Reads a data URI or a local file, and nothing else.
    pub fn fetch(&self, uri: &str) -> Result<Vec<u8>> {
        let Some(data) = uri.strip_prefix("data:") else {
            return linked_files::read(&self.folder, &percent_decode_str(uri).decode_utf8_lossy());
        };
        let (_, encoded) =
            data.split_once(";base64,").ok_or_else(|| unsuitable!("an embedded buffer is not base64"))?;
        STANDARD_PAD_INDIFFERENT.decode(encoded).map_err(|error| unsuitable!("an embedded buffer is damaged: {error}"))
    }

    fn slice(&self, buffer: u64, offset: u64, length: u64) -> Result<&[u8]> {
        let bytes =
            self.buffers.get(buffer as usize).and_then(|buffer| buffer.get(offset as usize..)?.get(..length as usize));
        bytes.ok_or_else(|| unsuitable!("buffer {buffer} is missing or truncated"))
    }
}
