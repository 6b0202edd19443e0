//! Scraps of paper, fired from the ground. They meet the air and the ground, but not each other.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec4};
use ovation_engine::{Clip, ClipEvent, Material, Repeat, Sprite};
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use super::{
    STEP_SECONDS, Simulate, Take,
    progress::{Observer, Progress},
};
use crate::{
    error::Result,
    limits::check_recording,
    random::Random,
    recording::Recording,
    settings::{self, Color},
};

const GRAVITY: Vec3 = Vec3::new(0.0, -9.81, 0.0);
/// A scrap grows for this long after its birth, and shrinks for as long before its death.
const FADE_SECONDS: f32 = 0.15;

/// The `[confetti]` table of a recipe.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Confetti {
    /// How many scraps in each burst.
    #[serde(deserialize_with = "settings::count::<1, 100_000, _>")]
    pub count: u32,
    /// How many bursts.
    #[serde(deserialize_with = "settings::count::<1, 100, _>")]
    pub bursts: u32,
    /// Seconds from one burst to the next.
    #[serde(deserialize_with = "settings::positive::<60, _>")]
    pub interval: f32,
    /// How fast the fastest leave, in metres a second.
    #[serde(deserialize_with = "settings::positive::<100, _>")]
    pub speed: f32,
    /// The width of a scrap, in metres.
    #[serde(deserialize_with = "settings::positive::<10, _>")]
    pub size: f32,
    /// The most seconds that a scrap lasts.
    #[serde(deserialize_with = "settings::positive::<60, _>")]
    pub lifetime: f32,
    /// Each scrap has one of these; white if there are none.
    pub colors: Vec<Color>,
    /// In metres a second.
    #[serde(deserialize_with = "settings::point")]
    pub wind: Vec3,
    /// The same seed gives the same bake.
    #[serde(deserialize_with = "settings::count::<0, { u32::MAX }, _>")]
    pub seed: u32,
}

impl Default for Confetti {
    fn default() -> Self {
        Self {
            count: 400,
            bursts: 1,
            interval: 1.5,
            speed: 14.0,
            size: 0.07,
            lifetime: 4.0,
            colors: [0xe63946, 0xffb703, 0x2a9d8f, 0x3a86ff, 0xf7f7f2].map(Color::hex).into(),
            wind: Vec3::ZERO,
            seed: 0,
        }
    }
}

/// One scrap's whole life.
struct Scrap {
    birth: f32,
    color: Vec4,
    /// Its size as it turns edge on and back.
    size: f32,
    spin: f32,
    /// Where it is after each step.
    path: Vec<Vec3>,
}

impl Simulate for Confetti {
    fn record(&self, fps: f32, observer: Observer) -> Result<Take> {
        let seconds = (self.bursts - 1) as f32 * self.interval + self.lifetime + FADE_SECONDS;
        let frames = (seconds * fps).ceil() as usize + 1;
        let steps = frames.max((self.lifetime / STEP_SECONDS as f32) as usize);
        check_recording((self.count * self.bursts) as usize, steps)?;

        // A scrap takes the first place that has been empty for a frame, so there are only as many as are alive at once.
        let (mut random, mut places) = (Random::seed_from_u64(self.seed.into()), Vec::<Vec<Scrap>>::new());
        let mut clip = Clip::new("confetti", 0..frames as u32, (frames - 1) as f32 / fps);
        for burst in 0..self.bursts {
            let start = burst as f32 * self.interval;
            clip.events.push(ClipEvent::new("burst", start));
            let is_free = |place: &usize| places[*place].last().is_some_and(|last| last.death() + 2.0 / fps < start);
            let mut free: Vec<usize> = (0..places.len()).rev().filter(is_free).collect();
            for nth in 0..self.count {
                let scrap = self.fire(start, &mut random);
                match free.pop() {
                    Some(place) => places[place].push(scrap),
                    None => places.push(vec![scrap]),
                }
                Progress::new((burst * self.count + nth) as f32 / (self.bursts * self.count) as f32, None)
                    .report_to(observer)?;
            }
        }
        clip.repeat = Repeat::Once;

        let moments = (0..frames).flat_map(|frame| places.iter().map(move |place| (place, frame as f32 / fps)));
        let (sprites, colors) = moments
            .map(|(place, now)| place.iter().find_map(|scrap| scrap.at(now)).unwrap_or((Sprite::default(), Vec4::ONE)))
            .unzip();
        let material = Material::plain("paper", Vec4::ONE);
        let recording = Recording::of_sprites(places.len(), sprites, Vec2::new(1.0, 0.7), material, vec![clip]);
        Ok(Take { recording: Recording { colors, ..recording }, warnings: Vec::new() })
    }
}

impl Confetti {
    fn fire(&self, start: f32, random: &mut Random) -> Scrap {
        let aside = Vec2::from_angle(random.random_range(0.0..TAU)) * 0.55 * random.random::<f32>().sqrt();
        let mut velocity = Vec3::new(aside.x, 1.0, aside.y).normalize() * self.speed * random.random_range(0.35..1.0);
        let (size, spin) = (self.size * random.random_range(0.7..1.2), random.random_range(5.0..12.0));
        let (drag, heading) = (random.random_range(5.5..9.0), random.random_range(0.0..TAU));
        let (step, lifetime) = (STEP_SECONDS as f32, self.lifetime * random.random_range(0.7..1.0));
        let mut position = Vec3::Y * size;
        let path = (0..=(lifetime / step) as u32).map(|nth| {
            let age = nth as f32 * step;
            // It leaves in a tight wad, and meets the air's full drag once that has opened.
            let drag = drag * (0.15 + 1.2 * age).min(1.0);
            let flutter = Vec2::from_angle(heading + 0.8 * age) * (0.5 * spin * age).sin() * 0.9;
            let air = self.wind + Vec3::new(flutter.x, 0.0, flutter.y);
            velocity = (velocity + (GRAVITY + air * drag) * step) / (1.0 + drag * step);
            if nth == 0 || position.y > size / 2.0 {
                position = (position + velocity * step).max(Vec3::new(f32::MIN, size / 2.0, f32::MIN));
            }
            position
        });
        let path = path.collect();
        let pick = random.random_range(0..self.colors.len().max(1));
        let color = self.colors.get(pick).map_or(Vec4::ONE, |color| color.linear());
        Scrap { birth: start + random.random_range(0.0..FADE_SECONDS), color, size, spin, path }
    }
}

impl Scrap {
    fn death(&self) -> f32 {
        self.birth + (self.path.len() - 1) as f32 * STEP_SECONDS as f32
    }

    fn at(&self, now: f32) -> Option<(Sprite, Vec4)> {
        let presence = ((now - self.birth).min(self.death() - now) / FADE_SECONDS).min(1.0);
        let steps = Some((now - self.birth) / STEP_SECONDS as f32).filter(|_| presence > 0.0)?;
        let [from, to] = [*self.path.get(steps as usize)?, *self.path.get(steps as usize + 1)?];
        // Edge on, it is smaller and darker. On the ground it lies still.
        let facing = if from == to { 1.0 } else { (self.spin * (now - self.birth)).cos().abs() };
        let sprite = Sprite { center: from.lerp(to, steps.fract()), size: self.size * presence * (0.6 + 0.4 * facing) };
        Some((sprite, (self.color * (0.55 + 0.45 * facing)).with_w(1.0)))
    }
}
