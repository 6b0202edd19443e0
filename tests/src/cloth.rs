//! Cloth from meshes, its pins and collisions, and tearing.

use std::{collections::HashSet, fmt::Write, ops::ControlFlow};

use glam::{Vec2, Vec3};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    layering::in_repository,
    program::{Folder, assert_mentions},
    samples::record,
    studio::{Studio, differing_pixels, furthest_apart},
};

/// A metre square, upright, with its top at 3 m.
const QUAD: &str = "v 0 2 0\nv 1 2 0\nv 1 3 0\nv 0 3 0\nf 1 2 3 4\n";
const BANNER: &str = "[cloth]\nheight = 4\nresolution = 10\ncolors = ['#ff0000', '#00ff00']\n";
const SHOT: &str = "[[cloth.shots]]\ntime = 0.3\nimpact = [0, 2.8, 0]\n";

/// Records `[cloth]` with `keys`, beside `files`.
fn take(files: &[(&str, &str)], keys: &str) -> Result<Take> {
    let folder = Folder::new();
    files.iter().for_each(|(name, text)| folder.write(&format!("things/{name}"), text));
    folder.write("things/cloth.toml", format!("[cloth]\n{keys}"));
    Recipe::load(&folder.path("things/cloth.toml"))?.record(&mut |_| ControlFlow::Continue(()))
}

fn take_of(obj: &str, keys: &str) -> Take {
    take(&[("a.obj", obj)], &format!("file = 'a.obj'\n{keys}")).unwrap()
}

fn recording_of(text: &str) -> Recording {
    record(&Recipe::parse(text).unwrap())
}

fn recipe_of(cloth: &Cloth) -> Recipe {
    Recipe::new(Simulation::Cloth(cloth.clone()))
}

fn cloth_of(recipe: Recipe) -> Cloth {
    let Simulation::Cloth(cloth) = recipe.simulation else { panic!() };
    cloth
}

/// A surface of `squares` by `squares`, where `place` maps the unit square.
fn surface(squares: u32, place: impl Fn(f32, f32) -> Vec3) -> String {
    let (mut obj, side) = (String::new(), squares + 1);
    for index in 0..side * side {
        let Vec3 { x, y, z } = place((index % side) as f32 / squares as f32, (index / side) as f32 / squares as f32);
        writeln!(obj, "v {x} {y} {z}").unwrap();
    }
    for first in (0..squares * squares).map(|square| square / squares * side + square % squares + 1) {
        writeln!(obj, "f {first} {} {} {}", first + 1, first + side + 1, first + side).unwrap();
    }
    obj
}

fn last_frame(recording: &Recording) -> Vec<PosedVertex> {
    recording.frame(recording.frame_count() - 1)
}

fn end_bounds(recording: &Recording) -> Bounds {
    Bounds::around(last_frame(recording).iter().map(|vertex| vertex.position))
}

/// Where the vertices that never move are.
fn pins_of(recording: &Recording) -> Vec<Vec3> {
    let pairs = recording.mesh.vertices.iter().zip(last_frame(recording));
    pairs.filter(|(rest, end)| rest.position.distance(end.position) < 1e-5).map(|(rest, _)| rest.position).collect()
}

fn triangles_in(recording: &Recording, frame: usize) -> Vec<[Vec3; 3]> {
    let posed = recording.frame(frame);
    recording.mesh.triangles.iter().map(|triangle| triangle.map(|corner| posed[corner as usize].position)).collect()
}

fn pierces([from, to]: [Vec3; 2], [a, b, c]: [Vec3; 3]) -> bool {
    let side = |p: Vec3, q: Vec3, r: Vec3, s: Vec3| (q - p).cross(r - p).dot(s - p);
    let around = [[a, b], [b, c], [c, a]].map(|[p, q]| side(from, to, p, q));
    side(a, b, c, from) * side(a, b, c, to) < 0.0
        && (around.iter().all(|&side| side >= 0.0) || around.iter().all(|&side| side <= 0.0))
}

