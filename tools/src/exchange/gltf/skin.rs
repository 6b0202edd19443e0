//! Rigid and bone bakes as a skinned mesh, with one joint for each piece or joint.

use glam::{Affine3A, Mat4, Quat, Vec3, Vec4};
use ovation_engine::{Bake, Bounds, FramePair, Mesh, STILL, SkinVertex, Transform};
use serde_json::json;

use super::keys::{Animation, Key, keys_of};
use crate::{
    error::{Result, ensure},
    exchange::{glb_editor::GlbEditor, looping::unique_names},
};

/// glTF turns the shorter way, so a joint that turns by more than about 170 degrees in a frame gets more keys.
const LEAST_COSINE: f32 = 0.08;
const FINE_STEPS: u32 = 4;
/// A matrix is a translation, a rotation and a scale if it is within this share of one.
const SHEAR: f32 = 2e-3;

/// A bake's columns, as joints with no parent but the root.
pub struct Joints<'a> {
    bake: &'a Bake,
    /// In bind space.
    mesh: Mesh,
    /// For each vertex. The joint after the last is the root, which holds what never moves.
    influences: Vec<([u16; 8], [f32; 8])>,
    /// Where each joint is, in bind space.
    origins: Vec<Vec3>,
    is_rigid: bool,
}

impl<'a> Joints<'a> {
    pub fn of_pieces(bake: &'a Bake, pieces: &[u32], pivots: &[Vec3]) -> Result<Self> {
        ensure!(pivots.len() < u16::MAX.into(), "it has {} pieces, and a glTF skin holds {}", pivots.len(), u16::MAX);
        let influence = |&piece: &u32| {
            let joint = if piece == STILL { pivots.len() as u16 } else { piece as u16 };
            ([joint, 0, 0, 0, 0, 0, 0, 0], [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0])
        };
        Ok(Self {
            bake,
            mesh: bake.mesh().clone(),
            influences: pieces.iter().map(influence).collect(),
            origins: pivots.to_vec(),
            is_rigid: true,
        })
    }

    /// `None` if a joint is sheared, which a glTF node cannot be.
    pub fn of_bones(bake: &'a Bake, skin: &[SkinVertex]) -> Option<Self> {
        let (mut mesh, mut members) = (bake.mesh().clone(), vec![Vec::new(); bake.texels().columns() as usize]);
        for (vertex, bound) in mesh.vertices.iter_mut().zip(skin) {
            (vertex.position, vertex.normal) = (bound.position, bound.normal.normalize_or(Vec3::Y));
            let own = bound.joints.iter().zip(bound.weights).filter(|&(_, weight)| weight > 0.0);
            own.for_each(|(&joint, _)| members[usize::from(joint)].push(bound.position));
        }
        let origins = members.iter().map(|points| Bounds::around(points.iter().copied()).center()).collect();
        let joints = Self { bake, mesh, influences: skin.iter().map(tidied).collect(), origins, is_rigid: false };
        let is_plain = |frame: u32, joint: usize| {
            let (exact, plain) =
                (bake.joint_matrix(FramePair::on(frame), joint).matrix3, joints.transform(FramePair::on(frame), joint));
            exact.abs_diff_eq(plain.matrix().matrix3, SHEAR * plain.scale.abs().max_element() + 1e-4)
        };
        let mut used = (0..members.len()).filter(|&joint| !members[joint].is_empty());
        used.all(|joint| (0..bake.frame_count()).all(|frame| is_plain(frame, joint))).then_some(joints)
    }

    pub fn write(&self, warnings: &mut Vec<String>) -> Result<GlbEditor> {
        let (mut editor, count) = (GlbEditor::new(&self.mesh, &[])?, self.origins.len());
        let sets = if self.influences.iter().any(|(_, weights)| weights[4] > 0.0) { 2 } else { 1 };
        warnings
            .extend((sets > 1).then(|| {
                "some vertices follow more than 4 joints, and three.js plays only the strongest 4".to_owned()
            }));
        for set in 0..sets {
            let own = self
                .influences
                .iter()
                .map(|(joints, weights)| (joints.as_chunks::<4>().0[set], Vec4::from_slice(&weights[4 * set..])));
            let (joints, weights): (Vec<[u16; 4]>, Vec<Vec4>) = own.unzip();
            editor.add_attribute(&format!("JOINTS_{set}"), &joints);
            editor.add_attribute(&format!("WEIGHTS_{set}"), &weights);
        }
        let first = FramePair::on(self.bake.clips()[self.bake.default_clip()].first_frame);
        let node = |joint: usize| {
            let Transform { translation, rotation, scale } = self.transform(first, joint);
            // Engines cannot take the inverse of a rest pose that has no size.
            let scale = if scale.abs().min_element() > 0.0 { scale } else { Vec3::ONE };
            let name = format!("{} {joint}", if self.is_rigid { "piece" } else { "joint" });
            editor.push(
                "nodes",
                json!({ "name": name, "translation": translation, "rotation": rotation, "scale": scale }),
            )
        };
        let mut nodes: Vec<usize> = (0..count).map(node).collect();
        nodes.push(editor.push("nodes", json!({ "name": "root", "children": nodes })));
        let inverses: Vec<Mat4> =
            self.origins.iter().chain([&Vec3::ZERO]).map(|origin| Mat4::from_translation(-origin)).collect();
        let inverses = editor.add(&inverses);
        editor.root["nodes"][0]["skin"] = editor
            .push("skins", json!({ "joints": nodes, "inverseBindMatrices": inverses, "skeleton": nodes[count] }))
            .into();
        editor.root["scenes"][0]["nodes"] = json!([0, nodes[count]]);
        self.animate(&mut editor, &nodes);
        Ok(editor)
    }

