//! The rapier world, in which each set of pieces that holds together is one rigid body.
//!
//! Every body has the axes and the origin that the whole object had at rest. A collider can therefore pass from one body to
//! another as it is, and a body's pose is the pose of all its pieces.

use glam::Vec3;
use rapier3d::parry::bounding_volume::BoundingVolume;
use rapier3d::prelude::{
    CoefficientCombineRule, ColliderBuilder, ColliderHandle, Group, InteractionGroups, MassProperties, PhysicsWorld,
    Pose, RigidBody, RigidBodyBuilder, RigidBodyHandle, RigidBodyType, SharedShape,
};
use rayon::prelude::*;

use super::{
    damage::Damage,
    structure::{Block, Structure},
};
use crate::sim::scenery::FRICTION;

/// The chunk that is bonded to the ground, or that has not been hit yet.
pub const STANDING: usize = 0;
/// In metres: a piece this close to an obstacle may be lying on it.
const RESTING_GAP: f32 = 0.05;
/// Scenery and projectiles are in every group, and only they are in this one.
const SCENERY: Group = Group::GROUP_1;
/// Shards meet only the scenery and what still stands. That they sink through rubble cannot be seen, and spares most contacts.
const SHARDS: Group = Group::GROUP_2;
const ESCAPING: Group = Group::GROUP_3;
const SOLID: Group = Group::GROUP_4;
const UNMOVED: Group = Group::GROUP_5;

/// What a piece runs into. Real ones would crumble where rigid ones jam, so for a moment some are let through.
#[derive(Clone, Copy, PartialEq)]
pub enum Solidity {
    Solid,
    /// On its way out of a crater: it has no friction, and passes through others that are.
    Escaping,
    /// It holds up nothing, and meets only the scenery.
    Crushed,
}

pub struct Chunks {
    pub world: PhysicsWorld,
    pub all: Vec<Chunk>,
    /// For each piece, its chunk.
    pub chunk_of: Vec<usize>,
    pub colliders: Vec<Vec<ColliderHandle>>,
    solidities: Vec<Solidity>,
}

#[derive(Clone)]
pub struct Chunk {
    pub body: RigidBodyHandle,
    pub pieces: Vec<usize>,
    /// From its centre of mass to its furthest point.
    pub radius: f32,
    /// Otherwise it is fixed: standing, or settled.
    pub is_moving: bool,
}

/// How a body moves.
#[derive(Clone, Copy, Default)]
pub struct Motion {
    pub center: Vec3,
    pub velocity: Vec3,
    pub spin: Vec3,
}

impl Motion {
    pub fn of(body: &RigidBody) -> Self {
        Self { center: body.center_of_mass(), velocity: body.linvel(), spin: body.angvel() }
    }

    pub fn at(&self, point: Vec3) -> Vec3 {
        self.velocity + self.spin.cross(point - self.center)
    }

    pub fn lerp(&self, other: &Self, blend: f32) -> Self {
        Self {
            velocity: self.velocity.lerp(other.at(self.center), blend),
            spin: self.spin.lerp(other.spin, blend),
            ..*self
        }
    }
}

impl Chunks {
    /// Everything, as one fixed chunk in `world`.
    pub fn new(structure: &Structure, mut world: PhysicsWorld) -> Self {
        let body = world.insert_body(RigidBodyBuilder::fixed());
        let pieces = structure.blocks.len();
        let whole = Chunk { body, pieces: (0..pieces).collect(), radius: 0.0, is_moving: false };
        Self {
            world,
            all: vec![whole],
            chunk_of: vec![STANDING; pieces],
            colliders: vec![Vec::new(); pieces],
            solidities: vec![Solidity::Solid; pieces],
        }
    }

    pub fn has_colliders(&self) -> bool {
        !self.colliders[0].is_empty()
    }