/// How many of a hundred lines along Z, within 0.1 m of `point`, pass the cloth.
fn gaps_at(recording: &Recording, frame: usize, point: Vec3) -> usize {
    let triangles = triangles_in(recording, frame);
    let starts = (0..100).map(|nth| point + Vec3::new((nth % 10) as f32 - 4.5, (nth / 10) as f32 - 4.5, 0.0) * 0.021);
    let lines = starts.map(|start| [start + Vec3::Z * 9.0, start - Vec3::Z * 9.0]);
    lines.filter(|&line| !triangles.iter().any(|&triangle| pierces(line, triangle))).count()
}

/// The triangles that hang from the highest vertex, by way of shared positions.
fn hanging(triangles: &[[Vec3; 3]]) -> Vec<bool> {
    let key = |point: &Vec3| point.to_array().map(f32::to_bits);
    let top = triangles.as_flattened().iter().max_by(|a, b| a.y.total_cmp(&b.y)).unwrap();
    let (mut reached, mut hangs) = (HashSet::from([key(top)]), vec![false; triangles.len()]);
    loop {
        let before = reached.len();
        for (triangle, hangs) in triangles.iter().zip(&mut hangs) {
            *hangs = triangle.iter().any(|point| reached.contains(&key(point)));
            reached.extend(triangle.iter().filter(|_| *hangs).map(key));
        }
        if reached.len() == before {
            return hangs;
        }
    }
}

#[test]
fn a_mesh_keeps_its_look_and_is_one_smooth_cloth_across_its_seams() {
    // Two materials, whose vertices along the fold between them differ in normal and in texture coordinates.
    let obj = "mtllib a.mtl\nv 0 2 0\nv 1 2 0.3\nv 1 3 0.3\nv 0 3 0\nv 1 2 0.3\nv 2 2 0\nv 2 3 0\nv 1 3 0.300001\n\
               vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nusemtl red\nf 1/1 2/2 3/3 4/4\nusemtl blue\nf 5/1 6/2 7/3 8/4\n";
    let mtl = "newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1\nmap_Kd absent.png\n";
    let keys = "file = 'a.obj'\nwind = [0, 0, 3]\nseconds = 1\nresolution = 8";
    let Take { recording, warnings, .. } = take(&[("a.obj", obj), ("a.mtl", mtl)], keys).unwrap();
    assert_mentions(&warnings.concat(), &["absent.png"]);
    let mesh = &recording.mesh;
    assert!(mesh.triangles.len() > 50 && mesh.materials.iter().all(|material| material.double_sided));
    for vertex in &mesh.vertices {
        let is_blue = mesh.materials[vertex.material as usize].name == "blue";
        let uv = Vec2::new(vertex.position.x - f32::from(is_blue), 3.0 - vertex.position.y);
        assert!(vertex.uv.distance(uv) < 1e-4, "{vertex:?}");
    }
    let (end, mut twins) = (last_frame(&recording), 0);
    for (a, b) in (0..end.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if mesh.vertices[a].position.distance(mesh.vertices[b].position) < 1e-4 {
            assert_eq!(end[a], end[b]);
            twins += 1;
        }
    }
    assert!(twins >= 3 && end_bounds(&recording).max.z > 0.5, "{twins} {:?}", end_bounds(&recording));
    assert!(pins_of(&recording).iter().all(|pin| pin.y == 3.0) && pins_of(&recording).len() > 4);
}

#[test]
fn boxes_pin_what_is_inside_them_and_nothing_else() {
    let boxes = "seconds = 0.5\nresolution = 6\nwind = [0, 0, 3]\n\
                 pin_boxes = [{ center = [0, 3, 0], size = [0.1, 0.1, 0.1] }, { center = [1, 2, 0], size = [0.1, 0.1, 0.1] }]";
    assert_eq!(pins_of(&take_of(QUAD, boxes).recording), [Vec3::new(1.0, 2.0, 0.0), Vec3::new(0.0, 3.0, 0.0)]);
    let corner = "seconds = 0.5\nwind = [0, 0, 3]\npin_boxes = [{ center = [0.6, 6, 0], size = [0.1, 0.1, 0.1] }]";
    assert_eq!(pins_of(&take(&[], corner).unwrap().recording), [Vec3::new(0.6, 6.0, 0.0)]);
}

