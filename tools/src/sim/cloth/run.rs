//! Steps a cloth once from start to end, through its wind and its shots.

use std::panic::AssertUnwindSafe;

use glam::Vec3;
use ovation_engine::{Clip, ClipEvent, Repeat};
use rand::SeedableRng;
use rapier3d::prelude::{PhysicsWorld, SoftBodyHandle};

use super::{
    body::{self, Motion},
    fabric::Fabric,
    history::History,
    rip,
    settings::Cloth,
    setup::Setup,
    shot::ClothShot,
    strain::tear_overloaded,
};
use crate::{
    error::Result,
    geometry::sides,
    limits::check_recording,
    random::Random,
    recording::Recording,
    sim::{
        STEP_SECONDS,
        collapse::Collapse,
        progress::Observer,
        soft::{Sampler, Timing},
        wind::Wind,
    },
};

const CLIP_NAME: &str = "cloth";
/// Cloth that stretches by more than this looks like rubber, and needs finer steps.
pub const MAX_STRETCH: f32 = 0.05;
pub const MAX_SUBSTEPS: usize = 160;
/// Steps of little stretch after which a substep that was added is dropped again.
const CALM_STEPS: u32 = 6;
/// Seconds. A shot waits for the frame at its own time to be taken, however that time was rounded.
const SHOT_DELAY: f64 = 1e-4;

pub struct Run<'a> {
    cloth: &'a Cloth,
    world: PhysicsWorld,
    body: SoftBodyHandle,
    fabric: Fabric,
    history: History,
    /// Decides which way tension tears it.
    flaws: Random,
    substeps: usize,
    /// Whether it adds substeps while the cloth stretches.
    is_adaptive: bool,
    added_substeps: usize,
    /// The greatest stretch that was left once no more substeps could be added.
    stretch_at_limit: f32,
    warm_up: f32,
    /// The wind's time at the first step.
    wind_start: f32,
    warnings: Vec<String>,
}

pub struct Outcome {
    pub recording: Recording,
    /// The particles in each frame.
    pub frames: Vec<Vec<Vec3>>,
    pub substeps: usize,
    pub warnings: Vec<String>,
    fabric: Fabric,
}

impl<'a> Run<'a> {
    pub fn new(setup: &Setup<'a>, substeps: usize, is_adaptive: bool) -> Self {
        let (cloth, fabric) = (setup.cloth, setup.fabric.clone());
        let mut world = setup.world();
        let body = body::insert(&mut world, cloth, &fabric, substeps);
        let mut history = History::default();
        history.note(&fabric);
        Self {
            cloth,
            world,
            body,
            fabric,
            history,
            flaws: Random::seed_from_u64(cloth.seed.into()),
            substeps,
            is_adaptive,
            added_substeps: 0,
            stretch_at_limit: 0.0,
            warm_up: cloth.warm_up,
            wind_start: 0.0,
            warnings: Vec::new(),
        }
    }

    /// Takes over from another recording, with no warm-up.
    pub fn starting_from(mut self, motion: Motion, wind_start: f32) -> Self {
        motion.apply_to(&mut self.world.soft_bodies[self.body]);
        Self { warm_up: 0.0, wind_start, ..self }
    }

    pub fn record(mut self, fps: f32, observer: Observer) -> Result<Outcome> {
        let cloth = self.cloth;
        let (seconds, period) = (cloth.seconds, cloth.period());
        let mut sampler = Sampler::new(Timing { warm_up: self.warm_up, seconds, period, fps, looped: cloth.looped });
        let wind = Wind::new(cloth.wind, cloth.gusts, period, cloth.seed);
        let mut shots = cloth.shots.clone();
        shots.sort_by(|a, b| a.time.total_cmp(&b.time));

        let (mut steps, mut fired) = (0, 0);
        while !sampler.is_full() {
            let start = f64::from(steps) * STEP_SECONDS;
            let recorded = start - f64::from(self.warm_up);
            let due = shots.partition_point(|shot| f64::from(shot.time) + SHOT_DELAY < recorded);
            let before = self.tear(&shots[..due], fired)?;
            fired = due;
            check_recording(self.fabric.mesh.vertices.len(), sampler.count())?;

            let body = &mut self.world.soft_bodies[self.body];
            wind.blow(body, &self.fabric.faces, Fabric::DENSITY, self.wind_start + start as f32);
            self.world.step();
            steps += 1;
            let after = Motion::of(&self.world.soft_bodies[self.body])?.points;
            sampler.sample(start, &before, &after);
            // An untorn rectangle warms up as it would with no shots to come.
            if self.is_adaptive && (recorded >= 0.0 || self.fabric.weave.is_none()) {
                self.adapt_substeps(&after, steps);
            }
            // Only the weave's collider is not known to be safe, and a preview does not read it.
            let (history, fabric) = (&self.history, AssertUnwindSafe(&self.fabric));
            sampler.report(CLIP_NAME, start, observer, |frames, clip| {
                history.recording(&fabric, frames, with_impacts(clip, &shots))
            })?;
        }

        let (frames, mut clip) = sampler.finish(CLIP_NAME);
        if cloth.tears() || cloth.from_loop.is_some() {
            clip.repeat = Repeat::Clamp;
        }
        for shot in &shots[fired..] {
            self.warnings.push(format!("the shot at {} s comes too near the end to be seen", shot.time));
        }
        let recording = self.history.recording(&self.fabric, &frames, with_impacts(clip, &shots));
        let Self { substeps, warnings, fabric, stretch_at_limit, .. } = self;
        let mut outcome = Outcome { recording, frames, substeps, warnings, fabric };
        outcome.warn_of_stretch(stretch_at_limit);
        Ok(outcome)
    }