    /// Until this is called, pieces pass through everything.
    pub fn add_colliders(&mut self, structure: &Structure) {
        ovation_engine::zone!("hulls");
        let hulls: Vec<Vec<(Vec3, SharedShape)>> = structure.blocks.par_iter().map(Block::hulls).collect();
        for (piece, hulls) in hulls.into_iter().enumerate() {
            for (place, hull) in hulls {
                // With a density, even of 0, rapier would weigh every hull again whenever a chunk parts.
                let collider = ColliderBuilder::new(hull).translation(place).mass_properties(MassProperties::default());
                let collider = collider.friction_combine_rule(CoefficientCombineRule::Min).user_data(piece as u128 + 1);
                self.colliders[piece]
                    .push(self.world.insert_collider(collider, Some(self.all[self.chunk_of[piece]].body)));
            }
            self.set_solidity(piece, structure, self.solidities[piece]);
        }
    }

    /// The piece that `collider` belongs to, unless it is scenery or a projectile.
    pub fn piece_of(&self, collider: ColliderHandle) -> Option<usize> {
        (self.world.colliders[collider].user_data as usize).checked_sub(1)
    }

    pub fn body(&self, chunk: usize) -> &RigidBody {
        &self.world.bodies[self.all[chunk].body]
    }

    pub fn body_mut(&mut self, chunk: usize) -> &mut RigidBody {
        &mut self.world.bodies[self.all[chunk].body]
    }

    /// What takes `piece` from its place at rest to where it is.
    pub fn pose_of(&self, piece: usize) -> &Pose {
        self.body(self.chunk_of[piece]).position()
    }

    pub fn set_moving(&mut self, chunk: usize, is_moving: bool) {
        self.all[chunk].is_moving = is_moving;
        self.body_mut(chunk).set_body_type(if is_moving { RigidBodyType::Dynamic } else { RigidBodyType::Fixed }, true);
    }

    pub fn set_solidity(&mut self, piece: usize, structure: &Structure, solidity: Solidity) {
        self.solidities[piece] = solidity;
        let groups = groups_of(&structure.blocks[piece], solidity, self.chunk_of[piece] == STANDING);
        for &collider in &self.colliders[piece] {
            let collider = &mut self.world.colliders[collider];
            collider.set_collision_groups(groups);
            collider.set_friction(if solidity == Solidity::Escaping { 0.0 } else { FRICTION });
        }
    }

    /// Takes away the obstacle numbered `obstacle`, and frees the chunks that have settled against it. Returns those.
    pub fn remove_obstacle(&mut self, obstacle: usize) -> Vec<usize> {
        // The ground comes first, and no collider is ever deleted.
        let Some((handle, collider)) = self.world.colliders.iter().nth(1 + obstacle) else { return Vec::new() };
        let reach = collider.compute_aabb().loosened(RESTING_GAP);
        self.world.colliders[handle].set_enabled(false);
        let is_near = |collider: &ColliderHandle| self.world.colliders[*collider].compute_aabb().intersects(&reach);
        let touches =
            |chunk: &usize| self.all[*chunk].pieces.iter().flat_map(|&piece| &self.colliders[piece]).any(is_near);
        let burdens: Vec<usize> = (STANDING + 1..self.all.len()).filter(touches).collect();
        burdens.iter().for_each(|&chunk| self.set_moving(chunk, true));
        burdens
    }

    /// Keeps each chunk from rising faster than `limit` says that its body may.
    pub fn limit_rise(&mut self, limit: impl Fn(RigidBodyHandle) -> f32) {
        for chunk in self.all.iter().filter(|chunk| chunk.is_moving) {
            let (velocity, limit) = (self.world.bodies[chunk.body].linvel(), limit(chunk.body));
            if velocity.y > limit + 1e-3 {
                self.world.bodies[chunk.body].set_linvel(velocity * limit / velocity.y, false);
            }
        }
    }

    pub fn set_motion(&mut self, chunk: usize, motion: &Motion) {
        let body = self.body_mut(chunk);
        body.set_linvel(motion.at(body.center_of_mass()), true);
        body.set_angvel(motion.spin, true);
    }

