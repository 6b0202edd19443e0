//! Finds the floor that a humanoid stands on and the way that it faces, from the skeleton alone. Files' headers lie.

use glam::{Affine3A, Quat, Vec3};
use ovation_engine::Animation;

use super::{
    anchors::{Positions, middle},
    bone::{LEG, Part, Side},
    humanoid::Humanoid,
    stance::{axes, body_axes, frames, is_modelled, leftward, upward},
    tree::snapped,
};

/// How many of a model's own clips are looked at to see whether they agree with its rest pose.
const CLIPS_CONSULTED: usize = 8;

#[derive(Clone, Copy)]
pub struct Ground {
    /// From a body that stands up along Y and faces +Z.
    pub turn: Quat,
    /// Under the hips, at the height of the ankles of flat feet.
    origin: Vec3,
}

impl Ground {
    pub fn model_from_body(self) -> Affine3A {
        Affine3A::from_rotation_translation(self.turn, self.origin)
    }

    /// Where a model's own clips play, or else where it stands at rest.
    pub fn of_model(humanoid: &Humanoid) -> Self {
        let positions = humanoid.anchors.positions(&humanoid.tree.at_rest);
        let up = snapped(upward(&positions), 90.0);
        let turn = axes(snapped(leftward(&positions, up), 25.0), up);
        let rest = Self::under(turn, resting_spot(humanoid, &positions, up), lowest_ankle(&positions, up));
        let clips = humanoid.tree.rig.animations.iter().filter(|clip| !clip.is_still()).take(CLIPS_CONSULTED);
        let grounds: Vec<Self> = clips.map(|clip| Self::of_clip(humanoid, clip, false)).collect();
        let agrees = |ground: &&Self| ground.turn.angle_between(rest.turn) < 0.5;
        match grounds.iter().find(agrees).or(grounds.first()) {
            Some(played) if !agrees(&played) => *played,
            Some(played) if played.origin.distance(rest.origin) > 0.5 * humanoid.length(LEG) => {
                Self { turn, ..*played }
            }
            _ => rest,
        }
    }

    /// A clip that `is_capture` may head in any direction. One that an artist made faces as the rest pose does.
    pub fn of_clip(humanoid: &Humanoid, clip: &Animation, is_capture: bool) -> Self {
        let (leg, rest) = (humanoid.length(LEG), humanoid.anchors.positions(&humanoid.tree.at_rest));
        let poses: Vec<Positions> =
            frames(humanoid.tree, clip).map(|matrices| humanoid.anchors.positions(&matrices)).collect();
        let lowest = |up: Vec3| poses.iter().map(|pose| lowest_ankle(pose, up)).fold(f32::MAX, f32::min);
        let is_near_floor = |height: f32| (-0.1 * leg..0.6 * leg).contains(&height);
        let resting = Some(body_axes(&rest)).filter(|_| is_modelled(&rest));

        // One who lies down has no feet on a floor that is at right angles to them.
        let mostly_up = snapped(poses.iter().map(upward).sum(), 90.0);
        let stands = poses.iter().all(|pose| upward(pose).dot(mostly_up) > 0.8) && is_near_floor(lowest(mostly_up));
        let resting = resting.filter(|&turn| (turn * Vec3::Y).dot(mostly_up) > 0.9 || !stands);
        let up = resting.map_or(mostly_up, |turn| turn * Vec3::Y);

        let mostly_left: Vec3 = poses.iter().map(|pose| leftward(pose, up)).sum();
        let [start, end] = [&poses[0], &poses[poses.len() - 1]].map(|pose| middle(pose, Part::UpperLeg));
        let travel = (end - start).reject_from_normalized(up);
        let is_turned_round = |left: Vec3| {
            [mostly_left, leftward(&poses[0], up)].iter().all(|other| other.normalize_or_zero().dot(left) < 0.25)
        };
        let left = match resting.map(|turn| turn * Vec3::X) {
            Some(left) if !is_capture && !is_turned_round(left) => left,
            _ if !is_capture => snapped(mostly_left, 90.0),
            _ if travel.length() > leg && up.cross(travel).angle_between(mostly_left) < 0.5 => up.cross(travel),
            _ => mostly_left,
        };

        let rest_floor = resting.map(|_| lowest_ankle(&rest, up));
        let floor =
            rest_floor.filter(|&floor| is_near_floor(floor) && lowest(up) > floor - 0.25 * leg).unwrap_or(lowest(up));
        let is_by_start = |spot: &Vec3| (*spot - start).reject_from_normalized(up).length() < 0.5 * leg;
        let spot = resting.map(|_| resting_spot(humanoid, &rest, up)).into_iter().chain([Vec3::ZERO]).find(is_by_start);
        Self::under(axes(left, up), spot.unwrap_or(start), floor)
    }

    fn under(turn: Quat, spot: Vec3, floor: f32) -> Self {
        let up = turn * Vec3::Y;
        Self { turn, origin: spot.reject_from_normalized(up) + up * floor }
    }
}

/// The origin if it stands there, as its artist meant it to, and otherwise its hips.
fn resting_spot(humanoid: &Humanoid, rest: &Positions, up: Vec3) -> Vec3 {
    let hips = middle(rest, Part::UpperLeg);
    if hips.reject_from_normalized(up).length() < 0.05 * humanoid.length(LEG) { Vec3::ZERO } else { hips }
}

fn lowest_ankle(positions: &Positions, up: Vec3) -> f32 {
    let [left, right] = Side::BOTH.map(|side| positions[&side.of(Part::Foot)].dot(up));
    left.min(right)
}
