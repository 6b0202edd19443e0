//! The city's buildings and banners under fire.

use image::RgbaImage;
use ovation_engine::{Camera, FramePair, Gpu, Offscreen};
use ovation_tools::Simulation;

use super::{
    tests::{demo_of, draw, view},
    *,
};
use crate::app::{EYE_ON_FOOT, FrameRunner};

fn empty_city() -> Demo {
    let mut demo = demo_of(0);
    demo.finish_background_work(Tick(0)).unwrap();
    demo
}

fn finish_recording(demo: &mut Demo, now: Tick) {
    for _ in 0..2 {
        let events = demo.props.wait(&mut demo.scene, now).unwrap();
        demo.react(events, now);
        demo.follow_up(now, true).unwrap();
    }
}

fn press(demo: &mut Demo, key: KeyCode, [eye, target]: [Vec3; 2], now: Tick) {
    demo.handle(Event::Key(key), &Shot::new(Camera::looking(eye, target), now));
}

fn selected(demo: &Demo) -> &props::Prop {
    &demo.props.all[demo.props.selected]
}

fn points_on_show(demo: &Demo, now: Tick) -> Vec<Vec3> {
    let (prop, stage) = (selected(demo), &demo.scene.stage);
    let player = prop.player().unwrap();
    let posed = player.bake(stage).decode(player.moment(stage, 0, now).1);
    posed.into_iter().map(|vertex| prop.position() + vertex.position).collect()
}

fn blow_times(demo: &Demo) -> Vec<f32> {
    let Simulation::Shatter(shatter) = &selected(demo).recipe_to_save().unwrap().simulation else { panic!() };
    shatter.blows.iter().map(|blow| blow.time).collect()
}

fn holdings(demo: &Demo) -> (usize, usize) {
    (demo.scene.stage.assets().count(), demo.props.all.len())
}

#[test]
fn a_building_comes_down_between_its_neighbours_and_its_rubble_is_walked_on_until_it_is_rebuilt() {
    let mut demo = empty_city();
    let (lot, before) = (demo.ruins.next_on_show(&demo.city).unwrap(), holdings(&demo));
    let own = demo.city.bounds_of(lot);
    let is_hiding = |demo: &mut Demo| {
        demo.city.list_occluders(&mut demo.scene, Vec3::ZERO);
        demo.scene.stage.occluders.iter().any(|solid| {
            own.center().with_y(1.0).clamp(solid.min, solid.max).y == 1.0
                && own.center().clamp(solid.min, solid.max).with_y(0.0) == own.center().with_y(0.0)
        })
    };
    assert!(is_hiding(&mut demo));
    demo.cue(0.0, Cue::BuildingDemolition);
    demo.finish_background_work(Tick(0)).unwrap();
    assert!(!is_hiding(&mut demo));

    let later = Tick::from_seconds(20.0);
    let rubble = points_on_show(&demo, later);
    let still_high = rubble.iter().filter(|point| point.y > 0.6 * own.max.y).count();
    assert!(still_high < rubble.len() / 20, "{still_high} of {}", rubble.len());
    for other in demo.city.lots_of(lot.block).filter(|&other| other != lot).map(|other| demo.city.bounds_of(other)) {
        assert!(rubble.iter().all(|point| point.clamp(other.min + 0.8, other.max - 0.8) != *point));
    }

    let mut highest: f32 = 0.0;
    for across in [-0.3, -0.1, 0.1, 0.3] {
        let mut eye = (own.center() + Vec3::X * across * own.size().x).with_y(EYE_ON_FOOT).with_z(own.max.z + 25.0);
        for _ in 0..350 {
            eye = demo.collide(eye - Vec3::Z * 0.1, later);
            highest = highest.max(eye.y - EYE_ON_FOOT);
        }
        assert!(eye.z > own.center().z || eye.y > EYE_ON_FOOT + 0.2, "it went through the heap to {eye}");
    }
    assert!(highest > 0.2, "{highest}");

    demo.rebuild(later);
    finish_recording(&mut demo, later.after(1.0));
    assert!(!is_hiding(&mut demo));
    finish_recording(&mut demo, later.after(10.0));
    assert!(is_hiding(&mut demo) && holdings(&demo) == before);
}

