//! Joins WGSL files into shaders. The files in this folder are those that several kinds of drawing share.
//!
//! `#import PATH` brings in another file, once. `#expects NAMES` says what a file leaves for another in the same
//! shader to declare, such as a mode's `deform`. WGSL allows declarations in any order, so importing is joining.

#[cfg(test)]
pub mod tests;
pub mod variants;

use std::collections::BTreeMap;

use ovation_format::InvalidData;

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
    "shaders/trigonometry.wgsl",
    "shaders/uniforms.wgsl",
    "shaders/vector.wgsl",
    "shaders/whole_picture.wgsl",
    "sky/sky.wgsl",
    "splat/resolve.wgsl",
    "splat/splat.wgsl",
    "splat/splat_sums.wgsl",
);

/// The files that shaders are made of: the built-in ones, but for any that a game has edited.
#[derive(Clone, Debug, Default)]
pub struct ShaderFiles {
    edited: BTreeMap<&'static str, String>,
}

impl ShaderFiles {
    /// The path of each, within the engine's `src/render`.
    pub fn paths() -> impl Iterator<Item = &'static str> {
        FILES.iter().map(|(path, _)| *path)
    }

    /// Puts `text` in the place of the file at `path`. It must declare what that does, with the same layouts.
    pub fn replace(&mut self, path: &str, text: String) -> Result<(), InvalidData> {
        let known = |path: &str| {
            Self::paths()
                .find(|known| *known == path)
                .ok_or_else(|| InvalidData::new(format!("there is no shader file {path}")))
        };
        imports_of(&text).try_for_each(|import| known(import).map(drop))?;
        self.edited.insert(known(path)?, text);
        Ok(())
    }

    /// The source of a shader that is made of the files `roots`, and all that they import.
    pub(super) fn compose(&self, roots: &[&str]) -> String {
        let lines = self.with_imports(roots).into_iter().flat_map(|path| self.text_of(path).lines());
        lines.filter(|line| !line.starts_with('#')).flat_map(|line| [line, "\n"]).collect()
    }

    fn with_imports<'a>(&'a self, roots: &[&'a str]) -> Vec<&'a str> {
        let (mut paths, mut next) = (roots.to_vec(), 0);
        while let Some(path) = paths.get(next) {
            for import in imports_of(self.text_of(path)) {
                if !paths.contains(&import) {
                    paths.push(import);
                }
            }
            next += 1;
        }
        paths
    }

    fn text_of(&self, path: &str) -> &str {
        let built_in = FILES
            .iter()
            .find(|(known, _)| *known == path)
            .unwrap_or_else(|| panic!("the shader {path} is not embedded"));
        self.edited.get(path).map_or(built_in.1, String::as_str)
    }
}

fn imports_of(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| line.strip_prefix("#import "))
}
