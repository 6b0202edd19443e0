//! Wavefront OBJ files.

mod read;
mod write;

pub(crate) use self::read::load;
pub use self::write::to_obj;
