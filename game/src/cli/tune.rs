//! `ovation tune`: what each handoff distance costs and gains, on this machine and with this cast.

use std::time::Instant;

use anyhow::Result;
use image::RgbaImage;
use ovation_engine::{Camera, DeviceGuard, Gpu, MAX_SKINNED, Offscreen, Skinned, TICKS_PER_SECOND, Tick};

use super::{args::TuneArgs, configure};
use crate::{
    app::{App, FrameRunner, ViewArgs},
    demo::{Cue, Demo},
    output::{check_ending, say, unused_name, write_file},
    plot::{self, Chart, Line},
    stats::FrameStats,
};

const DISTANCES: [f32; 10] = [0.0, 3.0, 6.0, 9.0, 12.0, 16.0, 22.0, 30.0, 45.0, 70.0];
/// The distances take turns, so that whatever else the machine is doing slows them alike.
const ROUNDS: usize = 7;
/// Time is frozen here, in mid-applause, where the tiers differ most.
const MOMENT: Tick = Tick(5 * TICKS_PER_SECOND);
/// A pixel differs if a channel does by more than this.
const NOTICED_LEVELS: u8 = 8;
/// With no budget, a frame may cost this many times the cheapest.
const USUAL_ALLOWANCE: f32 = 1.1;
/// A greater distance is not worth having for less than this share of the difference that there is with none.
const LEAST_GAIN: f32 = 0.05;

#[derive(Clone, Copy, Debug)]
struct Trial {
    distance: f32,
    skinned: u32,
    cpu_ms: f32,
    gpu_ms: f32,
    /// The percentage of pixels that differ from the all-skinned picture.
    difference: f32,
}

impl Trial {
    fn cost(&self) -> f32 {
        self.cpu_ms.max(self.gpu_ms)
    }
}

pub fn run(args: &TuneArgs) -> Result<()> {
    args.plot.iter().try_for_each(|path| check_ending(path, "svg"))?;
    let mut demo = Demo::new(&configure(&args.city, true)?, Tick(0))?;
    let (gpu, budget_ms) = (Gpu::headless()?, demo.tuning.budget_ms.take());
    say(format_args!(
        "{}{}",
        gpu.adapter.get_info().name,
        if gpu.is_software() { ", a software adapter" } else { "" }
    ))?;
    let trials = DeviceGuard::new(&gpu.device).run(|| sweep(&mut demo, &gpu, &ViewArgs::unsaved(args.picture)))??;
    say("distance  skinned   CPU ms   GPU ms  pixels unlike all-skinned")?;
    for Trial { distance, skinned, cpu_ms, gpu_ms, difference } in &trials {
        say(format_args!("{distance:>6} m {skinned:>8} {cpu_ms:>8.2} {gpu_ms:>8.2} {difference:>7.2}%"))?;
    }
    let path = args.plot.clone().unwrap_or_else(|| unused_name("ovation-tune", "svg"));
    write_file(&path, draw(&trials)?.as_bytes())?;
    say(format_args!("The plot is {}", path.display()))?;

    let (best, is_within_budget) = recommend(&trials, args.budget);
    if !is_within_budget {
        say(
            "No distance is within the budget, so this is the nearest of the cheapest. Try fewer people, a smaller picture or a higher lod_pixel_error.",
        )?;
    }
    // Room for a denser spot than the one that was measured.
    let cap = (2 * best.skinned).max(16).next_power_of_two().min(MAX_SKINNED);
    say(format_args!("Recommended:\n[handoff]\ndistance = {:?}\nmax_skinned = {cap}", best.distance))?;
    if args.save {
        (demo.tuning.handoff.distance, demo.tuning.handoff.max_skinned, demo.tuning.budget_ms) =
            (best.distance, cap, budget_ms);
        say(format_args!("saved {}", demo.tuning.save()?.display()))?;
    }
    Ok(())
}

