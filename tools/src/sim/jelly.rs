//! A soft block, dropped.

use glam::{EulerRot, Quat, Vec3};
use ovation_engine::{Material, Mesh, Vertex};
use rapier3d::prelude::{SoftBodyBuilder, SoftBodyCellModel, SoftBodyMaterial};
use serde::{Deserialize, Serialize};

use super::{
    Simulate, Take,
    progress::Observer,
    scenery::{self, Obstacle, Space},
    soft::{SoftScene, Timing},
};
use crate::{
    error::Result,
    geometry::smooth_normals,
    settings::{self, Color},
};

/// Kilograms a cubic metre.
const DENSITY: f32 = 1000.0;

/// The `[jelly]` table of a recipe.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Jelly {
    /// The length of its sides, in metres.
    #[serde(deserialize_with = "settings::positive::<20, _>")]
    pub size: f32,
    /// How far it falls.
    #[serde(deserialize_with = "settings::number::<0, 20, _>")]
    pub drop: f32,
    /// How many cells each side is divided into.
    #[serde(deserialize_with = "settings::count::<1, 16, _>")]
    pub resolution: u32,
    /// How firm it is, where 1 wobbles well at any size.
    #[serde(deserialize_with = "settings::positive::<100, _>")]
    pub firmness: f32,
    /// Its colour.
    pub color: Color,
    /// Seconds recorded.
    #[serde(deserialize_with = "settings::positive::<60, _>")]
    pub seconds: f32,
    /// Scenery for it to hit, besides the ground.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<Obstacle>,
}

impl Default for Jelly {
    fn default() -> Self {
        Self {
            size: 1.0,
            drop: 1.0,
            resolution: 6,
            firmness: 1.0,
            color: Color::hex(0xd8344c),
            seconds: 4.0,
            obstacles: Vec::new(),
        }
    }
}

impl Simulate for Jelly {
    fn record(&self, fps: f32, observer: Observer) -> Result<Take> {
        let timing = Timing { warm_up: 0.0, seconds: self.seconds, period: self.seconds, fps, looped: false };
        Ok(Take { recording: self.scene().record("jelly", timing, observer)?, warnings: Vec::new() })
    }
}

impl Jelly {
    fn scene(&self) -> SoftScene {
        let across = self.resolution as usize + 1;
        let block = SoftBodyBuilder::cuboid(Vec3::ZERO, Vec3::splat(self.size / 2.0), across, across, across);
        // Tilted, so that it lands on a corner and tumbles.
        let tilt = Quat::from_euler(EulerRot::YXZ, 0.4, 0.25, 0.35);
        let tilted: Vec<Vec3> = block.particle_positions().iter().map(|&point| tilt * point).collect();
        let lift = Vec3::Y * (self.drop - tilted.iter().map(|point| point.y).fold(0.0, f32::min));
        let points: Vec<Vec3> = tilted.into_iter().map(|point| point + lift).collect();
        let material = SoftBodyMaterial {
            young_modulus: 60.0 * DENSITY * self.size * self.firmness,
            poisson_ratio: 0.42,
            elastic_damping_ratio: 0.05,
            ..SoftBodyMaterial::default()
        };
        let builder = block
            .positions(points.clone())
            .edges(Vec::new())
            .cell_model(SoftBodyCellModel::NeoHookean)
            .material(material)
            .mass(DENSITY * self.size.powi(3))
            .particle_radius(0.005 * self.size)
            .additional_solver_iterations(4);
        let mut world = scenery::world(&self.obstacles, Space::SAME);
        let body = world.insert_soft_body(builder);

        // Only the particles on the surface are drawn.
        let skin = world.soft_bodies[body].boundary();
        let mut particles: Vec<usize> = skin.as_flattened().iter().map(|&particle| particle as usize).collect();
        particles.sort_unstable();
        particles.dedup();
        let normals = smooth_normals(&points, skin);
        let vertex_of = |particle: u32| particles.partition_point(|&other| other < particle as usize) as u32;
        let mesh = Mesh {
            vertices: particles.iter().map(|&particle| Vertex::new(points[particle], normals[particle], 0)).collect(),
            triangles: skin.iter().map(|triangle| triangle.map(vertex_of)).collect(),
            lods: Vec::new(),
            materials: vec![Material::plain("jelly", self.color.linear())],
        };
        SoftScene { world, body, mesh, particles }
    }
}