    /// Parts `chunk` where its bonds have broken. Returns the chunks that came of it and can move, none if it is still whole.
    /// Each goes on with the velocity that its points had.
    pub fn split(&mut self, chunk: usize, structure: &Structure, damage: &Damage) -> Vec<usize> {
        let mut components = damage.components(structure, &self.all[chunk].pieces);
        let (pose, motion) = (*self.body(chunk).position(), Motion::of(self.body(chunk)));
        let mut parts = Vec::new();
        if chunk == STANDING {
            let anchored = components.extract_if(.., |(_, is_anchored)| *is_anchored);
            self.all[chunk].pieces = anchored.flat_map(|(pieces, _)| pieces).collect();
        } else if components.len() > 1 {
            let largest = (0..components.len()).max_by_key(|&index| components[index].0.len()).unwrap_or(0);
            self.all[chunk].pieces = components.swap_remove(largest).0;
            self.set_moving(chunk, true);
            parts.push(chunk);
        } else {
            return parts;
        }
        for (pieces, _) in components {
            let body = self.world.insert_body(RigidBodyBuilder::dynamic().pose(pose).can_sleep(false));
            for &piece in &pieces {
                self.chunk_of[piece] = self.all.len();
                for &collider in &self.colliders[piece] {
                    self.world.colliders.set_parent(collider, Some(body), &mut self.world.bodies);
                }
                if chunk == STANDING {
                    self.set_solidity(piece, structure, self.solidities[piece]);
                }
            }
            parts.push(self.all.len());
            self.all.push(Chunk { body, pieces, radius: 0.0, is_moving: true });
        }
        for &part in &parts {
            self.weigh(part, structure);
            self.set_motion(part, &motion);
        }
        parts
    }

    fn weigh(&mut self, chunk: usize, structure: &Structure) {
        let Chunk { body, pieces, radius, .. } = &mut self.all[chunk];
        let blocks = || pieces.iter().map(|&piece| &structure.blocks[piece]);
        let inertia: MassProperties = match pieces[..] {
            [piece] => structure.blocks[piece].inertia,
            _ => blocks().map(|block| block.inertia).sum(),
        };
        *radius = blocks().map(|block| block.center.distance(inertia.local_com) + block.radius).fold(0.0, f32::max);
        let body = &mut self.world.bodies[*body];
        body.set_additional_mass_properties(inertia, true);
        body.recompute_mass_properties_from_colliders(&self.world.colliders);
        // Small debris would roll for ever, and a tower must not fall as if through syrup.
        body.set_linear_damping(0.15 / radius.max(1.0));
        body.set_angular_damping(1.2 / radius.max(1.0).powi(2));
    }
}

fn groups_of(block: &Block, solidity: Solidity, is_standing: bool) -> InteractionGroups {
    let (memberships, filter) = match solidity {
        Solidity::Crushed => (SOLID, SCENERY),
        _ if block.is_brittle && is_standing => (SOLID, !SHARDS),
        _ if block.is_brittle => (SHARDS, SCENERY | UNMOVED),
        Solidity::Solid if is_standing => (UNMOVED, Group::ALL),
        Solidity::Escaping => (ESCAPING, !ESCAPING),
        Solidity::Solid => (SOLID, Group::ALL),
    };
    InteractionGroups { memberships, filter, ..InteractionGroups::all() }
}

/// The pipelines are only scratch space, so a world goes on in the same way without them.
impl Clone for Chunks {
    fn clone(&self) -> Self {
        let old = &self.world;
        let world = PhysicsWorld {
            gravity: old.gravity,
            integration_parameters: old.integration_parameters,
            islands: old.islands.clone(),
            broad_phase: old.broad_phase.clone(),
            narrow_phase: old.narrow_phase.clone(),
            bodies: old.bodies.clone(),
            colliders: old.colliders.clone(),
            ..PhysicsWorld::new()
        };
        Self {
            world,
            all: self.all.clone(),
            chunk_of: self.chunk_of.clone(),
            colliders: self.colliders.clone(),
            solidities: self.solidities.clone(),
        }
    }
}
