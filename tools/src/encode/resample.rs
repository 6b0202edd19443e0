//! Lowers a recording's frame rate.

use glam::{Affine3A, FloatExt};
use ovation_engine::{Clip, FramePair, PosedVertex};

use crate::{
    recording::{CustomChannel, Frames, Recording},
    rigid_recorder::between,
};

/// About one frame in `stride`, evenly spaced so that each clip still starts and ends as it did.
/// A clip with cuts keeps every frame, since its cuts could not stay where they are.
pub fn thin(recording: &Recording, stride: u32) -> Recording {
    let (mut moments, mut clips): (Vec<FramePair>, Vec<Clip>) = (Vec::new(), recording.clips.clone());
    for clip in &mut clips {
        let (ends, stride) = (u32::from(!clip.wraps), if clip.cuts.is_empty() { stride } else { 1 });
        let (first, intervals) = (moments.len() as u32, (clip.frame_count - ends).div_ceil(stride));
        moments.extend((0..intervals + ends).map(|frame| clip.frames_at(frame as f32 / intervals.max(1) as f32)));
        (clip.first_frame, clip.frame_count) = (first, intervals + ends);
    }
    let columns = recording.columns();
    let frames = match &recording.frames {
        Frames::Soft(vertices) => {
            Frames::Soft(sample(vertices, columns, &moments, |a, b, blend| PosedVertex::lerp(*a, *b, blend)))
        }
        Frames::Rigid { pieces, pivots, poses } => Frames::Rigid {
            pieces: pieces.clone(),
            pivots: pivots.clone(),
            poses: sample(poses, columns, &moments, between),
        },
        Frames::Bone { skin, matrices, .. } => {
            let lerp = |a: &Affine3A, b: &Affine3A, blend: f32| Affine3A {
                matrix3: a.matrix3 + (b.matrix3 - a.matrix3) * blend,
                translation: a.translation.lerp(b.translation, blend),
            };
            Frames::Bone { skin: skin.clone(), joints: columns, matrices: sample(matrices, columns, &moments, lerp) }
        }
        Frames::Sprite { sprites, .. } => Frames::Sprite {
            particles: columns,
            sprites: sample(sprites, columns, &moments, |a, b, blend| a.lerp(*b, blend)),
        },
        Frames::Fluid { .. } => return recording.clone(),
    };
    let channel = |CustomChannel { name, values }: &CustomChannel| CustomChannel {
        name: name.clone(),
        values: sample(values, columns, &moments, |a, b, blend| a.lerp(*b, blend)),
    };
    Recording {
        colors: sample(&recording.colors, columns, &moments, |a, b, blend| a.lerp(*b, blend)),
        channels: recording.channels.iter().map(channel).collect(),
        default_clip: recording.default_clip,
        ..Recording::new(recording.mesh.clone(), clips, frames)
    }
}

fn sample<T: Copy + PartialEq>(
    samples: &[T],
    columns: usize,
    moments: &[FramePair],
    lerp: impl Fn(&T, &T, f32) -> T,
) -> Vec<T> {
    if samples.is_empty() {
        return Vec::new();
    }
    let frame = |frame: u32| &samples[frame as usize * columns..][..columns];
    let pairs = moments.iter().flat_map(|moment| {
        frame(moment.from).iter().zip(frame(moment.to)).map(move |(from, to)| (from, to, moment.blend))
    });
    // What is still must stay exactly so, or it would start to cost texels.
    pairs.map(|(from, to, blend)| if from == to { *from } else { lerp(from, to, blend) }).collect()
}
