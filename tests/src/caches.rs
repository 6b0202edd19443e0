//! Simulation caches: Alembic, USD and numbered files.

use std::{fmt::Write, ops::ControlFlow, path::Path};

use glam::{Quat, Vec3, Vec4};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    program::{Folder, assert_mentions},
    studio::greatest,
};

const OURS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/caches");
const TETRAHEDRON: [Vec3; 4] = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];

fn read(path: &Path) -> Take {
    record_cache(path, &CacheOptions::default(), &mut |_| ControlFlow::Continue(())).unwrap()
}

fn stage(header: &str, body: &str) -> Take {
    let folder = Folder::new();
    folder.write("a.usda", format!("#usda 1.0\n(\n{header}\n)\n{body}"));
    read(&folder.path("a.usda"))
}

/// The corners of the triangles that have an area.
fn drawn(recording: &Recording, frame: usize) -> Vec<[PosedVertex; 3]> {
    let posed = recording.frame(frame);
    let triangles = recording.mesh.triangles.iter().map(|triangle| triangle.map(|corner| posed[corner as usize]));
    triangles.filter(|[a, b, c]| (b.position - a.position).cross(c.position - a.position).length() > 1e-7).collect()
}

#[track_caller]
fn assert_draws(recording: &Recording, frame: usize, expected: &[Vec3]) {
    let found: Vec<Vec3> = drawn(recording, frame).into_iter().flatten().map(|vertex| vertex.position).collect();
    let furthest = |from: &[Vec3], to: &[Vec3]| {
        greatest(from.iter().map(|a| to.iter().map(|b| a.distance(*b)).fold(f32::MAX, f32::min)))
    };
    assert!(
        !found.is_empty() && furthest(&found, expected).max(furthest(expected, &found)) < 1e-4,
        "frame {frame}: {found:?}"
    );
}

/// One object, of a tetrahedron for each of `parts`.
fn obj_of(parts: &[[Vec3; 4]]) -> String {
    let mut text = String::new();
    parts.iter().flatten().for_each(|Vec3 { x, y, z }| writeln!(text, "v {x:.6} {y:.6} {z:.6}").unwrap());
    for first in (1..).step_by(4).take(parts.len()) {
        FACES.iter().for_each(|[a, b, c]| writeln!(text, "f {} {} {}", first + a, first + b, first + c).unwrap());
    }
    text
}

fn sequence(frames: usize, parts: impl Fn(f32) -> Vec<[Vec3; 4]>) -> Folder {
    let folder = Folder::new();
    // Not padded, so that 10 comes before 2 by its letters.
    (0..frames).for_each(|frame| folder.write(&format!("in/v2_{frame}.obj"), obj_of(&parts(frame as f32))));
    folder
}

fn tumbling(time: f32) -> Vec<[Vec3; 4]> {
    let turn = Quat::from_rotation_z(0.5 * time);
    vec![
        TETRAHEDRON.map(|point| turn * point + Vec3::Y * time),
        TETRAHEDRON.map(|point| point * Vec3::new(-1.0, 1.0, -1.0)),
    ]
}

#[test]
fn blenders_hierarchy_visibility_face_sets_and_colours_are_read_from_alembic_and_usdz() {
    let expected: Vec<Vec<Vec3>> = serde_json::from_slice(&std::fs::read(format!("{OURS}/arm.json")).unwrap()).unwrap();
    for name in ["arm.abc", "arm.usdz"] {
        let Take { recording, warnings, .. } = read(&Path::new(OURS).join(name));
        let Clip { frame_count, duration, repeat, cuts, .. } = &recording.clips[0];
        // The lamp is hidden from frame 3, which Blender writes to Alembic alone.
        let is_alembic = name.ends_with("abc");
        assert_eq!(
            (recording.mode(), recording.columns(), *frame_count, *repeat, &cuts[..]),
            (Mode::Rigid, 3, 6, Repeat::Clamp, if is_alembic { &[3][..] } else { &[] }),
            "{name}"
        );
        assert!((duration - 0.2).abs() < 1e-5 && warnings.is_empty(), "{name}: {warnings:?}");
        let alike = &expected[..if is_alembic { 6 } else { 3 }];
        alike.iter().enumerate().for_each(|(frame, points)| assert_draws(&recording, frame, points));
        // One of the cubes is mirrored.
        let volume: f32 =
            drawn(&recording, 0).iter().map(|[a, b, c]| a.position.dot(b.position.cross(c.position)) / 6.0).sum();
        assert!((volume - 2.5 * 0.125).abs() < 1e-4, "{name}: {volume}");
        assert!(
            drawn(&recording, 5).iter().all(|[a, b, c]| (b.position - a.position)
                .cross(c.position - a.position)
                .normalize()
                .dot(a.normal)
                > 0.99),
            "{name}"
        );
        let mesh = &recording.mesh;
        let triangles_of = |name: &str| {
            mesh.triangles.iter().filter(|triangle| mesh.materials[mesh.material_of(triangle)].name == name).count()
        };
        assert_eq!(["arm0", "arm1", "hand0"].map(triangles_of), [10, 2, 12], "{name}");
        assert!(mesh.vertices.iter().any(|vertex| vertex.uv.distance([0.375, 0.75].into()) < 1e-5), "{name}");
        assert!(
            !is_alembic || mesh.vertices.iter().filter(|vertex| vertex.color == [1.0, 1.0, 0.0, 1.0]).count() == 24
        );
        assert!(is_alembic || mesh.materials.iter().any(|material| material.color == Vec4::new(0.0, 0.0, 1.0, 1.0)));
    }
}

