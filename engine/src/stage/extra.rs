//! One of a background crowd, as a function of time alone. `extras.wgsl` is its twin, in the same whole numbers.

use glam::{Quat, Vec2, Vec3};
use ovation_format::{Clip, Playback, Repeat, TICKS_PER_SECOND, Tick, Track};

use super::{Tints, asset::AssetId, circuit::Circuit, placement::Placement};

/// One loop of a clip, or one lap, in the fractions that phases are counted in.
pub(super) const WHOLE: f64 = (1_u64 << 32) as f64;
/// A tempo is a whole multiple of one over this.
pub(super) const TEMPO_STEPS: f32 = 256.0;
/// These keep the shader's products within 32 bits: loops of 43 ms to 87 s.
const HIGHEST_RATE: u32 = 1 << 22;
const LONGEST_LOOP: u32 = 1 << 21;

/// An instance that is no entity. It stands or walks a circuit, looping one clip, and costs the CPU nothing until it is changed.
///
/// It takes a third of an entity's memory, and is never skinned. To do more with one, hide it and spawn its
/// [`placement`](Self::placement) and [`playback`](Self::playback).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extra {
    /// What it shows.
    pub asset: AssetId,
    /// Where it is.
    pub course: Course,
    /// Uniform scale.
    pub scale: f32,
    /// Its own colours.
    pub tints: Tints,
    /// A prop with the same clips in the same order, and the palette entry for all of that prop's tint slots.
    pub worn: Option<(AssetId, u8)>,
    /// The index of the clip that it loops.
    pub clip: u8,
    /// How fast it plays every clip: up to 4, in steps of 1/256.
    pub tempo: f32,
    /// A tick at which its clip starts a loop. Any interlude begins then.
    pub anchor: Tick,
    /// What it does for a while instead.
    pub interlude: Option<Interlude>,
    /// Whether it is left undrawn, as while an entity stands in for it.
    pub is_hidden: bool,
}

/// Where an [`Extra`] is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Course {
    /// In one place.
    Standing {
        /// Its origin.
        position: Vec3,
        /// Radians about the vertical, from facing +Z.
        yaw: f32,
    },
    /// Round and round.
    Walking {
        /// Up to 2 km a side, in steps of 1/32 m, with corners of up to 15 m.
        circuit: Circuit,
        /// The metres round it that it has come at the anchor.
        distance: f32,
        /// Metres a second. It is rounded, by 0.3% in a lap of a quarter of an hour, and a lap takes 6 s at least.
        speed: f32,
    },
}

/// An [`Extra`] stops, turns, plays whole loops of another clip, turns back, and goes on as before.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interlude {
    /// The index of the clip.
    pub clip: u8,
    /// How many times it is played; at least once.
    pub loops: u8,
    /// Radians to the left, up to half a turn, in 256ths of a whole one.
    pub turn: f32,
    /// The clip that it plays as it turns.
    pub turn_clip: u8,
    /// How many loops of that each turn takes. With none, it does not turn.
    pub turn_loops: u8,
    /// The seconds of crossfade to and from its own clip, and between the other two: in hundredths, up to 2.55.
    pub fades: [f32; 2],
}

/// A moment at which an [`Extra`] goes on to another clip.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ClipChange {
    /// The index of that clip.
    pub clip: u8,
    /// When it starts.
    pub at: Tick,
    /// The seconds that it fades in for.
    pub fade: f32,
}

impl Interlude {
    /// With no turn and no crossfades.
    pub fn new(clip: u8, loops: u8) -> Self {
        Self { clip, loops, turn: 0.0, turn_clip: clip, turn_loops: 0, fades: [0.0; 2] }
    }
}

impl Course {
    /// One that stands has a circuit of no size.
    pub(super) fn circuit(&self) -> Circuit {
        match *self {
            Self::Standing { position, .. } => {
                Circuit { center: position, half: Vec2::ZERO, corner_radius: 0.0, turns_left: true }
            }
            Self::Walking { circuit, .. } => circuit,
        }
    }

