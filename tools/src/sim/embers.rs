//! Debris that glows and crumbles away, as two custom channels of a shatter.

use ovation_engine::{Dissolve, Glow};

use super::shatter::Shatter;
use crate::{
    fracture::Fracture,
    recording::{CustomChannel, Recording},
};

const HEAT: &str = "heat";
const DISSOLVE: &str = "dissolve";
/// How bright the hottest faces are, beside a white surface in the sun.
const BRIGHTNESS: f32 = 4.0;
const COOLING_SECONDS: f32 = 3.0;
const CRUMBLING_SECONDS: f32 = 1.0;
/// The furthest piece from the impact starts to crumble this much later than the nearest.
const SPREADING_SECONDS: f32 = 0.8;
const GRAINS_ACROSS: f32 = 80.0;

pub struct Embers {
    glows: bool,
    dissolves_after: Option<f32>,
    /// How far each piece is from the impact, from 0 to 1.
    remoteness: Vec<f32>,
}

impl Embers {
    /// Also has the materials of `fracture` use the channels.
    pub fn new(fracture: &mut Fracture, settings: &Shatter) -> Self {
        let size = fracture.mesh.bounds().size().length();
        for material in &mut fracture.mesh.materials {
            material.dissolve =
                settings.dissolve.map(|_| Dissolve { channel: DISSOLVE.to_owned(), grain: size / GRAINS_ACROSS });
        }
        if let Some((inside, color)) = fracture.mesh.materials.last_mut().zip(settings.glow) {
            inside.glow = Some(Glow { channel: HEAT.to_owned(), color: color.linear().truncate() * BRIGHTNESS });
        }
        let remoteness = fracture.pieces.iter().map(|piece| piece.center.distance(fracture.hit.point) / size).collect();
        Self { glows: settings.glow.is_some(), dissolves_after: settings.dissolve, remoteness }
    }

    /// How long the channels go on changing for, with a little to spare for the blow to land.
    pub fn seconds(&self) -> f32 {
        let crumbled = self.dissolves_after.map(|start| start + SPREADING_SECONDS + CRUMBLING_SECONDS);
        crumbled.or(self.glows.then_some(COOLING_SECONDS)).map_or(0.0, |end| end + 0.1)
    }

    /// Fills in the channels up to the last frame. A piece has none until the time at which it was `loosened`.
    pub fn catch_up(&self, recording: &mut Recording, loosened: &[Option<f32>]) {
        let (columns, frames) = (recording.columns(), recording.frame_count());
        if recording.channels.is_empty() {
            let names = [self.glows.then_some(HEAT), self.dissolves_after.map(|_| DISSOLVE)].into_iter().flatten();
            recording.channels =
                names.map(|name| CustomChannel { name: name.to_owned(), values: Vec::new() }).collect();
        }
        for CustomChannel { name, values } in &mut recording.channels {
            for frame in values.len() / columns..frames {
                let seconds = recording.clips[0].time_of(frame as u32);
                values.resize((frame + 1) * columns, 0.0);
                let ages = loosened.iter().enumerate().filter_map(|(piece, since)| Some((piece, seconds - (*since)?)));
                for (piece, seconds) in ages.filter(|(_, age)| *age > 0.0) {
                    let value = if name == HEAT { Self::heat } else { Self::decay };
                    values[frame * columns + piece] = value(self, self.remoteness[piece], seconds);
                }
            }
        }
    }

    fn heat(&self, remoteness: f32, seconds: f32) -> f32 {
        (1.0 - 0.6 * remoteness - seconds / COOLING_SECONDS).max(0.0).powi(2)
    }

    fn decay(&self, remoteness: f32, seconds: f32) -> f32 {
        let start = self.dissolves_after.unwrap_or(f32::MAX) + SPREADING_SECONDS * remoteness;
        ((seconds - start) / CRUMBLING_SECONDS).clamp(0.0, 1.0)
    }
}
