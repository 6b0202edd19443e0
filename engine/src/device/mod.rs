//! The graphics device.

mod gpu;

pub use self::gpu::{Gpu, GpuError};
