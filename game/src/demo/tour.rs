//! What the demo shows by itself, round and round, until the user takes over.

use glam::Vec3;
use ovation_engine::Tick;

use super::cue::{Cue, NOTICE};

const SECONDS_APART: f32 = 5.0;
/// The eye and what it looks at, so many seconds apart: down over the crowd as a building falls, round to their faces, up to
/// see the park, and back to the plaza's props.
const KEY_VIEWS: [[[f32; 3]; 2]; 9] = [
    [[-4.0, 23.0, -10.0], [-18.0, 21.0, -35.0]],
    [[-19.0, 16.0, -33.0], [-31.0, 14.5, -56.0]],
    [[-15.0, 4.0, -33.0], [-27.0, 4.6, -53.0]],
    [[-8.0, 2.3, -26.0], [10.0, 1.0, -14.0]],
    [[0.0, 42.0, -12.0], [0.0, 32.0, 28.0]],
    [[24.0, 34.0, 40.0], [-6.0, 14.0, 24.0]],
    [[3.0, 3.0, 23.0], [0.0, 2.6, 0.0]],
    [[-9.0, 5.0, 21.0], [5.0, 3.5, -3.0]],
    [[0.0, 20.0, 24.0], [-4.0, 10.0, -8.0]],
];
const LAP_SECONDS: f32 = SECONDS_APART * KEY_VIEWS.len() as f32;
const FIRST_ACT: f32 = 0.01;
const ACTS: [(f32, Cue); 5] = [
    (FIRST_ACT, Cue::Evacuation),
    (FIRST_ACT + NOTICE, Cue::BuildingDemolition),
    (29.0, Cue::Record("wall")),
    (34.0, Cue::Record("tower")),
    (39.0, Cue::Rebuild),
];

pub struct Tour {
    start: Tick,
    /// How many seconds in its acts have been given out.
    reached: f32,
}

impl Tour {
    pub fn new(start: Tick) -> Self {
        Self { start, reached: 0.0 }
    }

    /// The cues that have fallen due, each with its moment, and the eye with what it looks at.
    pub fn advance(&mut self, now: Tick) -> (Vec<(Tick, Cue)>, [Vec3; 2]) {
        let seconds = now.seconds_since(self.start);
        let acts = acts_between(std::mem::replace(&mut self.reached, seconds), seconds);
        (acts.map(|(due, cue)| (self.start.after(due).min(now), cue)).collect(), view(seconds))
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

fn acts_between(from: f32, to: f32) -> impl Iterator<Item = (f32, Cue)> {
    let laps = move |seconds: f32, due: f32| ((seconds - due) / LAP_SECONDS).floor();
    ACTS.into_iter()
        .filter(move |&(due, _)| laps(to, due) > laps(from, due))
        .map(move |(due, cue)| (due + LAP_SECONDS * laps(to, due), cue))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_camera_never_jumps_and_each_lap_breaks_and_rebuilds() {
        let times = (0..2700_u16).map(|frame| f32::from(frame) / 30.0);
        let steps: Vec<(f32, f32)> = times.clone().zip(times.skip(1)).collect();
        assert!(steps.iter().all(|&(from, to)| view(from)[0].distance(view(to)[0]) < 0.6));
        let acts: Vec<Cue> = steps.iter().flat_map(|&(from, to)| acts_between(from, to)).map(|(_, cue)| cue).collect();
        assert_eq!(acts, ACTS.map(|(_, act)| act).repeat(2));
    }
}