#[test]
fn a_damaged_cache_is_refused_by_name_and_never_crashes() {
    let (folder, whole) = (Folder::new(), std::fs::read(format!("{OURS}/arm.abc")).unwrap());
    for (name, bytes, cause) in [
        ("cut.abc", &whole[..whole.len() / 2], "truncated"),
        ("old.abc", b"\x89HDF\r\n\x1a\n and so on", "HDF5"),
        ("empty.abc", b"", "not an Alembic file"),
        ("text.usda", b"#usda 1.0\ndef Mesh {", "USD"),
        ("cut.usdc", b"PXR-USDC\0\x08", "USD"),
        ("bare.usda", b"#usda 1.0\n", "no meshes"),
    ] {
        folder.write(name, bytes);
        assert_mentions(&folder.fail(&format!("bake model {name} -o out.vat.glb"), 1), &[name, cause]);
    }
    let outcomes = (0..whole.len()).step_by(7).map(|at| {
        let mut bytes = whole.clone();
        bytes[at] ^= 0x85;
        std::fs::write(folder.path("flipped.abc"), bytes).unwrap();
        record_cache(&folder.path("flipped.abc"), &CacheOptions::default(), &mut |_| ControlFlow::Continue(()))
    });
    assert!(outcomes.filter(Result::is_err).count() > 100);
}

#[test]
fn the_mode_is_chosen_by_what_moves_and_a_flag_overrides_it() {
    let mode_of = |folder: &Folder, flags: &str| {
        folder.run(&format!("bake model in {flags} -o a.vat.glb"));
        let info = folder.info("a.vat.glb");
        (info["mode"].as_str().unwrap().to_owned(), info["frames"].as_u64().unwrap())
    };
    let rigid = sequence(12, tumbling);
    for (flags, mode) in [("", "rigid"), ("--mode soft", "soft"), ("--mode fluid", "fluid")] {
        assert_eq!(mode_of(&rigid, flags), (mode.to_owned(), 12));
        let found = rigid.pose("a.vat.glb --frame 10");
        assert!(
            tumbling(10.0).iter().flatten().all(|point| found.iter().any(|other| other.distance(*point) < 1e-3)),
            "{mode}"
        );
    }
    // Each change comes in a frame that is neither first, last nor in the middle.
    let bent = sequence(12, |time| {
        vec![TETRAHEDRON.map(|point| point * Vec3::new(if time == 2.0 { 1.2 } else { 1.0 }, 1.0, 1.0))]
    });
    assert_eq!(mode_of(&bent, "").0, "soft");
    assert_mentions(&bent.fail("bake model in --mode rigid -o a.vat.glb", 1), &["in:", "bends", "frame 2", "soft"]);
    let growing = sequence(12, |time| tumbling(time)[..1 + usize::from(time == 3.0)].to_vec());
    assert_eq!(mode_of(&growing, "").0, "fluid");
    assert_mentions(&growing.fail("bake model in --mode soft -o a.vat.glb", 1), &["faces change", "fluid"]);
}

#[test]
fn a_cache_holds_unless_it_ends_as_it_starts_and_says_if_nothing_moves() {
    let repeat_of = |folder: Folder| read(&folder.path("in")).recording.clips[0].repeat;
    assert_eq!(repeat_of(sequence(9, tumbling)), Repeat::Clamp);
    assert_eq!(repeat_of(sequence(9, |time| tumbling(4.0 - (time - 4.0).abs()))), Repeat::Loop);
    let jittering = sequence(48, |time| vec![TETRAHEDRON.map(|point| point + 1e-6 * (time % 2.0))]);
    assert_mentions(&jittering.run("bake model in -o a.vat.glb").errors, &["nothing moves"]);
}

