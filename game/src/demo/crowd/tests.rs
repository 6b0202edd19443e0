use std::{collections::HashMap, sync::LazyLock};

use glam::{Quat, Vec3Swizzles};
use ovation_engine::{AssetId, Follower, Gaze, Handoff, Tints, update_handoff};

use super::{route::Steered, *};
use crate::{
    config::Config,
    demo::{CROWD_LAYOUT, city::layout::*},
};

static CAST: LazyLock<BakedCast> = LazyLock::new(|| BakedCast::bake(&Config::load(None).unwrap()).unwrap());
const FAR_AWAY: Vec3 = Vec3::new(0.0, 900.0, 0.0);
/// On a pavement beside the plaza, near a crossing.
const IN_THE_STREET: Vec3 = Vec3::new(44.0, 1.7, -73.0);
const FRAME: i64 = 800;

pub fn crowd_of(people: u32) -> (Scene, Crowd) {
    let mut scene = Scene::default();
    let mut crowd = Crowd::new(&mut scene.stage, CAST.clone(), CROWD_LAYOUT, 1).unwrap();
    crowd.resize(&mut scene, people, Tick(0));
    (scene, crowd)
}

fn frames(seconds: i64) -> impl Iterator<Item = Tick> {
    (0..30 * seconds).map(|frame| Tick(frame * FRAME))
}

fn at(seconds: f64) -> Tick {
    Tick::from_seconds(seconds)
}

/// Everyone within `radius` of `center`, as they are placed at `now`.
fn near(scene: &mut Scene, center: Vec3, radius: f32, now: Tick) -> Vec<(Entity, Placement)> {
    let everyone = scene.world.query_mut::<hecs::With<(Entity, &Placement), &Person>>().into_iter();
    everyone
        .inspect(|(_, place)| assert!(place.position_at(now).is_finite()))
        .filter(|(_, place)| place.position_at(now).distance(center) < radius)
        .map(|(entity, place)| (entity, place.evaluate(now)))
        .collect()
}

fn applauding(crowd: &Crowd) -> u32 {
    ["clap", "cheer", "wave"].map(|state| crowd.state_counts()[state]).iter().sum()
}

#[test]
fn every_change_of_clip_falls_on_a_loop_end_and_the_cue_travels_outwards() {
    let (mut scene, mut crowd) = crowd_of(2000);
    // The later two find people waiting, applauding and stopping.
    [1.0, 3.0, 8.0].into_iter().for_each(|seconds| _ = crowd.send(Wave::applause(Vec3::ZERO, at(seconds))));
    let (mut tracks, mut changes, before) = (HashMap::new(), 0, crowd.state_counts());
    for now in frames(30) {
        crowd.update(&mut scene, FAR_AWAY, now);
        for (entity, playback, placement) in scene.world.query_mut::<(Entity, &Playback, &Placement)>() {
            let after = playback.active(now);
            let Some(before) = tracks.insert(entity, after).filter(|before| *before != after) else { continue };
            assert!(before.phase(after.start()) < 1e-4, "left a clip at phase {}", before.phase(after.start()));
            assert_eq!(after.phase(after.start()), 0.0);
            // A walker has moved on a little since the wave was timed.
            assert!(after.start().seconds() as f32 >= 1.0 + (placement.position_at(now).length() - 8.0) / 22.0);
            changes += 1;
        }
    }
    assert!(changes > 2000, "{changes}");
    assert_eq!(crowd.state_counts(), before);
}

#[test]
fn one_long_step_ends_where_many_short_ones_do() {
    let snapshot = |frames: i64| {
        let (mut scene, mut crowd) = crowd_of(600);
        crowd.send(Wave::ovation(Tick(1000)));
        (1..=frames).for_each(|frame| _ = crowd.update(&mut scene, FAR_AWAY, Tick(frame * 336_000 / frames)));
        let state = |&entity| {
            scene.world.query_one_mut::<(&Playback, &Placement)>(entity).map(|(a, b)| (a.clone(), *b)).unwrap()
        };
        crowd.districts.iter().flatten().map(state).collect::<Vec<_>>()
    };
    assert!(snapshot(1) == snapshot(420));
}

#[test]
fn resizing_during_applause_keeps_the_census_true() {
    let (mut scene, mut crowd) = crowd_of(900);
    crowd.send(Wave::ovation(Tick(0)));
    for (second, size) in [(4, 300), (5, 1200), (6, 0), (7, 50), (30, 50)] {
        crowd.resize(&mut scene, size, at(second.into()));
        crowd.update(&mut scene, IN_THE_STREET, at(second.into()));
        let walking = scene.world.query_mut::<&Person>().into_iter().filter(|person| person.role == Role::Walk).count();
        assert_eq!((crowd.state_counts().values().sum::<u32>(), crowd.state_counts()["walk"]), (size, walking as u32));
        assert!(scene.world.len() <= 2 * size);
    }
}

