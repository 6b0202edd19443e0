//! Houdini's variants, in files made here from the format's description rather than by our exporter.

use glam::{Quat, Vec2, Vec3, Vec4};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    program::{Folder, assert_mentions},
    samples::white,
};

type Swizzle = fn(Vec3) -> Vec3;
const UNREAL: Swizzle = |v| Vec3::new(v.x, v.z, v.y);
const UNITY: Swizzle = |v| Vec3::new(-v.x, v.y, v.z);

fn boxes() -> Mesh {
    let mut sketch = Sketch::new(vec![white()]);
    sketch
        .cuboid(Vec3::new(0.1, 0.2, 0.7), Vec3::new(0.3, 0.5, 0.8))
        .cuboid(Vec3::new(-0.9, 0.9, -0.2), Vec3::new(-0.5, 1.0, 0.1));
    sketch.mesh
}

fn turn(frame: usize) -> Quat {
    Quat::from_scaled_axis(Vec3::new(0.2, 0.5, 0.1) * frame as f32)
}

fn uv(element: usize, width: usize, height: usize) -> Vec2 {
    (Vec2::new((element % width) as f32, (element / width) as f32) + 0.5) / Vec2::new(width as f32, height as f32)
}

/// Three frames, each of whole rows.
fn texture(elements: usize, width: usize, value: impl Fn(usize, usize) -> Vec4) -> Vec<Vec<Vec4>> {
    let rows = elements.div_ceil(width);
    (0..3 * rows)
        .map(|y| (0..width).map(|x| value((y % rows * width + x).min(elements - 1), y / rows)).collect())
        .collect()
}

#[track_caller]
fn assert_frames(bake: &Bake, mode: Mode, place: impl Fn(usize, usize) -> PosedVertex) {
    assert_eq!((bake.binding().mode(), bake.frame_count()), (mode, 3));
    for frame in 0..3 {
        for (vertex, found) in bake.decode(FramePair::on(frame as u32)).into_iter().enumerate() {
            let expected = place(vertex, frame);
            assert!(
                found.position.distance(expected.position) < 1e-3 && found.normal.distance(expected.normal) < 0.02,
                "{found:?} {expected:?}"
            );
        }
    }
}

fn turned(vertex: &Vertex, frame: usize) -> PosedVertex {
    PosedVertex { position: turn(frame) * vertex.position, normal: turn(frame) * vertex.normal }
}

/// Each shape of 2.x sidecar for a range of 2 m either way, with its name, axes and units.
fn old_sidecars() -> [(&'static str, &'static str, Swizzle); 3] {
    [
        (
            "materials/a_data.json",
            r#"[{"Name": "Soft", "numOfFrames": 3, "speed": 8, "posMin": -200, "posMax": 200, "pivMin": -200, "pivMax": 200, "normData": 1, "padPowTwo": 0, "textureSizeX": 0, "paddedSizeX": 0}]"#,
            UNREAL,
        ),
        (
            "materials/a_data.json",
            r#"{"a": [{"_numOfFrames": "3", "_speed": "8", "_posMin": "-2", "_posMax": "2.", "_pivMin": "-2", "_pivMax": "2", "_paddedX": "1", "_paddedY": "1"}]}"#,
            UNITY,
        ),
        (
            "Any.mat",
            "Material:\n    m_Floats:\n    - _BoundMax: 2\n    - _BoundMin: -2\n    - _PivotMax: 2\n    - _PivotMin: -2\n    - _TotalFrame: 3\n",
            UNITY,
        ),
    ]
}

fn scalar(vector: Vec3) -> Vec4 {
    (vector / 4.0 + 0.5).extend(1.0)
}