#[test]
fn a_colour_pins_the_vertices_that_have_it() {
    let ply = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
               property uchar red\nproperty uchar green\nproperty uchar blue\nelement face 1\n\
               property list uchar int vertex_indices\nend_header\n\
               0 2 0 255 255 255\n1 2 0 250 8 4\n1 3 0 255 0 0\n0 3 0 255 0 255\n4 0 1 2 3\n";
    let pinned =
        |keys: &str| take(&[("a.ply", ply)], &format!("file = 'a.ply'\nseconds = 0.5\nwind = [0, 0, 3]\n{keys}"));
    let [kept, dropped] = ["", "drop_vertex_colors = true"]
        .map(|more| pinned(&format!("pin_color = '#ff0000'\n{more}")).unwrap().recording);
    assert!(pins_of(&kept).len() > 4 && pins_of(&kept).iter().all(|pin| pin.x == 1.0));
    assert_eq!(pins_of(&kept), pins_of(&dropped));
    let has_red = |recording: &Recording| recording.mesh.vertices.iter().any(|vertex| vertex.color == [1., 0., 0., 1.]);
    assert!(has_red(&kept) && !has_red(&dropped));
    assert_mentions(&pinned("pin_color = '#00ff00'").unwrap_err().to_string(), &["a.ply", "pins nothing"]);
}

#[test]
fn faulty_meshes_are_mended_and_loose_shells_fall() {
    // A triangle the wrong way round, its twin, two with no area, a fin on the diagonal, and a shell of its own.
    let obj = "v 0 2 0\nv 1 2 0\nv 1 3 0\nv 0 3 0\nv 0.5 2 0\nv 0.5 2.5 0.3\nv 2 1 0\nv 3 1 0\nv 2 1 1\n\
               f 1 2 3\nf 1 4 3\nf 3 2 1\nf 1 1 2\nf 1 5 2\nf 1 3 6\nf 7 8 9\n";
    let Take { recording, warnings, .. } = take_of(obj, "seconds = 1.5\nresolution = 8");
    assert_mentions(&warnings.concat(), &["lie on others", "no pin holds"]);
    for (rest, end) in recording.mesh.vertices.iter().zip(last_frame(&recording)) {
        assert!(if rest.position.x > 1.5 { (0.0..0.1).contains(&end.position.y) } else { end.position.y > 1.9 });
    }
    encode(&recording, &EncodeOptions::default()).unwrap();

    let folded = take_of("v 0 2 0\nv 1 2 0\nv 1 3 0\nv 0 3 0\nf 1 2 3\nf 1 4 3\n", "seconds = 0.1").recording;
    assert!(folded.frame(0).iter().all(|vertex| vertex.normal.z > 0.99), "its windings should be made to agree");
}

#[test]
fn a_closed_mesh_slumps_like_an_empty_bag() {
    let ball = surface(14, |u, v| {
        let (around, down) = (u * std::f32::consts::TAU, v * std::f32::consts::PI);
        Vec3::new(around.cos() * down.sin(), 1.5 + down.cos(), around.sin() * down.sin())
    });
    let end = end_bounds(&take_of(&ball, "pins = 'none'\nseconds = 3\nresolution = 8").recording);
    assert!(end.min.y > -0.01 && end.max.y < 1.2, "{end:?}");
}

#[test]
fn other_units_are_scaled_and_placed() {
    let millimetres = "v 0 0 0\nv 1000 0 0\nv 1000 -1000 0\nv 0 -1000 0\nf 1 2 3 4\n";
    let bounds = take_of(millimetres, "scale = 0.001\noffset = [0, 3, 0]\nseconds = 0.1").recording.mesh.bounds();
    assert!(bounds.min.distance(Vec3::Y * 2.0) < 1e-5 && bounds.max.distance(Vec3::new(1.0, 3.0, 0.0)) < 1e-5);
}

