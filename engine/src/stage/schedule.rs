//! Changes that wait for their moment, so that nothing has to be polled.

use std::{cmp::Reverse, collections::BinaryHeap};

use ovation_format::Tick;

/// A queue of things to do, ordered by when they fall due.
#[derive(Debug)]
pub struct Schedule<T>(BinaryHeap<Reverse<(Tick, T)>>);

impl<T: Ord> Default for Schedule<T> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<T: Ord> Schedule<T> {
    /// Adds `item`, to fall due at `due`.
    pub fn push(&mut self, due: Tick, item: T) {
        self.0.push(Reverse((due, item)));
    }

    /// Takes the earliest item that is due by `now`, with the tick at which it fell due.
    pub fn pop_due(&mut self, now: Tick) -> Option<(Tick, T)> {
        let Reverse((due, _)) = self.0.peek()?;
        (*due <= now).then(|| self.0.pop()).flatten().map(|entry| entry.0)
    }

    /// Drops the items that `keep` turns down.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.0.retain(|Reverse((_, item))| keep(item));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn yields_only_what_is_due_earliest_first() {
        let mut schedule = Schedule::default();
        for (due, name) in [(30, "late"), (20, "second"), (10, "first")] {
            schedule.push(Tick(due), name);
        }
        let due: Vec<_> = std::iter::from_fn(|| schedule.pop_due(Tick(20))).collect();
        assert_eq!(due, [(Tick(10), "first"), (Tick(20), "second")]);
    }
}
