//! Input past each limit is refused by name, in a process that has too little memory to have tried.

use std::process::Command;

use glam::Vec4;
use serde_json::{Value, json};

use crate::program::{Folder, assert_mentions, expect_exit};

#[track_caller]
fn assert_refused(folder: &Folder, line: &str, code: i32, words: &[&str]) {
    let mut command = Command::new("bash");
    command.arg("-c").arg(format!("ulimit -d 300000; exec \"$0\" {line}"));
    command.arg(folder.command("").get_program()).current_dir(folder.path("")).env("RAYON_NUM_THREADS", "2");
    assert_mentions(&expect_exit(&mut command, code).errors, words);
}

/// A triangle whose accessors have no data, and so are all zeros at any length.
fn model(edit: impl FnOnce(&mut Value)) -> Folder {
    let mut model = json!({
        "asset": { "version": "2.0" },
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 } }] }],
        "accessors": [{ "count": 3, "type": "VEC3", "componentType": 5126 }],
    });
    edit(&mut model);
    let folder = Folder::new();
    folder.write("m.gltf", model.to_string());
    folder
}

#[track_caller]
fn assert_model_refused(folder: &Folder, words: &[&str]) {
    assert_refused(folder, "bake model m.gltf -o a.vat.glb", 1, &[words, &["m.gltf"]].concat());
}

/// The header alone of a TGA file.
fn huge_picture(side: u16) -> Vec<u8> {
    [&[0, 0, 2][..], &[0; 9], &side.to_le_bytes(), &side.to_le_bytes(), &[32, 8]].concat()
}

#[test]
fn flags_and_recipes() {
    let folder = Folder::new();
    assert_refused(&folder, "--crowd 10000001", 2, &["10000000"]);
    assert_refused(&folder, "--size 8193x100", 2, &["8192"]);
    assert_refused(&folder, "bake shatter box --pieces 16385 -o a.vat.glb", 2, &["16384"]);
    assert_refused(&folder, "bake shatter box --max-texture 32769 -o a.vat.glb", 2, &["32768"]);
    folder.write("cloth.toml", "[cloth]\nwidth = 3\nresolution = 128\nseconds = 60\n[encode]\nfps = 240");
    assert_refused(&folder, "bake recipe cloth.toml -o a.vat.glb", 1, &["cloth.toml", "limit is 134217728"]);
}

#[test]
fn vertices_in_one_mesh_or_in_many_instances_of_it() {
    assert_model_refused(
        &model(|model| model["accessors"][0]["count"] = json!(1_u64 << 40)),
        &["vertices", "16777216"],
    );
    let instanced = model(|model| {
        model["accessors"][0]["count"] = json!(30_000);
        model["nodes"] = json!(vec![json!({ "mesh": 0 }); 600]);
    });
    assert_model_refused(&instanced, &["vertices", "16777216"]);
}

#[test]
fn node_depth_and_cycles() {
    let chain = |length: usize| {
        model(|model| {
            model["nodes"] =
                (1..length).map(|child| json!({ "children": [child] })).chain([json!({ "mesh": 0 })]).collect()
        })
    };
    chain(1024).run("pose m.gltf -o pose.obj");
    assert_model_refused(&chain(1025), &["nested", "1024"]);
    assert_model_refused(
        &model(|model| model["nodes"] = json!([{ "mesh": 0, "children": [1] }, { "children": [0] }])),
        &["cycle"],
    );

    let nodes = 1..1100;
    let objects: String = nodes.clone().map(|id| format!("Model: {id}, \"Model::{id}\", \"Null\" {{\n}}\n")).collect();
    let links: String = nodes.map(|id| format!("C: \"OO\",{id},{}\n", id - 1)).collect();
    let folder = Folder::new();
    folder.write("m.fbx", format!("; FBX 7.4.0 project file\nObjects: {{\n{objects}}}\nConnections: {{\n{links}}}\n"));
    assert_refused(&folder, "pose m.fbx -o pose.obj", 1, &["m.fbx", "nested", "1024"]);
}

