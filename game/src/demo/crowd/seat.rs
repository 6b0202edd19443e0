//! One person's place in the crowd.

use ovation_engine::Placement;
use ovation_tools::Role;

use super::route::Route;

#[derive(Clone, Copy)]
pub struct Seat {
    pub spot: Spot,
    /// It picks the figure and the top's colour, each by a remainder. Neighbours' differ.
    pub look: u32,
}

#[derive(Clone, Copy)]
pub enum Spot {
    Standing(Placement, Role),
    Walking(Route),
}
