use std::collections::HashMap;

use super::*;

fn crowd_of(people: u32) -> (Set, Crowd) {
    let mut set = Set::default();
    let mut crowd = Crowd::new(&mut set.stage, &Config::load(None).unwrap()).unwrap();
    crowd.resize(&mut set, people, Tick(0));
    (set, crowd)
}

#[test]
fn every_change_of_clip_falls_on_a_loop_end_and_the_cue_travels_outwards() {
    let (mut set, mut crowd) = crowd_of(2000);
    // The later two find people waiting, applauding and stopping.
    [1.0, 3.0, 8.0].into_iter().for_each(|seconds| crowd.applaud(Vec3::ZERO, Tick::from_seconds(seconds)));
    let mut tracks = HashMap::new();
    let mut changes = 0;
    for now in (0..30 * 30).map(|frame| Tick(frame * 800)) {
        crowd.update(&mut set, now);
        for (entity, playback, placement) in set.world.query_mut::<(Entity, &Playback, &Placement)>() {
            let after = playback.active(now);
            let Some(before) = tracks.insert(entity, after).filter(|before| *before != after) else { continue };
            assert!(before.phase(after.start()) < 1e-4, "left a clip at phase {}", before.phase(after.start()));
            assert_eq!(after.phase(after.start()), 0.0);
            assert!(after.start().seconds() as f32 >= 1.0 + placement.position.length() / APPLAUSE_SPEED - 1e-3);
            changes += 1;
        }
    }
    assert!(changes > 2000, "{changes}");
    assert_eq!(crowd.census()["clap"] + crowd.census()["cheer"], 0);
}

#[test]
fn one_long_step_ends_where_many_short_ones_do() {
    let snapshot = |frames: i64| {
        let (mut set, mut crowd) = crowd_of(600);
        crowd.applaud(Vec3::ZERO, Tick(1000));
        (1..=frames).for_each(|frame| crowd.update(&mut set, Tick(frame * 168_000 / frames)));
        let state =
            |&entity| set.world.query_one_mut::<(&Playback, &Placement)>(entity).map(|(a, b)| (*a, *b)).unwrap();
        crowd.people.iter().map(state).collect::<Vec<_>>()
    };
    assert!(snapshot(1) == snapshot(210));
}

#[test]
fn resizing_during_applause_keeps_the_census_true() {
    let (mut set, mut crowd) = crowd_of(900);
    crowd.applaud(Vec3::ZERO, Tick(0));
    for (second, size) in [(4, 300), (5, 1200), (6, 0), (7, 50), (30, 50)] {
        let now = Tick::from_seconds(second.into());
        crowd.update(&mut set, now);
        crowd.resize(&mut set, size, now);
        let clapping =
            set.world.query_mut::<&Person>().into_iter().filter(|person| person.role() == Role::Clap).count();
        assert_eq!((crowd.census().values().sum::<u32>(), crowd.census()["clap"]), (size, clapping as u32));
    }
}