    fn animate(&self, editor: &mut GlbEditor, nodes: &[usize]) {
        let is_scaled = |joint: usize| {
            (0..self.bake.frame_count()).any(|frame| self.transform(FramePair::on(frame), joint).scale != Vec3::ONE)
        };
        let scaled: Vec<bool> = (0..self.origins.len()).map(is_scaled).collect();
        for (clip, name) in self.bake.clips().iter().zip(unique_names(self.bake.clips())) {
            let (mut animation, keys) = (Animation::default(), [1, FINE_STEPS].map(|steps| keys_of(clip, steps)));
            let mut times: [Option<usize>; 2] = [None; 2];
            for (joint, &is_scaled) in scaled.iter().enumerate() {
                let poses = |keys: &[Key]| -> Vec<Transform> {
                    keys.iter().map(|key| self.transform(key.frames, joint)).collect()
                };
                let is_fast = self.is_rigid
                    && poses(&keys[0]).array_windows().any(|[a, b]| a.rotation.dot(b.rotation) < LEAST_COSINE);
                let (keys, times) = (&keys[usize::from(is_fast)], &mut times[usize::from(is_fast)]);
                let times = *times
                    .get_or_insert_with(|| editor.add_times(&keys.iter().map(|key| key.time).collect::<Vec<f32>>()));
                let poses = poses(keys);
                let vectors = |part: fn(&Transform) -> Vec3| poses.iter().map(part).collect::<Vec<Vec3>>();
                animation.drive(nodes[joint], "translation", times, editor.add(&vectors(|pose| pose.translation)));
                animation.drive(nodes[joint], "rotation", times, editor.add(&continuous(&poses)));
                if is_scaled {
                    animation.drive(nodes[joint], "scale", times, editor.add(&vectors(|pose| pose.scale)));
                }
            }
            editor.push("animations", animation.describe(&name));
        }
    }

    fn transform(&self, frames: FramePair, joint: usize) -> Transform {
        let origin = self.origins[joint];
        if self.is_rigid {
            let pose = self.bake.piece_pose(frames, joint);
            return Transform {
                translation: origin + pose.offset,
                rotation: pose.rotation,
                scale: Vec3::splat(pose.scale),
            };
        }
        let matrix = self.bake.joint_matrix(frames, joint) * Affine3A::from_translation(origin);
        let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
        Transform { translation, rotation: Quat::from_vec4(Vec4::from(rotation).normalize_or(Vec4::W)), scale }
    }
}

/// glTF wants weights that add up to 1, strongest first, no joint twice, and joint 0 wherever there is no weight.
fn tidied(vertex: &SkinVertex) -> ([u16; 8], [f32; 8]) {
    let (mut own, total): ([(u16, f32); 8], f32) = (Default::default(), vertex.weights.iter().sum());
    for (&joint, weight) in vertex.joints.iter().zip(vertex.weights).filter(|&(_, weight)| weight > 0.0) {
        if let Some(slot) = own.iter_mut().find(|(other, so_far)| *other == joint || *so_far == 0.0) {
            *slot = (joint, slot.1 + weight / total);
        }
    }
    own.sort_by(|a, b| b.1.total_cmp(&a.1));
    (own.map(|(joint, _)| joint), own.map(|(_, weight)| weight))
}

/// Each rotation with the sign that is nearer to the one before, for players that blend them as they are.
fn continuous(poses: &[Transform]) -> Vec<Vec4> {
    let turns = poses.iter().scan(Vec4::W, |before, pose| {
        *before = Vec4::from(pose.rotation) * before.dot(pose.rotation.into()).signum();
        Some(*before)
    });
    turns.collect()
}
