//! Files that were saved with a release, which must keep opening the same. Never make them again.

use std::{
    fs,
    path::{Path, PathBuf},
};

use glam::Vec3;
use ovation_engine::{Bake, BakedCharacter, FacialFeature};
use ovation_tools::Recipe;
use serde_json::Value;

use crate::program::{Folder, series};

fn saved_with(version: u32, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("released/{version}/{name}"))
}

/// What `pose` wrote, as each vertex's position and normal, or each sprite's centre.
fn numbers(obj: &[u8]) -> Vec<Vec3> {
    let lines =
        str::from_utf8(obj).unwrap().lines().filter_map(|line| line.strip_prefix("v ").or(line.strip_prefix("vn ")));
    lines
        .map(|line| Vec3::from_slice(&line.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<f32>>()))
        .collect()
}

/// `new` may have more keys.
fn holds(new: &Value, old: &Value) -> bool {
    match old {
        Value::Object(old) => old.iter().all(|(key, old)| holds(&new[key], old)),
        Value::Array(old) => new
            .as_array()
            .is_some_and(|new| new.len() == old.len() && new.iter().zip(old).all(|(new, old)| holds(new, old))),
        _ => new == old,
    }
}

fn assert_opens_whole_and_decodes_the_same(version: u32, name: &str) {
    let saved = |ending: &str| fs::read(saved_with(version, &format!("{name}.{ending}"))).unwrap();
    let folder = Folder::new();
    folder.write("a.vat.glb", saved("vat.glb"));
    let info = folder.info("a.vat.glb");
    assert!(holds(&info, &serde_json::from_slice(&saved("json")).unwrap()), "{info:#}");

    folder.run("pose a.vat.glb --time 0.37 -o pose.obj");
    let [new, old] = [folder.read("pose.obj"), saved("obj")].map(|obj| numbers(&obj));
    assert!(
        !old.is_empty() && new.len() == old.len() && new.iter().zip(old).all(|(new, old)| new.distance(old) < 1e-5),
        "{name}"
    );
    let bake = Bake::load(&folder.path("a.vat.glb")).unwrap();
    assert!(Bake::from_glb(&bake.to_glb().unwrap()).unwrap() == bake, "{name}");
}

/// Its people, and those in view who are skinned.
fn run_config(version: u32, files: &[&str]) -> (Value, Vec<u64>) {
    let folder = Folder::new();
    files.iter().for_each(|name| folder.write(name, fs::read(saved_with(version, name)).unwrap()));
    let frames = folder.stats("--config city.toml --camera 0,60,1:0,0,0");
    (folder.json("stats.json")["people"].take(), series(&frames, "/skinned"))
}

#[test]
fn a_version_1_bake_of_each_mode_opens_whole_and_decodes_the_same() {
    for mode in ["soft", "rigid", "bone", "fluid", "sprite"] {
        assert_opens_whole_and_decodes_the_same(1, mode);
    }
}

#[test]
fn version_2_bakes_open_whole_and_decode_the_same() {
    for name in ["glass", "cloth", "character"] {
        assert_opens_whole_and_decodes_the_same(2, name);
    }
    let glass = Bake::load(&saved_with(2, "glass.vat.glb")).unwrap();
    let (material, events) = (&glass.mesh().materials[0], &glass.clips()[0].located_events);
    let finish = material.metallic_roughness.as_ref().map(|own| (own.metallic, own.roughness));
    assert_eq!((material.is_blended, material.color.w, finish, events.len()), (true, 0.5, Some((0.25, 0.125)), 13));

    let character = BakedCharacter::load(&saved_with(2, "character.vat.glb")).unwrap();
    let (rig, material) = (character.rig(), &character.bake().mesh().materials[0]);
    let targets: Vec<_> = rig.morph_targets.iter().map(|target| (target.name.as_str(), target.feature)).collect();
    assert_eq!(targets, [("blink", Some(FacialFeature::Blink)), ("smirk", None)]);
    assert_eq!((rig.legs, rig.joints.len(), rig.animations.len()), (Some([[11, 12, 13], [14, 15, 16]]), 16, 11));
    assert!(character.impostor().is_some() && material.emission.is_some() && !rig.gaze_nodes.is_empty());
}

#[test]
fn recipes_keep_every_key() {
    let first = ["soft", "rigid", "fluid", "sprite", "jelly"].map(|name| (1, name));
    let second = ["glass", "cloth", "rip", "pinned", "water"].map(|name| (2, name));
    for (version, name) in first.into_iter().chain(second) {
        let text = fs::read_to_string(saved_with(version, &format!("{name}.toml"))).unwrap();
        let [new, old] = [Recipe::parse(&text).unwrap().to_toml().unwrap(), text]
            .map(|text| toml::from_str::<Value>(&text).unwrap());
        assert!(holds(&new, &old), "{new:#}");
    }
}

#[test]
fn configs_are_obeyed() {
    assert_eq!(run_config(1, &["city.toml", "bone.gltf"]), (300.into(), vec![5]));
    assert_eq!(run_config(2, &["city.toml", "humanoid.gltf", "character.vat.glb"]), (200.into(), vec![7]));
}
