//! What only skinned people do: move their faces, play morph targets and set their feet on the ground.

use std::sync::Arc;

use glam::Vec3;
use ovation_engine::*;
use ovation_tools::*;

use crate::studio::{Studio, furthest_apart, greatest, least};

/// One person, read back from a file, some 3 m from the eye.
fn one_person(change: impl FnOnce(&mut Rig)) -> (Studio, AssetId, hecs::Entity) {
    let character = PeopleSettings::built_in().figures[0].character(Some(Mode::Bone)).unwrap();
    let (bake, mut rig, impostor, traits) = character.into_baked().unwrap().into_parts();
    change(&mut rig);
    let saved = BakedCharacter::new(bake, rig, impostor, traits).unwrap();
    let read = BakedCharacter::from_glb(&saved.to_glb().unwrap()).unwrap();
    assert!(read.rig() == saved.rig());
    let mut studio = Studio::new(64, Quality::LOW, Camera::looking(Vec3::new(0.0, 1.0, 3.0), Vec3::Y));
    let playback = Playback::new(Track::new(read.bake().clips(), 0, Repeat::Loop, Tick(0)));
    let (asset, entity) = studio.add(read.into(), Placement::default(), playback);
    (studio, asset, entity)
}

fn drawn(studio: &mut Studio, asset: AssetId, handoff: f32) -> Vec<PosedVertex> {
    studio.handoff = Handoff::new(handoff, 0.0, 9);
    studio.vertices(asset, Tick(0))
}

#[test]
fn a_face_blinks_and_opens_its_mouth_and_that_fades_before_the_handoff() {
    let (mut studio, asset, entity) = one_person(|_| ());
    let still = drawn(&mut studio, asset, 0.0);
    for (face, heights) in [(Face::new(1.0, 0.0), 1.61..1.66), (Face::new(0.0, 1.0), 1.54..1.59)] {
        studio.world.insert_one(entity, face).unwrap();
        let near = drawn(&mut studio, asset, 20.0);
        let moved = still.iter().zip(&near).filter(|(a, b)| a.position.distance(b.position) > 0.003);
        let moved: Vec<f32> = moved.map(|(vertex, _)| vertex.position.y).collect();
        assert!(moved.len() > 8 && moved.iter().all(|height| heights.contains(height)), "{moved:?}");
        assert!(furthest_apart(&still, &drawn(&mut studio, asset, 3.166)) < 1e-3);
    }
}

#[test]
fn a_clip_plays_its_morph_targets_near_the_eye() {
    let (mut studio, asset, _) = one_person(|rig| {
        let mut target =
            MorphTarget::new("bulge", vec![MorphDelta { vertex: 5, position: Vec3::Z, normal: Vec3::ZERO }]);
        target.curves = vec![(0, Curve::new(vec![0.0], vec![0.25], Interpolation::Linear).unwrap())];
        rig.morph_targets.push(target);
    });
    let [far, near] = [0.0, 20.0].map(|handoff| drawn(&mut studio, asset, handoff));
    assert!(
        (near[5].position.distance(far[5].position) - 0.25).abs() < 2e-3
            && furthest_apart(&far[6..], &near[6..]) < 1e-3
    );
}

#[test]
fn each_foot_finds_its_own_ground_and_that_fades_before_the_handoff() {
    let (mut studio, asset, _) = one_person(|_| ());
    let level = drawn(&mut studio, asset, 0.0);
    studio.stage.ground = Some(Arc::new(|point| if point.x > 0.0 { -0.12 } else { 0.05 }));
    let on_kerb = drawn(&mut studio, asset, 20.0);
    let sole = |side: f32| least(on_kerb.iter().filter(|own| own.position.x * side > 0.0).map(|own| own.position.y));
    let crown = |posed: &[PosedVertex]| greatest(posed.iter().map(|own| own.position.y));
    let errors = [sole(1.0) + 0.12, sole(-1.0) - 0.05, crown(&on_kerb) - crown(&level) + 0.12];
    assert!(errors.iter().all(|error| error.abs() < 5e-3), "{errors:?}");
    assert!(furthest_apart(&level, &drawn(&mut studio, asset, 3.166)) < 1e-3);
}
