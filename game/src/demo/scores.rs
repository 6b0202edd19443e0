//! What each demolition earned.

use crate::crowd::Crowd;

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
    pub latest: Option<Score>,
    pub best: Option<Score>,
}

impl Scores {
    pub fn add(&mut self, prop: &str, volume: f32, wave: u32) {
        self.latest = Some(Score { prop: prop.to_owned(), volume, people: 0, points: 0, wave });
    }

    /// System: the latest score climbs as people join in.
    pub fn update(&mut self, crowd: &Crowd) {
        let Some((wave, latest)) = self.latest.as_mut().and_then(|latest| Some((crowd.wave(latest.wave)?, latest)))
        else {
            return;
        };
        (latest.people, latest.points) = (wave.joined, (wave.seconds_clapped / 10.0) as u32);
        if self.best.as_ref().is_none_or(|best| latest.points > best.points) {
            self.best = Some(latest.clone());
        }
    }
}