#[test]
fn frames_and_keys() {
    let animated = |keys: u64, times: Value| {
        model(|model| {
            model["buffers"] = json!([{ "uri": "data:;base64,ACR0SQ==", "byteLength": 4 }]);
            model["bufferViews"] = json!([{ "buffer": 0, "byteLength": 4 }]);
            let more = [times, json!({ "count": keys, "type": "VEC3", "componentType": 5126 })];
            model["accessors"].as_array_mut().unwrap().extend(more);
            model["animations"] = json!([{ "samplers": [{ "input": 1, "output": 2 }], "channels": [{ "sampler": 0, "target": { "node": 0, "path": "scale" } }] }]);
        })
    };
    // One key, at a million seconds.
    let late = json!({ "bufferView": 0, "count": 1, "type": "SCALAR", "componentType": 5126 });
    assert_model_refused(&animated(1, late), &["65536 frames"]);
    let many = json!({ "count": 1_u64 << 29, "type": "SCALAR", "componentType": 5126 });
    assert_model_refused(&animated(1 << 29, many), &["accessor 1", "limit is 2147483648"]);
}

#[test]
fn decompressed_size() {
    let folder = model(|model| {
        model["buffers"] = json!([{ "uri": "packed.bin", "byteLength": 1 << 20 }]);
        let packed =
            json!({ "buffer": 0, "byteLength": 1 << 20, "count": 1 << 28, "byteStride": 12, "mode": "ATTRIBUTES" });
        model["bufferViews"] =
            json!([{ "buffer": 0, "byteLength": 12, "extensions": { "EXT_meshopt_compression": packed } }]);
    });
    folder.write("packed.bin", vec![0; 1 << 20]);
    assert_model_refused(&folder, &["unpacks", "limit is 2147483648"]);

    // A sequential Draco mesh, version 2.2, that claims 2^28 triangles of three points.
    let folder = model(|model| {
        model["buffers"] = json!([{ "uri": "packed.bin", "byteLength": 64 }]);
        model["bufferViews"] = json!([{ "buffer": 0, "byteLength": 64 }]);
        model["meshes"][0]["primitives"][0]["extensions"] =
            json!({ "KHR_draco_mesh_compression": { "bufferView": 0 } });
    });
    folder.write("packed.bin", [&b"DRACO\x02\x02\x01\0\0\0\x80\x80\x80\x80\x01\x03"[..], &[0; 47]].concat());
    assert_model_refused(&folder, &["Draco", "805306368"]);
}

#[test]
fn a_materials_picture() {
    let folder = model(|model| {
        (model["images"], model["textures"]) = (json!([{ "uri": "huge.tga" }]), json!([{ "source": 0 }]));
        model["materials"] = json!([{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } } }]);
    });
    folder.write("huge.tga", huge_picture(20_000));
    assert_model_refused(&folder, &["huge.tga", "20000 x 20000", "268435456"]);
}

#[test]
fn an_exports_texture() {
    let folder = Folder::new();
    folder.run("bake shatter box --pieces 2 --fps 1 -o a.vat.glb");
    folder.run("export a.vat.glb --format openvat -o out");
    folder.write_texture("out/a_vat.exr", &vec![vec![Vec4::ZERO; 77]; 77]);
    let mut exr = folder.read("out/a_vat.exr");
    let corner = [76_i32; 2].map(i32::to_le_bytes).concat();
    while let Some(at) = exr[..400].windows(8).position(|window| window == corner) {
        exr[at..at + 8].copy_from_slice(&[19_999_i32; 2].map(i32::to_le_bytes).concat());
    }
    // The count of chunks is optional, and would no longer agree.
    if let Some(at) = exr.windows(10).position(|window| window == b"chunkCount") {
        exr[at] = b'x';
    }
    folder.write("out/a_vat.exr", exr);
    assert_refused(&folder, "import out -o b.vat.glb", 1, &["a_vat.exr", "20000 x 20000", "134217728"]);
    folder.remove("out/a_vat.exr");
    folder.write("out/a_vat.tga", huge_picture(12_000));
    assert_refused(&folder, "import out -o b.vat.glb", 1, &["a_vat.tga", "12000 x 12000", "134217728"]);
}
