//! Clips from formats that say only where each starts and ends.

use std::ops::Range;

use ovation_engine::{Clip, Mode, Repeat};

use crate::recording::Recording;

/// A seam under this share of the largest step is the first frame over again.
const REPEATED: f32 = 0.05;
/// One over this many times the largest step is a jump.
const JUMP: f32 = 3.0;
const SAMPLED_STEPS: u32 = 16;

/// A loop goes from its last frame to its first once, whether or not the one repeats the other, and
/// is cut there if the two are nothing alike.
pub fn clip(recording: &Recording, name: &str, frames: Range<u32>, fps: f32, loops: bool) -> Clip {
    let mut clip = Clip::new(name, frames.clone(), (frames.len() - 1) as f32 / fps);
    clip.repeat = if loops { Repeat::Loop } else { Repeat::Clamp };
    if !loops || frames.len() == 1 {
        return clip;
    }
    let distance = |from: u32, to: u32| {
        let [from, to] = [from, to].map(|frame| recording.frame(frame as usize));
        from.iter().zip(to).map(|(from, to)| from.position.distance(to.position)).sum::<f32>()
    };
    let steps = (frames.start..frames.end - 1).step_by(clip.frame_count.div_ceil(SAMPLED_STEPS) as usize);
    let (largest, seam) =
        (steps.map(|frame| distance(frame, frame + 1)).fold(0.0, f32::max), distance(frames.end - 1, frames.start));
    if seam > REPEATED * largest {
        (clip.wraps, clip.duration) = (true, frames.len() as f32 / fps);
        clip.cuts.extend((seam > JUMP * largest && recording.mode() != Mode::Fluid).then_some(0));
    }
    clip
}

/// A clip's frames a second, or the usual rate if it has only one.
pub fn rate_of(clip: &Clip) -> f32 {
    let rate = clip.time_of(clip.first_frame + 1).recip();
    if rate.is_normal() { (rate * 1e3).round().max(1.0) / 1e3 } else { 30.0 }
}

/// Players know clips by name, so each must have one of its own.
pub fn unique_names(clips: &[Clip]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for (index, clip) in clips.iter().enumerate() {
        let mut name = if clip.name.is_empty() { format!("clip {index}") } else { clip.name.clone() };
        while names.contains(&name) {
            name = format!("{name} {index}");
        }
        names.push(name);
    }
    names
}
