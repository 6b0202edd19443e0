//! `ovation export`, and the Khronos validator on every kind of glTF that we write.

use std::process::Command;

use glam::Vec3;
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    program::{Folder, assert_mentions, expect_exit},
    samples::{baked, fluid, painted, person, scramble, shatter, sprites},
};

/// The corners of what is drawn, in an order that an export keeps.
fn drawn(bake: &Bake, frames: FramePair) -> Vec<(PosedVertex, Look)> {
    let all: Vec<_> = bake.decode(frames).into_iter().zip(bake.decode_looks(frames)).collect();
    let triangles = bake.mesh().triangles.iter().map(|triangle| triangle.map(|corner| all[corner as usize]));
    let has_area = |[a, b, c]: &[(PosedVertex, Look); 3]| {
        a.0.position.distance(b.0.position) + a.0.position.distance(c.0.position) > 1e-3
    };
    triangles
        .filter(|triangle| !matches!(bake.binding().mode(), Mode::Fluid | Mode::Sprite) || has_area(triangle))
        .flatten()
        .collect()
}

#[track_caller]
fn assert_alike(original: &Bake, copy: &Bake, metres: f32, what: &str) {
    assert_eq!(original.frame_count(), copy.frame_count(), "{what}");
    let last = original.frame_count() - 1;
    // Between frames only pieces follow the same path in both, since OpenVAT's go straight.
    let between = (copy.binding().mode() == Mode::Rigid).then_some(FramePair { from: 1, to: 2, blend: 0.4 });
    for frames in [0, 1, 2, last / 2, last].map(FramePair::on).into_iter().chain(between) {
        let [original, copy] = [original, copy].map(|bake| drawn(bake, frames));
        assert_eq!(original.len(), copy.len(), "{what}");
        for ((a, own), (b, theirs)) in original.into_iter().zip(copy) {
            assert!(
                a.position.distance(b.position) < metres && a.normal.distance(b.normal) < 0.03,
                "{what} at {frames:?}: {a:?} {b:?}"
            );
            assert!(
                own.color.abs_diff_eq(theirs.color, 1e-3) && own.channels.abs_diff_eq(theirs.channels, 1e-3),
                "{what}"
            );
        }
    }
}

fn saved(recording: &Recording) -> (Folder, Bake) {
    let (folder, bake) = (Folder::new(), baked(recording));
    bake.save(&folder.path("a.vat.glb")).unwrap();
    (folder, bake)
}

#[test]
fn openvat_holds_any_fixed_mesh_with_its_clips_in_each_layout() {
    for recording in [person(Mode::Bone), shatter()] {
        let (folder, bake) = saved(&recording);
        for (nth, (flags, metres)) in [
            ("", 6e-3),
            ("--rows wrapped --image png16", 4e-4),
            ("--normals separate --image exr32 --first-frame 0", 4e-4),
        ]
        .into_iter()
        .enumerate()
        {
            folder.run(&format!("export a.vat.glb --format openvat {flags} -o {nth}"));
            let copy = folder.import(&nth.to_string());
            assert_alike(&bake, &copy, metres, flags);
            for (own, theirs) in bake.clips().iter().zip(copy.clips()) {
                assert_eq!(
                    (&own.name, own.first_frame, own.frame_count, own.repeat),
                    (&theirs.name, theirs.first_frame, theirs.frame_count, theirs.repeat)
                );
                assert!((own.duration - theirs.duration).abs() < 1e-3, "{own:?} {theirs:?}");
            }
        }
    }
    let (folder, _) = saved(&fluid(5, 6));
    assert_mentions(&folder.fail("export a.vat.glb --format openvat -o out", 1), &["a.vat.glb", "fluid", "houdini"]);
    assert!(!folder.path("out").exists());
}

#[test]
fn houdini_holds_all_four_modes_with_colours_and_channels_in_each_targets_axes() {
    let mut soft = scramble(1500, 8);
    soft.mesh.triangles = (0..500).map(|nth| [0, 1, 2].map(|corner| 3 * nth + corner)).collect();
    let mut rigid = shatter();
    let Frames::Rigid { poses, .. } = &mut rigid.frames else { panic!() };
    poses.last_mut().unwrap().scale = 2.5;
    for recording in [soft, rigid, fluid(800, 6), sprites(30, 9)] {
        let (folder, bake) = saved(&painted(recording));
        for (axes, _) in Axes::ALL {
            folder.run(&format!("export a.vat.glb --format houdini --axes {axes} -o {axes}"));
            let flags = if *axes == Axes::RightZUpExact {
                "--axes right-z-up-exact"
            } else if *axes == Axes::RightZUp {
                "--axes right-z-up"
            } else {
                ""
            };
            let copy = folder.import(&format!("{axes} {flags} --card 1x0.5"));
            assert_eq!(copy.binding().mode(), bake.binding().mode());
            assert_alike(&bake, &copy, 1e-3, &format!("{:?} {axes}", bake.binding().mode()));
        }
        assert!(folder.path("left-y-up/a_mesh.fbx").exists());
        let bound = |axes, key| folder.json(&format!("{axes}/a_data.json"))[0][key].as_f64().unwrap();
        assert!((bound("left-z-up", "Bound Max Y") - 100.0 * bound("right-y-up", "Bound Max Z")).abs() < 0.01);
    }
}

