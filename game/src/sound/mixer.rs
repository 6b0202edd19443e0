//! Turns soundscapes into samples, on a clock of its own that keeps to the game's.

use glam::Vec2;
use ovation_engine::Tick;

use super::{
    bank::Bank,
    filter::SAMPLE_RATE,
    soundscape::{Sound, Soundscape, Wash},
};

/// When there are more, the quietest make way.
const MOST_VOICES: usize = 96;
/// In seconds: the clock is set when it is further than the first from the game's, and a sound that is later than the second is left out.
const MOST_DRIFT: f64 = 0.04;
const LATEST: f64 = 0.3;
/// How long the wash, the volume and the limiter each take to follow a change, in seconds.
const SWELL: f32 = 0.35;
const FADE: f32 = 0.015;
const RELEASE: f32 = 0.25;
/// The limiter holds peaks about the first. What gets past it is rounded off below the second.
const THRESHOLD: f32 = 0.8;
const CEILING: f32 = 0.97;
/// Slow motion lowers the pitch by this power of its rate. In full, a clap would be a thud.
const PITCH_POWER: f32 = 0.4;

pub struct Mixer {
    bank: Bank,
    samples_per_second: f32,
    /// Game seconds, and how many of them pass in a real one.
    clock: f64,
    rate: f32,
    pitch: f32,
    /// With the soonest last.
    waiting: Vec<Sound>,
    /// Each with how far into its take it is.
    playing: Vec<(Sound, f32)>,
    loop_position: f64,
    /// Of each of the bank's loops: what they are, and what they are going to.
    levels: [Vec2; 4],
    wanted_levels: [Vec2; 4],
    volume: f32,
    wanted_volume: f32,
    peak: f32,
}

impl Mixer {
    pub fn new(samples_per_second: u32) -> Self {
        Self {
            bank: Bank::new(),
            samples_per_second: samples_per_second as f32,
            clock: f64::MIN,
            rate: 0.0,
            pitch: 1.0,
            waiting: Vec::new(),
            playing: Vec::new(),
            loop_position: 0.0,
            levels: [Vec2::ZERO; 4],
            wanted_levels: [Vec2::ZERO; 4],
            volume: 0.0,
            wanted_volume: 0.0,
            peak: THRESHOLD,
        }
    }

    /// `rate` is the game seconds that pass in a real one: 0 while it is paused.
    pub fn update(&mut self, Soundscape { sounds, wash, volume }: Soundscape, now: Tick, rate: f32) {
        ovation_engine::zone!("cue sounds");
        let Wash { applause, density, cheers, murmur } = wash;
        self.wanted_levels = [applause * (1.0 - density).sqrt(), applause * density.sqrt(), cheers, murmur];
        if self.clock == f64::MIN {
            self.levels = self.wanted_levels;
        }
        if (self.clock - now.seconds()).abs() > MOST_DRIFT {
            self.clock = now.seconds();
        }
        (self.rate, self.wanted_volume) = (rate, if rate > 0.0 { volume } else { 0.0 });
        self.pitch = if rate > 0.0 { rate.powf(PITCH_POWER) } else { self.pitch };
        self.waiting.extend(sounds);
        self.waiting.sort_by_key(|sound| std::cmp::Reverse(sound.start));
    }

    /// The next sample, left and right, which is always within -1 to 1.
    pub fn next_sample(&mut self) -> Vec2 {
        let seconds = self.samples_per_second.recip();
        self.volume += (self.wanted_volume - self.volume) * seconds / FADE;
        if self.rate == 0.0 && self.volume < 1e-5 {
            return Vec2::ZERO;
        }
        self.start_due_sounds();
        self.clock += f64::from(self.rate) / f64::from(self.samples_per_second);
        let step = self.pitch * SAMPLE_RATE as f32 * seconds;
        let mixed = self.step_wash(step, seconds * self.rate / SWELL) + self.step_sounds(step);
        self.peak = (self.peak + (THRESHOLD - self.peak) * seconds / RELEASE).max(mixed.abs().max_element());
        (mixed * THRESHOLD / self.peak / CEILING).map(f32::tanh) * CEILING * self.volume
    }

    fn start_due_sounds(&mut self) {
        while let Some(sound) = self.waiting.pop_if(|sound| sound.start.seconds() <= self.clock) {
            self.playing.extend((self.clock - sound.start.seconds() < LATEST).then_some((sound, 0.0)));
            if self.playing.len() > MOST_VOICES {
                let loudness = |&(sound, at): &(Sound, f32)| {
                    sound.gains.max_element()
                        * (1.0 - at / self.bank.take(sound.effect, sound.variant).len() as f32).powi(4)
                };
                let quietest = self.playing.iter().map(loudness).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
                self.playing.swap_remove(quietest.map_or(0, |(nth, _)| nth));
            }
        }
    }

    fn step_wash(&mut self, step: f32, swell: f32) -> Vec2 {
        self.loop_position += f64::from(step);
        let (whole, between) = (self.loop_position as usize, self.loop_position.fract() as f32);
        let parts =
            self.levels.iter_mut().zip(self.wanted_levels).zip(&self.bank.loops).map(|((level, wanted), samples)| {
                *level = level.lerp(wanted, swell);
                samples[whole % samples.len()].lerp(samples[(whole + 1) % samples.len()], between) * *level
            });
        parts.sum()
    }

    fn step_sounds(&mut self, step: f32) -> Vec2 {
        let mut sum = Vec2::ZERO;
        self.playing.retain_mut(|(sound, at)| {
            let Some(&[from, to, ..]) = self.bank.take(sound.effect, sound.variant).get(*at as usize..) else {
                return false;
            };
            sum += sound.gains * (from + (to - from) * at.fract());
            *at += step * sound.pitch;
            true
        });
        sum
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sound::soundscape::Effect;

    fn heard(mixer: &mut Mixer, seconds: f32) -> Vec<f32> {
        (0..(seconds * SAMPLE_RATE as f32) as u32).map(|_| mixer.next_sample().x.abs()).collect()
    }

    fn bangs(count: u32, gain: f32) -> Soundscape {
        let start = Tick::from_seconds(0.1);
        let bang = |variant| Sound { effect: Effect::Stone, start, gains: Vec2::splat(gain), pitch: 1.0, variant };
        Soundscape { sounds: (0..count).map(bang).collect(), volume: 1.0, ..Soundscape::default() }
    }

    #[test]
    fn a_sound_waits_through_a_pause_and_comes_later_in_slow_motion() {
        let mut mixer = Mixer::new(SAMPLE_RATE);
        mixer.update(bangs(1, 0.5), Tick(0), 0.0);
        assert!(heard(&mut mixer, 1.0).iter().all(|&level| level == 0.0));
        mixer.update(bangs(0, 0.0), Tick(0), 0.2);
        let onset = heard(&mut mixer, 1.0).iter().position(|&level| level > 0.0).unwrap();
        assert!(onset.abs_diff(24_000) < 10, "{onset}");
    }

    #[test]
    fn no_din_clips() {
        let mut mixer = Mixer::new(SAMPLE_RATE);
        mixer.update(bangs(500, 40.0), Tick(0), 1.0);
        assert!((0.5..CEILING).contains(&heard(&mut mixer, 1.0).into_iter().fold(0.0, f32::max)));
    }
}
