//! The demo beside its last release, which is built from the repository's history.

use std::{
    env,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Result, ensure};
use ovation_benches::{Verdict, median};

use crate::{city::TURNS, demo_run::Demo};

const RELEASE: &str = "4e99085";

pub fn run(ours: &Demo, verdict: &mut Verdict) -> Result<()> {
    let program = env::var_os("OVATION_RELEASE").map_or_else(|| build(ours.folder), |path| Ok(path.into()))?;
    let both = [ours, &Demo { program: Some(program), folder: ours.folder }];
    println!("\n10,000 people on low: CPU ms and frame ms, and those of {RELEASE}");
    for camera in ["street", "plaza", "aerial"] {
        let measure = |demo: &Demo| {
            let run = demo.run(30, &format!("--quality low --camera {camera}"))?;
            Ok([run.typical("cpu_ms"), run.typical("frame_ms")])
        };
        let [cpu, frame] = ratios(camera, both, measure)?;
        verdict.at_most(&format!("frame, the {camera} camera, over {RELEASE}'s"), frame, 1.15);
        if camera == "plaza" {
            verdict.at_most(&format!("CPU, the plaza camera, over {RELEASE}'s"), cpu, 0.7);
        }
    }
    if cfg!(target_os = "linux") && env::var_os("DISPLAY").or(env::var_os("WAYLAND_DISPLAY")).is_none() {
        println!("Launches are not timed, for want of a display.");
        return Ok(());
    }
    println!("the seconds to a first picture, on a first launch and on a later one");
    let [first, later] = ratios("launch", both, |demo| {
        let caches = tempfile::tempdir()?;
        Ok([demo.launch(caches.path())?, demo.launch(caches.path())?])
    })?;
    verdict.at_most(&format!("time to the first picture over {RELEASE}'s: a first launch"), first, 0.8);
    verdict.at_most("the same: a later one", later, 0.35);
    Ok(())
}

/// Two figures of the first demo's over the second's, from their medians.
fn ratios(name: &str, both: [&Demo; 2], measure: impl Fn(&Demo) -> Result<[f64; 2]>) -> Result<[f64; 2]> {
    let turns: Vec<[[f64; 2]; 2]> =
        (0..TURNS).map(|_| Ok([measure(both[0])?, measure(both[1])?])).collect::<Result<_>>()?;
    let [ours, theirs] = [0, 1].map(|side| [0, 1].map(|figure| median(turns.iter().map(|turn| turn[side][figure]))));
    println!("{name:<8} {:>8.2} {:>8.2} {:>12.2} {:>8.2}", ours[0], ours[1], theirs[0], theirs[1]);
    Ok([ours[0] / theirs[0], ours[1] / theirs[1]])
}

fn build(folder: &Path) -> Result<PathBuf> {
    let (source, repository) = (folder.join(RELEASE), concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let run = |command: &mut Command| {
        ensure!(command.status()?.success(), "{command:?} failed");
        Ok(())
    };
    if !source.exists() {
        run(Command::new("git").args(["clone", "--quiet", "--no-checkout", repository]).arg(&source))?;
    }
    run(Command::new("git").args(["checkout", "--quiet", RELEASE]).current_dir(&source))?;
    run(Command::new(env!("CARGO"))
        .args(["build", "--release", "--locked", "--target-dir", "target"])
        .current_dir(&source))?;
    Ok(source.join(format!("target/release/ovation{}", env::consts::EXE_SUFFIX)))
}
