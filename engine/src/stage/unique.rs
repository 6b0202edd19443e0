//! Numbers that tell apart what belongs to different stages and renderers.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A number that no other call in this process gives.
pub fn unique_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}
