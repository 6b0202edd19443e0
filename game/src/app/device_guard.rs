//! Notices a graphics device that is lost or refuses work, and makes that an error.
//!
//! A device can be lost within any call. Most of wgpu's calls then do nothing, but `Device::poll`,
//! `create_buffer_init`, finishing a bundle and egui's uploads panic, so a frame has to be caught as a whole.

use std::{
    fmt,
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc, Once, OnceLock,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use anyhow::{Result, bail};

/// From a loss until its guard returns. A panic in that time is only a symptom, and is not printed.
static IS_LOSING: AtomicBool = AtomicBool::new(false);

/// The error for a lost device, with the reason that it gave.
#[derive(Debug)]
pub struct DeviceLost(String);

impl fmt::Display for DeviceLost {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "the graphics device was lost ({})", self.0)
    }
}

#[derive(Clone)]
pub struct DeviceGuard {
    device: wgpu::Device,
    loss: Arc<OnceLock<String>>,
    /// The first thing that wgpu refused to do.
    refusal: Arc<OnceLock<String>>,
}

impl DeviceGuard {
    pub fn new(device: &wgpu::Device) -> Self {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let print = panic::take_hook();
            panic::set_hook(Box::new(move |panic| _ = (!IS_LOSING.load(Relaxed)).then(|| print(panic))));
        });
        let [loss, refusal]: [Arc<OnceLock<String>>; 2] = Default::default();
        let (lost, refused) = (Arc::clone(&loss), Arc::clone(&refusal));
        device.set_device_lost_callback(move |reason, message| {
            IS_LOSING.store(true, Relaxed);
            _ = lost.set(format!("{reason:?} {message}").trim().to_lowercase());
        });
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| _ = refused.set(error.to_string())));
        Self { device: device.clone(), loss, refusal }
    }

    /// Does `work`. The error is a [`DeviceLost`] if that is what came of it, however `work` ended.
    pub fn guard<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let outcome = panic::catch_unwind(AssertUnwindSafe(work));
        if !matches!(outcome, Ok(Ok(_))) || self.refusal.get().is_some() {
            // A device that is dying may refuse things first, and report its loss only when it is next polled.
            _ = panic::catch_unwind(AssertUnwindSafe(|| self.poll()));
        }
        match (self.loss.get(), self.refusal.get(), outcome) {
            (Some(reason), ..) => {
                IS_LOSING.store(false, Relaxed);
                bail!(DeviceLost(reason.clone()))
            }
            (None, Some(refusal), _) => bail!("the graphics device failed: {refusal}"),
            (None, None, outcome) => outcome.unwrap_or_else(|panic| panic::resume_unwind(panic)),
        }
    }

    /// Loses the device now, as a driver's reset would.
    pub fn simulate_loss(&self) {
        self.device.destroy();
        self.poll();
    }

    fn poll(&self) {
        _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }
}

#[cfg(test)]
mod tests {
    use ovation_engine::{hecs::World, *};

    use super::*;

    #[test]
    fn a_loss_in_mid_frame_is_an_error_but_a_bug_is_still_a_panic() {
        let Gpu { device, queue, .. } = Gpu::headless().unwrap();
        let (device_guard, picture) = (DeviceGuard::new(&device), Offscreen::new(&device, &queue, [8, 8]));
        let mut renderer = Renderer::new(&device, &queue, Offscreen::FORMAT, Quality::LOW);
        let shot = Shot::new(Camera::looking(glam::Vec3::Y, glam::Vec3::X), Tick(0));
        assert!(panic::catch_unwind(AssertUnwindSafe(|| device_guard.guard::<()>(|| panic!("a bug")))).is_err());
        let outcome = device_guard.guard(|| {
            device_guard.simulate_loss();
            Ok(renderer.render(&World::new(), &mut Stage::default(), &shot, picture.view())?)
        });
        assert!(outcome.unwrap_err().is::<DeviceLost>());
    }
}
