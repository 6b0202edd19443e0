//! Replacing an asset under its instances.

use glam::Vec3;
use ovation_engine::*;

use crate::{
    program::assert_mentions,
    samples::{baked, scramble, shatter},
    studio::{PERSON, Studio, furthest_apart, seconds},
};

/// The first `frames` of a shatter at 5 frames a second, with an event at 0.4 s and another at 0.9 s.
fn beginning(frames: u32) -> Bake {
    let mut parts = baked(&shatter()).into_parts();
    let clip = &mut parts.clips[0];
    clip.frame_count = frames;
    clip.duration = (frames - 1) as f32 / 5.0;
    clip.events = [("first", 0.4), ("second", 0.9)]
        .into_iter()
        .filter(|(_, time)| *time <= clip.duration)
        .map(|(name, time)| ClipEvent::new(name, time))
        .collect();
    Bake::new(parts).unwrap()
}

#[test]
fn a_growing_bake_plays_on_in_the_same_entity_and_only_its_own_draws_are_recorded() {
    let mut studio = Studio::small();
    let (short, long) = (beginning(3), beginning(11));
    let (asset, entity) =
        studio.add(Asset::Baked(short.clone()), Placement::default(), short.start(ClipChoice::Default, Tick(0)).0);
    let own_draws = studio.draw(Tick(0)).recorded_draws;
    let (person, _) = studio.add(PERSON.asset.clone(), Placement::at(Vec3::X, 0.0), Playback::default());
    let before = studio.draw(Tick(0));
    assert!(before.recorded_draws > own_draws && studio.draw(Tick(0)).recorded_draws == 0);
    let posed = studio.vertices(person, Tick(0));

    // It has been held at 0.4 s for a while.
    let old = studio.stage.replace_asset(&mut studio.world, asset, Asset::Baked(long.clone()), seconds(1.0)).unwrap();
    assert!(old.bake() == Some(&short) && studio.world.contains(entity) && studio.world.len() == 2);
    let after = studio.draw(seconds(1.0));
    assert_eq!((after.recorded_draws, after.draw_calls), (own_draws, before.draw_calls));
    assert!(after.upload_bytes < before.upload_bytes / 4);
    for (now, frame) in [(1.0, 2), (1.6, 5), (9.0, 10)] {
        assert!(furthest_apart(&studio.vertices(asset, seconds(now)), &long.decode(FramePair::on(frame))) < 2e-3);
    }
    assert_eq!(furthest_apart(&studio.vertices(person, seconds(9.0)), &posed), 0.0);
}

#[test]
fn many_assets_are_merged_once_and_look_the_same_and_one_that_is_replaced_leaves_the_rest_alone() {
    let (mut studio, bake) = (Studio::small(), beginning(3));
    let add = |nth: u8| {
        studio.add(Asset::Baked(bake.clone()), Placement::at(Vec3::X * f32::from(nth), 0.0), Playback::default())
    };
    let assets: Vec<_> = (0..12).map(add).collect();
    let (all, apart) = (studio.draw(Tick(0)).recorded_draws, studio.picture(Tick(0)));
    let recorded_in =
        |studio: &mut Studio, frames| (0..frames).map(|_| studio.draw(Tick(0)).recorded_draws).sum::<u32>();
    assert_eq!(recorded_in(&mut studio, 20), all);
    assert!(studio.picture(Tick(0)) == apart);
    for merged in [11 * all / 12, 0] {
        studio.stage.replace_asset(&mut studio.world, assets[0].0, Asset::Baked(bake.clone()), Tick(0)).unwrap();
        assert_eq!([1, 20].map(|frames| recorded_in(&mut studio, frames)), [all / 12, merged]);
        assert!(studio.picture(Tick(0)) == apart);
    }
}

#[test]
fn each_event_is_heard_once_across_replacements() {
    for collects_between in [false, true] {
        let mut studio = Studio::small();
        let (asset, entity) = studio.add(
            Asset::Baked(beginning(1)),
            Placement::default(),
            beginning(1).start(ClipChoice::Default, Tick(0)).0,
        );
        studio.world.insert_one(entity, Listener::new(Tick(0))).unwrap();
        let mut heard = Vec::new();
        for (now, frames) in [(1.0, 3), (2.0, 8), (2.2, 11)] {
            if collects_between {
                heard.extend(collect_events(&mut studio.world, &studio.stage, seconds(now - 0.1)));
            }
            studio
                .stage
                .replace_asset(&mut studio.world, asset, Asset::Baked(beginning(frames)), seconds(now))
                .unwrap();
        }
        heard.extend(collect_events(&mut studio.world, &studio.stage, seconds(9.0)));
        let named = heard
            .iter()
            .filter(|event| event.kind != EventKind::Finished)
            .map(|event| (1e3 * event.at.seconds()).round());
        assert_eq!(named.collect::<Vec<_>>(), [1400.0, 2500.0]);
    }
}

#[test]
fn an_asset_that_its_instances_cannot_play_is_refused_and_nothing_changes() {
    let (mut studio, two_clips) = (Studio::small(), baked(&scramble(9, 8)));
    let (asset, _) = studio.add(
        Asset::Baked(two_clips.clone()),
        Placement::default(),
        two_clips.start(ClipChoice::Index(1), Tick(0)).0,
    );
    for (other, words) in [(Asset::Baked(beginning(3)), "plays clip 1"), (PERSON.asset.clone(), "only a character")] {
        assert_mentions(
            &studio.stage.replace_asset(&mut studio.world, asset, other, Tick(0)).unwrap_err().to_string(),
            &[words],
        );
        assert!(studio.stage.asset(asset).bake() == Some(&two_clips));
    }
}

#[test]
fn a_crowd_that_outgrows_the_shared_buffers_is_still_drawn_beside_the_rest() {
    let mut studio = Studio::small();
    let (prop, _) = studio.add(Asset::Baked(beginning(3)), Placement::default(), Playback::default());
    let (many, _) = studio.add(Asset::Baked(baked(&scramble(3, 2))), Placement::default(), Playback::default());
    let before = studio.vertices(prop, Tick(0));
    for count in [100, 40_000] {
        while studio.world.len() < count {
            studio.stage.spawn(&mut studio.world, Instance::new(many, Placement::default()), ());
        }
        assert_eq!(studio.draw(Tick(0)).props, count);
        assert_eq!(furthest_apart(&studio.vertices(prop, Tick(0)), &before), 0.0);
    }
}
