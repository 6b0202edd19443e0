//! One step of a demolition. All that changes is here, so a copy of it is a checkpoint.

mod blows;
mod escape;
mod landing;
mod splitting;
mod weight;

use std::sync::{Arc, OnceLock};

use glam::{Quat, Vec3};
use rand::{RngExt, SeedableRng};
use rapier3d::prelude::{PhysicsWorld, RigidBodyHandle};

use super::{
    chunks::{Chunks, Solidity},
    damage::Damage,
    event_log::EventLog,
    landings::{self, Motions},
    overload::Capacity,
    script::Script,
    settling::{SETTLING_STEPS, Settling},
    statics::Screw,
    structure::Structure,
};
use crate::{
    random::Random,
    sim::{STEP_SECONDS, projectile::Projectile, scenery::Space, shatter::Weapon, strike::Strike},
};

/// Weight is spread once in so many steps. The first time is put off until the blow has been seen.
const WEIGHING_STEPS: u32 = 4;
const FIRST_WEIGHING: u32 = 8;
/// The radius of the hole that the largest projectile would make, in metres.
const LARGEST_HOLE: f32 = 3.0;

/// In metres a second. A piece that is nipped between heavy ones would be crushed, and not shot into the air.
const FASTEST_REBOUND: f32 = 4.0;

/// Making the hulls would hold up the first frame. So for so many steps nothing collides, as long as nothing can move by
/// more than this share of the object's size.
const UNCHECKED_STEPS: u32 = 2;
const UNCHECKED_TRAVEL: f32 = 0.01;

/// An object of over so many metres is seen from further off, so its contacts and its rest are judged less finely, by up to so many times.
const FINEST_SIZE: f32 = 12.0;
const COARSEST: f32 = 2.5;
/// Beyond so many metres, a piece that sinks into what it hits for a step cannot be seen, and no sweep tests are made.
const LARGEST_SWEPT: f32 = 28.0;

/// What does not change.
pub struct Setup {
    pub structure: Structure,
    pub space: Space,
    pub strength: f32,
    /// The object's, in metres.
    pub size: f32,
    pub capacity: OnceLock<Capacity>,
}

/// Where a piece, or after the last of those a projectile, has got to, in the simulation's space.
#[derive(Clone, Copy)]
pub struct Move {
    pub piece: u32,
    pub center: Vec3,
    pub rotation: Quat,
}

#[derive(Clone)]
pub struct State {
    pub setup: Arc<Setup>,
    /// For each step so far, what moved in it.
    pub moves: Vec<Arc<[Move]>>,
    pub log: EventLog,
    /// The seconds at which each piece stopped standing.
    pub loosened: Vec<Option<f32>>,
    chunks: Chunks,
    damage: Damage,
    settling: Settling,
    projectiles: Vec<RigidBodyHandle>,
    /// Of what stands, as it was last weighed.
    displacements: Vec<Screw>,
    needs_weighing: bool,
    /// The middle of the latest blows.
    crater: Option<Vec3>,
    /// Pieces that are on their way out of a crater, each after the step at which it must be out.
    escaping: Vec<(u32, usize)>,
    /// The pieces that were overloaded when they were last looked at.
    pressed: Vec<usize>,
    random: Random,
}

pub fn projectile_for(blow: &Strike) -> Option<Projectile> {
    (blow.weapon == Weapon::Projectile).then(|| Projectile::new(blow, blow.radius.min(LARGEST_HOLE)))
}

impl State {
    pub fn new(setup: Setup, mut world: PhysicsWorld, is_anchored: bool, seed: u64) -> Self {
        let (pieces, coarseness) = (setup.structure.blocks.len(), (setup.size / FINEST_SIZE).clamp(1.0, COARSEST));
        world.integration_parameters.normalized_contact_recycle_distance *= coarseness;
        world.integration_parameters.max_ccd_substeps = usize::from(setup.size < LARGEST_SWEPT);
        Self {
            moves: Vec::new(),
            log: EventLog::new(setup.size),
            loosened: vec![None; pieces],
            chunks: Chunks::new(&setup.structure, world),
            damage: Damage::new(&setup.structure, is_anchored),
            settling: Settling::new(pieces, coarseness),
            projectiles: Vec::new(),
            displacements: Vec::new(),
            needs_weighing: false,
            crater: None,
            escaping: Vec::new(),
            pressed: Vec::new(),
            random: Random::seed_from_u64(seed),
            setup: Arc::new(setup),
        }
    }

