//! How an extra applauds: all that a [`Person`](super::person::Person) would do step by step, written at once as an interlude.

use ovation_engine::{Extra, Interlude, Tick};
use ovation_tools::Role;

use super::person::{ClipSet, Cue, turning_seconds};

/// `extra`, once it has `heard` applause at a moment that is not before `now`. If it is winding down by then, the tick to try again at.
pub fn hear(extra: Extra, cue: Cue, clip_set: &ClipSet, [now, heard]: [Tick; 2]) -> Result<Extra, Tick> {
    let mut extra = extra.settled(clip_set.clips, now);
    let Some((interlude, [start, end, at_ease])) =
        extra.interlude.and_then(|own| Some((own, applause_of(&extra, clip_set)?)))
    else {
        return Ok(begin(extra, cue, clip_set, heard));
    };
    if heard >= end {
        return Err(at_ease.max(heard));
    }
    if extra.anchored_after(clip_set.clips, heard).anchor + 2 < extra.anchor {
        // It was told early of a wave that this one outruns.
        return Ok(begin(extra, Cue { seconds: cue.seconds.max(end.seconds_since(heard)), ..cue }, clip_set, heard));
    }
    let seconds = cue.seconds + heard.seconds_since(start).max(0.0);
    let loops = loops_in(seconds, &extra, clip_set, interlude.clip).max(interlude.loops);
    extra.interlude.iter_mut().for_each(|own| own.loops = loops);
    Ok(extra)
}

/// What has a person do the same as the interlude of `extra`.
pub fn cue_of(extra: &Extra, clip_set: &ClipSet) -> Option<Cue> {
    let (interlude, [start, end, _]) = extra.interlude.zip(applause_of(extra, clip_set))?;
    Some(Cue {
        reaction: Role::ALL[usize::from(interlude.clip)],
        seconds: end.seconds_since(start),
        turn: interlude.turn,
    })
}

fn begin(extra: Extra, cue: Cue, clip_set: &ClipSet, heard: Tick) -> Extra {
    let (mut extra, home) = (extra.anchored_after(clip_set.clips, heard), Role::ALL[usize::from(extra.clip)]);
    let (clip, turn_clip) = (cue.reaction.clip() as u8, Role::Turn.clip() as u8);
    let mut interlude = Interlude::new(clip, loops_in(cue.seconds, &extra, clip_set, clip));
    interlude.fades = [clip_set.fade(home, cue.reaction), 0.0];
    if cue.turn != 0.0 {
        (interlude.turn, interlude.turn_clip) = (cue.turn, turn_clip);
        interlude.turn_loops = loops_in(turning_seconds(cue.turn, extra.tempo), &extra, clip_set, turn_clip);
        interlude.fades = [home, cue.reaction].map(|other| clip_set.fade(other, Role::Turn));
    }
    extra.interlude = Some(interlude);
    extra
}

/// When its applause starts, when that ends, and when it is at ease again.
fn applause_of(extra: &Extra, clip_set: &ClipSet) -> Option<[Tick; 3]> {
    let changes = extra.changes(clip_set.clips);
    let mut from_applause = changes.clone().skip(usize::from(extra.interlude?.turn_loops > 0));
    let last = changes.last()?;
    Some([from_applause.next()?.at, from_applause.next()?.at, last.at.after(last.fade)])
}

fn loops_in(seconds: f32, extra: &Extra, clip_set: &ClipSet, clip: u8) -> u8 {
    let one_loop = Tick(extra.loop_ticks(clip_set.clips, clip)).seconds() as f32;
    ((seconds / one_loop + 0.5) as u8).max(1)
}
