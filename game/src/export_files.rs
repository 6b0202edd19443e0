//! Writes an export into a folder, and never over what is not from an earlier one.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use ovation_engine::PendingFile;
use ovation_tools::Export;

/// Gives the path of each of its files.
pub fn write_export(export: &Export, folder: &Path, name: &str) -> Result<Vec<PathBuf>> {
    if let Some(leftover) = export.leftovers_in(folder, name).first() {
        bail!(
            "{}: it is from another export, and would be read as part of this one; remove it, or choose another folder",
            leftover.display()
        );
    }
    if let Some(stranger) = export.stranger_in(folder) {
        bail!("{}: it is not from an earlier export, and would be replaced; choose another folder", stranger.display());
    }
    let files: Vec<(PathBuf, &[u8])> =
        export.files.iter().map(|(name, bytes)| (folder.join(name), &bytes[..])).collect();
    // All are written before any is replaced, or a full disk would leave a new texture beside an old range.
    let failure = |path: &Path| format!("cannot write {}", path.display());
    let pending = files
        .iter()
        .filter(|(path, bytes)| !is_settled(path, bytes))
        .map(|(path, bytes)| Ok((path, PendingFile::write(path, bytes).with_context(|| failure(path))?)));
    for (path, file) in pending.collect::<Result<Vec<(&PathBuf, PendingFile)>>>()? {
        file.commit().with_context(|| failure(path))?;
    }
    Ok(files.into_iter().map(|(path, _)| path).collect())
}

/// Godot adds an identifier and the user's own choices to its import settings, so those that say what ours do are kept.
fn is_settled(path: &Path, settings: &[u8]) -> bool {
    let has_ours =
        |theirs: String| String::from_utf8_lossy(settings).lines().all(|line| theirs.lines().any(|own| own == line));
    path.extension().is_some_and(|ending| ending == "import") && std::fs::read_to_string(path).is_ok_and(has_ours)
}
