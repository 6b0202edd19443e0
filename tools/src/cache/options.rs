//! What can be said of a cache that it may not say itself.

use ovation_engine::Mode;

use crate::exchange::Axes;

/// How to read a simulation cache. Each that is `None` comes from the file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CacheOptions {
    /// The kind of bake: any but bone. By default the smallest that holds what moves.
    pub mode: Option<Mode>,
    /// Its axes. For a format that has none, right-handed with Y up.
    pub axes: Option<Axes>,
    /// How many of its units make a metre. For a format that has none, 1.
    pub units: Option<f32>,
    /// Frames a second: the rate of numbered files, which is otherwise 24, or that at which any other cache is sampled.
    pub fps: Option<f32>,
    /// Leaves its materials without their textures.
    pub skips_textures: bool,
}
