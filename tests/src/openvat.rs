//! OpenVAT's variants, in files made here from the format's description rather than by our exporter.

use glam::{Vec2, Vec3, Vec4};
use ovation_engine::*;
use ovation_tools::Sketch;
use serde_json::json;

use crate::{
    program::{Folder, assert_mentions},
    samples::white,
};

const FRAMES: usize = 3;
const SIDECAR: &str = r#"{"os-remap": {"Min": [-1, -2, 0], "Max": [1, 2, 4], "Frames": 3}}"#;

/// In Blender's axes.
fn offset(vertex: usize, frame: usize) -> Vec3 {
    Vec3::new(-0.2 * vertex as f32, 0.5 * frame as f32, 1.0 + frame as f32)
}

fn remapped(vertex: usize, frame: usize) -> Vec4 {
    ((offset(vertex, frame) - Vec3::new(-1.0, -2.0, 0.0)) / Vec3::new(2.0, 4.0, 4.0)).extend(1.0)
}

fn normal(_: usize, _: usize) -> Vec4 {
    (Vec3::new(0.0, -0.8, 0.6) / 2.0 + 0.5).extend(1.0)
}

fn square() -> Mesh {
    Sketch::new(vec![white()]).quad(Vec3::ZERO, Vec3::X, Vec3::Y, Vec2::ONE).mesh.clone()
}

/// Blocks of rows, with slots in reverse order, padded to `height`.
fn rows(width: usize, height: usize, value: impl Fn(usize, usize) -> Vec4) -> Vec<Vec<Vec4>> {
    let texel =
        |x, y| 3_usize.checked_sub(y / FRAMES * width + x).map_or(Vec4::ZERO, |vertex| value(vertex, y % FRAMES));
    (0..height).map(|y| (0..width).map(|x| texel(x, y)).collect()).collect()
}

fn export(name: &str, extension: &str, texture: &[Vec<Vec4>]) -> Folder {
    let (folder, size) = (Folder::new(), Vec2::new(texture[0].len() as f32, texture.len() as f32));
    let uvs = (0..4).rev().map(|slot| {
        (Vec2::new((slot % texture[0].len()) as f32, (slot / texture[0].len() * FRAMES) as f32) + 0.5) / size
    });
    folder.write(&format!("in/{name}.glb"), square().to_glb(&[uvs.collect()]).unwrap());
    folder.write_texture(&format!("in/{name}_vat.{extension}"), texture);
    folder.write(&format!("in/{name}-remap_info.json"), SIDECAR);
    folder
}

fn packed() -> Folder {
    export("a", "png", &[rows(4, 3, remapped), rows(4, 3, normal)].concat())
}

#[track_caller]
fn assert_moves(bake: &Bake, expected_normal: Vec3) {
    assert_eq!(bake.frame_count(), FRAMES as u32);
    for frame in 0..FRAMES {
        for (vertex, (posed, rest)) in
            bake.decode(FramePair::on(frame as u32)).into_iter().zip(square().vertices).enumerate()
        {
            let Vec3 { x, y, z } = offset(vertex, frame);
            assert!(posed.position.distance(rest.position + Vec3::new(x, z, -y)) < 2e-4, "{posed:?}");
            assert!(posed.normal.distance(expected_normal) < 0.02, "{posed:?}");
        }
    }
}

const STORED: Vec3 = Vec3::new(0.0, 0.6, 0.8);

