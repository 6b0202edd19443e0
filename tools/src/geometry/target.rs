//! Rays against a mesh, for aiming at it and for measuring its thickness.

use glam::Vec3;
use ovation_engine::Mesh;
use rapier3d::parry::{
    query::{PointQuery, Ray, RayCast},
    shape::TriMesh,
};

use crate::error::{Result, unsuitable};

/// A mesh's surface, indexed for rays.
#[derive(Clone)]
pub struct Target(TriMesh);

/// Where a ray met a surface.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The point on the surface.
    pub point: Vec3,
    /// The surface's unit normal, on the side that the ray came from.
    pub normal: Vec3,
}

impl Target {
    /// Indexes the full-detail triangles of `mesh`.
    pub fn new(mesh: &Mesh) -> Result<Self> {
        mesh.validate()?;
        Self::of_triangles(mesh.vertices.iter().map(|vertex| vertex.position).collect(), mesh.triangles.clone())
    }

    pub(crate) fn of_triangles(points: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Result<Self> {
        TriMesh::new(points, triangles).map(Self).map_err(|error| unsuitable!("its surface cannot be used: {error}"))
    }

    /// The first hit from `origin` along the unit vector `direction`.
    pub fn cast(&self, origin: Vec3, direction: Vec3) -> Option<Hit> {
        let found = self.0.cast_local_ray_and_get_normal(&Ray::new(origin, direction), f32::MAX, false)?;
        let normal = found.normal * -found.normal.dot(direction).signum();
        Some(Hit { point: origin + direction * found.time_of_impact, normal })
    }

    /// Where a shot along `direction` meets the surface on its way through `aim`. If it would miss,
    /// the surface nearest `aim`.
    pub(crate) fn strike(&self, aim: Vec3, direction: Vec3, from_distance: f32) -> Hit {
        let nearest = || Hit { point: self.0.project_local_point(aim, false).point, normal: -direction };
        self.cast(aim - direction * from_distance, direction).unwrap_or_else(nearest)
    }

    pub(crate) fn triangles(&self) -> impl Iterator<Item = [Vec3; 3]> {
        self.0.triangles().map(|triangle| [triangle.a, triangle.b, triangle.c])
    }
}
