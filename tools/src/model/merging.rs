//! Plays clips together, for exporters that write one for each object.

use std::{
    collections::{HashMap, HashSet},
    mem::Discriminant,
};

use ovation_engine::{Animation, Channel};

use super::Model;
use crate::error::{Result, ensure, unsuitable};

const MERGED_NAME: &str = "merged";

/// Something that a clip can drive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Driven {
    Node(usize, Discriminant<Channel>),
    Morph(usize),
}

impl Model {
    /// Replaces its animations with one that plays `chosen` together, or all of them if that is empty.
    /// It is an error if two of them move the same thing.
    pub fn merge_clips(&mut self, chosen: &[usize]) -> Result<()> {
        let chosen: Vec<usize> =
            if chosen.is_empty() { (0..self.rig.animations.len()).collect() } else { chosen.to_vec() };
        ensure!(!chosen.is_empty(), "it has no clips to merge");
        ensure!(chosen.iter().all(|&clip| clip < self.rig.animations.len()), "there is no such animation to merge");
        let movers = self.movers(&chosen)?;
        let (mut merged, mut is_taken) =
            (Animation { name: MERGED_NAME.to_owned(), ..Animation::default() }, HashSet::new());
        for &clip in &chosen {
            let Animation { duration, channels, .. } = &self.rig.animations[clip];
            merged.duration = merged.duration.max(*duration);
            // What no clip moves is held as the first that names it has it.
            let own = channels.iter().filter(|(node, channel)| {
                let driven = Driven::Node(*node, std::mem::discriminant(channel));
                movers.get(&driven).is_none_or(|&mover| mover == clip) && is_taken.insert(driven)
            });
            merged.channels.extend(own.cloned());
        }
        for morph in &mut self.morphs {
            morph.curves.retain(|(clip, curve)| chosen.contains(clip) && !curve.is_always(morph.rest_weight));
            morph.curves.iter_mut().for_each(|(clip, _)| *clip = 0);
        }
        self.rig.animations = vec![merged];
        Ok(())
    }

    /// Whether it has several clips that move something, and no two move the same thing.
    pub fn clips_move_separate_parts(&self) -> bool {
        let movers = self.movers(&(0..self.rig.animations.len()).collect::<Vec<usize>>()).unwrap_or_default();
        movers.values().min() != movers.values().max()
    }

    /// For each thing that one of `clips` moves, that clip.
    fn movers(&self, clips: &[usize]) -> Result<HashMap<Driven, usize>> {
        let mut movers: HashMap<Driven, usize> = HashMap::new();
        for &clip in clips {
            let moving = self.rig.animations[clip].channels.iter().filter(|(_, channel)| moves(channel));
            let nodes = moving.map(|(node, channel)| Driven::Node(*node, std::mem::discriminant(channel)));
            let morphs = self.morphs.iter().enumerate().filter(|(_, morph)| {
                morph.curves.iter().any(|(driver, curve)| *driver == clip && !curve.is_always(morph.rest_weight))
            });
            for driven in nodes.chain(morphs.map(|(morph, _)| Driven::Morph(morph))) {
                if let Some(other) = movers.insert(driven, clip).filter(|&other| other != clip) {
                    let [first, second] = [other, clip].map(|clip| &self.rig.animations[clip].name);
                    let part =
                        if let Driven::Node(node, _) = driven { &self.rig.nodes[node].name } else { "a morph target" };
                    return Err(unsuitable!(
                        "the clips {first:?} and {second:?} both move {part:?}, so they cannot play together"
                    ));
                }
            }
        }
        Ok(movers)
    }
}

fn moves(channel: &Channel) -> bool {
    match channel {
        Channel::Translation(curve) | Channel::Scale(curve) => !curve.is_always(curve.sample(0.0)),
        Channel::Rotation(curve) => !curve.is_always(curve.sample(0.0)),
        _ => true,
    }
}
