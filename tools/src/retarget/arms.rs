//! Corrects the arms of a body of other proportions: hands stay out of it, and palms that met still meet.

use glam::{Quat, Vec3};

use super::{
    anchors::{across, middle},
    body::Body,
    bone::{ARM, Bone, Part, Side},
    humanoid::Humanoid,
    physique::Physique,
};

/// Palms nearer than the first of these, in arm lengths, are placed by each other. Beyond the second they are left alone.
const MEETING_DISTANCES: [f32; 2] = [0.45, 0.75];
/// The furthest that an arm is swung out, in radians.
const MOST_SWING: f32 = 1.1;

pub struct Arms<'a> {
    source: (&'a Humanoid<'a>, &'a Physique),
    target: (&'a Humanoid<'a>, &'a Physique),
    /// The target's chest in its T-pose.
    chest: Vec3,
    /// The greatest height at which its hands can meet in front of it. A large head is out of short arms' reach.
    highest_meeting: f32,
}

impl<'a> Arms<'a> {
    pub fn new(source: (&'a Humanoid<'a>, &'a Physique), target: (&'a Humanoid<'a>, &'a Physique)) -> Self {
        let mut arms = Self { source, target, chest: target.0.t_pose[&Bone::Chest], highest_meeting: f32::MAX };
        let (shoulder, arm) = (target.0.t_pose[&Side::Left.of(Part::UpperArm)], target.0.length(ARM));
        let is_blocked = |&height: &f32| {
            let meeting = Vec3::new(arms.chest.x, height, arms.front(height));
            meeting.distance(shoulder) > arm + 0.5 * target.1.palm(Side::Left).x
                && arms.front(height) > arms.chest.z + 0.5 * arm
        };
        let heights = (-10..30_i16).map(|step| shoulder.y + arm * f32::from(step) / 30.0);
        arms.highest_meeting = heights.clone().find(is_blocked).map_or(f32::MAX, |blocked| blocked - arm / 30.0);
        arms
    }

    pub fn correct(&self, source: &Body, body: &mut Body) {
        for side in Side::BOTH {
            self.swing_clear(body, side);
        }
        self.meet(source, body);
    }

    /// From a point in `body` to where it would be if the chest were as in the T-pose.
    fn by_chest(&self, body: &Body, point: Vec3) -> Vec3 {
        self.chest + body.turns[&Bone::Chest].inverse() * (point - body.positions[&Bone::Chest])
    }

    /// How far forward the middle of an upright hand must be, at a height, to be clear of the body.
    fn front(&self, height: f32) -> f32 {
        let (physique, half_hand) = (self.target.1, self.target.1.palm(Side::Left).x);
        let depths = [-0.5, 0.0, 0.5, 1.0].map(|share| physique.girth(self.chest, height + share * half_hand).y);
        self.chest.z + depths.into_iter().fold(0.0, f32::max) + 0.7 * half_hand
    }

    /// Swings an arm away from the spine by as little as brings its hand out of the body.
    fn swing_clear(&self, body: &mut Body, side: Side) {
        let ([shoulder, _, wrist], physique) = (body.limb(side, ARM), self.target.1);
        let hand = wrist + body.turns[&side.of(Part::Hand)] * physique.palm(side).with_y(0.0);
        let outward = body.turns[&Bone::Chest] * (self.by_chest(body, hand) - self.chest).with_y(0.0);
        let Some(axis) = (hand - shoulder).cross(outward).try_normalize() else { return };
        let is_hidden = |angle: f32| {
            let swung = |point: Vec3| shoulder + Quat::from_axis_angle(axis, angle) * (point - shoulder);
            [wrist, hand].into_iter().any(|point| physique.hides_hand(self.chest, self.by_chest(body, swung(point))))
        };
        if is_hidden(0.0) {
            let most = MOST_SWING.min((hand - shoulder).angle_between(outward));
            let [_, clear] = (0..12).fold([0.0, most], |[hidden, clear], _| {
                let between = f32::midpoint(hidden, clear);
                if is_hidden(between) { [between, clear] } else { [hidden, between] }
            });
            body.turn(side.of(Part::UpperArm), Quat::from_axis_angle(axis, clear));
        }
    }

    fn meet(&self, source: &Body, body: &mut Body) {
        let palms = |body: &Body, physique: &Physique| {
            Side::BOTH.map(|side| {
                body.positions[&side.of(Part::Hand)] + body.turns[&side.of(Part::Hand)] * physique.palm(side)
            })
        };
        let ([their_left, their_right], (target, physique)) = (palms(source, self.source.1), self.target);
        let (apart, arm) = ((their_left - their_right) / self.source.0.length(ARM), target.length(ARM));
        let nearness =
            ((MEETING_DISTANCES[1] - apart.length()) / (MEETING_DISTANCES[1] - MEETING_DISTANCES[0])).min(1.0);
        if nearness <= 0.0 {
            return;
        }
        let (share, before) = (nearness * nearness * (3.0 - 2.0 * nearness), palms(body, physique));
        let mut centre = self.by_chest(body, before[0].midpoint(before[1]));
        if centre.z > self.chest.z {
            centre.y = centre.y.min(self.highest_meeting);
            centre.z = centre.z.max(self.front(centre.y));
        }
        let mut centre = body.positions[&Bone::Chest] + body.turns[&Bone::Chest] * (centre - self.chest);
        let shoulders = middle(&body.positions, Part::UpperArm);
        let half_width = across(&body.positions, Part::UpperArm).length() / 2.0;
        // Each pass leaves less to correct, though a hand that has no wrist turns as its arm reaches.
        for _ in 0..4 {
            let wrists = Side::BOTH.map(|side| {
                centre + apart * arm * 0.5 * side.sign() - body.turns[&side.of(Part::Hand)] * physique.palm(side)
            });
            let overreach = Side::BOTH
                .map(|side| wrists[side as usize].distance(body.positions[&side.of(Part::UpperArm)]) - 0.98 * arm);
            let is_stiff = !target.has_joint(Side::Left.of(Part::LowerArm));
            let retreat = overreach[0].max(overreach[1]).clamp(if is_stiff { -arm } else { 0.0 }, half_width);
            centre += (shoulders - centre).normalize_or_zero() * retreat;
            for side in Side::BOTH {
                let palm = before[side as usize].lerp(centre + apart * arm * 0.5 * side.sign(), share);
                target.reach(body, side, ARM, palm - body.turns[&side.of(Part::Hand)] * physique.palm(side));
            }
        }
    }
}
