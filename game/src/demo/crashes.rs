//! The sounds of stone and glass, from the events of each prop's bake.

use std::collections::BTreeMap;

use ovation_engine::{Camera, LocatedEvent, Stage, Tick, zone};

use super::props::{Prop, Props};
use crate::sound::{Effect, Sound, pan};

const SPEED_OF_SOUND: f32 = 343.0;
/// An event is still heard when playback has passed it by so many seconds, as it has when a recording first arrives.
const GRACE: f32 = 0.25;
/// Of the events of one kind in one frame, only so many of the loudest are heard.
const MOST_AT_ONCE: [(Effect, usize); 3] = [(Effect::Stone, 3), (Effect::Boom, 1), (Effect::Glass, 2)];
/// More joules than this is a boom.
const BOOM_ENERGY: f32 = 60_000.0;
/// A loose shatter has no located events, so its blow is taken to have so many joules for each cubic metre of its box.
const BLOW_ENERGY: f32 = 3000.0;

/// For each prop, how many seconds of its bake have been heard.
#[derive(Default)]
pub struct Crashes(BTreeMap<String, f32>);

impl Crashes {
    /// Call it when the prop has been hit at `seconds`, since what lay just ahead has changed.
    pub fn begin(&mut self, name: &str, seconds: f32) {
        self.0.insert(name.to_owned(), (seconds - GRACE / 2.0).max(0.0));
    }

    /// Adds those that are made from `now` `until` a little later to `sounds`. Nothing is heard backwards.
    pub fn hear(
        &mut self,
        props: &Props,
        stage: &Stage,
        camera: &Camera,
        [now, until]: [Tick; 2],
        sounds: &mut Vec<Sound>,
    ) {
        zone!("crashes");
        self.0.retain(|name, _| props.find(name).is_some());
        for (prop, player) in props.all.iter().filter_map(|prop| Some((prop, prop.player()?))) {
            let transport = player.transport(stage, now);
            let (clip, seconds, speed) =
                (&player.bake(stage).clips()[transport.clip], transport.seconds, transport.speed);
            let heard = self.0.entry(prop.name.clone()).or_default();
            let end = (seconds + until.seconds_since(now) * speed).min(clip.duration);
            if transport.is_paused || speed <= 0.0 {
                *heard = seconds;
                continue;
            }
            // It has been sent back, or has looped.
            let start = if *heard > end + 4.0 * GRACE { 0.0 } else { *heard }.max(seconds - GRACE);
            *heard = end.max(start);
            let blow =
                (clip.located_events.is_empty() && prop.is_breakable() && start == 0.0 && end > 0.0).then(|| {
                    let bounds = player.bake(stage).mesh().bounds();
                    LocatedEvent::new(
                        LocatedEvent::BREAKING,
                        0.0,
                        bounds.center(),
                        BLOW_ENERGY * bounds.size().element_product(),
                    )
                });
            let events = clip.located_events_in(start..end).iter().chain(&blow);
            let mut fresh: Vec<Sound> = events
                .map(|event| sound_of(event, prop, camera, now.after(((event.time - seconds) / speed).max(0.0))))
                .collect();
            fresh.sort_by(|a, b| b.gains.length().total_cmp(&a.gains.length()));
            for (effect, most) in MOST_AT_ONCE {
                sounds.extend(fresh.iter().filter(|sound| sound.effect == effect).take(most));
            }
        }
    }
}

/// The ear hears far less of a range than there is in joules, so the loudness is a small power of the energy.
fn sound_of(event: &LocatedEvent, prop: &Prop, camera: &Camera, made: Tick) -> Sound {
    let position = prop.position() + event.position;
    let (away, variant) = (position.distance(camera.eye), event.energy.to_bits() / 7);
    let effect = match () {
        () if event.name == LocatedEvent::SHATTERING || prop.is_glass() => Effect::Glass,
        () if event.energy > BOOM_ENERGY => Effect::Boom,
        () => Effect::Stone,
    };
    let size = event.energy.max(1.0).powf(0.2);
    let loudness = if effect == Effect::Glass { 1.8 } else { 1.0 } * size / (away + 6.0);
    Sound {
        effect,
        start: made.after(away / SPEED_OF_SOUND),
        gains: pan(camera, position).map(f32::sqrt) * loudness,
        pitch: if effect == Effect::Stone { (1.5 - 0.09 * size).max(0.6) } else { 1.0 }
            * (0.9 + 0.02 * (variant % 11) as f32),
        variant,
    }
}
