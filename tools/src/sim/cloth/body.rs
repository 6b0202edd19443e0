//! A fabric as a rapier soft body.

use glam::Vec3;
use rapier3d::prelude::{
    IntegrationParameters, PhysicsWorld, SoftBody, SoftBodyBuilder, SoftBodyEdgeKind, SoftBodyHandle, SoftBodyMaterial,
    SpringCoefficients,
};

use super::{fabric::Fabric, settings::Cloth};
use crate::{
    error::{Result, ensure},
    geometry::Edge,
};

/// As a share of its shorter edges. Much thicker, and it would collide with itself while flat.
const THICKNESS: f32 = 0.12;
/// The plain rectangle's, as a share of its squares.
const WEAVE_THICKNESS: f32 = 0.15;
/// The lightest particle, as a share of a usual one. The solver converges slowly where light ones hold heavy ones.
const MIN_MASS: f32 = 0.3;
/// How firmly an edge resists being shortened. Real cloth gives way in wrinkles that are finer than the mesh; with rigid
/// edges it could fold only along them, and a closed mesh would keep its shape like an eggshell. It is scaled so
/// that cloth of any size and resolution slumps about as far under its own weight.
const FIRMNESS: f32 = 2.0;
/// Firmer than this, short edges lock as rigid ones do.
const MAX_COMPRESSION_HERTZ: f32 = 80.0;
/// rapier measures tension only as a share of a force at which it tears the edge itself. This one is never reached.
const REFERENCE_NEWTONS: f32 = 1e12;
/// Seconds over which tension is averaged, so that one jolt does not tear.
const TENSION_SMOOTHING: f32 = 0.05;

/// Where each particle is, and how fast it moves.
#[derive(Clone)]
pub struct Motion {
    pub points: Vec<Vec3>,
    pub velocities: Vec<Vec3>,
}

impl Motion {
    pub fn of(body: &SoftBody) -> Result<Self> {
        let points: Vec<Vec3> = body.particle_positions().collect();
        ensure!(points.iter().all(|point| point.is_finite()), "the simulation blew up");
        Ok(Self { points, velocities: body.particle_velocities().collect() })
    }

    /// Takes in the particles that `fabric` has gained.
    pub fn extend_to(&mut self, fabric: &Fabric) {
        fabric.inherit(&mut self.points, Vec3::lerp);
        fabric.inherit(&mut self.velocities, Vec3::lerp);
    }

    pub fn apply_to(&self, body: &mut SoftBody) {
        for (index, (&point, &velocity)) in self.points.iter().zip(&self.velocities).enumerate() {
            if !body.particles()[index].is_pinned() {
                body.set_particle_position(index, point);
                body.set_particle_velocity(index, velocity);
            }
        }
    }
}

/// Adds the body at rest, and fits the world's tolerances to it.
pub fn insert(world: &mut PhysicsWorld, cloth: &Cloth, fabric: &Fabric, substeps: usize) -> SoftBodyHandle {
    let stiff = SoftBodyMaterial {
        edge_softness: SpringCoefficients::new(1500.0, 1.0),
        bend_softness: SpringCoefficients::new(7.0, 1.0),
        tear_force: cloth.strength.map(|_| REFERENCE_NEWTONS),
        tear_smoothing: TENSION_SMOOTHING,
        ..SoftBodyMaterial::default()
    };
    let thickness = thickness(fabric);
    if fabric.weave.is_none() {
        // rapier's own are thicker than fine cloth, which would sink into things and have contacts by the thousand.
        let (solver, usual) = (&mut world.integration_parameters, IntegrationParameters::default());
        solver.normalized_allowed_linear_error = usual.normalized_allowed_linear_error.min(thickness / 4.0);
        solver.normalized_prediction_distance = usual.normalized_prediction_distance.min(thickness);
        // Otherwise a fold that once slips through stays through.
        solver.soft_bodies.recovery.crossing_repulsion = true;
    }
    let builder = (fabric.weave.clone().unwrap_or_else(|| springs(fabric)))
        .material(stiff)
        .particle_radius(thickness)
        .pinned_particles(fabric.pinned())
        .self_contacts(cloth.self_collision)
        .additional_solver_iterations(substeps)
        .can_sleep(cloth.wind == Vec3::ZERO);
    world.insert_soft_body(builder)
}

/// How far it stays from what it touches.
pub fn thickness(fabric: &Fabric) -> f32 {
    if fabric.weave.is_some() {
        return WEAVE_THICKNESS * fabric.spacing;
    }
    let mut lengths: Vec<f32> = fabric.edges().into_iter().map(|edge| fabric.length(edge)).collect();
    let first_decile = lengths.len() / 10;
    THICKNESS * fabric.spacing.min(*lengths.select_nth_unstable_by(first_decile, f32::total_cmp).1)
}

/// For each edge, a stiff spring against stretching, a softer one against compression, and one across it against bending.
fn springs(fabric: &Fabric) -> SoftBodyBuilder {
    let edges = fabric.edges();
    let mut bend_edges = Vec::new();
    for &edge in &edges {
        let corners = fabric.faces_on(edge).flat_map(|face| fabric.faces[face]);
        let opposite: Vec<u32> = corners.filter(|corner| !edge.contains(corner)).collect();
        bend_edges.extend(opposite.windows(2).map(|pair| [pair[0], pair[1]]).filter(|&pair| fabric.length(pair) > 0.0));
    }
    let least = MIN_MASS * fabric.spacing.powi(2);
    let masses = (0..fabric.particles.len() as u32).map(|particle| {
        let area: f32 = fabric.fan(particle).iter().map(|&face| fabric.area_vector(face).length() / 6.0).sum();
        area.max(least) * Fabric::DENSITY
    });
    let mut builder = SoftBodyBuilder::new(fabric.rest_points());
    let (count, first) = (edges.len() as u32, (edges.len() + bend_edges.len()) as u32);
    let size = fabric.mesh.bounds().size().max_element();
    let softness = |edge: Edge| {
        let hertz = FIRMNESS * size.sqrt() / fabric.length(edge);
        SpringCoefficients::new(hertz.min(MAX_COMPRESSION_HERTZ), 1.0)
    };
    builder.tension_only_edges = (0..count).collect();
    builder.edge_softness = (first..).zip(edges.iter().map(|&edge| softness(edge))).collect();
    bend_edges.extend(&edges);
    builder
        .surface(fabric.faces.clone())
        .edges(edges)
        .bend_edges(bend_edges)
        .masses(masses.collect())
        // A closed mesh is an empty bag, not a solid.
        .oriented(false)
}

/// The newtons along each edge, if the cloth has a `strength`.
pub fn tensions(body: &SoftBody) -> impl Iterator<Item = (Edge, f32)> {
    let edges = body.edges().iter().filter(|edge| edge.kind == SoftBodyEdgeKind::Structural);
    edges.map(|edge| (edge.vertices, edge.stress() * REFERENCE_NEWTONS))
}
