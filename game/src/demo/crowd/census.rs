//! How many people are doing each thing, and where those who applaud are. It is kept as they change, so no one is ever counted.
//!
//! An extra's changes are known as soon as its interlude is, so they are added up ahead, for each step of time.

use std::collections::{BTreeMap, VecDeque};

use glam::{I16Vec2, Vec3, Vec3Swizzles};
use ovation_engine::{Clip, Extra, TICKS_PER_SECOND, Tick};
use ovation_tools::Role;

use super::{layout::on_ground, person::Person};

/// The side of the patches of ground that applause is counted in, in metres.
pub const PATCH: f32 = 24.0;
const STEP_TICKS: i64 = TICKS_PER_SECOND / 30;
/// Applause is only heard, as a wash, so it is counted in fewer steps.
const STEPS_PER_PATCH_STEP: i64 = 6;
/// Neighbours are counted one after another, so a patch is looked for only among so many of the latest.
const RECENT_PATCHES: usize = 16;

#[derive(Default)]
pub struct Census {
    /// For each role.
    pub playing: [i32; Role::ALL.len()],
    /// How many are clapping in each patch where any applaud, and how many cheering.
    pub applauding: BTreeMap<[i16; 2], [i32; 2]>,
    /// The last step that is counted in those, once time has begun.
    step: Option<i64>,
    /// What each step after that adds to them.
    coming: VecDeque<Changes>,
}

#[derive(Default)]
struct Changes {
    playing: [i32; Role::ALL.len()],
    /// A patch may be listed more than once.
    applauding: Vec<([i16; 2], [i32; 2])>,
}

impl Changes {
    fn add_voices(&mut self, patch: [i16; 2], more: [i32; 2]) {
        match self.applauding.iter_mut().rev().take(RECENT_PATCHES).find(|(own, _)| *own == patch) {
            Some((_, counts)) => add_to(counts, more),
            None => self.applauding.push((patch, more)),
        }
    }
}

impl Census {
    pub fn advance(&mut self, now: Tick) {
        let step = now.0.div_euclid(STEP_TICKS).max(self.step.unwrap_or(i64::MIN));
        for _ in 0..(step - self.step.replace(step).unwrap_or(step)).min(self.coming.len() as i64) {
            let Changes { playing, applauding } = self.coming.pop_front().unwrap_or_default();
            self.playing.iter_mut().zip(playing).for_each(|(count, more)| *count += more);
            applauding.into_iter().for_each(|(patch, more)| self.add_voices(patch, more));
        }
    }

    pub fn add(&mut self, person: &mut Person, position: Vec3) {
        person.patch = patch_at(position);
        self.count_person(person, 1);
    }

    pub fn remove(&mut self, person: &Person) {
        self.count_person(person, -1);
    }

    /// Adds `extra` with all that it is going to do if `sign` is 1, and takes that back if it is -1.
    pub fn count_extra(&mut self, extra: &Extra, clips: &[Clip], sign: i32) {
        let mut role = Role::ALL[usize::from(extra.clip)];
        self.playing[role.clip()] += sign;
        let Some(interlude) = extra.interlude else { return };
        let (patch, applause) = (patch_at(extra.course.position()), Role::ALL[usize::from(interlude.clip)]);
        for change in extra.changes(clips) {
            let (step, next) =
                (steps_to(change.at.after(change.fade).0, STEP_TICKS), Role::ALL[usize::from(change.clip)]);
            let playing = match self.changes_at(step) {
                Some(changes) => &mut changes.playing,
                None => &mut self.playing,
            };
            playing[role.clip()] -= sign;
            playing[next.clip()] += sign;
            if role == applause || next == applause {
                let more = voices_of(applause, if next == applause { sign } else { -sign });
                match self.changes_at(steps_to(step, STEPS_PER_PATCH_STEP) * STEPS_PER_PATCH_STEP) {
                    Some(changes) => changes.add_voices(patch, more),
                    None => self.add_voices(patch, more),
                }
            }
            role = next;
        }
    }

    /// `None` if that step is counted already.
    fn changes_at(&mut self, step: i64) -> Option<&mut Changes> {
        let ahead = usize::try_from(step - self.step? - 1).ok()?;
        self.coming.resize_with(self.coming.len().max(ahead + 1), Changes::default);
        self.coming.get_mut(ahead)
    }

    fn count_person(&mut self, person: &Person, sign: i32) {
        self.playing[person.role.clip()] += sign;
        if voice_of(person.role).is_some() {
            self.add_voices(person.patch, voices_of(person.role, sign));
        }
    }

    fn add_voices(&mut self, patch: [i16; 2], more: [i32; 2]) {
        let counts = self.applauding.entry(patch).or_default();
        add_to(counts, more);
        if *counts == [0; 2] {
            self.applauding.remove(&patch);
        }
    }
}

/// The first step of that `length` that is not before `moment`.
fn steps_to(moment: i64, length: i64) -> i64 {
    (moment + length - 1).div_euclid(length)
}

fn add_to(counts: &mut [i32; 2], more: [i32; 2]) {
    *counts = [counts[0] + more[0], counts[1] + more[1]];
}

fn voices_of(role: Role, count: i32) -> [i32; 2] {
    [0, 1].map(|voice| if voice_of(role) == Some(voice) { count } else { 0 })
}

fn patch_at(position: Vec3) -> [i16; 2] {
    (position.xz() / PATCH).floor().as_i16vec2().into()
}

pub fn patch_center(patch: [i16; 2]) -> Vec3 {
    on_ground((I16Vec2::from(patch).as_vec2() + 0.5) * PATCH)
}

/// 0 for one who claps, and 1 for one who cheers.
pub fn voice_of(role: Role) -> Option<usize> {
    match role {
        Role::Clap | Role::Clap2 => Some(0),
        Role::Cheer | Role::Wave => Some(1),
        _ => None,
    }
}
