//! The Ovation demo and its command line: a city crowd that applauds what you demolish.
#![warn(missing_docs)]

mod city;
mod cli;
mod config;
mod crowd;
mod demo;
mod exhibit;
mod panels;
mod play;
mod props;
mod random;
mod viewer;

pub use self::cli::run;
