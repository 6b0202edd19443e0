//! The command line.

mod args;
mod bake;
mod exchange;
mod inspect;
mod values;

use std::{ffi::OsString, io::Write, path::Path, process::ExitCode};

use anyhow::{Context, Result};
use clap::Parser;

use self::args::{Args, CityArgs, Command};
pub use self::{
    args::{QualityChoice, ViewArgs, ViewerArgs},
    exchange::{Overrides, open_bake},
    inspect::describe_size,
};
use crate::{
    config::Config,
    demo::{Cue, Demo},
    play,
    viewer::Viewer,
};

/// Does what a command line says; its first word is the program's name.
///
/// The result is 0 for success, 1 for an error and 2 for wrong usage.
pub fn run(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let args = match Args::try_parse_from(words) {
        Ok(args) => args,
        Err(usage) => {
            _ = usage.print();
            return ExitCode::from(usage.exit_code() as u8);
        }
    };
    let outcome = match args.command {
        None => play_city(&args.city, &args.view),
        Some(Command::View(args)) => Viewer::open(&args).and_then(|mut viewer| play::run(&mut viewer, &args.view)),
        Some(Command::Bake(source)) => bake::run(&source),
        Some(Command::Import(args)) => exchange::import(&args),
        Some(Command::Export(args)) => exchange::export(&args),
        Some(Command::Info(info)) => inspect::info(&info),
        Some(Command::Pose(pose)) => inspect::pose(&pose),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn play_city(city: &CityArgs, view: &ViewArgs) -> Result<()> {
    let mut config = Config::load(city.config.as_deref())?;
    config.crowd.people = city.crowd.unwrap_or(config.crowd.people);
    config.crowd.seed = city.seed.unwrap_or(config.crowd.seed);
    config.handoff.distance = city.handoff.unwrap_or(config.handoff.distance);
    if !city.character.is_empty() {
        config.cast_only(&city.character);
        config.characters.iter_mut().for_each(|character| character.clip_files.extend(city.clips.clone()));
    }
    let mut demo = Demo::new(&config, view.start())?;
    demo.tint_tiers = city.tint_lod;
    city.load.iter().for_each(|path| demo.load(path.clone()));
    city.applause_at.iter().for_each(|&seconds| demo.cue(seconds, Cue::Applause));
    city.demolish_at.iter().for_each(|&seconds| demo.cue(seconds, Cue::Demolition));
    play::run(&mut demo, view)
}

pub fn warn(source: &Path, warnings: &[String]) {
    for warning in warnings {
        eprintln!("warning: {}: {warning}", source.display());
    }
}

/// Prints a line. Unlike `println!`, it does not panic when the reader of a pipe has gone.
pub fn say(line: impl std::fmt::Display) {
    _ = writeln!(std::io::stdout(), "{line}");
}

pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    ovation_engine::write_atomically(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

fn refuse_to_overwrite(input: &Path, output: &Path) -> Result<()> {
    let is_same = input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output));
    anyhow::ensure!(!is_same, "{}: the output would replace the input", output.display());
    Ok(())
}
