//! Tries handoffs on a city of its own, for `ovation tune` and for the panel.

use anyhow::Result;
use ovation_engine::{DeviceGuard, Gpu, MAX_SKINNED, Tick};

use super::{Demo, cue::Cue};
use crate::{
    app::PictureArgs,
    config::Config,
    tune::{Setting, Sweep, Tunable, sweep},
};

impl Tunable for Demo {
    fn try_setting(&mut self, setting: Setting) {
        (self.tuning.handoff.distance, self.tuning.lod_pixel_error) = (setting.distance, Some(setting.pixel_error));
        (self.tuning.handoff.max_skinned, self.tuning.budget_ms) = (MAX_SKINNED, None);
    }
}

pub fn sweep_city(config: &Config, gpu: &Gpu, view: PictureArgs) -> Result<Sweep> {
    let mut demo = Demo::new(config, Tick(0))?;
    demo.cue(0.0, Cue::Applause);
    DeviceGuard::new(&gpu.device)
        .run(|| sweep(&mut demo, gpu, view, config.handoff.distance, config.handoff.lod_pixel_error))?
}
