//! The one filter that every sound is shaped with.

use std::f32::consts::TAU;

/// Samples a second, of everything that is synthesised.
pub const SAMPLE_RATE: u32 = 48_000;

pub fn samples_in(seconds: f32) -> usize {
    (seconds * SAMPLE_RATE as f32) as usize
}

/// A two-pole band-pass filter, whose gain is 1 at its peak.
#[derive(Clone, Copy, Default)]
pub struct Resonator {
    gain: f32,
    feedback: [f32; 2],
    inputs: [f32; 2],
    outputs: [f32; 2],
}

impl Resonator {
    pub fn new(hertz: f32, bandwidth: f32) -> Self {
        Self::default().tuned(hertz, bandwidth)
    }

    /// The same, still ringing, at another pitch.
    pub fn tuned(self, hertz: f32, bandwidth: f32) -> Self {
        let radius = (-TAU / 2.0 * bandwidth / SAMPLE_RATE as f32).exp();
        let feedback = [(1.0 + radius * radius) * (TAU * hertz / SAMPLE_RATE as f32).cos(), -radius * radius];
        Self { gain: (1.0 - radius * radius) / 2.0, feedback, ..self }
    }

    pub fn step(&mut self, input: f32) -> f32 {
        let output = self.gain * (input - self.inputs[1])
            + self.feedback[0] * self.outputs[0]
            + self.feedback[1] * self.outputs[1];
        (self.inputs, self.outputs) = ([input, self.inputs[0]], [output, self.outputs[0]]);
        output
    }
}
