//! Characters in `.vat.glb` files.

use std::sync::LazyLock;

use glam::Vec3;
use ovation_engine::*;
use ovation_tools::*;
use serde_json::{Value, json};

use crate::{
    program::{Folder, assert_mentions, series},
    samples::{baked, scramble},
    studio::{Studio, furthest_apart, seconds},
};

/// With three clips of its own, of which the last plays once.
static DANCER: LazyLock<BakedCharacter> = LazyLock::new(|| {
    let clips = [
        CharacterClip::new("Cheer", Repeat::Loop).named("Dance"),
        CharacterClip::new("1", Repeat::Loop).named("Walking_A"),
        CharacterClip::new("Flinch", Repeat::Clamp).named("Stagger"),
    ];
    let mut options = CharacterOptions::default();
    options.mode = Some(Mode::Bone);
    let model = PeopleSettings::built_in().figures[2].model().unwrap();
    Character::with_clips(model, &clips, &options).unwrap().into_baked().unwrap()
});

/// A saved `model` must give the very pixels that `--character model` does, with people in every tier.
pub fn assert_draws_as_its_model(folder: &Folder, model: &str) {
    folder.run(&format!("bake character {model} -o saved.vat.glb"));
    let [from_model, from_file] = [model, "saved.vat.glb"].map(|file| {
        let flags =
            "--crowd 3000 --handoff 3 --size 640x360 --applause-at 0 --time 3 --screenshot a.png --stats stats.json";
        folder.run(&format!("--headless --character {file} {flags}"));
        let frames = folder.json("stats.json")["frames"].as_array().unwrap().clone();
        assert!(["/skinned", "/vat", "/impostor"].iter().all(|tier| series(&frames, tier)[0] > 0), "{frames:?}");
        folder.picture("a.png")
    });
    assert!(from_model == from_file, "{model}");
}

#[test]
fn a_saved_character_draws_the_same_picture_as_its_model() {
    let folder = Folder::new();
    folder.write("a.gltf", include_bytes!("../released/1/bone.gltf"));
    assert_draws_as_its_model(&folder, "a.gltf");
}

#[test]
fn it_stands_on_the_ground_at_its_height_and_view_info_and_pose_take_it() {
    let folder = Folder::new();
    assert_mentions(
        &folder.run("bake character person2 --height 1.5 --mode bone -o a.vat.glb").out,
        &["11 clips", "impostor"],
    );
    let info = folder.info("a.vat.glb");
    let names: Vec<&Value> = info["clips"].as_array().unwrap().iter().map(|clip| &clip["name"]).collect();
    assert_eq!(names, Role::ALL.iter().map(|role| role.name()).collect::<Vec<_>>());
    assert!(
        info["lod_triangles"].as_array().unwrap().len() > 2 && info["character"]["impostor_bytes"].as_u64() > Some(0)
    );
    assert_mentions(&folder.run("info a.vat.glb").out, &["character", "joints", "m/s"]);

    let [idle, cheer] =
        ["idle", "cheer --time 1.3"].map(|clip| Bounds::around(folder.pose(&format!("a.vat.glb --clip {clip}"))));
    assert!(idle.min.y.abs() < 1e-3 && (idle.max.y - 1.5).abs() < 1e-3 && cheer.max.y > 1.6, "{idle:?} {cheer:?}");
    folder.run("view a.vat.glb --instances 900 --camera 0,2,3:15,0,-15 --headless --size 400x400 --stats stats.json");
    let frames = folder.json("stats.json")["frames"].as_array().unwrap().clone();
    assert!(["/skinned", "/vat", "/impostor"].iter().all(|tier| series(&frames, tier)[0] > 0), "{frames:?}");

    folder.write("city.toml", "[[characters]]\nfile = 'a.vat.glb'\nturn = 90\nclips.clap = 'wave'");
    assert_mentions(
        &folder.run("--headless --size 32x32 --crowd 9 --config city.toml").errors,
        &["a.vat.glb", "`turn`", "`clips`", "baked already"],
    );
    assert_mentions(&folder.fail("bake character a.vat.glb -o b.vat.glb", 1), &["a.vat.glb", "baked already"]);
    assert_mentions(&folder.fail("bake character person99 -o b.vat.glb", 1), &["person99", "person1 to"]);
    assert_mentions(
        &folder.fail("bake character person1 --config city.toml -o city.toml", 1),
        &["would replace the input"],
    );
}

