//! The graphics device: opening one, noticing its loss, and opening another.

mod gpu;
mod guard;
mod recovery;

pub use self::{
    gpu::{Gpu, GpuError},
    guard::{DeviceError, DeviceGuard},
    recovery::Recovery,
};
