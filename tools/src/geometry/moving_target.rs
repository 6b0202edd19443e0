//! Rays against a bake at any moment, for aiming at rubble or cloth and for walking over it.

use glam::Vec3;
use ovation_engine::{Bake, Binding, Bounds, FramePair, PiecePose, STILL};
use rapier3d::parry::{
    query::{Ray, RayCast},
    shape::Triangle,
};

use super::target::Target;

/// A bake's triangles, grouped by what moves them. It is quick to make, and is only good for the bake that it was made from.
#[derive(Clone, Debug)]
pub struct MovingTarget {
    groups: Vec<Group>,
}

/// Where a ray met a bake.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct MovingHit {
    /// The point on the surface.
    pub point: Vec3,
    /// A corner of the triangle that was met.
    pub vertex: u32,
}

#[derive(Clone, Debug)]
struct Group {
    /// The piece of a rigid bake, or [`STILL`].
    piece: u32,
    /// A sphere around it at rest.
    center: Vec3,
    radius: f32,
    triangles: Vec<[u32; 3]>,
}

/// The most triangles in a group. They are in the order of the mesh, which keeps neighbours together.
const GROUP_TRIANGLES: usize = 128;

impl MovingTarget {
    /// Groups the full-detail triangles of `bake`.
    pub fn new(bake: &Bake) -> Self {
        let mesh = bake.mesh();
        let piece_of = |triangle: &[u32; 3]| match bake.binding() {
            Binding::Rigid { pieces, .. } => pieces[triangle[0] as usize],
            _ => STILL,
        };
        let mut triangles = mesh.triangles.clone();
        triangles.sort_by_key(piece_of);
        let runs = triangles.chunk_by(|a, b| piece_of(a) == piece_of(b)).flat_map(|run| run.chunks(GROUP_TRIANGLES));
        let groups = runs.map(|run| {
            let bounds =
                Bounds::around(run.as_flattened().iter().map(|&corner| mesh.vertices[corner as usize].position));
            let (center, radius) = (bounds.center(), bounds.size().length() / 2.0);
            Group { piece: piece_of(&run[0]), center, radius, triangles: run.to_vec() }
        });
        Self { groups: groups.collect() }
    }

    /// The first hit from `origin` along the unit vector `direction`, on `bake` as it is at `frames`.
    pub fn cast(&self, bake: &Bake, frames: FramePair, origin: Vec3, direction: Vec3) -> Option<MovingHit> {
        let is_crossed = |center: Vec3, radius: f32| {
            center.distance(origin + direction * (center - origin).dot(direction).max(0.0)) <= radius
        };
        let hits = self.posed(bake, frames, is_crossed).into_iter().filter_map(|([a, b, c], vertex)| {
            Some((Triangle::new(a, b, c).cast_local_ray(&Ray::new(origin, direction), f32::MAX, false)?, vertex))
        });
        let (distance, vertex) = hits.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(MovingHit { point: origin + direction * distance, vertex })
    }

    /// What there is of `bake` within `reach` of `point` at `frames`, and perhaps some more, for casting many short rays.
    pub fn around(&self, bake: &Bake, frames: FramePair, point: Vec3, reach: f32) -> Option<Target> {
        let mut near = self.posed(bake, frames, |center, radius| center.distance(point) <= radius + reach);
        near.retain(|(corners, _)| {
            let Bounds { min, max } = Bounds::around(*corners);
            point.clamp(min, max).distance(point) <= reach
        });
        let triangles = (0..near.len() as u32).map(|nth| [3 * nth, 3 * nth + 1, 3 * nth + 2]).collect();
        Target::of_triangles(near.into_iter().flat_map(|(corners, _)| corners).collect(), triangles).ok()
    }

    /// The triangles, each with its first vertex, of the groups whose spheres are wanted. Only a rigid bake's are known.
    fn posed(&self, bake: &Bake, frames: FramePair, is_wanted: impl Fn(Vec3, f32) -> bool) -> Vec<([Vec3; 3], u32)> {
        let Binding::Rigid { pivots, .. } = bake.binding() else {
            let posed = bake.decode(frames);
            let all = self.groups.iter().flat_map(|group| &group.triangles);
            return all.map(|triangle| (triangle.map(|corner| posed[corner as usize].position), triangle[0])).collect();
        };
        let (vertices, mut found) = (&bake.mesh().vertices, Vec::new());
        for Group { piece, center, radius, triangles } in &self.groups {
            let (pose, pivot) = match *piece {
                STILL => (PiecePose::REST, Vec3::ZERO),
                piece => (bake.piece_pose(frames, piece as usize), pivots[piece as usize]),
            };
            let place = |point: Vec3| pivot + pose.offset + pose.rotation * (point - pivot) * pose.scale;
            if is_wanted(place(*center), radius * pose.scale.abs()) {
                let corners = |triangle: &[u32; 3]| triangle.map(|corner| place(vertices[corner as usize].position));
                found.extend(triangles.iter().map(|triangle| (corners(triangle), triangle[0])));
            }
        }
        found
    }
}
