//! Playback, as the GPU and the skinned tier show it. The clock itself is tested beside its code.

use glam::Vec3;
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    program::{Folder, assert_mentions},
    samples::{baked, scramble, shatter},
    studio::{PERSON, Studio, differing_pixels, furthest_apart, seconds},
};

type Change = fn(&mut Playback, &[Clip], Tick);

#[test]
fn both_tiers_follow_every_kind_of_change_without_a_jump() {
    let bake = PERSON.asset.bake().unwrap();
    let changes: [Change; 13] = [
        |playback, _, now| playback.set_speed(-1.5, now),
        |playback, _, now| playback.pause(now),
        |playback, _, now| playback.resume(now),
        |playback, _, now| playback.set_repeat(Repeat::PingPong, now),
        |playback, clips, now| playback.chain(Track::new(clips, 3, Repeat::PingPong, now).with_speed(2.0), 2.0, now),
        |playback, _, now| playback.pause(now),
        |playback, _, now| playback.resume(now),
        |playback, clips, now| playback.chain(Track::new(clips, 1, Repeat::Loop, now), 2.5, now),
        |playback, clips, now| playback.chain(Track::new(clips, 2, Repeat::Once, now).with_speed(3.0), 0.3, now),
        |playback, clips, now| playback.chain_at_end(Track::new(clips, 1, Repeat::Clamp, now).reversed(), 0.2, now),
        |_, _, _| {},
        |playback, _, now| playback.set_speed(0.7, now),
        |playback, _, now| playback.set_repeat(Repeat::Once, now),
    ];
    // At the handoff a skeleton must give just what the VAT does. Well within it, crossfades follow arcs instead.
    for handoff in [0.0, Studio::small().camera.eye.length() + 0.01, 100.0] {
        let mut studio = Studio::small();
        studio.handoff.distance = handoff;
        let walk = Playback::new(Track::new(bake.clips(), Role::Walk.clip(), Repeat::Loop, Tick(0)));
        let (asset, person) = studio.add(PERSON.asset.clone(), Placement::default(), walk);
        for (nth, change) in changes.into_iter().enumerate() {
            let now = seconds(0.83 * (nth + 1) as f64);
            let before = studio.vertices(asset, now);
            let playback = studio.play(person, |playback| change(playback, bake.clips(), now));
            assert!(furthest_apart(&before, &studio.vertices(asset, now)) < 2e-3, "change {nth} jumped");
            for later in [0.03, 0.2, 0.5, 0.8].map(|wait| now.after(wait)) {
                let error = furthest_apart(&studio.vertices(asset, later), &bake.decode_playback(&playback, later));
                let follows_arcs = handoff == 100.0 && playback.blend(later).1.is_some();
                assert!(error < 2e-3 || follows_arcs, "{error} m after change {nth}, with the handoff at {handoff}");
            }
        }
    }
}

#[test]
fn stepped_playback_shows_only_baked_poses_in_both_tiers() {
    let bake = PERSON.asset.bake().unwrap();
    let (clip, mut playback) = (&bake.clips()[1], Playback::new(Track::new(bake.clips(), 1, Repeat::Loop, Tick(0))));
    playback.set_stepped(true, Tick(0));
    for handoff in [0.0, 100.0] {
        let mut studio = Studio::small();
        studio.handoff.distance = handoff;
        let (asset, _) = studio.add(PERSON.asset.clone(), Placement::default(), playback.clone());
        for frame in clip.first_frame + 3..clip.first_frame + 9 {
            for share in [0.0, 0.5, 0.9] {
                let now = Tick(0).after(clip.time_of(frame) + share * clip.time_of(clip.first_frame + 1));
                assert!(furthest_apart(&studio.vertices(asset, now), &bake.decode(FramePair::on(frame))) < 2e-4);
            }
        }
    }
}

/// One triangle, at the given height in each frame.
fn lift(heights: &[f32], clips: Vec<Clip>) -> Bake {
    let mesh = scramble(3, 2).mesh;
    let posed = heights.iter().flat_map(|&y| {
        mesh.vertices.iter().map(move |rest| PosedVertex { position: rest.position.with_y(y), normal: Vec3::Y })
    });
    baked(&Recording::new(mesh.clone(), clips, Frames::Soft(posed.collect())))
}

fn heights<const N: usize>(bake: &Bake, playback: Playback, ticks: [Tick; N]) -> [f32; N] {
    let mut studio = Studio::small();
    let (asset, _) = studio.add(Asset::Baked(bake.clone()), Placement::default(), playback);
    ticks.map(|now| (studio.vertices(asset, now)[0].position.y * 100.0).round() / 100.0)
}

#[test]
fn a_loop_blends_into_its_own_start_and_a_cut_is_not_blended() {
    let mut clips = vec![Clip::new("before", 0..1, 0.0), Clip::new("loop", 1..5, 4.0), Clip::new("after", 5..6, 0.0)];
    (clips[1].wraps, clips[1].cuts) = (true, vec![2]);
    let bake = lift(&[-5.0, 0.0, 1.0, 3.0, 2.0, 5.0], clips);
    let (playback, _) = bake.start(ClipChoice::Name("loop"), Tick(0));
    let times = [0.5, 1.5, 1.95, 2.0, 3.0, 3.5, 4.0].map(seconds);
    assert_eq!(heights(&bake, playback, times), [0.5, 1.0, 1.0, 3.0, 2.0, 1.0, 0.0]);
}

