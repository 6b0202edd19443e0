//! Holds a frame budget by giving up detail in steps.
//!
//! It takes detail back only if it expects that to fit. Each time that turns out wrong, it remembers
//! what the step really cost, and does not try it again for a long while.

/// Frames in each measurement, of which the middle cost counts.
const WINDOW: usize = 12;
const LEVELS: usize = 8;
/// What a step is taken to cost, as a factor, until it has been tried.
const USUAL_STEP: f32 = 1.2;
const HEADROOM: f32 = 0.95;
/// A step may have seemed dear only because something else happened then. It is tried again after so many
/// measurements, and then after twice as many each time.
const PATIENCE: u32 = 300;

pub struct Governor {
    /// 0 is the user's own settings.
    level: usize,
    costs: Vec<f32>,
    /// How many times dearer each level is than the next.
    steps: [f32; LEVELS],
    /// The cost before the last change, if that took detail back.
    relaxed_from: Option<f32>,
    /// The measurements for which a step has been remembered, and how many there are to be.
    waited: u32,
    patience: u32,
}

impl Default for Governor {
    fn default() -> Self {
        Self {
            level: 0,
            costs: Vec::new(),
            steps: [USUAL_STEP; LEVELS],
            relaxed_from: None,
            waited: 0,
            patience: PATIENCE,
        }
    }
}

impl Governor {
    /// How much detail is given up, from 0 to 1.
    pub fn economy(&self) -> f32 {
        self.level as f32 / LEVELS as f32
    }

    pub fn observe(&mut self, cost: f32, budget: f32) {
        self.costs.push(cost);
        if self.costs.len() < WINDOW {
            return;
        }
        let cost = *self.costs.select_nth_unstable_by(WINDOW / 2, f32::total_cmp).1;
        self.costs.clear();
        self.waited += u32::from(self.steps != [USUAL_STEP; LEVELS]);
        if self.waited == self.patience {
            (self.steps, self.waited, self.patience) = ([USUAL_STEP; LEVELS], 0, self.patience.saturating_mul(2));
        }
        let relaxed_from = self.relaxed_from.take();
        if cost > budget && self.level < LEVELS {
            self.steps[self.level] = relaxed_from.map_or(self.steps[self.level], |before| 1.05 * cost / before);
            self.level += 1;
        } else if self.level > 0 && cost * self.steps[self.level - 1] < HEADROOM * budget {
            (self.level, self.relaxed_from) = (self.level - 1, Some(cost));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The levels over 2,000 frames, without repeats.
    fn run(governor: &mut Governor, cost: impl Fn(usize) -> f32) -> Vec<usize> {
        let mut levels: Vec<usize> = (0..2000)
            .map(|frame| {
                let noise = if frame % 7 == 0 { 3.0 } else { 1.0 + 0.04 * (frame as f32 / 9.0).sin() };
                governor.observe(cost(governor.level) * noise, 16.0);
                governor.level
            })
            .collect();
        levels.dedup();
        levels
    }

    #[test]
    fn it_settles_within_the_budget_and_gives_detail_back_when_there_is_room() {
        let mut governor = Governor::default();
        assert_eq!(run(&mut governor, |level| 30.0 * 0.85_f32.powi(level as i32)), [0, 1, 2, 3, 4, 5]);
        assert_eq!(run(&mut governor, |level| 9.0 * 0.85_f32.powi(level as i32)), [5, 4, 3, 2, 1, 0]);
    }

    #[test]
    fn a_spike_just_after_taking_detail_back_is_not_held_against_it_for_ever() {
        let mut governor = Governor::default();
        for cost in [30.0, 8.0, 30.0] {
            (0..WINDOW).for_each(|_| governor.observe(cost, 16.0));
        }
        assert_eq!([(); 2].map(|()| run(&mut governor, |_| 8.0)), [vec![1], vec![1, 0]]);
    }

    #[test]
    fn a_cliff_between_two_levels_is_tried_only_once() {
        assert_eq!(run(&mut Governor::default(), |level| if level < 2 { 25.0 } else { 6.0 }), [0, 1, 2, 1, 2]);
    }
}