#[test]
fn bad_input_is_refused_with_its_file_and_cause() {
    let dense = surface(150, |u, v| Vec3::new(u, 1.0 + v, 0.0));
    let files = [
        ("a.obj", QUAD),
        ("dense.obj", &dense),
        ("line.obj", "v 0 1 0\nv 1 1 0\nv 2 1 0\nf 1 2 3\n"),
        ("flat.obj", "v 0 1 0\nv 1 1 0\nv 0 1 1\nf 1 2 3\n"),
    ];
    let many = SHOT.repeat(65);
    let cases: [(&str, &[&str]); 20] = [
        ("file = 'absent.obj'", &["absent.obj"]),
        ("file = 'dense.obj'", &["dense.obj", "limit is 20000"]),
        ("file = 'line.obj'", &["line.obj"]),
        ("file = 'flat.obj'", &["flat.obj", "every vertex is pinned"]),
        ("file = 'a.obj'\nscale = 100", &["a.obj", "100 m across", "`scale`"]),
        ("file = 'a.obj'\nscale = 0", &["line 3", "0.000001"]),
        ("file = 'a.obj'\noffset = [0, -2.5, 0]", &["a.obj", "below the ground", "offset = [0.000, -2.000, 0.000]"]),
        ("file = 'a.obj'\noffset = [9000, 0, 0]", &["a.obj", "from the origin"]),
        ("file = 'a.obj'\nheight = 2", &["`height`", "`offset`"]),
        ("file = 'a.obj'\npin_color = '#ff0000'", &["a.obj", "pins nothing", "no vertex colours"]),
        ("file = 'a.obj'\npin_boxes = [{ center = [0, 9, 0], size = [1, 1, 1] }]", &["a.obj", "box 1", "pins nothing"]),
        ("pin_color = '#ff0000'", &["`pin_color`", "`file`"]),
        ("mesh_obstacles = [{ file = 'absent.obj' }]", &["absent.obj"]),
        ("mesh_obstacles = [{ file = 'line.obj' }]", &["line.obj"]),
        ("shots = [{ time = 5, impact = [0, 0, 0] }]", &["`time`", "`seconds`"]),
        ("shots = [{ impact = [0, 0, 0], direction = [0, 0, 0] }]", &["line 2", "not all 0"]),
        ("shots = [{ time = 1 }]", &["impact"]),
        ("loop = true\nstrength = 50", &["cannot loop"]),
        ("from_loop = 5", &["`from_loop`", "`period`"]),
        (&many, &["65 `shots`", "limit is 64"]),
    ];
    for (keys, words) in cases {
        assert_mentions(&take(&files, keys).expect_err(keys).to_string(), words);
    }

    let refusal =
        |cloth: &Cloth| recipe_of(cloth).record(&mut |_| panic!("it should not start")).unwrap_err().to_string();
    let mut cloth = Cloth::default();
    cloth.shots = vec![ClothShot::new(0.0, Vec3::ZERO, Vec3::Z); 1_000_000];
    assert_mentions(&refusal(&cloth), &["limit is 64"]);
    assert_mentions(&refusal(&Cloth::default().shot_in_loop(0.0, Vec3::NAN, Vec3::Z)), &["impact"]);
}

#[test]
fn a_heap_passes_through_itself_only_without_self_collision() {
    let strip = "v -0.4 0.3 0\nv 0.4 0.3 0\nv 0.4 2.3 0.15\nv -0.4 2.3 0.1\nf 1 2 3 4\n";
    let [without, with] = [false, true].map(|collides| {
        let recording = take_of(strip, &format!("pins = 'none'\nseconds = 2\nself_collision = {collides}")).recording;
        let triangles = triangles_in(&recording, recording.frame_count() - 1);
        let crosses = |one: &[Vec3; 3], other: &[Vec3; 3]| {
            !one.iter().any(|corner| other.contains(corner)) && pierces([one[0], one[1]], *other)
        };
        triangles.iter().filter(|one| triangles.iter().any(|other| crosses(one, other))).count()
    });
    assert!(without > 20 && with <= 2, "{without} {with}");
}