#[test]
fn version_2_soft_and_fluid_read_from_each_shape_of_sidecar() {
    let mesh = boxes();
    let corners: Vec<Vertex> =
        mesh.triangles.as_flattened().iter().map(|&corner| mesh.vertices[corner as usize]).collect();
    for (name, sidecar, swizzle) in old_sidecars() {
        let folder = Folder::new();
        folder.write(&format!("in/{name}"), sidecar);
        let normals = |vertices: &[Vertex], width| {
            texture(vertices.len(), width, |at, frame| scalar(2.0 * swizzle(turned(&vertices[at], frame).normal)))
        };
        folder.write("in/meshes/a_mesh.glb", mesh.to_glb(&[(0..48).map(|at| uv(at, 20, 9)).collect()]).unwrap());
        let offset =
            |at: usize, frame| scalar(swizzle(turned(&mesh.vertices[at], frame).position - mesh.vertices[at].position));
        folder.write_texture("in/textures/a_pos.exr", &texture(48, 20, offset));
        folder.write_texture("in/textures/a_norm.exr", &normals(&mesh.vertices, 20));
        let bake = folder.import("in");
        assert_frames(&bake, Mode::Soft, |vertex, frame| turned(&mesh.vertices[vertex], frame));
        assert!((bake.clips()[0].time_of(1).recip() - if name == "Any.mat" { 30.0 } else { 24.0 }).abs() < 1e-3);

        let vertices = corners.iter().enumerate().map(|(at, corner)| Vertex { uv: uv(at, 30, 9), ..*corner }).collect();
        let loose = Mesh {
            vertices,
            triangles: (0..24).map(|nth| [0, 1, 2].map(|corner| 3 * nth + corner)).collect(),
            ..mesh.clone()
        };
        folder.write("in/meshes/a_mesh.glb", loose.to_glb(&[]).unwrap());
        folder.write_texture(
            "in/textures/a_pos.exr",
            &texture(72, 30, |at, frame| scalar(swizzle(turned(&corners[at], frame).position))),
        );
        folder.write_texture("in/textures/a_norm.exr", &normals(&corners, 30));
        // A fluid has no rest mesh to tell two left-handed targets apart by.
        let flag = if name == "Any.mat" { "--axes left-y-up" } else { "" };
        if !flag.is_empty() {
            assert_mentions(&folder.fail("import in -o a.vat.glb", 1), &["--axes", "left-y-up", "left-z-up"]);
        }
        assert_frames(&folder.import(&format!("in {flag}")), Mode::Fluid, |corner, frame| {
            turned(&corners[corner], frame)
        });
    }
}

#[test]
fn version_2_rigid_reads_in_both_of_its_conventions() {
    let pivots = [Vec3::new(0.2, 0.35, 0.75), Vec3::new(-0.7, 0.95, -0.05)];
    let travel = |frame: usize| Vec3::new(0.1, -0.2, 0.3) * frame as f32;
    for ((name, sidecar, swizzle), is_absolute) in
        old_sidecars().into_iter().flat_map(|shape| [(shape, false), (shape, true)])
    {
        let (folder, mut mesh) = (Folder::new(), boxes());
        folder.write(&format!("in/{name}"), sidecar);
        mesh.vertices
            .iter_mut()
            .enumerate()
            .for_each(|(at, vertex)| vertex.color = scalar(swizzle(pivots[at / 24])).into());
        folder.write("in/a_mesh.glb", mesh.to_glb(&[(0..48).map(|at| uv(at / 24, 2, 3)).collect()]).unwrap());
        folder.write_texture(
            "in/a_pos.exr",
            &texture(2, 2, |piece, frame| scalar(swizzle(travel(frame) + pivots[piece] * f32::from(is_absolute)))),
        );
        folder.write_texture(
            "in/a_rot.exr",
            &texture(2, 2, |_, frame| (-swizzle(turn(frame).xyz())).extend(turn(frame).w) / 2.0 + 0.5),
        );
        assert_frames(&folder.import("in"), Mode::Rigid, |at, frame| {
            let about_pivot =
                turned(&Vertex { position: mesh.vertices[at].position - pivots[at / 24], ..mesh.vertices[at] }, frame);
            PosedVertex { position: about_pivot.position + pivots[at / 24] + travel(frame), ..about_pivot }
        });
    }
}