#[test]
fn with_any_clips_it_comes_back_whole_and_the_engine_alone_plays_it_in_both_tiers() {
    let folder = Folder::new();
    DANCER.save(&folder.path("a.vat.glb")).unwrap();
    assert!(BakedCharacter::load(&folder.path("a.vat.glb")).unwrap() == *DANCER);
    assert!(Bake::load(&folder.path("a.vat.glb")).unwrap() == *DANCER.bake());
    let clips: Vec<_> = DANCER.bake().clips().iter().map(|clip| (clip.name.as_str(), clip.repeat)).collect();
    assert_eq!(clips, [("Dance", Repeat::Loop), ("Walking_A", Repeat::Loop), ("Stagger", Repeat::Clamp)]);
    assert!((0.8..2.0).contains(&DANCER.traits().walking_speed.unwrap()));

    let (playback, _) = DANCER.bake().start(ClipChoice::Name("Stagger"), Tick(0));
    let mut studio = Studio::small();
    let (asset, _) =
        studio.add(Asset::load(&folder.path("a.vat.glb")).unwrap(), Placement::default(), playback.clone());
    for (distance, skinned) in [(0.0, 0), (50.0, 1)] {
        studio.handoff.distance = distance;
        assert_eq!(studio.draw(seconds(0.3)).skinned, skinned);
        assert!(
            furthest_apart(
                &studio.vertices(asset, seconds(0.3)),
                &DANCER.bake().decode_playback(&playback, seconds(0.3))
            ) < 5e-3
        );
    }
}

#[test]
fn the_crowd_finds_its_roles_among_a_saved_characters_own_clips() {
    let character = Character::from_baked(DANCER.clone(), &[(Role::Idle, "Stagger".to_owned())].into()).unwrap();
    let first_frame = |role: Role| character.asset.clips()[role.clip()].first_frame;
    let own = DANCER.bake().clips();
    assert_eq!([Role::Idle, Role::Walk, Role::Clap].map(first_frame), [2, 1, 0].map(|clip| own[clip].first_frame));
    assert_eq!(character.traits.walking_speed, DANCER.traits().walking_speed);
    crate::handoff::assert_switch_is_invisible(&character, Quality::LOW);

    let folder = Folder::new();
    DANCER.save(&folder.path("a.vat.glb")).unwrap();
    let printed = folder.run("--headless --size 64x64 --crowd 200 --character a.vat.glb --applause-at 0 --time 3");
    assert_mentions(&printed.errors, &["no idle clip", "no clap clip", "Dance"]);
}

#[test]
fn every_kind_of_curve_is_saved_exactly() {
    let (bake, mut rig, impostor, traits) = DANCER.clone().into_parts();
    let turns = vec![glam::Quat::from_xyzw(0.1, 0.2, 0.3, 0.4), glam::Quat::from_rotation_x(1.0)];
    rig.animations[0].channels = vec![
        (1, Channel::Scale(Curve::new(vec![0.5], vec![Vec3::splat(2.0)], Interpolation::Step).unwrap())),
        (
            2,
            Channel::Rotation(
                Curve::new(vec![0.0, 1.0], turns.clone(), Interpolation::Cubic(vec![[turns[0], turns[1] * 3.0]; 2]))
                    .unwrap(),
            ),
        ),
    ];
    rig.animations[1].channels.clear();
    for impostor in [None, impostor] {
        let character = BakedCharacter::new(bake.clone(), rig.clone(), impostor, traits.clone()).unwrap();
        assert!(BakedCharacter::from_glb(&character.to_glb().unwrap()).unwrap() == character);
    }
    rig.nodes[0].rest.scale.x = f32::NAN;
    assert_mentions(&BakedCharacter::new(bake, rig, None, traits).unwrap_err().to_string(), &["finite"]);
}

/// A file's JSON, and its binary chunk with that chunk's header.
fn split(file: &[u8]) -> (Value, &[u8]) {
    let (json, rest) = file[20..].split_at(u32::from_le_bytes(file.as_chunks().0[3]) as usize);
    (serde_json::from_slice(json).unwrap(), rest)
}

/// With the lengths and the checksum right, so that only what `root` says is wrong.
fn join(mut root: Value, binary: &[u8]) -> Vec<u8> {
    let mut with_checksum = |checksum: u32| {
        root["extensions"]["OVATION_vat"]["checksum"] = format!("{checksum:08x}").into();
        let mut json = root.to_string().into_bytes();
        json.resize(json.len().next_multiple_of(4), b' ');
        let [total, own] = [20 + json.len() + binary.len(), json.len()].map(|length| (length as u32).to_le_bytes());
        [b"glTF", &[2, 0, 0, 0], &total, &own, b"JSON", &json[..], binary].concat()
    };
    let blank = with_checksum(0);
    with_checksum(crc32fast::hash(&blank))
}

