//! What is done to an object, and when.

use crate::sim::{shatter::Removal, strike::Strike};

#[derive(Clone, Default)]
pub struct Script {
    pub blows: Vec<Strike>,
    pub removals: Vec<Removal>,
}

impl Script {
    /// How many steps come before the last thing in it.
    pub fn last_step(&self) -> u32 {
        self.blows.iter().map(Strike::landing_step).chain(self.removals.iter().map(Removal::step)).max().unwrap_or(0)
    }
}
