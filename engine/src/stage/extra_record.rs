//! An [`Extra`] in 48 bytes, as both the stage and the GPU keep it.

use std::f32::consts::TAU;

use bytemuck::{Pod, Zeroable};
use glam::{U16Vec2, Vec3};
use half::f16;
use ovation_format::{TICKS_PER_SECOND, Tick};

use super::{
    Tints,
    asset::AssetId,
    circuit::Circuit,
    extra::{Course, Extra, Interlude, TEMPO_STEPS, WHOLE, lap_rate, tempo_steps},
};

/// Each of these is a whole multiple of one over its constant: in metres, in metres, in whole turns and in seconds.
pub(super) const HALF_STEPS: f32 = 64.0;
pub(super) const RADIUS_STEPS: f32 = 16.0;
const TURN_STEPS: f32 = 256.0;
const FADE_STEPS: f32 = 100.0;
const NOTHING_WORN: u16 = u16::MAX;

/// Twin of `ExtraRecord` in `extras.wgsl`, which explains the fields. All zeros is not drawn.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct ExtraRecord {
    pub position: Vec3,
    pub scale: u16,
    pub asset: u16,
    pub tints: [u8; 4],
    pub anchor: u32,
    pub tempo: u16,
    pub clip: u8,
    pub worn_tint: u8,
    pub phase: u32,
    pub half: [u16; 2],
    pub lap_rate: i16,
    pub corner_radius: u8,
    pub turn_loops: u8,
    pub turn: i8,
    pub turn_clip: u8,
    pub interlude_clip: u8,
    pub loops: u8,
    pub worn: u16,
    pub fades: [u8; 2],
}

impl ExtraRecord {
    pub fn new(extra: &Extra) -> Self {
        let circuit = extra.course.circuit();
        let (worn, worn_tint) = extra.worn.map_or((NOTHING_WORN, 0), |(asset, tint)| (asset.index, tint));
        let mut record = Self {
            position: circuit.center,
            scale: f16::from_f32(extra.scale).to_bits(),
            asset: extra.asset.index,
            tints: extra.tints.0,
            anchor: extra.anchor.wrapped(),
            tempo: tempo_steps(extra.tempo),
            clip: extra.clip,
            worn_tint,
            half: (circuit.half * HALF_STEPS + 0.5).as_u16vec2().into(),
            corner_radius: (circuit.corner_radius * RADIUS_STEPS + 0.5) as u8,
            worn,
            ..Self::zeroed()
        };
        let share = match extra.course {
            Course::Standing { yaw, .. } => f64::from(yaw) / f64::from(TAU),
            Course::Walking { distance, speed, .. } => {
                record.lap_rate = lap_rate(&record.circuit(), speed) as i16 * if circuit.turns_left { 1 } else { -1 };
                f64::from(distance) / f64::from(record.circuit().lap())
            }
        };
        record.phase = (share * WHOLE) as i64 as u32;
        if let Some(Interlude { clip, loops, turn, turn_clip, turn_loops, fades }) = extra.interlude {
            (record.interlude_clip, record.loops, record.turn_clip, record.turn_loops) =
                (clip, loops, turn_clip, turn_loops);
            record.turn = (turn / TAU * TURN_STEPS).round() as i8;
            record.fades = fades.map(|seconds| (seconds * FADE_STEPS + 0.5) as u8);
        }
        record
    }

    /// `anchor` is the whole of it, and `id_of` gives the asset that has an index.
    pub fn extra(&self, anchor: Tick, id_of: impl Fn(u16) -> AssetId) -> Extra {
        let (circuit, share) = (self.circuit(), f64::from(self.phase) / WHOLE);
        let course = if self.lap_rate == 0 {
            Course::Standing { position: self.position, yaw: (share * f64::from(TAU)) as f32 }
        } else {
            let laps_per_second = f64::from(self.lap_rate.abs()) * TICKS_PER_SECOND as f64 / WHOLE;
            let [distance, speed] = [share, laps_per_second].map(|laps| (laps * f64::from(circuit.lap())) as f32);
            Course::Walking { circuit, distance, speed }
        };
        let interlude = (self.loops > 0).then(|| Interlude {
            clip: self.interlude_clip,
            loops: self.loops,
            turn: f32::from(self.turn) * TAU / TURN_STEPS,
            turn_clip: self.turn_clip,
            turn_loops: self.turn_loops,
            fades: self.fades.map(|steps| f32::from(steps) / FADE_STEPS),
        });
        Extra {
            asset: id_of(self.asset),
            course,
            scale: f16::from_bits(self.scale).to_f32(),
            tints: Tints(self.tints),
            worn: (self.worn != NOTHING_WORN).then(|| (id_of(self.worn), self.worn_tint)),
            clip: self.clip,
            tempo: f32::from(self.tempo) / TEMPO_STEPS,
            anchor,
            interlude,
            is_hidden: false,
        }
    }

    pub fn circuit(&self) -> Circuit {
        Circuit {
            center: self.position,
            half: U16Vec2::from(self.half).as_vec2() / HALF_STEPS,
            corner_radius: f32::from(self.corner_radius) / RADIUS_STEPS,
            turns_left: self.lap_rate >= 0,
        }
    }

    /// The indices of its asset and of what it wears.
    pub fn assets(&self) -> impl Iterator<Item = usize> + use<> {
        [self.asset, self.worn].into_iter().filter(|&index| index != NOTHING_WORN).map(usize::from)
    }
}