#[test]
fn single_and_wrapped_rows_read_with_packed_separate_or_no_normals_and_with_or_without_a_frame_count() {
    for (width, height, extension) in [(4, 3, "png"), (4, 3, "exr"), (2, 8, "png")] {
        for sidecar in [SIDECAR.to_owned(), SIDECAR.replace(r#", "Frames": 3"#, "")] {
            let [bare, separate] = [(); 2].map(|()| export("a", extension, &rows(width, height, remapped)));
            separate.write_texture(&format!("in/a_vnrm.{extension}"), &rows(width, height, normal));
            let packed = export("a", extension, &[rows(width, height, remapped), rows(width, height, normal)].concat());
            for (folder, normal) in [(bare, Vec3::Z), (separate, STORED), (packed, STORED)] {
                folder.write("in/a-remap_info.json", &sidecar);
                assert_moves(&folder.import("in"), normal);
            }
        }
    }
}

#[test]
fn raw_values_are_found_out_and_flags_override_what_is_inferred() {
    let unmapped = |value: fn(usize, usize) -> Vec4| {
        rows(4, 3, move |vertex, frame| {
            value(vertex, frame) * Vec4::new(2.0, 4.0, 4.0, 1.0) - Vec4::new(1.0, 2.0, 0.0, 0.0)
        })
    };
    let folder = export("a", "exr", &[unmapped(remapped), unmapped(normal)].concat());
    assert_moves(&folder.import("in"), STORED);
    assert_mentions(
        &folder.run("import in -o b.vat.glb").out,
        &["--values raw", "--source-normals packed", "--frame-count 3", "--axes right-z-up"],
    );
    assert_moves(&folder.import("in --source-normals none --frame-count 3"), Vec3::Z);
    let flagged = folder.import("in --axes right-y-up --units 2 --positions absolute --frame-count 2 --fps 4");
    assert!(flagged.decode(FramePair::on(1))[2].position.distance(offset(2, 1) / 2.0) < 1e-4);
    assert_eq!((flagged.frame_count(), flagged.clips()[0].time_of(1)), (2, 0.25));
}

#[test]
fn every_variant_of_the_sidecar_gives_the_same_bake() {
    let folder = packed();
    let clean = folder.import("in");
    let wide: Vec<u8> = format!("\u{feff}{SIDECAR}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for sidecar in [
        format!("\u{feff}{}", SIDECAR.replace(", ", ",\r\n")).into_bytes(),
        wide,
        br#"{"os-remap": {"Min": [-1, -2, 0,], "Max": [1, 2, 4], "Frames": 3, "Position": [0, 9, 0]}, "animations": {},}"#.into(),
        br#"{"_origin": {"Min": 1}, "os-remap": {"Min": ["-1.0", "-2", "0"], "Max": ["1", "2", "4.000"], "Frames": "3", "_axes": "x"}}"#.into(),
        br#"{"os-remap": {"Min": [-1, -2, 0], "Max": [1, 2, 4]}, "Frames": 3}"#.into(),
        br#"{"os-remap": {"Min": [-1, -2, 0], "Max": [1, 2, 4], "Frames": 3}, "vertex_count": 4, "texture_width": 4, "texture_height": 6,
             "rows_per_frame": 1, "coordinate_system": "z_up_right_handed", "playback_space": "local", "packed_normals": true}"#.into(),
    ] {
        folder.write("in/a-remap_info.json", &sidecar);
        assert!(folder.import("in") == clean, "{}", String::from_utf8_lossy(&sidecar));
    }
    for (from, to) in
        [("a_vat.png", "Café 1.b_VAT.PNG"), ("a.glb", "renamed.GLB"), ("a-remap_info.json", "Café 1.b-remap_info.JSON")]
    {
        folder.rename(&format!("in/{from}"), &format!("in/{to}"));
    }
    folder.write("in/stale.glb", square().to_glb(&[vec![Vec2::splat(0.3); 4]]).unwrap());
    assert!(folder.import("in") == clean && folder.import("in/renamed.GLB") == clean);
}

#[test]
fn clips_keep_their_order_rate_and_looping_however_they_are_numbered() {
    let folder = packed();
    for (keys, first, warns) in [
        (["startFrame", "endFrame"], 1, false),
        (["startFrame", "endFrame"], 0, false),
        (["startFrame", "endFrame"], 101, true),
        (["start_frame", "end_frame"], 0, false),
    ] {
        let clip = |start: i32, end: i32, rate: f32, looping: bool| json!({ keys[0]: first + start, keys[1]: first + end, "framerate": rate, "looping": looping });
        let animations =
            json!({ "Zed": clip(1, 2, 0.5, false), "All": clip(0, 2, 24.0, true), "Pose": clip(2, 2, 30.0, false) });
        folder.write(
            "in/a-remap_info.json",
            format!("{}, \"animations\": {animations}}}", &SIDECAR[..SIDECAR.len() - 1]),
        );
        let clips = folder
            .import("in")
            .clips()
            .iter()
            .map(|clip| (clip.name.clone(), clip.first_frame, clip.frame_count, clip.duration, clip.repeat))
            .collect::<Vec<_>>();
        assert_eq!(
            clips,
            [
                ("Zed".into(), 1, 2, 2.0, Repeat::Clamp),
                ("All".into(), 0, 3, 0.125, Repeat::Loop),
                ("Pose".into(), 2, 1, 0.0, Repeat::Clamp)
            ]
        );
        assert_eq!(folder.run("import in -o b.vat.glb").errors.contains("scene frame 101"), warns);
    }
}