fn sweep(demo: &mut Demo, gpu: &Gpu, view: &ViewArgs) -> Result<Vec<Trial>> {
    let picture = Offscreen::new(&gpu.device, &gpu.queue, view.picture.size());
    let mut runner = FrameRunner::new(gpu, Offscreen::FORMAT, view);
    let [eye, target] = demo.frame(view.picture.viewpoint());
    demo.cue(0.0, Cue::Applause);
    demo.finish_background_work(MOMENT)?;
    demo.tuning.handoff.max_skinned = MAX_SKINNED;
    let mut shoot = |distance: f32| -> Result<(FrameStats, u32)> {
        demo.tuning.handoff.distance = distance;
        // The first frame pays for the change of distance.
        for _ in 0..2 {
            let started = Instant::now();
            runner.draw(demo, Camera::looking(eye, target), MOMENT, picture.view())?;
            runner.wait()?;
            runner.end_frame(demo, started, None)?;
        }
        Ok((runner.latest.clone(), demo.scene().world.query_mut::<&Skinned>().into_iter().len() as u32))
    };
    shoot(1e6)?;
    let reference = picture.read()?;
    let (mut frames, mut trials) = (DISTANCES.map(|_| Vec::new()), Vec::new());
    for round in 1..=ROUNDS {
        for (distance, frames) in DISTANCES.into_iter().zip(&mut frames) {
            let (stats, skinned) = shoot(distance)?;
            frames.push(stats);
            if round == ROUNDS {
                let (cpu_ms, gpu_ms) = (
                    median(frames, |frame| frame.cpu_ms),
                    median(frames, |frame| frame.gpu_ms.unwrap_or(frame.frame_ms - frame.cpu_ms)),
                );
                trials.push(Trial {
                    distance,
                    skinned,
                    cpu_ms,
                    gpu_ms,
                    difference: difference(&reference, &picture.read()?),
                });
            }
        }
    }
    Ok(trials)
}

fn median(frames: &[FrameStats], value: impl Fn(&FrameStats) -> f32) -> f32 {
    *frames.iter().map(value).collect::<Vec<f32>>().select_nth_unstable_by(frames.len() / 2, f32::total_cmp).1
}

fn difference(a: &RgbaImage, b: &RgbaImage) -> f32 {
    let differing = a
        .pixels()
        .zip(b.pixels())
        .filter(|(a, b)| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > NOTICED_LEVELS));
    100.0 * differing.count() as f32 / a.pixels().len() as f32
}

/// The nearest distance that looks about as good as any within the budget, and whether any is.
fn recommend(trials: &[Trial], budget: Option<f32>) -> (Trial, bool) {
    let cheap = USUAL_ALLOWANCE * trials.iter().map(Trial::cost).fold(f32::MAX, f32::min);
    let within = |limit: f32| trials.iter().filter(move |trial| trial.cost() <= limit);
    let affordable = || within(budget.unwrap_or(cheap));
    let least = affordable().map(|trial| trial.difference).fold(f32::MAX, f32::min);
    let best = affordable().find(|trial| trial.difference <= least + LEAST_GAIN * trials[0].difference);
    // Where the distance barely changes the cost, noise decides which is the very cheapest.
    let nearest_cheap = within(cheap).next().unwrap_or(&trials[0]);
    (*best.unwrap_or(nearest_cheap), best.is_some())
}

fn draw(trials: &[Trial]) -> Result<String> {
    let chart = |y_label: &str, value: fn(&Trial) -> f32| Chart {
        x_label: "handoff distance, m".to_owned(),
        y_label: y_label.to_owned(),
        is_logarithmic: false,
        lines: vec![Line {
            name: String::new(),
            points: trials.iter().map(|trial| (trial.distance.into(), value(trial).into())).collect(),
        }],
    };
    plot::svg(&[
        chart("CPU ms", |trial| trial.cpu_ms),
        chart("GPU ms", |trial| trial.gpu_ms),
        chart("% of pixels unlike all-skinned", |trial| trial.difference),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_recommends_the_nearest_distance_that_looks_as_good_as_the_budget_allows() {
        let trials = [(0.0, 5.0, 4.0), (6.0, 5.2, 2.0), (12.0, 7.0, 1.1), (24.0, 9.0, 1.0), (48.0, 20.0, 0.2)]
            .map(|(distance, gpu_ms, difference)| Trial { distance, skinned: 0, cpu_ms: 1.0, gpu_ms, difference });
        let choices = [None, Some(10.0), Some(30.0), Some(2.0)]
            .map(|budget| recommend(&trials, budget))
            .map(|(trial, fits)| (trial.distance, fits));
        assert_eq!(choices, [(6.0, true), (12.0, true), (48.0, true), (0.0, false)]);
    }

    #[test]
    fn over_budget_a_far_distance_is_not_chosen_for_being_a_little_cheaper() {
        let trials = [(0.0, 1.0, 140.0), (6.0, 1.2, 131.0), (12.0, 2.0, 133.0), (70.0, 20.0, 125.0)]
            .map(|(distance, cpu_ms, gpu_ms)| Trial { distance, skinned: 0, cpu_ms, gpu_ms, difference: 1.0 });
        let (trial, fits) = recommend(&trials, Some(16.0));
        assert_eq!((trial.distance, fits), (6.0, false));
    }
}
