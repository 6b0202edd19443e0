//! Opens another device after a loss, and knows when to give up.

use std::time::Duration;

use super::guard::DeviceError;

/// A device that is lost again within so many frames, so many times in a row, is given up on.
const FRAMES_TO_RECOVER: u32 = 2;
const MOST_RELAPSES: u32 = 3;
/// A driver that is resetting offers no device for a few seconds.
const OPENING_TRIES: u32 = 20;
const OPENING_PAUSE: Duration = Duration::from_millis(500);

/// The losses so far. A [`Stage`](crate::Stage) holds nothing of the GPU's, so a new device and a new
/// [`Renderer`](crate::Renderer) are all that it takes to go on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Recovery {
    /// Since the last loss; `None` before the first.
    frames_drawn: Option<u32>,
    relapses: u32,
}

impl Recovery {
    /// Call it after each frame that was drawn whole.
    pub fn frame_drawn(&mut self) {
        self.frames_drawn = self.frames_drawn.map(|frames| frames.saturating_add(1));
    }

    /// If `error` is a loss, calls `open` until it gives a device, for up to ten seconds. Any other error comes back.
    ///
    /// First drop all that holds the old device: a window can have only one surface, and DirectX gives no new device until then.
    pub fn reopen<T, E: From<DeviceError>>(
        &mut self,
        error: DeviceError,
        mut open: impl FnMut() -> Result<T, E>,
    ) -> Result<T, E> {
        let DeviceError::Lost(reason) = error else { return Err(error.into()) };
        let is_relapse = self.frames_drawn.replace(0).is_some_and(|frames| frames < FRAMES_TO_RECOVER);
        self.relapses = if is_relapse { self.relapses + 1 } else { 0 };
        if self.relapses >= MOST_RELAPSES {
            return Err(DeviceError::LostRepeatedly(reason).into());
        }
        let early = (1..OPENING_TRIES).find_map(|_| open().inspect_err(|_| std::thread::sleep(OPENING_PAUSE)).ok());
        early.map_or_else(open, Ok)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_tries_again_while_the_driver_resets_and_gives_up_on_a_device_that_never_draws() {
        let (mut recovery, lost) = (Recovery::default(), || DeviceError::Lost("reset".to_owned()));
        let mut attempts = [Err(lost()), Ok(7)].into_iter();
        assert_eq!(recovery.reopen(lost(), || attempts.next().unwrap()), Ok(7));
        for _ in 0..9 {
            (0..FRAMES_TO_RECOVER).for_each(|_| recovery.frame_drawn());
            assert_eq!(recovery.reopen::<_, DeviceError>(lost(), || Ok(1)), Ok(1));
        }
        let outcomes = [(); 3].map(|()| recovery.reopen(lost(), || Ok(1)));
        assert_eq!(outcomes, [Ok(1), Ok(1), Err(DeviceError::LostRepeatedly("reset".to_owned()))]);
        let refused = DeviceError::Refused("no".to_owned());
        assert_eq!(Recovery::default().reopen(refused.clone(), || Ok(1)), Err(refused));
    }
}
