//! What fracturing, recording and encoding cost, beside the simulation that they serve.

use std::{f32::consts::TAU, ops::ControlFlow, process::ExitCode};

use anyhow::{Context, Result};
use glam::{Vec2, Vec3, Vec4};
use ovation_benches::{Verdict, median, timed};
use ovation_engine::{Material, Mesh};
use ovation_tools::{Collapse, EncodeOptions, Recipe, Shatter, Sketch, encode, fracture};

const SECONDS: f32 = 4.0;
const FPS: f32 = 30.0;

/// Milliseconds.
struct Times {
    fracture: f64,
    bare: f64,
    recorded: f64,
    encode: f64,
}

fn main() -> Result<ExitCode> {
    let mut verdict = Verdict::default();
    for (triangles, pieces, rounds) in [(5000, 256, 15), (50_000, 2560, 3)] {
        let mesh = vase(triangles);
        let mut settings = Shatter::default();
        (settings.pieces, settings.seconds) = (pieces, SECONDS);
        let rounds = (0..rounds).map(|_| measure(&mesh, &settings)).collect::<Result<Vec<Times>>>()?;
        let typical = |value: fn(&Times) -> f64| median(rounds.iter().map(value));
        println!(
            "\n{} triangles, {pieces} pieces: fracture {:.1} ms, bare steps {:.1} ms, recorded steps {:.1} ms, encoding {:.1} ms",
            mesh.triangles.len(),
            typical(|times| times.fracture),
            typical(|times| times.bare),
            typical(|times| times.recorded),
            typical(|times| times.encode),
        );
        verdict.at_most(
            &format!("{pieces} pieces: recording and encoding, over bare steps"),
            typical(|times| (times.recorded + times.encode) / times.bare),
            1.15,
        );
        verdict.at_most(
            &format!("{pieces} pieces: fracture, over bare steps"),
            typical(|times| times.fracture / times.bare),
            1.0,
        );
    }
    let waits = (0..15).map(|_| first_movement()).collect::<Result<Vec<f64>>>()?;
    println!("\nthe built-in wall, 256 pieces: a bake in which pieces move is ready after {:.1} ms", median(waits));
    Ok(verdict.pronounce())
}

/// The milliseconds from starting a recipe to having encoded its first tenth of a second.
fn first_movement() -> Result<f64> {
    let recipe = Recipe::built_in("wall").context("the wall is built in")?;
    let mut first = None;
    let (_cancelled, wait) = timed(|| {
        recipe.record(&mut |progress| {
            first = progress
                .recording
                .filter(|recording| recording.clips[0].duration >= 0.1)
                .map(|recording| encode(recording, &EncodeOptions::default()));
            if first.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    });
    first.context("nothing was recorded")??;
    Ok(wait)
}

fn measure(mesh: &Mesh, settings: &Shatter) -> Result<Times> {
    let (broken, fracture) = timed(|| fracture(mesh, &settings.fracture_options()));
    let broken = broken?;
    // The simulation is deterministic, so these two do the very same steps. They take turns, so that
    // whatever else the machine is doing slows both alike.
    let (mut unrecorded, to_record) = (Collapse::new(broken.clone(), settings), Collapse::new(broken, settings));
    let mut bare = 0.0;
    let (recording, both) = timed(|| {
        to_record.record(FPS, &mut |_| {
            bare += timed(|| unrecorded.step()).1;
            ControlFlow::Continue(())
        })
    });
    let recorded = both - bare;
    let recording = recording?;
    let (bake, encode) = timed(|| encode(&recording, &EncodeOptions::default()));
    bake?;
    Ok(Times { fracture, bare, recorded, encode })
}

/// A concave solid 3 m tall, of about `triangles` triangles.
fn vase(triangles: u32) -> Mesh {
    let sides = (triangles / 2).isqrt();
    let wall = (0..sides)
        .map(|ring| ring as f32 / (sides - 1) as f32)
        .map(|up| Vec2::new(0.8 + 0.3 * (1.5 * TAU * up).sin(), 3.0 * up));
    let profile: Vec<Vec2> = [Vec2::ZERO].into_iter().chain(wall).chain([Vec2::new(0.0, 3.0)]).collect();
    let mut sketch = Sketch::new(vec![Material::plain("stone", Vec4::ONE)]);
    sketch.lathe(Vec3::ZERO, sides, &profile);
    sketch.mesh
}
