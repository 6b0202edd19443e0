//! Brings the number of pieces to exactly what was asked for.
//!
//! A cell of a concave mesh may hold several lumps, or none, so a pattern only comes close.

use std::collections::BinaryHeap;

use glam::DVec3;
use ovation_engine::Bounds;
use rand::RngExt;

use super::{
    cells::lumps,
    groups::gap,
    patterns::Subject,
    solid::{Plane, Solid},
};
use crate::random::Random;

/// One or more lumps that stay together.
pub struct Cluster {
    pub lumps: Vec<Solid>,
    pub volume: f64,
    pub center: DVec3,
    /// Which of the model's parts it came from.
    pub part: usize,
    pub is_glass: bool,
    bounds: Bounds,
}

impl Cluster {
    /// `None` for the film that a cut leaves when it runs along a face.
    fn new(lump: Solid, subject: &Subject) -> Option<Self> {
        let (volume, center) = lump.mass();
        (volume > 1e-11 * f64::from(subject.volume)).then(|| Self {
            volume,
            center,
            part: 0,
            is_glass: false,
            bounds: lump.bounds(),
            lumps: vec![lump],
        })
    }
}

pub fn exactly(count: usize, lumps: Vec<Solid>, subject: &Subject, random: &mut Random) -> Vec<Cluster> {
    let mut clusters: Vec<Cluster> = lumps.into_iter().filter_map(|lump| Cluster::new(lump, subject)).collect();
    split_coarsest(&mut clusters, count, subject, random);
    merge_down_to(count, &mut clusters);
    clusters
}

pub fn merge_down_to(count: usize, clusters: &mut Vec<Cluster>) {
    while clusters.len() > count {
        merge_smallest(clusters);
    }
}

fn split_coarsest(clusters: &mut Vec<Cluster>, count: usize, subject: &Subject, random: &mut Random) {
    // Positive floats sort as their bits do.
    let coarseness = |cluster: &Cluster| (cluster.volume as f32 * subject.fineness(cluster.center.as_vec3())).to_bits();
    let mut queue: BinaryHeap<(u32, usize)> = clusters.iter().map(coarseness).zip(0..).collect();
    while clusters.len() < count
        && let Some((_, index)) = queue.pop()
    {
        let Cluster { lumps: whole, center, bounds, .. } = &clusters[index];
        // Mostly across its length, so that the halves are not splinters.
        let tilt = DVec3::from_array(std::array::from_fn(|_| random.random_range(-0.5..0.5)));
        let plane = Plane::through(*center, (DVec3::AXES[bounds.size().max_position()] + tilt).normalize());
        let parts = [plane, plane.flipped()].into_iter().flat_map(|side| lumps(vec![whole[0].within([side])]));
        let mut parts: Vec<Cluster> = parts.filter_map(|lump| Cluster::new(lump, subject)).collect();
        if let [_, _, ..] = parts[..] {
            clusters[index] = parts.swap_remove(0);
            queue.push((coarseness(&clusters[index]), index));
            queue.extend(parts.iter().map(coarseness).zip(clusters.len()..));
            clusters.extend(parts);
        }
    }
}

fn merge_smallest(clusters: &mut Vec<Cluster>) {
    let smallest = (0..clusters.len()).min_by(|&a, &b| clusters[a].volume.total_cmp(&clusters[b].volume));
    let Some(scrap) = smallest.map(|index| clusters.swap_remove(index)) else { return };
    // Being apart counts for much more than having a distant centre.
    let remoteness = |other: &Cluster| {
        20.0 * f64::from(gap(scrap.bounds, other.bounds).max(0.0)) + other.center.distance(scrap.center)
    };
    let Some(host) = clusters.iter_mut().min_by(|a, b| remoteness(a).total_cmp(&remoteness(b))) else { return };
    host.volume += scrap.volume;
    host.center = host.center.lerp(scrap.center, scrap.volume / host.volume);
    host.bounds = host.bounds.union(scrap.bounds);
    host.lumps.extend(scrap.lumps);
}
