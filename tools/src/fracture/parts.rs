//! Breaks a model part by part, so that no piece is half wall and half window.

use glam::Vec3;
use ovation_engine::{Bounds, Material, Mesh};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::{
    cells, groups,
    patterns::{Pattern, Subject},
    piece_count::{self, Cluster},
    solid::Solid,
};
use crate::{
    error::{Result, ensure},
    geometry::Hit,
    random::Random,
};

/// Parts whose boxes overlap by more than this share of the model's size run through each other, and are cut as one.
const OVERLAP: f32 = 1e-4;
/// A part is trim on another if it has at most this share of its volume, and stands out by at most this share of the model's size.
const TRIM_VOLUME: f64 = 0.35;
const TRIM_REACH: f32 = 0.003;
/// Glass gets so many times the pieces that its area would earn.
const GLASS_FINENESS: f32 = 2.5;

/// In a part that the blow misses, it matters less where the sites are.
const CANDIDATES_AWAY: usize = 2;

/// A model with more solids than this, or more pairs of them that touch, is foliage or the like, and is cut as one part.
const MAX_PARTS: usize = 8192;
const MAX_PAIRS: usize = 250_000;

/// The most fragments, before the smallest are merged into pieces. Each has bonds of its own to find.
const MAX_FRAGMENTS: usize = 40_000;

/// Solids that are cut together.
struct Part {
    solids: Vec<Solid>,
    is_glass: bool,
}

/// `count` pieces of `solids`, or fewer if they cannot be made. `whole` describes all of them together.
pub fn break_up(
    solids: Vec<Solid>,
    mesh: &Mesh,
    whole: &Subject,
    pattern: Pattern,
    count: usize,
    seed: u64,
) -> Result<Vec<Cluster>> {
    check_fragments(solids.len())?;
    let parts = gather(solids, mesh, whole.size());
    let weights: Vec<f32> = parts.iter().map(|part| part.weight(whole)).collect();
    // With more parts than pieces, the large are still cut, and the small are merged to make up for it.
    let spare = count.checked_sub(parts.len()).unwrap_or(count / 2);
    let shares = apportion(spare, &weights);
    let is_alone = parts.len() == 1;
    let broken = parts.into_par_iter().zip(shares).enumerate().map(|(index, (part, share))| {
        let random = &mut Random::seed_from_u64(seed.wrapping_add((index as u64) << 32));
        let own = (!is_alone && share > 0).then(|| part.subject(whole, random));
        let pattern = if part.is_glass && !is_alone { Pattern::Glass } else { pattern };
        let Some(subject) = own.as_ref().map_or(Some(whole), Option::as_ref) else { return Ok(Vec::new()) };
        let lumps = match share {
            0 => cells::lumps(part.solids),
            _ => cells::carve(&part.solids, &mut subject.cells(pattern, 1 + share, random)),
        };
        check_fragments(lumps.len())?;
        let mut clusters = piece_count::exactly(1 + share, lumps, subject, random);
        for cluster in &mut clusters {
            (cluster.part, cluster.is_glass) = (index, part.is_glass || pattern == Pattern::Glass);
        }
        Ok(clusters)
    });
    let mut clusters: Vec<Cluster> = broken.collect::<Result<Vec<Vec<Cluster>>>>()?.into_iter().flatten().collect();
    piece_count::merge_down_to(count, &mut clusters);
    Ok(clusters)
}

fn check_fragments(count: usize) -> Result<()> {
    ensure!(
        count <= MAX_FRAGMENTS,
        "it needs bonds between {count} fragments; the limit is {MAX_FRAGMENTS}. Use fewer pieces or parts, or a strength of 0"
    );
    Ok(())
}

