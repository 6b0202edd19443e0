//! Records a soft body's particles, and closes the recording into a loop.

use glam::Vec3;
use ovation_engine::{Clip, Mesh, PosedVertex};
use rapier3d::prelude::{PhysicsWorld, SoftBody, SoftBodyHandle};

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
    pub fps: f32,
    pub looped: bool,
}

impl SoftScene {
    /// `before_step` is given the body and the time, to apply forces.
    pub fn record(
        mut self,
        name: &str,
        timing: &Timing,
        observer: Observer,
        mut before_step: impl FnMut(&mut SoftBody, f32),
    ) -> Result<Recording> {
        let intervals = ((timing.seconds * timing.fps).round() as usize).max(1);
        let overlap = if timing.looped { (intervals as f32 * OVERLAP).ceil() as usize } else { 0 };
        let count = if timing.looped { intervals + overlap } else { intervals + 1 };
        check_recording(self.particles.len(), count)?;
        let time_of =
            |frame: usize| f64::from(timing.warm_up) + f64::from(timing.seconds) * frame as f64 / intervals as f64;

        let mut frames: Vec<Vec<Vec3>> = Vec::with_capacity(count);
        let (mut before, mut steps) = (self.points()?, 0);
        while frames.len() < count {
            let start = f64::from(steps) * STEP_SECONDS;
            before_step(&mut self.world.soft_bodies[self.body], start as f32);
            self.world.step();
            steps += 1;
            let after = self.points()?;
            while frames.len() < count && time_of(frames.len()) <= start + STEP_SECONDS {
                frames.push(blend(&before, &after, ((time_of(frames.len()) - start) / STEP_SECONDS) as f32));
            }
            before = after;
            let (mesh, shown) = (&self.mesh, &frames[..frames.len().min(count - overlap)]);
            let seconds = timing.seconds * shown.len().saturating_sub(1) as f32 / intervals as f32;
            let preview =
                || (!shown.is_empty()).then(|| recording_of(mesh, shown, preview_clip(name, shown.len(), seconds)));
            Progress::new((start / time_of(count - 1)) as f32, None)
                .with_preview(seconds, &preview)
                .report_to(observer)?;
        }
        close_loop(&mut frames, overlap);

        let mut clip = Clip::new(name, 0..frames.len() as u32, timing.seconds);
        clip.wraps = timing.looped;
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

fn blend(from: &[Vec3], to: &[Vec3], amount: f32) -> Vec<Vec3> {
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
