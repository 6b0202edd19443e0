//! Convex cells that fill space, and cutting solids into them.

use glam::{DVec3, Vec3};
use ovation_engine::Bounds;
use rayon::prelude::*;

use super::{
    groups,
    solid::{Plane, Solid},
};

/// So many of a site's nearest neighbours cut its cell first; few others then reach it.
const NEAREST: usize = 24;

pub struct Cell {
    bounds: Bounds,
    planes: Vec<Plane>,
}

impl Cell {
    pub fn cuboid(bounds: Bounds) -> Self {
        Self { bounds, planes: Plane::around(bounds).collect() }
    }
}

/// For each site, the part of `bounds` that is nearer to it than to any other.
pub fn voronoi(sites: &[DVec3], bounds: Bounds) -> Vec<Cell> {
    let space = Solid::cuboid(bounds);
    let cells = sites.par_iter().map_init(Vec::new, |others: &mut Vec<(f64, DVec3)>, &site| {
        others.clear();
        others
            .extend(sites.iter().map(|&other| (other.distance_squared(site), other)).filter(|(apart, _)| *apart > 0.0));
        let nearer = |a: &(f64, DVec3), b: &(f64, DVec3)| a.0.total_cmp(&b.0);
        if others.len() > NEAREST {
            others.select_nth_unstable_by(NEAREST, nearer);
            others[..NEAREST].sort_by(nearer);
        }
        // A site more than twice as far away as the cell's furthest corner cannot cut it.
        let (mut cell, mut reach_squared) = (space.clone(), f64::MAX);
        for &(apart_squared, other) in others.iter() {
            if apart_squared < reach_squared
                && let Some(smaller) = cell.cut(Plane::through(site.midpoint(other), (other - site).normalize()))
            {
                cell = smaller;
                reach_squared =
                    4.0 * cell.points.iter().map(|corner| corner.distance_squared(site)).fold(0.0, f64::max);
            }
        }
        Cell { bounds: cell.bounds(), planes: cell.faces().map(|(face, _)| face.plane).collect() }
    });
    cells.filter(|cell| !cell.planes.is_empty()).collect()
}

/// What each cell holds of `solids`, as lumps whose convex hulls do not overlap.
///
/// The cells are halved again and again, and the solids trimmed to each half's box, so that no cell
/// has to look at the whole mesh.
pub fn carve(solids: &[Solid], cells: &mut [Cell]) -> Vec<Solid> {
    let trimmed = |planes: &[Plane]| -> Vec<Solid> {
        solids
            .iter()
            .map(|solid| solid.within(planes.iter().copied()))
            .filter(|solid| !solid.points.is_empty())
            .collect()
    };
    match cells {
        _ if solids.is_empty() => Vec::new(),
        [] => Vec::new(),
        [cell] => lumps(trimmed(&cell.planes)),
        _ => {
            let axis = Bounds::around(cells.iter().map(|cell| cell.bounds.center())).size().max_position();
            cells.sort_by(|a, b| a.bounds.center()[axis].total_cmp(&b.bounds.center()[axis]));
            let carve_half = |half: &mut [Cell]| {
                let Bounds { min, max } = half.iter().map(|cell| cell.bounds).reduce(Bounds::union).unwrap_or_default();
                // Wider than rounding, so that none of these cuts is left on a piece.
                let margin: Vec3 = (max - min) * 1e-3 + min.abs().max(max.abs()) * 1e-6;
                carve(
                    &trimmed(&Plane::around(Bounds { min: min - margin, max: max + margin }).collect::<Vec<Plane>>()),
                    half,
                )
            };
            let (low, high) = cells.split_at_mut(cells.len() / 2);
            let (mut lumps, more) = rayon::join(|| carve_half(low), || carve_half(high));
            lumps.extend(more);
            lumps
        }
    }
}

/// Separates what one cell holds into parts that can fall apart: those whose boxes do not overlap.
pub fn lumps(solids: Vec<Solid>) -> Vec<Solid> {
    let mut lumps: Vec<Solid> = solids.into_iter().flat_map(Solid::into_shells).collect();
    while lumps.len() > 1 {
        let overlaps = groups::touching_pairs(&lumps.iter().map(Solid::bounds).collect::<Vec<Bounds>>(), 0.0);
        if overlaps.is_empty() {
            break;
        }
        let join = |mut whole: Solid, part: Solid| {
            whole.append(&part);
            whole
        };
        lumps =
            groups::gather(lumps, overlaps).into_iter().filter_map(|group| group.into_iter().reduce(join)).collect();
    }
    lumps
}
