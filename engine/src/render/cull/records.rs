//! One 64-byte record for each instance, which stays on the GPU until that instance changes.

use bytemuck::{Pod, Zeroable};
use glam::{Quat, Vec3};
use hecs::World;
use ovation_format::{Playback, PlaybackState, Tick, Track};

use super::{
    page::{Page, Source},
    pages::Pages,
};
use crate::{
    render::context::Context,
    stage::{AssetId, ExtraRecord, Placement, Schedule, Skinned, Slot, Slots, Stage, Tints, unique_number},
};

const PAGE_RECORDS: u32 = 1 << 18;
/// Each page costs the CPU a few dispatches, so these are nearly as large as any device can bind.
const PAGE_EXTRAS: u32 = 1 << 21;
/// Shaders see time as 32-bit differences, good for a day either way. Records that depend on one are
/// renewed within this many ticks: about six hours.
const RENEWAL_TICKS: i64 = 1 << 29;

/// The state takes two bits, and is 0 for an empty slot.
const PLAYING: u32 = 1 << 28;
const CHAINED: u32 = 2 << 28;
const SKINNED: u32 = 3 << 28;
const PAUSED: u32 = 1 << 30;
const STEPPED: u32 = 1 << 31;
const REPEAT_SHIFT: u32 = 12;
const SECOND_TRACK_SHIFT: u32 = 14;

/// Twin of `Record` in `record.wgsl`, which explains the fields.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Record {
    position: Vec3,
    scale: u16,
    asset: u16,
    rotation: [i16; 4],
    tints: [u8; 4],
    flags: u32,
    stride_start: u32,
    stride_rates: [i16; 2],
    stride_duration: u16,
    fade_ticks: u16,
    anchor: u32,
    tracks: [[u32; 2]; 2],
}

type Components<'a> = (&'a AssetId, &'a Placement, &'a Playback, &'a Tints, Option<&'a Skinned>);

impl Record {
    /// Within hours of a change, `now` alters no rounding, so a new renderer draws the same pixels as an old one.
    fn new((asset, placement, playback, tints, skinned): Components, now: Tick) -> Self {
        let stride = placement.stride.filter(|stride| is_in_reach(stride.start, now));
        let Placement { position, rotation, scale, .. } =
            if stride.is_some() { *placement } else { placement.evaluate(now) };
        let mut record = Self {
            position,
            scale: half::f16::from_f32(scale).to_bits(),
            asset: asset.index,
            rotation: pack_rotation(rotation),
            tints: tints.0,
            ..Self::zeroed()
        };
        if let Some(stride) = stride {
            record.stride_start = stride.start.wrapped();
            record.stride_rates = [stride.speed, stride.turn];
            record.stride_duration = stride.duration.get();
        }
        match skinned {
            Some(skinned) => (record.flags, record.anchor) = (SKINNED, skinned.joint_row),
            None => record.set_playback(playback.state(), now),
        }
        record
    }

    fn set_playback(&mut self, state: PlaybackState, now: Tick) {
        let (PlaybackState { current, next, paused_at, is_stepped, .. }, clock) =
            (state.settled(now), state.clock(now));
        let next = next.filter(|next| is_in_reach(next.at, clock));
        let took_over = state.transitions().take_while(|transition| transition.end() <= clock).last();
        let anchor = next.as_ref().or(took_over).map_or(current.start(), |transition| transition.at);
        let anchor = if is_in_reach(anchor, clock) { anchor } else { clock };
        self.flags = if next.is_some() { CHAINED } else { PLAYING } | if is_stepped { STEPPED } else { 0 };
        self.anchor = anchor.wrapped();
        self.set_track(0, &current, anchor);
        if let Some(next) = next {
            self.fade_ticks = next.fade_ticks;
            self.set_track(1, &next.track, anchor);
        }
        if paused_at.is_some() {
            (self.flags, self.anchor) = (self.flags | PAUSED, clock.wrapped().wrapping_sub(anchor.wrapped()));
        }
    }