#[test]
fn a_third_walk_and_all_of_those_cross_streets_but_only_at_corners_and_no_one_meets_a_wall_or_a_lamp() {
    for people in [30, 600, 100_000] {
        assert!(3 * crowd_of(people).1.state_counts()["walk"] >= people);
    }
    let (mut scene, mut crowd) = crowd_of(10_000);
    crowd.send(Wave::for_collapse(IN_THE_STREET, at(20.0), 30.0));
    let mut crossers = std::collections::HashSet::new();
    for now in (0..400).map(|second| at(second.into())) {
        crowd.update(&mut scene, IN_THE_STREET, now);
        for (entity, place) in near(&mut scene, Vec3::ZERO, f32::MAX, now) {
            let own = (place.position.xz() - square_center(square_at(place.position))).abs();
            let is_on_a_line = own.to_array().map(|out| (out - WALKING_LINE).abs() <= WALKING_SLACK + 0.02);
            if scene.world.satisfies::<&route::Route>(entity) {
                assert!(
                    is_on_a_line.contains(&true) && place.position.abs().max_element() > PLAZA_FLOOR + 4.0,
                    "{place:?}"
                );
                crossers.extend((own.max_element() > KERB).then_some(entity));
            } else if ring_at(square_at(place.position)) > 0 {
                assert!((WALL + 0.45..WALKING_LINE - WALKING_SLACK - 0.45).contains(&own.max_element()), "{place:?}");
            } else {
                assert!(place.position.length() > CLEARING + 0.4);
            }
        }
    }
    assert!(
        3 * crowd.state_counts()["walk"] >= 10_000 && crossers.len() as u32 * 100 > 98 * crowd.state_counts()["walk"]
    );
}

#[test]
fn near_the_eye_no_two_come_close_and_they_turn_smoothly_and_step_round_the_player() {
    let (mut scene, mut crowd) = crowd_of(10_000);
    crowd.send(Wave::for_collapse(Vec3::new(30.0, 0.0, -60.0), at(25.0), 10.0));
    let (mut last, mut passers) = (HashMap::<Entity, Placement>::new(), std::collections::HashSet::new());
    for now in frames(70) {
        // They stand in the way for a while, and then stroll up the pavement and over a crossing.
        let eye = IN_THE_STREET + Vec3::X * 0.7 * (now.seconds() as f32 - 20.0).max(0.0);
        crowd.update(&mut scene, eye, now);
        let people = near(&mut scene, eye, 16.0, now);
        for (nth, (entity, place)) in people.iter().enumerate() {
            let nearest =
                people[..nth].iter().map(|(_, other)| other.position.distance(place.position)).fold(9.0, f32::min);
            let from_player = place.position.xz().distance(eye.xz());
            assert!(nearest >= 0.35 && from_player >= 0.4, "{nearest} and {from_player} m at {now:?}");
            passers.extend((from_player < 1.5).then_some(*entity));
            if let Some(before) = last.get(entity) {
                assert!(
                    before.position.distance(place.position) < 0.12
                        && before.rotation.angle_between(place.rotation) < 0.16,
                    "{before:?} {place:?}"
                );
            }
        }
        last = people.into_iter().collect();
    }
    assert!(passers.len() > 30, "{}", passers.len());
}

#[test]
fn a_planted_foot_drifts_by_under_a_tenth_of_the_walking_speed_whether_steered_or_not() {
    for eye in [IN_THE_STREET, FAR_AWAY] {
        let (mut scene, mut crowd) = crowd_of(10_000);
        let (mut last, mut drift, mut walked) = (HashMap::<Entity, (Vec3, Vec<Vec3>)>::new(), 0.0, 0.0);
        for now in frames(6) {
            crowd.update(&mut scene, eye, now);
            for (entity, place) in near(&mut scene, IN_THE_STREET, 14.0, now) {
                let (person, &asset, playback, steered) =
                    scene.world.query_one_mut::<(&Person, &AssetId, &Playback, Option<&Steered>)>(entity).unwrap();
                if person.role != Role::Walk {
                    continue;
                }
                assert_eq!(steered.is_some(), eye == IN_THE_STREET);
                let posed = scene.stage.asset(asset).bake().unwrap().decode_playback(playback, now);
                let points: Vec<Vec3> = posed
                    .iter()
                    .map(|vertex| place.position + place.rotation * vertex.position * place.scale)
                    .collect();
                if let Some((origin, before)) = last.insert(entity, (place.position, points.clone())) {
                    let (from, to) =
                        before.iter().zip(points).min_by(|a, b| (a.0.y + a.1.y).total_cmp(&(b.0.y + b.1.y))).unwrap();
                    (drift, walked) = (drift + from.xz().distance(to.xz()), walked + origin.distance(place.position));
                }
            }
        }
        println!("planted feet drift by {:.1}% of {walked:.0} m", 100.0 * drift / walked);
        assert!(walked > 50.0 && drift < 0.1 * walked);
    }
}

