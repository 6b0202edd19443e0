//! The crowd's speed: beside Bevy, beside a bare draw, and as it grows. `docs/performance.md` gives the method.
//!
//!     cargo bench -p ovation-benches --bench crowd [-- peer|city|growth ...]

mod bare;
mod city;
mod field;
mod peer;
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
    bare::Bare,
    field::{Field, Rendering, Scene, Tiers},
    peer::Peer,
    subject::Subject,
};

/// The demo is run in a process of its own, so that its memory can be told from the benchmark's.
const DEMO_FLAG: &str = "--as-ovation";
const SKINNED_PEOPLE: u32 = 2000;

fn main() -> Result<ExitCode> {
    let words: Vec<OsString> = env::args_os().skip(1).collect();
    if words.first().is_some_and(|word| word == DEMO_FLAG) {
        return Ok(city::run_and_report_memory(words));
    }
    let is_wanted = |part: &str| words.iter().all(|word| word == "--bench") || words.iter().any(|word| word == part);
    let folder: PathBuf = Path::new(env!("CARGO_TARGET_TMPDIR")).join("crowd");
    fs::create_dir_all(&folder)?;
    let (gpu, subject, mut verdict) = (Gpu::headless()?, Subject::new()?, Verdict::default());
    println!("{}: {}", gpu.adapter.get_info().name, if gpu.is_software() { "a SOFTWARE adapter" } else { "a GPU" });

    if is_wanted("peer") {
        beside_bevy(&gpu, &subject, &folder, &mut verdict)?;
    }
    if is_wanted("city") {
        city::cameras(&gpu, &subject, &folder, &mut verdict)?;
        city::sizes(&folder, &mut verdict)?;
    }
    if is_wanted("growth") {
        fs::write(folder.join("growth.svg"), growth(&gpu, &subject)?)?;
    }
    let outcome = verdict.pronounce();
    println!("\nThe pictures and the plot are in {}", folder.display());
    Ok(outcome)
}

fn beside_bevy(gpu: &Gpu, subject: &Subject, folder: &Path, verdict: &mut Verdict) -> Result<()> {
    let peer = Peer::build(subject, folder)?;
    println!(
        "\n{} vertices and {} triangles each\n{:<34} {:>21} {:>21}",
        subject.mesh().vertices.len(),
        subject.mesh().triangles.len(),
        "",
        "Ovation CPU, frame",
        "Bevy CPU, frame"
    );
    let both = |name: &str, scene: &Scene, rendering: Rendering| -> Result<[Costs; 2]> {
        let picture = |side: &str| scene.is_in_view.then(|| folder.join(format!("{}-{side}.png", scene.people.len())));
        let mut field = Field::new(gpu, subject, scene, rendering)?;
        let ours = Costs::of(30, || field.frame())?;
        picture("ovation").iter().try_for_each(|path| field.save(path))?;
        drop(field);
        let theirs = peer.run(scene, rendering.tiers == Tiers::Skinned, picture("bevy"))?;
        println!(
            "{name:<34} {:>10.2} {:>10.1} {:>10.2} {:>10.1}",
            ours.cpu_ms, ours.frame_ms, theirs.cpu_ms, theirs.frame_ms
        );
        Ok([ours, theirs])
    };
    let [ours, theirs] = both("1,000,000 out of view", &Scene::new(1_000_000, false), Rendering::VAT)?;
    verdict.at_least("CPU, 1,000,000 out of view: bevy_open_vat over Ovation", theirs.cpu_ms / ours.cpu_ms, 50.0);
    let [ours, theirs] = both("10,000 in view", &Scene::new(10_000, true), Rendering::VAT)?;
    verdict.at_least(
        "frame, 10,000 in view, our LODs on: bevy_open_vat over Ovation",
        theirs.frame_ms / ours.frame_ms,
        50.0,
    );

    let (scene, full_detail) = (Scene::new(1000, true), Rendering { has_lods: false, ..Rendering::VAT });
    let [ours, theirs] = both("1,000 in view, no LODs", &scene, full_detail)?;
    verdict.at_least(
        "frame, 1,000 in view, LODs off: bevy_open_vat over Ovation",
        theirs.frame_ms / ours.frame_ms,
        3.0,
    );
    let (mut field, mut bare) = (Field::new(gpu, subject, &scene, full_detail)?, Bare::new(gpu, subject, &scene));
    let ratios = (0..15).map(|_| Ok(field.frame()?.frame_ms / bare.frame()?.frame_ms)).collect::<Result<Vec<f64>>>()?;
    bare.save(&folder.join("1000-bare.png"))?;
    verdict.at_most("the same: Ovation over a bare VAT draw", median(ratios), 1.5);

    let skinned = Rendering { tiers: Tiers::Skinned, ..full_detail };
    let one = both("1 skinned, out of view", &Scene::new(1, false), skinned)?;
    let many = both("2,000 skinned, out of view", &Scene::new(SKINNED_PEOPLE, false), skinned)?;
    both("100 skinned, in view", &Scene::new(100, true), skinned)?;
    let [ours, theirs] =
        [0, 1].map(|side| 1e3 * (many[side].cpu_ms - one[side].cpu_ms) / f64::from(SKINNED_PEOPLE - 1));
    println!("each skinned character: Ovation {ours:.2} µs, Bevy {theirs:.2} µs");
    verdict.at_least("CPU for each skinned character: Bevy over Ovation", theirs / ours, 5.0);
    Ok(())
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
