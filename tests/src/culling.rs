//! What is drawn, and where.

use glam::{Quat, Vec3};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    samples::{options, white},
    studio::{CORE_GPU, PERSON, Studio, differing_pixels, furthest_apart, seconds},
};

/// A box that flies 40 m along +X in a second.
fn flight(space: Space) -> Bake {
    let mesh = Shape::Box.mesh(Vec3::ONE, white());
    let mut recorder = RigidRecorder::new(mesh.clone(), vec![0; mesh.vertices.len()], vec![Vec3::ZERO]);
    recorder.begin_clip("", 1.0, [PiecePose::REST]);
    recorder.push(1.0, [PiecePose { offset: Vec3::X * 40.0, ..PiecePose::REST }]);
    let bake = encode(&recorder.finish(), &options(|options| options.space = space)).unwrap();
    Bake::from_glb(&bake.to_glb().unwrap()).unwrap()
}

fn clamped(bake: &Bake) -> Playback {
    Playback::new(Track::new(bake.clips(), 0, Repeat::Clamp, Tick(0)))
}

#[test]
fn a_piece_that_flies_into_view_from_a_turned_and_scaled_origin_off_screen_is_drawn() {
    let (bake, mut studio) = (flight(Space::Local), Studio::small());
    let empty = studio.picture(Tick(0));
    let placement = Placement {
        rotation: Quat::from_rotation_z(-std::f32::consts::FRAC_PI_2),
        scale: 3.0,
        ..Placement::at(Vec3::Y * 121.0, 0.0)
    };
    studio.add(Asset::Baked(bake.clone()), placement, clamped(&bake));
    assert_eq!(differing_pixels(&empty, &studio.picture(Tick(0))), 0);
    assert!(differing_pixels(&empty, &studio.picture(seconds(1.0))) > 40);
    studio.camera = Camera::looking(Vec3::new(0.0, -200.0, 12.0), Vec3::new(0.0, -200.0, 0.0));
    assert_eq!(studio.draw(seconds(1.0)).props, 0, "it should still be culled where it never goes");
}

#[test]
fn a_world_space_bake_plays_where_it_was_recorded_wherever_it_is_placed() {
    let (bake, mut studio) = (flight(Space::World), Studio::small());
    let placement = Placement { scale: 0.01, ..Placement::at(Vec3::splat(900.0), 2.0) };
    let (asset, _) = studio.add(Asset::Baked(bake.clone()), placement, clamped(&bake));
    let now = seconds(0.05);
    assert!(furthest_apart(&studio.vertices(asset, now), &bake.decode_playback(&clamped(&bake), now)) < 1e-3);
}

#[test]
fn a_slot_that_is_freed_and_reused_within_a_frame_is_right_in_that_frame() {
    let (bake, now) = (flight(Space::Local), seconds(0.05));
    let ball = || Asset::Still(Shape::Sphere.mesh(Vec3::splat(4.0), white()));
    let mut studio = Studio::small();
    let (asset, old) = studio.add(Asset::Baked(bake.clone()), Placement::default(), clamped(&bake));
    studio.draw(Tick(0));
    let fleeting = studio.stage.spawn(&mut studio.world, Instance::new(asset, Placement::at(Vec3::Y * 4.0, 0.0)), ());
    [fleeting, old].into_iter().for_each(|entity| studio.stage.despawn(&mut studio.world, entity).unwrap());
    studio.stage.remove_asset(asset);

    let [reused, fresh] = [studio, Studio::small()].map(|mut studio| {
        studio.add(ball(), Placement::at(Vec3::NEG_X * 3.0, 0.0), Playback::default());
        studio.picture(now)
    });
    assert!(reused == fresh && differing_pixels(&fresh, &Studio::small().picture(now)) > 40);
}

