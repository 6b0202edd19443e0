//! Which WGSL files make up each shader. Declarations may come in any order, so importing is joining.

macro_rules! wgsl {
    ($($name:literal),+) => {
        &[$(include_str!(concat!($name, ".wgsl"))),+]
    };
}

type Sources = &'static [&'static str];

/// The `@workgroup_size` of every compute shader.
pub const WORKGROUP_SIZE: u32 = 64;

pub const SCATTER: Sources = wgsl!("cull/record", "cull/cell", "cull/scatter");
pub const CULL_CELLS: Sources =
    wgsl!("shaders/uniforms", "shaders/quaternion", "cull/record", "cull/cell", "cull/locate", "cull/cull_cells");
pub const CULL: Sources = wgsl!(
    "shaders/uniforms",
    "shaders/quaternion",
    "cull/record",
    "cull/cell",
    "cull/locate",
    "cull/playback",
    "cull/bucket",
    "cull/cull"
);
pub const SPLAT: Sources = wgsl!(
    "shaders/uniforms",
    "shaders/quaternion",
    "cull/record",
    "cull/cell",
    "cull/locate",
    "shaders/lighting",
    "shaders/tints",
    "splat/splat_sums",
    "splat/splat"
);
pub const RESOLVE: Sources = wgsl!("shaders/uniforms", "splat/splat_sums", "splat/resolve");
pub const CARD: Sources = wgsl!(
    "shaders/uniforms",
    "shaders/quaternion",
    "shaders/lighting",
    "shaders/tints",
    "shaders/instance",
    "impostor/card"
);
pub const FILL_DRAWS: Sources = wgsl!("cull/bucket", "cull/fill_draws");
pub const SKY: Sources = wgsl!("shaders/uniforms", "shaders/lighting", "sky/sky");

/// Every pass over a mesh. It needs one of the `deform`s below.
pub const MESH: Sources = wgsl!(
    "shaders/uniforms",
    "shaders/quaternion",
    "shaders/lighting",
    "shaders/tints",
    "shaders/instance",
    "mesh/material",
    "mesh/mesh",
    "mesh/probe"
);
pub const DEFORM_STILL: Sources = wgsl!("mesh/deform_still");
pub const DEFORM_SOFT: Sources = wgsl!("mesh/vat", "mesh/points", "mesh/deform_soft");
pub const DEFORM_FLUID: Sources = wgsl!("mesh/vat", "mesh/points", "mesh/deform_fluid");
pub const DEFORM_SPRITE: Sources = wgsl!("mesh/vat", "mesh/deform_sprite");
pub const DEFORM_RIGID: Sources = wgsl!("mesh/vat", "mesh/deform_rigid");
pub const DEFORM_BONE: Sources = wgsl!("mesh/vat", "mesh/skinning", "mesh/deform_bone");
pub const DEFORM_SKINNED: Sources = wgsl!("mesh/skinning", "mesh/deform_skinned");
