//! The switch between skinned and VAT: when it happens, and that it cannot be seen.

use glam::{Affine3A, Vec3};
use ovation_engine::{hecs::Entity, *};
use ovation_tools::{Character, Role};

use crate::studio::{PERSON, Studio, differing_pixels, furthest_apart, seconds};

/// Draws `character` both ways with time frozen: at the handoff distance, and well within it.
pub fn assert_switch_is_invisible(character: &Character, quality: Quality) {
    let clips = character.asset.clips();
    let camera = Camera::looking(Vec3::new(-1.6, 2.6, 2.4), Vec3::new(-0.3, 0.6, -0.3));
    let mut studio = Studio::new(400, quality, camera);
    studio.add_ground();
    let empty = studio.picture(Tick(0));
    let (_, person) = studio.add(character.asset.clone(), Placement::at(Vec3::ZERO, -0.4), Playback::default());

    let at_the_handoff = camera.eye.length() + 0.01;
    let plain = Role::ALL.iter().map(|role| Playback::new(Track::new(clips, role.clip(), Repeat::Loop, Tick(0))));
    let mut fading = Playback::new(Track::new(clips, Role::Walk.clip(), Repeat::Loop, Tick(0)));
    fading.chain(Track::new(clips, Role::Cheer.clip(), Repeat::Loop, seconds(1.0)), 0.5, Tick(0));
    for (playback, distance) in plain
        .flat_map(|playback| [(playback.clone(), at_the_handoff), (playback, 50.0)])
        .chain([(fading, at_the_handoff)])
    {
        studio.stage.edit(&mut studio.world, person, |instance| instance.playback = playback.clone()).unwrap();
        // Between two baked frames, where the tiers have most reason to differ.
        let now = seconds(1.25);
        let [vat, skinned] = [(0.0, [0, 1]), (distance, [1, 0])].map(|(distance, expected)| {
            studio.handoff.distance = distance;
            let report = studio.draw(now);
            assert_eq!([report.skinned, report.vat], expected);
            studio.picture(now)
        });
        let (own, changed) = (differing_pixels(&vat, &empty), differing_pixels(&vat, &skinned));
        assert!(own > 5000, "the person and their shadow cover only {own} pixels");
        if changed * 100 >= own {
            let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
            vat.save(folder.join("handoff-vat.png")).unwrap();
            skinned.save(folder.join("handoff-skinned.png")).unwrap();
            panic!("{changed} of {own} pixels changed, for {playback:?} at {distance} m; see {}", folder.display());
        }
    }
}

#[test]
fn under_one_percent_of_a_person_and_their_shadow_changes() {
    assert_switch_is_invisible(&PERSON, Quality::LOW);
    assert_switch_is_invisible(&PERSON, Quality::HIGH);
}

/// The skeleton `weight` of the way from one clip's moment to another's, worked out with none of the engine's posing.
fn blended_skeleton(rig: &Rig, moments: [(Role, f32); 2], weight: f32) -> Vec<PosedVertex> {
    let [from, to] = moments.map(|(role, time)| {
        let mut local: Vec<Transform> = rig.nodes.iter().map(|node| node.rest).collect();
        for (node, channel) in &rig.animations[role.clip()].channels {
            match channel {
                Channel::Translation(curve) => local[*node].translation = curve.sample(time),
                Channel::Rotation(curve) => local[*node].rotation = curve.sample(time),
                _ => unreachable!("the generated people are not scaled"),
            }
        }
        local
    });
    let mut placed: Vec<Affine3A> = Vec::new();
    for ((node, from), to) in rig.nodes.iter().zip(from).zip(to) {
        let own = Affine3A::from_scale_rotation_translation(
            from.scale,
            from.rotation.slerp(to.rotation, weight),
            from.translation.lerp(to.translation, weight),
        );
        placed.push(node.parent.map_or(own, |parent| placed[parent] * own));
    }
    let matrices: Vec<Affine3A> = rig.joints.iter().map(|joint| placed[joint.node] * joint.node_from_bind).collect();
    rig.skin.iter().map(|vertex| vertex.pose(&matrices)).collect()
}

