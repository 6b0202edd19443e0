//! Wavefront OBJ files.

mod library;
mod read;
mod write;

pub(crate) use self::read::load;
pub use self::write::{bake_to_obj, to_obj};
