//! What a simulation can bump into but not move.

use glam::{Quat, Vec3};
use ovation_engine::Bounds;
use rapier3d::prelude::{ColliderBuilder, PhysicsWorld, Pose, RigidBody, RigidBodyBuilder};
use serde::{Deserialize, Serialize};

use crate::settings;

/// A fixed collider. It is not drawn: it stands for something that the game draws.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Obstacle {
    /// Its shape.
    pub shape: ObstacleShape,
    /// Its middle, in the bake's space.
    #[serde(deserialize_with = "settings::point")]
    pub center: Vec3,
    /// Its width, height and depth. A sphere or a cylinder is as deep as it is wide.
    #[serde(deserialize_with = "settings::size")]
    pub size: Vec3,
    /// Degrees that it is turned about the vertical.
    #[serde(default, deserialize_with = "settings::number::<-360, 360, _>")]
    pub turn: f32,
}

/// The shape of an [`Obstacle`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ObstacleShape {
    /// A box.
    Box,
    /// A sphere.
    Sphere,
    /// An upright cylinder.
    Cylinder,
}

pub(super) const FRICTION: f32 = 0.7;
pub(super) const GRAVITY: f32 = 9.81;
pub(super) const STONE_DENSITY: f32 = 2400.0;
/// An object is simulated at its own size if that is within these many metres. Anything else is
/// probably not in metres, and is simulated at the usual size.
const NATURAL_SIZES: std::ops::RangeInclusive<f32> = 0.5..=40.0;
const USUAL_SIZE: f32 = 3.0;
const GROUND_REACH: f32 = 500.0;
const GROUND_DEPTH: f32 = 5.0;

/// Maps a bake's space to the simulation's, where the ground is at height 0 and sizes suit the solver.
#[derive(Clone, Copy)]
pub(super) struct Space {
    pub origin: Vec3,
    pub scale: f32,
}

impl Space {
    pub const SAME: Self = Self { origin: Vec3::ZERO, scale: 1.0 };

    /// For an object that stands on the ground. `unit` is the metres in one of its units, if that is known.
    pub fn around(bounds: Bounds, unit: Option<f32>) -> Self {
        let size = bounds.size().length();
        let scale = unit.unwrap_or(if NATURAL_SIZES.contains(&size) { 1.0 } else { USUAL_SIZE / size });
        Self { origin: bounds.center().with_y(bounds.min.y), scale }
    }

    pub fn to_bake(self, point: Vec3) -> Vec3 {
        point / self.scale + self.origin
    }

    pub fn to_sim(self, point: Vec3) -> Vec3 {
        (point - self.origin) * self.scale
    }
}

/// A world with ground at height 0, and the obstacles.
pub(super) fn world(obstacles: &[Obstacle], space: Space) -> PhysicsWorld {
    let mut world = PhysicsWorld::new();
    world.integration_parameters.dt = super::STEP_SECONDS as f32;
    // Not a half-space: against that, parry tests only a hull's most level face, and sharp corners sink in.
    let ground =
        ColliderBuilder::cuboid(GROUND_REACH, GROUND_DEPTH, GROUND_REACH).translation(Vec3::NEG_Y * GROUND_DEPTH);
    world.insert_collider(ground.friction(FRICTION), None);
    for obstacle in obstacles {
        let half = obstacle.size * space.scale / 2.0;
        let collider = match obstacle.shape {
            ObstacleShape::Box => ColliderBuilder::cuboid(half.x, half.y, half.z),
            ObstacleShape::Sphere => ColliderBuilder::ball(half.x),
            ObstacleShape::Cylinder => ColliderBuilder::cylinder(half.y, half.x),
        };
        let pose = Pose::from_parts(space.to_sim(obstacle.center), Quat::from_rotation_y(obstacle.turn.to_radians()));
        world.insert_collider(collider.position(pose).friction(FRICTION), None);
    }
    world
}

/// Small shards rock and creep for ever at rapier's own thresholds, and one awake keeps its whole heap awake.
/// Its angular threshold counts only for a body with no collider. For the rest, turning counts by how far it moves their rim.
pub(super) fn quick_to_sleep(builder: RigidBodyBuilder) -> RigidBody {
    let mut body = builder.build();
    body.activation_mut().normalized_linear_threshold = 0.25;
    body
}
