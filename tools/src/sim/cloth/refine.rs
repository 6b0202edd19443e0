//! Makes triangles smaller without making slivers: Rivara's longest-edge bisection.

use glam::Vec3;

use super::fabric::{Fabric, ordered};
use crate::geometry::{Edge, sides};

/// Where to split the edges beside a crack. Halving them would give every crack the same regular teeth.
pub const RAGGED: std::ops::Range<f32> = 0.38..0.62;

/// Splits edges until none `is_too_long`, going by its ends at rest, or there are `max_particles`.
/// `next_blend` says how far along each edge.
pub fn refine(
    fabric: &mut Fabric,
    max_particles: usize,
    is_too_long: impl Fn([Vec3; 2]) -> bool,
    mut next_blend: impl FnMut() -> f32,
) {
    loop {
        let mut edges = fabric.edges();
        edges.retain(|edge| is_too_long(edge.map(|end| fabric.rest(end))));
        if edges.is_empty() {
            return;
        }
        for edge in edges {
            while fabric.faces_on(edge).next().is_some() {
                if fabric.particles.len() >= max_particles {
                    return;
                }
                fabric.split_edge(terminal_edge(fabric, edge), next_blend());
            }
        }
    }
}

/// Walks to ever longer edges, up to one that is the longest of every face on it.
fn terminal_edge(fabric: &Fabric, mut edge: Edge) -> Edge {
    loop {
        let around = fabric.faces_on(edge).flat_map(|face| sides(&fabric.faces[face]));
        match around.max_by(|&a, &b| fabric.length(a).total_cmp(&fabric.length(b))) {
            Some(longest) if fabric.length(longest) > fabric.length(edge) => edge = ordered(longest),
            _ => return edge,
        }
    }
}
