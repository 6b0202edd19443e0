//! `bake model`, `info` and `pose`, and the `.vat.glb` file.

use glam::{Quat, Vec3};
use ovation_engine::Bake;
use serde_json::json;

use crate::{
    program::{Folder, assert_mentions},
    studio::PERSON,
};

const CORNERS: [Vec3; 3] = [Vec3::X, Vec3::Y, Vec3::Z];

/// `model.gltf`: a triangle 10 m out that slides 2 m in one clip, and makes a quarter turn in another.
fn folder_with_model() -> Folder {
    folder_with_edited_model(|_| {})
}

fn folder_with_edited_model(edit: impl FnOnce(&mut serde_json::Value)) -> Folder {
    let folder = Folder::new();
    let half = 0.5_f32.sqrt();
    let numbers = [
        &CORNERS.map(<[f32; 3]>::from).concat()[..],
        &[0.0, 1.0],
        &[10.0, 0.0, 0.0, 10.0, 2.0, 0.0],
        &[0.0, 0.0, 0.0, 1.0, 0.0, half, 0.0, half],
    ];
    folder.write("model data.bin", numbers.concat().into_iter().flat_map(f32::to_le_bytes).collect::<Vec<u8>>());
    let accessor = |offset: u32, count: u32, shape: &str| json!({ "bufferView": 0, "byteOffset": offset, "count": count, "type": shape, "componentType": 5126 });
    let clip = |name: &str, output: u32, path: &str| json!({ "name": name, "samplers": [{ "input": 1, "output": output }], "channels": [{ "sampler": 0, "target": { "node": 0, "path": path } }] });
    let mut model = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0, "translation": [10, 0, 0] }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "buffers": [{ "uri": "model%20data.bin", "byteLength": 100 }],
        "bufferViews": [{ "buffer": 0, "byteLength": 100 }],
        "accessors": [accessor(0, 3, "VEC3"), accessor(36, 2, "SCALAR"), accessor(44, 2, "VEC3"), accessor(68, 2, "VEC4")],
        "animations": [clip("slide", 2, "translation"), clip("turn", 3, "rotation")],
    });
    edit(&mut model);
    folder.write("model.gltf", model.to_string());
    folder
}

#[track_caller]
fn assert_pose(folder: &Folder, what: &str, place: impl Fn(Vec3) -> Vec3) {
    let pose = folder.pose(what);
    assert_eq!(pose.len(), 3);
    assert!(
        pose.iter().zip(CORNERS).all(|(&found, corner)| found.distance(Vec3::X * 10.0 + place(corner)) < 1e-4),
        "{what}: {pose:?}"
    );
}

#[test]
fn every_mode_keeps_the_models_place_clips_and_motion() {
    let folder = folder_with_model();
    let half_turned = |corner| Quat::from_rotation_y(std::f32::consts::FRAC_PI_4) * corner;
    assert_pose(&folder, "model.gltf", |corner| corner);
    assert_pose(&folder, "model.gltf --clip turn --time 0.5", half_turned);
    for mode in ["soft", "bone", "rigid"] {
        folder.run(&format!("bake model model.gltf --mode {mode} --fps 10 -o a.vat.glb"));
        let info = folder.info("a.vat.glb");
        assert_eq!(
            [&info["mode"], &info["vertices"], &info["frames"], &info["clips"][1]["name"]],
            [&json!(mode), &json!(3), &json!(22), &json!("turn")]
        );
        assert!(info["texel_bytes"].as_u64().unwrap() > 0 && info["max_error"].as_f64().unwrap() < 1e-4);
        assert_pose(&folder, "a.vat.glb --clip slide --time 0.25", |corner| corner + Vec3::Y * 0.5);
        assert_pose(&folder, "a.vat.glb --frame 10", |corner| corner + Vec3::Y * 2.0);
        assert_pose(&folder, "a.vat.glb --clip 1 --time 0.5", half_turned);
    }
}

#[test]
fn a_failure_names_the_file_and_leaves_the_output_alone() {
    let folder = folder_with_model();
    folder.run("bake model model.gltf --clip turn -o a.vat.glb");
    let saved = folder.read("a.vat.glb");
    assert_mentions(&folder.fail("bake model model.gltf --clip hop -o a.vat.glb", 1), &["model.gltf", "hop", "slide"]);
    assert_mentions(&folder.fail("bake model absent.glb -o a.vat.glb", 1), &["absent.glb"]);
    assert_mentions(&folder.fail("bake model a.vat.glb -o a.vat.glb", 1), &["replace the input"]);
    assert_mentions(&folder.fail("pose a.vat.glb --frame 31 -o pose.obj", 1), &["a.vat.glb", "0 to 30"]);
    assert_mentions(&folder.fail("info model.gltf", 1), &["model.gltf", "not a bake"]);
    folder.write("model data.bin", [0; 50]);
    assert_mentions(&folder.fail("bake model model.gltf -o a.vat.glb", 1), &["model.gltf", "truncated"]);
    assert_eq!(folder.read("a.vat.glb"), saved);
}

#[test]
fn a_bake_reads_back_whole_and_opens_as_plain_gltf() {
    let (bake, folder) = (PERSON.asset.bake().unwrap(), Folder::new());
    bake.save(&folder.path("person.vat.glb")).unwrap();
    assert!(Bake::load(&folder.path("person.vat.glb")).unwrap() == *bake);
    let plain = ovation_tools::Model::load(&folder.path("person.vat.glb")).unwrap();
    assert_eq!((plain.mesh.triangles.len(), plain.mesh.bounds()), (bake.mesh().triangles.len(), bake.mesh().bounds()));
}

