//! Joins WGSL files into shaders. The files in this folder are those that several kinds of drawing share.
//!
//! `#import PATH` brings in another file, once. `#expects NAMES` says what a file leaves for another in the same
//! shader to declare, such as a mode's `deform`. WGSL allows declarations in any order, so importing is joining.

#[cfg(test)]
pub mod tests;

/// The `@workgroup_size` of every compute shader.
pub const WORKGROUP_SIZE: u32 = 64;

macro_rules! embed {
    ($($path:literal),+ $(,)?) => {
        &[$(($path, include_str!(concat!("../", $path)))),+]
    };
}

/// Each file's path within `render`, and its text.
const FILES: &[(&str, &str)] = embed!(
    "cull/bucket.wgsl",
    "cull/cell.wgsl",
    "cull/clips.wgsl",
    "cull/cull.wgsl",
    "cull/cull_cells.wgsl",
    "cull/entities.wgsl",
    "cull/extras.wgsl",
    "cull/fill_draws.wgsl",
    "cull/locate.wgsl",
    "cull/playback.wgsl",
    "cull/record.wgsl",
    "cull/scatter.wgsl",
    "impostor/card.wgsl",
    "impostor/stand_off.wgsl",
    "mesh/deform_bone.wgsl",
    "mesh/deform_fluid.wgsl",
    "mesh/deform_rigid.wgsl",
    "mesh/deform_skinned.wgsl",
    "mesh/deform_soft.wgsl",
    "mesh/deform_sprite.wgsl",
    "mesh/deform_still.wgsl",
    "mesh/material.wgsl",
    "mesh/mesh.wgsl",
    "mesh/points.wgsl",
    "mesh/posed.wgsl",
    "mesh/probe.wgsl",
    "mesh/reflection.wgsl",
    "mesh/runs.wgsl",
    "mesh/skinning.wgsl",
    "mesh/vat.wgsl",
    "occlusion/apply.wgsl",
    "occlusion/measure.wgsl",
    "shaders/depth.wgsl",
    "shaders/depth_multisampled.wgsl",
    "shaders/instance.wgsl",
    "shaders/lighting.wgsl",
    "shaders/quaternion.wgsl",
    "shaders/tints.wgsl",
    "shaders/uniforms.wgsl",
    "shaders/vector.wgsl",
    "shaders/whole_picture.wgsl",
    "sky/sky.wgsl",
    "splat/resolve.wgsl",
    "splat/splat.wgsl",
    "splat/splat_sums.wgsl",
);

/// The source of a shader that is made of the files `roots`, and all that they import.
pub fn compose(roots: &[&str]) -> String {
    let lines = with_imports(roots).into_iter().flat_map(|path| text_of(path).lines());
    lines.filter(|line| !line.starts_with('#')).flat_map(|line| [line, "\n"]).collect()
}

fn with_imports<'a>(roots: &[&'a str]) -> Vec<&'a str> {
    let (mut paths, mut next) = (roots.to_vec(), 0);
    while let Some(path) = paths.get(next) {
        for import in text_of(path).lines().filter_map(|line| line.strip_prefix("#import ")) {
            if !paths.contains(&import) {
                paths.push(import);
            }
        }
        next += 1;
    }
    paths
}

fn text_of(path: &str) -> &'static str {
    FILES.iter().find(|(known, _)| *known == path).unwrap_or_else(|| panic!("the shader {path} is not embedded")).1
}