    /// The same, after so many ticks of walking.
    fn after(self, ticks: i64) -> Self {
        let Self::Walking { circuit, distance, speed } = self else { return self };
        let walked = f64::from(lap_rate(&circuit, speed).wrapping_mul(ticks as u32)) / WHOLE * f64::from(circuit.lap());
        Self::Walking {
            circuit,
            distance: (f64::from(distance) + walked).rem_euclid(circuit.lap().into()) as f32,
            speed,
        }
    }

    /// The position of its [`placement`](Self::placement), which takes less work.
    pub fn position(&self) -> Vec3 {
        if let Self::Standing { position, .. } = *self { position } else { self.placement().position }
    }

    /// Where it has come to, at a scale of 1.
    pub fn placement(&self) -> Placement {
        match *self {
            Self::Standing { position, yaw } => Placement::at(position, yaw),
            Self::Walking { circuit, distance, .. } => circuit.leg_from(distance).start,
        }
    }
}

impl Extra {
    /// Untinted, and looping its first clip from tick zero.
    pub fn new(asset: AssetId, course: Course) -> Self {
        let (tints, anchor) = (Tints::default(), Tick(0));
        Self {
            asset,
            course,
            scale: 1.0,
            tints,
            worn: None,
            clip: 0,
            tempo: 1.0,
            anchor,
            interlude: None,
            is_hidden: false,
        }
    }

    /// The ticks that it takes over one loop of a clip. `clips` are its asset's, here and below.
    pub fn loop_ticks(&self, clips: &[Clip], clip: u8) -> i64 {
        (u32::MAX / self.rate(clips, clip)).min(LONGEST_LOOP).into()
    }

    /// Its interlude's changes of clip, in order: two, or four if it turns.
    pub fn changes(&self, clips: &[Clip]) -> impl Iterator<Item = ClipChange> + Clone + use<> {
        let mut all = [ClipChange { clip: self.clip, at: self.anchor, fade: 0.0 }; 4];
        let Some(Interlude { clip, loops, turn_clip, turn_loops, fades: [outer, inner], .. }) = self.interlude else {
            return all.into_iter().take(0);
        };
        let change = |clip: u8, ticks: i64, fade: f32| ClipChange { clip, at: self.anchor + ticks, fade };
        let playing = i64::from(loops) * self.loop_ticks(clips, clip);
        if turn_loops == 0 {
            all[..2].copy_from_slice(&[change(clip, 0, outer), change(self.clip, playing, outer)]);
            return all.into_iter().take(2);
        }
        let turning = i64::from(turn_loops) * self.loop_ticks(clips, turn_clip);
        all = [
            change(turn_clip, 0, outer),
            change(clip, turning, inner),
            change(turn_clip, turning + playing, inner),
            change(self.clip, 2 * turning + playing, outer),
        ];
        all.into_iter().take(4)
    }

    /// Its course as far as it has come by `now`. A walker stops half-way into an interlude's first crossfade, and sets out after its last.
    pub fn course_at(&self, clips: &[Clip], now: Tick) -> Course {
        let elapsed = now.0 - self.anchor.0;
        self.course.after(self.halt(clips).map_or(elapsed, |(_, [stop, go])| elapsed.min(stop) + (elapsed - go).max(0)))
    }

    /// Where it is at `now`.
    pub fn placement(&self, clips: &[Clip], now: Tick) -> Placement {
        let place = self.course_at(clips, now).placement();
        Placement {
            rotation: Quat::from_rotation_y(self.turned(clips, now)) * place.rotation,
            scale: self.scale,
            ..place
        }
    }

    /// Its own clip, from the anchor on.
    pub fn track(&self, clips: &[Clip]) -> Track {
        self.track_of(clips, self.clip, self.anchor)
    }

