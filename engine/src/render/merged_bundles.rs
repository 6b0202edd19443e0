//! Bundles that hold the draws of many assets, since wgpu's cost for a frame follows the number of bundles.
//!
//! Each asset keeps its own bundles too, so a change records only that asset's draws. The rest are merged again once nothing
//! has changed for a while. An asset that has been replaced is likely to be again, and is left out for good.

use super::bundles::Bundle;

/// In frames. Each merge doubles the wait for the next, so a stage that keeps changing seldom pays for one.
const FIRST_WAIT: u32 = 2;
const LONGEST_WAIT: u32 = 256;
/// With no more assets than this to add, a merge gains too little.
const FEW_ASSETS: usize = 8;

#[derive(Default)]
pub struct MergedBundles {
    pub bundles: Vec<Bundle>,
    /// The revision of each asset that is in them, in order.
    revisions: Vec<u64>,
    quiet_frames: u32,
    merges: u32,
}

impl MergedBundles {
    pub fn holds(&self, revision: u64) -> bool {
        self.revisions.binary_search(&revision).is_ok()
    }

    /// After a change: empties them unless all that they hold is among the revisions whose bundles are `unchanged`.
    pub fn keep_if_among(&mut self, unchanged: impl Iterator<Item = u64>) {
        self.quiet_frames = 0;
        if unchanged.filter(|&revision| self.holds(revision)).count() < self.revisions.len() {
            (self.bundles, self.revisions) = Default::default();
        }
    }

    /// Counts a frame with no change, and says whether it is time to merge so many `assets`.
    pub fn is_due(&mut self, assets: usize) -> bool {
        self.quiet_frames = self.quiet_frames.saturating_add(1);
        let wait = FIRST_WAIT.saturating_mul(2_u32.saturating_pow(self.merges)).min(LONGEST_WAIT);
        self.quiet_frames >= wait && assets > self.revisions.len() + FEW_ASSETS
    }

    pub fn replace(&mut self, bundles: Vec<Bundle>, revisions: impl Iterator<Item = u64>) {
        (self.bundles, self.revisions, self.merges) = (bundles, revisions.collect(), self.merges.saturating_add(1));
        self.revisions.sort_unstable();
    }
}
