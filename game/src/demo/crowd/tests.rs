use std::{collections::HashMap, sync::LazyLock};

use glam::{Quat, Vec3Swizzles};
use hecs::Entity;
use ovation_engine::{AssetId, ExtraId, Follower, Gaze, Instance, update_handoff};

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

/// The same people, of whom every one is an entity.
fn entities_of(people: u32) -> (Scene, Crowd) {
    let (mut scene, mut crowd) = crowd_of(people);
    crowd.set_handoff(&Handoff::new(5000.0, 0.0, u32::MAX));
    crowd.update(&mut scene, FAR_AWAY, Tick(0));
    assert_eq!(crowd.director.roster.entities.len() as u32, people);
    (scene, crowd)
}

/// What someone shows at `now`, in whichever form they have.
fn shown(scene: &Scene, crowd: &Crowd, id: ExtraId, now: Tick) -> Instance {
    if let Some(&entity) = crowd.director.roster.entities.get(&id) {
        let mut instance = Instance::of(&scene.world, entity).unwrap();
        instance.placement = instance.placement.evaluate(now);
        return instance;
    }
    let extra = scene.stage.extra(id).unwrap();
    let clips = scene.stage.asset(extra.asset).clips();
    Instance::new(extra.asset, extra.placement(clips, now)).playing(extra.playback(clips, now)).tinted(extra.tints)
}

fn everyone<'a>(scene: &'a Scene, crowd: &'a Crowd, now: Tick) -> impl Iterator<Item = (ExtraId, Instance)> + 'a {
    let ids = crowd.director.roster.districts.iter().flat_map(|residents| &residents.people);
    ids.map(move |&id| (id, shown(scene, crowd, id, now)))
        .inspect(|(_, own)| assert!(own.placement.position.is_finite()))
}

/// Everyone within `radius` of `center`, as they are placed at `now`.
pub fn near(scene: &Scene, crowd: &Crowd, center: Vec3, radius: f32, now: Tick) -> Vec<(ExtraId, Placement)> {
    let mut ids = scene.stage.extras_near(center, radius + 3.0);
    ids.extend(crowd.director.roster.entities.keys());
    ids.sort_unstable();
    ids.dedup();
    let places = ids.into_iter().map(|id| (id, shown(scene, crowd, id, now).placement));
    places
        .inspect(|(_, place)| assert!(place.position.is_finite()))
        .filter(|(_, place)| place.position.distance(center) < radius)
        .collect()
}

/// What they have gone over to, once any crossfade has ended.
fn role_of(instance: &Instance, now: Tick) -> Role {
    Role::ALL[instance.playback.blend(now).0.clip]
}

fn walks(scene: &Scene, id: ExtraId) -> bool {
    matches!(scene.stage.extra(id).unwrap().course, Course::Walking { .. })
}

fn applauding(crowd: &Crowd) -> u32 {
    ["clap", "cheer", "wave"].map(|state| crowd.state_counts()[state]).iter().sum()
}

#[test]
fn every_change_of_clip_falls_on_a_loop_end_and_the_cue_travels_outwards() {
    [crowd_of(2000), entities_of(2000)].into_iter().for_each(assert_changes_fall_on_loop_ends);
}

fn assert_changes_fall_on_loop_ends((mut scene, mut crowd): (Scene, Crowd)) {
    // The later two find people waiting, applauding and stopping.
    [1.0, 3.0, 8.0].into_iter().for_each(|seconds| _ = crowd.send(&mut scene, Wave::applause(Vec3::ZERO, at(seconds))));
    let (mut tracks, mut changes, before) = (HashMap::new(), 0, crowd.state_counts());
    for now in frames(30) {
        crowd.update(&mut scene, FAR_AWAY, now);
        for (id, Instance { playback, placement, .. }) in everyone(&scene, &crowd, now) {
            let after = playback.active(now);
            let Some(before) = tracks.insert(id, after).filter(|before| before.clip() != after.clip()) else {
                continue;
            };
            let start = after.next_end(now + -FRAME + -2);
            let phase = before.phase(start);
            assert!(phase.min(1.0 - phase) < 2e-4, "left a clip at phase {phase}");
            assert!(start <= now + 2, "came into a clip at phase {}", after.phase(now));
            // A walker has moved on a little since the wave was timed.
            assert!(start.seconds() as f32 >= 1.0 + (placement.position_at(now).length() - 8.0) / 22.0);
            changes += 1;
        }
    }
    assert!(changes > 2000, "{changes}");
    assert_eq!(crowd.state_counts(), before);
}

