//! What other programs make of our exports: plain glTF and FBX in three.js, and the one primitive that VAT players move.

use std::process::Command;

use glam::{Quat, Vec2, Vec3, Vec4};
use image::Rgba;
use ovation_engine::*;
use ovation_tools::*;
use serde_json::Value;

use crate::{
    program::{Folder, assert_mentions, expect_exit},
    samples::{baked, fluid, person, record, shatter, sprites},
    studio::greatest,
};

fn saved(recording: &Recording) -> (Folder, Bake) {
    let (folder, bake) = (Folder::new(), baked(recording));
    bake.save(&folder.path("a.vat.glb")).unwrap();
    (folder, bake)
}

fn in_three(folder: &Folder, file: &str, moments: &[(usize, f32)]) -> Vec<Vec<Vec3>> {
    let mut node = Command::new("node");
    node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/three-poses.cjs")).arg(folder.path(file));
    node.args(moments.iter().map(|(clip, seconds)| format!("{clip}:{seconds}")));
    serde_json::from_str(&expect_exit(node.env("NODE_PATH", std::env::var_os("OVATION_NODE_MODULES").unwrap()), 0).out)
        .unwrap()
}

fn corners(bake: &Bake, frames: FramePair) -> Vec<Vec3> {
    let posed = bake.decode(frames);
    bake.mesh().triangles.as_flattened().iter().map(|&corner| posed[corner as usize].position).collect()
}

fn document(folder: &Folder, file: &str) -> Value {
    let bytes = folder.read(file);
    serde_json::from_slice(&bytes[20..][..u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize]).unwrap()
}

/// A piece that turns by 250 degrees in each frame, shrinks, and is cut to another place.
fn spinning() -> Recording {
    let mut recording = shatter();
    let (columns, clip) = (recording.columns(), &mut recording.clips[0]);
    (clip.cuts, clip.wraps) = (vec![0, 4], true);
    let Frames::Rigid { poses, .. } = &mut recording.frames else { panic!() };
    for (frame, poses) in poses.chunks_mut(columns).enumerate() {
        let rotation = Quat::from_rotation_y(4.36 * frame as f32);
        poses[0] = PiecePose { offset: Vec3::X * f32::from(frame >= 4), rotation, scale: 1.0 - 0.005 * frame as f32 };
    }
    recording
}

#[test]
#[cfg_attr(not(gltf_validator), ignore = "needs OVATION_NODE_MODULES")]
fn three_js_plays_plain_gltf_as_the_bake_plays() {
    let mut sheared = person(Mode::Bone);
    let Frames::Bone { matrices, .. } = &mut sheared.frames else { panic!() };
    matrices.iter_mut().for_each(|matrix| matrix.matrix3.y_axis += 0.3 * matrix.matrix3.x_axis);
    let flag = record(&Recipe::built_in("flag").unwrap());
    for (recording, is_skinned, metres) in [
        (spinning(), true, 2e-3),
        (person(Mode::Bone), true, 5e-3),
        (person(Mode::Soft), false, 1e-4),
        (flag, false, 1e-4),
        (sheared, false, 1e-4),
    ] {
        let (folder, bake) = saved(&recording);
        folder.run("export a.vat.glb --format gltf -o out");
        assert_eq!(document(&folder, "out/a.glb")["skins"].is_array(), is_skinned);
        let moments = bake.clips().iter().enumerate().flat_map(|(index, clip)| {
            let last = clip.intervals() as f32;
            [0.0, 1.3, 3.5, 4.0, 0.5 * last, last - 0.5]
                .map(|position| (index, clip.duration * (position / last).min(1.0)))
        });
        let moments: Vec<(usize, f32)> = moments.collect();
        for (&(clip, seconds), theirs) in moments.iter().zip(in_three(&folder, "out/a.glb", &moments)) {
            let ours = corners(&bake, bake.clips()[clip].frames_at(seconds / bake.clips()[clip].duration));
            let error = greatest(ours.iter().zip(&theirs).map(|(a, b)| a.distance(*b)));
            assert!(
                ours.len() == theirs.len() && error < metres,
                "{:?}, clip {clip} at {seconds}: {error}",
                recording.mode()
            );
        }
    }
}

#[test]
#[cfg_attr(not(gltf_validator), ignore = "needs OVATION_NODE_MODULES")]
fn three_js_opens_our_fbx_and_its_header_gives_its_true_size() {
    let (folder, bake) = saved(&shatter());
    let Mesh { vertices, triangles, .. } = bake.mesh();
    let rest: Vec<Vec3> = triangles.as_flattened().iter().map(|&corner| vertices[corner as usize].position).collect();
    folder.run("export a.vat.glb --format houdini --axes left-y-up -o unity");
    assert!(
        greatest(rest.iter().zip(&in_three(&folder, "unity/a_mesh.fbx", &[])[0]).map(|(a, b)| a.distance(*b))) < 1e-3
    );
    folder.run("export a.vat.glb --format houdini --axes left-z-up -o unreal");
    for file in ["unity/a_mesh.fbx", "unreal/a_mesh.fbx"] {
        let mesh = Model::load(&folder.path(file)).unwrap().mesh;
        assert!(mesh.vertices[mesh.triangles[0][0] as usize].position.distance(rest[0]) < 1e-3, "{file}");
    }
}