#[test]
fn at_a_demolition_the_nearest_flinch_then_people_turn_to_it_and_applaud_and_walkers_stop_and_move_on() {
    let (mut scene, mut crowd) = crowd_of(10_000);
    let (source, before) = (Vec3::new(0.0, 0.0, 60.0), crowd.state_counts());
    crowd.send(Wave::bang(source, at(1.0)));
    crowd.send(Wave::for_collapse(source, at(1.6), 8.0));
    let (mut stories, mut stops) = (HashMap::<Entity, Vec<Role>>::new(), HashMap::new());
    for now in frames(30) {
        crowd.update(&mut scene, FAR_AWAY, now);
        for (entity, place) in near(&mut scene, source, 60.0, now) {
            let role = scene.world.get::<&Person>(entity).unwrap().role;
            let (story, away) = (stories.entry(entity).or_default(), source - place.position);
            story.extend(Some(role).filter(|role| story.last() != Some(role)));
            assert!(role != Role::Flinch || away.length() < 30.0 && now < at(3.5));
            if role == Role::Clap && away.length() > 15.0 {
                assert!((place.rotation * Vec3::Z).angle_between(away) < 0.75);
                assert!(stops.entry(entity).or_insert(place.position).distance(place.position) < 1e-3);
            }
        }
    }
    let told = |story: &[Role]| stories.values().filter(|own| *own == story).count();
    assert!(told(&[Role::Idle, Role::Flinch, Role::Turn, Role::Clap, Role::Turn, Role::Idle]) > 5);
    assert!(told(&[Role::Walk, Role::Turn, Role::Clap, Role::Turn, Role::Walk]) > 30);
    assert_eq!(crowd.state_counts(), before);
}

#[test]
fn a_bigger_collapse_is_applauded_by_more_people_and_for_longer() {
    let [small, large] = [0.3, 15.0].map(|volume| {
        let (mut scene, mut crowd) = crowd_of(10_000);
        let number = crowd.send(Wave::for_collapse(Vec3::ZERO, Tick(0), volume));
        let applause = frames(30).filter(|&now| {
            crowd.update(&mut scene, FAR_AWAY, now);
            applauding(&crowd) > 0
        });
        (applause.count(), crowd.wave(number).unwrap().joined)
    });
    assert!(large.0 > small.0 + 90 && large.1 > 2 * small.1 && small.1 > 300, "{small:?} {large:?}");
}

#[test]
fn no_two_neighbours_look_alike_and_heights_and_figures_vary() {
    let (mut scene, _) = crowd_of(10_000);
    let people = scene.world.query_mut::<(&Person, &Placement, &Tints)>().into_iter();
    let people: Vec<(Person, Placement, Tints)> =
        people.map(|(person, place, tints)| (*person, *place, *tints)).collect();
    for (nth, (person, place, tints)) in people.iter().enumerate() {
        for (other, _, theirs) in
            people[..nth].iter().filter(|(_, other, _)| other.position.distance(place.position) < 2.0)
        {
            assert!(person.role == Role::Walk || other.role == Role::Walk || tints.0[2] != theirs.0[2]);
            assert!((person.member, tints) != (other.member, theirs));
        }
    }
    let scales = || people.iter().map(|(_, place, _)| place.scale);
    assert!(scales().fold(0.0, f32::max) > 1.15 * scales().fold(9.0, f32::min));
    assert!((0..6).all(|member| people.iter().filter(|(person, ..)| person.member == member).count() > 1000));
}

#[test]
fn accessories_are_worn_around_the_eye_only_and_keep_to_their_wearers() {
    let (mut scene, mut crowd) = crowd_of(100_000);
    crowd.set_acuity(100.0);
    let mut worn_from = |eye: Vec3, now: Tick| {
        crowd.update(&mut scene, eye, now);
        for (follower, place) in &mut scene.world.query::<(&Follower, &Placement)>() {
            assert_eq!(*scene.world.get::<&Placement>(follower.leader).unwrap(), *place);
        }
        scene.world.len() - 100_000
    };
    let counts = [worn_from(IN_THE_STREET, at(0.0)), worn_from(IN_THE_STREET, at(0.5)), worn_from(FAR_AWAY, at(1.0))];
    assert!((2000..6000).contains(&counts[0]) && counts[1..] == [counts[0], 0], "{counts:?}");
    // In a larger picture they can be seen from further off.
    crowd.set_acuity(1000.0);
    crowd.update(&mut scene, FAR_AWAY.with_y(600.0), at(2.0));
    assert!(scene.world.len() - 100_000 > counts[0]);
}

