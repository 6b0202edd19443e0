//! Finds the moments at which a clip's palms meet.

use ovation_engine::{ClipEvent, Rig};

use super::fitting::place_of;

/// The name of a character's clip event at each of them.
pub const CLAP_EVENT: &str = "clap";

const SAMPLES_PER_SECOND: f32 = 240.0;
/// In heights: wrists that never come this near do not clap.
const NEAREST_MISS: f32 = 0.2;
/// In heights: each clap comes within the first of the closest, since keys miss some by a little, and the hands part by the second between claps.
const SLACK: f32 = 0.022;
const PARTING: f32 = 0.03;

/// `hands` are nodes, and `height` is the character's.
pub fn events(rig: &Rig, clip: usize, hands: [usize; 2], height: f32) -> Vec<ClipEvent> {
    let times = (0..(rig.animations[clip].duration.min(60.0) * SAMPLES_PER_SECOND) as u32)
        .map(|nth| nth as f32 / SAMPLES_PER_SECOND);
    let gap = |time: f32| place_of(rig, clip, time, hands[0]).distance(place_of(rig, clip, time, hands[1])) / height;
    let gaps: Vec<(f32, f32)> = times.map(|time| (time, gap(time))).collect();
    let closest = gaps.iter().map(|(_, gap)| *gap).fold(f32::MAX, f32::min);
    let spells = gaps.split(|(_, gap)| *gap > closest + PARTING).filter(|spell| spell.len() < gaps.len());
    let meetings = spells.filter_map(|spell| spell.iter().min_by(|a, b| a.1.total_cmp(&b.1)));
    meetings
        .filter(|(_, gap)| *gap < (closest + SLACK).min(NEAREST_MISS))
        .map(|(time, _)| ClipEvent::new(CLAP_EVENT, *time))
        .collect()
}
