//! Files that were saved with a release, which must keep opening the same. Never make them again.

use std::{
    fs,
    path::{Path, PathBuf},
};

use glam::Vec3;
use ovation_engine::Bake;
use ovation_tools::Recipe;
use serde_json::Value;

use crate::program::{Folder, series};

fn version_1(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("released/1").join(name)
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

#[test]
fn a_version_1_bake_of_each_mode_opens_whole_and_decodes_the_same() {
    for mode in ["soft", "rigid", "bone", "fluid", "sprite"] {
        let (folder, saved) = (Folder::new(), |ending: &str| fs::read(version_1(&format!("{mode}.{ending}"))).unwrap());
        folder.write("a.vat.glb", saved("vat.glb"));
        let info = folder.info("a.vat.glb");
        assert!(info["mode"] == mode && holds(&info, &serde_json::from_slice(&saved("json")).unwrap()), "{info:#}");

        folder.run("pose a.vat.glb --time 0.37 -o pose.obj");
        let [new, old] = [folder.read("pose.obj"), saved("obj")].map(|obj| numbers(&obj));
        assert!(
            !old.is_empty() && new.len() == old.len() && new.iter().zip(old).all(|(new, old)| new.distance(old) < 1e-5),
            "{mode}"
        );
        let bake = Bake::load(&folder.path("a.vat.glb")).unwrap();
        assert!(Bake::from_glb(&bake.to_glb().unwrap()).unwrap() == bake, "{mode}");
    }
}

#[test]
fn version_1_recipes_keep_every_key() {
    for name in ["soft", "rigid", "fluid", "sprite", "jelly"] {
        let text = fs::read_to_string(version_1(&format!("{name}.toml"))).unwrap();
        let [new, old] = [Recipe::parse(&text).unwrap().to_toml().unwrap(), text]
            .map(|text| toml::from_str::<Value>(&text).unwrap());
        assert!(holds(&new, &old), "{new:#}");
    }
}

#[test]
fn a_version_1_config_is_obeyed() {
    let folder = Folder::new();
    for name in ["city.toml", "bone.gltf"] {
        folder.write(name, fs::read(version_1(name)).unwrap());
    }
    let frames = folder.stats("--config city.toml --camera 0,60,1:0,0,0");
    assert_eq!((&folder.json("stats.json")["people"], series(&frames, "/skinned")), (&300.into(), vec![5]));
}