#[test]
fn version_2_sprites_read_and_ask_for_their_axes_if_only_a_material_is_there() {
    let center = |particle: usize, frame: usize| Vec3::new(0.3, 1.0, -0.6) * particle as f32 / 2.0 + 0.1 * frame as f32;
    for (name, sidecar, swizzle) in old_sidecars() {
        let folder = Folder::new();
        folder.write(&format!("in/{name}"), sidecar);
        let cards = Recording::of_sprites(3, Vec::new(), Vec2::ONE, white(), Vec::new()).mesh;
        folder.write("in/a_mesh.glb", cards.to_glb(&[(0..12).map(|at| uv(at / 4, 3, 3)).collect()]).unwrap());
        folder
            .write_texture("in/a_pos.exr", &texture(3, 3, |particle, frame| scalar(swizzle(center(particle, frame)))));
        if name == "Any.mat" {
            assert_mentions(&folder.fail("import in -o a.vat.glb", 1), &["--axes", "left-y-up", "left-z-up"]);
        }
        let bake = folder.import(if name == "Any.mat" { "in --axes left-y-up" } else { "in" });
        assert!(bake.sprites(FramePair::on(2))[1].center.distance(center(1, 2)) < 1e-3);
    }
}

/// A 3.0 soft export of `boxes` turning, in `units` to the metre. `codes` push its least and greatest corners out.
fn marked(codes: [Vec3; 2], units: f32, active: [usize; 2]) -> (Folder, Bounds) {
    let (folder, mut mesh) = (Folder::new(), boxes());
    let bounds =
        Bounds { min: Vec3::new(-1.6, -1.3, -1.5) - codes[0] / 10.0, max: Vec3::new(1.4, 1.7, 1.8) + codes[1] / 10.0 };
    for (corner, leg) in [(bounds.min, 0.01), (bounds.max, -0.01)] {
        mesh.triangles.push([0, 1, 2].map(|nth| mesh.vertices.len() as u32 + nth));
        mesh.vertices.extend([Vec3::ZERO, Vec3::X, Vec3::Z].map(|way| Vertex::new(corner + way * leg, Vec3::Y, 0)));
    }
    mesh.vertices.iter_mut().for_each(|vertex| vertex.position *= units);
    let uvs = (0..54).map(|at| if at < 48 { uv(at, active[0], active[1]) } else { Vec2::Y }).collect();
    folder.write("in/geo/a_mesh_3F_24FPS.glb", mesh.to_glb(&[uvs]).unwrap());
    (folder, bounds)
}

fn offset(at: usize, frame: usize) -> Vec3 {
    turned(&boxes().vertices[at], frame).position - boxes().vertices[at].position
}

fn assert_turns(folder: &Folder) {
    assert_frames(&folder.import("in"), Mode::Soft, |vertex, frame| turned(&boxes().vertices[vertex], frame));
}

#[test]
fn version_3_finds_each_targets_axes_and_units_with_no_sidecar() {
    let targets: [(Swizzle, f32); 4] =
        [(|v| v, 1.0), (UNITY, 1.0), (UNREAL, 100.0), (|v| Vec3::new(v.x, -v.z, v.y), 1.0)];
    for (swizzle, units) in targets {
        let (folder, _) = marked([Vec3::Y * 0.01, Vec3::Z * 0.5], units, [48, 3]);
        folder.write_texture(
            "in/tex/a_pos.exr",
            &texture(48, 48, |at, frame| (swizzle(offset(at, frame)) * units).extend(1.0)),
        );
        assert_turns(&folder);
    }
}