#[test]
fn cloth_comes_to_rest_in_the_hollow_of_a_mesh_obstacle() {
    // In centimetres. Placed, its bottom is at 1 m and its rim above 1.6 m.
    let bowl = surface(8, |u, v| {
        let flat = Vec2::new(u, v) * 2.0 - 1.0;
        Vec3::new(flat.x, 0.6 * flat.length_squared(), flat.y) * 100.0
    });
    let keys = "pins = 'none'\nwidth = 0.6\nlength = 0.6\nheight = 2.4\nresolution = 6\nseconds = 2.5\n\
                mesh_obstacles = [{ file = 'bowl.obj', scale = 0.01, turn = 30, offset = [0, 1, 0] }]";
    let Take { recording, warnings, .. } = take(&[("bowl.obj", &bowl)], keys).unwrap();
    let end = end_bounds(&recording);
    assert!(end.min.y > 1.0 && end.max.y < 1.3 && warnings.is_empty(), "{end:?} {warnings:?}");

    let unscaled = take(&[("bowl.obj", &bowl)], "seconds = 0.1\nmesh_obstacles = [{ file = 'bowl.obj' }]").unwrap();
    assert_mentions(&unscaled.warnings.concat(), &["bowl.obj", "`scale`"]);
}

#[test]
fn a_shot_rips_a_hole_and_pushes_the_cloth_and_the_scraps_fall() {
    let recording = recording_of(&format!("{BANNER}seconds = 5\n{SHOT}"));
    let (clip, last) = (&recording.clips[0], recording.frame_count() - 1);
    assert!(recording.mode() == Mode::Soft && !clip.wraps && clip.repeat == Repeat::Clamp);
    assert_eq!(clip.events, [ClipEvent::new("impact", 0.3)]);
    let [hit, above] = [2.8, 3.7].map(|height| Vec3::Y * height);
    assert_eq!([gaps_at(&recording, 9, hit), gaps_at(&recording, last, above)], [0, 0]);
    assert!(gaps_at(&recording, last, hit) > 70, "{}", gaps_at(&recording, last, hit));

    let end = triangles_in(&recording, last);
    let hangs = hanging(&end);
    let scraps: Vec<Vec3> =
        end.iter().zip(&hangs).filter(|(_, hangs)| !**hangs).flat_map(|(scrap, _)| *scrap).collect();
    assert!(scraps.len() > 30 && scraps.iter().all(|point| (-0.01..0.15).contains(&point.y)));
    let pushed = triangles_in(&recording, 15).into_iter().zip(&hangs).filter(|(_, hangs)| **hangs);
    assert!(pushed.map(|(triangle, _)| triangle[0].z).fold(0.0, f32::min) < -0.1);
    for vertex in &recording.mesh.vertices {
        let uv = Vec2::new(vertex.position.x / 1.2 + 0.5, (4.0 - vertex.position.y) / 3.0);
        assert!(vertex.uv.distance(uv) < 1e-4, "the texture should stay where it was");
    }
}

#[test]
fn a_shot_meets_the_cloth_where_it_then_is_or_warns_that_it_missed() {
    // The wind has lifted it well clear of the plane that it started in, which is all that the second line crosses.
    let shot_at =
        |line: &str| take(&[], &format!("wind = [0, 0, 8]\ngusts = 0\nwarm_up = 2\nseconds = 0.3\nshots = [{line}]"));
    let lifted = shot_at("{ impact = [0, 0, 1.5], direction = [0, 1, 0] }").unwrap();
    let missed = shot_at("{ impact = [0, 3.2, 0], direction = [0, 0, 1] }").unwrap();
    assert!(lifted.warnings.is_empty() && lifted.recording.columns() > missed.recording.columns() + 50);
    assert_mentions(&missed.warnings.concat(), &["misses"]);
}

