//! Making and measuring meshes.

mod normals;
mod polygon;
mod shapes;
mod sketch;
mod tangents;
mod target;

pub(crate) use self::{
    normals::{creased_normals, smooth_normals},
    polygon::{Edge, chain_loops, sides, triangulate, unmatched_edges},
    shapes::{brick_texture, glass_texture},
    tangents::tangent_frames,
};
pub use self::{
    shapes::Shape,
    sketch::Sketch,
    target::{Hit, Target},
};
