//! Records a soft body's particles, and closes the recording into a loop.

use std::panic::RefUnwindSafe;

use glam::Vec3;
use ovation_engine::{Clip, Mesh, PosedVertex};
use rapier3d::prelude::{PhysicsWorld, SoftBodyHandle};

use super::{
    STEP_SECONDS,
    progress::{Observer, Progress, preview_clip},
};
use crate::{
    error::{Result, ensure},
    geometry::smooth_normals,
    limits::check_recording,
    recording::{Frames, Recording},
};

/// The share of a loop over which its end is blended into its start.
const OVERLAP: f32 = 0.25;

/// A soft body in its world, and the mesh that shows it.
pub struct SoftScene {
    pub world: PhysicsWorld,
    pub body: SoftBodyHandle,
    pub mesh: Mesh,
    /// The particle that each vertex follows.
    pub particles: Vec<usize>,
}

/// When to record.
pub struct Timing {
    pub warm_up: f32,
    pub seconds: f32,
    /// A whole number of frames fills this time. Holding it fixed lets `seconds` grow without moving any frame.
    pub period: f32,
    pub fps: f32,
    pub looped: bool,
}

/// The particles at each frame's time, taken from between the steps of a simulation.
pub struct Sampler {
    timing: Timing,
    intervals_in_period: usize,
    intervals: usize,
    overlap: usize,
    frames: Vec<Vec<Vec3>>,
}

impl Sampler {
    pub fn new(timing: Timing) -> Self {
        let intervals_in_period = ((timing.period * timing.fps).round() as usize).max(1);
        let intervals = ((timing.seconds / timing.period * intervals_in_period as f32).round() as usize).max(1);
        let overlap = if timing.looped { (intervals as f32 * OVERLAP).ceil() as usize } else { 0 };
        Self { timing, intervals_in_period, intervals, overlap, frames: Vec::new() }
    }

    /// How many frames it takes in all.
    pub fn count(&self) -> usize {
        if self.timing.looped { self.intervals + self.overlap } else { self.intervals + 1 }
    }

    pub fn is_full(&self) -> bool {
        self.frames.len() == self.count()
    }

    /// Takes the frames that fall within the step that began at `start`.
    pub fn sample(&mut self, start: f64, before: &[Vec3], after: &[Vec3]) {
        while !self.is_full() && self.time_of(self.frames.len()) <= start + STEP_SECONDS {
            self.frames.push(blend(before, after, ((self.time_of(self.frames.len()) - start) / STEP_SECONDS) as f32));
        }
    }

    /// Offers the frames so far as a preview, which `assemble` puts together if it is wanted.
    pub fn report(
        &self,
        name: &str,
        start: f64,
        observer: Observer,
        assemble: impl Fn(&[Vec<Vec3>], Clip) -> Recording + Sync + RefUnwindSafe,
    ) -> Result<()> {
        let shown = &self.frames[..self.frames.len().min(self.count() - self.overlap)];
        let seconds = self.timing.period * shown.len().saturating_sub(1) as f32 / self.intervals_in_period as f32;
        let preview = || (!shown.is_empty()).then(|| assemble(shown, preview_clip(name, shown.len(), seconds)));
        Progress::new((start / self.time_of(self.count() - 1)) as f32, None)
            .with_preview(seconds, &preview)
            .report_to(observer)
    }

    pub fn finish(mut self, name: &str) -> (Vec<Vec<Vec3>>, Clip) {
        close_loop(&mut self.frames, self.overlap);
        let seconds = self.timing.period * (self.intervals as f32 / self.intervals_in_period as f32);
        let mut clip = Clip::new(name, 0..self.frames.len() as u32, seconds);
        clip.wraps = self.timing.looped;
        (self.frames, clip)
    }

    fn time_of(&self, frame: usize) -> f64 {
        f64::from(self.timing.warm_up) + f64::from(self.timing.period) * frame as f64 / self.intervals_in_period as f64
    }
}

impl SoftScene {
    pub fn record(mut self, name: &str, timing: Timing, observer: Observer) -> Result<Recording> {
        let mut sampler = Sampler::new(timing);
        check_recording(self.particles.len(), sampler.count())?;
        let (mut before, mut steps) = (self.points()?, 0);
        while !sampler.is_full() {
            let start = f64::from(steps) * STEP_SECONDS;
            self.world.step();
            steps += 1;
            let after = self.points()?;
            sampler.sample(start, &before, &after);
            before = after;
            let mesh = &self.mesh;
            sampler.report(name, start, observer, |frames, clip| recording_of(mesh, frames, clip))?;
        }
        let (frames, clip) = sampler.finish(name);
        Ok(recording_of(&self.mesh, &frames, clip))
    }

    fn points(&self) -> Result<Vec<Vec3>> {
        let all: Vec<Vec3> = self.world.soft_bodies[self.body].particle_positions().collect();
        ensure!(all.iter().all(|point| point.is_finite()), "the simulation blew up");
        Ok(self.particles.iter().map(|&particle| all[particle]).collect())
    }
}

fn recording_of(mesh: &Mesh, frames: &[Vec<Vec3>], clip: Clip) -> Recording {
    let posed = frames.iter().flat_map(|points| {
        let normals = smooth_normals(points, &mesh.triangles);
        points.iter().zip(normals).map(|(&position, normal)| PosedVertex { position, normal })
    });
    Recording::new(mesh.clone(), vec![clip], Frames::Soft(posed.collect()))
}

pub fn blend(from: &[Vec3], to: &[Vec3], amount: f32) -> Vec<Vec3> {
    from.iter().zip(to).map(|(from, to)| from.lerp(*to, amount)).collect()
}

/// Fades from the `overlap` frames that follow the end into those at the start. The step from the
/// last frame to the first is then one that was simulated. A blend of two states cannot stretch an
/// edge more than either does.
fn close_loop(frames: &mut Vec<Vec<Vec3>>, overlap: usize) {
    let overrun = frames.split_off(frames.len() - overlap);
    for (index, (start, after_end)) in frames.iter_mut().zip(overrun).enumerate() {
        let progress = index as f32 / overlap as f32;
        *start = blend(&after_end, start, progress * progress * (3.0 - 2.0 * progress));
    }
}
