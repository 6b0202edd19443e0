//! Real OpenVAT and Houdini exports, against frames that another decoder computed.

use std::{fs, path::Path};

use glam::Vec3;
use ovation_engine::*;
use ovation_tools::*;
use serde_json::Value;

use crate::{
    outside_data::{data, error_against},
    program::{Folder, assert_mentions},
    samples::baked,
};

fn assert_matches(folder: &Path, name: &str, options: &ImportOptions) {
    let facts: Value =
        serde_json::from_slice(&fs::read(data("vats").join(name).join("expected.json")).unwrap()).unwrap();
    let bake = baked(&import(folder, options).unwrap().recording);
    assert!(facts["frame_count"] == bake.frame_count() && facts["mode"] == bake.binding().mode().name(), "{name}");
    let tolerance = facts["tolerance"].as_f64().unwrap() as f32;
    for frame in facts["frames"].as_array().unwrap() {
        let number = frame["frame"].as_u64().unwrap() as u32;
        let mut posed = bake.decode(FramePair::on(number));
        if bake.binding().mode() == Mode::Sprite {
            let living = bake.sprites(FramePair::on(number)).into_iter().filter(Sprite::is_alive);
            posed = living.map(|sprite| PosedVertex { position: sprite.center, normal: Vec3::Z }).collect();
        }
        assert!(error_against(&posed, frame) <= tolerance, "{name}, frame {number}");
        let vectors = |key: &str| serde_json::from_value::<Vec<Vec3>>(frame[key].clone()).unwrap_or_default();
        for (sample, normal) in vectors("samples").into_iter().zip(vectors("normals")) {
            let there = posed.iter().filter(|vertex| vertex.position.distance(sample) <= tolerance);
            let degrees = there.map(|vertex| vertex.normal.angle_between(normal).to_degrees()).fold(180.0, f32::min);
            assert!(degrees < 1.5, "{name}, frame {number}: a normal is {degrees} degrees out");
        }
    }
    for (clip, (name, entry)) in bake.clips().iter().zip(facts["clips"].as_object().into_iter().flatten()) {
        assert!(
            clip.name == *name
                && entry["startFrame"] == clip.first_frame + 1
                && entry["endFrame"] == clip.first_frame + clip.frame_count
        );
        assert!((clip.time_of(clip.first_frame + 1) * entry["framerate"].as_f64().unwrap() as f32 - 1.0).abs() < 1e-4);
    }
}

fn names(prefix: &str) -> Vec<String> {
    let names = fs::read_dir(data("vats")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<_> = names.filter(|name| name.starts_with(prefix) && data("vats").join(name).is_dir()).collect();
    assert!(!names.is_empty());
    names
}

/// The export's own files, at the paths that `place` gives them.
fn copy_of(name: &str, place: impl Fn(&str) -> Option<String>) -> Folder {
    let folder = Folder::new();
    for entry in fs::read_dir(data("vats").join(name)).unwrap().flatten() {
        let file = entry.file_name().into_string().unwrap();
        if let Some(path) = place(&file).filter(|_| !["expected.json", "SOURCE.txt"].contains(&&file[..])) {
            folder.write(&path, fs::read(entry.path()).unwrap());
        }
    }
    folder
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn every_export_has_the_expected_positions_normals_and_clips() {
    for name in names("") {
        assert_matches(&copy_of(&name, |file| Some(file.to_owned())).path(""), &name, &ImportOptions::default());
    }
    let without_its_texture = import(&data("vats/houdini2-rigid-keijiro"), &ImportOptions::default()).unwrap();
    assert!(
        without_its_texture.recording.mesh.materials[0].color.min_element() > 0.5,
        "the black under the texture shows"
    );
    let mut from_fbx = ImportOptions::default();
    from_fbx.mesh = Some(data("vats/openvat-normalscube/M_normalsCube_autoExport.fbx"));
    assert_matches(&data("vats/openvat-normalscube"), "openvat-normalscube", &from_fbx);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn houdini_exports_read_alike_in_subfolders_with_only_a_material_and_with_no_sidecar() {
    for name in names("houdini3") {
        let nested = copy_of(&name, |file| {
            let subfolder = [(".json", "data"), (".mat", "unity"), (".fbx", "geo"), (".glb", "geo"), ("", "tex")];
            subfolder
                .iter()
                .find(|(ending, _)| file.ends_with(ending))
                .map(|(_, subfolder)| format!("{subfolder}/{}", file.to_uppercase()))
        });
        assert_matches(&nested.path(""), &name, &ImportOptions::default());
        let mesh = fs::read_dir(nested.path("geo")).unwrap().next().unwrap().unwrap().path();
        assert_matches(&mesh, &name, &ImportOptions::default());

        let sidecars: &[&[&str]] =
            if name.ends_with("unity") { &[&[".json"], &[".json", ".mat"]] } else { &[&[".json"]] };
        for dropped in sidecars {
            let bare =
                copy_of(&name, |file| (!dropped.iter().any(|ending| file.ends_with(ending))).then(|| file.to_owned()));
            let mut options = ImportOptions::default();
            if name.contains("sprite") {
                // Remapped particles fill their bounds whichever way they are read.
                assert_mentions(
                    &import(&bare.path(""), &options).unwrap_err().to_string(),
                    &["`ImportOptions::axes`", "right-y-up", "left-z-up"],
                );
                options.axes = Some(Axes::RightYUp);
            }
            assert_matches(&bare.path(""), &name, &options);
        }
    }
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn compressed_models_that_are_damaged_are_refused_without_a_crash() {
    for (model, damaged) in
        [("Fox-Meshopt/Fox.glb", "Fox.glb"), ("CesiumMan-Draco/CesiumMan.gltf", "CesiumMan_data.bin")]
    {
        let (source, folder) = (data("models").join(model), Folder::new());
        for file in fs::read_dir(source.parent().unwrap()).unwrap().flatten() {
            folder.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
        }
        let whole = folder.read(damaged);
        let refusals = (1..60).filter(|nth| {
            let mut bytes = whole.clone();
            bytes[nth * whole.len() / 60..][..40].fill(0xfe);
            folder.write(damaged, bytes);
            Model::load(&folder.path(source.file_name().unwrap().to_str().unwrap())).is_err()
        });
        assert!(refusals.count() > 3, "{model}");
    }
}
