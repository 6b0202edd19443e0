//! Makes the Rust in the manual into documentation tests.
#![cfg(doctest)]

#[doc = include_str!("../../docs/characters.md")]
mod characters {}

#[doc = include_str!("../../docs/extending.md")]
mod extending {}

#[doc = include_str!("../../docs/integration.md")]
mod integration {}

#[doc = include_str!("../../docs/playback.md")]
mod playback {}
