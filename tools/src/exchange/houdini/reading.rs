//! One way to read a Houdini export, among those that its files leave open.

use glam::Vec2;

use crate::exchange::options::{Axes, Positions, RangeDirection, SourceNormals};

#[derive(Clone, Copy)]
pub struct Reading {
    pub axes: Axes,
    /// How many of the texture's units make a metre.
    pub units: f32,
    pub range_direction: RangeDirection,
    /// What a piece's position is measured from.
    pub positions: Positions,
    pub normals: SourceNormals,
    pub card: Vec2,
}