#[test]
fn one_long_step_ends_where_many_short_ones_do() {
    let snapshot = |(mut scene, mut crowd): (Scene, Crowd), frames: i64| {
        crowd.send(&mut scene, Wave::ovation(Tick(1000)));
        (1..=frames).for_each(|frame| _ = crowd.update(&mut scene, FAR_AWAY, Tick(frame * 336_000 / frames)));
        let states = everyone(&scene, &crowd, Tick(336_000)).map(|(_, own)| (own.playback, own.placement));
        (states.collect::<Vec<_>>(), crowd.state_counts())
    };
    assert!([crowd_of, entities_of].iter().all(|of| snapshot(of(600), 1) == snapshot(of(600), 420)));
}

#[test]
fn extras_and_entities_applaud_alike() {
    let mut both = [crowd_of(3000), entities_of(3000)];
    both.iter_mut().for_each(|(scene, crowd)| _ = crowd.send(scene, Wave::for_collapse(Vec3::Z * 20.0, at(1.0), 9.0)));
    for now in (0..60).map(|step| at(0.013 + 0.5 * f64::from(step))) {
        both.iter_mut().for_each(|(scene, crowd)| _ = crowd.update(scene, FAR_AWAY, now));
        let [far, near] = both.each_ref().map(|(scene, crowd)| everyone(scene, crowd, now));
        // A walker who is an entity may take another pace or two, to stop clear of a corner.
        let unlike = far.zip(near).filter(|((id, far), (_, near))| {
            let is_alike = is_same_pose(far, near, now, 0.02);
            assert!(is_alike || walks(&both[0].0, *id), "at {now:?}: {far:?} {near:?}");
            role_of(far, now) != role_of(near, now)
        });
        assert!(unlike.count() < 60 && applauding(&both[0].1).abs_diff(applauding(&both[1].1)) < 30);
    }
}

/// To within a `share` of a metre, of a radian and of a loop.
fn is_same_pose(a: &Instance, b: &Instance, now: Tick, share: f32) -> bool {
    let phases = (a.playback.phase(now) - b.playback.phase(now)).abs();
    let [own, other] = [a, b].map(|instance| instance.playback.active(now).clip());
    let is_changing = [a, b].iter().all(|instance| !(share..1.0 - share).contains(&instance.playback.phase(now)));
    (a.asset, a.tints, a.placement.scale) == (b.asset, b.tints, b.placement.scale)
        && a.placement.position.distance(b.placement.position) < share
        && (a.placement.rotation * Vec3::Z).distance(b.placement.rotation * Vec3::Z) < share
        && (own == other && phases < share || is_changing)
}

#[test]
fn no_one_changes_as_they_are_given_an_entity_or_lose_it_whatever_they_are_doing() {
    for seconds in [0.5, 2.0, 3.7, 5.1, 8.0, 11.0, 14.0] {
        let (mut scene, mut crowd) = crowd_of(1500);
        let before = crowd.state_counts();
        crowd.send(&mut scene, Wave::for_collapse(Vec3::Z * 20.0, at(1.0), 9.0));
        for (now, distance, entities) in [(at(seconds), 5000.0, 1500), (at(40.0), 0.0, 0)] {
            crowd.update(&mut scene, FAR_AWAY, now);
            let (was, counts): (Vec<_>, _) = (everyone(&scene, &crowd, now).collect(), crowd.state_counts());
            // The two forms round the length of a loop apart by a tick, so one who is just changing may be counted either way.
            let extras = scene.stage.extras_near(Vec3::ZERO, 1e4).into_iter().flat_map(|id| scene.stage.extra(id));
            let changes = extras.flat_map(|extra| extra.changes(scene.stage.asset(extra.asset).clips()));
            let changing = changes.filter(|change| change.at.after(change.fade).0.abs_diff(now.0) < 8).count() as u32;
            crowd.set_handoff(&Handoff::new(distance, 0.0, u32::MAX));
            crowd.update(&mut scene, FAR_AWAY, now);
            let moved: u32 = crowd.state_counts().iter().map(|(state, count)| count.abs_diff(counts[state])).sum();
            assert!(crowd.director.roster.entities.len() == entities && moved <= 2 * changing, "{moved} at {now:?}");
            for ((_, was), (_, is)) in was.iter().zip(everyone(&scene, &crowd, now)) {
                assert!(is_same_pose(was, &is, now, 0.012), "at {now:?}: {was:?} {is:?}");
            }
        }
        assert!(
            scene.world.is_empty() && crowd.state_counts() == before && crowd.director.census.applauding.is_empty()
        );
    }
}