#[test]
fn skinned_people_look_at_the_player_and_then_at_a_bang() {
    let (mut scene, mut crowd) = crowd_of(2000);
    let (eye, bang) = (Vec3::new(0.0, 1.63, 14.0), Vec3::new(12.0, 0.0, 0.0));
    crowd.send(Wave::bang(bang, at(1.0)));
    let mut facing = |target: Vec3, now: Tick| {
        update_handoff(&mut scene.world, &mut scene.stage, &Handoff::new(7.0, 1.0, 99), eye, now);
        crowd.turn_heads(&mut scene, eye, now, None);
        let heads =
            scene.world.query_mut::<(&Placement, &Gaze)>().into_iter().filter(|(_, gaze)| gaze.0 != Quat::IDENTITY);
        heads
            .filter(|(place, gaze)| {
                (place.rotation * gaze.0 * Vec3::Z).xz().angle_to((target - place.position).xz()).abs() < 0.02
            })
            .count()
    };
    let counts = [facing(eye, at(0.0)), facing(bang, at(0.0)), facing(bang, at(2.0))];
    assert!(counts[0] > 6 && counts[1] < 2 && counts[2] > counts[0], "{counts:?}");
}

#[test]
fn in_another_town_everyone_keeps_to_its_own_plaza_and_pavements() {
    let in_a_row = |block: u32| Vec3::new(150.0 + 100.0 * block as f32, 0.0, 50.0);
    let layout = CrowdLayout {
        block_pitch: 100.0,
        standing_line: 36.0,
        walking_line: 40.0,
        walking_slack: 1.6,
        plaza_floor: 20.0,
        clearing: 5.0,
        block_center: in_a_row,
        is_park: |_| false,
        ..CROWD_LAYOUT
    };
    let mut scene = Scene::default();
    Crowd::new(&mut scene.stage, CAST.clone(), layout, 1).unwrap().resize(&mut scene, 2000, Tick(0));
    let (spectators, residents): (Vec<_>, Vec<_>) = scene
        .world
        .query_mut::<&Placement>()
        .into_iter()
        .map(|place| place.position.xz())
        .partition(|point| point.abs().max_element() <= 20.0);
    assert!(spectators.len() > 300 && spectators.iter().all(|point| point.length() > 5.0));
    let from_block_middle =
        |point: &glam::Vec2| (point.rem_euclid(glam::Vec2::splat(100.0)) - 50.0).abs().max_element();
    assert!(residents.len() > 500 && residents.iter().all(|point| from_block_middle(point) > 35.0));
}

#[test]
fn the_park_holds_half_of_a_large_crowd_in_drifts_and_off_its_paths() {
    let (mut scene, _) = crowd_of(60_000);
    let everyone = near(&mut scene, Vec3::ZERO, f32::MAX, at(0.0));
    let in_the_park: Vec<Vec3> =
        everyone.iter().map(|(_, own)| own.position).filter(|&at| is_park(square_at(at))).collect();
    assert!(in_the_park.len().abs_diff(30_000) <= 2048, "{}", in_the_park.len());
    assert!(in_the_park.iter().all(|at| (CROWD_LAYOUT.path_clearance)(at.xz()) > 0.25));
    let mut patches = HashMap::<glam::IVec2, u32>::new();
    in_the_park.iter().for_each(|at| *patches.entry((at.xz() / 8.0).floor().as_ivec2()).or_default() += 1);
    let count = |range: std::ops::Range<u32>| patches.values().filter(|people| range.contains(people)).count();
    assert!(count(1..25) > 20 && count(100..200) > 20, "{} {}", count(1..25), count(100..200));
}

#[test]
fn a_route_that_is_turned_back_retraces_itself() {
    let random = &mut random_for(1, Purpose::Person, 0);
    for _ in 0..50 {
        let onwards = route::Route::new(&CROWD_LAYOUT, glam::IVec2::new(3, -2), random);
        let mut back = onwards;
        back.turn_back();
        assert!([0.0, 7.0, 90.0].iter().all(|&metres| back.point(metres).0.distance(onwards.point(-metres).0) < 0.03));
    }
}