#[test]
fn even_a_mesh_of_two_triangles_tears_and_more_force_tears_more() {
    let [gentle, hard] = [0.1, 2.0].map(|force| {
        let keys = format!("seconds = 1\nshots = [{{ impact = [0.5, 2.5, 0], force = {force} }}]");
        let torn = take_of(QUAD, &keys).recording;
        let (rest, hangs) = (triangles_in(&torn, 0), hanging(&triangles_in(&torn, 30)));
        let area = |[a, b, c]: &[Vec3; 3]| (b - a).cross(c - a).length() / 2.0;
        assert!((rest.iter().map(area).sum::<f32>() - 1.0).abs() < 1e-3, "no cloth should be lost");
        rest.iter().zip(hangs).filter(|(_, hangs)| !hangs).map(|(scrap, _)| area(scrap)).sum::<f32>()
    });
    assert!(gentle > 0.0 && hard > 5.0 * gentle, "{gentle} {hard}");
}

#[test]
fn no_seam_shows_before_the_shot() {
    let windy = format!("{BANNER}wind = [1, 0, 2]\nwarm_up = 1\nseconds = 1\n");
    let [whole, torn] = [windy.clone(), format!("{windy}{SHOT}")].map(|text| {
        let bake = encode(&recording_of(&text), &EncodeOptions::default()).unwrap();
        let mut studio = Studio::new(300, Quality::LOW, Camera::looking(Vec3::new(0.0, 2.8, 4.0), Vec3::Y * 2.8));
        let playback = Playback::new(Track::new(bake.clips(), 0, Repeat::Clamp, Tick(0)));
        studio.add(Asset::Baked(bake), Placement::default(), playback);
        [2, 8].map(|tenths| studio.picture(Tick(tenths * TICKS_PER_SECOND / 10)))
    });
    let [before, after] = [0, 1].map(|nth| differing_pixels(&whole[nth], &torn[nth]));
    assert!(before < 10 && after > 300, "{before} {after}");
}

#[test]
fn a_gale_tears_weak_cloth_but_not_strong() {
    let [weak, strong] = [20, 2000].map(|strength| {
        let flag = "[cloth]\npins = 'left'\nwidth = 2\nlength = 1\nresolution = 8\nwind = [14, 0, 0]\nseconds = 1.5";
        recording_of(&format!("{flag}\nstrength = {strength}"))
    });
    assert!(end_bounds(&weak).max.x > 4.0 && weak.clips[0].repeat == Repeat::Clamp, "{:?}", end_bounds(&weak));
    assert!(end_bounds(&strong).max.x < 2.1 && strong.columns() == 45);
}

#[test]
fn previews_are_final_and_another_shot_changes_no_earlier_frame() {
    let whole = cloth_of(Recipe::parse(&format!("{BANNER}wind = [1, 0, 2]\nseconds = 1.01")).unwrap());
    let mut once = whole.with_shot(ClothShot::new(0.3, Vec3::Y * 3.2, Vec3::NEG_Z));
    once.seconds = 1.5;
    let mut twice = once.with_shot(ClothShot::new(1.0, Vec3::Y * 2.2, Vec3::NEG_Z));
    assert!(twice.seconds > 5.0);
    twice.seconds = 2.0;
    let mut previews = Vec::new();
    let mut keep_preview = |progress: Progress| {
        previews.extend(progress.preview().map(|preview| preview.into_owned()));
        ControlFlow::Continue(())
    };
    let last = recipe_of(&twice).record(&mut keep_preview).unwrap().recording;
    let starts_as = |early: &Recording, frames: usize| {
        (0..frames).all(|frame| early.frame(frame) == last.frame(frame)[..early.columns()])
    };
    assert!(previews.len() > 100 && previews.iter().all(|preview| starts_as(preview, preview.frame_count())));
    assert_eq!([10, 40, 90].map(|step| previews[step].clips[0].events.len()), [0, 1, 2]);
    let [whole, once] = [whole, once].map(|cloth| record(&recipe_of(&cloth)));
    assert!(starts_as(&whole, 9) && starts_as(&once, 30) && !starts_as(&once, 40));
}

