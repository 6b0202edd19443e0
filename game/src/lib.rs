//! The Ovation demo and its command line: a city crowd that applauds what you demolish.
//!
//! `cli` starts the `demo` or the `viewer`, which know nothing of each other. `app` runs either, in a window or without
//! one, plays its `sound`, and uses neither. Within the demo, `props` stand in the `city`, `ruins` swap one for the other, the `crowd` is handed
//! its layout and uses none of those, and only the demo itself uses `panels`.

#![warn(missing_docs)]
// `println!` panics on a closed pipe, so everything is printed through `output`.
#![cfg_attr(not(test), warn(clippy::print_stdout, clippy::print_stderr))]

mod app;
mod bake_player;
mod cli;
mod config;
mod demo;
mod doctor;
mod export_files;
mod flag_names;
mod load_bake;
mod load_cache;
mod load_character;
mod output;
mod people_cache;
#[doc(hidden)]
pub mod plot;
mod process;
mod scene;
mod sound;
mod stats;
mod tune;
mod values;
mod viewer;
mod widgets;

pub use self::cli::run;
#[doc(hidden)]
pub use self::demo::building_recipe;
