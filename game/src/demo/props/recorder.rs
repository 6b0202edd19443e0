//! The jobs that make a prop's bakes.

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Bake, Binding, FramePair, Mesh, PiecePose};
use ovation_tools::{EncodeOptions, Recipe, RigidRecorder, encode};

use super::job::Job;

/// Playback starts once this many seconds have been simulated.
pub const FIRST_SECONDS: f32 = 0.1;

/// A piece that ends up more than this many metres from where it stood has fallen.
const FALL_METRES: f32 = 0.3;

pub struct Baked {
    pub bake: Bake,
    /// The cubic metres that have fallen by its end.
    pub fallen: f32,
    pub warnings: Vec<String>,
}

impl Baked {
    fn new(bake: Bake, warnings: Vec<String>) -> Self {
        Self { fallen: fallen_volume(&bake), bake, warnings }
    }
}

/// Pieces are closed, so each triangle adds the cone from it to its piece's pivot.
fn fallen_volume(bake: &Bake) -> f32 {
    let Binding::Rigid { pieces, pivots } = bake.binding() else { return 0.0 };
    let end = FramePair::on(bake.frame_count() - 1);
    let has_fallen: Vec<bool> =
        (0..pivots.len()).map(|piece| bake.piece_pose(end, piece).offset.length() > FALL_METRES).collect();
    let cones = bake.mesh().triangles.iter().filter_map(|triangle| {
        let piece =
            Some(pieces[triangle[0] as usize] as usize).filter(|&piece| has_fallen.get(piece) == Some(&true))?;
        let [a, b, c] = triangle.map(|corner| bake.mesh().vertices[corner as usize].position - pivots[piece]);
        Some(a.dot(b.cross(c)) / 6.0)
    });
    cones.sum::<f32>().max(0.0)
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
                reporter.deliver(Baked::new(bake, Vec::new()));
            }
            reporter.report(progress.fraction)
        })?;
        Ok(Baked::new(encode(&take.recording, &recipe.encode.options())?, take.warnings))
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