#[test]
fn at_the_moment_that_a_building_is_hit_the_city_looks_the_same() {
    let (gpu, mut demo, args) = (Gpu::headless().unwrap(), empty_city(), view("low", [480, 270]));
    let mut runner = FrameRunner::new(&gpu, Offscreen::FORMAT, &args);
    let picture = Offscreen::new(&gpu.device, &gpu.queue, args.picture.size());
    let own = demo.city.bounds_of(demo.ruins.next_on_show(&demo.city).unwrap());
    let viewpoint = [own.center() + Vec3::new(-14.0, 12.0, 34.0), own.center()];
    let [before, after]: [RgbaImage; 2] = [false, true].map(|is_hit| {
        if is_hit {
            press(&mut demo, KeyCode::KeyF, viewpoint, Tick(0));
            finish_recording(&mut demo, Tick(0));
            assert!(demo.ruins.lot_of(&selected(&demo).name).is_some());
        }
        draw(&mut demo, &mut runner, viewpoint, Tick(0), &picture);
        picture.read().unwrap()
    });
    let differs = |(a, b): &(&image::Rgba<u8>, &image::Rgba<u8>)| (0..3).any(|part| a[part].abs_diff(b[part]) > 24);
    let differing = before.pixels().zip(after.pixels()).filter(differs).count();
    assert!(differing < 480 * 270 / 100, "{differing}");
}

#[test]
fn many_ruins_keep_to_the_rule_for_memory() {
    let mut demo = empty_city();
    (demo.ruins.playable, demo.ruins.most) = (1, 3);
    let lots: Vec<city::Lot> = (0..4).map(|block| demo.city.lots_of(block).next().unwrap()).collect();
    let mut now = Tick(0);
    for &lot in &lots {
        let corner = demo.city.bounds_of(lot).max;
        demo.strike(Victim::Building(lot), &[props::Shot::new(corner + Vec3::Y * 3.0, Vec3::NEG_Y)], now);
        finish_recording(&mut demo, now);
        now = now.after(20.0);
        finish_recording(&mut demo, now);
    }
    let ruins = demo.props.all.iter().filter_map(|prop| Some((demo.ruins.lot_of(&prop.name)?, prop)));
    let (kept, frames): (Vec<city::Lot>, Vec<u32>) =
        ruins.map(|(lot, prop)| (lot, prop.player().unwrap().bake(&demo.scene.stage).frame_count())).unzip();
    assert_eq!(kept, lots[1..]);
    let (settled, playable) = frames.split_at(2);
    assert!(settled.iter().all(|&frames| frames == 1) && playable.iter().all(|&frames| frames > 1), "{frames:?}");
}

#[test]
fn a_shot_in_mid_fall_goes_on_from_what_is_on_show_and_charges_go_off_together() {
    let mut demo = empty_city();
    let at_the_wall = |x: f32| [Vec3::new(x, 3.0, 3.0), Vec3::new(x, 3.0, 0.0)];
    press(&mut demo, KeyCode::KeyF, at_the_wall(0.0), Tick(0));
    finish_recording(&mut demo, Tick(0));
    let now = Tick::from_seconds(0.5);
    let (shown, fallen) = (points_on_show(&demo, now), selected(&demo).fallen_volume(&demo.scene.stage));
    for x in [-4.0, 4.0] {
        press(&mut demo, KeyCode::KeyB, at_the_wall(x), now);
    }
    assert!(selected(&demo).progress().is_none());
    press(&mut demo, KeyCode::KeyN, at_the_wall(0.0), now);
    finish_recording(&mut demo, now);
    assert!(matches!(blow_times(&demo)[..], [first @ 0.5..0.7, second] if first == second), "{:?}", blow_times(&demo));
    assert!(shown.iter().zip(points_on_show(&demo, now)).all(|(before, after)| before.distance(after) < 0.01));
    assert!(selected(&demo).fallen_volume(&demo.scene.stage) > fallen + 1.0);
}