fn gather(mut solids: Vec<Solid>, mesh: &Mesh, size: f32) -> Vec<Part> {
    solids.retain(|solid| solid.mass().0 > 0.0);
    let boxes: Vec<Bounds> = solids.iter().map(Solid::bounds).collect();
    let volumes: Vec<f64> = solids.iter().map(|solid| solid.mass().0).collect();
    let glass_materials: Vec<bool> = mesh.materials.iter().map(is_glass).collect();
    let glass: Vec<bool> = solids.iter().map(|solid| is_mostly(solid, mesh, &glass_materials)).collect();
    let reach = TRIM_REACH * size;
    let near =
        if boxes.len() > MAX_PARTS { Vec::new() } else { groups::touching_pairs_up_to(MAX_PAIRS, &boxes, reach) };
    if boxes.len() > MAX_PARTS || near.len() == MAX_PAIRS {
        return vec![Part { solids, is_glass: false }];
    }

    // Trim has one host, the nearest, or it would tie together all that it touches.
    let mut hosts: Vec<Option<(f32, usize)>> = vec![None; solids.len()];
    for [trim, host] in near.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
        let stands_out = (boxes[host].min - boxes[trim].min).max(boxes[trim].max - boxes[host].max).max_element();
        let is_trim =
            stands_out <= reach && volumes[trim] <= TRIM_VOLUME * volumes[host] && (glass[host] || !glass[trim]);
        if is_trim && hosts[trim].is_none_or(|(nearest, _)| stands_out < nearest) {
            hosts[trim] = Some((stands_out, host));
        }
    }
    let overlapping = near.iter().copied().filter(|&[a, b]| {
        groups::gap(boxes[a], boxes[b]) < -OVERLAP * size && glass[a] == glass[b] && hosts[a].or(hosts[b]).is_none()
    });
    let hosted = hosts.iter().enumerate().filter_map(|(trim, host)| Some([trim, host.as_ref()?.1]));
    let members = groups::gather(solids.into_iter().enumerate().collect(), overlapping.chain(hosted));
    let part = |members: Vec<(usize, Solid)>| Part {
        is_glass: members.iter().any(|&(index, _)| glass[index] && hosts[index].is_none()),
        solids: members.into_iter().map(|(_, solid)| solid).collect(),
    };
    members.into_iter().map(part).collect()
}

/// By its name, since few files say so in any other way, or by being see-through.
fn is_glass(material: &Material) -> bool {
    let name = material.name.to_lowercase();
    let is_word =
        |wanted: &[&str]| name.split(|letter: char| !letter.is_alphabetic()).any(|word| wanted.contains(&word));
    name.contains("glass")
        || name.contains("glazing")
        || is_word(&["pane", "panes"])
        || (is_word(&["window", "windows"]) && !name.contains("frame") && !name.contains("sill"))
        || material.color.w < 0.9
}

fn is_mostly(solid: &Solid, mesh: &Mesh, materials: &[bool]) -> bool {
    let votes = solid.faces().filter_map(|(face, edges)| {
        let is_one = materials[mesh.material_of(&mesh.triangles[face.source? as usize])];
        Some(solid.area_of(edges) * if is_one { 1.0 } else { -1.0 })
    });
    votes.sum::<f64>() > 0.0
}

impl Part {
    fn bounds(&self) -> Bounds {
        self.solids.iter().map(Solid::bounds).reduce(Bounds::union).unwrap_or_default()
    }

    /// Its claim on the pieces: by area, so that thin parts get their share, and more near the impact.
    fn weight(&self, whole: &Subject) -> f32 {
        let area: f64 = self.solids.iter().flat_map(|solid| solid.faces().map(|(_, edges)| solid.area_of(edges))).sum();
        let Bounds { min, max } = self.bounds();
        let nearness = 1.0 + 2.0 * whole.fineness(whole.hit.point.clamp(min, max));
        area as f32 * nearness * if self.is_glass { GLASS_FINENESS } else { 1.0 }
    }

    /// A part that the blow misses cracks from a point of its own.
    fn subject(&self, whole: &Subject, random: &mut Random) -> Option<Subject> {
        let bounds = self.bounds();
        let is_hit = whole.hit.point.clamp(bounds.min, bounds.max).distance(whole.hit.point) <= OVERLAP * whole.size();
        let inside =
            bounds.min + bounds.size() * Vec3::from_array(std::array::from_fn(|_| random.random_range(0.3..0.7)));
        let own = Hit { point: inside, normal: Vec3::AXES[bounds.size().min_position()] };
        let mut subject = Subject::of(&self.solids, |_, _| if is_hit { whole.hit } else { own }).ok()?;
        subject.candidates_each = if is_hit { subject.candidates_each } else { CANDIDATES_AWAY };
        Some(subject)
    }
}

/// Whole shares of `total` in proportion to `weights`, by rounding their running sum.
fn apportion(total: usize, weights: &[f32]) -> Vec<usize> {
    let sum: f64 = weights.iter().map(|&weight| f64::from(weight)).sum();
    let (mut so_far, mut given) = (0.0, 0);
    let shares = weights.iter().map(|&weight| {
        so_far += f64::from(weight);
        let due = (so_far / sum * total as f64).round() as usize;
        due - std::mem::replace(&mut given, due)
    });
    shares.collect()
}
