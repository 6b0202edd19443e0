//! Saving that leaves either the old file or the new one, never half of each.

use std::{
    fs,
    io::{self, Write},
    path::{Path, PathBuf},
};

/// Writes `bytes` to a temporary file beside `path`, then renames it to `path`.
///
/// Missing folders are created. A link is followed, and a pipe or device is written in place.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    PendingFile::write(path, bytes)?.commit()
}

/// The two halves of [`write_atomically`], so that several files can all be written before any replaces another.
///
/// Dropping it leaves the old file as it was.
#[derive(Debug)]
pub struct PendingFile(Option<(tempfile::NamedTempFile, PathBuf)>);

impl PendingFile {
    /// Writes `bytes` beside `path`.
    pub fn write(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return fs::write(path, bytes).map(|()| Self(None));
        }
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let file = write_beside(&path, bytes)?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        Ok(Self(Some((file, path))))
    }

    /// Puts it in its place.
    pub fn commit(self) -> io::Result<()> {
        self.0.map_or(Ok(()), |(file, path)| Ok(file.persist(path).map(drop)?))
    }
}

/// As [`write_atomically`], but fails with [`AlreadyExists`](io::ErrorKind::AlreadyExists) rather than replace anything.
pub fn create_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write_beside(&std::path::absolute(path)?, bytes)?.persist_noclobber(path)?;
    Ok(())
}

fn write_beside(path: &Path, bytes: &[u8]) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    // "Already exists" would be a puzzling thing to hear when a file is where the folder should be.
    fs::create_dir_all(folder).map_err(|error| {
        if error.kind() == io::ErrorKind::AlreadyExists { io::ErrorKind::NotADirectory.into() } else { error }
    })?;
    // Opened by hand because tempfile's own files are private to their owner.
    let mut file = tempfile::Builder::new().prefix(".ovation-").make_in(folder, |name| fs::File::create_new(name))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}
