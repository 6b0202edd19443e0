//! Making and measuring meshes.

mod convex;
mod moving_target;
mod normals;
mod polygon;
mod sketch;
mod tangents;
mod target;

pub(crate) use self::{
    convex::{clip_convex, convex_hull, convex_outline, moments},
    normals::{creased_normals, smooth_normals},
    polygon::{Edge, chain_loops, sides, triangulate, unmatched_edges},
    tangents::{rest_tangents, tangent_frames},
};
pub use self::{
    moving_target::{MovingHit, MovingTarget},
    sketch::Sketch,
    target::{Hit, Target},
};
