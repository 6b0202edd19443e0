//! What the recorded simulations do.

use std::ops::ControlFlow;

use glam::Vec3;
use ovation_engine::*;
use ovation_tools::*;

use crate::studio::{Studio, differing_pixels, furthest_apart};

fn bake(recipe: &Recipe) -> Bake {
    let take = recipe.record(&mut |_| ControlFlow::Continue(())).unwrap();
    assert!(take.warnings.iter().all(|warning| warning.starts_with("the mesh")), "{:?}", take.warnings);
    encode(&take.recording, &recipe.encode.options()).unwrap()
}

pub fn bake_of(recipe: &str) -> Bake {
    bake(&Recipe::parse(recipe).unwrap())
}

fn built_in(name: &str) -> Bake {
    bake(&Recipe::built_in(name).unwrap())
}

pub fn frame_bounds(bake: &Bake, frame: u32) -> Bounds {
    Bounds::around(bake.decode(FramePair::on(frame)).iter().map(|vertex| vertex.position))
}

fn last_frame(bake: &Bake) -> Vec<PosedVertex> {
    bake.decode(FramePair::on(bake.frame_count() - 1))
}

#[test]
fn until_it_is_hit_an_object_shows_no_cracks() {
    for (name, quality) in [
        ("wall", Quality::HIGH),
        ("wall", Quality::LOW),
        ("statue", Quality::HIGH),
        ("pane", Quality::HIGH),
        ("tower", Quality::LOW),
    ] {
        let Simulation::Shatter(shatter) = Recipe::built_in(name).unwrap().simulation else { panic!() };
        let whole = shatter.object().unwrap().0;
        let camera = Camera::looking(
            whole.bounds().center() + Vec3::new(0.3, 0.25, 1.0) * whole.bounds().size().length(),
            whole.bounds().center(),
        );
        let [whole, broken] = [Asset::Still(whole), Asset::Baked(built_in(name))].map(|asset| {
            let mut studio = Studio::new(400, quality, camera);
            studio.add(asset, Placement::default(), Playback::default());
            studio.add_ground();
            studio.picture(Tick(0))
        });
        assert!(differing_pixels(&whole, &broken) < 40, "{name}: {}", differing_pixels(&whole, &broken));
    }
}

#[test]
fn a_concave_object_that_is_barely_touched_is_not_blown_apart() {
    let bake = bake_of("[shatter]\nshape = 'torus'\npieces = 40\nforce = 0.01\nseconds = 0.1");
    let moved = furthest_apart(&bake.decode(FramePair::on(0)), &last_frame(&bake));
    assert!(moved < 0.1, "{moved} m in a tenth of a second");
}

#[test]
fn it_breaks_where_it_is_hit_and_what_is_supported_stands() {
    for (weapon, side) in [("blast", 1.0), ("projectile", -1.0)] {
        let bake = bake_of(&format!(
            "[shatter]\nsize = [10, 3, 0.4]\nanchored = true\nforce = 0.5\nweapon = '{weapon}'\nimpact = [{}, 1, 0.2]",
            3.0 * side
        ));
        let moved =
            bake.mesh().vertices.iter().zip(last_frame(&bake)).filter(|(rest, end)| rest.position != end.position);
        let along: Vec<f32> = moved.map(|(rest, _)| rest.position.x * side).collect();
        assert!(along.len() > 1000 && along.iter().all(|&x| x > -2.0), "{weapon}");
        assert!(bake.texels().columns() < 120, "what stands should cost no texels");
    }
    let undercut = bake_of("[shatter]\nsize = [0.8, 6, 0.8]\nanchored = true\nimpact = [0, 1, 0.4]\npieces = 60");
    assert!(frame_bounds(&undercut, undercut.frame_count() - 1).max.y < 2.5, "nothing should hang in the air");
}

#[test]
fn debris_stops_at_scenery_and_the_recording_ends_when_it_sleeps() {
    let recipe = "[shatter]\npieces = 40\nseconds = 30\nforce = 2\n";
    let fence = "[[shatter.obstacles]]\nshape = 'box'\ncenter = [0, 10, -3]\nsize = [200, 20, 2]";
    let [free, fenced] = [recipe.to_owned(), format!("{recipe}{fence}")].map(|recipe| bake_of(&recipe));
    let [free_end, fenced_end] = [&free, &fenced].map(|bake| frame_bounds(bake, bake.frame_count() - 1));
    assert!(
        free_end.min.z < -2.5 && fenced_end.min.z > -2.03 && fenced_end.min.y > -0.03,
        "{free_end:?} {fenced_end:?}"
    );
    assert!(free.clips()[0].duration < 8.0, "{}", free.clips()[0].duration);
    assert_eq!(bake_of("[shatter]\nseconds = 0.5").frame_count(), 16);
}

