//! The iron ball, which is recorded as one more piece.

use glam::{Vec3, Vec4};
use ovation_engine::{Material, Mesh, Vertex};
use rapier3d::prelude::{ColliderBuilder, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle};

use super::{
    STEP_SECONDS, hulls,
    scenery::{FRICTION, Space, quick_to_sleep},
    strike::{FLIGHT_STEPS, Strike},
};
use crate::samples::shapes::Shape;

const IRON_DENSITY: f32 = 7800.0;

#[derive(Clone, Copy, Debug)]
pub struct Projectile {
    pub start: Vec3,
    radius: f32,
    velocity: Vec3,
}

impl Projectile {
    /// One of a size to make a hole of radius `hole`.
    pub fn new(blow: &Strike, hole: f32) -> Self {
        let (radius, flight) = (0.18 * hole, FLIGHT_STEPS as f32 * STEP_SECONDS as f32);
        let velocity = blow.direction * 2.0 * blow.speed;
        let start = blow.point - blow.direction * (radius + hulls::CLEARANCE) - velocity * flight;
        Self { start: start.with_y(start.y.max(radius)), radius, velocity }
    }

    pub fn launch(&self, world: &mut PhysicsWorld) -> RigidBodyHandle {
        let body = RigidBodyBuilder::dynamic().translation(self.start).linvel(self.velocity);
        let collider = ColliderBuilder::ball(self.radius).density(IRON_DENSITY).friction(FRICTION);
        world.insert(quick_to_sleep(body.linear_damping(0.9).angular_damping(6.0)), collider).0
    }

    /// Adds it to `mesh` as the piece numbered `piece`, and returns its pivot.
    pub fn add_to(&self, mesh: &mut Mesh, vertex_pieces: &mut Vec<u32>, piece: usize, space: Space) -> Vec3 {
        let (pivot, radius) = (space.to_bake(self.start), self.radius / space.scale);
        let iron = Material::plain("iron", Vec4::new(0.03, 0.03, 0.035, 1.0));
        if mesh.materials.last() != Some(&iron) {
            mesh.materials.push(iron.clone());
        }
        let ball = Shape::Sphere.mesh(Vec3::splat(2.0 * radius), iron);
        let (first, material) = (mesh.vertices.len() as u32, mesh.materials.len() as u32 - 1);
        let placed =
            |vertex: &Vertex| Vertex { position: vertex.position + pivot - Vec3::Y * radius, material, ..*vertex };
        mesh.vertices.extend(ball.vertices.iter().map(placed));
        mesh.triangles.extend(ball.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
        vertex_pieces.resize(mesh.vertices.len(), piece as u32);
        pivot
    }
}
