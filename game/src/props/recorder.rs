//! The jobs that make a prop's bakes.

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Bake, Mesh, PiecePose};
use ovation_tools::{EncodeOptions, Recipe, RigidRecorder, encode};

use super::job::Job;

/// Playback starts once this many seconds have been simulated.
pub const FIRST_SECONDS: f32 = 0.1;

pub struct Baked {
    pub bake: Bake,
    pub warnings: Vec<String>,
}

/// Runs `recipe`, delivering what there is so far each time that its length has doubled. All of those
/// together cost about as much to encode as the finished bake.
pub fn record(recipe: Recipe) -> Job<Baked> {
    Job::spawn(move |reporter| {
        let mut next_delivery = FIRST_SECONDS;
        let take = recipe.record(&mut |progress| {
            let ready = progress.recording.filter(|recording| recording.clips[0].duration >= next_delivery);
            if let Some(bake) = ready.and_then(|recording| encode(recording, &recipe.encode.options()).ok()) {
                next_delivery = 2.0 * bake.clips()[0].duration;
                reporter.deliver(Baked { bake, warnings: Vec::new() });
            }
            reporter.report(progress.fraction)
        })?;
        Ok(Baked { bake: encode(&take.recording, &recipe.encode.options())?, warnings: take.warnings })
    })
}

/// An unbroken object, as a rigid bake of one piece and one frame. Showing that rather than a still
/// mesh means that the shaders for its fall are compiled before it is hit.
pub fn intact(mesh: Mesh) -> Result<Bake> {
    let pieces = vec![0; mesh.vertices.len()];
    let mut recorder = RigidRecorder::new(mesh, pieces, vec![Vec3::ZERO]);
    recorder.begin_clip("intact", 1.0, [PiecePose::REST]);
    Ok(encode(&recorder.finish(), &EncodeOptions::default())?)
}
