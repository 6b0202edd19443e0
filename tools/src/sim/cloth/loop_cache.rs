//! The last loop that a cloth recorded, kept so that a shot need not wait for it to be simulated again.

use std::{
    fmt,
    sync::{Arc, Mutex, PoisonError},
};

use glam::Vec3;

/// A loop's particles in each frame, and the substeps that it needed.
pub struct RecordedLoop {
    /// Everything that it depends on.
    pub key: String,
    pub frames: Vec<Vec<Vec3>>,
    pub substeps: usize,
}

/// Shared by a cloth's clones. It saves time and changes no result, so it is not compared or printed.
#[derive(Clone, Default)]
pub struct LoopCache(Arc<Mutex<Option<Arc<RecordedLoop>>>>);

impl LoopCache {
    pub fn get(&self, key: &str) -> Option<Arc<RecordedLoop>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone().filter(|recorded| recorded.key == key)
    }

    pub fn put(&self, recorded: RecordedLoop) -> Arc<RecordedLoop> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(Arc::new(recorded)).clone()
    }
}

impl PartialEq for LoopCache {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for LoopCache {
    fn fmt(&self, output: &mut fmt::Formatter) -> fmt::Result {
        output.write_str("LoopCache")
    }
}
