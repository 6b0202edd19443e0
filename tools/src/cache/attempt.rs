//! What comes of trying to record a cache in one mode.

use super::scene::Shape;
use crate::recording::Recording;

pub type Attempt = Result<Recorded, Misfit>;

pub struct Recorded {
    /// With no clip yet.
    pub recording: Recording,
    pub cuts: Vec<u32>,
}

/// Why a mode cannot hold a cache.
#[derive(Debug, thiserror::Error)]
pub enum Misfit {
    #[error("its faces change from frame to frame, so it needs a fluid bake")]
    ChangesFaces,
    #[error("its colours change, so it needs a soft bake")]
    ChangesColors,
    #[error("a part bends by {millimetres:.2} mm in frame {frame}, so it needs a soft bake")]
    Bends { frame: usize, millimetres: f32 },
}

/// Finds the frames in which something appears or goes, which must not be blended into.
#[derive(Default)]
pub struct Visibility {
    pub cuts: Vec<u32>,
    latest: Vec<bool>,
}

impl Visibility {
    pub fn note(&mut self, frame: usize, shapes: &[Shape]) {
        let before = std::mem::replace(&mut self.latest, shapes.iter().map(|shape| shape.is_visible).collect());
        self.cuts.extend((frame > 0 && before != self.latest).then_some(frame as u32));
    }
}
