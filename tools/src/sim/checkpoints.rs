//! Copies of a demolition along its way, so that a further blow need not be simulated from the start.

use std::{
    fmt,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use super::{
    demolition::Demolition,
    shatter::{Blow, Removal, Shatter},
};

/// Copies of a bonded [`Shatter`]'s simulation, so that recording it again with further blows starts from shortly before the
/// first of them. The bake is the same with or without them. Clones share one store.
///
/// A `file` is not read again for as long as there is a checkpoint to start from.
#[derive(Clone, Default)]
pub struct Checkpoints(Arc<Mutex<Store>>);

#[derive(Default)]
struct Store {
    /// What they were all made by.
    settings: Option<Shatter>,
    warnings: Vec<String>,
    /// In order of time.
    saved: Vec<Arc<Demolition>>,
    /// Counts the recordings that have started. One that was cancelled may take a step more, and must not save it.
    run: u64,
}

/// What one recording saves its checkpoints through.
pub struct Saver {
    checkpoints: Checkpoints,
    run: u64,
}

impl Checkpoints {
    /// The most that are kept. Beyond that they are thinned out.
    pub const LIMIT: usize = 16;

    /// How many there are.
    pub fn count(&self) -> usize {
        self.lock().saved.len()
    }

    /// Frees all but the last, which is the one that a blow on settled rubble starts from.
    pub fn keep_last(&self) {
        let mut store = self.lock();
        let last = store.saved.len().saturating_sub(1);
        store.saved.drain(..last);
    }

    /// Starts a recording of `settings`, and gives the latest checkpoint that it would pass through, with its warnings.
    pub(super) fn begin(&self, settings: &Shatter) -> (Saver, Option<(Demolition, Vec<String>)>) {
        let mut store = self.lock();
        let shared = store.settings.as_ref().and_then(|old| steps_in_common(old, settings));
        store.saved.retain(|saved| shared.is_some_and(|shared| saved.steps() <= shared));
        (store.settings, store.run) = (Some(settings.clone()), store.run + 1);
        let (saver, latest) = (Saver { checkpoints: self.clone(), run: store.run }, store.saved.last().cloned());
        let warnings = store.warnings.clone();
        drop(store);
        (saver, latest.map(|latest| (Demolition::clone(&latest), warnings)))
    }

    fn lock(&self) -> MutexGuard<'_, Store> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Saver {
    pub fn note(&self, warnings: &[String]) {
        self.checkpoints.lock().warnings = warnings.to_vec();
    }

    pub fn save(&self, demolition: &Demolition) {
        let (copy, mut store) = (Arc::new(demolition.clone()), self.checkpoints.lock());
        if store.run != self.run {
            return;
        }
        store.saved.push(copy);
        if store.saved.len() > Checkpoints::LIMIT {
            let gap = |&middle: &usize| store.saved[middle + 1].steps() - store.saved[middle - 1].steps();
            let least_missed = (1..Checkpoints::LIMIT).min_by_key(gap).unwrap_or(0);
            store.saved.remove(least_missed);
        }
    }
}

/// How many steps a recording of `new` is sure to take just as one of `old` did. `None` if they start differently.
fn steps_in_common(old: &Shatter, new: &Shatter) -> Option<u32> {
    let unscripted = |shatter: &Shatter| Shatter { blows: Vec::new(), removals: Vec::new(), ..shatter.clone() };
    let blows = first_difference(&old.all_blows(), &new.all_blows(), Blow::step);
    let in_order = |shatter: &Shatter| {
        let mut removals = shatter.removals.clone();
        removals.sort_by_key(Removal::step);
        removals
    };
    let removals = first_difference(&in_order(old), &in_order(new), Removal::step);
    // Beyond its last blow, a recording might have ended already.
    let last = new.blows.iter().map(Blow::step).chain(new.removals.iter().map(Removal::step)).max().unwrap_or(0);
    (unscripted(old) == unscripted(new)).then_some(blows.min(removals).min(last))
}

fn first_difference<T: PartialEq>(old: &[T], new: &[T], step: fn(&T) -> u32) -> u32 {
    let same = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    old[same..].iter().chain(&new[same..]).map(step).min().unwrap_or(u32::MAX)
}

impl fmt::Debug for Checkpoints {
    fn fmt(&self, output: &mut fmt::Formatter) -> fmt::Result {
        output.debug_struct("Checkpoints").field("count", &self.count()).finish()
    }
}
