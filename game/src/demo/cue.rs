//! What the command line or the tour asks to happen at a set time.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cue {
    Applause,
    Ovation,
    Demolition,
    BuildingDemolition,
    /// Records the recipe of the prop that has this name.
    Record(&'static str),
    Rebuild,
}
