//! The crowd's speed: beside Bevy, beside a bare draw, and as it grows. `docs/performance.md` gives the method.
//!
//!     cargo bench -p ovation-benches --bench crowd [-- peer|city|cameras|release|encodings|growth ...]

mod bare;
mod beside_bevy;
mod city;
mod demo_run;
mod encodings;
mod field;
mod peer;
mod release;
mod rigged_glb;
mod subject;

use std::{
    env,
    ffi::OsString,
    fs,
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::Result;
use ovation_benches::{Verdict, median, timed};
use ovation_engine::Gpu;
use ovation_game::plot::{self, Chart, Line};

use self::{
    demo_run::{DEMO_FLAG, Demo},
    field::{Field, Rendering, Scene, Tiers},
    subject::Subject,
};

fn main() -> Result<ExitCode> {
    let words: Vec<OsString> = env::args_os().skip(1).collect();
    if words.first().is_some_and(|word| word == DEMO_FLAG) {
        return Ok(demo_run::run_and_report_memory(words));
    }
    let is_wanted = |part: &str| words.iter().all(|word| word == "--bench") || words.iter().any(|word| word == part);
    let folder: PathBuf = Path::new(env!("CARGO_TARGET_TMPDIR")).join("crowd");
    fs::create_dir_all(&folder)?;
    let (gpu, subject, mut verdict) = (Gpu::headless()?, Subject::new()?, Verdict::default());
    println!("{}: {}", gpu.adapter.get_info().name, if gpu.is_software() { "a SOFTWARE adapter" } else { "a GPU" });

    if is_wanted("peer") {
        beside_bevy::run(&gpu, &subject, &folder, &mut verdict)?;
    }
    let demo = Demo { program: None, folder: &folder };
    if is_wanted("city") {
        city::sizes(&demo, &mut verdict)?;
    }
    if is_wanted("cameras") {
        city::cameras(&gpu, &subject, &demo, &mut verdict)?;
    }
    if is_wanted("release") {
        release::run(&demo, &mut verdict)?;
    }
    if is_wanted("encodings") {
        encodings::run(&gpu, &subject, &mut verdict)?;
    }
    if is_wanted("growth") {
        fs::write(folder.join("growth.svg"), growth(&gpu, &subject)?)?;
    }
    let outcome = verdict.pronounce();
    println!("\nThe pictures and the plot are in {}", folder.display());
    Ok(outcome)
}

/// The plot of CPU time against head count, for each way of drawing a crowd.
fn growth(gpu: &Gpu, subject: &Subject) -> Result<String> {
    println!("\nCPU ms, seen from the middle of the crowd");
    let all: &[u32] = &[100, 1000, 8000, 100_000, 1_000_000];
    let lines =
        [("all skinned", Tiers::Skinned, &all[..3]), ("mixed", Tiers::Mixed, all), ("all VAT", Tiers::Vat, all)].map(
            |(name, tiers, sizes)| {
                let points = sizes.iter().map(|&people| {
                    let mut field = Field::new(
                        gpu,
                        subject,
                        &Scene::new(people, true).seen_from_within(),
                        Rendering { tiers, ..Rendering::VAT },
                    )?;
                    Ok((f64::from(people), Costs::of(15, || field.frame())?.cpu_ms))
                });
                let points: Vec<(f64, f64)> = points.collect::<Result<_>>()?;
                println!("{name:<12} {points:.2?}");
                Ok(Line { name: name.to_owned(), points })
            },
        );
    let y_label = format!("CPU ms a frame{}", if gpu.is_software() { " (software adapter)" } else { "" });
    plot::svg(&[Chart {
        x_label: "people".to_owned(),
        y_label,
        is_logarithmic: true,
        lines: lines.into_iter().collect::<Result<_>>()?,
    }])
}

#[derive(Clone, Copy)]
struct Costs {
    /// With no waiting on the device.
    cpu_ms: f64,
    frame_ms: f64,
}

impl Costs {
    /// Times `submit`, and then the wait for the device.
    fn of_frame(gpu: &Gpu, submit: impl FnOnce() -> Result<()>) -> Result<Self> {
        let (submitted, cpu_ms) = timed(submit);
        let (finished, waited) = timed(|| gpu.device.poll(wgpu::PollType::wait_indefinitely()));
        submitted.and(finished.map(|_| Self { cpu_ms, frame_ms: cpu_ms + waited }).map_err(Into::into))
    }

    /// The medians of so many frames, after a few that compile shaders.
    fn of(frames: usize, frame: impl FnMut() -> Result<Self>) -> Result<Self> {
        let all: Vec<Self> = std::iter::repeat_with(frame).take(frames + 3).collect::<Result<_>>()?;
        Ok(Self {
            cpu_ms: median(all[3..].iter().map(|one| one.cpu_ms)),
            frame_ms: median(all[3..].iter().map(|one| one.frame_ms)),
        })
    }
}