#[test]
fn occluders_spare_what_is_behind_them_and_change_no_pixel() {
    let mut studio = Studio::new(240, Quality::LOW, Camera::looking(Vec3::ZERO, Vec3::X));
    let block = studio.stage.add_asset(Asset::Still(Shape::Box.mesh(Vec3::new(30.0, 9.0, 30.0), white()))).unwrap();
    let person = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
    let mut blocks = Vec::new();
    for corner in (0..144_u8).map(|nth| Vec3::new(f32::from(nth % 12) - 6.0, 0.0, f32::from(nth / 12) - 6.0) * 44.0) {
        let center = corner + Vec3::new(22.0, 0.0, 22.0);
        studio.stage.spawn(&mut studio.world, Instance::new(block, Placement::at(center, 0.0)), ());
        blocks.push(Bounds { min: center - Vec3::new(15.0, 0.0, 15.0), max: center + Vec3::new(15.0, 9.0, 15.0) });
        for place in (0..40_u8).map(|nth| {
            corner
                + [Vec3::X, Vec3::Z][usize::from(nth % 2)] * f32::from(nth)
                + 4.0 * f32::from(nth).sin() * Vec3::new(1.0, 0.0, 1.0)
        }) {
            studio.stage.spawn(&mut studio.world, Instance::new(person, Placement::at(place, 0.0)), ());
        }
    }
    for (eye, way, least_saving) in [
        ([1.0, 1.7, 3.0], [1.0, 0.0, 0.4], 3),
        ([-5.0, 8.5, 20.0], [-1.0, -0.1, -0.01], 3),
        ([0.0, 12.0, 0.0], [1.0, -0.2, 1.0], 1),
    ] {
        studio.camera = Camera::looking(eye.into(), Vec3::from(eye) + Vec3::from(way));
        let [(all, plain), (fewer, culled)] = [Vec::new(), blocks.clone()].map(|occluders| {
            studio.stage.occluders = occluders;
            (studio.draw(Tick(0)).impostor, studio.picture(Tick(0)))
        });
        assert!(
            fewer > 0 && fewer * least_saving <= all && differing_pixels(&plain, &culled) == 0,
            "{all} {fewer} {}",
            differing_pixels(&plain, &culled)
        );
    }
}

#[test]
fn a_cell_follows_its_walkers_and_its_edits_in_every_page() {
    let mut studio = Studio::on(&CORE_GPU, 32, Quality::LOW, Camera::looking(Vec3::new(0.0, 2.0, 12.0), Vec3::Y));
    let asset = studio.stage.add_asset(Asset::Baked(flight(Space::Local))).unwrap();
    let far = Placement::at(Vec3::Z * 500.0, std::f32::consts::PI);
    let all: Vec<_> =
        (0..300_000).map(|_| studio.stage.spawn(&mut studio.world, Instance::new(asset, far), ())).collect();
    assert_eq!(studio.draw(Tick(0)).props, 0);
    studio.stage.edit(&mut studio.world, all[70], |one| one.placement.position = Vec3::ZERO).unwrap();
    studio
        .stage
        .edit(&mut studio.world, all[299_999], |one| {
            one.placement.stride = Some(Stride::new(Tick(0), 500.0, 0.0, 100.0))
        })
        .unwrap();
    assert_eq!([1.0, 100.0].map(|time| studio.draw(seconds(time)).props), [1, 2]);
}

#[test]
fn buckets_grow_so_that_everyone_is_drawn_in_the_first_frame_and_after_a_cut_and_a_leap_is_reported() {
    let mut studio = Studio::new(256, Quality::LOW, Camera::looking(Vec3::Y, Vec3::new(0.0, 1.0, 9.0)));
    let asset = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
    let place = |z: f32| Placement::at(Vec3::Z * z, 0.0);
    let mut spawn = |z: f32| studio.stage.spawn(&mut studio.world, Instance::new(asset, place(z)), ());
    let all: Vec<_> = (0..60_000).map(|nth| spawn(if nth < 10_000 { 60.0 } else { -60.0 })).collect();
    let drawn = |report: FrameReport| (report.impostor, report.overflow);
    assert_eq!(drawn(studio.draw(Tick(0))), (10_000, 0));
    studio.camera.forward = Vec3::NEG_Z;
    assert_eq!(drawn(studio.draw(Tick(0))), (50_000, 0));

    (studio.renderer, studio.camera.forward) = (Studio::small().renderer, Vec3::X);
    assert_eq!(drawn(studio.draw(Tick(0))), (0, 0));
    for entity in all {
        studio.stage.edit(&mut studio.world, entity, |one| one.placement.position = Vec3::X * 60.0).unwrap();
    }
    let (leap, next) = (drawn(studio.draw(Tick(0))), drawn(studio.draw(Tick(0))));
    assert!(leap.1 > 0 && leap.0 + leap.1 == 60_000 && next == (60_000, 0), "{leap:?} {next:?}");
}