    /// Opens what is overloaded, fires `shots` but for the first `fired`, and gives where the particles then are.
    fn tear(&mut self, shots: &[ClothShot], fired: usize) -> Result<Vec<Vec3>> {
        let body = &self.world.soft_bodies[self.body];
        let mut motion = Motion::of(body)?;
        let mut has_changed = false;
        if let Some(strength) = self.cloth.strength {
            tear_overloaded(&mut self.fabric, body::tensions(body), strength, &mut self.flaws);
            has_changed = self.fabric.particles.len() > motion.points.len();
            motion.extend_to(&self.fabric);
        }
        for (shot, nth) in shots.iter().zip(0..).skip(fired) {
            let mut random = Random::seed_from_u64(u64::from(self.cloth.seed) << 32 | nth);
            if rip::fire(shot, &mut self.fabric, &mut motion, &mut random) {
                has_changed = true;
            } else {
                self.warnings.push(format!("the shot at {} s misses the cloth", shot.time));
            }
        }
        if has_changed {
            self.world.remove_soft_body(self.body);
            self.body = body::insert(&mut self.world, self.cloth, &self.fabric, self.substeps);
            motion.apply_to(&mut self.world.soft_bodies[self.body]);
            self.history.note(&self.fabric);
        }
        Ok(motion.points)
    }

    fn adapt_substeps(&mut self, points: &[Vec3], steps: u32) {
        // A millimetre on one of the short edges of a tear cannot be seen.
        let stretch = stretch(&self.fabric, points, self.fabric.spacing);
        let (total, added) = (self.substeps + self.added_substeps, self.added_substeps);
        if stretch >= MAX_STRETCH && total >= MAX_SUBSTEPS {
            self.stretch_at_limit = self.stretch_at_limit.max(stretch);
        } else if stretch >= MAX_STRETCH {
            self.added_substeps += (total / 4 + 1).min(MAX_SUBSTEPS - total);
        } else if stretch < MAX_STRETCH / 2.0 && steps.is_multiple_of(CALM_STEPS) {
            self.added_substeps -= added.div_ceil(8);
        }
        let solver = &mut self.world.integration_parameters;
        solver.num_solver_iterations = solver.num_solver_iterations - added + self.added_substeps;
    }
}

impl Outcome {
    /// Of cloth that has not torn, in any frame.
    pub fn greatest_stretch(&self) -> f32 {
        self.frames.iter().map(|points| stretch(&self.fabric, points, 0.0)).fold(0.0, f32::max)
    }

    pub fn warn_of_stretch(&mut self, stretch: f32) {
        if stretch >= MAX_STRETCH {
            let percent = 100.0 * stretch;
            self.warnings.push(format!("the cloth stretches by {percent:.0}%; try less wind or a lower resolution"));
        }
    }
}

/// The most that any edge is longer than at rest, as a share of its length or of `min_length`.
fn stretch(fabric: &Fabric, points: &[Vec3], min_length: f32) -> f32 {
    let ratios = fabric.faces.iter().flat_map(|face| sides(face)).map(|[a, b]| {
        let rest = fabric.length([a, b]);
        let padding = (min_length - rest).max(0.0);
        (points[a as usize].distance(points[b as usize]) + padding) / (rest + padding)
    });
    ratios.fold(1.0, f32::max) - 1.0
}

fn with_impacts(mut clip: Clip, shots: &[ClothShot]) -> Clip {
    let past = shots.iter().filter(|shot| shot.time <= clip.duration);
    clip.events = past.map(|shot| ClipEvent::new(Collapse::IMPACT_EVENT, shot.time)).collect();
    clip
}
