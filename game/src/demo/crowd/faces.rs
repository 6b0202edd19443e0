//! Skinned people blink, and open their mouths to talk and to cheer.

use std::f32::consts::{PI, TAU};

use hecs::{Entity, With, Without, World};
use ovation_engine::{Face, Playback, Sample, Skinned, Tick, zone};
use ovation_tools::Role;

use super::person::Person;

/// Each blinks once in so many seconds, at a moment that differs each time.
const BLINK_PERIOD: f64 = 3.4;
const BLINK_SECONDS: f32 = 0.2;
/// In one loop of the talking clip.
const SYLLABLES: f32 = 15.0;

pub fn update(world: &mut World, now: Tick) {
    zone!("faces");
    let newcomers = world.query_mut::<Without<With<Entity, (&Person, &Skinned)>, &Face>>().into_iter();
    for entity in newcomers.collect::<Vec<Entity>>() {
        _ = world.insert_one(entity, Face::default());
    }
    for entity in world.query_mut::<Without<With<Entity, &Face>, &Skinned>>().into_iter().collect::<Vec<Entity>>() {
        _ = world.remove_one::<Face>(entity);
    }
    for (person, playback, face) in world.query_mut::<(&Person, &Playback, &mut Face)>() {
        let (shown, incoming) = playback.blend(now);
        let open = incoming.map_or(mouth(shown), |(next, share)| mouth(shown) * (1.0 - share) + mouth(next) * share);
        *face = Face::new(blink(person.id.index(), now), open);
    }
}

fn blink(person: u32, now: Tick) -> f32 {
    let periods = now.seconds() / BLINK_PERIOD + f64::from(person) * 0.618;
    let moment = 0.8 * (periods.floor() * 0.755 + f64::from(person) * 0.382).fract();
    let share = ((periods.fract() - moment) * BLINK_PERIOD) as f32 / BLINK_SECONDS;
    if (0.0..1.0).contains(&share) { (1.3 * (share * PI).sin()).min(1.0) } else { 0.0 }
}

/// It is shut at both ends of every clip, so that none begins with a jump.
fn mouth(Sample { clip, phase, .. }: Sample) -> f32 {
    let within = (4.0 * (phase * PI).sin()).clamp(0.0, 1.0);
    within
        * match Role::ALL[clip] {
            Role::Talk => (phase * SYLLABLES * PI).sin().powi(2) * (0.45 + 0.25 * (phase * 3.0 * TAU).cos()),
            Role::Cheer => 0.85 + 0.15 * (phase * 5.0 * TAU).sin(),
            Role::Wave | Role::Clap2 | Role::Flinch => 0.55,
            _ => 0.0,
        }
}