#[test]
fn names_from_a_file_steer_no_path_and_break_no_line() {
    let nasty = "../../x\"\n}, \"evil\": {\nv 9 9 9\u{1b}";
    let mut recording = scramble(3, 4);
    recording.clips.iter_mut().for_each(|clip| clip.name = nasty.to_owned());
    recording.mesh.materials[0].name = nasty.to_owned();
    let (folder, _) = saved(&recording);
    let files = ["openvat", "houdini --mesh-format fbx"].iter().enumerate().flat_map(|(nth, format)| {
        folder
            .run(&format!("export a.vat.glb --format {format} -o out/{nth}"))
            .out
            .lines()
            .map(str::to_owned)
            .collect::<Vec<_>>()
    });
    assert!(
        files
            .into_iter()
            .all(|file| file.starts_with("out/") && file[5..].starts_with("/a") && folder.path(&file).is_file())
    );
    assert_eq!(
        folder.import("out/0").clips().iter().map(|clip| &clip.name[..]).collect::<Vec<_>>(),
        [nasty, &format!("{nasty} 1")]
    );
    assert_eq!(folder.import("out/1").frame_count(), 4);
    assert!(
        !folder.pose("a.vat.glb").contains(&Vec3::splat(9.0)) && folder.info("a.vat.glb")["clips"][0]["name"] == nasty
    );
    assert!(!folder.run("info a.vat.glb").out.contains('\u{1b}'));
}

#[test]
fn an_export_does_not_mix_with_what_an_earlier_one_left() {
    let (folder, _) = saved(&scramble(3, 4));
    [0, 1].iter().for_each(|_| _ = folder.run("export a.vat.glb --format openvat --normals separate -o out"));
    assert_mentions(&folder.fail("export a.vat.glb --format openvat -o out", 1), &["a_vnrm.exr", "another export"]);
    assert_mentions(
        &folder.fail("export a.vat.glb --format openvat --axes left-y-up -o other", 1),
        &["--axes", "houdini"],
    );
}

#[test]
fn an_export_does_not_replace_the_model_that_its_bake_is_named_after() {
    let (folder, _) = saved(&scramble(3, 4));
    folder.write("a.glb", "the rigged model");
    assert_mentions(&folder.fail("export a.vat.glb --format openvat -o .", 1), &["a.glb", "would be replaced"]);
    assert!(folder.read("a.glb") == b"the rigged model" && !folder.path("a_vat.exr").exists());
}

#[test]
#[cfg_attr(not(gltf_validator), ignore = "needs OVATION_NODE_MODULES")]
fn every_bake_and_exported_mesh_passes_the_khronos_validator() {
    let (folder, mut files) = (Folder::new(), Vec::new());
    let mut mapped = person(Mode::Soft);
    mapped.mesh.materials[0].normal_map =
        Some(NormalMap { texture: Texture::tiling(image::RgbaImage::new(2, 2)), strength: 0.5 });
    mapped.mesh.materials[0].alpha_cutoff = Some(0.4);
    let recipes =
        ["wall", "ember", "flag", "confetti"].map(|name| crate::samples::record(&Recipe::built_in(name).unwrap()));
    for (nth, recording) in [mapped, person(Mode::Bone), painted(fluid(40, 5))].iter().chain(&recipes).enumerate() {
        baked(recording).save(&folder.path(&format!("{nth}.vat.glb"))).unwrap();
        files.push(format!("{nth}.vat.glb"));
        let is_fixed = !matches!(recording.mode(), Mode::Fluid | Mode::Sprite);
        for format in ["houdini", "openvat", "gltf"].into_iter().take(if is_fixed { 3 } else { 1 }) {
            let printed = folder.run(&format!("export {nth}.vat.glb --format {format} -o {format}")).out;
            files.extend(printed.lines().filter(|file| file.ends_with(".glb")).map(str::to_owned));
        }
    }
    folder.run("bake character person1 --mode bone -o person.vat.glb");
    files.push("person.vat.glb".to_owned());
    let validate = |files: &[String], code| {
        let mut node = Command::new("node");
        node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/validate-gltf.cjs"))
            .args(files)
            .current_dir(folder.path(""));
        expect_exit(node.env("NODE_PATH", std::env::var_os("OVATION_NODE_MODULES").unwrap()), code).out
    };
    assert_eq!(validate(&files, 0).matches(": 0 errors").count(), 25);
    folder.write("cut.glb", &folder.read(&files[0])[..5000]);
    validate(&["cut.glb".to_owned()], 1);
}
