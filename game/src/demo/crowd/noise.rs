//! What the crowd sounds like from one place: the nearest claps one by one, and the rest as a wash.

use std::ops::Range;

use glam::{Vec2, Vec3};
use hecs::Entity;
use ovation_engine::{AssetId, Camera, Clip, Placement, Playback, Tick, zone};
use ovation_tools::CLAP_EVENT;

use super::{
    census::{Census, PATCH, patch_center, voice_of},
    layout::CrowdLayout,
    person::Person,
    roster::Roster,
};
use crate::{
    scene::Scene,
    sound::{Effect, Sound, Wash, pan},
};

/// So many of those who clap within so many metres are heard singly.
const MOST_SOLOISTS: usize = 16;
pub const SOLO_METRES: f32 = 14.0;
/// The peak of one clap from a metre off; and the mean amplitude from there of one person clapping, cheering and in a crowd at ease.
const CLAP_PEAK: f32 = 1.3;
const APPLAUSE: f32 = 0.11;
const CHEER: f32 = 0.11;
const MURMUR: f32 = 0.011;
/// So many clappers are a roar.
const ROAR: f32 = 300.0;
/// Beyond this the air has taken half of a sound's power, besides what spreading has.
const AIR_METRES: f32 = 350.0;
/// Only the districts that were filled first murmur, since a million people have thousands.
const MURMURING_DISTRICTS: usize = 600;

/// Adds the claps that fall in `span` to `sounds`, and gives the wash.
pub fn hear(scene: &Scene, census: &Census, camera: &Camera, span: Range<Tick>, sounds: &mut Vec<Sound>) -> Wash {
    zone!("crowd noise");
    let people = scene.world.view::<(&Person, &Placement, &Playback, &AssetId)>();
    let mut soloists: Vec<(f32, Entity)> = Vec::new();
    scene.stage.visit_characters_near(camera.eye, SOLO_METRES, |entity| {
        let Some((person, place, _, &asset)) = people.get(entity) else { return };
        let (away, clips) = (place.position_at(span.start).distance(camera.eye), scene.stage.asset(asset).clips());
        let claps = [person.role].into_iter().chain(person.next).any(|role| !clips[role.clip()].events.is_empty());
        soloists.extend((claps && away < SOLO_METRES).then_some((away, entity)));
    });
    soloists.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut patches_heard: Vec<[i16; 2]> = Vec::new();
    for (_, entity) in soloists.into_iter().take(MOST_SOLOISTS) {
        let (person, place, playback, &asset) = people.get(entity).expect("found just now");
        let hands = place.position_at(span.start) + Vec3::Y * 1.3;
        let gains = power_from(camera, hands, 1.5).map(f32::sqrt) * CLAP_PEAK;
        sounds.extend(claps_in(playback, scene.stage.asset(asset).clips(), span.clone()).map(|start| Sound {
            effect: Effect::Clap,
            start,
            gains,
            // No two claps of one pair of hands are quite alike.
            pitch: 0.94 + 0.12 * (start.seconds() * 7.31).fract() as f32,
            variant: person.id.index(),
        }));
        patches_heard.extend((voice_of(person.role) == Some(0)).then_some(person.patch));
    }

    let (mut applause, mut cheers, mut clappers) = (Vec2::ZERO, Vec2::ZERO, 0);
    for (patch, &[clapping, cheering]) in &census.applauding {
        let clapping = clapping - patches_heard.iter().filter(|heard| *heard == patch).count() as i32;
        let power = power_from(camera, patch_center(*patch), PATCH / 2.0);
        (applause, cheers, clappers) =
            (applause + power * clapping as f32, cheers + power * cheering as f32, clappers + clapping);
    }
    Wash {
        applause: applause.map(f32::sqrt) * APPLAUSE,
        density: (clappers as f32 / ROAR).min(1.0),
        cheers: cheers.map(f32::sqrt) * CHEER,
        murmur: Vec2::ZERO,
    }
}

pub fn murmur(layout: &CrowdLayout, roster: &Roster, camera: &Camera) -> Vec2 {
    let powers = roster.districts.iter().enumerate().take(MURMURING_DISTRICTS).map(|(district, residents)| {
        power_from(camera, layout.district_center(district), layout.block_pitch / 2.0) * residents.people.len() as f32
    });
    powers.sum::<Vec2>().map(f32::sqrt) * MURMUR
}

/// At each ear, for a source that is spread over `radius` metres and has a power of 1 from a metre off.
fn power_from(camera: &Camera, position: Vec3, radius: f32) -> Vec2 {
    let squared = position.distance_squared(camera.eye);
    pan(camera, position) / ((squared + radius * radius) * (1.0 + squared / (AIR_METRES * AIR_METRES)))
}

/// The moments in `span` at which the palms meet.
fn claps_in(playback: &Playback, clips: &[Clip], span: Range<Tick>) -> impl Iterator<Item = Tick> {
    let [first, last] = [span.start, span.end].map(|tick| playback.active(tick));
    [first].into_iter().chain((last != first).then_some(last)).flat_map(move |track| {
        let (clip, Range { start, end }) = (&clips[track.clip()], span.clone());
        let moments = clip.events.iter().filter(|event| event.name == CLAP_EVENT).map(move |event| {
            start.after((event.time - track.phase(start) * clip.duration).rem_euclid(clip.duration) / track.speed())
        });
        moments.filter(move |&moment| moment < end && playback.active(moment) == track)
    })
}
