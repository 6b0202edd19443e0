//! One step of a demolition. All that changes is here, so a copy of it is a checkpoint.

use std::sync::{Arc, OnceLock};

use glam::{Quat, Vec3};
use ovation_engine::LocatedEvent;
use rand::{RngExt, SeedableRng};
use rapier3d::prelude::{PhysicsWorld, RigidBodyHandle};

use super::{
    chunks::{Chunks, Motion, STANDING, Solidity},
    crushing,
    damage::Damage,
    event_log::EventLog,
    landings::{self, Landing, Motions},
    overload::{Capacity, Load},
    script::Script,
    settling::{SETTLING_STEPS, Settling, Touch},
    statics::Screw,
    structure::Structure,
};
use crate::{
    fracture::Bond,
    random::Random,
    sim::{
        STEP_SECONDS,
        projectile::Projectile,
        scenery::{GRAVITY, Space},
        shatter::Weapon,
        strike::Strike,
    },
};

/// The joules that crumble a kilogram of masonry, as a share of a landing takes them; and that part a square metre of it.
const CRUMBLING_ENERGY: f32 = 280.0;
const PARTING_ENERGY: f32 = 1000.0;
/// A rigid body stops dead where a real one would crush its way on, so what breaks off keeps this share of the speed that it had.
const FOLLOW_THROUGH: f32 = 0.8;
const LEAST_SPENT: f32 = 0.2;
/// Weight is spread once in so many steps, with up to so many rounds of breaking. The first time is put off until the
/// blow has been seen.
const WEIGHING_STEPS: u32 = 4;
const WEIGHING_ROUNDS: usize = 3;
const FIRST_WEIGHING: u32 = 8;
/// A chunk of fewer pieces is not asked whether it can bear its own weight where it lies.
const FEWEST_WEIGHED: usize = 8;
/// In metres a second: how fast a crushed piece is squeezed out, and the least push that stirs settled rubble.
const SQUEEZING_SPEED: f32 = 3.0;
const STIRRING_SPEED: f32 = 0.6;
/// A new chunk of up to so many pieces, which sets off faster than so many metres a second, has so many steps to get clear.
const LARGEST_ESCAPE: usize = 8;
const ESCAPING_SPEED: f32 = 1.2;
const ESCAPE_STEPS: u32 = 20;
/// The share of its push that a larger chunk takes. With all of it, a tower would rock away from the notch in its side.
const LARGE_CHUNK_PUSH: f32 = 0.25;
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

