//! Flat faces given as a set of directed edges, which may make several loops, with holes.

use earcut::Earcut;
use glam::{DVec2, DVec3};

/// From one point to another, by index. Its face lies to the left.
pub type Edge = [u32; 2];

/// The edges around a loop of corners.
pub fn sides(corners: &[u32]) -> impl Iterator<Item = Edge> + Clone {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// The edges that no opposite edge cancels. A closed surface has none.
pub fn unmatched_edges(edges: impl IntoIterator<Item = Edge>) -> Vec<Edge> {
    let mut signed: Vec<(Edge, isize)> =
        edges.into_iter().map(|[a, b]| if a < b { ([a, b], 1) } else { ([b, a], -isize::from(a != b)) }).collect();
    signed.sort_unstable();
    let surpluses = signed.chunk_by(|a, b| a.0 == b.0).flat_map(|uses| {
        let ([low, high], surplus) = (uses[0].0, uses.iter().map(|(_, sign)| sign).sum::<isize>());
        std::iter::repeat_n(if surplus > 0 { [low, high] } else { [high, low] }, surplus.unsigned_abs())
    });
    surpluses.collect()
}

/// Joins edges end to start. As many must leave each point as reach it.
pub fn chain_loops(edges: &[Edge]) -> Vec<Vec<u32>> {
    let mut sorted = edges.to_vec();
    sorted.sort_unstable();
    let mut used = vec![false; sorted.len()];
    let mut loops = Vec::new();
    for first in 0..sorted.len() {
        let (mut corners, mut next) = (Vec::new(), Some(first).filter(|&first| !used[first]));
        while let Some(index) = next {
            let [from, to] = sorted[index];
            used[index] = true;
            corners.push(from);
            let leaving =
                (sorted.partition_point(|edge| edge[0] < to)..sorted.len()).take_while(|&at| sorted[at][0] == to);
            next = leaving.into_iter().find(|&at| !used[at]).filter(|_| to != corners[0]);
        }
        loops.extend((corners.len() >= 3).then_some(corners));
    }
    loops
}

/// Triangles that face along `normal` and whose outline is exactly `edges`, so that a closed
/// surface stays closed however degenerate the face is.
pub fn triangulate(points: &[DVec3], edges: &[Edge], normal: DVec3) -> Vec<[u32; 3]> {
    let across = normal.normalize_or(DVec3::Z).any_orthonormal_vector();
    let up = normal.normalize_or(DVec3::Z).cross(across);
    let flatten = |corners: Vec<u32>| {
        let flat =
            corners.iter().map(|&corner| points[corner as usize]).map(|at| DVec2::new(at.dot(across), at.dot(up)));
        Outline { flat: flat.collect(), corners }
    };
    let outlines: Vec<Outline> = chain_loops(edges).into_iter().map(flatten).collect();
    if outlines.iter().all(Outline::is_convex) {
        return outlines.iter().flat_map(|outline| fan(&outline.corners)).collect();
    }

    let (outers, holes): (Vec<&Outline>, Vec<&Outline>) = outlines.iter().partition(|outline| outline.area() > 0.0);
    let mut holes_of: Vec<Vec<&Outline>> = vec![Vec::new(); outers.len()];
    for hole in holes {
        let around = (0..outers.len()).filter(|&outer| outers[outer].contains(hole.flat[0]));
        if let Some(tightest) = around.min_by(|&a, &b| outers[a].area().total_cmp(&outers[b].area())) {
            holes_of[tightest].push(hole);
        }
    }
    let mut triangles: Vec<[u32; 3]> =
        outers.iter().zip(&holes_of).flat_map(|(outer, holes)| clip_ears(outer, holes)).collect();
    // Ear clipping skips points that lie in a line, and gives up on crossings. Fans close what it leaves.
    let covered = triangles.iter().flat_map(|triangle| sides(triangle)).map(|[from, to]| [to, from]);
    let gaps = chain_loops(&unmatched_edges(covered.chain(edges.iter().copied())));
    triangles.extend(gaps.iter().flat_map(|corners| fan(corners)));
    triangles
}

fn fan(corners: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]])
}

fn clip_ears(outer: &Outline, holes: &[&Outline]) -> Vec<[u32; 3]> {
    let (mut corners, mut flat, mut hole_starts) = (outer.corners.clone(), outer.flat.clone(), Vec::new());
    for hole in holes {
        hole_starts.push(corners.len());
        corners.extend(&hole.corners);
        flat.extend(&hole.flat);
    }
    let mut picks: Vec<usize> = Vec::new();
    Earcut::new().earcut(flat.iter().map(DVec2::to_array), &hole_starts, &mut picks);
    let triangles = picks.as_chunks::<3>().0;
    let area: f64 = triangles.iter().map(|&[a, b, c]| (flat[b] - flat[a]).perp_dot(flat[c] - flat[a])).sum();
    triangles
        .iter()
        .map(|&[a, b, c]| if area < 0.0 { [a, c, b] } else { [a, b, c] }.map(|pick| corners[pick]))
        .collect()
}

/// One loop, and where its corners are in the face's plane.
struct Outline {
    corners: Vec<u32>,
    flat: Vec<DVec2>,
}

impl Outline {
    fn segments(&self) -> impl Iterator<Item = (DVec2, DVec2)> + Clone {
        self.flat.iter().copied().zip(self.flat.iter().copied().cycle().skip(1))
    }

    /// Positive if it runs anticlockwise.
    fn area(&self) -> f64 {
        self.segments().map(|(from, to)| (from - self.flat[0]).perp_dot(to - from)).sum::<f64>() / 2.0
    }

    fn is_convex(&self) -> bool {
        let steps = self.segments().map(|(from, to)| to - from).filter_map(DVec2::try_normalize);
        steps.clone().zip(steps.cycle().skip(1)).all(|(before, after)| before.perp_dot(after) > -1e-7)
    }

    fn contains(&self, point: DVec2) -> bool {
        let straddling = self.segments().filter(|(from, to)| (from.y > point.y) != (to.y > point.y));
        straddling.filter(|&(from, to)| ((to - from).perp_dot(point - from) > 0.0) == (to.y > from.y)).count() % 2 == 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_face_with_a_hole_and_points_in_line_is_covered_once_and_stays_closed() {
        let outer = [(0, 0), (2, 0), (4, 0), (4, 4), (2, 3), (0, 4)];
        let hole = [(1, 1), (1, 2), (2, 2), (2, 1)];
        let points: Vec<_> = outer.iter().chain(&hole).map(|&(x, y)| DVec3::new(x.into(), y.into(), 7.0)).collect();
        let edges: Vec<_> = sides(&[0, 1, 2, 3, 4, 5]).chain(sides(&[6, 7, 8, 9])).collect();
        let triangles = triangulate(&points, &edges, DVec3::Z);
        let area = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|corner| points[corner as usize]);
            (b - a).cross(c - a).length() / 2.0
        };
        assert_eq!(triangles.iter().map(area).sum::<f64>(), 13.0);
        assert_eq!(unmatched_edges(triangles.iter().flat_map(|triangle| sides(triangle))), unmatched_edges(edges));
    }
}
