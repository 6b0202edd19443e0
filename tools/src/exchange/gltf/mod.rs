//! A bake as plain animated glTF, which plays with no shader of its own.

mod keys;
mod morphs;
mod skin;

use std::{fs::File, io::Read, path::Path};

use ovation_engine::{Bake, Binding};

use self::skin::Joints;
use super::{Export, options::ExportOptions};
use crate::error::{Result, ensure, unsuitable};

const GENERATOR: &str = "Ovation, as animated glTF";
/// Godot reads this beside the file. Left to itself it would drop keys, which puts a falling piece up to 20 cm out.
const GODOT_SETTINGS: &str = r#"[remap]

importer="scene"

[params]

_subresources={
"nodes": {
"PATH:AnimationPlayer": {
"optimizer/enabled": false
}
}
}
"#;

pub fn export(bake: &Bake, options: &ExportOptions, export: &mut Export) -> Result<()> {
    ovation_engine::zone!("export glTF");
    let plain = ExportOptions { separate_materials: options.separate_materials, ..ExportOptions::new(options.format) };
    ensure!(*options == plain, "glTF takes none of the options of OpenVAT's format or Houdini's format");
    let warnings = &mut export.warnings;
    let mut editor = match bake.binding() {
        Binding::Rigid { pieces, pivots } => Joints::of_pieces(bake, pieces, pivots)?.write(warnings)?,
        Binding::Soft { .. } => morphs::write(bake, warnings)?,
        Binding::Bone { skin } => match Joints::of_bones(bake, skin) {
            Some(joints) => joints.write(warnings)?,
            None => {
                warnings
                    .push("a joint is sheared, as no glTF node can be, so it is written as morph targets".to_owned());
                morphs::write(bake, warnings)?
            }
        },
        other => {
            return Err(unsuitable!(
                "glTF needs a fixed mesh, so a {} bake can only go to Houdini's format",
                other.mode().name()
            ));
        }
    };
    if bake.color_texels().or(bake.channel_texels()).is_some() {
        warnings.push("glTF has no animated colours or channels, so those are left out".to_owned());
    }
    editor.root["asset"]["generator"] = GENERATOR.into();
    editor.root["nodes"][0]["name"] = "mesh".into();
    export.files.push((".glb".to_owned(), editor.finish()?));
    export.files.push((".glb.import".to_owned(), GODOT_SETTINGS.into()));
    Ok(())
}

/// Whether the file at `path` was written by [`export`].
pub fn is_exported(path: &Path) -> bool {
    let mut start = Vec::new();
    _ = File::open(path).and_then(|file| file.take(256).read_to_end(&mut start));
    start.windows(GENERATOR.len()).any(|words| words == GENERATOR.as_bytes())
}
