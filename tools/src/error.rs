//! Why a bake could not be made.

use std::{
    fmt::Display,
    path::{Path, PathBuf},
};

use ovation_engine::InvalidData;

/// Why a bake could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read, or is not what it should be.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The input cannot be baked as asked.
    #[error("{0}")]
    Unsuitable(String),
    /// The input contradicts itself.
    #[error(transparent)]
    Invalid(#[from] InvalidData),
    /// The caller asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// The result of making something.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.into(), cause: cause.to_string() }
    }

    /// Names `path`, unless it names a file already.
    pub(crate) fn blaming(self, path: &Path) -> Self {
        if matches!(self, Self::File { .. }) { self } else { Self::file(path, self) }
    }
}

/// An [`Error::Unsuitable`] with a formatted reason.
macro_rules! unsuitable {
    ($($reason:tt)+) => {
        $crate::Error::Unsuitable(format!($($reason)+))
    };
}

/// Returns an [`Error::Unsuitable`] unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($reason:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::unsuitable!($($reason)+));
        }
    }};
}
pub(crate) use {ensure, unsuitable};
