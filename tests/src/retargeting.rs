//! Clips on skeletons that they were not made for.

use std::{f32::consts::PI, fmt::Write};

use glam::{Affine3A, EulerRot, Quat, Vec3};
use ovation_engine::*;
use ovation_tools::*;

use crate::{
    program::{Folder, assert_mentions},
    studio::{furthest_apart, greatest, least},
};

fn person() -> Model {
    PeopleSettings::built_in().figures[0].model().unwrap()
}

/// The same person with no clips, reshaped by `warp`, and with every joint's axes turned another way.
fn stranger(warp: impl Fn(Vec3) -> Vec3, rename: impl Fn(usize, &str) -> String) -> Model {
    let Model { mesh, mut rig, .. } = person();
    let joints = rig.joints.iter().map(|joint| {
        let axes = Quat::from_euler(EulerRot::XYZ, joint.node as f32, 2.0 * joint.node as f32, 0.7);
        Affine3A::from_rotation_translation(axes, warp(-Vec3::from(joint.node_from_bind.translation)))
    });
    let placed: Vec<Affine3A> = joints.collect();
    for (index, node) in rig.nodes.iter_mut().enumerate() {
        let local = node.parent.map_or(placed[index], |parent| placed[parent].inverse() * placed[index]);
        (_, node.rest.rotation, node.rest.translation) = local.to_scale_rotation_translation();
        (node.name, rig.joints[index].node_from_bind) = (rename(index, &node.name), placed[index].inverse());
    }
    rig.skin.iter_mut().for_each(|vertex| vertex.position = warp(vertex.position));
    rig.animations.clear();
    Model::new(mesh, rig).unwrap()
}

fn same_name(_: usize, name: &str) -> String {
    name.to_owned()
}

/// It as the crowd has it, and its walking speed.
fn borrowed(model: Model) -> (Model, f32) {
    let mut options = CharacterOptions::default();
    options.mode = Some(Mode::Bone);
    let character = Character::borrowing(model, &person(), &options).unwrap();
    assert_eq!(character.warnings, [""; 0]);
    assert!(character.report.clips.iter().all(|(_, source)| *source == ClipSource::Borrowed));
    let rig = character.asset.rig().unwrap().clone();
    (Model::new(character.asset.mesh().clone(), rig).unwrap(), character.traits.walking_speed.unwrap())
}

#[test]
fn names_axes_units_and_facing_make_no_difference() {
    let (plain, _) = borrowed(stranger(|point| point, same_name));
    let strangers = [
        stranger(|point| Quat::from_rotation_x(PI / 2.0) * point * 100.0, same_name),
        stranger(|point| Quat::from_rotation_y(PI) * point, same_name),
        stranger(|point| point, |index, _| format!("Bone{index}")),
    ];
    for (nth, (other, _)) in strangers.map(borrowed).into_iter().enumerate() {
        for role in [Role::Walk, Role::Clap, Role::Wave] {
            let [expected, found] = [&plain, &other].map(|model| model.pose(Some(role.clip()), 0.8));
            assert!(furthest_apart(&expected, &found) < 0.01, "{nth} {role:?}: {}", furthest_apart(&expected, &found));
        }
    }
}

#[test]
fn with_short_legs_and_wide_shoulders_feet_stay_planted_and_palms_meet() {
    let squat = |point: Vec3| Vec3::new(1.4 * point.x, point.y - 0.45 * point.y.clamp(0.1, 0.75), 1.3 * point.z);
    let (model, speed) = borrowed(stranger(squat, same_name));
    let poses: Vec<_> = (0..=60_u8).map(|frame| model.pose(Some(Role::Walk.clip()), f32::from(frame) / 60.0)).collect();
    let drifts =
        poses.windows(2).map(|pair| {
            let planted = pair[0].iter().zip(&pair[1]).filter(|(before, _)| before.position.y < 0.015);
            least(planted.map(|(before, after)| {
                ((after.position - before.position) * 60.0 + Vec3::Z * speed).with_y(0.0).length()
            }))
        });
    let drift = drifts.map(|drift| drift.min(speed)).sum::<f32>() / 60.0;
    assert!(drift < 0.1 * speed, "{drift} of {speed}");

    let hands = ["hand.L", "hand.R"].map(|name| {
        let is_hand = |&at: &usize| {
            model.rig.nodes[model.rig.joints[usize::from(model.rig.skin[at].joints[0])].node].name == name
        };
        (0..model.rig.skin.len()).filter(is_hand).collect::<Vec<usize>>()
    });
    let gaps = (40..70_u8).map(|frame| {
        let posed = model.pose(Some(Role::Clap.clip()), f32::from(frame) / 30.0);
        let [left, right] =
            hands.each_ref().map(|hand| hand.iter().map(|&at| posed[at].position.x).sum::<f32>() / hand.len() as f32);
        left - right
    });
    let gaps: Vec<f32> = gaps.collect();
    assert!((0.0..0.07).contains(&least(gaps.iter().copied())) && greatest(gaps.iter().copied()) > 0.15, "{gaps:?}");
}

