//! Tearing under tension, by splitting a particle across the edge that pulls hardest (Müller et al., "Position Based
//! Dynamics").

use std::collections::BTreeSet;

use glam::{Quat, Vec3};
use rand::RngExt;

use super::{
    fabric::{Fabric, ordered},
    refine::{RAGGED, refine},
};
use crate::{geometry::Edge, random::Random};

/// Each crack takes load off its neighbours, so opening every overloaded edge at once would shred the cloth.
const MAX_CRACKS_PER_STEP: usize = 3;
/// The longest edge at a crack, as a share of the spacing. On the cloth's own edges a tear would be ruler-straight.
const FINE_EDGE: f32 = 0.8;
/// The most particles that refinement adds for one crack, whatever slivers it meets.
const MAX_NEW_PARTICLES: usize = 60;
/// The most radians that a crack turns from square across the pull.
const WANDER: f32 = 0.7;

/// `tensions` are in newtons, and `strength` in newtons a metre.
pub fn tear_overloaded(
    fabric: &mut Fabric,
    tensions: impl Iterator<Item = (Edge, f32)>,
    strength: f32,
    random: &mut Random,
) {
    let fine = FINE_EDGE * fabric.spacing;
    let width = |edge: Edge| fabric.length(edge).clamp(fine / 2.0, fabric.spacing);
    let loads = tensions.map(|(edge, newtons)| (edge, newtons / width(edge)));
    let mut overloaded: Vec<(Edge, f32)> = loads.filter(|(_, load)| *load > strength).collect();
    overloaded.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut cracks = 0;
    for ([a, b], _) in overloaded {
        let Some(face) = fabric.faces_on([a, b]).next() else { continue };
        let normal = fabric.area_vector(face).normalize_or(Vec3::Z);
        let turn = Quat::from_axis_angle(normal, random.random_range(-WANDER..WANDER));
        let pull = turn * (fabric.rest(b) - fabric.rest(a));
        let Some(particle) = [a, b].into_iter().find(|&end| !cuts_across(fabric, end, pull).is_empty()) else {
            continue;
        };

        let (tip, max_particles) = (fabric.rest(particle), fabric.particles.len() + MAX_NEW_PARTICLES);
        let is_too_long = |ends: [Vec3; 2]| ends.contains(&tip) && ends[0].distance(ends[1]) > fine;
        refine(fabric, max_particles, is_too_long, || random.random_range(RAGGED));
        fabric.cut(&cuts_across(fabric, particle, pull));
        cracks += 1;
        if cracks == MAX_CRACKS_PER_STEP {
            return;
        }
    }
}

/// The edges at `particle` that part the faces ahead of it, along `pull`, from those behind.
fn cuts_across(fabric: &Fabric, particle: u32, pull: Vec3) -> BTreeSet<Edge> {
    // Both halves of a pin would stay where it was, and bear the same load.
    if fabric.particles[particle as usize].is_pinned {
        return BTreeSet::new();
    }
    let is_ahead = |face: usize| (fabric.centroid(face) - fabric.rest(particle)).dot(pull) > 0.0;
    let ring = fabric.fan(particle).iter().flat_map(|&face| fabric.faces[face]).filter(|&end| end != particle);
    ring.map(|end| ordered([particle, end]))
        .filter(|&spoke| fabric.faces_on(spoke).any(is_ahead) && !fabric.faces_on(spoke).all(is_ahead))
        .collect()
}
