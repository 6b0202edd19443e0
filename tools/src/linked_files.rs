//! Finds the files that another file names.

use std::{
    fs,
    path::{Path, PathBuf},
};

use image::RgbaImage;
use ovation_engine::ImageDecoder;

use crate::error::{Result, ensure, unsuitable};

/// The regular, local file that `name` means from `folder`. Its case need not match, as on Windows.
pub fn find(folder: &Path, name: &str) -> Result<PathBuf> {
    let portable = name.replace('\\', "/");
    ensure!(
        !portable.contains("://") && !portable.starts_with("//"),
        "it refers to {name:?}, and only local files are read"
    );
    let exact = folder.join(portable);
    let path = if exact.exists() { exact } else { in_any_case(&exact).unwrap_or(exact) };
    let found = fs::metadata(&path).map_err(|error| unsuitable!("it needs {}: {error}", path.display()))?;
    ensure!(found.is_file(), "it needs {}, which is not a file", path.display());
    Ok(path)
}

pub fn read(folder: &Path, name: &str) -> Result<Vec<u8>> {
    let path = find(folder, name)?;
    fs::read(&path).map_err(|error| unsuitable!("it needs {}: {error}", path.display()))
}

/// `name` is only for the error.
pub fn decode_image(bytes: &[u8], name: &str, decoder: &mut ImageDecoder) -> Result<RgbaImage> {
    Ok(decoder.decode(bytes).map_err(|error| unsuitable!("image {name}: {error}"))?.into_rgba8())
}

pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|wanted| own.eq_ignore_ascii_case(wanted)))
}

fn in_any_case(path: &Path) -> Option<PathBuf> {
    let wanted = path.file_name()?.to_string_lossy().to_lowercase();
    let entries = fs::read_dir(Path::new(".").join(path.parent()?)).ok()?.flatten().map(|entry| entry.file_name());
    entries.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min().map(|name| path.with_file_name(name))
}

/// What was read, or else nothing, with the cause added to `failures`.
pub fn or_note<T>(read: Result<T>, failures: &mut Vec<String>) -> Option<T> {
    read.map_err(|cause| failures.push(cause.to_string())).ok()
}
