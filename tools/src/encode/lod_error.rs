//! Measures how far each level of detail strays from the full mesh, in every frame.
//!
//! The simplifier's own figure is a mean around each collapse, in a few poses, and can be too low.
//! Each probe remembers a spot on the other surface that was near enough last time. It nearly always
//! still is, so most probes cost one distance a frame.

use glam::Vec3;
use ovation_engine::Lod;
use rapier3d::parry::{
    query::{PointProjection, PointQueryWithLocation},
    shape::{TriMesh, Triangle, TrianglePointLocation},
};
use rayon::prelude::*;

use crate::recording::Recording;

/// For the rounding that encoding adds.
const MARGIN: f32 = 1.01;

/// The middle of `corners`, and a spot on the other surface.
struct Probe {
    corners: [u32; 3],
    triangle: usize,
    shares: Vec3,
}

/// Raises each level's error to cover the full mesh's vertices, and the middles of its own triangles.
pub fn raise_to_measured(lods: &mut [Lod], recording: &Recording) {
    let positions =
        |frame: usize| -> Vec<Vec3> { recording.frame(frame).iter().map(|vertex| vertex.position).collect() };
    let (full, first) = (&recording.mesh.triangles, positions(0));
    let mut used: Vec<u32> = full.as_flattened().to_vec();
    used.sort_unstable();
    used.dedup();
    let vertices: Vec<[u32; 3]> = used.into_iter().map(|vertex| [vertex; 3]).collect();
    let both_ways = |lod: &Lod| [probes(&vertices, &lod.triangles, &first), probes(&lod.triangles, full, &first)];
    let mut probes: Vec<[Vec<Probe>; 2]> = lods.par_iter().map(both_ways).collect();

    for frames in (0..recording.frame_count()).collect::<Vec<usize>>().chunks(32) {
        let frames: Vec<Vec<Vec3>> = frames.par_iter().map(|&frame| positions(frame)).collect();
        lods.par_iter_mut().zip(&mut probes).for_each(|(Lod { triangles, error }, [inwards, outwards])| {
            for points in &frames {
                inwards.iter_mut().for_each(|probe| probe.raise(error, triangles, points));
                outwards.iter_mut().for_each(|probe| probe.raise(error, full, points));
            }
        });
    }
    let mut finer = 0.0;
    for lod in lods {
        lod.error = (lod.error * MARGIN).max(finer);
        finer = lod.error;
    }
}

fn probes(from: &[[u32; 3]], to: &[[u32; 3]], points: &[Vec3]) -> Vec<Probe> {
    let surface = TriMesh::new(points.to_vec(), to.to_vec()).expect("a level has triangles");
    let probe = |&corners: &[u32; 3]| {
        let (_, (triangle, spot)) = surface.project_local_point_and_get_location(middle(corners, points), false);
        Probe { corners, triangle: triangle as usize, shares: shares_of(spot) }
    };
    from.iter().map(probe).collect()
}

impl Probe {
    fn raise(&mut self, error: &mut f32, surface: &[[u32; 3]], points: &[Vec3]) {
        let point = middle(self.corners, points);
        let corners = |triangle: usize| surface[triangle].map(|corner| points[corner as usize]);
        let [a, b, c] = corners(self.triangle);
        let mut least = point.distance(a * self.shares.x + b * self.shares.y + c * self.shares.z);
        // Outwards through the list, where neighbours tend to be close.
        let (start, count) = (self.triangle, surface.len());
        for step in 0..count {
            if least <= *error {
                return;
            }
            let triangle = (if step % 2 == 0 { start + step / 2 } else { start + count - step.div_ceil(2) }) % count;
            let [a, b, c] = corners(triangle);
            let (PointProjection { point: nearest, .. }, spot) =
                Triangle::new(a, b, c).project_local_point_and_get_location(point, true);
            if point.distance(nearest) < least {
                (least, self.triangle, self.shares) = (point.distance(nearest), triangle, shares_of(spot));
            }
        }
        *error = error.max(least);
    }
}

fn middle(corners: [u32; 3], points: &[Vec3]) -> Vec3 {
    corners.iter().map(|&corner| points[corner as usize]).sum::<Vec3>() / 3.0
}

fn shares_of(spot: TrianglePointLocation) -> Vec3 {
    spot.barycentric_coordinates().map(Vec3::from).filter(|shares| shares.is_finite()).unwrap_or(Vec3::X)
}