#[test]
fn any_rate_records_the_same_fall_and_five_frames_a_second_play_smoothly() {
    let [fine, odd, coarse] = [60, 47, 5]
        .map(|fps| bake_of(&format!("[shatter]\npieces = 30\nseconds = 2\nforce = 2\n[encode]\nfps = {fps}")));
    let at =
        |bake: &Bake, step: u32| bake.decode(bake.clips()[0].frames_at(step as f32 / 60.0 / bake.clips()[0].duration));
    let largest_step =
        |bake: &Bake| (0..120).map(|step| furthest_apart(&at(bake, step), &at(bake, step + 1))).fold(0.0, f32::max);
    assert!(
        furthest_apart(&at(&fine, 60), &at(&odd, 60)) < 1e-3 && furthest_apart(&at(&fine, 60), &at(&coarse, 60)) < 1e-3
    );
    assert!(largest_step(&coarse) <= largest_step(&fine) * 1.05);
    // Between its frames a piece keeps its shape.
    let ([a, b, _], between) = (coarse.mesh().triangles[0].map(|corner| corner as usize), at(&coarse, 18));
    let rest = &coarse.mesh().vertices;
    assert!(
        (between[a].position.distance(between[b].position) - rest[a].position.distance(rest[b].position)).abs() < 1e-4
    );
}

#[test]
fn a_piece_that_turns_over_half_way_round_between_frames_plays_the_way_it_went() {
    let mesh = Shape::Box.mesh(Vec3::ONE, Material::plain("", glam::Vec4::ONE));
    let mut recorder = RigidRecorder::new(mesh.clone(), vec![0; mesh.vertices.len()], vec![Vec3::ZERO]);
    // Every other quaternion is negated, as a physics engine is free to do.
    let pose = |step: i32| {
        [PiecePose {
            rotation: glam::Quat::from_rotation_y(step as f32 * 0.4) * (1 - step % 2 * 2) as f32,
            ..PiecePose::REST
        }]
    };
    recorder.begin_clip("spin", 0.2, pose(0));
    (1..=24).for_each(|step| recorder.push(f64::from(step) / 60.0, pose(step)));
    let bake = encode(&recorder.finish(), &EncodeOptions::default()).unwrap();
    for step in 0..=24 {
        let played = bake.piece_pose(bake.clips()[0].frames_at(step as f32 / 24.0), 0).rotation;
        assert!((played * Vec3::X).distance(pose(step)[0].rotation * Vec3::X) < 1e-3, "step {step}");
    }
}

#[test]
fn cloth_stretches_under_five_percent_and_its_loop_has_no_seam() {
    let gale = bake_of(
        "[cloth]\npins = 'left'\nwidth = 2\nlength = 1\nresolution = 12\nwind = [18, 0, 0]\nwarm_up = 1\nseconds = 2\nloop = true",
    );
    for bake in [built_in("banner"), built_in("flag"), gale] {
        let frames: Vec<_> = (0..bake.frame_count()).map(|frame| bake.decode(FramePair::on(frame))).collect();
        let rest = &bake.mesh().vertices;
        for (frame, [a, b, c]) in frames.iter().flat_map(|frame| {
            bake.mesh().triangles.iter().map(move |triangle| (frame, triangle.map(|corner| corner as usize)))
        }) {
            let stretch = |(a, b): (usize, usize)| {
                frame[a].position.distance(frame[b].position) / rest[a].position.distance(rest[b].position)
            };
            assert!([(a, b), (b, c), (c, a)].map(stretch).iter().all(|&stretch| stretch < 1.05));
        }
        let largest = frames.windows(2).map(|pair| furthest_apart(&pair[0], &pair[1])).fold(0.0, f32::max);
        assert!(bake.clips()[0].wraps && furthest_apart(&frames[0], &frames[frames.len() - 1]) <= largest);
        assert!(furthest_apart(&frames[0], &frames[frames.len() / 2]) > 0.1, "it should wave");
    }
}

#[test]
fn cloth_is_lit_on_both_sides() {
    let banner = bake_of("[cloth]\nheight = 7\nwind = [0, 0, 2]\nseconds = 0.2");
    // In its first frame it hangs flat. Turned about, it shows the same camera and sun its back.
    let [front, back] = [0.0, std::f32::consts::PI].map(|yaw| {
        let mut studio = Studio::new(64, Quality::LOW, Camera::looking(Vec3::new(0.0, 6.7, 1.0), Vec3::Y * 6.7));
        studio.add(Asset::Baked(banner.clone()), Placement::at(Vec3::ZERO, yaw), Playback::default());
        studio.picture(Tick(0))[(14, 22)].0
    });
    assert!(front[0] > 150 && front[2] < 90 && front[0].abs_diff(back[0]) < 3, "{front:?} {back:?}");
}

#[test]
fn a_sheet_drapes_over_its_collider_and_a_jelly_squashes_and_recovers() {
    let sheet = last_frame(&built_in("sheet"));
    let draped = Bounds::around(sheet.iter().map(|vertex| vertex.position));
    assert!((1.19..1.35).contains(&draped.max.y) && (-0.01..0.3).contains(&draped.min.y), "{draped:?}");
    assert!(sheet.iter().all(|vertex| vertex.position.distance(Vec3::Y * 0.6) > 0.59));

    let jelly = built_in("jelly");
    let heights: Vec<f32> = (0..jelly.frame_count()).map(|frame| frame_bounds(&jelly, frame).size().y).collect();
    assert!(
        heights.iter().any(|&height| height < 0.85) && (0.85..1.1).contains(heights.last().unwrap()),
        "{heights:?}"
    );
}

#[test]
fn a_recording_can_be_cancelled() {
    for name in ["wall", "flag", "jelly"] {
        let mut reports = 0;
        let outcome = Recipe::built_in(name).unwrap().record(&mut |_| {
            reports += 1;
            if reports == 3 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert!(matches!(outcome, Err(Error::Cancelled)) && reports == 3);
    }
}