#[test]
fn a_near_crossfade_follows_the_skeleton_and_eases_to_the_bakes_towards_the_handoff() {
    let (clips, mut studio) = (PERSON.asset.clips(), Studio::small());
    let mut playback = Playback::new(Track::new(clips, Role::Walk.clip(), Repeat::Loop, Tick(0)));
    // The arms are up from the start, so that the two ways of blending are far apart.
    playback.chain(Track::new(clips, Role::Cheer.clip(), Repeat::Loop, seconds(0.2)).with_offset(0.5), 0.5, Tick(0));
    let (asset, person) = studio.add(PERSON.asset.clone(), Placement::default(), playback.clone());
    for (time, weight) in [(0.325, 0.156_25), (0.45, 0.5), (0.575, 0.843_75)] {
        let skeleton =
            blended_skeleton(PERSON.asset.rig().unwrap(), [(Role::Walk, time), (Role::Cheer, time + 0.3)], weight);
        let baked = PERSON.asset.bake().unwrap().decode_playback(&playback, seconds(time.into()));
        assert!(furthest_apart(&skeleton, &baked) > 0.05);
        // The person is at a half, seven eighths and the whole of the handoff distance.
        for (share, detail) in [(0.5, 1.0), (0.875, 0.5), (0.9999, 0.0)] {
            studio.handoff.distance = studio.camera.eye.length() / share;
            let drawn = studio.vertices(asset, seconds(time.into()));
            assert!((studio.world.get::<&Skinned>(person).unwrap().detail() - detail).abs() < 1e-3);
            let expected: Vec<PosedVertex> =
                baked.iter().zip(&skeleton).map(|(far, near)| far.lerp(*near, detail)).collect();
            let error = furthest_apart(&drawn, &expected);
            assert!(error < 5e-4, "{error} m at {time} s, with a detail of {detail}");
        }
    }
}

fn queue_of(people: u8) -> (Studio, Vec<Entity>) {
    let mut studio = Studio::small();
    let asset = studio.stage.add_asset(PERSON.asset.clone()).unwrap();
    let place = |nth: u8| Instance::new(asset, Placement::at(Vec3::NEG_Z * f32::from(nth), 0.0));
    let people = (0..people).map(|nth| studio.stage.spawn(&mut studio.world, place(nth), ())).collect();
    (studio, people)
}

#[test]
fn a_camera_shaking_about_the_distance_switches_once() {
    let (mut studio, _) = queue_of(1);
    studio.handoff.distance = 10.0;
    let tiers = (0..20).map(|frame| {
        studio.camera.eye = Vec3::Z * if frame % 2 == 0 { 10.01 } else { 9.99 };
        studio.draw(Tick(frame)).skinned
    });
    assert_eq!(tiers.collect::<Vec<_>>(), [vec![0], vec![1; 19]].concat());
    studio.camera.eye = Vec3::Z * 10.6;
    assert_eq!(studio.draw(Tick(20)).skinned, 0);
}

#[test]
fn the_cap_keeps_the_nearest_and_everyone_is_drawn_once() {
    let (mut studio, people) = queue_of(12);
    studio.handoff = Handoff::new(100.0, 0.5, 5);
    let report = studio.draw(Tick(0));
    assert_eq!((report.skinned, report.vat), (5, 7));
    let skinned: Vec<_> = people.iter().map(|&person| studio.world.get::<&Skinned>(person).is_ok()).collect();
    assert_eq!(skinned, [vec![true; 5], vec![false; 7]].concat());
}

#[test]
fn only_changed_records_are_uploaded() {
    let (mut studio, people) = queue_of(200);
    studio.draw(Tick(0));
    let quiet = studio.draw(Tick(800)).upload_bytes;
    studio.stage.edit(&mut studio.world, people[7], |person| person.tints = Tints([1; 4])).unwrap();
    // The record, its slot and the count.
    assert_eq!(studio.draw(Tick(1600)).upload_bytes, quiet + 64 + 4 + 4);
    assert!(quiet < 2000, "{quiet}");
}

#[test]
fn with_arms_raised_both_tiers_have_the_same_normals() {
    let cheer = Playback::new(Track::new(PERSON.asset.clips(), Role::Cheer.clip(), Repeat::Loop, Tick(0)));
    let now = Tick(0).after(PERSON.asset.clips()[Role::Cheer.clip()].duration / 2.0);
    let [vat, skinned] = [0.0, 100.0].map(|distance| {
        let mut studio = Studio::small();
        studio.handoff.distance = distance;
        let (asset, _) = studio.add(PERSON.asset.clone(), Placement::default(), cheer.clone());
        studio.vertices(asset, now)
    });
    assert!(vat.iter().any(|vertex| vertex.position.y > 1.9), "the arms should be up");
    assert!(vat.iter().zip(skinned).all(|(a, b)| a.normal.angle_between(b.normal).to_degrees() < 1.5));
}

#[test]
fn those_behind_the_eye_are_skinned_as_soon_as_it_turns_to_them() {
    let mut studio = Studio::small();
    let people = [6.0, -1.0, -6.0]
        .map(|z| studio.add(PERSON.asset.clone(), Placement::at(Vec3::Z * z, 0.0), Playback::default()).1);
    for (forward, expected) in
        [(Vec3::Z, [true, true, false]), (Vec3::NEG_Z, [false, true, true]), (Vec3::ZERO, [true; 3])]
    {
        update_handoff(
            &mut studio.world,
            &mut studio.stage,
            &Handoff::new(12.0, 1.0, 9).facing(forward),
            Vec3::Y,
            Tick(0),
        );
        assert_eq!(people.map(|person| studio.world.get::<&Skinned>(person).is_ok()), expected);
    }
}
