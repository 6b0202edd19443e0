//! The parts of glTF and FBX that the sample models do not reach, in files made here.

use glam::Vec3;
use ovation_engine::*;
use ovation_tools::*;
use serde_json::{Value, json};

use crate::{
    deform::assert_gpu_matches_cpu,
    program::{Folder, assert_mentions},
};

/// A triangle that follows `joints` joints equally. In a second, joint n rises by n + 1 and all travel 3 along Z.
fn skinned(joints: usize) -> (Value, Vec<f32>) {
    let (mut numbers, mut accessors) = (Vec::new(), Vec::new());
    let mut add = |values: Vec<f32>, shape: &str, width: usize| {
        accessors.push(json!({ "bufferView": 0, "byteOffset": 4 * numbers.len(), "count": values.len() / width, "type": shape, "componentType": 5126 }));
        numbers.extend(values);
        accessors.len() - 1
    };
    let mut attributes = json!({ "POSITION": add(Vec3::AXES.map(<[f32; 3]>::from).concat(), "VEC3", 3) });
    for set in 0..joints.div_ceil(4) {
        let own = [0, 1, 2, 3].map(|nth| 4 * set + nth);
        attributes[format!("JOINTS_{set}")] = add(own.map(|joint| (joint % joints) as f32).repeat(3), "VEC4", 4).into();
        attributes[format!("WEIGHTS_{set}")] =
            add(own.map(|joint| if joint < joints { 0.3 } else { 0.0 }).repeat(3), "VEC4", 4).into();
    }
    let times = add(vec![0.0, 1.0], "SCALAR", 1);
    let samplers: Vec<_> = (1..=joints)
        .map(|rise| json!({ "input": times, "output": add(vec![0.0, 0.0, 0.0, 0.0, rise as f32, 3.0], "VEC3", 3) }))
        .collect();
    let channels: Vec<_> = (0..joints)
        .map(|joint| json!({ "sampler": joint, "target": { "node": joint, "path": "translation" } }))
        .collect();
    let nodes: Vec<_> = (0..joints)
        .map(|joint| json!({ "name": format!("rig:bone{joint}") }))
        .chain([json!({ "mesh": 0, "skin": 0 })])
        .collect();
    let model = json!({
        "asset": { "version": "2.0" },
        "nodes": nodes,
        "skins": [{ "joints": (0..joints).collect::<Vec<_>>() }],
        "meshes": [{ "primitives": [{ "attributes": attributes }] }],
        "buffers": [{ "uri": "data.bin", "byteLength": 4 * numbers.len() }],
        "bufferViews": [{ "buffer": 0, "byteLength": 4 * numbers.len() }],
        "accessors": accessors,
        "animations": [{ "name": "walk", "samplers": samplers, "channels": channels }],
    });
    (model, numbers)
}

pub fn folder_with(joints: usize, edit: impl FnOnce(&mut Value)) -> Folder {
    let (folder, (mut model, numbers)) = (Folder::new(), skinned(joints));
    edit(&mut model);
    folder.write("a.gltf", model.to_string());
    folder.write("data.bin", numbers.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<u8>>());
    folder
}

#[track_caller]
fn assert_moved(folder: &Folder, what: &str, by: [f32; 3]) {
    let found = folder.pose(what)[0] - Vec3::X;
    assert!(found.distance(by.into()) < 5e-4, "{what}: {found}");
}

#[test]
fn every_weight_counts_and_they_need_not_sum_to_one() {
    for joints in [2, 7, 11] {
        let (folder, rise) = (folder_with(joints, |_| {}), (joints + 1) as f32 / 2.0);
        assert_moved(&folder, "a.gltf --clip walk --time 1", [0.0, rise, 3.0]);
        for mode in ["", "--mode bone"].into_iter().take(if joints > 8 { 1 } else { 2 }) {
            assert_eq!(folder.run(&format!("bake model a.gltf {mode} -o a.vat.glb")).errors, "");
            assert_moved(&folder, "a.vat.glb --time 1", [0.0, rise, 3.0]);
            assert_gpu_matches_cpu(Bake::load(&folder.path("a.vat.glb")).unwrap());
        }
    }
    assert_mentions(
        &folder_with(11, |_| {}).fail("bake model a.gltf --mode bone -o a.vat.glb", 1),
        &["more than 8 joints", "soft"],
    );
}

#[test]
fn root_motion_is_taken_out_and_becomes_the_speed() {
    let folder = folder_with(1, |_| {});
    folder.run("bake model a.gltf --in-place -o a.vat.glb");
    assert_moved(&folder, "a.vat.glb --time 1", [0.0, 1.0, 0.0]);
    assert_eq!(folder.info("a.vat.glb")["clips"][0]["root_velocity"], json!([0.0, 0.0, 3.0]));
    // The triangle is 1 tall, so a character of 2 goes twice as fast.
    let mut options = CharacterOptions::default();
    options.height = 2.0;
    let character = Character::new(Model::load(&folder.path("a.gltf")).unwrap(), &options).unwrap();
    assert_eq!(character.traits.walking_speed, Some(6.0));
}

