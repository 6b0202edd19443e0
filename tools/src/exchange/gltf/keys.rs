//! A clip's keyframes, and the glTF animation that they make.

use ovation_engine::{Clip, FramePair};
use serde_json::{Value, json};

/// Before a cut, the frame before it is held until this share of their interval is left.
const CUT_SHARE: f32 = 0.02;

/// A time, and what the bake shows then.
#[derive(Clone, Copy)]
pub struct Key {
    pub time: f32,
    pub frames: FramePair,
}

/// With so many `steps` from each frame to the next.
pub fn keys_of(clip: &Clip, steps: u32) -> Vec<Key> {
    let intervals = if clip.duration > 0.0 { clip.intervals() } else { 0 };
    let seconds = |position: f32| clip.duration * position / intervals.max(1) as f32;
    let mut keys = vec![Key { time: 0.0, frames: FramePair::on(clip.first_frame) }];
    for interval in 0..intervals {
        let next = (interval + 1) % clip.frame_count;
        let (from, to, start) = (clip.first_frame + interval, clip.first_frame + next, interval as f32);
        if clip.cuts.contains(&next) {
            keys.push(Key { time: seconds(start + 1.0 - CUT_SHARE), frames: FramePair::on(from) });
        } else {
            let blends = (1..steps).map(|step| step as f32 / steps as f32);
            keys.extend(
                blends.map(|blend| Key { time: seconds(start + blend), frames: FramePair { from, to, blend } }),
            );
        }
        keys.push(Key { time: seconds(start + 1.0), frames: FramePair::on(to) });
    }
    keys.dedup_by(|later, earlier| later.time <= earlier.time);
    keys
}

#[derive(Default)]
pub struct Animation {
    samplers: Vec<Value>,
    channels: Vec<Value>,
}

impl Animation {
    /// `times` and `values` are accessors.
    pub fn drive(&mut self, node: usize, path: &str, times: usize, values: usize) {
        self.channels.push(json!({ "sampler": self.samplers.len(), "target": { "node": node, "path": path } }));
        self.samplers.push(json!({ "input": times, "output": values }));
    }

    pub fn describe(self, name: &str) -> Value {
        json!({ "name": name, "samplers": self.samplers, "channels": self.channels })
    }
}
