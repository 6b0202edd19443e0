//! `ovation tune`: prints and plots a sweep, and the advice that comes of it.

use anyhow::Result;
use ovation_engine::Gpu;

use super::{args::TuneArgs, configure};
use crate::{
    demo::{Tuning, sweep_city},
    output::{check_ending, say, unused_name, write_file},
    plot::{self, Chart, Line},
    tune::{Budgets, Setting, Sweep, Trial, advise},
};

pub fn run(args: &TuneArgs) -> Result<()> {
    args.plot.iter().try_for_each(|path| check_ending(path, "svg"))?;
    let (config, gpu) = (configure(&args.city, true)?, Gpu::headless()?);
    say(format_args!(
        "{}{}",
        gpu.adapter.get_info().name,
        if gpu.is_software() { ", a software adapter" } else { "" }
    ))?;
    let sweep = sweep_city(&config, &gpu, args.picture)?;
    say("distance  skinned   CPU ms   GPU ms  pixels visibly unlike all-skinned")?;
    for Trial { setting, skinned, cpu_ms, gpu_ms, difference } in &sweep.distances {
        say(format_args!("{:>6} m {skinned:>8} {cpu_ms:>8.2} {gpu_ms:>8.2} {difference:>7.2}%", setting.distance))?;
    }
    say("LOD error           CPU ms   GPU ms")?;
    for Trial { setting, cpu_ms, gpu_ms, difference, .. } in &sweep.pixel_errors {
        say(format_args!(
            "{:>6} px {cpu_ms:>16.2} {gpu_ms:>8.2} {difference:>7.2}% visibly unlike the finest",
            setting.pixel_error
        ))?;
    }
    let advice = advise(&sweep, Budgets { cpu: args.cpu_budget.or(args.budget), gpu: args.gpu_budget.or(args.budget) });
    let path = args.plot.clone().unwrap_or_else(|| unused_name("ovation-tune", "svg"));
    write_file(&path, draw(&sweep, advice.setting)?.as_bytes())?;
    say(format_args!("The plot is {}\n{}", path.display(), advice.reason))?;

    let Setting { distance, pixel_error } = advice.setting;
    say(format_args!("Recommended:\n[handoff]\ndistance = {distance:?}\nmax_skinned = {}", advice.max_skinned))?;
    if pixel_error != sweep.usual.pixel_error {
        say(format_args!("lod_pixel_error = {pixel_error:?}"))?;
    }
    if args.save {
        let mut tuning = Tuning::new(&config);
        tuning.follow(advice, sweep.usual.pixel_error);
        say(format_args!("saved {}", tuning.save()?.display()))?;
    }
    Ok(())
}

fn draw(sweep: &Sweep, choice: Setting) -> Result<String> {
    let chart = |trials: &[Trial], x_label: &str, across: fn(Setting) -> f32, y_label: &str, up: fn(&Trial) -> f32| {
        let points: Vec<(f64, f64)> =
            trials.iter().map(|trial| (across(trial.setting).into(), up(trial).into())).collect();
        let chosen = points.iter().copied().filter(|(x, _)| *x == f64::from(across(choice))).collect();
        let lines =
            vec![Line { name: "measured".to_owned(), points }, Line { name: "chosen".to_owned(), points: chosen }];
        Chart { x_label: x_label.to_owned(), y_label: y_label.to_owned(), is_logarithmic: false, lines }
    };
    let by_distance = |y_label: &str, up: fn(&Trial) -> f32| {
        chart(&sweep.distances, "handoff distance, m", |own| own.distance, y_label, up)
    };
    let by_error = |y_label: &str, up: fn(&Trial) -> f32| {
        chart(&sweep.pixel_errors, "LOD error, px", |own| own.pixel_error, y_label, up)
    };
    plot::svg(&[
        by_distance("CPU ms", |trial| trial.cpu_ms),
        by_distance("% of pixels visibly unlike all-skinned", |trial| trial.difference),
        by_error("GPU ms", |trial| trial.gpu_ms),
        by_error("% of pixels visibly unlike the finest", |trial| trial.difference),
    ])
}
