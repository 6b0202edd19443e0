//! Extras: the GPU against their own functions of time, and the stage's bookkeeping.

use glam::{Vec2, Vec3};
use ovation_engine::*;
use ovation_tools::{Accessory, PeopleSettings, Role};

use crate::studio::{PERSON, Studio, differing_pixels, furthest_apart, seconds};

fn standing(asset: AssetId, x: f32) -> Extra {
    Extra::new(asset, Course::Standing { position: Vec3::X * x, yaw: -1.0 })
}

fn walking(asset: AssetId, turns_left: bool) -> Extra {
    let circuit =
        Circuit { center: Vec3::new(0.5, 0.2, -1.0), half: Vec2::new(3.0, 2.0), corner_radius: 0.75, turns_left };
    let mut extra = Extra::new(asset, Course::Walking { circuit, distance: 2.0, speed: 1.3 });
    (extra.clip, extra.tempo, extra.scale) = (Role::Walk.clip() as u8, 1.1, 0.9);
    extra
}

fn applauding(extra: Extra, from: Tick, turn_loops: u8) -> Extra {
    let mut extra = extra.anchored_after(PERSON.asset.clips(), from);
    let mut interlude = Interlude::new(Role::Clap.clip() as u8, 2);
    (interlude.turn, interlude.turn_clip, interlude.turn_loops) = (-2.0, Role::Turn.clip() as u8, turn_loops);
    interlude.fades = [0.3, 0.1];
    extra.interlude = Some(interlude);
    extra
}

fn posed(extra: &Extra, now: Tick) -> Vec<PosedVertex> {
    let (bake, place) = (PERSON.asset.bake().unwrap(), extra.placement(PERSON.asset.clips(), now));
    let placed = |vertex: PosedVertex| PosedVertex {
        position: place.position + place.rotation * vertex.position * place.scale,
        ..vertex
    };
    bake.decode_playback(&extra.playback(bake.clips(), now), now).into_iter().map(placed).collect()
}

#[test]
fn the_gpu_has_an_extra_where_the_cpu_does_before_during_and_days_after_an_interlude() {
    for (nth, start) in [0.0, 0.0, 0.0, 400_000.0].into_iter().enumerate() {
        let mut studio = Studio::small();
        let asset = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
        let extra = if nth == 0 { standing(asset, 1.0) } else { walking(asset, nth == 1) };
        let id = studio.stage.add_extra(&applauding(extra, seconds(start + 1.0), [2, 1, 0, 1][nth]), None).unwrap();
        let extra = studio.stage.extra(id).unwrap();
        let around_changes =
            extra.changes(PERSON.asset.clips()).flat_map(|change| [change.at + -1, change.at.after(0.06)]);
        let later = (0..40).map(|step| 0.61 * f64::from(step)).chain([60_000.0, 100_000.0, 900_000.0]);
        let mut moments: Vec<Tick> = later.map(|own| seconds(start + own)).chain(around_changes).collect();
        moments.sort();
        for now in moments {
            let apart = furthest_apart(&studio.vertices(asset, now), &posed(&extra, now));
            assert!(apart < 2e-3, "{apart} m for extra {nth} at {now:?}");
        }
    }
}

#[test]
fn an_interlude_is_begun_and_dropped_without_a_jump() {
    let (clips, asset) = (PERSON.asset.clips(), Stage::default().add_asset(PERSON.asset.clone()).unwrap());
    let (before, cue, later) = (walking(asset, true), seconds(70.0), seconds(90.0));
    let during = applauding(before, cue, 1);
    assert!(furthest_apart(&posed(&before, cue), &posed(&during, cue)) < 1e-3);
    let after = during.settled(clips, later);
    assert!(after.interlude.is_none() && furthest_apart(&posed(&during, later), &posed(&after, later)) < 1e-3);
    let steps: Vec<Vec<PosedVertex>> = (0..1200).map(|step| posed(&during, cue + 200 * step)).collect();
    assert!(steps.windows(2).all(|pair| furthest_apart(&pair[0], &pair[1]) < 0.08));
}

