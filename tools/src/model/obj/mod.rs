//! Wavefront OBJ files.

mod library;
mod read;

use std::path::Path;

use self::read::load;
pub use self::read::{Parsed, material, parse};
use super::{LoadOptions, Model};
use crate::error::Result;

pub fn read(path: &Path, options: &LoadOptions) -> Result<Model> {
    load(path, options.skips_textures)?.held_still(options)
}
