//! Real files that other people made. `OVATION_DATA` names their folder; `docs/development.md` describes it.

use std::{fs, path::PathBuf};

use glam::Vec3;
use ovation_engine::{Bounds, PosedVertex, Quality};
use ovation_tools::{Character, CharacterOptions, EncodeOptions, Model, ModelRecordOptions, Pattern, encode};
use serde_json::Value;

use crate::{
    fracture::{assert_closed_pieces, break_up},
    handoff::assert_switch_is_invisible,
    impostors::assert_card_is_like_the_mesh,
    program::{Folder, assert_mentions, expect_exit, series},
    simulations::{bake_of, frame_bounds},
    studio::{greatest, least},
};

pub fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("OVATION_DATA").unwrap()).join(path)
}

/// Each file in a kind's subfolders, with the JSON that describes it.
fn described(kind: &str, description: &str) -> Vec<(PathBuf, Value)> {
    let folders = fs::read_dir(data(kind)).unwrap().map(|entry| entry.unwrap().path()).filter(|folder| folder.is_dir());
    let files = folders.map(|folder| {
        let facts: Value = serde_json::from_slice(&fs::read(folder.join(description)).unwrap()).unwrap();
        (folder.join(facts["file"].as_str().unwrap()), facts)
    });
    let files: Vec<_> = files.collect();
    assert!(!files.is_empty());
    files
}

pub fn error_against(posed: &[PosedVertex], expected: &Value) -> f32 {
    let point = |value: &Value| serde_json::from_value::<Vec3>(value.clone()).unwrap();
    let bounds = Bounds::around(posed.iter().map(|vertex| vertex.position));
    let box_error =
        (bounds.min - point(&expected["bbox"]["min"])).abs().max((bounds.max - point(&expected["bbox"]["max"])).abs());
    let nearest = |sample: Vec3| least(posed.iter().map(|vertex| vertex.position.distance(sample)));
    greatest(expected["samples"].as_array().unwrap().iter().map(point).map(nearest).chain(box_error.to_array()))
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn models_and_their_bakes_match_independent_poses() {
    let mut options = ModelRecordOptions::default();
    options.fps = 60.0;
    for (file, facts) in described("models", "expected.json") {
        let model = Model::load(&file).unwrap();
        let (exact, between_frames) =
            (facts["tolerance"].as_f64().unwrap() as f32, 0.015 * model.mesh.bounds().size().length());
        assert!(error_against(&model.pose(None, 0.0), &facts["rest"]) <= exact, "{file:?} at rest");
        let bake = encode(&model.record(&options).unwrap(), &EncodeOptions::default()).unwrap();
        for clip in facts["clips"].as_array().unwrap() {
            let index = clip["index"].as_u64().unwrap() as usize;
            for frame in clip["frames"].as_array().unwrap() {
                let (time, baked) = (frame["time"].as_f64().unwrap() as f32, &bake.clips()[index]);
                assert!(
                    error_against(&model.pose(Some(index), time), frame) <= exact,
                    "{file:?}, clip {index} at {time}"
                );
                let decoded = bake.decode(baked.frames_at(time / baked.duration.max(f32::MIN_POSITIVE)));
                assert!(error_against(&decoded, frame) <= between_frames, "{file:?} baked, clip {index} at {time}");
            }
        }
    }
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn real_meshes_break_into_closed_pieces_that_land_on_the_ground() {
    for (file, facts) in described("meshes", "mesh.json") {
        let mesh = Model::load(&file).unwrap().mesh;
        for &(pattern, _) in Pattern::ALL {
            let broken = break_up(&mesh, pattern, 200);
            let volume = assert_closed_pieces(&broken);
            assert_eq!(broken.warnings.is_empty(), facts["watertight"] == true, "{file:?}: {:?}", broken.warnings);
            assert!(facts["volume"].as_f64().is_none_or(|expected| (volume / expected - 1.0).abs() < 1e-4), "{file:?}");
        }
        let bake = bake_of(&format!("[shatter]\nfile = {file:?}\npieces = 64"));
        let (rest, end) = (mesh.bounds(), frame_bounds(&bake, bake.frame_count() - 1));
        assert!(
            (end.min.y - rest.min.y).abs() < 0.01 * rest.size().length() && end.size().x > rest.size().x,
            "{file:?}"
        );
    }
}

const MAN: &str = "models/quaternius-man/man.glb";
const KNIGHT: &str = "models/kaykit-knight/Knight.glb";

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn artists_characters_stand_at_human_height_and_switch_unseen() {
    // The knight is as wide as he is tall, so the turn between two of a card's bearings moves him further.
    for (file, missing, pixels) in [(MAN, "no cheer clip", 1.0), (KNIGHT, "no clap clip", 1.25)] {
        let character = Character::new(Model::load(&data(file)).unwrap(), &CharacterOptions::default()).unwrap();
        assert_eq!(character.warnings.len(), 1);
        assert_mentions(&character.warnings[0], &[missing]);
        let idle = character.asset.clips()[0].bounds;
        assert!(idle.min.y.abs() < 0.03 && (idle.max.y - 1.75).abs() < 0.06, "{idle:?}");
        assert_switch_is_invisible(&character, Quality::LOW);
        assert_card_is_like_the_mesh(&character, Quality::HIGH, pixels);
        assert!(!character.asset.rig().unwrap().gaze_nodes.is_empty());
    }
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn the_config_overrides_a_characters_clips() {
    let folder = Folder::new();
    let run = |clip: &str, code| {
        folder.write(
            "city.toml",
            format!("[[characters]]\nfile = {:?}\nhide = ['2H_Sword']\nclips.clap = {clip:?}", data(KNIGHT)),
        );
        expect_exit(
            &mut folder.command(
                "--headless --size 64x64 --config city.toml --crowd 90 --applause-at 0 --time 3 --stats s.json",
            ),
            code,
        )
        .errors
    };
    assert_eq!(run("Interact", 0), "");
    assert!(series(folder.json("s.json")["frames"].as_array().unwrap(), "/states/clap")[0] > 20);
    assert_mentions(&run("Juggle", 1), &["Knight.glb", "Juggle", "Walking_A"]);
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn an_artists_character_draws_the_same_once_it_is_saved() {
    let folder = Folder::new();
    folder.write("knight.glb", fs::read(data(KNIGHT)).unwrap());
    crate::saved_characters::assert_draws_as_its_model(&folder, "knight.glb");
}

#[test]
#[cfg_attr(not(outside_data), ignore = "needs OVATION_DATA")]
fn a_faceted_man_within_a_millimetre_is_an_eighth_of_the_size() {
    let mut options = ModelRecordOptions::default();
    options.mode = Some(ovation_engine::Mode::Soft);
    let models = described("models", "expected.json");
    let (file, _) = models.iter().find(|(file, _)| file.parent().unwrap().ends_with("quaternius-man")).unwrap();
    let saving = crate::encodings::saving_within(&Model::load(file).unwrap().record(&options).unwrap(), 1e-3);
    assert!(saving >= 8.0, "{saving}");
}
