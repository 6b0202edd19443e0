//! Sets a body on the ground, with its feet where another body's are, scaled to its own legs.

use glam::Vec3;

use super::{
    anchors::{across, middle},
    body::Body,
    bone::{LEG, Part, Side},
    humanoid::Humanoid,
    physique::Physique,
};

/// How far the hips may sink, in leg lengths, so that a foot reaches the ground.
const MOST_SINKING: f32 = 0.08;

pub struct Legs {
    /// The target's leg length over the source's.
    scale: f32,
    /// How much further out each of the target's hips is than the source's, once that is scaled.
    extra_width: f32,
    /// The same for the heel and the toe, from the ankle.
    extra_sole: [Vec3; 2],
}

impl Legs {
    pub fn new(
        (source, their_physique): (&Humanoid, &Physique),
        (target, own_physique): (&Humanoid, &Physique),
    ) -> Self {
        let scale = target.length(LEG) / source.length(LEG);
        let width = |humanoid: &Humanoid| across(&humanoid.t_pose, Part::UpperLeg).x / 2.0;
        let by_joints = |humanoid: &Humanoid| {
            let [foot, toes] = [Part::Foot, Part::Toes].map(|part| humanoid.t_pose.get(&Side::Left.of(part)));
            let ball = (*toes? - *foot?).with_x(0.0);
            Some([ball.with_z(0.0), ball])
        };
        let soles = by_joints(source)
            .zip(by_joints(target))
            .or(their_physique.sole.or(by_joints(source)).zip(own_physique.sole));
        let extra_sole =
            soles.map_or([Vec3::ZERO; 2], |(theirs, own)| [0, 1].map(|end| own[end] - theirs[end] * scale));
        Self { scale, extra_width: width(target) - width(source) * scale, extra_sole }
    }

    pub fn plant(&self, target: &Humanoid, source: &Body, body: &mut Body) {
        body.shift(middle(&source.positions, Part::UpperLeg) * self.scale - middle(&body.positions, Part::UpperLeg));
        let goals = Side::BOTH.map(|side| (side, self.ankle(source, side)));
        let leg = target.length(LEG);
        let overreach = goals.map(|(side, goal)| body.positions[&side.of(Part::UpperLeg)].distance(goal) - leg);
        body.shift(Vec3::NEG_Y * overreach[0].max(overreach[1]).clamp(0.0, MOST_SINKING * leg));
        for (side, goal) in goals {
            target.reach(body, side, LEG, goal);
        }
        // A leg with no knee cannot shorten, so it lifts the body.
        let lifts = goals.map(|(side, goal)| goal.y - body.positions[&side.of(Part::Foot)].y);
        if !target.has_joint(Side::Left.of(Part::LowerLeg)) {
            let lower = usize::from(goals[1].1.y < goals[0].1.y);
            body.shift(Vec3::Y * lifts[lower]);
        }
    }

    /// It goes by the foot's own heading, which does not change while the foot is planted.
    fn ankle(&self, source: &Body, side: Side) -> Vec3 {
        let (place, turn) = (source.positions[&side.of(Part::Foot)], source.turns[&side.of(Part::Foot)]);
        let left = (turn * Vec3::X).with_y(0.0).normalize_or(Vec3::X);
        // A longer foot lifts its ankle further as it rolls over its toe or its heel.
        let pivot = self.extra_sole[usize::from((turn * Vec3::Z).y < 0.0)];
        let flat = Vec3::Y * pivot.y + left.cross(Vec3::Y) * pivot.z;
        place * self.scale + left * side.sign() * self.extra_width + flat - turn * pivot
    }
}
