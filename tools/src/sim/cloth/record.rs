//! Chooses where a cloth's simulation starts, and whether it is run again.

use std::sync::Arc;

use super::{
    body::Motion,
    loop_cache::RecordedLoop,
    run::{MAX_STRETCH, MAX_SUBSTEPS, Outcome, Run},
    settings::Cloth,
    setup::Setup,
};
use crate::{
    error::Result,
    sim::{
        Take,
        progress::{Observer, Progress},
        soft::blend,
    },
};

pub fn record(cloth: &Cloth, fps: f32, observer: Observer) -> Result<Take> {
    let setup = Setup::new(cloth)?;
    let outcome = match cloth.from_loop {
        Some(seconds) => {
            let recorded = recorded_loop(cloth, fps, observer)?;
            let motion = motion_in_loop(&recorded, seconds, cloth.period());
            Run::new(&setup, recorded.substeps, true)
                .starting_from(motion, cloth.warm_up + seconds)
                .record(fps, observer)?
        }
        None => simulate(&setup, fps, observer)?,
    };
    let Outcome { recording, frames, substeps, warnings, .. } = outcome;
    if cloth.looped {
        cloth.loop_cache.put(RecordedLoop { key: loop_key(&cloth.untorn_loop(), fps), frames, substeps });
    }
    Ok(Take { recording, warnings: [setup.warnings, warnings].concat() })
}

/// A plain rectangle starts again in finer steps if it stretches, as its released recipes expect. Other cloth
/// takes finer steps from then on, so that no frame changes once it has been shown.
fn simulate(setup: &Setup, fps: f32, observer: Observer) -> Result<Outcome> {
    let mut substeps = setup.first_substeps();
    if setup.fabric.weave.is_none() || setup.cloth.tears() {
        return Run::new(setup, substeps, true).record(fps, observer);
    }
    loop {
        let mut outcome = Run::new(setup, substeps, false).record(fps, observer)?;
        let stretch = outcome.greatest_stretch();
        if stretch < MAX_STRETCH || substeps >= MAX_SUBSTEPS {
            outcome.warn_of_stretch(stretch);
            return Ok(outcome);
        }
        substeps = (2 * substeps + 4).min(MAX_SUBSTEPS);
    }
}

fn recorded_loop(cloth: &Cloth, fps: f32, observer: Observer) -> Result<Arc<RecordedLoop>> {
    let untorn = cloth.untorn_loop();
    let key = loop_key(&untorn, fps);
    if let Some(recorded) = cloth.loop_cache.get(&key) {
        return Ok(recorded);
    }
    // Its frames are not this recording's, so they are not offered as previews.
    let Outcome { frames, substeps, .. } =
        simulate(&Setup::new(&untorn)?, fps, &mut |_| observer(Progress::new(0.0, None)))?;
    Ok(cloth.loop_cache.put(RecordedLoop { key, frames, substeps }))
}

fn loop_key(untorn: &Cloth, fps: f32) -> String {
    let stamps = untorn.files().map(|file| file.metadata().ok().map(|about| (about.len(), about.modified().ok())));
    format!("{untorn:?} {fps} {:?}", stamps.collect::<Vec<_>>())
}

/// As it is played: in a straight line from each frame to the next.
fn motion_in_loop(recorded: &RecordedLoop, seconds: f32, period: f32) -> Motion {
    let frames = &recorded.frames;
    let frames_per_second = frames.len() as f32 / period;
    let position = seconds * frames_per_second;
    let [from, to] = [0, 1].map(|ahead| &frames[(position as usize + ahead) % frames.len()]);
    let velocities = from.iter().zip(to).map(|(&from, &to)| (to - from) * frames_per_second);
    Motion { points: blend(from, to, position.fract()), velocities: velocities.collect() }
}
