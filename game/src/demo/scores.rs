//! What each demolition earned.

use std::collections::VecDeque;

use ovation_engine::zone;

use super::crowd::Wave;

/// So many of the latest scores may still be climbing.
const MOST_OPEN: usize = 16;

#[derive(Clone)]
pub struct Score {
    pub prop: String,
    /// The cubic metres that fell.
    pub volume: f32,
    pub people: u32,
    /// A point for each ten seconds that someone applauds.
    pub points: u32,
    wave: u32,
}

#[derive(Default)]
pub struct Scores {
    /// The latest first.
    pub open: VecDeque<Score>,
    pub best: Option<Score>,
}

impl Scores {
    pub fn add(&mut self, prop: &str, volume: f32, wave: u32) {
        self.open.push_front(Score { prop: prop.to_owned(), volume, people: 0, points: 0, wave });
        self.open.truncate(MOST_OPEN);
    }

    /// System: scores climb as people join in.
    pub fn update(&mut self, find_wave: impl Fn(u32) -> Option<Wave>) {
        zone!("scores");
        for score in &mut self.open {
            let Some(wave) = find_wave(score.wave) else { continue };
            (score.people, score.points) = (wave.joined, (wave.seconds_clapped / 10.0) as u32);
            if self.best.as_ref().is_none_or(|best| score.points > best.points) {
                self.best = Some(score.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_score_goes_on_climbing_after_the_next_demolition() {
        let mut scores = Scores::default();
        scores.add("tower", 20.0, 0);
        scores.add("pane", 0.4, 1);
        let wave = Wave::ovation(ovation_engine::Tick(0));
        scores.update(|number| Some(Wave { seconds_clapped: [9000.0, 50.0][number as usize], ..wave }));
        assert_eq!((scores.open[0].points, scores.best.unwrap().points), (5, 900));
    }
}