/// How long a hinge is taken to have held, and the most metres a second that this gives the far end.
const HINGING_SECONDS: f32 = 1.5;
const FASTEST_LEAN: f32 = 1.2;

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

    /// Blows that land together all do their damage before any of them pushes.
    fn strike(&mut self, blows: &[&Strike]) {
        let setup = Arc::clone(&self.setup);
        let structure = &setup.structure;
        for blow in blows {
            let reach = |point: Vec3| (blow.radius / blow.distance_to(point)).powi(3) / setup.strength;
            let centers =
                structure.blocks.iter().enumerate().map(|(piece, block)| *self.chunks.pose_of(piece) * block.center);
            let distances =
                centers.zip(&structure.blocks).map(|(center, block)| (center.distance(blow.point), block.radius));
            // However few the pieces, the one that is hit takes the whole blow.
            let hit = distances
                .enumerate()
                .filter(|(_, (distance, radius))| distance <= radius)
                .min_by(|a, b| a.1.0.total_cmp(&b.1.0));
            for (index, bond) in structure.bonds.iter().enumerate() {
                let is_hit = hit.is_some_and(|(hit, _)| bond.pieces().any(|piece| piece == hit));
                let damage = reach(*self.chunks.pose_of(bond.piece) * bond.center);
                self.damage.wear(structure, index, damage.max(if is_hit { setup.strength.recip() } else { 0.0 }));
            }
        }
        self.needs_weighing = true;
        self.crater = Some(blows.iter().map(|blow| blow.point).sum::<Vec3>() / blows.len() as f32);
        let before = Motions::of(&self.chunks);
        let parts = self.split(&[STANDING]);
        let pushed = (STANDING + 1..self.chunks.all.len()).filter(|&chunk| self.push(chunk, blows)).collect();
        for (whole, part) in parts {
            self.nudge_shard(part);
            if (self.chunks.body(part).linvel() - before.get(self.chunks.all[whole].body).velocity).length()
                > ESCAPING_SPEED
            {
                self.let_escape(part);
            }
        }
        self.settling.free_burdens_of(pushed, &mut self.chunks, true);
    }

    /// Gives `chunk` the momentum that `blows` give its pieces. Returns whether that stirred it.
    fn push(&mut self, chunk: usize, blows: &[&Strike]) -> bool {
        let body = self.chunks.body(chunk);
        let (mut impulse, mut moment, mut mass) = (Vec3::ZERO, Vec3::ZERO, 0.0);
        for block in self.chunks.all[chunk].pieces.iter().map(|&piece| &self.setup.structure.blocks[piece]) {
            let point = *body.position() * block.center;
            let velocities = blows.iter().map(|blow| {
                // The shock dies away in stone, and carries further to what is light.
                let reach = blow.radius * if block.is_brittle { 4.0 } else { 1.5 };
                blow.velocity_at(point, blow.radius) * (-(blow.distance_to(point) / reach).powi(2)).exp()
            });
            let fastest = blows.iter().map(|blow| blow.speed).fold(0.0, f32::max);
            let momentum = velocities.sum::<Vec3>().clamp_length_max(1.3 * fastest) * block.mass;
            impulse += momentum;
            moment += (point - body.center_of_mass()).cross(momentum);
            mass += block.mass;
        }
        let speed = impulse.length() / mass;
        if speed < STIRRING_SPEED && !self.chunks.all[chunk].is_moving {
            return false;
        }
        self.chunks.set_moving(chunk, true);
        let tumble = self.random_vector() * speed.min(6.0) / self.chunks.all[chunk].radius.max(1.0).powi(2);
        let is_large = self.chunks.all[chunk].pieces.len() > LARGEST_ESCAPE;
        let vigour = self.random.random_range(0.8..1.2) * if is_large { LARGE_CHUNK_PUSH } else { 1.0 };
        let body = self.chunks.body_mut(chunk);
        body.apply_impulse(impulse * vigour, true);
        body.apply_torque_impulse(moment * vigour, true);
        body.set_angvel(body.angvel() + tumble, true);
        true
    }

    fn land(&mut self, landings: &[Landing], before: &Motions) {
        let setup = Arc::clone(&self.setup);
        for Landing { pieces, point, energy, .. } in landings {
            let kilograms = energy / (CRUMBLING_ENERGY * setup.strength) / pieces.iter().flatten().count() as f32;
            for &piece in pieces.iter().flatten() {
                let at_rest = self.chunks.pose_of(piece).inverse_transform_point(*point);
                self.damage.shock(&setup.structure, piece, at_rest, kilograms);
            }
        }
        let parts = self.split(&[]);
        let mut speeds = vec![0.0_f32; self.chunks.all.len()];
        for Landing { pieces, speed, .. } in landings {
            pieces
                .iter()
                .flatten()
                .map(|&piece| self.chunks.chunk_of[piece])
                .for_each(|chunk| speeds[chunk] = speed.max(speeds[chunk]));
        }
        let kinetic = |chunks: &Chunks| parts.iter().map(|&(_, part)| chunks.body(part).kinetic_energy()).sum::<f32>();
        let when_stopped = kinetic(&self.chunks);
        for &(whole, part) in &parts {
            if speeds[part] == 0.0 {
                let (stopped, going) = (Motion::of(self.chunks.body(part)), before.get(self.chunks.all[whole].body));
                self.chunks.set_motion(part, &stopped.lerp(&going, FOLLOW_THROUGH));
            }
            if let [piece] = self.chunks.all[part].pieces[..] {
                self.squeeze_out(piece, (0.5 * speeds[part]).clamp(0.3 * SQUEEZING_SPEED, SQUEEZING_SPEED));
            }
        }
        // What the parts go on with has not been spent yet.
        let given_back =
            (kinetic(&self.chunks) - when_stopped) / landings.iter().map(|landing| landing.energy).sum::<f32>();
        for Landing { point, energy, .. } in landings {
            self.log.add(LocatedEvent::LANDING, *point, energy * (1.0 - given_back).clamp(LEAST_SPENT, 1.0));
        }
    }

    /// Only a load that lasts crushes. One that is over in a step is a landing.
    fn find_crushed(&mut self) -> Vec<usize> {
        let pressed = crushing::overloaded(&self.chunks, &self.setup.structure, self.setup.strength);
        let before = std::mem::replace(&mut self.pressed, pressed);
        before.into_iter().filter(|piece| self.pressed.binary_search(piece).is_ok()).collect()
    }

    fn crush(&mut self, pieces: &[usize]) {
        pieces
            .iter()
            .flat_map(|&piece| &self.setup.structure.bonds_of[piece])
            .for_each(|&bond| self.damage.sever(bond));
        self.split(&[]);
        for &piece in pieces {
            let chunk = self.chunks.chunk_of[piece];
            self.chunks.set_moving(chunk, true);
            self.squeeze_out(piece, SQUEEZING_SPEED);
            self.soften(piece, Solidity::Crushed);
            self.settling.free_burdens_of(vec![chunk], &mut self.chunks, false);
        }
    }

    fn weigh_standing(&mut self) {
        let setup = Arc::clone(&self.setup);
        for _ in 0..WEIGHING_ROUNDS {
            let pieces = &self.chunks.all[STANDING].pieces;
            let crushed = (!pieces.is_empty()).then(|| {
                if self.displacements.is_empty() {
                    self.displacements.clone_from(&setup.capacity().displacements);
                }
                let load = Load { pieces, supports: &[], gravity: Vec3::NEG_Y * GRAVITY };
                setup.capacity().yield_to(&load, &setup.structure, &mut self.damage, &mut self.displacements)
            });
            self.needs_weighing = false;
            let Some(crushed) = crushed.flatten() else { return };
            self.crush(&crushed);
        }
    }

    /// Bonds give way in one step, where real ones would first bend. So a tall chunk sets off as if it had hung a while on
    /// a hinge opposite the crater.
    fn lean(&mut self, chunk: usize) {
        let (center, radius) = (self.chunks.body(chunk).center_of_mass(), self.chunks.all[chunk].radius);
        let Some(crater) = self.crater.filter(|_| self.chunks.all[chunk].pieces.len() > LARGEST_ESCAPE) else { return };
        let arm = (crater - center) * Vec3::new(1.0, -1.0, 1.0);
        if arm.y > 2.0 * arm.with_y(0.0).length() {
            let span = arm.length() + radius;
            let spin = arm.cross(Vec3::NEG_Y * GRAVITY) / (span * span / 3.0) * HINGING_SECONDS;
            let spin = spin.clamp_length_max(FASTEST_LEAN / span);
            self.chunks.set_motion(chunk, &Motion { center: center - arm, velocity: Vec3::ZERO, spin });
        }
    }

    fn settle(&mut self) {
        for chunk in self.settling.look(&mut self.chunks) {
            let is_pressing = self.pressed.iter().any(|&piece| self.chunks.chunk_of[piece] == chunk);
            if let Some(touches) = self.settling.footing(chunk, &self.chunks)
                && !is_pressing
                && self.bears_itself(chunk, &touches)
            {
                self.settling.settle(chunk, &touches, &mut self.chunks);
            }
        }
    }

    /// Whether `chunk` stays whole as it lies. If not, it is split.
    fn bears_itself(&mut self, chunk: usize, touches: &[Touch]) -> bool {
        let setup = Arc::clone(&self.setup);
        let to_rest = self.chunks.body(chunk).position().inverse();
        let support = |touch: &Touch| {
            let area = setup.structure.blocks[touch.piece].radius.powi(2) / 4.0;
            Bond::round(touch.piece, None, area, to_rest * touch.point, to_rest.rotation * touch.normal)
        };
        let supports: Vec<Bond> = touches.iter().filter(|touch| touch.normal.y < 0.3).map(support).collect();
        if self.chunks.all[chunk].pieces.len() < FEWEST_WEIGHED || supports.is_empty() {
            return true;
        }
        let mut displacements = vec![Screw::default(); setup.structure.blocks.len()];
        for _ in 0..WEIGHING_ROUNDS {
            let load = Load {
                pieces: &self.chunks.all[chunk].pieces,
                supports: &supports,
                gravity: to_rest.rotation * Vec3::NEG_Y * GRAVITY,
            };
            let Some(crushed) =
                setup.capacity().yield_to(&load, &setup.structure, &mut self.damage, &mut displacements)
            else {
                return true;
            };
            if !self.split(&[]).is_empty() {
                crushed.into_iter().for_each(|piece| self.squeeze_out(piece, SQUEEZING_SPEED));
                break;
            }
        }
        false
    }

    /// Parts the chunks in which bonds have broken, and those in `also`. Returns each new part, after the chunk that it was in.
    fn split(&mut self, also: &[usize]) -> Vec<(usize, usize)> {
        let (setup, seconds) = (Arc::clone(&self.setup), self.seconds() as f32);
        let mut cracked = also.to_vec();
        for bond in self.damage.take_broken().into_iter().map(|bond| &setup.structure.bonds[bond]) {
            let is_glass = bond.pieces().any(|piece| setup.structure.blocks[piece].is_glass);
            let name = if is_glass { LocatedEvent::SHATTERING } else { LocatedEvent::BREAKING };
            self.log.add(
                name,
                *self.chunks.pose_of(bond.piece) * bond.center,
                PARTING_ENERGY * setup.strength * bond.area,
            );
            cracked.push(self.chunks.chunk_of[bond.piece]);
        }
        cracked.sort_unstable();
        cracked.dedup();
        let mut all = Vec::new();
        for chunk in cracked {
            let was_fixed = !self.chunks.all[chunk].is_moving;
            let parts = self.chunks.split(chunk, &setup.structure, &self.damage);
            self.needs_weighing |= chunk == STANDING;
            for &piece in parts.iter().flat_map(|&part| &self.chunks.all[part].pieces) {
                self.loosened[piece].get_or_insert(seconds);
            }
            if chunk == STANDING {
                parts.iter().for_each(|&part| self.lean(part));
            }
            all.extend(parts.iter().map(|&part| (chunk, part)));
            if was_fixed {
                self.settling.free_burdens_of(parts, &mut self.chunks, true);
            }
        }
        all
    }

    /// Glass that has cracked would otherwise stay standing in its frame.
    fn nudge_shard(&mut self, chunk: usize) {
        let pieces = &self.chunks.all[chunk].pieces;
        if pieces.iter().all(|&piece| self.setup.structure.blocks[piece].is_brittle) {
            self.squeeze_out(pieces[0], 0.5 * SQUEEZING_SPEED);
        }
    }

    /// Sends `piece`'s chunk off the way in which least is against it.
    fn squeeze_out(&mut self, piece: usize, speed: f32) {
        let ways: [Vec3; 8] = std::array::from_fn(|_| self.random_vector().normalize_or(Vec3::X));
        let way = self.chunks.pose_of(piece).rotation * self.setup.structure.way_out(piece, ways.into_iter());
        let tumble = self.random_vector() * speed;
        if speed > ESCAPING_SPEED {
            self.let_escape(self.chunks.chunk_of[piece]);
        }
        let body = self.chunks.body_mut(self.chunks.chunk_of[piece]);
        body.set_linvel(body.linvel() + way * speed, true);
        body.set_angvel(body.angvel() + tumble, true);
    }

    fn let_escape(&mut self, chunk: usize) {
        let mut pieces = self.chunks.all[chunk].pieces.clone();
        if pieces.len() <= LARGEST_ESCAPE {
            pieces.retain(|&piece| !self.setup.structure.blocks[piece].is_brittle);
            pieces.into_iter().for_each(|piece| self.soften(piece, Solidity::Escaping));
        }
    }

    fn soften(&mut self, piece: usize, solidity: Solidity) {
        self.chunks.set_solidity(piece, &self.setup.structure, solidity);
        self.escaping.retain(|&(_, other)| other != piece);
        self.escaping.push((self.steps() + ESCAPE_STEPS, piece));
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
