//! Records any set of moving transforms, given at any times, at a steady frame rate.

use glam::Vec3;
use ovation_engine::{Clip, Mesh, PiecePose};

use crate::recording::{Frames, Recording};

/// Builds a rigid [`Recording`] from poses.
///
/// Give it poses often enough that nothing turns half-way round between two of them. It keeps
/// quaternion signs continuous at that rate, so a piece may turn by up to 360 degrees between the
/// frames that it stores and still play back the way it went.
pub struct RigidRecorder {
    recording: Recording,
    latest: Vec<PiecePose>,
    latest_time: f64,
    frame_seconds: f64,
}

impl RigidRecorder {
    /// `pieces` names the piece of each vertex of `mesh`, and `pivots` each piece's centre at rest.
    pub fn new(mesh: Mesh, pieces: Vec<u32>, pivots: Vec<Vec3>) -> Self {
        let latest = vec![PiecePose::REST; pivots.len()];
        let frames = Frames::Rigid { pieces, pivots, poses: Vec::new() };
        Self { recording: Recording::new(mesh, Vec::new(), frames), latest, latest_time: 0.0, frame_seconds: 0.0 }
    }

    /// Starts a clip whose frames are `frame_seconds` apart, with `first` as its first frame.
    pub fn begin_clip(&mut self, name: &str, frame_seconds: f64, first: impl IntoIterator<Item = PiecePose>) {
        let start = self.recording.frame_count() as u32;
        self.recording.clips.push(Clip::new(name, start..start, 0.0));
        self.frame_seconds = frame_seconds;
        self.latest_time = -frame_seconds;
        self.push(0.0, first);
    }

    /// Gives every piece's pose `time` seconds into the clip, and stores any frames that are now past.
    ///
    /// # Panics
    /// If no clip has begun, or `poses` is not one for each piece.
    pub fn push(&mut self, time: f64, poses: impl IntoIterator<Item = PiecePose>) {
        let clip = self.recording.clips.last_mut().expect("a clip has begun");
        let Frames::Rigid { poses: stored, .. } = &mut self.recording.frames else {
            unreachable!("made rigid in `new`")
        };
        let mut newest: Vec<PiecePose> = poses.into_iter().collect();
        assert_eq!(newest.len(), self.latest.len(), "each piece needs a pose");
        for (pose, before) in newest.iter_mut().zip(&self.latest) {
            if pose.rotation.dot(before.rotation) < 0.0 {
                pose.rotation = -pose.rotation;
            }
        }
        let slack = self.frame_seconds * 1e-4;
        while let due = f64::from(clip.frame_count) * self.frame_seconds
            && due <= time + slack
        {
            if due >= time - slack {
                stored.extend_from_slice(&newest);
            } else {
                let blend = ((due - self.latest_time) / (time - self.latest_time)) as f32;
                stored.extend(self.latest.iter().zip(&newest).map(|(before, after)| between(before, after, blend)));
            }
            (clip.frame_count, clip.duration) = (clip.frame_count + 1, due as f32);
            if self.frame_seconds <= 0.0 {
                break;
            }
        }
        (self.latest, self.latest_time) = (newest, time);
    }

    /// The frames stored so far.
    pub fn recording(&self) -> &Recording {
        &self.recording
    }

    pub(crate) fn recording_mut(&mut self) -> &mut Recording {
        &mut self.recording
    }

    /// Ends the recording.
    pub fn finish(self) -> Recording {
        self.recording
    }
}

pub(crate) fn between(before: &PiecePose, after: &PiecePose, blend: f32) -> PiecePose {
    if before == after {
        return *after;
    }
    PiecePose {
        offset: before.offset.lerp(after.offset, blend),
        rotation: before.rotation.slerp(after.rotation, blend).normalize(),
        scale: before.scale + (after.scale - before.scale) * blend,
    }
}