#[test]
fn numbered_files_take_their_rate_axes_and_units_from_flags_in_bake_pose_view_and_the_plaza() {
    let folder = sequence(13, tumbling);
    let seconds = |flags: &str| {
        folder.run(&format!("bake model in {flags} -o a.vat.glb"));
        folder.info("a.vat.glb")["clips"][0]["duration"].as_f64().unwrap()
    };
    assert_eq!([seconds(""), seconds("--fps 12")], [0.5, 1.0]);
    let posed = folder.pose("in --axes right-z-up --units 2 --fps 12 --time 0.25");
    assert!(posed.iter().any(|point| point.distance(Vec3::new(0.0, 0.0, -1.5)) < 1e-5), "{posed:?}");
    folder.run("view in --headless --size 64x64 --axes right-z-up --fps 12 --stats view.json");
    assert_eq!(folder.json("view.json")["frames"][0]["props"], 1);
    let props = |flags: &str| folder.stats(&format!("--crowd 0 {flags}"))[0]["props"].as_u64().unwrap();
    assert_eq!(props("--load in"), props("") + 1);

    folder.remove("in/v2_5.obj");
    assert_mentions(&folder.run("bake model in -o a.vat.glb").errors, &["missing", "number 5"]);
    folder.write("in/v2_5.obj", "v 0 0 0\nf 1 2 3");
    assert_mentions(&folder.fail("bake model in -o a.vat.glb", 1), &["v2_5.obj"]);
    [1, 2].iter().for_each(|frame| folder.write(&format!("in/ball{frame}.ply"), ""));
    assert_mentions(&folder.fail("bake model in -o a.vat.glb", 1), &["ball#.ply", "v2_#.obj"]);
}

const TRIANGLE: &str = "int[] faceVertexCounts = [3]\nint[] faceVertexIndices = [0, 1, 2]\npoint3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]";

#[test]
fn a_stage_has_its_own_rate_units_up_axis_and_transform_operations() {
    let header = "metersPerUnit = 0.5\nupAxis = \"Z\"\ntimeCodesPerSecond = 120\nframesPerSecond = 30";
    let body = format!(
        "def Xform \"outer\" {{\ndouble3 xformOp:translate.timeSamples = {{0: (0, 0, 0), 8: (8, 0, 0)}}\n\
         float3 xformOp:translate:pivot = (1, 0, 0)\nfloat3 xformOp:rotateZXY = (90, 0, 90)\n\
         uniform token[] xformOpOrder = [\"xformOp:translate\", \"xformOp:translate:pivot\", \"xformOp:rotateZXY\", \"!invert!xformOp:translate:pivot\"]\n\
         def Mesh \"shown\" {{\n{TRIANGLE}\n}}\ndef Mesh \"guide\" {{\nuniform token purpose = \"guide\"\n{TRIANGLE}\n}}\n\
         def Mesh \"hidden\" {{\ntoken visibility = \"invisible\"\n{TRIANGLE}\n}}\ndef Sphere \"ball\" {{\n}}\n}}"
    );
    let Take { recording, warnings, .. } = stage(header, &body);
    assert_eq!((recording.frame_count(), recording.mesh.triangles.len()), (3, 1));
    assert_draws(&recording, 1, &[Vec3::new(2.5, -0.5, 0.0), Vec3::new(2.5, 0.0, 0.0), Vec3::new(2.0, -0.5, 0.0)]);
    assert_mentions(&warnings.concat(), &["Sphere", "left out"]);
}

#[test]
fn a_part_of_a_stage_is_hidden_with_its_parent_from_that_frame_on() {
    let body = format!(
        "def Mesh \"kept\" {{\n{TRIANGLE}\n}}\ndef Xform \"parent\" {{\n\
         token visibility.timeSamples = {{0: \"inherited\", 3: \"invisible\"}}\ndef Mesh \"child\" {{\n{TRIANGLE}\n}}\n}}"
    );
    let recording = stage("metersPerUnit = 1\nstartTimeCode = 0\nendTimeCode = 4", &body).recording;
    assert_eq!([0, 2, 3].map(|frame| drawn(&recording, frame).len()), [2, 2, 1]);
    assert_eq!(recording.clips[0].cuts, [3]);
}

