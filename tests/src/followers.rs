//! Parts and props that follow a leader.

use glam::{Affine3A, Vec3};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    program::assert_mentions,
    samples::{baked, scramble, white},
    studio::{PERSON, Studio, furthest_apart, seconds},
};

fn baton() -> Attachment {
    let mut baton = Attachment::new(Shape::Box.mesh(Vec3::new(0.03, 0.4, 0.03), white()), "hand.R");
    baton.joint_from_prop = Affine3A::from_translation(Vec3::Z * 0.05);
    baton
}

/// Where the rig itself puts the baton's first vertex.
fn held_at(rig: &Rig, clip: usize, time: f32) -> Vec3 {
    let node = rig.nodes.iter().position(|node| node.name == "hand.R").unwrap();
    let mut rig = rig.clone();
    rig.joints = vec![Joint { node, node_from_bind: Affine3A::IDENTITY }];
    let (_, turn, place) =
        Pose::default().sample(&rig, Some(clip), time).skinning_matrices(&rig)[0].to_scale_rotation_translation();
    place + turn * baton().joint_from_prop.transform_point3(baton().mesh.vertices[0].position)
}

#[test]
fn one_prop_rides_in_phase_on_many_instances_of_two_characters_in_both_tiers() {
    let other = PeopleSettings::built_in().figures[3].character(None).unwrap();
    let mut studio = Studio::small();
    let mut held = Vec::new();
    for character in [&PERSON.asset, &other.asset] {
        let prop = baton().for_character(character).unwrap();
        assert!(prop.bake().unwrap().texel_bytes() <= 24 * character.bake().unwrap().frame_count() as usize);
        let [body, prop] = [character.clone(), prop].map(|asset| studio.stage.add_asset(asset).unwrap());
        for nth in 0..20 {
            let track =
                Track::new(character.clips(), Role::Cheer.clip(), Repeat::Loop, Tick(0)).with_phase(nth as f32 / 21.0);
            let place = Placement::at(Vec3::X * 500.0 * held.len() as f32, nth as f32);
            let leader =
                studio.stage.spawn(&mut studio.world, Instance::new(body, place).playing(Playback::new(track)), ());
            let follower = studio.stage.spawn(&mut studio.world, Instance::new(prop, Placement::default()), ());
            studio.stage.follow(&mut studio.world, follower, leader, 0.0).unwrap();
            held.push((character, prop, track, place));
        }
    }
    for (character, prop, track, place) in held {
        let (now, clip) = (seconds(0.37), &character.clips()[track.clip()]);
        let expected = place.position
            + place.rotation * held_at(character.rig().unwrap(), track.clip(), track.phase(now) * clip.duration);
        studio.camera = Camera::looking(place.position + Vec3::new(0.0, 1.0, 5.0), place.position);
        for (handoff, tiers) in [(0.0, [0, 1, 1]), (20.0, [1, 0, 1])] {
            studio.handoff.distance = handoff;
            let report = studio.draw(now);
            assert_eq!([report.skinned, report.vat, report.props], tiers);
            assert_eq!(studio.world.query_mut::<&Skinned>().into_iter().len() as u32, 2 * tiers[0]);
            assert!(studio.vertices(prop, now)[0].position.distance(expected) < 5e-3);
        }
    }
    let refusal = Attachment::new(baton().mesh, "tail").for_character(&PERSON.asset).unwrap_err();
    assert_mentions(&refusal.to_string(), &["tail", "hand.R"]);
}

#[test]
fn a_part_tracks_its_leaders_clip_by_name_its_pause_and_its_crossfade_with_an_offset() {
    let (body, mut reordered) = (scramble(4, 12), scramble(4, 12));
    reordered.clips.reverse();
    let (body, mut studio) = (baked(&body), Studio::small());
    let (_, leader) = studio.add(Asset::Baked(body.clone()), Placement::default(), Playback::default());
    let (part, follower) =
        studio.add(Asset::Baked(baked(&reordered)), Placement::at(Vec3::X * 50.0, 0.0), Playback::default());
    studio.stage.follow(&mut studio.world, follower, leader, 0.4).unwrap();

    let script = |playback: &mut Playback, step: usize, offset: f32, now: Tick| {
        let track = |clip| Track::new(body.clips(), clip, Repeat::Loop, now).with_offset(offset);
        match step {
            0 => *playback = Playback::new(track(0)),
            1 => playback.chain(track(1), 2.0, now),
            2 => playback.pause(now),
            _ => playback.resume(now),
        }
    };
    let mut expected = Playback::default();
    for (step, now) in [0.0, 1.0, 1.7, 2.9].map(seconds).into_iter().enumerate() {
        studio.play(leader, |playback| script(playback, step, 0.0, now));
        script(&mut expected, step, 0.4, now);
        let later = now.after(0.6);
        assert!(
            furthest_apart(&studio.vertices(part, later), &body.decode_playback(&expected, later)) < 1e-3,
            "step {step}"
        );
    }
}

#[test]
fn followers_go_with_their_leader_unless_released_and_cannot_form_a_ring() {
    let mut studio = Studio::small();
    let [a, b, c, d] =
        [(); 4].map(|()| studio.add(Asset::Baked(baked(&scramble(3, 4))), Placement::default(), Playback::default()).1);
    let Studio { stage, world, .. } = &mut studio;
    [(b, a), (c, b), (d, a)]
        .into_iter()
        .for_each(|(follower, leader)| stage.follow(world, follower, leader, 0.0).unwrap());
    assert_eq!([stage.follow(world, a, c, 0.0), stage.follow(world, a, a, 0.0)], [Err(FollowError::Cycle); 2]);
    stage.unfollow(world, d);
    stage.edit(world, a, |leader| leader.placement.position = Vec3::Y).unwrap();
    assert_eq!([c, d].map(|part| Instance::of(world, part).unwrap().placement.position), [Vec3::Y, Vec3::ZERO]);
    stage.despawn(world, a).unwrap();
    assert_eq!(stage.follow(world, d, c, 0.0), Err(FollowError::NotOnStage));
    assert_eq!(studio.draw(Tick(0)).props, 1);
}
