//! Tells listeners what their playback has passed.
//!
//! Crossings are counted between two whole-number positions, and each stretch starts at the position
//! where the last one stopped. So none is missed or counted twice, however the time is cut up.

use super::{
    Playback,
    state::PlaybackState,
    track::{PASS, Track},
};
use crate::{clip::Clip, clock::Tick};

/// Follows one playback, and says what it has passed. As a component, it has the engine report on its entity.
#[derive(Clone, Copy, Debug)]
pub struct Listener {
    heard_until: Tick,
    /// The playback as it was then.
    heard: Option<PlaybackState>,
}

/// What a playback can pass.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// An end of the clip: once if it stops there, and otherwise at every loop or turn.
    Finished,
    /// One of the clip's [`events`](Clip::events).
    Named(String),
}

type Report<'a> = &'a mut dyn FnMut(Tick, usize, EventKind);

impl Listener {
    /// Listens from `now` on.
    pub fn new(now: Tick) -> Self {
        Self { heard_until: now, heard: None }
    }

    /// Gives `report` the tick, the clip's index and the kind of each event since the last call, in order.
    pub fn catch_up(
        &mut self,
        playback: &Playback,
        clips: &[Clip],
        now: Tick,
        report: &mut dyn FnMut(Tick, usize, EventKind),
    ) {
        if now < self.heard_until || clips.is_empty() {
            return;
        }
        let playback = &playback.state();
        let was_changed = (self.heard_until..=now).contains(&playback.changed_at);
        if let Some(before) = self.heard.filter(|heard| was_changed && heard != playback) {
            self.hear(&before, clips, playback.changed_at, report);
        }
        self.hear(playback, clips, now, report);
    }

    fn hear(&mut self, playback: &PlaybackState, clips: &[Clip], until: Tick, report: Report) {
        let [from, to] = [self.heard_until, until].map(|tick| tick.min(playback.clock(tick)));
        let begins = std::iter::once(from).chain(playback.transitions().map(|transition| transition.at));
        let ends = playback.transitions().map(|transition| Some(transition.at)).chain([None]);
        for ((track, begin), end) in playback.tracks().zip(begins).zip(ends) {
            let ticks = [from.max(begin).max(track.start()), end.map_or(to, |end| end.min(to))];
            let was_heard =
                ticks[0] == from && self.heard.is_some_and(|heard| heard.active(from).has_same_beginning(&track));
            if ticks[0] <= ticks[1] {
                let is_first = track.begins_at(ticks[0]) && !was_heard;
                Stretch { track, ticks, is_first, is_last: end == Some(ticks[1]) }.report(&clips[track.clip()], report);
            }
        }
        (self.heard, self.heard_until) = (Some(*playback), until);
    }
}

/// One track's progress from just after one tick up to another.
struct Stretch {
    track: Track,
    ticks: [Tick; 2],
    /// Whether the track sets out here, so that an event on its very first tick counts.
    is_first: bool,
    /// Whether another takes over here, so that it does not begin a new pass on its last tick.
    is_last: bool,
}

impl Stretch {
    fn report(&self, clip: &Clip, report: Report) {
        let Self { track, ticks, is_first, is_last } = *self;
        if !track.has_length() {
            let all = clip.events.iter().map(|event| EventKind::Named(event.name.clone())).chain([EventKind::Finished]);
            return all.filter(|_| is_first).for_each(|kind| report(ticks[0], track.clip(), kind));
        }
        // Mirrored if it runs backwards, so that positions only rise.
        let sign: i128 = if track.speed() < 0.0 { -1 } else { 1 };
        let [from, to, final_tick] =
            [ticks[0], ticks[1], ticks[1] + -i64::from(is_last)].map(|tick| sign * track.position(tick));
        let mut passes = from.div_euclid(PASS)..=final_tick.div_euclid(PASS);
        if track.repeat().period().is_none() {
            let only = sign.min(0);
            passes = only.max(*passes.start())..=only.min(*passes.end());
        }
        let turns = track.repeat().period() == Some(2);
        for pass in passes {
            let is_backwards = if turns { pass.rem_euclid(2) == 1 } else { sign < 0 };
            for (offset, name) in marks(clip, is_backwards) {
                let position = pass * PASS + offset;
                // A turning point ends one pass and begins the next, but is met only once.
                let is_crossed = from < position && position <= to && !(turns && offset == 0);
                if is_crossed || is_first && position == from {
                    let at = track.tick_reaching(sign * position).clamp(ticks[0], ticks[1]);
                    report(
                        at,
                        track.clip(),
                        name.map_or(EventKind::Finished, |name| EventKind::Named(name.to_owned())),
                    );
                }
            }
        }
    }
}

/// How far into a pass each event comes, in order, and then the end, which has no name.
fn marks(clip: &Clip, is_backwards: bool) -> impl Iterator<Item = (i128, Option<&str>)> {
    let events = (0..clip.events.len()).map(move |nth| {
        let event = &clip.events[if is_backwards { clip.events.len() - 1 - nth } else { nth }];
        let offset = (f64::from(event.time) / f64::from(clip.duration) * PASS as f64) as i128;
        (if is_backwards { PASS - offset } else { offset }, Some(event.name.as_str()))
    });
    events.chain([(PASS, None)])
}
