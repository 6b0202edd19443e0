//! Wavefront OBJ files.

mod library;
mod read;

pub(crate) use self::read::load;