#[test]
fn any_flipped_bit_or_missing_end_is_refused() {
    let folder = folder_with_model();
    folder.run("bake model model.gltf --fps 2 -o a.vat.glb");
    let file = folder.read("a.vat.glb");
    for at in 0..file.len() {
        let mut damaged = file.clone();
        damaged[at] ^= 1 << (at % 8);
        assert!(Bake::from_glb(&damaged).is_err() && Bake::from_glb(&file[..at]).is_err(), "byte {at}");
    }
    let version = file.windows(11).position(|window| window == b"\"version\":1").unwrap() + 10;
    let newer = [&file[..version], b"9", &file[version + 1..]].concat();
    assert_mentions(&Bake::from_glb(&newer).unwrap_err().to_string(), &["version 9"]);
}

#[test]
fn no_mesh_or_primitive_reads_its_neighbours_texels_and_the_last_vertex_moves() {
    let folder = folder_with_edited_model(|model| {
        model["meshes"][0]["primitives"] =
            json!([{ "attributes": { "POSITION": 0 } }, { "attributes": { "POSITION": 0 } }]);
        model["nodes"] =
            json!([{ "mesh": 0 }, { "mesh": 0, "translation": [0, 0, 5] }, { "mesh": 0, "translation": [10, 0, 0] }]);
        model["scenes"][0]["nodes"] = json!([0, 1, 2]);
        model["animations"][0]["channels"][0]["target"]["node"] = json!(2);
    });
    for (mode, clip) in ["soft", "bone", "rigid"].into_iter().flat_map(|mode| [(mode, "slide"), (mode, "turn")]) {
        folder.run(&format!("bake model model.gltf --mode {mode} -o a.vat.glb"));
        let [exact, baked] =
            ["model.gltf", "a.vat.glb"].map(|file| folder.pose(&format!("{file} --clip {clip} --time 1")));
        assert!(baked.len() == 18 && baked.iter().zip(&exact).all(|(a, b)| a.distance(*b) < 1e-4), "{mode} {clip}");
        assert_eq!(baked[17].y > 1.0, clip == "slide");
    }
}

#[test]
fn a_stepped_curve_becomes_a_cut_and_the_default_clip_and_space_are_kept() {
    let folder =
        folder_with_edited_model(|model| model["animations"][0]["samplers"][0]["interpolation"] = json!("STEP"));
    for mode in ["soft", "bone", "rigid"] {
        folder.run(&format!(
            "bake model model.gltf --mode {mode} --fps 4 --default-clip turn --space world -o a.vat.glb"
        ));
        let info = folder.info("a.vat.glb");
        assert_eq!(
            [&info["clips"][0]["cuts"], &info["default_clip"], &info["space"]],
            [&json!([4]), &json!(1), &json!("world")]
        );
        assert_pose(&folder, "a.vat.glb --clip slide --time 0.95", |corner| corner);
        assert_pose(&folder, "a.vat.glb --time 1", |corner| {
            Quat::from_rotation_y(std::f32::consts::FRAC_PI_2) * corner
        });
    }
}

#[test]
fn a_prop_is_baked_on_a_joint_and_follows_its_bearer_in_the_viewer() {
    let folder = folder_with_edited_model(|model| model["nodes"][0]["name"] = json!("hand"));
    folder.write("prop.obj", "v -1 0 0\nv 0 0 0\nv 0 1 0\nf 1 2 3");
    folder.run("bake model model.gltf -o a.vat.glb");
    folder.run("bake model model.gltf --prop prop.obj --joint hand -o prop.vat.glb");
    assert!(folder.pose("prop.vat.glb --clip slide --time 0.5")[0].distance(Vec3::new(9.0, 1.0, 0.0)) < 1e-4);
    folder.run("view a.vat.glb --with prop.vat.glb --instances 3 --headless --size 64x64 --stats s.json");
    assert_eq!(folder.json("s.json")["frames"][0]["props"], 6);
    assert_mentions(
        &folder.fail("bake model model.gltf --prop prop.obj --joint foot -o prop.vat.glb", 1),
        &["foot", "hand"],
    );
}

#[test]
fn a_file_of_the_wrong_kind_is_refused_with_what_to_do_instead() {
    let folder = Folder::new();
    folder.run("bake shatter box --pieces 4 -o a.vat.glb");
    folder.write("model.glb", "glTF");
    for (line, code, words) in [
        ("view a.vat.glb --headless --screenshot a.jpg", 1, ["a.jpg", ".png"]),
        ("pose a.vat.glb -o pose.GLB", 1, ["pose.GLB", ".obj"]),
        ("tune --plot plot.png", 1, ["plot.png", ".svg"]),
        ("view model.glb --headless", 1, ["model.glb", "bake model"]),
        ("--character a.vat.glb --headless", 1, ["a.vat.glb", "rigged model"]),
        ("bake shatter cube -o b.vat.glb", 1, ["cube", "box, sphere"]),
        ("info .", 1, ["folder", "import"]),
        ("--handoff -3 --headless", 2, ["--handoff", "from 0"]),
    ] {
        assert_mentions(&folder.fail(line, code), &words);
    }
}