#[test]
fn a_banner_that_is_shot_tears_where_it_hangs_and_is_mended_by_rebuilding() {
    let mut demo = empty_city();
    let (before, now) = (holdings(&demo), Tick::from_seconds(1.0));
    demo.props.selected = demo.props.find("banner").unwrap();
    let cloth = points_on_show(&demo, now);
    let middle = cloth.iter().sum::<Vec3>() / cloth.len() as f32;
    press(&mut demo, KeyCode::KeyF, [middle + Vec3::Z * 3.0, middle], now);
    finish_recording(&mut demo, now);
    assert_eq!(selected(&demo).name, "banner 1");
    let on_the_old_cloth = |point: &Vec3| cloth.iter().any(|other| other.distance(*point) < 0.2);
    assert!(points_on_show(&demo, now).iter().all(on_the_old_cloth));
    let bake = selected(&demo).player().unwrap().bake(&demo.scene.stage);
    let [whole, torn] = [0, bake.frame_count() - 1].map(|frame| bake.decode(FramePair::on(frame)));
    let mut pairs = (0..whole.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    assert!(pairs.any(|(a, b)| whole[a].position.distance(whole[b].position) < 1e-3
        && torn[a].position.distance(torn[b].position) > 0.05));
    demo.rebuild(now);
    assert_eq!(holdings(&demo), before);
}

#[test]
fn people_run_clear_of_a_building_applaud_keep_off_its_rubble_and_go_back_once_it_is_rebuilt() {
    use ovation_engine::{Binding, Bounds};

    let (mut demo, start) = (demo_of(10_000), Tick::from_seconds(3.0));
    let before = demo.crowd.state_counts();
    demo.cue(3.0, Cue::BuildingDemolition);
    let (eye, mut most_running, mut most_hidden, mut most_applauding) = (Vec3::new(-25.0, 1.7, -70.0), 0, 0, 0);
    for now in (0..30_u8).map(|step| Tick(0).after(0.1 * f32::from(step))) {
        demo.update(&mut Shot::new(Camera::looking(eye, Vec3::ZERO), now), &mut FrameStats::default());
        most_running = most_running.max(demo.crowd.state_counts()["run"]);
    }
    demo.finish_background_work(start).unwrap();
    let site = selected(&demo).position();
    for now in (0..450).map(|step| start.after(if step < 150 { 0.1 * step as f32 } else { 0.3 * step as f32 - 30.0 })) {
        demo.update(&mut Shot::new(Camera::looking(eye, site), now), &mut FrameStats::default());
        let counts = demo.crowd.state_counts();
        (most_running, most_applauding) = (most_running.max(counts["run"]), most_applauding.max(counts["clap"]));
        let (player, stage) = (selected(&demo).player().unwrap(), &demo.scene.stage);
        let (bake, frames) = (player.bake(stage), player.moment(stage, 0, now).1);
        let Binding::Rigid { pieces, .. } = bake.binding() else { panic!() };
        let mut boxes = std::collections::HashMap::<u32, Bounds>::new();
        for (&piece, point) in pieces.iter().zip(points_on_show(&demo, now)).step_by(3) {
            let own = Bounds { min: point, max: point };
            boxes.entry(piece).and_modify(|all| *all = all.union(own)).or_insert(own);
        }
        boxes.retain(|&piece, own| {
            piece != ovation_engine::STILL
                && own.size().length() > 1.5
                && bake.piece_pose(frames, piece as usize).offset.length() > 0.5
        });
        let mut hidden = 0;
        for (_, place) in crowd::tests::near(&demo.scene, &demo.crowd, site, 70.0, now) {
            let at = place.position;
            let is_under = |own: &Bounds| at.clamp(own.min, own.max).with_y(at.y) == at;
            assert!(place.scale == 0.0 || !boxes.values().any(is_under), "{at} at {now:?}");
            hidden += u32::from(place.scale == 0.0);
        }
        most_hidden = most_hidden.max(hidden);
    }
    println!("at most {most_running} ran at once, and {most_hidden} were hidden");
    assert!(most_running > 20 && most_hidden == 0 && most_applauding > 1000);
    demo.rebuild(start.after(110.0));
    for now in (110..200_u8).map(|second| start.after(second.into())) {
        demo.update(&mut Shot::new(Camera::looking(eye, site), now), &mut FrameStats::default());
    }
    let after = demo.crowd.state_counts();
    assert!(after["walk"].abs_diff(before["walk"]) <= 3 && after["run"] == 0, "{before:?} {after:?}");
}

#[test]
fn dust_goes_on_settling_after_a_fall_and_is_wound_back_with_it() {
    let mut demo = empty_city();
    demo.cue(0.0, Cue::Demolition);
    demo.finish_background_work(Tick(0)).unwrap();
    let puffs_at = |demo: &mut Demo, seconds: f32| {
        let now = Tick(0).after(seconds);
        demo.follow_up(now, true).unwrap();
        let mut instances = demo.scene.world.query::<(&ovation_engine::AssetId, &ovation_engine::Playback)>();
        let clouds = instances.iter().filter_map(|(&asset, playback)| {
            let bake = demo.scene.stage.asset(asset).bake().filter(|bake| bake.clips()[0].name == "dust")?;
            Some(bake.sprites(playback.blend(now).0.frames(bake.clips())))
        });
        clouds.flatten().filter(|sprite| sprite.is_alive()).count()
    };
    let counts = [0.0, 1.0, 30.0].map(|seconds| puffs_at(&mut demo, seconds));
    assert!(counts[0] == 0 && counts[1] > 10 && counts[2] == 0, "{counts:?}");
    let end = selected(&demo).seconds(&demo.scene.stage, Tick(0).after(30.0)).unwrap();
    demo.rebuild(Tick(0).after(30.0));
    assert_eq!([30.0, 30.0 + (end - 1.0) / 2.0, 40.0].map(|seconds| puffs_at(&mut demo, seconds)), [0, counts[1], 0]);
}
