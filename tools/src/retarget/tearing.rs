//! Checks that a clip leaves a body in one piece.

use ovation_engine::{Animation, Bounds};

use super::tree::Tree;
use crate::error::{Result, ensure};

const MOMENTS: u8 = 6;
/// An edge is torn if it grows to this many times its length, and by this share of the body's size too.
const TORN_STRETCH: f32 = 4.0;
const TORN_GROWTH: f32 = 0.12;

pub fn check(tree: &Tree, triangles: &[[u32; 3]], clip: &Animation) -> Result<()> {
    let rest = tree.skinned(&tree.at_rest);
    let growth = TORN_GROWTH * Bounds::around(rest.iter().copied()).size().length();
    for moment in 0..MOMENTS {
        let time = clip.duration * f32::from(moment) / f32::from(MOMENTS);
        let posed = tree.skinned(&tree.posed(clip, time));
        let edges =
            triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).map(|edge| edge.map(|end| end as usize));
        let torn: Vec<[usize; 2]> = edges
            .filter(|&[from, to]| {
                let (before, after) = (rest[from].distance(rest[to]), posed[from].distance(posed[to]));
                !after.is_finite() || after > (TORN_STRETCH * before).max(before + growth)
            })
            .collect();
        // A few stray weights are the model's own, and would show in any clip.
        ensure!(
            torn.len() <= triangles.len() / 500,
            "clip {:?} would tear the model between the joints {:?} at {time:.2} s",
            clip.name,
            torn[torn.len() / 2].map(|vertex| tree.name(tree.carrier(&tree.rig.skin[vertex])))
        );
    }
    Ok(())
}
