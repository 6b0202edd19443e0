//! The generated people's bones. At rest none is rotated: limbs hang straight down, and the face is to +Z.

use glam::{Affine3A, Vec3};
use ovation_engine::{Joint, Node, Transform};

use super::settings::Figure;

pub const PELVIS: usize = 0;
pub const SPINE: usize = 1;
pub const CHEST: usize = 2;
pub const NECK: usize = 3;
pub const HEAD: usize = 4;
pub const BONES: usize = 17;

/// Which way along X each side lies: the person's left, then right.
pub const SIDES: [f32; 2] = [1.0, -1.0];

/// The upper arm, forearm and hand of one side.
pub const fn arm(side: usize) -> [usize; 3] {
    [5 + 6 * side, 6 + 6 * side, 7 + 6 * side]
}

/// The thigh, shin and foot of one side.
pub const fn leg(side: usize) -> [usize; 3] {
    [8 + 6 * side, 9 + 6 * side, 10 + 6 * side]
}

pub struct Bone {
    name: String,
    pub parent: Option<usize>,
    /// Where it pivots at rest, in metres, on a figure 1.75 m tall.
    pub head: Vec3,
}

pub struct Skeleton(pub Vec<Bone>);

impl Skeleton {
    pub fn new(figure: &Figure) -> Self {
        let mut skeleton = Self(Vec::with_capacity(BONES));
        let trunk = [("pelvis", 0.96), ("spine", 1.08), ("chest", 1.24), ("neck", 1.47), ("head", 1.55)];
        skeleton.add_chain(None, "", 0.0, &trunk);
        for (sign, suffix) in SIDES.into_iter().zip([".L", ".R"]) {
            let arm = [("upper_arm", 1.40), ("forearm", 1.12), ("hand", 0.87)];
            skeleton.add_chain(Some(CHEST), suffix, sign * 0.178 * figure.shoulders, &arm);
            let leg = [("thigh", 0.91), ("shin", 0.50), ("foot", 0.08)];
            skeleton.add_chain(Some(PELVIS), suffix, sign * 0.084 * figure.hips, &leg);
        }
        skeleton
    }

    fn add_chain(&mut self, mut parent: Option<usize>, suffix: &str, x: f32, bones: &[(&str, f32)]) {
        for (name, y) in bones {
            self.0.push(Bone { name: format!("{name}{suffix}"), parent, head: Vec3::new(x, *y, 0.0) });
            parent = Some(self.0.len() - 1);
        }
    }

    pub fn head(&self, bone: usize) -> Vec3 {
        self.0[bone].head
    }

    /// From its parent's pivot to its own.
    pub fn offset(&self, bone: usize) -> Vec3 {
        self.head(bone) - self.0[bone].parent.map_or(Vec3::ZERO, |parent| self.head(parent))
    }

    pub fn nodes(&self) -> Vec<Node> {
        let nodes = self.0.iter().enumerate().map(|(index, bone)| Node {
            name: bone.name.clone(),
            parent: bone.parent,
            rest: Transform { translation: self.offset(index), ..Transform::IDENTITY },
        });
        nodes.collect()
    }

    pub fn joints(&self) -> Vec<Joint> {
        (0..BONES).map(|node| Joint { node, node_from_bind: Affine3A::from_translation(-self.head(node)) }).collect()
    }
}
