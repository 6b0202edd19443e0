//! Keeps a player who is on foot out of buildings, street furniture, props and people who stand, and on top of rubble.

use glam::{Vec2, Vec3, Vec3Swizzles};
use ovation_engine::Tick;
use ovation_tools::{Obstacle, Target};

use super::{
    city::{City, layout, plaza},
    crowd::Crowd,
    props::Props,
};
use crate::{app::EYE_ON_FOOT, scene::Scene};

const RADIUS: f32 = 0.3;
const PERSON_RADIUS: f32 = 0.18;
/// Anything lower is stepped over.
const STEP_HEIGHT: f32 = 0.5;
/// Rubble is looked for within so many metres of the waist, and felt for at these heights above the feet.
const REACH: f32 = 1.3;
const FEELERS: [f32; 3] = [0.6, 1.1, 1.6];

/// Walkers are left out, because it is they who give way.
pub fn nearest_free(scene: &Scene, city: &City, props: &Props, eye: Vec3, now: Tick) -> Vec3 {
    let people =
        Crowd::standing_near(scene, eye, 2.0).into_iter().map(|person| (person.xz(), Vec2::ZERO, PERSON_RADIUS));
    let standing =
        props.all.iter().filter(|prop| prop.is_standing(&scene.stage, now)).filter_map(|prop| prop.obstacle());
    let scenery = plaza::obstacles()
        .filter(|obstacle| obstacle.size.y > STEP_HEIGHT)
        .map(|Obstacle { center, size, .. }| (center.xz(), Vec2::ZERO, size.x / 2.0));
    let square = layout::square_at(eye);
    let built =
        city.furniture_in(square).into_iter().chain(city.solids_in(square)).map(|solid| (solid.center(), solid.size()));
    let boxes = standing
        .map(|obstacle| (obstacle.center, obstacle.size))
        .chain(built)
        .map(|(center, size)| (center.xz(), size.xz() / 2.0, 0.0));
    let free = people
        .chain(scenery)
        .chain(boxes)
        .fold(eye.xz(), |point, (center, half, radius)| center + outside(point - center, half, radius + RADIUS));
    let feet = layout::on_ground(free).with_y(eye.y - EYE_ON_FOOT);
    let rubble = props.all.iter().filter_map(|prop| {
        Some((prop.position(), prop.rubble_around(&scene.stage, feet + Vec3::Y * EYE_ON_FOOT / 2.0, REACH, now)?))
    });
    clamber(feet, &rubble.collect::<Vec<(Vec3, Target)>>()) + Vec3::Y * EYE_ON_FOOT
}

/// Steps up onto what is low enough, drops towards what is below, and backs away from the rest. Each heap comes with its position.
fn clamber(mut feet: Vec3, rubble: &[(Vec3, Target)]) -> Vec3 {
    let distance = |from: Vec3, way: Vec3| {
        let hits = rubble
            .iter()
            .filter_map(|(position, heap)| Some(heap.cast(from - position, way)?.point.distance(from - position)));
        hits.fold(f32::MAX, f32::min)
    };
    let ways =
        || (0..8_u8).map(|eighth| layout::on_ground(Vec2::from_angle(f32::from(eighth) * std::f32::consts::FRAC_PI_4)));
    for (way, height) in ways().flat_map(|way| FEELERS.map(|height| (way, height))) {
        feet -= way * (RADIUS - distance(feet + Vec3::Y * height, way)).max(0.0);
    }
    let knee = feet + Vec3::Y * STEP_HEIGHT;
    let drops = ways().map(|way| way * 0.8 * RADIUS).chain([Vec3::ZERO]).map(|step| distance(knee + step, Vec3::NEG_Y));
    feet.with_y((knee.y - drops.fold(2.0 * STEP_HEIGHT, f32::min)).max(0.0))
}

/// The nearest place to `point` that is at least `margin` outside a rectangle about the origin.
fn outside(point: Vec2, half: Vec2, margin: f32) -> Vec2 {
    let (nearest, depth) = (point.clamp(-half, half), half - point.abs());
    match (point - nearest).try_normalize() {
        Some(away) => nearest + away * point.distance(nearest).max(margin),
        None => {
            point
                + point.signum()
                    * if depth.x < depth.y { Vec2::X * (depth.x + margin) } else { Vec2::Y * (depth.y + margin) }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_leaves_by_the_nearest_side_and_a_clear_one_stays() {
        let half = Vec2::new(4.0, 2.0);
        let freed = [[1.0, -1.5], [4.2, 0.0], [9.0, 9.0]]
            .map(|point| outside(point.into(), half, 0.5).to_array().map(|part| (part * 1e3).round() / 1e3));
        assert_eq!(freed, [[1.0, -2.5], [4.5, 0.0], [9.0, 9.0]]);
    }
}