    fn set_track(&mut self, index: usize, track: &Track, anchor: Tick) {
        self.tracks[index] = track.for_gpu(anchor);
        self.flags |=
            (track.clip() as u32 | (track.repeat() as u32) << REPEAT_SHIFT) << (index as u32 * SECOND_TRACK_SHIFT);
    }
}

/// Whether a shader can count from `tick` until the record is next renewed.
fn is_in_reach(tick: Tick, now: Tick) -> bool {
    tick.0.abs_diff(now.0) < 2 * RENEWAL_TICKS as u64
}

/// A record holds two tracks, so a third goes up when the first has faded out.
fn next_upload(playback: &Playback, now: Tick) -> Option<Tick> {
    let PlaybackState { next, queued, paused_at, .. } = playback.state().settled(now);
    queued.and(next).filter(|_| paused_at.is_none()).map(|next| next.end())
}

fn pack_rotation(rotation: Quat) -> [i16; 4] {
    rotation.to_array().map(|part| (part * f32::from(i16::MAX)).round() as i16)
}

/// A standing entity in a plain loop is right for ever, because its arithmetic may wrap.
fn needs_renewal((_, placement, playback, ..): Components) -> bool {
    let PlaybackState { current, next, .. } = playback.state();
    placement.stride.is_some() || next.is_some() || current.repeat().period().is_none()
}

/// The GPU's copy of every instance.
pub struct Records {
    entities: Pages<Record>,
    extras: Pages<ExtraRecord>,
    id: u64,
    /// The slots that the pages are a copy of.
    slots_id: u64,
    last_update: Option<Tick>,
    /// Slots whose records will go out of date with no edit.
    expiries: Schedule<u32>,
}

impl Records {
    pub fn new(context: &Context) -> Self {
        let scatter = context.compute_pipeline("scatter", &["cull/scatter.wgsl"], &[], &[]);
        Self {
            entities: Pages::new(context, &scatter, Source::Entities, PAGE_RECORDS),
            extras: Pages::new(context, &scatter, Source::Extras, PAGE_EXTRAS),
            id: unique_number(),
            slots_id: 0,
            last_update: None,
            expiries: Schedule::default(),
        }
    }

    pub fn pages(&self) -> impl Iterator<Item = &Page> + Clone {
        self.entities.all.iter().chain(&self.extras.all)
    }

    /// Uploads what has changed. [`scatter`](Self::scatter) must follow before the records are read.
    pub fn upload_changes(&mut self, context: &Context, world: &World, stage: &mut Stage, now: Tick) {
        crate::zone!("upload records");
        let slots = &mut stage.slots;
        if std::mem::replace(&mut self.slots_id, slots.id) != slots.id {
            self.forget_everything();
        }
        if std::mem::replace(&mut slots.last_reader, self.id) != self.id {
            self.last_update = None;
        }
        let last = self.last_update.replace(now);
        self.upload_entities(context, world, slots, last, now);
        self.upload_extras(context, stage, last, now);
    }

    fn upload_extras(&mut self, context: &Context, stage: &mut Stage, last: Option<Tick>, now: Tick) {
        let extras = &mut stage.extras;
        self.extras.make_room(context, extras.len());
        if last.is_none() {
            extras.mark_all_changed();
        }
        for Slot(slot) in due_for_renewal(last.unwrap_or(now), now, extras.len()) {
            if extras.get(slot).is_some_and(|(own, _)| own.record.loops > 0) {
                extras.mark_changed(slot);
            }
        }
        for slot in extras.take_changed() {
            self.extras.write(context, slot, stage.extra_record(slot, now));
        }
    }

    fn upload_entities(&mut self, context: &Context, world: &World, slots: &mut Slots, last: Option<Tick>, now: Tick) {
        self.entities.make_room(context, slots.len());
        let entities = world.view::<Components>();
        match last {
            None => (0..slots.len()).for_each(|slot| slots.mark_changed(Slot(slot))),
            Some(last) => {
                for slot in due_for_renewal(last, now, slots.len()) {
                    if slots.owner(slot).and_then(|entity| entities.get(entity)).is_some_and(needs_renewal) {
                        slots.mark_changed(slot);
                    }
                }
            }
        }
        while let Some((_, slot)) = self.expiries.pop_due(now) {
            slots.mark_changed(Slot(slot));
        }
        for (slot, owner) in slots.drain_changed() {
            let components = owner.and_then(|entity| entities.get(entity));
            self.entities.write(
                context,
                slot.0,
                components.map_or(Record::zeroed(), |components| Record::new(components, now)),
            );
            if let Some(due) = components.and_then(|(_, _, playback, ..)| next_upload(playback, now)) {
                self.expiries.push(due, slot.0);
            }
        }
    }

