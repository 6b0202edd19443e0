//! Two-bone inverse kinematics, which sets a pose's feet on uneven ground.

use glam::{Affine3A, Quat, Vec3};

/// The nodes at a leg's hip, knee and ankle.
pub type Leg = [usize; 3];

/// Moves the whole pose up or down with its lower foot, and bends the other leg. `rise` gives the height of the ground under a
/// point. Returns how far the body rose.
pub fn plant(
    legs: [Leg; 2],
    parent_of: impl Fn(usize) -> Option<usize>,
    model_from_node: &mut [Affine3A],
    rise: impl Fn(Vec3) -> f32,
) -> f32 {
    let rises = legs.map(|[.., ankle]| rise(model_from_node[ankle].translation.into()));
    let (lift, higher) = (rises[0].min(rises[1]), usize::from(rises[1] > rises[0]));
    if rises[higher] > lift {
        let moves = bend(legs[higher].map(|node| model_from_node[node].translation.into()), rises[higher] - lift);
        for (index, matrix) in model_from_node.iter_mut().enumerate() {
            let mut lineage = std::iter::successors(Some(index), |&node| parent_of(node));
            if let Some(bone) = lineage.find_map(|node| legs[higher].iter().position(|&own| own == node)) {
                *matrix = moves[bone] * *matrix;
            }
        }
    }
    if lift != 0.0 {
        model_from_node.iter_mut().for_each(|matrix| matrix.translation.y += lift);
    }
    lift
}

/// What moves the thigh, the shin and the foot so that the ankle is `rise` higher, by the law of cosines.
fn bend([hip, knee, ankle]: [Vec3; 3], rise: f32) -> [Affine3A; 3] {
    let (thigh, shin, goal) = (hip.distance(knee), knee.distance(ankle), ankle + Vec3::Y * rise);
    let (way, reach) = ((goal - hip).normalize_or(Vec3::NEG_Y), goal.distance(hip).max(1e-4));
    let along = ((thigh * thigh - shin * shin + reach * reach) / (2.0 * reach)).clamp(-thigh, thigh);
    // A leg that is quite straight bends forwards.
    let outwards = (knee - hip + Vec3::Z * 0.01 * thigh).reject_from_normalized((ankle - hip).normalize_or(way));
    let bent = hip
        + way * along
        + outwards.reject_from_normalized(way).normalize_or(Vec3::Z) * (thigh * thigh - along * along).sqrt();
    let carry = |[from, towards]: [Vec3; 2], [to, end]: [Vec3; 2]| {
        let turn = Quat::from_rotation_arc((towards - from).normalize_or(way), (end - to).normalize_or(way));
        Affine3A::from_rotation_translation(turn, to - turn * from)
    };
    [carry([hip, knee], [hip, bent]), carry([knee, ankle], [bent, goal]), Affine3A::from_translation(goal - ankle)]
}
