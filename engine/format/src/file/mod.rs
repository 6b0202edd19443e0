//! The `.vat.glb` file: binary glTF that shows the rest mesh anywhere, with the animation in the
//! `OVATION_vat` extension. `docs/file-format.md` is the specification.

mod checksum;
mod read;
mod schema;
mod write;

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use crate::{atomic_write::write_atomically, bake::Bake, invalid::InvalidData};

/// The version of the `OVATION_vat` extension that this build writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

/// Why a bake could not be loaded or saved.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BakeFileError {
    /// The system refused.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The contents are damaged, too new, too large, or not a bake.
    #[error("{}: {cause}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// What is wrong.
        cause: InvalidData,
    },
}

impl Bake {
    /// Whether a file claims to be a bake rather than a model, by its name or its contents. It may be damaged.
    pub fn is_at(path: &Path) -> bool {
        path.to_string_lossy().to_lowercase().ends_with(".vat.glb")
            || fs::read(path).is_ok_and(|file| Self::is_glb_of_bake(&file))
    }

    /// Reads a `.vat.glb` file.
    pub fn load(path: &Path) -> Result<Self, BakeFileError> {
        let bytes = fs::read(path).map_err(|cause| BakeFileError::Io { path: path.into(), cause })?;
        Self::from_glb(&bytes).map_err(|cause| BakeFileError::Invalid { path: path.into(), cause })
    }

    /// Writes a `.vat.glb` file. If that fails, whatever was at `path` is untouched.
    pub fn save(&self, path: &Path) -> Result<(), BakeFileError> {
        let bytes = self.to_glb().map_err(|cause| BakeFileError::Invalid { path: path.into(), cause })?;
        write_atomically(path, &bytes).map_err(|cause| BakeFileError::Io { path: path.into(), cause })
    }
}
