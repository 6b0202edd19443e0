//! What it costs to bring down a city building, beside bare rapier with the same pieces loose.

use std::{ops::ControlFlow, process::ExitCode};

use anyhow::{Context, Result, bail};
use ovation_benches::{Verdict, median, timed};
use ovation_tools::{
    Collapse, LiveRecorder, Recipe, RecorderEvent, STEPS_PER_SECOND, Shatter, Simulation, encode, fracture,
};

const PIECES: u32 = 1500;

fn main() -> Result<ExitCode> {
    let mut verdict = Verdict::default();
    let (building, wall) = (building(PIECES)?, Recipe::built_in("wall").context("the wall is built in")?);
    let round = |_| -> Result<[f64; 3]> {
        let (recorded, seconds) = record(&building)?;
        Ok([recorded, bare_steps(&building, seconds)?, seconds.into()])
    };
    let rounds: Vec<[f64; 3]> = (0..3).map(round).collect::<Result<_>>()?;
    let [recorded, bare, seconds] = [0, 1, 2].map(|side| median(rounds.iter().map(|round| round[side])));
    println!(
        "{PIECES} pieces, {seconds:.1} s: recorded in {recorded:.0} ms, {:.2} times real time; loose in bare rapier, {bare:.0} ms",
        1e3 * seconds / recorded
    );
    let gain = median(rounds.iter().map(|[recorded, bare, _]| bare / recorded));
    verdict.at_least("bare rapier's steps, over fracturing, recording and encoding", gain, 2.0);

    let waits =
        (0..9).map(|_| Ok([first_movement(&building)?, first_movement(&wall)?])).collect::<Result<Vec<[f64; 2]>>>()?;
    let [own, walls] = [0, 1].map(|side| median(waits.iter().map(|round| round[side])));
    println!("first movement: the building after {own:.1} ms, the wall after {walls:.1} ms");
    verdict.at_most("the building's first movement, over the wall's", own / walls, 3.0);

    if !std::env::args().any(|word| word == "--quick") {
        let large = self::building(10 * PIECES)?;
        let ((recorded, seconds), wait) = (record(&large)?, first_movement(&large)?);
        println!(
            "{} pieces: recorded in {recorded:.0} ms, {:.3} times real time; first movement after {wait:.0} ms",
            10 * PIECES,
            1e3 * f64::from(seconds) / recorded
        );
    }
    Ok(verdict.pronounce())
}

fn building(pieces: u32) -> Result<Recipe> {
    let mut recipe = ovation_game::building_recipe(1)?;
    if let Simulation::Shatter(shatter) = &mut recipe.simulation {
        shatter.pieces = pieces;
    }
    Ok(recipe)
}

/// The milliseconds from the recipe to its bake, and the seconds that it lasts.
fn record(recipe: &Recipe) -> Result<(f64, f32)> {
    let (bake, milliseconds) =
        timed(|| encode(&recipe.record(&mut |_| ControlFlow::Continue(()))?.recording, &recipe.encode.options()));
    Ok((milliseconds, bake?.clips()[0].duration))
}

/// The milliseconds of stepping alone, with every piece a body of its own.
fn bare_steps(recipe: &Recipe, seconds: f32) -> Result<f64> {
    let Simulation::Shatter(bonded) = &recipe.simulation else { bail!("a building is a shatter") };
    let mut loose: Shatter = bonded.clone();
    (loose.strength, loose.anchored) = (0.0, false);
    let mut collapse = Collapse::new(fracture(&bonded.object()?.0, &bonded.fracture_options())?, &loose);
    Ok(timed(|| (0..(seconds * STEPS_PER_SECOND) as u32).for_each(|_| _ = collapse.step())).1)
}

/// The milliseconds until a game would have a bake in which pieces move.
fn first_movement(recipe: &Recipe) -> Result<f64> {
    let (event, wait) = timed(|| {
        let mut recorder = LiveRecorder::start(recipe.clone());
        loop {
            match recorder.poll() {
                Some(event) => return event,
                None => std::thread::sleep(std::time::Duration::from_micros(200)),
            }
        }
    });
    if let RecorderEvent::Failed(error) = event {
        return Err(error.into());
    }
    // A cancelled recorder finishes its step first, which must not be charged to the next.
    std::thread::sleep(std::time::Duration::from_millis(200));
    Ok(wait)
}