#[test]
fn a_shot_in_a_loop_starts_from_the_pose_on_show_and_can_be_saved() {
    let banner = cloth_of(Recipe::built_in("banner").unwrap());
    let looping = encode(&record(&recipe_of(&banner)), &EncodeOptions::default()).unwrap();
    // In the blend with the overrun, after it, between the last frame and the first, and in a later lap.
    for seconds in [0.61, 3.0, 4.99, 7.25] {
        let mut cloth = banner.shot_in_loop(seconds, Vec3::Y * 6.0, Vec3::NEG_Z);
        cloth.seconds = 0.5;
        let mut steps_unseen = 0;
        let mut count_steps = |progress: Progress| {
            steps_unseen += usize::from(progress.seconds < LiveRecorder::FIRST_SECONDS);
            ControlFlow::Continue(())
        };
        let torn = recipe_of(&cloth).record(&mut count_steps).unwrap().recording;
        let on_show = looping.decode(looping.clips()[0].frames_at(seconds % 5.0 / 5.0));
        assert!(furthest_apart(&on_show, &torn.frame(0)[..on_show.len()]) < 1e-3, "{seconds}");
        assert!(steps_unseen < 10, "the loop should not be simulated again");
        assert!(torn.columns() > on_show.len() + 50 && torn.clips[0].events == [ClipEvent::new("impact", 0.0)]);

        let saved = Recipe::parse(&recipe_of(&cloth).to_toml().unwrap()).unwrap();
        let Some(RecorderEvent::Finished { bake, .. }) = LiveRecorder::start(saved).wait() else { panic!() };
        assert!(bake == encode(&torn, &EncodeOptions::default()).unwrap(), "{seconds}");
    }

    let mut calmer = banner.shot_in_loop(1.0, Vec3::Y * 6.0, Vec3::NEG_Z);
    calmer.gusts = 0.2;
    calmer.seconds = 0.1;
    let saved = recording_of(&recipe_of(&calmer).to_toml().unwrap());
    assert!(record(&recipe_of(&calmer)).frame(0) == saved.frame(0), "a loop with other settings should not be reused");
}

#[test]
fn the_program_bakes_every_new_key_to_the_same_bytes_twice() {
    let folder = Folder::new();
    folder.write("things/a.obj", QUAD);
    folder.write(
        "things/a.toml",
        "[cloth]\nfile = 'a.obj'\nresolution = 6\nseconds = 0.6\nwind = [0, 0, 4]\nself_collision = true\nstrength = 30\n\
         pin_boxes = [{ center = [0.5, 3, 0], size = [1, 0.1, 1] }]\nshots = [{ impact = [0.5, 2.5, 0] }]\n\
         mesh_obstacles = [{ file = 'a.obj', offset = [0, 0, 0.3] }]",
    );
    let [first, second] = ["1", "3"].map(|threads| {
        let mut command = folder.command("bake recipe things/a.toml -o a.vat.glb");
        crate::program::expect_exit(command.env("RAYON_NUM_THREADS", threads), 0);
        folder.read("a.vat.glb")
    });
    assert!(first == second);
    for path in [folder.path("things/a.toml"), in_repository("assets/recipes/torn-banner.toml")] {
        let recipe = Recipe::load(&path).unwrap();
        assert_eq!(Recipe::parse(&recipe.to_toml().unwrap()).unwrap(), recipe);
    }
}

#[test]
fn a_recipe_from_before_these_keys_is_saved_and_baked_as_it_was() {
    let saved = Recipe::built_in("banner").unwrap().to_toml().unwrap();
    let table = &toml::from_str::<toml::Table>(&saved).unwrap()["cloth"];
    assert_eq!(table.as_table().unwrap().len(), 12, "{saved}");

    let released = in_repository("tests/released/1");
    let then = Bake::load(&released.join("soft.vat.glb")).unwrap();
    let recipe = Recipe::load(&released.join("soft.toml")).unwrap();
    let now = encode(&record(&recipe), &recipe.encode.options()).unwrap();
    assert_eq!(now.frame_count(), then.frame_count());
    for frame in (0..now.frame_count()).map(FramePair::on) {
        assert!(furthest_apart(&now.decode(frame), &then.decode(frame)) < 1e-4);
    }
}
