//! What the demo shows by itself, round and round, until the user takes over.

use glam::Vec3;
use ovation_engine::Tick;

const SECONDS_APART: f32 = 5.0;
/// The eye and what it looks at, so many seconds apart: down from over the crowd, round to its faces, and up again.
const KEY_VIEWS: [[[f32; 3]; 2]; 8] = [
    [[14.0, 17.0, 50.0], [0.0, 1.0, 0.0]],
    [[3.0, 3.0, 23.0], [0.0, 2.6, 0.0]],
    [[-2.0, 2.3, 13.0], [4.0, 1.4, 18.0]],
    [[-9.0, 5.0, 21.0], [5.0, 3.5, -3.0]],
    [[-20.0, 16.0, 32.0], [0.0, 2.0, 0.0]],
    [[-30.0, 60.0, 72.0], [0.0, 0.0, 0.0]],
    [[10.0, 76.0, 95.0], [0.0, 0.0, 0.0]],
    [[26.0, 44.0, 76.0], [0.0, 0.0, 0.0]],
];
const LAP_SECONDS: f32 = SECONDS_APART * KEY_VIEWS.len() as f32;
const ACTS: [(f32, Act); 4] =
    [(4.0, Act::Demolish("wall")), (15.0, Act::Demolish("tower")), (20.0, Act::DemolishBuilding), (34.0, Act::Rebuild)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Act {
    Demolish(&'static str),
    DemolishBuilding,
    Rebuild,
}

pub struct Tour {
    start: Tick,
    /// How many seconds in its acts have been given out.
    reached: f32,
}

impl Tour {
    pub fn new(start: Tick) -> Self {
        Self { start, reached: 0.0 }
    }

    /// The acts that have fallen due, and the eye with what it looks at.
    pub fn advance(&mut self, now: Tick) -> (Vec<Act>, [Vec3; 2]) {
        let seconds = now.seconds_since(self.start);
        (acts_between(std::mem::replace(&mut self.reached, seconds), seconds).collect(), view(seconds))
    }
}

/// A Catmull-Rom spline through the key views.
fn view(seconds: f32) -> [Vec3; 2] {
    let (key, t) = ((seconds / SECONDS_APART) as usize + KEY_VIEWS.len(), (seconds / SECONDS_APART).fract());
    let weights =
        [-t * (1.0 - t).powi(2), 2.0 + t * t * (3.0 * t - 5.0), t * (1.0 + t * (4.0 - 3.0 * t)), t * t * (t - 1.0)];
    let [eye, target] = [0, 1].map(|part| {
        (key - 1..)
            .zip(weights)
            .map(|(key, weight)| Vec3::from(KEY_VIEWS[key % KEY_VIEWS.len()][part]) * weight / 2.0)
            .sum::<Vec3>()
    });
    // The spline dips between its keys, and would pass through heads.
    [eye.with_y(eye.y.max(2.3)), target]
}

fn acts_between(from: f32, to: f32) -> impl Iterator<Item = Act> {
    let laps = move |seconds: f32, due: f32| ((seconds - due) / LAP_SECONDS).floor();
    ACTS.into_iter().filter(move |&(due, _)| laps(to, due) > laps(from, due)).map(|(_, act)| act)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_camera_never_jumps_and_each_lap_breaks_and_rebuilds() {
        let times = (0..2400_u16).map(|frame| f32::from(frame) / 30.0);
        let steps: Vec<(f32, f32)> = times.clone().zip(times.skip(1)).collect();
        assert!(steps.iter().all(|&(from, to)| view(from)[0].distance(view(to)[0]) < 0.6));
        let acts: Vec<Act> = steps.iter().flat_map(|&(from, to)| acts_between(from, to)).collect();
        assert_eq!(acts, ACTS.map(|(_, act)| act).repeat(2));
    }
}