    /// Makes sure that there is a page of each kind.
    pub fn open_pages(&mut self, context: &Context) {
        self.entities.make_room(context, 1);
        self.extras.make_room(context, 1);
    }

    /// Moves the changed records to their slots.
    pub fn scatter(&mut self, context: &Context, pass: &mut wgpu::ComputePass) {
        self.entities.scatter(context, pass);
        self.extras.scatter(context, pass);
    }

    fn forget_everything(&mut self) {
        self.entities.clear();
        self.extras.clear();
        self.last_update = None;
        self.expiries = Schedule::default();
    }
}

/// The slots that a cursor passes between two ticks, as it sweeps all of them once a renewal period.
fn due_for_renewal(last: Tick, now: Tick, count: u32) -> impl Iterator<Item = Slot> {
    let cursor = |tick: Tick| (i128::from(tick.0) * i128::from(count)).div_euclid(RENEWAL_TICKS.into());
    (cursor(last)..cursor(now)).take(count as usize).map(move |step| Slot(step.rem_euclid(count.into()) as u32))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::shaders::tests::assert_twins;
    use crate::{Clip, Repeat, Stride};

    fn uploaded(placement: &Placement, playback: &Playback, seconds: f64) -> Record {
        let asset = AssetId { index: 0, serial: 1 };
        Record::new((&asset, placement, playback, &Tints::default(), None), Tick::from_seconds(seconds))
    }

    fn stopping_track(start: Tick) -> Track {
        Track::new(&[Clip::new("fall", 0..9, 7.0)], 0, Repeat::Clamp, start)
    }

    #[test]
    fn a_record_is_the_same_whenever_it_goes_up_until_its_ticks_are_out_of_reach() {
        let placement = Placement { stride: Some(Stride::new(Tick(0), 3.0, 1.0, 2.0)), ..Placement::default() };
        let playback = Playback::new(stopping_track(Tick(0)));
        let [first, later, next_day] = [0.0, 5.0, 86_400.0].map(|seconds| uploaded(&placement, &playback, seconds));
        assert_eq!(bytemuck::bytes_of(&first), bytemuck::bytes_of(&later));
        assert_eq!((next_day.stride_duration, next_day.anchor), (0, Tick::from_seconds(86_400.0).wrapped()));
        assert_eq!(next_day.position, placement.evaluate(Tick::from_seconds(5.0)).position);
    }

    #[test]
    fn a_track_that_has_taken_over_keeps_its_anchor() {
        let mut playback = Playback::default();
        playback.chain(stopping_track(Tick(0)), 0.5, Tick::from_seconds(1.0));
        let [fading, after] = [1.0, 5.0].map(|seconds| uploaded(&Placement::default(), &playback, seconds));
        assert_eq!((fading.anchor, fading.tracks[1]), (after.anchor, after.tracks[0]));
    }

    #[test]
    fn layouts_match_the_shaders() {
        assert_twins!(
            ExtraRecord,
            "cull/extras.wgsl",
            "ExtraRecord",
            [
                position,
                scale_asset = scale,
                tints,
                anchor,
                tempo_clip_tint = tempo,
                phase,
                half,
                rate_radius_turn_loops = lap_rate,
                turn_clips_loops = turn,
                worn_fades = worn
            ]
        );
        assert_twins!(
            Record,
            "cull/record.wgsl",
            "Record",
            [
                position,
                scale_asset = scale,
                rotation,
                tints,
                flags,
                stride_start,
                stride_speed_turn = stride_rates,
                duration_fade = stride_duration,
                anchor,
                tracks
            ]
        );
    }
}
