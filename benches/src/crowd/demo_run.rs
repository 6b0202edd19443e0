//! One run of the demo in a process of its own, so that its memory can be told from the benchmark's.

use std::{
    env,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
};

use anyhow::{Context, Result, ensure};
use ovation_benches::{median, timed};
use serde_json::Value;

/// Has the benchmark's own program act as `ovation`.
pub const DEMO_FLAG: &str = "--as-ovation";
/// The first frames upload everything and compile shaders.
const WARM_UP: usize = 5;

/// A build of the demo, and a folder for what it writes.
pub struct Demo<'a> {
    /// `None` for this one.
    pub program: Option<PathBuf>,
    pub folder: &'a Path,
}

pub struct Run {
    frames: Vec<Value>,
    /// Only Linux says, and only of this build.
    pub peak_megabytes: Option<f64>,
}

impl Demo<'_> {
    pub fn run(&self, frames: usize, flags: &str) -> Result<Run> {
        let path = self.folder.join("stats.json");
        let mut command = self.command()?;
        command.args(["--headless", "--frames", &(WARM_UP + frames).to_string(), "--stats"]).arg(&path);
        let printed = finish(command.args(flags.split(' ')))?;
        let stats: Value = serde_json::from_slice(&fs::read(path)?)?;
        let frames = stats["frames"].as_array().context("the statistics have no frames")?[WARM_UP..].to_vec();
        Ok(Run { frames, peak_megabytes: printed.trim().parse::<f64>().ok().map(|kibibytes| kibibytes * 1024.0 / 1e6) })
    }

    /// The seconds to open a window, show one picture and quit. `caches` is where it and the driver may keep files.
    pub fn launch(&self, caches: &Path) -> Result<f64> {
        let mut command = self.command()?;
        command.args(["--frames", "1"]).env("XDG_CACHE_HOME", caches).env("XDG_CONFIG_HOME", caches);
        let (outcome, milliseconds) = timed(|| finish(&mut command));
        outcome.map(|_| milliseconds / 1e3)
    }

    fn command(&self) -> Result<Command> {
        let mut command = Command::new(self.program.clone().map_or_else(env::current_exe, Ok)?);
        command.args(self.program.is_none().then_some(DEMO_FLAG)).current_dir(self.folder);
        Ok(command)
    }
}

impl Run {
    pub fn series(&self, key: &str) -> impl Iterator<Item = f64> {
        self.frames.iter().map(move |frame| frame[key].as_f64().unwrap_or(f64::NAN))
    }

    pub fn typical(&self, key: &str) -> f64 {
        median(self.series(key))
    }
}

/// What it printed.
fn finish(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    ensure!(output.status.success(), "the demo failed: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Does as `ovation` would, and then prints the most memory that it held, in KiB.
pub fn run_and_report_memory(words: Vec<OsString>) -> ExitCode {
    let outcome = ovation_game::run(words);
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    println!("{}", status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")).unwrap_or_default());
    outcome
}
