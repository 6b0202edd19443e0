//! Meshes: still, baked or skinned. One shader serves every pass, joined to the `deform` of the mode.

pub mod deform;
pub mod lod_inflation;
pub mod material;
pub mod morphs;
pub mod pipelines;
pub mod shading;
mod vat_textures;
