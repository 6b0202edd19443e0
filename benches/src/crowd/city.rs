//! The demo itself, measured by its own `--stats`.

use std::{
    env,
    ffi::OsString,
    fs,
    hint::black_box,
    path::Path,
    process::{Command, ExitCode},
};

use anyhow::{Context, Result, ensure};
use glam::Vec3;
use ovation_benches::{Verdict, median, percentile, timed};
use ovation_engine::{Gpu, hecs::World};
use serde_json::Value;

use crate::{Costs, DEMO_FLAG, bare::Bare, field::Scene, subject::Subject};

/// The first frames upload everything and compile shaders.
const WARM_UP: usize = 5;
const BARE_TRIANGLES: usize = 3_000_000;
/// A run of the demo and the bare draw take so many turns, since a machine's speed drifts.
const TURNS: usize = 3;
/// Long enough for the wave to cross a city of a million, and die away.
const OVATION_FRAMES: usize = 30 * 150;

struct Run {
    frames: Vec<Value>,
    start_up_seconds: f64,
    /// Only Linux says.
    peak_megabytes: Option<f64>,
}

impl Run {
    fn new(folder: &Path, frames: usize, flags: &str) -> Result<Self> {
        let path = folder.join("stats.json");
        let mut command = Command::new(env::current_exe()?);
        command
            .args([DEMO_FLAG, "--headless", "--frames", &(WARM_UP + frames).to_string(), "--stats"])
            .arg(&path)
            .args(flags.split(' '));
        let (output, milliseconds) = timed(|| command.output());
        let output = output?;
        ensure!(output.status.success(), "the demo failed: {}", String::from_utf8_lossy(&output.stderr));
        let stats: Value = serde_json::from_slice(&fs::read(path)?)?;
        let mut frames = stats["frames"].as_array().cloned().context("the statistics have no frames")?;
        let later_frames: f64 = frames[1..].iter().filter_map(|frame| frame["frame_ms"].as_f64()).sum();
        let peak_megabytes = String::from_utf8_lossy(&output.stdout)
            .trim()
            .parse::<f64>()
            .ok()
            .map(|kibibytes| kibibytes * 1024.0 / 1e6);
        Ok(Self {
            frames: frames.split_off(WARM_UP),
            start_up_seconds: (milliseconds - later_frames) / 1e3,
            peak_megabytes,
        })
    }

    fn series(&self, key: &str) -> impl Iterator<Item = f64> {
        self.frames.iter().map(move |frame| frame[key].as_f64().unwrap_or(f64::NAN))
    }

    fn typical(&self, key: &str) -> f64 {
        median(self.series(key))
    }
}

/// Does as `ovation` would, and then prints the most memory that it held, in KiB.
pub fn run_and_report_memory(words: Vec<OsString>) -> ExitCode {
    let outcome = ovation_game::run(words);
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    println!("{}", status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")).unwrap_or_default());
    outcome
}

pub fn cameras(gpu: &Gpu, subject: &Subject, folder: &Path, verdict: &mut Verdict) -> Result<()> {
    let mut bare = Bare::new(gpu, subject, &Scene::new((BARE_TRIANGLES / subject.mesh().triangles.len()) as u32, true));
    println!("\n10,000 people on low: frame ms, and a bare draw of 3 M triangles");
    for camera in ["street", "plaza", "aerial"] {
        let turn = |_| {
            Ok([
                Run::new(folder, 9, &format!("--quality low --camera {camera}"))?.typical("frame_ms"),
                Costs::of(7, || bare.frame())?.frame_ms,
            ])
        };
        let turns: Vec<[f64; 2]> = (0..TURNS).map(turn).collect::<Result<_>>()?;
        println!(
            "{camera:<8} {:>8.1} {:>8.1}",
            median(turns.iter().map(|turn| turn[0])),
            median(turns.iter().map(|turn| turn[1]))
        );
        verdict.at_most(
            &format!("frame, the {camera} camera on low, over a bare draw of 3 M triangles"),
            median(turns.iter().map(|[ours, bare]| ours / bare)),
            1.0,
        );
    }
    Ok(())
}

pub fn sizes(folder: &Path, verdict: &mut Verdict) -> Result<()> {
    println!(
        "\n{:>9} {:>8} {:>8} {:>6} {:>10} {:>10} {:>8}",
        "people", "cpu_ms", "gpu_ms", "draws", "triangles", "start-up s", "peak MB"
    );
    let runs = [10_000, 100_000, 1_000_000, 4_000_000].into_iter().map(|people| {
        let run = Run::new(folder, 60, &format!("--crowd {people}"))?;
        let [cpu_ms, gpu_ms, draws, triangles] =
            ["cpu_ms", "gpu_ms", "draw_calls", "triangles"].map(|key| run.typical(key));
        println!(
            "{people:>9} {cpu_ms:>8.2} {gpu_ms:>8.1} {draws:>6} {triangles:>10} {:>10.1} {:>8.0}",
            run.start_up_seconds,
            run.peak_megabytes.unwrap_or(f64::NAN)
        );
        Ok(run)
    });
    let [small, medium, million, largest]: [Run; 4] =
        runs.collect::<Result<Vec<Run>>>()?.try_into().ok().context("four runs")?;
    println!("one bare hecs distance pass over 1,000,000: {:.2} ms", bare_pass());
    verdict.at_most(
        "CPU, the city: 100,000 people over 10,000",
        medium.typical("cpu_ms") / small.typical("cpu_ms"),
        2.0,
    );
    verdict.at_most(
        "CPU, the city: 1,000,000 people over 10,000",
        million.typical("cpu_ms") / small.typical("cpu_ms"),
        3.0,
    );
    verdict.at_most(
        "CPU, the city: 4,000,000 people over 1,000,000",
        largest.typical("cpu_ms") / million.typical("cpu_ms"),
        4.0,
    );
    verdict.at_most(
        "draw calls: 4,000,000 people over 10,000",
        largest.typical("draw_calls") / small.typical("draw_calls"),
        1.0,
    );
    if let Some((million, largest)) = million.peak_megabytes.zip(largest.peak_megabytes) {
        verdict.at_most("peak memory, 1,000,000 people, in MB", million, 600.0);
        verdict.at_most("peak memory: 4,000,000 people over 1,000,000", largest / million, 4.0);
    }

    // The picture's size makes no difference to the CPU's work, and a small one lets the whole ovation be played.
    let ovation = Run::new(folder, OVATION_FRAMES, "--crowd 1000000 --ovation-at 1 --size 160x90")?;
    let (typical, worst) = (ovation.typical("cpu_ms"), percentile(ovation.series("cpu_ms"), 99));
    println!("a city-wide ovation of 1,000,000: median {typical:.2} ms, 99th percentile {worst:.2} ms");
    verdict.at_most(
        "CPU, a city-wide ovation: 99th percentile over the quiet city's median",
        worst / million.typical("cpu_ms"),
        4.0,
    );
    Ok(())
}

fn bare_pass() -> f64 {
    let mut world = World::new();
    world.spawn_batch(Scene::new(1_000_000, false).people.into_iter().map(|place| (Vec3::from(place),))).for_each(drop);
    median((0..15).map(|_| {
        timed(|| {
            black_box(
                world
                    .query_mut::<&Vec3>()
                    .into_iter()
                    .filter(|place| place.distance(black_box(Vec3::ONE)) < 12.0)
                    .count(),
            )
        })
        .1
    }))
}
