//! A bake as morph targets, one for each frame.

use glam::Vec3;
use ovation_engine::{Bake, FramePair, Normals};
use serde_json::{Value, json};

use super::keys::{Animation, keys_of};
use crate::{
    error::{Result, ensure},
    exchange::{
        glb_editor::{GlbEditor, MAX_BYTES},
        looping::unique_names,
    },
};

/// Each key has a weight for every target, so their size grows with the square of this.
const MAX_TARGETS: usize = 4096;
/// What WebGL promises, and what Godot takes.
const PORTABLE_TARGETS: usize = 256;

pub fn write(bake: &Bake, warnings: &mut Vec<String>) -> Result<GlbEditor> {
    // Frames past the last that is stored repeat it.
    let (count, rest) = (bake.texels().frames() as usize, &bake.mesh().vertices);
    ensure!(
        count <= MAX_TARGETS && count * rest.len() * size_of::<[Vec3; 2]>() <= MAX_BYTES,
        "{} vertices over {count} frames are too many for morph targets; bake fewer frames, or use OpenVAT's format",
        rest.len()
    );
    warnings.extend(
        (count > PORTABLE_TARGETS)
            .then(|| format!("it has {count} morph targets, and some players take only {PORTABLE_TARGETS}")),
    );
    let mut editor = GlbEditor::new(bake.mesh(), &[])?;
    let has_normals = editor.has_normals() && bake.normals() != Normals::None;
    let target = |frame: usize| {
        let changes = bake.decode(FramePair::on(frame as u32)).into_iter().zip(rest);
        let (offsets, turns): (Vec<Vec3>, Vec<Vec3>) =
            changes.map(|(posed, rest)| (posed.position - rest.position, posed.normal - rest.normal)).unzip();
        let mut target = json!({ "POSITION": editor.add_positions(&offsets) });
        if has_normals {
            target["NORMAL"] = editor.add_vertex_data(&turns).into();
        }
        target
    };
    let targets: Value = (0..count).map(target).collect();
    editor.primitives().for_each(|primitive| primitive["targets"] = targets.clone());
    let weights_on = |frame: u32| (0..count).map(move |target| f32::from(target == (frame as usize).min(count - 1)));
    editor.root["meshes"][0]["weights"] = weights_on(bake.clips()[bake.default_clip()].first_frame).collect();
    editor.root["meshes"][0]["extras"] =
        json!({ "targetNames": (0..count).map(|frame| format!("frame {frame}")).collect::<Value>() });
    for (clip, name) in bake.clips().iter().zip(unique_names(bake.clips())) {
        let (mut animation, keys) = (Animation::default(), keys_of(clip, 1));
        let times = editor.add_times(&keys.iter().map(|key| key.time).collect::<Vec<f32>>());
        animation.drive(
            0,
            "weights",
            times,
            editor.add(&keys.iter().flat_map(|key| weights_on(key.frames.from)).collect::<Vec<f32>>()),
        );
        editor.push("animations", animation.describe(&name));
    }
    Ok(editor)
}
