//! The demo itself, measured by its own `--stats`.

use anyhow::Result;
use ovation_benches::{Verdict, median, percentile};
use ovation_engine::Gpu;

use crate::{
    Costs,
    bare::Bare,
    demo_run::{Demo, Run},
    field::Scene,
    subject::Subject,
};

const BARE_TRIANGLES: usize = 3_000_000;
/// Runs that are compared take so many turns, since a machine's speed drifts.
pub const TURNS: usize = 3;
/// Long enough for the wave to cross a city of a million, and die away.
const OVATION_FRAMES: usize = 30 * 110;

pub fn cameras(gpu: &Gpu, subject: &Subject, demo: &Demo, verdict: &mut Verdict) -> Result<()> {
    let mut bare = Bare::new(gpu, subject, &Scene::new((BARE_TRIANGLES / subject.mesh().triangles.len()) as u32, true));
    println!("\n10,000 people on low: frame ms, and a bare draw of 3 M triangles");
    for camera in ["street", "plaza", "aerial"] {
        let turn = |_| {
            Ok([
                demo.run(9, &format!("--quality low --camera {camera}"))?.typical("frame_ms"),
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

pub fn sizes(demo: &Demo, verdict: &mut Verdict) -> Result<()> {
    println!("\n{:>9} {:>8} {:>8} {:>6} {:>10} {:>8}", "people", "cpu_ms", "frame_ms", "draws", "triangles", "peak MB");
    let sizes: [u32; 4] = [10_000, 100_000, 1_000_000, 10_000_000];
    let turn = |_| sizes.iter().map(|people| demo.run(30, &format!("--crowd {people}"))).collect::<Result<Vec<Run>>>();
    let turns: Vec<Vec<Run>> = (0..TURNS).map(turn).collect::<Result<_>>()?;
    let typical = |nth: usize, key: &str| median(turns.iter().map(|runs| runs[nth].typical(key)));
    let megabytes = |nth: usize| median(turns.iter().map(|runs| runs[nth].peak_megabytes.unwrap_or(f64::NAN)));
    for (nth, people) in sizes.iter().enumerate() {
        let [cpu_ms, frame_ms, draws, triangles] =
            ["cpu_ms", "frame_ms", "draw_calls", "triangles"].map(|key| typical(nth, key));
        println!("{people:>9} {cpu_ms:>8.2} {frame_ms:>8.1} {draws:>6} {triangles:>10} {:>8.0}", megabytes(nth));
    }
    verdict.at_most("CPU, the city: 1,000,000 people over 10,000", typical(2, "cpu_ms") / typical(0, "cpu_ms"), 1.3);
    verdict.at_most(
        "draw calls: 10,000,000 people over 10,000",
        typical(3, "draw_calls") / typical(0, "draw_calls"),
        1.0,
    );
    if megabytes(0).is_finite() {
        verdict.at_most("peak memory, 1,000,000 people, in MB", megabytes(2), 500.0);
        let each = 1e6 * (megabytes(2) - megabytes(0)) / f64::from(sizes[2] - sizes[0]);
        verdict.at_most("memory for each further person, from 10,000 to 1,000,000, in bytes", each, 130.0);
    }

    // A small picture lets the whole ovation be played. It also leaves the CPU's caches warmer, so the quiet city has one too.
    let quiet = demo.run(300, "--crowd 1000000 --size 160x90")?.typical("cpu_ms");
    let ovation = demo.run(OVATION_FRAMES, "--crowd 1000000 --size 160x90 --ovation-at 1")?;
    let (typical, worst) = (ovation.typical("cpu_ms"), percentile(ovation.series("cpu_ms"), 99));
    println!(
        "1,000,000 people: quiet {quiet:.2} ms; in an ovation, median {typical:.2} ms and 99th percentile {worst:.2} ms"
    );
    verdict.at_most("CPU, a city-wide ovation: 99th percentile over the quiet city's median", worst / quiet, 2.0);
    Ok(())
}