    /// What it plays at `now`, with the change that is under way or else the next.
    pub fn playback(&self, clips: &[Clip], now: Tick) -> Playback {
        let mut playback = Playback::new(self.track(clips));
        for ClipChange { clip, at, fade } in self.changes(clips) {
            playback.chain(self.track_of(clips, clip, at), fade, at.min(now));
            if at.after(fade) > now {
                break;
            }
        }
        playback.settle(now);
        playback
    }

    /// The same, without its interlude if that is over by `now`.
    pub fn settled(self, clips: &[Clip], now: Tick) -> Self {
        let Some((end, [stop, go])) = self.halt(clips) else { return self };
        if now < self.anchor + go {
            return self;
        }
        Self {
            course: self.course.after(stop - (self.anchor.0 + go - end.at.0)),
            anchor: end.at,
            interlude: None,
            ..self
        }
    }

    /// The same, with no interlude, and anchored where its clip first ends a loop after `from`. One can then begin without a jump.
    pub fn anchored_after(self, clips: &[Clip], from: Tick) -> Self {
        let rate = self.rate(clips, self.clip);
        let phase = rate.wrapping_mul((from.0 - self.anchor.0) as u32);
        let anchor = from + 1 + i64::from(!phase / rate);
        Self { course: self.course.after(anchor.0 - self.anchor.0), anchor, interlude: None, ..self }
    }

    /// Its last change of clip, and the ticks from the anchor at which it stops walking and sets out again.
    fn halt(&self, clips: &[Clip]) -> Option<(ClipChange, [i64; 2])> {
        let end = self.interlude.and_then(|_| self.changes(clips).last())?;
        let fade = Tick(0).after(end.fade).0;
        Some((end, [fade / 2, end.at.0 - self.anchor.0 + fade]))
    }

    /// Each turn lasts from the end of its crossfade to the next change.
    fn turned(&self, clips: &[Clip], now: Tick) -> f32 {
        let Some(interlude) = self.interlude.filter(|own| own.turn_loops > 0) else { return 0.0 };
        let mut changes = self.changes(clips);
        let mut progress = || {
            let Some((turn, next)) = changes.next().zip(changes.next()) else { return 0.0 };
            let start = turn.at.after(turn.fade);
            ((now.0 - start.0) as f32 / (next.at.0 - start.0).max(1) as f32).clamp(0.0, 1.0)
        };
        interlude.turn * (progress() - progress())
    }

    fn track_of(&self, clips: &[Clip], clip: u8, start: Tick) -> Track {
        let loops_per_second = f64::from(self.rate(clips, clip)) * TICKS_PER_SECOND as f64 / WHOLE;
        let duration = clips[usize::from(clip)].duration;
        let speed = if duration > 0.0 { (loops_per_second * f64::from(duration)) as f32 } else { self.tempo };
        Track::new(clips, clip.into(), Repeat::Loop, start).with_speed(speed)
    }

    fn rate(&self, clips: &[Clip], clip: u8) -> u32 {
        (clip_rate(&clips[usize::from(clip)]) * u32::from(tempo_steps(self.tempo)) / TEMPO_STEPS as u32).max(1)
    }
}

/// The share of a loop that passes in a tick, at a tempo of 1. A pose loops once a second.
pub(crate) fn clip_rate(clip: &Clip) -> u32 {
    let seconds = if clip.duration > 0.0 { f64::from(clip.duration) } else { 1.0 };
    ((WHOLE / (seconds * TICKS_PER_SECOND as f64) + 0.5) as u32).clamp(1, HIGHEST_RATE)
}

pub(super) fn tempo_steps(tempo: f32) -> u16 {
    ((tempo * TEMPO_STEPS + 0.5) as u16).clamp(1, 1023)
}

/// The share of a lap that is walked in a tick.
pub(super) fn lap_rate(circuit: &Circuit, speed: f32) -> u32 {
    ((f64::from(speed / circuit.lap()) * WHOLE / TICKS_PER_SECOND as f64 + 0.5) as u32).clamp(1, i16::MAX as u32)
}