#[test]
fn a_pose_is_no_clip_and_clothes_are_tinted_by_name() {
    let mut model = person();
    model.rig.animations.truncate(2);
    (model.rig.animations[0].duration, model.rig.animations[1].name) = (0.03, "Dancing".to_owned());
    model.mesh.materials.iter_mut().for_each(|material| material.tint_slot = None);
    let mut options = CharacterOptions::default();
    (options.mode, options.tinting) = (Some(Mode::Bone), Tinting::Clothing);
    let report = Character::borrowing(model.clone(), &person(), &options).unwrap().report;
    let dance = ClipSource::Own(1, "Dancing".to_owned());
    assert_eq!([0, 2, 3].map(|role| &report.clips[role].1), [&dance, &ClipSource::Borrowed, &dance]);
    assert_eq!(report.tinted, ["top", "bottom"]);
    options.tinting = Tinting::Materials(vec!["cape".to_owned()]);
    assert_mentions(&Character::new(model, &options).unwrap_err().to_string(), &["cape", "trim"]);
}

#[test]
fn a_walk_that_does_not_keep_to_a_line_is_reported() {
    let mut model = person();
    let (walk, hips) = (&mut model.rig.animations[Role::Walk.clip()], model.rig.nodes[0].rest.translation);
    let detour = Curve::new(
        vec![0.0, walk.duration / 2.0, walk.duration],
        vec![hips, hips + 2.0 * Vec3::X, hips],
        Interpolation::Linear,
    );
    walk.channels.retain(|(node, channel)| *node != 0 || !matches!(channel, Channel::Translation(_)));
    walk.channels.push((0, Channel::Translation(detour.unwrap())));
    let mut options = CharacterOptions::default();
    options.mode = Some(Mode::Bone);
    assert_mentions(&Character::new(model, &options).unwrap().warnings.join("; "), &["wanders", "walk clip"]);
}

/// The person's walk as motion capture in centimetres, heading along X.
fn captured_walk(rename: impl Fn(&str) -> String) -> String {
    let rig = person().rig;
    let (mut text, mut open) = ("HIERARCHY\n".to_owned(), Vec::new());
    let (mut depth_first, mut pending) = (Vec::new(), vec![0]);
    while let Some(index) = pending.pop() {
        depth_first.push(index);
        pending.extend((0..rig.nodes.len()).filter(|&child| rig.nodes[child].parent == Some(index)));
    }
    for (index, node) in depth_first.iter().map(|&index| (index, &rig.nodes[index])) {
        while open.last().copied() != node.parent {
            open.pop().unwrap();
            text += "}\n";
        }
        open.push(index);
        let (kind, [x, y, z]) = (if index == 0 { "ROOT" } else { "JOINT" }, (node.rest.translation * 100.0).to_array());
        let channels = "CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation";
        writeln!(text, "{kind} {}\n{{\nOFFSET {x} {y} {z}\n{channels}", rename(&node.name)).unwrap();
    }
    text += &("}\n".repeat(open.len()) + "MOTION\nFrames: 31\nFrame Time: 0.0333333\n");
    for frame in 0..=30_u8 {
        let mut pose: Vec<Transform> = rig.nodes.iter().map(|node| node.rest).collect();
        rig.animations[Role::Walk.clip()].apply(f32::from(frame) / 30.0, &mut pose);
        let heading = Quat::from_rotation_y(PI / 2.0);
        (pose[0].translation, pose[0].rotation) = (heading * pose[0].translation, heading * pose[0].rotation);
        for Transform { translation, rotation, .. } in depth_first.iter().map(|&index| pose[index]) {
            let angles = Vec3::from(rotation.to_euler(EulerRot::ZXY)).map(f32::to_degrees);
            [translation * 100.0, angles]
                .iter()
                .flat_map(Vec3::to_array)
                .for_each(|number| write!(text, "{number} ").unwrap());
        }
        text += "\n";
    }
    text
}

