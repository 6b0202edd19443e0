//! A character's rig and impostor. Whatever the reader accepts must pose, take the crowd's roles, and be written out again.

#![no_main]

use ovation_engine::{BakedCharacter, Impostor, Pose, glam::Quat};
use ovation_fuzz::resealed;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(character) = BakedCharacter::from_glb(&resealed(bytes)) else { return };
    let (rig, mut pose) = (character.rig(), Pose::default());
    for (index, animation) in rig.animations.iter().enumerate().take(12) {
        let matrices = pose.sample(rig, Some(index), 0.4 * animation.duration).matrices_on_ground(rig, Quat::from_rotation_y(0.5), |foot| foot.x).0;
        rig.morph_targets.iter().for_each(|target| _ = target.weight_in(index, 0.4));
        rig.skin.iter().for_each(|vertex| _ = vertex.pose(matrices));
    }
    if let Some(impostor) = character.impostor() {
        impostor.proportions();
        (0..Impostor::ELEVATIONS.len()).for_each(|elevation| _ = impostor.mean_look(elevation));
    }
    let again = BakedCharacter::from_glb(&character.to_glb().expect("it was read")).expect("it was written just now");
    assert!(again.rig() == rig && again.impostor() == character.impostor() && again.traits() == character.traits());
    _ = ovation_tools::Character::from_baked(again, &Default::default());
});
