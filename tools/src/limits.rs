//! How much a file may ask for. Each is checked before the memory is taken, and `docs/limits.md` lists them.

use std::cell::Cell;

use ovation_engine::MAX_FRAMES;

use crate::error::{Result, ensure};

/// In one model, with every instance of a mesh counted.
pub const MAX_VERTICES: u64 = 1 << 24;
pub const MAX_TRIANGLES: u64 = 1 << 25;
pub const MAX_NODE_DEPTH: usize = 1024;
/// What one model may come to once it is decompressed, and again once its shared data is copied to each user.
pub const MAX_UNPACKED_BYTES: u64 = 1 << 31;
/// The vertices, pieces or points in all the frames of one recording.
pub const MAX_SAMPLES: u64 = 1 << 27;

pub fn check_mesh(vertices: u64, triangles: u64) -> Result<()> {
    ensure!(vertices <= MAX_VERTICES, "it has {vertices} vertices; the limit is {MAX_VERTICES}");
    ensure!(triangles <= MAX_TRIANGLES, "it has {triangles} triangles; the limit is {MAX_TRIANGLES}");
    Ok(())
}

pub fn check_recording(columns: usize, frames: usize) -> Result<()> {
    ensure!(frames <= MAX_FRAMES, "it needs {frames} frames; the limit is {MAX_FRAMES}");
    let samples = columns as u64 * frames as u64;
    ensure!(
        samples <= MAX_SAMPLES,
        "it needs {samples} texels, {columns} in each of {frames} frames; the limit is {MAX_SAMPLES}"
    );
    Ok(())
}

/// Counts bytes against [`MAX_UNPACKED_BYTES`].
#[derive(Default)]
pub struct Allowance(Cell<u64>);

impl Allowance {
    pub fn spend(&self, count: usize, bytes_each: usize) -> Result<()> {
        self.0.set(self.0.get().saturating_add((count as u64).saturating_mul(bytes_each as u64)));
        ensure!(
            self.0.get() <= MAX_UNPACKED_BYTES,
            "it unpacks to {} bytes or more; the limit is {MAX_UNPACKED_BYTES}",
            self.0.get()
        );
        Ok(())
    }

    pub fn left(&self) -> u64 {
        MAX_UNPACKED_BYTES.saturating_sub(self.0.get())
    }
}
