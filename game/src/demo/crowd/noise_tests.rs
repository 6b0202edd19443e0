//! Single claps, against where the hands are drawn.

use ovation_engine::{AssetId, Camera, Playback};

use super::{tests::crowd_of, *};
use crate::sound::SoundRecording;

#[test]
fn each_onset_in_the_mix_is_a_moment_when_the_palms_meet() {
    // The second person is the plaza's only spectator.
    let (mut scene, mut crowd) = crowd_of(2);
    let (id, folder) = (crowd.director.roster.districts[0].people[0], tempfile::tempdir().unwrap());
    let feet = scene.stage.extra(id).unwrap().course.placement().position;
    let (camera, path) = (Camera::looking(feet + Vec3::new(0.0, 1.6, 2.0), feet), folder.path().join("a.wav"));
    (0..6).for_each(|nth| _ = crowd.send(&mut scene, Wave::applause(feet, Tick::from_seconds(f64::from(nth) * 15.0))));
    let (mut recording, mut gaps) = (SoundRecording::new(&path, 0).unwrap(), Vec::new());
    for now in (0..2700).map(|frame| Tick(800 * frame)) {
        crowd.update(&mut scene, camera.eye, now);
        let mut sounds = Vec::new();
        let wash = crowd.hear(&scene, &camera, now..now + 800, &mut sounds);
        let wash = Wash { applause: wash.applause, ..Wash::default() };
        recording.add(crate::sound::Soundscape { sounds, wash, volume: 1.0 }, now, 800);
        let (&asset, playback) =
            scene.world.query_one_mut::<(&AssetId, &Playback)>(crowd.director.roster.entities[&id]).unwrap();
        let (rig, bake) = (scene.stage.asset(asset).rig().unwrap(), scene.stage.asset(asset).bake().unwrap());
        let palm = |name: &str| {
            rig.skin.iter().position(|vertex| {
                vertex.weights[0] == 1.0 && rig.nodes[rig.joints[usize::from(vertex.joints[0])].node].name == name
            })
        };
        let [left, right] = ["hand.L", "hand.R"].map(|name| palm(name).unwrap());
        // The hands close faster than they part, so whole frames would find them closest a little late.
        for posed in (0..4).map(|quarter| bake.decode_playback(playback, now + 200 * quarter)) {
            gaps.push(posed[left].position.distance(posed[right].position));
        }
    }
    recording.save(&path).unwrap();
    let levels: Vec<i16> = hound::WavReader::open(&path).unwrap().samples().step_by(2).map(Result::unwrap).collect();
    let loud: Vec<usize> = (0..levels.len()).filter(|&nth| levels[nth].abs() > 3000).collect();
    let onsets: Vec<f32> = loud.chunk_by(|a, b| b - a < 4000).map(|run| run[0] as f32 / 1600.0).collect();
    let closest = gaps.iter().copied().fold(f32::MAX, f32::min);
    let is_meeting =
        |&nth: &usize| gaps[nth] < closest + 0.045 && gaps[nth - 8..nth + 8].iter().all(|&gap| gaps[nth] <= gap);
    let meetings: Vec<usize> = (8..gaps.len() - 8).filter(is_meeting).collect();
    assert!(onsets.len() > 20 && onsets.len() == meetings.len(), "{onsets:?} {meetings:?}");
    assert!(
        onsets.iter().zip(&meetings).all(|(onset, &quarter)| (onset - quarter as f32 / 4.0).abs() < 0.75),
        "{onsets:?} {meetings:?}"
    );
}