#[test]
fn clips_come_from_further_files_whose_joints_match() {
    let folder = folder_with(3, |model| model["animations"] = json!([]));
    let write_clip = |edit: fn(&mut Value)| {
        let (mut clip, _) = skinned(3);
        (clip["nodes"][3], clip["animations"][0]["name"]) = (json!({}), json!("mixamo.com"));
        edit(&mut clip);
        folder.write("Walking.gltf", clip.to_string().replace("rig:", "rig7:"));
    };
    write_clip(|_| {});
    assert_moved(&folder, "a.gltf --clips Walking.gltf --clip Walking --time 1", [0.0, 2.0, 3.0]);
    let printed = folder.run("--headless --size 32x32 --crowd 9 --character a.gltf --clips Walking.gltf").errors;
    assert!(printed.contains("no clap clip") && !printed.contains("no walk clip"), "{printed}");

    write_clip(|clip| (clip["nodes"][0]["name"], clip["nodes"][1]["name"]) = (json!("fin"), json!("tail")));
    assert_mentions(
        &folder.fail("bake model a.gltf --clips Walking.gltf -o a.vat.glb", 1),
        &["Walking.gltf", "only 1 of", "3 joints"],
    );
    write_clip(|clip| clip["nodes"][3] = json!({ "scale": [0.01, 0.01, 0.01], "children": [0, 1, 2] }));
    assert_mentions(
        &folder.fail("bake model a.gltf --clips Walking.gltf -o a.vat.glb", 1),
        &["Walking.gltf", "axes or units"],
    );
}

#[test]
fn what_would_change_the_pose_is_refused_by_name_and_only_local_files_are_read() {
    type Edit = fn(&mut Value);
    let cases: [(Edit, &str); 7] = [
        (|model| model["extensionsUsed"] = json!(["EXT_mesh_gpu_instancing"]), "EXT_mesh_gpu_instancing"),
        (|model| model["extensionsRequired"] = json!(["KHR_texture_basisu"]), "KHR_texture_basisu"),
        (
            |model| model["animations"][0]["channels"][0]["target"] = json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": "/nodes/0/scale" } } }),
            "KHR_animation_pointer",
        ),
        (|model| model["buffers"][0]["uri"] = json!("https://example.invalid/data.bin"), "only local files"),
        (|model| model["buffers"][0]["uri"] = json!("%5C%5Cexample.invalid%5Cdata.bin"), "only local files"),
        (|model| model["buffers"][0]["uri"] = json!("."), "not a file"),
        (|model| model["buffers"][0]["uri"] = json!("other.bin"), "other.bin"),
    ];
    for (edit, word) in cases {
        assert_mentions(&folder_with(2, edit).fail("pose a.gltf -o a.obj", 1), &["a.gltf", word]);
    }
    assert_moved(&folder_with(2, |model| model["buffers"][0]["uri"] = json!("DATA.BIN")), "a.gltf", [0.0; 3]);
}

#[test]
fn a_normal_map_is_read_with_its_transform_and_a_missing_one_is_named() {
    let folder = folder_with(1, |model| {
        model["meshes"][0]["primitives"][0]["material"] = json!(0);
        model["materials"] = json!([{ "normalTexture": { "index": 0, "scale": 0.5, "extensions": { "KHR_texture_transform": { "offset": [0.25, 0] } } } }]);
        (model["textures"], model["images"]) = (json!([{ "source": 0 }]), json!([{ "uri": "bumps%20%C3%A9.png" }]));
        model["accessors"].as_array_mut().unwrap().push(json!({ "count": 3, "type": "VEC2", "componentType": 5126 }));
        model["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_0"] =
            json!(model["accessors"].as_array().unwrap().len() - 1);
    });
    assert_mentions(&folder.fail("bake model a.gltf -o a.vat.glb", 1), &["a.gltf", "bumps é.png"]);
    folder.run("bake model a.gltf --no-textures -o a.vat.glb");
    image::RgbaImage::new(2, 2).save(folder.path("bumps é.png")).unwrap();
    let mesh = Model::load(&folder.path("a.gltf")).unwrap().mesh;
    assert_eq!((mesh.materials[0].normal_map.as_ref().unwrap().strength, mesh.vertices[0].uv.x), (0.5, 0.25));
}