#[test]
fn the_gpu_is_as_smooth_after_a_month_and_across_the_clocks_wrap_and_a_loop_does_not_drift() {
    let bake = lift(&[0.0, 4.0], vec![Clip::new("", 0..2, 2.0)]);
    for (repeat, start) in [(Repeat::Loop, seconds(30.0 * 86_400.0)), (Repeat::PingPong, Tick((1 << 32) - 12_000))] {
        let playback = Playback::new(Track::new(bake.clips(), 0, repeat, start));
        assert_eq!(heights(&bake, playback, [0.25, 0.5, 0.75].map(|time| start.after(time))), [0.5, 1.0, 1.5]);
    }
    let idle = Track::new(PERSON.asset.clips(), Role::Idle.clip(), Repeat::Loop, Tick(0));
    let thousandth = (0..1000).fold(Tick(0), |end, _| idle.next_end(end));
    assert!((thousandth.seconds() / 1000.0 / f64::from(PERSON.asset.clips()[0].duration) - 1.0).abs() < 2e-5);
    let mut studio = Studio::small();
    let (asset, _) = studio.add(PERSON.asset.clone(), Placement::default(), Playback::new(idle));
    let [first, last] = [Tick(0), thousandth].map(|now| studio.vertices(asset, now));
    assert!(furthest_apart(&first, &last) < 1e-4);
}

#[test]
fn half_way_through_a_crossfade_is_between_both_poses() {
    let bake = lift(&[1.0, 3.0], vec![Clip::new("", 0..1, 0.0), Clip::new("", 1..2, 0.0)]);
    let mut playback = Playback::default();
    playback.chain(Track::new(bake.clips(), 1, Repeat::Loop, seconds(1.0)), 1.0, Tick(0));
    assert_eq!(heights(&bake, playback, [1.0, 1.5, 2.0].map(seconds)), [1.0, 2.0, 3.0]);
}

#[test]
fn a_walk_that_travels_is_kept_on_the_spot_and_does_not_snap_back() {
    let mut model = PeopleSettings::built_in().figures[0].model().unwrap();
    let walk = &mut model.rig.animations[Role::Walk.clip()];
    let root = walk
        .channels
        .iter_mut()
        .find_map(|channel| if let (0, Channel::Translation(curve)) = channel { Some(curve) } else { None });
    root.unwrap().edit_keys(|time, place| place + Vec3::Z * 1.4 * time);
    let character = Character::new(model, &CharacterOptions::default()).unwrap();
    let (bake, clip) = (character.asset.bake().unwrap(), &character.asset.clips()[Role::Walk.clip()]);
    assert!(furthest_apart(&bake.decode(clip.frames_at(0.0)), &bake.decode(clip.frames_at(1.0))) < 1e-3);
    assert!(clip.bounds.size().z < 1.2, "{:?}", clip.bounds);
}

#[test]
fn the_start_up_clip_is_chosen_by_name_index_or_default_and_a_miss_is_stated() {
    let mut recording = scramble(3, 8);
    recording.default_clip = 1;
    let bake = Bake::from_glb(&baked(&recording).to_glb().unwrap()).unwrap();
    let start = |choice| {
        let (playback, missing) = bake.start(choice, Tick(0));
        (playback.active(Tick(0)).clip(), missing.map(|missing| missing.to_string()))
    };
    assert_eq!(
        [ClipChoice::Name("first"), ClipChoice::Index(0), ClipChoice::Default].map(start),
        [(0, None), (0, None), (1, None)]
    );
    for (choice, wanted) in [(ClipChoice::Name("hop"), "\"hop\""), (ClipChoice::Index(2), "2")] {
        assert_eq!(start(choice), (1, Some(format!("there is no clip {wanted}; playing the default, 1 \"second\""))));
    }
}

#[test]
fn only_listeners_hear_a_shatters_impact_and_its_end() {
    let (bake, mut studio) = (baked(&shatter()), Studio::small());
    let (playback, _) = bake.start(ClipChoice::Default, seconds(1.0));
    let (asset, _) = studio.add(Asset::Baked(bake.clone()), Placement::default(), playback.clone());
    let instance = Instance::new(asset, Placement::default()).playing(playback);
    let listener = studio.stage.spawn(&mut studio.world, instance, (Listener::new(Tick(0)),));
    let events: Vec<_> =
        (0..300).flat_map(|frame| collect_events(&mut studio.world, &studio.stage, Tick(800 * frame))).collect();
    let heard: Vec<_> =
        events.into_iter().map(|event| (event.entity, event.kind, (event.at.seconds() * 60.0).round())).collect();
    assert_eq!(
        heard,
        [(listener, EventKind::Named("impact".to_owned()), 64.0), (listener, EventKind::Finished, 180.0)]
    );
}

#[test]
fn the_viewer_repeats_reverses_and_steps_as_it_is_told() {
    let folder = Folder::new();
    folder.run("bake shatter box --pieces 6 --fps 2 -o a.vat.glb");
    let length = folder.info("a.vat.glb")["clips"][0]["duration"].as_f64().unwrap();
    let picture = |flags: &str, time: f64| {
        folder.run(&format!("view a.vat.glb --headless --size 80x80 --screenshot a.png {flags} --time {time}"));
        image::DynamicImage::from(folder.picture("a.png")).into_rgba8()
    };
    let [start, early, end] = [0.0, 0.25, length].map(|time| picture("", time));
    assert!(differing_pixels(&start, &early) > 100 && differing_pixels(&early, &end) > 100);
    for (flags, time, expected) in [
        ("", length + 0.25, &end),
        ("--repeat loop", length + 0.25, &early),
        ("--repeat once", length + 0.25, &start),
        ("--repeat ping-pong", 2.0 * length - 0.25, &early),
        ("--speed -2", (length - 0.25) / 2.0, &early),
        ("--stepped", 0.25, &start),
    ] {
        assert!(differing_pixels(&picture(flags, time), expected) < 5, "{flags}");
    }
    assert_mentions(&folder.fail("view a.vat.glb --repeat twice", 2), &["ping-pong"]);
}