#[test]
fn an_extra_in_a_hat_looks_as_its_entities_do_as_a_mesh_a_card_and_a_splat() {
    let hat = Accessory::Hat.attachment(&PeopleSettings::built_in().figures[0]).for_character(&PERSON.asset).unwrap();
    for (away, vat, props) in [(5.0, 1, 1), (20.0, 0, 1), (70.0, 0, 0)] {
        let mut studio = Studio::new(128, Quality::LOW, Camera::looking(Vec3::new(0.0, 3.0, away), Vec3::Y));
        studio.add_ground();
        studio.stage.palette[1..3].copy_from_slice(&[[20, 40, 200], [200, 0, 0]]);
        let [person, hat] = [&PERSON.asset, &hat].map(|asset| studio.stage.add_asset(asset.clone()).unwrap());
        let (mut extra, now) = (applauding(standing(person, 0.0), Tick(0), 1), seconds(5.5));
        (extra.tints, extra.worn) = (Tints([1; 4]), Some((hat, 2)));
        let id = studio.stage.add_extra(&extra, None).unwrap();
        let (report, as_extra) = (studio.draw(now), studio.picture(now));
        assert_eq!([report.vat, report.impostor, report.props], [vat, 1 - vat, props]);

        let (mut extra, clips) = (studio.stage.extra(id).unwrap(), PERSON.asset.clips());
        extra.is_hidden = true;
        studio.stage.set_extra(id, &extra).unwrap();
        assert!(differing_pixels(&as_extra, &studio.picture(now)) > 0);
        let instance = Instance::new(person, extra.placement(clips, now)).playing(extra.playback(clips, now));
        let wearer = studio.stage.spawn(&mut studio.world, instance.tinted(extra.tints), ());
        let worn =
            studio.stage.spawn(&mut studio.world, Instance::new(hat, Placement::default()).tinted(Tints([2; 4])), ());
        studio.stage.follow(&mut studio.world, worn, wearer, 0.0).unwrap();
        assert!(differing_pixels(&as_extra, &studio.picture(now)) <= 2, "{away}");
    }
}

#[test]
fn extras_are_found_drawn_and_forgotten_as_they_come_and_go() {
    let mut studio = Studio::new(64, Quality::LOW, Camera::looking(Vec3::Z * 400.0, Vec3::ZERO));
    let (asset, mut ids) = (studio.stage.add_asset(PERSON.asset.clone()).unwrap(), Vec::<ExtraId>::new());
    // The page grows twice.
    for count in [10, 5000, 12_000] {
        while ids.len() < count {
            ids.push(studio.stage.add_extra(&standing(asset, ids.len() as f32 / 100.0), ids.last().copied()).unwrap());
        }
        assert_eq!(studio.draw(Tick(0)).impostor, count as u32);
    }
    assert_eq!(studio.stage.extras_near(Vec3::new(64.0, 9.0, 0.0), 0.025), ids[6398..6403]);
    ids.drain(100..).for_each(|id| studio.stage.remove_extra(id));
    let walker = studio.stage.add_extra(&walking(asset, true), None).unwrap();
    assert_eq!(studio.stage.extras_near(Vec3::new(4.0, 0.0, -1.0), 1.0), [walker]);
    studio.renderer = Studio::small().renderer;
    assert_eq!((studio.stage.extras_near(Vec3::ZERO, f32::MAX).len(), studio.draw(Tick(0)).impostor), (101, 101));
    ids.into_iter().chain([walker]).for_each(|id| studio.stage.remove_extra(id));
    studio.stage.remove_asset(asset);
    assert!(studio.stage.extra(walker).is_none() && studio.draw(Tick(0)).impostor == 0);
}

#[test]
fn an_extra_that_could_not_be_drawn_is_refused() {
    let mut stage = Stage::default();
    let asset = stage.add_asset(PERSON.asset.clone()).unwrap();
    let id = stage.add_extra(&standing(asset, 0.0), None).unwrap();
    let circuit = Circuit { center: Vec3::ZERO, half: Vec2::ONE, corner_radius: 2.0, turns_left: true };
    let mut wrong = [0.0, 0.0, 0.0, f32::NAN, 5000.0].map(|x| standing(asset, x));
    (wrong[0].clip, wrong[1].tempo, wrong[2].course) =
        (99, 9.0, Course::Walking { circuit, distance: 0.0, speed: 1.0 });
    for (extra, word) in wrong.iter().zip(["clip 99", "tempo", "cannot walk", "finite", "cannot move"]) {
        assert!(stage.set_extra(id, extra).unwrap_err().to_string().contains(word), "{word}");
    }
}

#[test]
fn warming_up_changes_no_picture_and_counts_as_no_frame() {
    for quality in [Quality::LOW, Quality::HIGH] {
        let [cold, warm] = [false, true].map(|warms_up| {
            let mut studio = Studio::new(64, quality, Camera::looking(Vec3::new(-3.0, 2.0, 3.0), Vec3::X * 9.0));
            let asset = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
            (0..100_u8).for_each(|x| _ = studio.stage.add_extra(&standing(asset, x.into()), None).unwrap());
            [0, 2].map(|frame| {
                warms_up.then(|| studio.renderer.warm_up().unwrap());
                assert_eq!(studio.draw(Tick(0)).frame, frame);
                studio.picture(Tick(0))
            })
        });
        assert!(cold == warm);
    }
}