/// In centimetres and Z up: a red square, whose far edge follows a bone that rises 50 cm in a second as a blend shape widens it.
const FBX: &str = r#"; FBX 7.4.0 project file
FBXHeaderExtension: { FBXVersion: 7400 }
GlobalSettings: { Properties70: {
    P: "UpAxis", "int", "Integer", "",2
    P: "UpAxisSign", "int", "Integer", "",1
    P: "FrontAxis", "int", "Integer", "",1
    P: "FrontAxisSign", "int", "Integer", "",-1
    P: "CoordAxis", "int", "Integer", "",0
    P: "CoordAxisSign", "int", "Integer", "",1
    P: "UnitScaleFactor", "double", "Number", "",1
} }
Objects: {
    Model: 1, "Model::square", "Mesh" { }
    Model: 2, "Model::bone", "LimbNode" { }
    Geometry: 3, "Geometry::", "Mesh" {
        Vertices: *12 { a: 0,0,0,100,0,0,100,100,0,0,100,0 }
        PolygonVertexIndex: *4 { a: 0,1,2,-4 }
    }
    Deformer: 4, "Deformer::", "Skin" { SkinningType: "Linear" }
    Deformer: 5, "SubDeformer::", "Cluster" {
        Indexes: *2 { a: 2,3 }
        Weights: *2 { a: 0.5,2 }
        Transform: *16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1 }
        TransformLink: *16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1 }
    }
    Material: 6, "Material::red", "" {
        ShadingModel: "lambert"
        Properties70: { P: "DiffuseColor", "Color", "", "A",1,0,0 }
    }
    AnimationStack: 7, "AnimStack::mixamo.com", "" { Properties70: { P: "LocalStop", "KTime", "Time", "",46186158000 } }
    AnimationLayer: 8, "AnimLayer::", "" { }
    AnimationCurveNode: 9, "AnimCurveNode::T", "" { }
    AnimationCurve: 10, "AnimCurve::", "" {
        KeyTime: *2 { a: 0,46186158000 }
        KeyValueFloat: *2 { a: 0,50 }
        KeyAttrFlags: *1 { a: 4 }
        KeyAttrDataFloat: *4 { a: 0,0,0,0 }
        KeyAttrRefCount: *1 { a: 2 }
    }
    Deformer: 11, "Deformer::", "BlendShape" { }
    Deformer: 12, "SubDeformer::wide", "BlendShapeChannel" { FullWeights: *1 { a: 100 } }
    Geometry: 13, "Geometry::wide", "Shape" {
        Indexes: *1 { a: 1 }
        Vertices: *3 { a: 40,0,0 }
    }
    AnimationCurveNode: 14, "AnimCurveNode::DeformPercent", "" { }
}
Connections: {
    C: "OO",1,0
    C: "OO",2,0
    C: "OO",3,1
    C: "OO",6,1
    C: "OO",4,3
    C: "OO",5,4
    C: "OO",2,5
    C: "OO",8,7
    C: "OO",9,8
    C: "OP",9,2, "Lcl Translation"
    C: "OP",10,9, "d|Z"
    C: "OO",11,3
    C: "OO",12,11
    C: "OO",13,12
    C: "OO",14,8
    C: "OP",14,12, "DeformPercent"
    C: "OP",10,14, "d|DeformPercent"
}
"#;

#[test]
fn an_fbx_character_comes_in_metres_and_y_up_with_its_skin_shapes_and_colour() {
    let folder = Folder::new();
    folder.write("Idle.FBX", FBX);
    let expected = [[0.0, 0.0, 0.0], [1.1, 0.0, 0.0], [1.0, 0.25, -1.0], [0.0, 0.25, -1.0]].map(Vec3::from);
    let pose = folder.pose("Idle.FBX --clip Idle --time 0.5");
    assert!(
        pose.len() == 4 && expected.iter().all(|corner| pose.iter().any(|found| found.distance(*corner) < 1e-5)),
        "{pose:?}"
    );
    let model = Model::load(&folder.path("Idle.FBX")).unwrap();
    assert!(
        model.mesh.materials[0].color == glam::Vec4::new(1.0, 0.0, 0.0, 1.0) && model.mesh.vertices[0].normal.y > 0.99
    );

    folder.write("dual.fbx", FBX.replace("\"Linear\"", "\"DualQuaternion\""));
    assert_mentions(&folder.run("pose dual.fbx -o a.obj").errors, &["dual.fbx", "dual-quaternion", "linear"]);
    assert_eq!(folder.pose("dual.fbx --clip 0 --time 0.5"), pose);
    folder.write("bad.fbx", &FBX[..FBX.len() / 2]);
    assert_mentions(&folder.fail("pose bad.fbx -o a.obj", 1), &["bad.fbx", "truncated"]);
}

#[test]
fn recipes_configs_and_obj_files_read_the_same_however_they_are_saved() {
    let folder = Folder::new();
    let wide = |text: &str| {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>()
    };
    let mesh = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
    folder.write("a.obj", mesh);
    folder.write("a.toml", "[shatter]\nfile = 'a.obj'\npieces = 5\nforce = 1.5\ndirection = [1, 0, -0.5]\n");
    folder.write("Maße 1.OBJ", wide(mesh));
    folder.write(
        "b.TOML",
        wide("[shatter]\nfile = 'Maße 1.OBJ'\npieces = '5'\nforce = \"1.5\"\ndirection = ['1', 0, '-.5',]\n"),
    );
    ["a.toml -o a.vat.glb", "b.TOML -o b.vat.glb"]
        .iter()
        .for_each(|line| _ = folder.run(&format!("bake recipe {line}")));
    assert!(folder.read("a.vat.glb") == folder.read("b.vat.glb"));
    folder.write("city.TOML", wide("[crowd]\npeople = '12'\nseed = '7'\n"));
    folder.stats("--config city.TOML");
    assert_eq!(folder.json("stats.json")["people"], 12);
}
