//! The generated people's clips, and the turn of a skinned head.

use glam::{Quat, Vec3};
use ovation_engine::*;
use ovation_tools::*;

use crate::studio::{PERSON, Studio, furthest_apart, greatest, least};

#[test]
fn in_both_claps_every_figures_palms_meet_and_part() {
    for (figure, role) in
        PeopleSettings::built_in().figures.iter().flat_map(|figure| [(figure, Role::Clap), (figure, Role::Clap2)])
    {
        let model = figure.model().unwrap();
        let hand = |name: &str| model.rig.nodes.iter().position(|node| node.name == name).unwrap() as u16;
        // The palm, and not the thumb or the curled fingers.
        let palm = |hand: u16| {
            (0..model.rig.skin.len())
                .filter(|&at| {
                    model.rig.skin[at].joints[0] == hand && (model.rig.skin[at].position.y - 0.825).abs() < 1e-4
                })
                .collect::<Vec<_>>()
        };
        let [left, right] = ["hand.L", "hand.R"].map(|name| palm(hand(name)));
        let gaps: Vec<f32> = (70..130_u8)
            .map(|step| {
                let posed =
                    model.pose(Some(role.clip()), model.rig.animations[role.clip()].duration * f32::from(step) / 200.0);
                least(left.iter().map(|&at| posed[at].position.x))
                    - greatest(right.iter().map(|&at| posed[at].position.x))
            })
            .collect();
        let (least, most) = (least(gaps.iter().copied()), greatest(gaps.iter().copied()));
        assert!(least.abs() < 0.012 && most > 0.15, "{role:?}: {least} to {most}");
    }
}

#[test]
fn a_gaze_turns_the_head_and_its_hat_alone_and_is_gone_at_the_handoff() {
    let hat = Accessory::Hat.attachment(&PeopleSettings::built_in().figures[0]).for_character(&PERSON.asset).unwrap();
    let mut studio = Studio::new(256, Quality::LOW, Studio::small().camera);
    let (body, person) = studio.add(PERSON.asset.clone(), Placement::default(), Playback::default());
    let (hat, worn) = studio.add(hat, Placement::default(), Playback::default());
    studio.stage.follow(&mut studio.world, worn, person, 0.0).unwrap();
    let turn = Quat::from_rotation_y(1.0);
    studio.world.insert_one(person, Gaze(turn)).unwrap();
    let [vat, at_the_handoff, near] = [0.0, studio.camera.eye.length() + 0.01, 50.0].map(|distance| {
        studio.handoff.distance = distance;
        [body, hat].map(|asset| studio.vertices(asset, Tick(0))).concat()
    });
    assert!(furthest_apart(&vat, &at_the_handoff) < 1e-3);
    for (still, turned) in vat.iter().zip(&near) {
        let expected = match still.position.y {
            1.6.. => turn * still.position,
            ..1.4 => still.position,
            _ => continue,
        };
        assert!(turned.position.distance(expected) < 2e-3, "{still:?} {turned:?}");
    }
    assert!(
        vat.iter().zip(&near).any(|(a, b)| a.position.distance(b.position) > 0.15 && a.position.dot(Vec3::Y) > 1.6)
    );
}

#[test]
fn roles_that_a_character_lacks_share_frames_and_bring_no_warning() {
    let mut model = PeopleSettings::built_in().figures[0].model().unwrap();
    model.rig.animations.truncate(4);
    let character = Character::new(model, &CharacterOptions::default()).unwrap();
    let clips = character.asset.clips();
    assert!(character.warnings.is_empty());
    assert_eq!(
        character.asset.bake().unwrap().frame_count(),
        clips[..4].iter().map(|clip| clip.frame_count).sum::<u32>()
    );
    for role in Role::ALL {
        assert_eq!(
            (&clips[role.clip()].name[..], clips[role.clip()].first_frame),
            (role.name(), clips[role.understudy().unwrap_or(*role).clip()].first_frame)
        );
    }
}
