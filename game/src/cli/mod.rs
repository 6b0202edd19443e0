//! The command line.

mod args;
mod bake;
mod bake_model;
mod character;
mod doctor;
mod exchange;
mod inspect;
mod sources;
mod tune;

use std::{ffi::OsString, path::Path, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, Parser};
use ovation_engine::Tick;

use self::{
    args::{Args, CityArgs, Command, PlayArgs},
    sources::Subject,
};
use crate::{
    app::{self, ViewArgs, Viewpoint},
    config::{self, Config},
    demo::{Cue, Demo},
    output::{check_printed, complain, say},
    viewer::Viewer,
};

/// Does what a command line says; its first word is the program's name.
///
/// The result is 0 for success, 1 for an error and 2 for wrong usage.
pub fn run(words: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let outcome = match Args::try_parse_from(words) {
        Ok(args) => carry_out(args),
        Err(usage) if usage.use_stderr() => {
            _ = usage.print();
            return ExitCode::from(usage.exit_code() as u8);
        }
        Err(help) => check_printed(help.print()),
    };
    outcome.map_or_else(
        |error| {
            complain(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn carry_out(args: Args) -> Result<()> {
    crate::process::prepare();
    match args.command {
        None => play_city(&args.city, &args.play, &args.view),
        Some(Command::Tune(args)) => tune::run(&args),
        Some(Command::Doctor(args)) => doctor::run(&args),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "ovation", &mut script);
            say(String::from_utf8_lossy(&script))
        }
        Some(Command::View(args)) => {
            Viewer::open(&args.options()).and_then(|viewer| app::run(|| Ok(viewer), &args.view))
        }
        Some(Command::Bake(Subject::Recorded(source))) => bake::run(&source),
        Some(Command::Bake(Subject::Character(args))) => character::run(&args),
        Some(Command::Import(args)) => exchange::import(&args),
        Some(Command::Export(args)) => exchange::export(&args),
        Some(Command::Info(info)) => inspect::info(&info),
        Some(Command::Pose(pose)) => inspect::pose(&pose),
    }
}

/// `is_personal` has the user's own file read, unless another is named.
fn configure(city: &CityArgs, is_personal: bool) -> Result<Config> {
    let file = city.config.clone().or_else(|| config::own_file().filter(|own| is_personal && own.exists()));
    let mut config = Config::load(file.as_deref())?;
    config.caches_people = true;
    config.crowd.people = city.crowd.unwrap_or(config.crowd.people);
    config.crowd.seed = city.seed.unwrap_or(config.crowd.seed);
    if !city.character.is_empty() {
        config.cast_only(&city.character);
        config.characters.iter_mut().for_each(|character| character.clip_files.extend(city.clips.clone()));
    }
    Ok(config)
}

fn play_city(city: &CityArgs, play: &PlayArgs, view: &ViewArgs) -> Result<()> {
    // A headless run must give the same pictures for everyone.
    let mut config = configure(city, !view.headless)?;
    config.handoff.distance = play.handoff.unwrap_or(config.handoff.distance);
    config.handoff.budget_ms = play.budget.or(config.handoff.budget_ms);
    config.sound.volume = play.volume.unwrap_or(config.sound.volume);
    app::run(|| stage_city(&config, play, view), view)
}

fn stage_city(config: &Config, play: &PlayArgs, view: &ViewArgs) -> Result<Demo> {
    let cues = [
        (&play.applause_at, Cue::Applause),
        (&play.ovation_at, Cue::Ovation),
        (&play.demolish_at, Cue::Demolition),
        (&play.demolish_building_at, Cue::BuildingDemolition),
    ];
    let cues: Vec<(f64, Cue)> =
        cues.into_iter().flat_map(|(times, cue)| times.iter().map(move |&seconds| (seconds, cue))).collect();
    let is_tour_asked = matches!(view.picture.camera, Some(Viewpoint::Tour));
    let earliest = cues
        .iter()
        .map(|(seconds, cue)| seconds - cue.notice())
        .fold(if is_tour_asked { 0.0 } else { view.time }, f64::min);
    let mut demo = Demo::new(config, Tick::from_seconds(earliest))?;
    demo.tuning.tints_tiers = play.tint_lod;
    if is_tour_asked {
        demo.start_tour(Tick(0));
    } else if view.picture.camera.is_none() && !view.headless {
        demo.start_tour(view.start());
    }
    play.load.iter().for_each(|path| demo.load(path.clone()));
    cues.into_iter().for_each(|(seconds, cue)| demo.cue(seconds, cue));
    Ok(demo)
}

fn refuse_to_overwrite(input: &Path, output: &Path) -> Result<()> {
    let is_same = input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output));
    anyhow::ensure!(!is_same, "{}: the output would replace the input", output.display());
    Ok(())
}
