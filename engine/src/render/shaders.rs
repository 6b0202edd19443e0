//! Which WGSL files make up each shader. Declarations may come in any order, so importing is joining.

macro_rules! wgsl {
    ($($name:literal),+) => {
        &[$(include_str!(concat!("shaders/", $name, ".wgsl"))),+]
    };
}

type Sources = &'static [&'static str];

/// The `@workgroup_size` of every compute shader.
pub const WORKGROUP_SIZE: u32 = 64;

pub const SCATTER: Sources = wgsl!("record", "cell", "scatter");
pub const CULL_CELLS: Sources = wgsl!("uniforms", "quaternion", "record", "cell", "locate", "cull_cells");
pub const CULL: Sources = wgsl!("uniforms", "quaternion", "record", "cell", "locate", "playback", "bucket", "cull");
pub const SPLAT: Sources =
    wgsl!("uniforms", "quaternion", "record", "cell", "locate", "lighting", "tints", "splat_sums", "splat");
pub const RESOLVE: Sources = wgsl!("uniforms", "splat_sums", "resolve");
pub const CARD: Sources = wgsl!("uniforms", "quaternion", "lighting", "tints", "instance", "card");
pub const FILL_DRAWS: Sources = wgsl!("bucket", "fill_draws");
pub const SKY: Sources = wgsl!("uniforms", "lighting", "sky");

/// Every pass over a mesh. It needs one of the `deform`s below.
pub const MESH: Sources = wgsl!("uniforms", "quaternion", "lighting", "tints", "instance", "material", "mesh", "probe");
pub const DEFORM_STILL: Sources = wgsl!("deform_still");
pub const DEFORM_SOFT: Sources = wgsl!("vat", "points", "deform_soft");
pub const DEFORM_FLUID: Sources = wgsl!("vat", "points", "deform_fluid");
pub const DEFORM_SPRITE: Sources = wgsl!("vat", "deform_sprite");
pub const DEFORM_RIGID: Sources = wgsl!("vat", "deform_rigid");
pub const DEFORM_BONE: Sources = wgsl!("vat", "skinning", "deform_bone");
pub const DEFORM_SKINNED: Sources = wgsl!("skinning", "deform_skinned");