#[test]
fn an_ovation_of_any_size_makes_entities_only_of_those_near_the_eye() {
    let [few, many] = [10_000, 200_000].map(|people| {
        let (mut scene, mut crowd) = crowd_of(people);
        [0.0, 3.0, 9.0].into_iter().for_each(|seconds| _ = crowd.send(&mut scene, Wave::ovation(at(seconds))));
        (0..15).for_each(|second| _ = crowd.update(&mut scene, Vec3::new(0.0, 2.0, -20.0), at(second.into())));
        let now = at(14.0);
        let clapping =
            everyone(&scene, &crowd, now).filter(|(_, own)| [Role::Clap, Role::Clap2].contains(&role_of(own, now)));
        assert_eq!(crowd.state_counts()["clap"], clapping.count() as u32);
        scene.world.len()
    });
    assert!(few > 100 && many < few + few / 10, "{few} {many}");
}

#[test]
fn resizing_during_applause_keeps_the_census_true() {
    let (mut scene, mut crowd) = crowd_of(900);
    crowd.send(&mut scene, Wave::ovation(Tick(0)));
    for (second, size) in [(4, 300), (5, 1200), (6, 0), (7, 50), (30, 50)] {
        crowd.resize(&mut scene, size, at(second.into()));
        crowd.update(&mut scene, IN_THE_STREET, at(second.into()));
        let now = at(second.into());
        let walking = everyone(&scene, &crowd, now).filter(|(_, own)| role_of(own, now) == Role::Walk).count();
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
    crowd.send(&mut scene, Wave::for_collapse(IN_THE_STREET, at(20.0), 30.0));
    let mut crossers = std::collections::HashSet::new();
    for now in (0..400).map(|second| at(second.into())) {
        crowd.update(&mut scene, IN_THE_STREET, now);
        for (entity, place) in near(&scene, &crowd, Vec3::ZERO, f32::MAX, now) {
            let own = (place.position.xz() - square_center(square_at(place.position))).abs();
            let is_on_a_line = own.to_array().map(|out| (out - WALKING_LINE).abs() <= WALKING_SLACK + 0.02);
            if walks(&scene, entity) {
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
    crowd.send(&mut scene, Wave::for_collapse(Vec3::new(30.0, 0.0, -60.0), at(25.0), 10.0));
    let (mut last, mut passers) = (HashMap::<ExtraId, Placement>::new(), std::collections::HashSet::new());
    for now in frames(70) {
        // They stand in the way for a while, and then stroll up the pavement and over a crossing.
        let eye = IN_THE_STREET + Vec3::X * 0.7 * (now.seconds() as f32 - 20.0).max(0.0);
        crowd.update(&mut scene, eye, now);
        let people = near(&scene, &crowd, eye, 16.0, now);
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
        let (mut last, mut drift, mut walked) = (HashMap::<ExtraId, (Vec3, Vec<Vec3>)>::new(), 0.0, 0.0);
        for now in frames(6) {
            crowd.update(&mut scene, eye, now);
            for (entity, place) in near(&scene, &crowd, IN_THE_STREET, 14.0, now) {
                let Instance { asset, ref playback, .. } = shown(&scene, &crowd, entity, now);
                if !walks(&scene, entity) {
                    continue;
                }
                let is_steered = |own: &Entity| scene.world.satisfies::<&Steered>(*own);
                assert_eq!(crowd.director.roster.entities.get(&entity).is_some_and(is_steered), eye == IN_THE_STREET);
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
    crowd.send(&mut scene, Wave::bang(source, at(1.0)));
    crowd.send(&mut scene, Wave::for_collapse(source, at(1.6), 8.0));
    let (mut stories, mut stops) = (HashMap::<ExtraId, Vec<Role>>::new(), HashMap::new());
    for now in frames(30) {
        crowd.update(&mut scene, FAR_AWAY, now);
        for (entity, place) in near(&scene, &crowd, source, 60.0, now) {
            let role = role_of(&shown(&scene, &crowd, entity, now), now);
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
        let number = crowd.send(&mut scene, Wave::for_collapse(Vec3::ZERO, Tick(0), volume));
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
    let (scene, crowd) = crowd_of(10_000);
    let people: Vec<(bool, Instance)> =
        everyone(&scene, &crowd, Tick(0)).map(|(id, own)| (walks(&scene, id), own)).collect();
    for (nth, (walks, one)) in people.iter().enumerate() {
        let is_near = |(_, other): &&(bool, Instance)| other.placement.position.distance(one.placement.position) < 2.0;
        for (other_walks, other) in people[..nth].iter().filter(is_near) {
            assert!(*walks || *other_walks || one.tints.0[2] != other.tints.0[2]);
            assert!((one.asset, one.tints) != (other.asset, other.tints));
        }
    }
    let scales = || people.iter().map(|(_, own)| own.placement.scale);
    assert!(scales().fold(0.0, f32::max) > 1.15 * scales().fold(9.0, f32::min));
    let count = |asset: AssetId| people.iter().filter(|(_, own)| own.asset == asset).count();
    assert!(crowd.cast.members.iter().all(|member| count(member.asset) > 1000));
}

#[test]
fn three_in_ten_wear_something_and_keep_it_as_entities() {
    let (mut scene, mut crowd) = crowd_of(10_000);
    crowd.update(&mut scene, IN_THE_STREET, at(0.5));
    let worn_by = |id: ExtraId| scene.stage.extra(id).unwrap().worn.map(|(asset, _)| asset);
    assert!((2500..3300).contains(&everyone(&scene, &crowd, at(0.5)).filter_map(|(id, _)| worn_by(id)).count()));
    let wearers = crowd.director.roster.entities.keys().filter_map(|&id| worn_by(id)).count();
    assert!(wearers > 10 && scene.world.query::<&Follower>().iter().len() == wearers);
    for (follower, &asset, place) in &mut scene.world.query::<(&Follower, &AssetId, &Placement)>() {
        assert_eq!(*scene.world.get::<&Placement>(follower.leader).unwrap(), *place);
        assert_eq!(worn_by(scene.world.get::<&Person>(follower.leader).unwrap().id), Some(asset));
    }
}

#[test]
fn skinned_people_look_at_the_player_and_then_at_a_bang() {
    let (mut scene, mut crowd) = crowd_of(2000);
    let (eye, bang) = (Vec3::new(0.0, 1.63, 14.0), Vec3::new(12.0, 0.0, 0.0));
    crowd.send(&mut scene, Wave::bang(bang, at(1.0)));
    crowd.update(&mut scene, eye, Tick(0));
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
    let mut crowd = Crowd::new(&mut scene.stage, CAST.clone(), layout, 1).unwrap();
    crowd.resize(&mut scene, 2000, Tick(0));
    let (spectators, residents): (Vec<_>, Vec<_>) = everyone(&scene, &crowd, Tick(0))
        .map(|(_, own)| own.placement.position.xz())
        .partition(|point| point.abs().max_element() <= 20.0);
    assert!(spectators.len() > 300 && spectators.iter().all(|point| point.length() > 5.0));
    let from_block_middle =
        |point: &glam::Vec2| (point.rem_euclid(glam::Vec2::splat(100.0)) - 50.0).abs().max_element();
    assert!(residents.len() > 500 && residents.iter().all(|point| from_block_middle(point) > 35.0));
}

#[test]
fn the_park_holds_half_of_a_large_crowd_in_drifts_and_off_its_paths() {
    let (scene, crowd) = crowd_of(60_000);
    let everyone = near(&scene, &crowd, Vec3::ZERO, f32::MAX, at(0.0));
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
