//! How a frame's cost grows with the crowd, from the demo's own `--stats`.

use std::{ffi::OsStr, fs, process::ExitCode};

use anyhow::{Context, Result, ensure};
use ovation_benches::{Verdict, median};
use serde_json::Value;

const SIZES: [u32; 3] = [10_000, 100_000, 1_000_000];
const FRAMES: usize = 45;
/// The first frames upload everything and compile shaders.
const WARM_UP: usize = 5;

fn main() -> Result<ExitCode> {
    println!("{:>9} {:>8} {:>8} {:>6} {:>10} {:>9}", "people", "cpu_ms", "gpu_ms", "draws", "triangles", "uploaded");
    let (mut cpu_times, mut draws) = (Vec::new(), Vec::new());
    for people in SIZES {
        let frames = play(people)?;
        let typical = |key: &str| median(frames[WARM_UP..].iter().map(|frame| frame[key].as_f64().unwrap_or(f64::NAN)));
        let [cpu_ms, gpu_ms, draw_calls, triangles, uploaded] =
            ["cpu_ms", "gpu_ms", "draw_calls", "triangles", "upload_bytes"].map(typical);
        println!("{people:>9} {cpu_ms:>8.2} {gpu_ms:>8.1} {draw_calls:>6} {triangles:>10} {uploaded:>9}");
        cpu_times.push(cpu_ms);
        draws.push(draw_calls);
    }
    let mut verdict = Verdict::default();
    verdict.check("cpu_ms, 100,000 people over 10,000", cpu_times[1] / cpu_times[0], 2.0);
    verdict.check("draw calls, 1,000,000 people over 10,000", draws[2] / draws[0], 1.0);
    Ok(verdict.exit_code())
}

fn play(people: u32) -> Result<Vec<Value>> {
    let folder = tempfile::tempdir()?;
    let stats = folder.path().join("stats.json");
    let command = format!("ovation --headless --crowd {people} --frames {FRAMES} --stats");
    let outcome = ovation_game::run(command.split(' ').map(OsStr::new).chain([stats.as_os_str()]));
    ensure!(outcome == ExitCode::SUCCESS, "the demo failed");
    let stats: Value = serde_json::from_slice(&fs::read(stats)?)?;
    stats["frames"].as_array().cloned().context("the statistics have no frames")
}