    pub fn steps(&self) -> u32 {
        self.moves.len() as u32
    }

    pub fn seconds(&self) -> f64 {
        f64::from(self.steps()) * STEP_SECONDS
    }

    pub fn is_at_rest(&self) -> bool {
        let is_flying = |&ball: &RigidBodyHandle| !self.chunks.world.bodies[ball].is_sleeping();
        !(self.needs_weighing
            || self.chunks.all.iter().any(|chunk| chunk.is_moving)
            || self.projectiles.iter().any(is_flying))
    }

    /// Advances by 1/60 s, with what is due in the script.
    pub fn step(&mut self, Script { blows, removals }: &Script) {
        let (step, start) = (self.steps(), self.seconds() as f32);
        for ball in blows.iter().filter(|blow| blow.step == step).filter_map(projectile_for) {
            self.projectiles.push(ball.launch(&mut self.chunks.world));
        }
        for removal in removals.iter().filter(|removal| removal.step() == step) {
            let (burdens, balls) = (self.chunks.remove_obstacle(removal.obstacle as usize), self.projectiles.iter());
            balls.for_each(|&ball| self.chunks.world.bodies[ball].wake_up(true));
            self.settling.free_burdens_of(burdens, &mut self.chunks, true);
        }
        let landing: Vec<&Strike> = blows.iter().filter(|blow| blow.landing_step() == step).collect();
        if !landing.is_empty() {
            self.strike(&landing);
        }
        if self.needs_weighing && step >= FIRST_WEIGHING && step.is_multiple_of(WEIGHING_STEPS) {
            self.weigh_standing();
        }
        for (_, piece) in self.escaping.extract_if(.., |(until, _)| *until <= step) {
            self.chunks.set_solidity(piece, &self.setup.structure, Solidity::Solid);
        }
        let fastest = blows.iter().filter(|blow| blow.step <= step).map(|blow| blow.speed).fold(0.0, f32::max);
        let may_wait =
            step < UNCHECKED_STEPS && fastest * (start + STEP_SECONDS as f32) < UNCHECKED_TRAVEL * self.setup.size;
        if !(may_wait || self.chunks.has_colliders()) {
            self.chunks.add_colliders(&self.setup.structure);
        }
        if self.is_at_rest() {
            self.moves.push(Arc::default());
        } else {
            let before = Motions::of(&self.chunks);
            self.chunks.world.step();
            self.chunks.limit_rise(|body| before.get(body).velocity.y.max(FASTEST_REBOUND));
            self.moves.push(self.current_moves());
            let landings = landings::find(&self.chunks, &before);
            let crushed = if self.steps().is_multiple_of(WEIGHING_STEPS) { self.find_crushed() } else { Vec::new() };
            self.land(&landings, &before);
            self.crush(&crushed);
            if self.steps().is_multiple_of(SETTLING_STEPS) {
                self.settle();
            }
        }
        ovation_engine::plot!("bodies", self.chunks.world.bodies.len());
        ovation_engine::plot!("bonds", self.damage.bonds_left());
        self.log.end_step(start, self.setup.space);
    }

    fn current_moves(&self) -> Arc<[Move]> {
        let blocks = &self.setup.structure.blocks;
        let moving = self.chunks.all.iter().filter(|chunk| chunk.is_moving).flat_map(|chunk| {
            let pose = *self.chunks.world.bodies[chunk.body].position();
            chunk.pieces.iter().map(move |&piece| Move {
                piece: piece as u32,
                center: pose * blocks[piece].center,
                rotation: pose.rotation,
            })
        });
        let balls = self.projectiles.iter().zip(blocks.len() as u32..).map(|(&ball, piece)| {
            let pose = self.chunks.world.bodies[ball].position();
            Move { piece, center: pose.translation, rotation: pose.rotation }
        });
        moving.chain(balls).collect()
    }

    fn random_vector(&mut self) -> Vec3 {
        Vec3::from_array(std::array::from_fn(|_| self.random.random_range(-1.0..1.0)))
    }
}

impl Setup {
    fn capacity(&self) -> &Capacity {
        self.capacity.get_or_init(|| Capacity::new(&self.structure, self.strength))
    }
}
