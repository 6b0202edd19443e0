//! Bakes of one frame, for an object that is not moving.

use glam::Vec3;
use ovation_engine::{Bake, Mesh, PiecePose, Repeat};

use crate::{
    encode::{EncodeOptions, encode},
    error::Result,
    rigid_recorder::RigidRecorder,
};

/// An unbroken object, as a rigid bake of one piece and one frame, for the bake of its fall to replace.
///
/// Showing that rather than a still mesh means that the shaders for its fall are compiled before it is hit.
pub fn intact_bake(mesh: Mesh) -> Result<Bake> {
    still_bake(mesh)
}

pub(crate) fn still_bake(mesh: Mesh) -> Result<Bake> {
    let pieces = vec![0; mesh.vertices.len()];
    let mut recorder = RigidRecorder::new(mesh, pieces, vec![Vec3::ZERO]);
    recorder.begin_clip("intact", 1.0, [PiecePose::REST]);
    let mut recording = recorder.finish();
    recording.clips[0].repeat = Repeat::Clamp;
    encode(&recording, &EncodeOptions::default())
}
