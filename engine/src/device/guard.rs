//! Notices a graphics device that is lost or refuses work, and makes that an error.
//!
//! A device can be lost within any call. Most of wgpu's calls then do nothing, but `Device::poll`,
//! `create_buffer_init`, finishing a bundle and egui's uploads panic, so a frame has to be caught as a whole.

use std::{
    cell::RefCell,
    panic::{self, AssertUnwindSafe},
    sync::{Arc, Once, OnceLock},
};

thread_local! {
    /// The loss of the device whose work this thread is doing.
    static GUARDED: RefCell<Option<Arc<OnceLock<String>>>> = const { RefCell::new(None) };
}

/// Why a device did not do its work.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DeviceError {
    /// It is gone, for the reason given. [`Recovery`](crate::Recovery) opens another.
    #[error("the graphics device was lost ({0})")]
    Lost(String),
    /// wgpu refused a call, or ran out of memory.
    #[error("the graphics device failed: {0}")]
    Refused(String),
    /// It is lost as soon as it is opened.
    #[error("the graphics device was lost ({0}), again and again")]
    LostRepeatedly(String),
}

/// Runs a frame, and turns the loss of its device into an error.
#[derive(Clone, Debug)]
pub struct DeviceGuard {
    device: wgpu::Device,
    loss: Arc<OnceLock<String>>,
    /// The first thing that wgpu refused to do.
    refusal: Arc<OnceLock<String>>,
}

impl DeviceGuard {
    /// Takes over the device's callbacks for loss and for uncaptured errors.
    ///
    /// The first guard also wraps the panic hook, so that a guarded panic which only follows a loss is not printed.
    pub fn new(device: &wgpu::Device) -> Self {
        static HOOK: Once = Once::new();
        HOOK.call_once(|| {
            let print = panic::take_hook();
            panic::set_hook(Box::new(move |panic| {
                let is_symptom =
                    GUARDED.try_with(|loss| loss.borrow().as_ref().is_some_and(|loss| loss.get().is_some()));
                if is_symptom != Ok(true) {
                    print(panic);
                }
            }));
        });
        let [loss, refusal]: [Arc<OnceLock<String>>; 2] = Default::default();
        let (lost, refused) = (Arc::clone(&loss), Arc::clone(&refusal));
        device.set_device_lost_callback(move |reason, message| {
            _ = lost.set(format!("{reason:?} {message}").trim().to_lowercase());
        });
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| _ = refused.set(error.to_string())));
        Self { device: device.clone(), loss, refusal }
    }

    /// Does `work`, whose own result comes back unless the device has failed. A panic with another cause goes on.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> Result<T, DeviceError> {
        let outer = GUARDED.replace(Some(Arc::clone(&self.loss)));
        let outcome = panic::catch_unwind(AssertUnwindSafe(work));
        // A device that is dying may refuse things first, and report its loss only when it is next polled.
        let is_suspect = outcome.is_err() || self.refusal.get().is_some();
        let poll = if is_suspect { wgpu::PollType::wait_indefinitely() } else { wgpu::PollType::Poll };
        _ = panic::catch_unwind(AssertUnwindSafe(|| self.device.poll(poll)));
        GUARDED.set(outer);
        match (self.loss.get(), self.refusal.get()) {
            (Some(reason), _) => Err(DeviceError::Lost(reason.clone())),
            (None, Some(refusal)) => Err(DeviceError::Refused(refusal.clone())),
            (None, None) => Ok(outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))),
        }
    }

    /// Loses the device now, as a driver's reset would, so that recovery can be tested.
    pub fn simulate_loss(&self) {
        self.device.destroy();
        _ = self.device.poll(wgpu::PollType::wait_indefinitely());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{hecs::World, *};

    #[test]
    fn a_loss_in_mid_frame_is_an_error_but_a_bug_is_still_a_panic() {
        let Gpu { device, queue, .. } = Gpu::headless().unwrap();
        let (guard, picture) = (DeviceGuard::new(&device), Offscreen::new(&device, &queue, [8, 8]));
        let mut renderer = Renderer::new(&device, &queue, Offscreen::FORMAT, Quality::LOW);
        let shot = Shot::new(Camera::looking(glam::Vec3::Y, glam::Vec3::X), Tick(0));
        assert!(panic::catch_unwind(AssertUnwindSafe(|| guard.run(|| panic!("a bug")))).is_err());
        let outcome = guard.run(|| {
            guard.simulate_loss();
            renderer.render(&World::new(), &mut Stage::default(), &shot, picture.view())
        });
        assert!(matches!(outcome, Err(DeviceError::Lost(_))));
    }
}
