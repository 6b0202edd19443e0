//! What a skeleton does not show: where the palms and the soles are, and how wide the body is. All in the T-pose.

use glam::{Affine3A, Vec3, Vec3Swizzles};
use ovation_engine::Bounds;

use super::{
    body::Body,
    bone::{ARM, Bone, LEG, Part, Side},
    humanoid::Humanoid,
    keys::place_nodes,
};

const SLICES: usize = 48;

pub struct Physique {
    /// From the left wrist to the middle of the palm's surface.
    palm: Vec3,
    /// Half the hand's thickness.
    pub hand_radius: f32,
    /// From the ankle to where the heel and the toe touch the ground.
    pub sole: Option<[Vec3; 2]>,
    /// The box around each level of everything but the arms, from the lowest up.
    slices: Vec<Option<Bounds>>,
    heights: [f32; 2],
}

impl Physique {
    /// With no mesh, its hands are taken to be of the usual size.
    pub fn measure(humanoid: &Humanoid, triangles: &[[u32; 3]]) -> Self {
        let (tree, arm) = (humanoid.tree, humanoid.length(ARM));
        let mut physique = Self {
            palm: Vec3::new(0.15, -0.035, 0.0) * arm,
            hand_radius: 0.035 * arm,
            sole: None,
            slices: Vec::new(),
            heights: [0.0; 2],
        };
        if !tree.has_skin {
            return physique;
        }
        let bones = humanoid.node_matrices(&Body::unturned(humanoid.t_pose.clone()), Affine3A::IDENTITY);
        let points = tree.skinned(&place_nodes(tree, |node, _| bones.get(&node).copied()).1);
        let owners = owners(humanoid);
        let owners: Vec<Option<(Bone, usize)>> =
            tree.rig.skin.iter().map(|vertex| owners[tree.carrier(vertex)]).collect();
        let part = |end: Part| -> Vec<Vec3> {
            let bone = Side::Left.of(end);
            let is_own = |owner: Bone| {
                if humanoid.has_joint(bone) {
                    owner.hangs_from(bone)
                } else {
                    bone.hangs_from(owner) && matches!(owner, Bone::Paired(..))
                }
            };
            // What it holds is further from the bone than its own parts are, and a thumb is no part of the palm.
            let is_flesh = |&(owner, depth): &(Bone, usize)| {
                is_own(owner)
                    && (depth <= 1 || !humanoid.has_joint(bone))
                    && !matches!(owner, Bone::Paired(_, Part::Finger(0, _)))
            };
            let own = points.iter().zip(&owners).filter(|(_, owner)| owner.as_ref().is_some_and(is_flesh));
            own.map(|(point, _)| *point - humanoid.t_pose[&bone]).collect()
        };
        physique.measure_hand(part(Part::Hand), arm);
        let foot = Bounds::around(part(Part::Foot));
        if humanoid.has_joint(Side::Left.of(Part::Foot))
            && foot.size().min_element() > 0.0
            && foot.size().z < 2.0 * humanoid.length(LEG)
        {
            physique.sole = Some([foot.min.z, foot.max.z].map(|z| Vec3::new(0.0, foot.min.y, 0.85 * z)));
        }
        let is_arm = |owner: Bone| Side::BOTH.iter().any(|side| owner.hangs_from(side.of(Part::UpperArm)));
        let is_body = |vertex: &u32| owners[*vertex as usize].is_some_and(|(owner, _)| !is_arm(owner));
        let body = triangles.iter().filter(|triangle| triangle.iter().all(is_body));
        physique
            .slice(&body.map(|triangle| triangle.map(|vertex| points[vertex as usize])).collect::<Vec<[Vec3; 3]>>());
        physique
    }

    fn measure_hand(&mut self, mut points: Vec<Vec3>, arm: f32) {
        points.retain(|point| point.x > 0.0 && point.length() < arm);
        if points.len() < 4 {
            return;
        }
        points.sort_by(|a, b| a.y.total_cmp(&b.y));
        let (palm, back) = (points[points.len() / 10].y, points[points.len() * 9 / 10].y);
        let middle = Bounds::around(points).center();
        (self.palm, self.hand_radius) = (middle.with_y(palm), 0.5 * (back - palm));
    }

    fn slice(&mut self, triangles: &[[Vec3; 3]]) {
        let whole = Bounds::around(triangles.iter().flatten().copied());
        (self.heights, self.slices) = ([whole.min.y, whole.max.y], vec![None; SLICES]);
        for (from, to) in triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]) {
            let [start, end] = [from, to].map(|point| self.level(point.y));
            for level in start.min(end).ceil() as usize..SLICES.min(start.max(end).floor() as usize + 1) {
                let point = if start == end { from } else { from.lerp(to, (level as f32 - start) / (end - start)) };
                let known = self.slices[level].map_or([point; 2], |slice| [slice.min, slice.max]);
                self.slices[level] = Some(Bounds::around(known.into_iter().chain([point])));
            }
        }
    }

    fn level(&self, height: f32) -> f32 {
        (height - self.heights[0]) / (self.heights[1] - self.heights[0]) * (SLICES - 1) as f32
    }

    pub fn palm(&self, side: Side) -> Vec3 {
        self.palm * Vec3::new(side.sign(), 1.0, 1.0)
    }

    /// How far the body reaches to the side, ahead and behind from `spine`, at a height. It changes smoothly.
    pub fn girth(&self, spine: Vec3, height: f32) -> Vec3 {
        let level = self.level(height);
        let at = |level: f32| {
            let slice = self.slices.get(level as usize).copied().flatten().filter(|_| level >= 0.0);
            slice.map_or(Vec3::ZERO, |Bounds { min, max }| {
                Vec3::new((max.x - spine.x).min(spine.x - min.x), max.z - spine.z, spine.z - min.z).max(Vec3::ZERO)
            })
        };
        if level.is_finite() {
            at(level.floor()).lerp(at(level.floor() + 1.0), level - level.floor())
        } else {
            Vec3::ZERO
        }
    }

    /// Whether a hand at `point` would be in the body, which is taken to be a box with round corners.
    pub fn hides_hand(&self, spine: Vec3, point: Vec3) -> bool {
        let (girth, offset) = (self.girth(spine, point.y), point - spine);
        let radii = if offset.z > 0.0 { girth.xy() } else { girth.xz() };
        girth.x > 0.0 && (offset.xz().abs() / (radii + self.hand_radius)).powf(3.0).element_sum() < 1.0
    }
}

/// For each node, the nearest bone that it hangs from and how many nodes below that it is.
fn owners(humanoid: &Humanoid) -> Vec<Option<(Bone, usize)>> {
    let mut owners: Vec<Option<(Bone, usize)>> = Vec::new();
    for node in 0..humanoid.tree.rig.nodes.len() {
        let own = humanoid.t_pose.keys().find(|&&bone| humanoid.anchors.joint(bone) == Some(node));
        let inherited = || owners[humanoid.tree.parent(node)?].map(|(bone, depth)| (bone, depth + 1));
        owners.push(own.map(|&bone| (bone, 0)).or_else(inherited));
    }
    owners
}
