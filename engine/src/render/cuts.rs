//! Notices when the camera cuts to another view, where what was counted before says nothing of the room that is needed.

use glam::Vec3;

use super::uniforms::Uniforms;

/// A greater move than this, in metres or in radians, is a cut.
const CUT_METRES: f32 = 25.0;
const CUT_RADIANS: f32 = 1.0;
/// A game that draws several views by turns cuts all the time. After so many cuts that needed no more room, they are ignored.
const PATIENCE: u32 = 8;

#[derive(Default)]
pub struct Cuts {
    /// The eye, the way that it looked, and what decides levels of detail.
    last: Option<(Vec3, Vec3, [f32; 2])>,
    needless: u32,
}

impl Cuts {
    pub fn is_cut(&mut self, uniforms: &Uniforms) -> bool {
        let (eye, forward, detail) = uniforms.outlook();
        let is_cut = self.last.replace((eye, forward, detail)).is_some_and(|last| {
            last.0.distance(eye) > CUT_METRES || last.1.angle_between(forward) > CUT_RADIANS || last.2 != detail
        });
        self.needless = self.needless.saturating_add(is_cut.into());
        is_cut && self.needless <= PATIENCE
    }

    pub fn note_growth(&mut self) {
        self.needless = 0;
    }
}
