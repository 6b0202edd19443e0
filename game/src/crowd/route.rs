//! Laps of a block, as a function of time.

use std::f32::consts::FRAC_PI_2;

use glam::{Quat, Vec3};
use ovation_engine::{Placement, Stride, Tick};

use crate::city::layout::WALL;

/// Component: a lane around a block, with four straight sides and four round corners.
#[derive(Clone, Copy)]
pub struct Route {
    pub block_center: Vec3,
    /// How far the lane is from the walls.
    pub margin: f32,
    /// 1 to turn left at each corner, or -1 to turn right.
    pub turn: f32,
    /// Metres a second.
    pub pace: f32,
    /// The share of a lap that had been walked at tick zero.
    pub head_start: f32,
}

impl Route {
    /// The side or the corner that is being walked at `now`, however late that is.
    pub fn leg_at(&self, now: Tick) -> Placement {
        let leg = |start: Tick, is_corner: bool| {
            let (length, angle) =
                if is_corner { (FRAC_PI_2 * self.margin, FRAC_PI_2 * self.turn) } else { (2.0 * WALL, 0.0) };
            Stride::new(start, length, angle, length / self.pace)
        };
        let [side, corner] = [false, true].map(|is_corner| leg(Tick(0), is_corner).end().0);
        let walked = now.0 + (self.head_start * 4.0 * (side + corner) as f32) as i64;
        let (quarters, into_quarter) = (walked.div_euclid(side + corner), walked.rem_euclid(side + corner));
        let is_corner = into_quarter >= side;

        let rotation = Quat::from_rotation_y((quarters % 4) as f32 * FRAC_PI_2 * self.turn);
        let start = Vec3::new(-self.turn * (WALL + self.margin), 0.0, if is_corner { WALL } else { -WALL });
        let stride = Some(leg(now + -(into_quarter - if is_corner { side } else { 0 }), is_corner));
        Placement { position: self.block_center + rotation * start, rotation, scale: 1.0, stride }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_leg_starts_where_the_last_ended_and_stays_outside_the_walls() {
        for turn in [1.0, -1.0] {
            let route = Route { block_center: Vec3::ZERO, margin: 2.2, turn, pace: 1.2, head_start: 0.37 };
            let mut leg = route.leg_at(Tick::from_seconds(30.0 * 86_400.0));
            for _ in 0..17 {
                let end = leg.stride.unwrap().end();
                let (before, after) = (leg.evaluate(end), route.leg_at(end).evaluate(end));
                assert!(before.position.distance(after.position) < 0.01, "{before:?} {after:?}");
                assert!(before.rotation.angle_between(after.rotation) < 0.01);
                assert!(after.position.abs().max_element() > WALL + 2.0);
                leg = route.leg_at(end);
            }
        }
    }
}
