use std::time::Duration;

use ovation_engine::AssetId;
use ovation_tools::{LiveRecorder, Progress};

use super::*;

fn plaza() -> (Scene, Props) {
    let mut scene = Scene::default();
    let mut props = Props::new(&mut scene, 1).unwrap();
    props.record_scenery();
    props.wait(&mut scene, Tick(0)).unwrap();
    (scene, props)
}

fn fire(scene: &mut Scene, props: &mut Props, from: Vec3, now: Tick) {
    let (index, Contact { copy, point, vertex }) = props.hit_by(&scene.stage, from, Vec3::NEG_Z, now).unwrap();
    props.strike(scene, (index, copy), &[Shot { vertex, ..Shot::new(point, Vec3::NEG_Z) }], &[], now).unwrap();
}

fn frames_on_show(scene: &Scene, prop: &Prop) -> u32 {
    prop.player().unwrap().bake(&scene.stage).frame_count()
}

#[test]
fn playback_starts_before_the_recording_ends_and_never_jumps_back() {
    let (mut scene, mut props) = plaza();
    let (mut frames_seen, mut seconds, mut falls) = (Vec::new(), 0.0, 0);
    // So many pieces that the recorder is still at work when its first frames are taken.
    props.all[WALL].shatter().unwrap().pieces = 1500;
    props.all[WALL].shatter().unwrap().seconds = 2.0;
    let entities = |scene: &Scene| {
        scene
            .world
            .query::<(hecs::Entity, &AssetId)>()
            .iter()
            .map(|(entity, &asset)| (entity, asset))
            .collect::<Vec<_>>()
    };
    let before = entities(&scene);
    props.record(WALL, &scene.stage, Tick(0));
    for now in (0..).map(|frame| Tick(frame * 100)) {
        falls += props.update(&mut scene, now).len();
        frames_seen.push(frames_on_show(&scene, &props.all[WALL]));
        let reached = props.all[WALL].player().unwrap().transport(&scene.stage, now).seconds;
        assert!(reached >= seconds - 1e-4);
        seconds = reached;
        if props.all[WALL].progress().is_none() {
            break;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    assert_eq!(entities(&scene), before);
    frames_seen.dedup();
    assert!(frames_seen.len() >= 4 && frames_seen.is_sorted(), "{frames_seen:?}");
    assert_eq!(falls, 2, "one as it begins, and one when its size is known");
}

#[test]
fn firing_breaks_the_nearest_prop_where_it_is_hit_and_rebuilding_stands_it_up() {
    let (mut scene, mut props) = plaza();
    assert!(props.hit_by(&scene.stage, Vec3::new(0.0, 50.0, 20.0), Vec3::NEG_Z, Tick(0)).is_none());
    // The tower is behind the pane.
    fire(&mut scene, &mut props, Vec3::new(7.0, 1.0, 20.0), Tick(0));
    let [began, judged] = &props.wait(&mut scene, Tick(0)).unwrap()[..] else { panic!() };
    assert_eq!((Some(began.prop), &began.fall), (props.find("pane"), &Fall::Began));
    let Fall::Measured { volume, .. } = judged.fall else { panic!("{judged:?}") };
    assert!((0.05..3.6 * 2.8 * 0.04 + 0.02).contains(&volume), "{judged:?}");
    let pane = &mut props.all[props.selected];
    assert!(pane.shatter().unwrap().impact.unwrap().distance(Vec3::new(-0.5, 1.0, 0.02)) < 1e-4);

    let later = Tick::from_seconds(9.0);
    assert!(!pane.is_standing(&scene.stage, later));
    pane.rebuild(&mut scene, later);
    assert!(pane.is_standing(&scene.stage, later.after(3.1)));
}

#[test]
fn demolishing_again_and_again_leaves_nothing_behind() {
    let (mut scene, mut props) = plaza();
    props.all[WALL].shatter().unwrap().pieces = 8;
    let holdings = |scene: &Scene| (scene.world.query::<&AssetId>().iter().count(), scene.stage.assets().count());
    let before = holdings(&scene);
    for round in 0..12 {
        props.record(WALL, &scene.stage, Tick(round));
        props.wait(&mut scene, Tick(round)).unwrap();
        props.all[WALL].compare(&mut scene, true);
        while holdings(&scene) == before {
            props.update(&mut scene, Tick(round));
        }
        props.all[WALL].stamp(&mut scene, crate::demo::city::layout::road_spots().take(100), Tick(0));
        assert_eq!(holdings(&scene), (before.0 + 101, before.1 + 1));
        props.all[WALL].stamp(&mut scene, [], Tick(0));
    }
    props.all[WALL].compare(&mut scene, false);
    assert_eq!(holdings(&scene), before);
}

#[test]
fn a_failed_or_cancelled_recording_leaves_the_prop_standing_and_says_why() {
    let (mut scene, mut props) = plaza();
    props.record(WALL, &scene.stage, Tick(0));
    props.all[WALL].cancel();
    assert_eq!((props.wait(&mut scene, Tick(0)).unwrap(), &props.all[WALL].notes[0][..]), (vec![], "cancelled"));
    props.all[WALL].shatter().unwrap().pieces = 1;
    props.record(WALL, &scene.stage, Tick(0));
    while props.all[WALL].progress().is_some() {
        props.update(&mut scene, Tick(0));
    }
    assert!(props.all[WALL].notes[0].contains("from 2 to"));
    assert!(props.all[WALL].is_standing(&scene.stage, Tick(99_999)));
}

#[test]
fn a_recorder_that_panics_or_gives_nan_says_why_and_the_next_recording_works() {
    let crashes: fn(Recipe) -> LiveRecorder =
        |_| LiveRecorder::start_with(Default::default(), |_| panic!("out of glue"));
    let blows_up: fn(Recipe) -> LiveRecorder = |recipe| {
        LiveRecorder::start_with(Default::default(), move |observer| {
            let mut take = recipe.record(&mut |progress| observer(Progress::new(progress.fraction, None)))?;
            let ovation_tools::Frames::Rigid { poses, .. } = &mut take.recording.frames else { unreachable!() };
            poses[3 * 8].offset.y = f32::NAN;
            Ok(take)
        })
    };
    let (mut scene, mut props) = plaza();
    let wall = props.all[WALL].shatter().unwrap();
    (wall.pieces, wall.weapon) = (8, ovation_tools::Weapon::Blast);
    for (start, reason) in
        [(crashes, "the recorder crashed: out of glue"), (blows_up, "frame 3 holds a value that is not a finite")]
    {
        props.all[WALL].record_with(start, Tick(0));
        while props.all[WALL].progress().is_some() {
            assert_eq!(props.update(&mut scene, Tick(0)), []);
        }
        assert!(props.all[WALL].notes[0].contains(reason), "{:?}", props.all[WALL].notes);
        assert!(props.all[WALL].is_standing(&scene.stage, Tick(99_999)));
    }
    props.record(WALL, &scene.stage, Tick(0));
    assert_eq!(props.wait(&mut scene, Tick(0)).unwrap().len(), 2);
}

#[test]
fn a_prop_whose_recorder_fails_in_mid_fall_stands_up_again() {
    static SHOWN: std::sync::Barrier = std::sync::Barrier::new(2);
    let (mut scene, mut props) = plaza();
    props.all[WALL].shatter().unwrap().pieces = 8;
    let fails_late: fn(Recipe) -> LiveRecorder = |recipe| {
        LiveRecorder::start_with(Default::default(), move |observer| {
            recipe.record(observer)?;
            SHOWN.wait();
            Err(ovation_tools::Error::Unsuitable("it blew up".to_owned()))
        })
    };
    props.all[WALL].record_with(fails_late, Tick(0));
    while props.update(&mut scene, Tick(0)).is_empty() {}
    let later = Tick::from_seconds(0.5);
    assert!(!props.all[WALL].is_standing(&scene.stage, later));
    SHOWN.wait();
    assert!(props.wait(&mut scene, later).is_err());
    assert!(props.all[WALL].is_standing(&scene.stage, later.after(1.0)));
}