#[test]
fn version_3_reads_padding_two_position_textures_and_either_direction_of_a_negated_range() {
    let (folder, bounds) = marked([Vec3::new(0.25, 0.02, 0.25), Vec3::Z * 0.4], 1.0, [24, 6]);
    folder.write(
        "in/unity/a_mat.mat",
        ["Min", "Max"].map(|end| ["X", "Y", "Z"].map(|axis| format!("    - _bound{end}{axis}: 1\n")).concat()).concat(),
    );
    for is_along_houdinis_axis in [false, true] {
        let stored = |at: usize, frame: usize| {
            let share = (offset(at, frame) - bounds.min) / bounds.size();
            share.with_x(if is_along_houdinis_axis { share.x } else { 1.0 - share.x })
        };
        type Part = fn(Vec3) -> Vec3;
        let parts: [(&str, Part); 2] =
            [("pos", |share| (share * 100.0).floor() / 100.0), ("pos2", |share| (share * 100.0).fract())];
        for (name, part) in parts {
            let mut rows = texture(48, 24, |at, frame| part(stored(at, frame)).extend(1.0));
            rows.resize(8, Vec::new());
            rows.iter_mut().for_each(|row| row.resize(32, Vec4::ZERO));
            folder.write_texture(&format!("in/tex/a_{name}.png"), &rows);
        }
        assert_turns(&folder);
    }
    folder.remove("in/tex/a_pos2.png");
    assert_mentions(&folder.fail("import in -o a.vat.glb", 1), &["a_pos2", "missing"]);
}

#[test]
fn version_3_tells_normals_in_alpha_from_a_custom_value() {
    let (folder, _) = marked([Vec3::Y * 0.01, Vec3::Z * 0.5], 1.0, [48, 3]);
    let packed = |at: usize, frame: usize| {
        let normal = turned(&boxes().vertices[at], frame).normal;
        let flat = Vec2::new(normal.x, normal.z) / (8.0 * normal.y + 8.0).max(1e-6).sqrt() + 0.5;
        (32.0 * (31.0 * flat.x).floor() + 31.0 * flat.y) / 1023.0
    };
    folder.write_texture("in/tex/a_pos.exr", &texture(48, 48, |at, frame| offset(at, frame).extend(packed(at, frame))));
    assert_mentions(&folder.run("import in -o a.vat.glb").out, &["--source-normals packed"]);
    assert!(folder.import("in").decode(FramePair::on(2))[0].normal.angle_between(turn(2) * Vec3::Z) < 0.3);
    folder
        .write_texture("in/tex/a_pos.exr", &texture(48, 48, |at, frame| offset(at, frame).extend(0.1 * frame as f32)));
    assert_turns(&folder);
    assert_eq!(folder.import("in").channels(), ["alpha"]);
}

#[test]
fn a_sidecar_that_contradicts_the_texture_or_the_mesh_is_an_error_that_names_the_mismatch() {
    let folder = Folder::new();
    folder.run("bake shatter box --pieces 4 --fps 2 -o a.vat.glb");
    folder.run("export a.vat.glb --format houdini -o in");
    let whole = folder.json("in/a_data.json");
    for (key, words) in
        [("Frame Count", ["a_data.json", "says 99 frames"]), ("Bound Max Y", ["a_data.json", "different exports"])]
    {
        let mut sidecar = whole.clone();
        sidecar[0][key] = 99.into();
        folder.write("in/a_data.json", sidecar.to_string());
        assert_mentions(&folder.fail("import in -o b.vat.glb", 1), &words);
    }
    folder.write("in/a_data.json", whole.to_string());
    folder.write("in/a_col.exr", &folder.read("in/a_col.exr")[..400]);
    assert_mentions(&folder.fail("import in -o b.vat.glb", 1), &["a_col.exr", "truncated"]);
    folder.remove("in/a_rot.exr");
    assert_mentions(&folder.fail("import in -o b.vat.glb", 1), &["a_rot", "missing"]);
}