/// The path of each value that `value` holds, at any depth.
fn pointers(value: &Value, path: String, found: &mut Vec<String>) {
    let keyed = value.as_object().into_iter().flatten().map(|(key, item)| (key.clone(), item));
    let listed = value.as_array().into_iter().flatten().take(3).enumerate().map(|(nth, item)| (nth.to_string(), item));
    keyed.chain(listed).for_each(|(key, item)| pointers(item, format!("{path}/{key}"), found));
    found.push(path);
}

#[test]
fn whatever_value_is_changed_it_is_refused_or_it_poses() {
    let folder = Folder::new();
    folder.write("a.gltf", include_bytes!("../released/1/bone.gltf"));
    folder.run("bake character a.gltf -o a.vat.glb");
    let (file, mut paths, mut refused) = (folder.read("a.vat.glb"), Vec::new(), 0);
    let (root, binary) = split(&file);
    pointers(&root, String::new(), &mut paths);
    paths.retain(|path| path.matches('/').count() > 2 && !path.ends_with("checksum"));
    let values = [json!(0), json!(1), json!(7), json!(-1), json!(u32::MAX), json!(1e39), json!([]), Value::Null];
    for (path, value) in paths.iter().flat_map(|path| values.iter().map(move |value| (path, value))) {
        let mut changed = root.clone();
        *changed.pointer_mut(path).unwrap() = value.clone();
        let Ok(character) = BakedCharacter::from_glb(&join(changed, binary)) else {
            refused += 1;
            continue;
        };
        let (rig, mut pose) = (character.rig(), Pose::default());
        for clip in 0..rig.animations.len() {
            let matrices = pose.sample(rig, Some(clip), 0.3).skinning_matrices(rig);
            assert_eq!(
                rig.skin.iter().map(|vertex| vertex.pose(matrices)).collect::<Vec<_>>().len(),
                character.bake().mesh().vertices.len(),
                "{path}"
            );
        }
    }
    println!("{refused} of {} changes were refused", paths.len() * values.len());
    assert!(refused > 500);
}

#[test]
fn only_a_character_needs_version_2() {
    let version = |file: Vec<u8>| split(&file).0["extensions"]["OVATION_vat"]["version"].clone();
    let plain = baked(&scramble(3, 2)).to_glb().unwrap();
    assert_mentions(&BakedCharacter::from_glb(&plain).unwrap_err().to_string(), &["no rig"]);
    assert_eq!([plain, DANCER.bake().to_glb().unwrap(), DANCER.to_glb().unwrap()].map(version), [1, 1, 2]);
}

#[test]
fn a_rig_or_an_impostor_that_contradicts_itself_is_refused_with_the_cause() {
    let file = DANCER.to_glb().unwrap();
    let (root, binary) = split(&file);
    let own = &root["extensions"]["OVATION_vat"]["character"];
    assert!(BakedCharacter::from_glb(&join(root.clone(), binary)).unwrap() == *DANCER);
    for (pointer, value, cause) in [
        ("/nodes/1/parent", json!(9), "before its parent"),
        ("/nodes/1/scale/0", json!(1e300), "finite"),
        ("/joints/0/node", json!(999), "missing node"),
        ("/joints", json!([]), "missing joint"),
        ("/skin", json!(9999), "buffer view"),
        ("/animations", json!([]), "different clips"),
        ("/animations/0/duration", json!(-1), "lasts -1"),
        ("/animations/0/channels/0/node", json!(999), "missing node"),
        ("/animations/0/channels/0/key_count", json!(u32::MAX), "more keys"),
        ("/animations/0/channels/0/key_count", json!(0), "no keys"),
        ("/animations/0/channels/0/path", json!("weights"), "weights"),
        ("/impostor/cell/0", json!(4), "outside its cell"),
        ("/impostor/cell/1", json!(4000), "up to 128"),
        ("/impostor/cards/0/max", own["impostor"]["cards"][0]["min"].clone(), "no size"),
        ("/impostor/texels", own["keys"].clone(), "its texels"),
        ("/impostor/poses", own["keys"].clone(), "missing pose"),
        ("/traits/fades", json!([0]), "crossfades for 1"),
        ("/traits/width", json!(-1), "negative"),
    ] {
        let mut damaged = root.clone();
        *damaged["extensions"]["OVATION_vat"]["character"].pointer_mut(pointer).unwrap() = value;
        let Err(error) = Bake::from_glb(&join(damaged, binary)) else { panic!("{pointer} was accepted") };
        assert_mentions(&error.to_string(), &[cause]);
    }
}
