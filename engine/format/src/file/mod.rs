//! The `.vat.glb` file: binary glTF that shows the rest mesh anywhere, with the animation in the
//! `OVATION_vat` extension. `docs/file-format.md` is the specification.

mod checksum;
mod keys;
mod read;
mod schema;
mod write;

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use crate::{atomic_write::write_atomically, bake::Bake, character::BakedCharacter, invalid::InvalidData};

/// The newest version of the `OVATION_vat` extension that this build reads and writes.
pub const FORMAT_VERSION: u32 = schema::SECOND_VERSION;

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

/// What a `.vat.glb` file holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "it is only on its way from a file")]
pub enum BakeFile {
    /// A bake alone.
    Bake(Bake),
    /// A bake, with a rig and perhaps an impostor.
    Character(BakedCharacter),
}

impl BakeFile {
    /// Reads a file of either kind.
    pub fn load(path: &Path) -> Result<Self, BakeFileError> {
        load(path, Self::from_glb)
    }

    /// Reads the contents of a file of either kind.
    pub fn from_glb(file: &[u8]) -> Result<Self, InvalidData> {
        read::read(file)
    }

    /// The bake, which is all that a character is at a distance.
    pub fn bake(&self) -> &Bake {
        match self {
            Self::Bake(bake) => bake,
            Self::Character(character) => character.bake(),
        }
    }

    /// The bake, without any rig and impostor.
    pub fn into_bake(self) -> Bake {
        match self {
            Self::Bake(bake) => bake,
            Self::Character(character) => character.into_parts().0,
        }
    }
}

impl Bake {
    /// Whether a file claims to be a bake rather than a model, by its name or its contents. It may be damaged.
    pub fn is_at(path: &Path) -> bool {
        path.to_string_lossy().to_lowercase().ends_with(".vat.glb")
            || fs::read(path).is_ok_and(|file| read::claims_to_be_a_bake(&file))
    }

    /// Reads a `.vat.glb` file. Of a character, this is the bake alone.
    pub fn load(path: &Path) -> Result<Self, BakeFileError> {
        load(path, Self::from_glb)
    }

    /// Reads the contents of a `.vat.glb` file.
    pub fn from_glb(file: &[u8]) -> Result<Self, InvalidData> {
        read::read(file).map(BakeFile::into_bake)
    }

    /// Writes a `.vat.glb` file. If that fails, whatever was at `path` is untouched.
    pub fn save(&self, path: &Path) -> Result<(), BakeFileError> {
        save(path, self.to_glb())
    }

    /// The contents of this bake's `.vat.glb` file. The same bake always gives the same bytes.
    pub fn to_glb(&self) -> Result<Vec<u8>, InvalidData> {
        write::write(self, None)
    }
}

impl BakedCharacter {
    /// Reads a character's `.vat.glb` file.
    pub fn load(path: &Path) -> Result<Self, BakeFileError> {
        load(path, Self::from_glb)
    }

    /// Reads the contents of a character's `.vat.glb` file.
    pub fn from_glb(file: &[u8]) -> Result<Self, InvalidData> {
        match read::read(file)? {
            BakeFile::Character(character) => Ok(character),
            BakeFile::Bake(_) => Err(InvalidData::new(
                "it is a bake with no rig, and a character needs the rigged model or a saved character",
            )),
        }
    }

    /// Writes a `.vat.glb` file. If that fails, whatever was at `path` is untouched.
    pub fn save(&self, path: &Path) -> Result<(), BakeFileError> {
        save(path, self.to_glb())
    }

    /// The contents of this character's `.vat.glb` file. The same character always gives the same bytes.
    pub fn to_glb(&self) -> Result<Vec<u8>, InvalidData> {
        write::write(self.bake(), Some(self))
    }
}

fn load<T>(path: &Path, parse: fn(&[u8]) -> Result<T, InvalidData>) -> Result<T, BakeFileError> {
    let bytes = fs::read(path).map_err(|cause| BakeFileError::Io { path: path.into(), cause })?;
    parse(&bytes).map_err(|cause| BakeFileError::Invalid { path: path.into(), cause })
}

fn save(path: &Path, contents: Result<Vec<u8>, InvalidData>) -> Result<(), BakeFileError> {
    let bytes = contents.map_err(|cause| BakeFileError::Invalid { path: path.into(), cause })?;
    write_atomically(path, &bytes).map_err(|cause| BakeFileError::Io { path: path.into(), cause })
}
