//! What there is to hear in one frame.

use glam::{Vec2, Vec3};
use ovation_engine::{Camera, Tick};

/// How much of a sound that comes from one side is kept from the other ear.
const SEPARATION: f32 = 0.8;

#[derive(Clone, Debug, Default)]
pub struct Soundscape {
    /// Those that start before the next frame, or soon after. None is given twice.
    pub sounds: Vec<Sound>,
    pub wash: Wash,
    /// From 0 to 1.
    pub volume: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Sound {
    pub effect: Effect,
    /// When it reaches the listener.
    pub start: Tick,
    /// Its peak, left and right.
    pub gains: Vec2,
    /// 1 is as it was made.
    pub pitch: f32,
    /// Picks one of the effect's takes.
    pub variant: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Clap,
    Stone,
    Boom,
    Glass,
}

/// The sound of those who are too many to hear one by one. Each is a mean amplitude, left and right.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wash {
    pub applause: Vec2,
    /// From 0 for the patter of a dozen, to 1 for the roar of hundreds.
    pub density: f32,
    pub cheers: Vec2,
    pub murmur: Vec2,
}

/// The shares of the power of a sound at `position` that reach the left and the right ear.
pub fn pan(camera: &Camera, position: Vec3) -> Vec2 {
    let rightwards = SEPARATION * (position - camera.eye).normalize_or_zero().dot(camera.right());
    Vec2::new(1.0 - rightwards, 1.0 + rightwards) / 2.0
}
