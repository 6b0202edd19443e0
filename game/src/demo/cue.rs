//! What the command line or the tour asks to happen at a set time.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cue {
    Applause,
    Ovation,
    Demolition,
    /// People clear the foot of the building that is to be demolished next.
    Evacuation,
    BuildingDemolition,
    /// Records the recipe of the prop that has this name.
    Record(&'static str),
    Rebuild,
}

/// In seconds: how long before a building's demolition it is announced. That is enough to run clear of its charges.
pub const NOTICE: f32 = 2.5;

impl Cue {
    /// How many seconds before it the crowd must be there.
    pub fn notice(self) -> f64 {
        if self == Self::BuildingDemolition { NOTICE.into() } else { 0.0 }
    }
}
