//! Changes that go round the stage must give the picture that going through it does, and be reported.

use glam::Vec3;
use ovation_engine::{hecs::Entity, *};

use crate::{
    samples::{baked, scramble},
    studio::{PERSON, Studio},
};

const FAR_OFF: Vec3 = Vec3::new(900.0, 0.0, 900.0);

/// Two people in view, each with a follower, and `others` out of it.
fn stage_of(others: u16) -> (Studio, [Entity; 2]) {
    let mut studio = Studio::new(64, Quality::LOW, Camera::looking(Vec3::new(0.0, 1.5, 5.0), Vec3::Y));
    studio.handoff.distance = 20.0;
    studio.stage.palette[1] = [200, 0, 0];
    let [person, part] = [PERSON.asset.clone(), Asset::Baked(baked(&scramble(3, 2)))]
        .map(|asset| studio.stage.add_asset(asset).unwrap());
    let Studio { world, stage, .. } = &mut studio;
    (0..others).for_each(|nth| {
        _ = stage.spawn(world, Instance::new(person, Placement::at(FAR_OFF + Vec3::X * f32::from(nth), 0.0)), ())
    });
    let people = [-1.0, 1.0].map(|x| {
        let [leader, follower] =
            [person, part].map(|asset| stage.spawn(world, Instance::new(asset, Placement::at(Vec3::X * x, 0.0)), ()));
        stage.follow(world, follower, leader, 0.0).unwrap();
        leader
    });
    studio.draw(Tick(0));
    (studio, people)
}

fn near(studio: &Studio, center: Vec3) -> usize {
    let mut count = 0;
    studio.stage.visit_characters_near(center, 3.0, |_| count += 1);
    count
}

#[test]
fn a_change_through_a_query_is_drawn_in_the_next_frame_and_reported() {
    let changes: [fn(&mut Placement, &mut Playback, &mut Tints); 4] = [
        |placement, _, _| placement.position.y = 0.5,
        |_, playback, _| {
            *playback = Playback::new(Track::new(PERSON.asset.clips(), 3, Repeat::Loop, Tick(0)).with_phase(0.5))
        },
        |_, _, tints| *tints = Tints([1; 4]),
        |placement, _, _| placement.position = FAR_OFF,
    ];
    for order in [[0, 1, 2, 3], [1, 2, 0, 3], [2, 0, 1, 3]] {
        let [(mut proper, [a, _]), (mut direct, [b, _])] = [0; 2].map(stage_of);
        for change in order.map(|nth| changes[nth]) {
            let before = direct.picture(Tick(0));
            proper
                .stage
                .edit(&mut proper.world, a, |own| change(&mut own.placement, &mut own.playback, &mut own.tints))
                .unwrap();
            let (placement, playback, tints) = direct.world.query_one_mut::<(&mut _, &mut _, &mut _)>(b).unwrap();
            change(placement, playback, tints);
            let after = direct.picture(Tick(0));
            assert!(after != before && after == proper.picture(Tick(0)));
        }
        assert_eq!([Vec3::ZERO, FAR_OFF].map(|center| near(&direct, center)), [1, 1]);
        assert_eq!((proper.stage.misuses(), direct.stage.misuses()), (&[][..], &[Misuse::Edited][..]));
    }
    assert!(
        Misuse::Edited.to_string().contains("Stage::edit") && Misuse::Despawned.to_string().contains("Stage::despawn")
    );
}

#[test]
fn in_a_large_crowd_it_is_found_within_one_sweep_and_from_then_on_at_once() {
    let (mut studio, [person, _]) = stage_of(3000);
    studio.world.get::<&mut Placement>(person).unwrap().position.z = 500.0;
    assert!((0..7).any(|_| studio.draw(Tick(0)).skinned == 1));
    for (z, seen) in [(0.0, 2), (500.0, 1), (0.0, 2)] {
        studio.world.get::<&mut Placement>(person).unwrap().position.z = z;
        assert_eq!(studio.draw(Tick(0)).skinned, seen);
    }
}

#[test]
fn an_edit_or_a_despawn_after_an_unnoticed_move_leaves_nothing_in_the_grid() {
    let (mut studio, people) = stage_of(0);
    people.iter().for_each(|&person| studio.world.get::<&mut Placement>(person).unwrap().position = FAR_OFF);
    studio.stage.despawn(&mut studio.world, people[0]).unwrap();
    studio.stage.edit(&mut studio.world, people[1], |own| own.placement.position = -FAR_OFF).unwrap();
    assert_eq!([Vec3::ZERO, FAR_OFF, -FAR_OFF].map(|center| near(&studio, center)), [0, 0, 1]);
}

#[test]
fn a_despawn_through_the_world_frees_everything_at_once_and_takes_the_followers() {
    let [(mut proper, [a, _]), (mut direct, [b, other])] = [3000; 2].map(stage_of);
    proper.stage.despawn(&mut proper.world, a).unwrap();
    direct.world.despawn(b).unwrap();
    let report = direct.draw(Tick(0));
    assert_eq!(
        (report.skinned, report.props, near(&direct, Vec3::ZERO), direct.world.len()),
        (1, 1, 1, proper.world.len())
    );
    assert!(direct.picture(Tick(0)) == proper.picture(Tick(0)));
    assert_eq!(direct.stage.misuses(), [Misuse::Despawned]);

    // Each takes the slot and the joint row that the last gave up, or the joint texture's upload would grow.
    let instance = Instance::of(&direct.world, other).unwrap();
    let uploads = [(); 6].map(|()| {
        let passer = direct.stage.spawn(&mut direct.world, instance.clone(), ());
        let report = direct.draw(Tick(0));
        direct.world.despawn(passer).unwrap();
        (report.skinned, report.upload_bytes)
    });
    assert!(uploads[2..].iter().all(|upload| *upload == (2, uploads[1].1)), "{uploads:?}");

    direct.world.clear();
    assert_eq!(direct.draw(Tick(0)).triangles, 0);
    direct.stage.remove_asset(instance.asset);
}

#[test]
fn an_entity_that_is_put_together_by_hand_is_reported() {
    let (mut studio, [person, _]) = stage_of(0);
    let Instance { asset, placement, .. } = Instance::of(&studio.world, person).unwrap();
    studio.world.spawn((asset, placement));
    studio.draw(Tick(0));
    assert_eq!(studio.stage.misuses(), [Misuse::Spawned]);
}

#[test]
fn two_renderers_can_share_a_stage_and_one_renderer_can_draw_two() {
    let [(mut first, [person, other]), (mut second, _)] = [0, 100].map(stage_of);
    let [both, crowded] = [&mut first, &mut second].map(|studio| studio.picture(Tick(0)));
    first.stage.despawn(&mut first.world, person).unwrap();
    let one = first.picture(Tick(0));
    assert!(one != both);
    for _ in 0..2 {
        std::mem::swap(&mut first.renderer, &mut second.renderer);
        assert!(first.picture(Tick(0)) == one && second.picture(Tick(0)) == crowded);
    }
    std::mem::swap(&mut first.renderer, &mut second.renderer);
    first.stage.edit(&mut first.world, other, |own| own.placement.position.x = 0.0).unwrap();
    let changed = first.picture(Tick(0));
    std::mem::swap(&mut first.renderer, &mut second.renderer);
    assert!(changed != one && first.picture(Tick(0)) == changed);
}