#[test]
fn instances_move_as_pieces_and_changing_colours_are_kept() {
    let body = format!(
        "def PointInstancer \"many\" {{\nrel prototypes = [</many/one>]\nint[] protoIndices = [0, 0]\n\
         point3f[] positions.timeSamples = {{0: [(0, 0, 0), (5, 0, 0)], 1: [(0, 1, 0), (5, 0, 0)]}}\n\
         quath[] orientations = [(1, 0, 0, 0), (0, 0, 0, 1)]\ndef Mesh \"one\" {{\n{TRIANGLE}\n}}\n}}"
    );
    let expected = [[0, 1], [1, 1], [0, 2], [5, 0], [4, 0], [5, -1]].map(|[x, y]| Vec3::new(x as f32, y as f32, 0.0));
    assert_draws(&stage("metersPerUnit = 1", &body).recording, 1, &expected);
    let body = format!(
        "def Mesh \"a\" {{\n{TRIANGLE}\ncolor3f[] primvars:displayColor.timeSamples = {{0: [(1, 0, 0)], 2: [(0, 0, 1)]}}\n}}"
    );
    let recording = stage("metersPerUnit = 1", &body).recording;
    assert_eq!(
        [0, 3, 6].map(|sample| recording.colors[sample].truncate()),
        [Vec3::X, Vec3::new(0.5, 0.0, 0.5), Vec3::Z]
    );
}

#[test]
fn points_become_sprites_that_keep_their_identities() {
    let body = "def Points \"spray\" {\n\
        int64[] ids.timeSamples = {0: [7, 8], 1: [8], 2: [9, 8, 4]}\nfloat[] widths = [0.25]\n\
        point3f[] points.timeSamples = {0: [(7, 0, 0), (8, 0, 0)], 1: [(8, 1, 0)], 2: [(9, 2, 0), (8, 2, 0), (4, 2, 0)]}\n}";
    let Frames::Sprite { particles: 3, sprites } = stage("metersPerUnit = 1", body).recording.frames else { panic!() };
    let living: Vec<Option<f32>> =
        sprites.iter().map(|sprite| (sprite.size == 0.25).then_some(sprite.center.x)).collect();
    assert_eq!(living, [Some(7.0), Some(8.0), None, None, Some(8.0), None, Some(9.0), Some(8.0), Some(4.0)]);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn real_caches_get_the_smallest_mode_and_models_get_advice() {
    let (folder, data) = (Folder::new(), format!("{}/caches", std::env::var("OVATION_DATA").unwrap()));
    let bake =
        |what: &str| (folder.run(&format!("bake model {data}/{what} -o a.vat.glb")).errors, folder.info("a.vat.glb"));
    for (file, mode) in [
        ("rigid-alembic/rigid.abc", "rigid"),
        ("rigid-usda/rigid.usda", "rigid"),
        ("cloth-usdc/cloth.usdc", "soft"),
        ("blob-usdc/blob.usdc", "fluid"),
    ] {
        let (warnings, info) = bake(file);
        assert_eq!(
            (info["mode"].as_str(), info["frames"].as_u64(), &warnings[..]),
            (Some(mode), Some(48), ""),
            "{file}"
        );
    }
    assert_mentions(&bake("rigid-clip-per-object/rigid_keyed.glb").0, &["--merge-clips", "--mode rigid"]);
    let (_, merged) = bake("rigid-clip-per-object/rigid_keyed.glb --merge-clips");
    assert!(
        merged["clips"].as_array().unwrap().len() == 1
            && merged["clips"][0]["repeat"] == "clamp"
            && merged["mode"] == "soft"
    );
    assert_mentions(&bake("cloth-fbx-shape-keys/cloth_shapekeys.fbx").0, &["--fps 24", "mm"]);
}

#[test]
fn clips_that_move_the_same_part_cannot_be_merged() {
    let slide = |name: &str, node: usize| {
        let curve = Curve::new(vec![0.0, 1.0], vec![Vec3::ZERO, Vec3::X], Interpolation::Linear).unwrap();
        Animation { name: name.to_owned(), duration: 1.0, channels: vec![(node, Channel::Translation(curve))] }
    };
    let mut model = Model::load(concat!(env!("CARGO_MANIFEST_DIR"), "/released/1/bone.gltf").as_ref()).unwrap();
    model.rig.animations = vec![slide("a", 0), slide("b", 1), slide("c", 1)];
    assert!(!model.clips_move_separate_parts());
    assert_mentions(&model.merge_clips(&[]).unwrap_err().to_string(), &["\"b\"", "\"c\"", &model.rig.nodes[1].name]);
    model.rig.animations.pop();
    assert!(model.clips_move_separate_parts());
    model.merge_clips(&[]).unwrap();
    assert!(matches!(&model.rig.animations[..], [only] if only.channels.len() == 2));
}