/// The person as a VRM 0 avatar whose names say nothing and whose every vertex follows one joint.
fn write_avatar(folder: &Folder) {
    use serde_json::json;
    let Model { mesh, rig, .. } = person();
    let corners = || mesh.triangles.iter().flatten().map(|&corner| &rig.skin[corner as usize]);
    let lists: [(&str, usize, Vec<f32>); 4] = [
        ("VEC3", 3, corners().flat_map(|vertex| vertex.position.to_array()).collect()),
        ("VEC4", 4, corners().flat_map(|vertex| [0, 1, 2, 3].map(|nth| f32::from(vertex.joints[nth]))).collect()),
        ("VEC4", 4, corners().flat_map(|vertex| [0, 1, 2, 3].map(|nth| vertex.weights[nth])).collect()),
        (
            "MAT4",
            16,
            rig.joints.iter().flat_map(|joint| glam::Mat4::from(joint.node_from_bind).to_cols_array()).collect(),
        ),
    ];
    let mut bytes: Vec<u8> = Vec::new();
    let accessors = lists.map(|(shape, width, numbers)| {
        let accessor = json!({ "bufferView": 0, "byteOffset": bytes.len(), "count": numbers.len() / width, "type": shape, "componentType": 5126 });
        bytes.extend(numbers.into_iter().flat_map(f32::to_le_bytes));
        accessor
    });
    let nodes = rig.nodes.iter().enumerate().map(|(index, node)| {
        let children: Vec<usize> =
            (0..rig.nodes.len()).filter(|&child| rig.nodes[child].parent == Some(index)).collect();
        json!({ "name": format!("j{index}"), "translation": node.rest.translation.to_array(), "children": children })
    });
    let bones = [("leftUpperArm", 5), ("leftUpperLeg", 8), ("rightUpperArm", 11), ("rightUpperLeg", 14), ("head", 3)];
    let avatar = json!({
        "asset": { "version": "2.0" },
        "extensions": { "VRM": { "humanoid": { "humanBones": bones.map(|(bone, node)| json!({ "bone": bone, "node": node })) } } },
        "nodes": nodes.chain([json!({ "mesh": 0, "skin": 0 })]).collect::<Vec<_>>(),
        "skins": [{ "joints": (0..rig.nodes.len()).collect::<Vec<_>>(), "inverseBindMatrices": 3 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 2 } }] }],
        "buffers": [{ "uri": "data.bin", "byteLength": bytes.len() }],
        "bufferViews": [{ "buffer": 0, "byteLength": bytes.len() }],
        "accessors": accessors,
    });
    folder.write("a.vrm", avatar.to_string());
    folder.write("data.bin", bytes);
}

#[test]
fn motion_capture_walks_an_avatar_forwards_and_a_bad_file_says_why() {
    let folder = Folder::new();
    write_avatar(&folder);
    folder.write("Walk.bvh", captured_walk(|name| name.replace("upper_arm", "Shoulder").replace("forearm", "Elbow")));
    let found = Bounds::around(folder.pose("a.vrm --clips Walk.bvh --clip Walk --time 0.1"));
    let expected = Bounds::around(person().pose(Some(Role::Walk.clip()), 0.1).iter().map(|vertex| vertex.position));
    assert!(
        found.min.abs_diff_eq(expected.min, 0.03) && found.max.abs_diff_eq(expected.max, 0.03),
        "{found:?} {expected:?}"
    );

    let text = String::from_utf8(folder.read("Walk.bvh")).unwrap().replace("Frames: 31", "Frames: 32");
    let star_jump = "0 0 0 80 0 0 ".repeat(person().rig.nodes.len());
    folder.write("Posed.bvh", text.replace("0.0333333\n", &format!("0.0333333\n{star_jump}\n")));
    let [plain, posed] = ["Walk", "Posed"].map(|name| folder.pose(&format!("a.vrm --clips {name}.bvh --clip {name}")));
    assert!(plain == posed, "a calibration frame is left out");

    folder.write("Cut.bvh", &folder.read("Walk.bvh")[..9000]);
    assert_mentions(&folder.fail("pose a.vrm --clips Cut.bvh -o a.obj", 1), &["Cut.bvh", "frame", "of 31"]);
    folder.write(
        "Fin.bvh",
        "HIERARCHY ROOT fin { OFFSET 0 0 0 CHANNELS 1 Xrotation } MOTION Frames: 2 Frame Time: 1 0 9",
    );
    assert_mentions(&folder.fail("pose a.vrm --clips Fin.bvh -o a.obj", 1), &["Fin.bvh", "left_upper_leg", "\"j0\""]);
}

#[test]
fn what_was_understood_is_printed_and_the_config_overrides_it() {
    let folder = Folder::new();
    write_avatar(&folder);
    let line = "bake character a.vrm --mode bone --config city.toml -o a.vat.glb";
    let bake = |keys: &str| {
        folder.write("city.toml", format!("[[characters]]\nfile = 'a.vrm'\n{keys}"));
        let printed = folder.run(line);
        (printed.out + &printed.errors).split_whitespace().collect::<Vec<&str>>().join(" ")
    };
    assert_mentions(&bake(""), &["head \"j3\"", "left_hand \"j7\"", "0 degrees", "its skeleton", "clap borrowed"]);
    let overridden = bake("borrow = false\nturn = 90\nscale = 2\njoints.head = 'j4'");
    assert_mentions(&overridden, &["head \"j4\"", "90 degrees", "scale 2.0000", "clap one pose", "no clap clip"]);
    for (keys, words) in [("joints.hand = 'j7'", ["hand", "left_hand"]), ("joints.head = 'skull'", ["skull", "j4"])] {
        folder.write("city.toml", format!("[[characters]]\nfile = 'a.vrm'\n{keys}"));
        assert_mentions(&folder.fail(line, 1), &words);
    }
}