#[test]
fn one_colour_that_is_out_of_range_does_not_cost_an_export_the_others() {
    let mut recording = shatter();
    recording.mesh.vertices.iter_mut().for_each(|vertex| vertex.color = [0.25, 1.000_000_1, 0.0, 1.0]);
    let (folder, _) = saved(&recording);
    folder.run("export a.vat.glb --format gltf -o out");
    let mesh = Model::load(&folder.path("out/a.glb")).unwrap().mesh;
    assert!(mesh.vertices.iter().all(|vertex| vertex.color == [0.25, 1.0, 0.0, 1.0]));
}

#[test]
fn gltf_refuses_what_it_cannot_hold_and_replaces_only_its_own_file() {
    for recording in [fluid(5, 6), sprites(4, 5)] {
        let complaint = saved(&recording).0.fail("export a.vat.glb --format gltf -o out", 1);
        assert_mentions(&complaint, &["a.vat.glb", recording.mode().name(), "--format houdini"]);
    }
    let (folder, _) = saved(&shatter());
    [0, 1].iter().for_each(|_| _ = folder.run("export a.vat.glb --format gltf -o out"));
    folder.write("a.glb", "the model");
    assert_mentions(&folder.fail("export a.vat.glb --format gltf -o .", 1), &["a.glb", "would be replaced"]);
}

#[test]
fn vat_exports_have_one_primitive_with_tangents_that_looks_as_the_materials_did() {
    let stripes =
        image::RgbaImage::from_fn(16, 16, |x, _| Rgba(if x < 8 { [255, 255, 255, 255] } else { [0, 255, 0, 255] }));
    let mut sketch = Sketch::new(vec![
        Material::plain("red", Vec4::new(1.0, 0.0, 0.0, 1.0)),
        Material::plain("tiled", Vec4::ONE).textured(Texture::tiling(stripes)),
    ]);
    let tints = [Vec4::ONE, Vec4::ONE, Vec4::new(0.0, 0.0, 1.0, 1.0)];
    for (nth, (material, tint)) in [0, 1, 1].into_iter().zip(tints).enumerate() {
        sketch.paint(material, tint).quad(Vec3::Y * nth as f32, Vec3::X * 3.0, Vec3::Y, Vec2::ONE);
    }
    sketch.mesh.vertices.iter_mut().for_each(|vertex| vertex.uv = vertex.position.truncate() - 7.0);
    let rest: Vec<PosedVertex> = sketch.mesh.vertices.iter().map(PosedVertex::from).collect();
    let (folder, _) = saved(&Recording::new(sketch.mesh, vec![Clip::new("", 0..2, 1.0)], Frames::Soft(rest.repeat(2))));
    for (format, file) in [("openvat", "a.glb"), ("houdini", "a_mesh.glb")] {
        folder.run(&format!("export a.vat.glb --format {format} -o {format}"));
        let primitives = document(&folder, &format!("{format}/{file}"))["meshes"][0]["primitives"].clone();
        assert!(
            primitives[1].is_null()
                && primitives[0]["attributes"]["COLOR_0"].is_null()
                && primitives[0]["attributes"]["TANGENT"].is_u64()
        );
        let mesh = Model::load(&folder.path(&format!("{format}/{file}"))).unwrap().mesh;
        let atlas = &mesh.materials[mesh.vertices[0].material as usize].texture.as_ref().unwrap().image;
        let color = |quad: usize, x: f32| {
            let uv = mesh.vertices[4 * quad].uv.lerp(mesh.vertices[4 * quad + 2].uv, x / 3.0);
            atlas[((uv.x * atlas.width() as f32) as u32, (uv.y * atlas.height() as f32) as u32)].0
        };
        let found = [color(0, 1.5), color(1, 0.25), color(1, 2.75), color(2, 1.25), color(2, 1.75)]
            .map(|[red, green, blue, _]| [red, green, blue]);
        assert_eq!(found, [[255, 0, 0], [255, 255, 255], [0, 255, 0], [0, 0, 255], [0, 0, 0]], "{format}");
        folder.run(&format!("export a.vat.glb --format {format} --separate-materials -o apart-{format}"));
        assert_eq!(document(&folder, &format!("apart-{format}/{file}"))["materials"][1]["name"], "tiled");
    }
    assert_eq!(folder.json("houdini/a_data.json")[0]["Use Compressed Normals"], 0);

    let settings = String::from_utf8(folder.read("openvat/a.glb.import")).unwrap();
    assert_mentions(&settings, &["meshes/force_disable_compression=true"]);
    folder.write("openvat/a.glb.import", format!("{settings}nodes/root_scale=2.0\n"));
    folder.run("export a.vat.glb --format openvat -o openvat");
    assert!(folder.read("openvat/a.glb.import").ends_with(b"root_scale=2.0\n"));
}
