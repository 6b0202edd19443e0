//! OpenVAT: offsets for each vertex, in Blender's axes, with frames running down the texture.

mod export;
mod import;
mod layout;
mod sidecar;

pub use self::{export::export, import::import};