#[test]
fn a_loop_that_repeats_its_first_frame_does_not_linger_on_it() {
    let folder = export("a", "png", &rows(4, 3, |vertex, frame| remapped(vertex, frame % 2)));
    let bake = folder.import("in --fps 2");
    assert_eq!((bake.clips()[0].wraps, bake.clips()[0].duration), (false, 1.0));
}

#[test]
fn custom_attributes_become_channels() {
    let folder =
        export("a", "png", &rows(4, 3, |vertex, frame| Vec4::new(0.0, 0.0, (vertex + frame) as f32 / 5.0, 1.0)));
    folder.write(
        "in/a-remap_info.json",
        r#"{"None": {"Min": 0, "Max": 0, "Frames": 3}, "wetness": {"Min": 10, "Max": 20, "Frames": 3}}"#,
    );
    let bake = folder.import("in");
    assert_eq!(bake.channels(), ["wetness"]);
    assert!((bake.decode_looks(FramePair::on(2))[1].channels.x - 16.0).abs() < 1e-3);
}

#[test]
fn what_is_missing_wrong_or_ambiguous_is_named_and_the_output_is_left_alone() {
    type Damage = fn(&Folder);
    let cases: [(Damage, &[&str]); 11] = [
        (|folder| folder.remove("in/a_vat.png"), &["a-remap_info.json", "position texture is missing"]),
        (|folder| folder.remove("in/a.glb"), &["a_vat.png", "mesh is missing"]),
        (|folder| folder.remove("in/a-remap_info.json"), &["a_vat.png", "remap_info.json, is missing"]),
        (|folder| folder.write("in/a_vat.png", &folder.read("in/a_vat.png")[..70]), &["a_vat.png", "truncated"]),
        (|folder| folder.write("in/a.glb", &folder.read("in/a.glb")[..300]), &["a.glb", "truncated"]),
        (|folder| folder.write("in/a-remap_info.json", &SIDECAR[..30]), &["a-remap_info.json", "truncated"]),
        (|folder| folder.write_texture("in/a_vat.png", &rows(4, 7, remapped)), &["a_vat.png", "4 x 7", "a.glb"]),
        (|folder| folder.write_texture("in/a_vnrm.png", &rows(4, 3, normal)), &["a_vnrm.png", "size"]),
        (|folder| folder.write("in/a-remap_info.json", SIDECAR.replace(": 3", ": 2")), &["3 frames", "not the 2"]),
        (
            |folder| folder.write("in/a-remap_info.json", r#"{"os-remap": {"Min": [0, 0, 0], "Max": [0, 0, 0]}}"#),
            &["a-remap_info.json", "Min and Max"],
        ),
        (|folder| folder.write("in/b_vat.png", ""), &["several exports", "--texture", "a_vat.png", "b_vat.png"]),
    ];
    for (damage, words) in cases {
        let folder = packed();
        folder.write("out.vat.glb", "earlier");
        damage(&folder);
        assert_mentions(&folder.fail("import in -o out.vat.glb", 1), words);
        assert_eq!(folder.read("out.vat.glb"), b"earlier");
    }
    assert_mentions(&packed().fail("import in -o in/a.glb", 1), &["replace the input"]);
}

#[test]
fn a_folder_opens_in_the_viewer_and_in_the_plaza() {
    let folder = packed();
    assert_mentions(&folder.run("view in --headless --size 64x64 --stats s.json --units 2").out, &["--format openvat"]);
    assert_eq!(folder.json("s.json")["frames"][0]["props"], 1);
    let [own, with_guest] =
        ["", "--load in"].map(|flag| folder.stats(&format!("--crowd 0 {flag}"))[0]["props"].as_u64().unwrap());
    assert_eq!(with_guest, own + 1);
}
