//! A fractured object being knocked down, with nothing to hold its pieces together.

use glam::Vec3;
use ovation_engine::{Mesh, PiecePose, Repeat};
use rand::{RngExt, SeedableRng};
use rapier3d::prelude::{
    ColliderBuilder, ColliderHandle, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle, SharedShape,
};
use rayon::prelude::*;

use super::{
    STEP_SECONDS,
    embers::Embers,
    hulls,
    progress::{Observer, Progress},
    projectile::Projectile,
    scenery::{self, FRICTION, GRAVITY, STONE_DENSITY, Space, quick_to_sleep},
    shatter::{CLIP_NAME, Shatter, Weapon},
    strike::Strike,
    support::{self, Block},
};
use crate::{
    error::{Result, ensure},
    fracture::{Fracture, Piece},
    random::Random,
    recording::Recording,
    rigid_recorder::RigidRecorder,
};

/// A rapier world in which a [`Fracture`] is about to be hit.
///
/// Until the blow lands its pieces are not in the world at all, so nothing can sag or crack.
pub struct LooseCollapse {
    world: PhysicsWorld,
    space: Space,
    mesh: Mesh,
    vertex_pieces: Vec<u32>,
    pivots: Vec<Vec3>,
    /// The body of each piece that is moving, and then of each projectile.
    bodies: Vec<Option<RigidBodyHandle>>,
    blocks: Vec<Block>,
    /// The fixed colliders of each piece that still stands.
    standing: Vec<Vec<ColliderHandle>>,
    /// Whether each piece has been within reach of a blow.
    struck: Vec<bool>,
    /// The seconds at which each piece came loose, or will at the first blow.
    loosened: Vec<Option<f32>>,
    /// The pieces that come loose at the first blow.
    waiting: Vec<(usize, RigidBodyBuilder)>,
    blows: Vec<Strike>,
    /// Each with the step at which it is fired.
    projectiles: Vec<(u32, Projectile)>,
    is_anchored: bool,
    random: Random,
    steps: u32,
    time_limit: f64,
    embers: Embers,
}

impl LooseCollapse {
    /// Sets the scene as `settings` say. Those that describe the object and its cracks are not read.
    pub fn new(mut fracture: Fracture, settings: &Shatter) -> Self {
        let bounds = fracture.mesh.bounds();
        let space = Space::around(bounds, settings.metres_per_unit());
        let (size, scale) = (bounds.size().length(), space.scale);
        let reach = |force: f32| (0.22 * size * scale * force.sqrt(), (GRAVITY * size * scale * force).sqrt());
        let blows = Strike::all(settings, fracture.hit.point, space, reach);
        let fired = blows.iter().filter(|blow| blow.weapon == Weapon::Projectile);
        let count = fracture.pieces.len();
        let mut collapse = Self {
            embers: Embers::new(&mut fracture, settings),
            world: scenery::world(&settings.obstacles, space),
            space,
            mesh: fracture.mesh,
            vertex_pieces: fracture.vertex_pieces,
            pivots: fracture.pieces.iter().map(|piece| piece.center).collect(),
            bodies: Vec::new(),
            blocks: fracture.pieces.par_iter().map(|piece| block_of(piece, space)).collect(),
            standing: vec![Vec::new(); count],
            struck: vec![false; count],
            loosened: vec![None; count],
            waiting: Vec::new(),
            projectiles: fired.map(|blow| (blow.step, Projectile::new(blow, blow.radius))).collect(),
            blows,
            is_anchored: settings.anchored,
            random: Random::seed_from_u64(settings.seed.into()),
            steps: 0,
            time_limit: settings.time_limit(),
        };
        collapse.waiting = collapse.knock_out(collapse.blows[0]);
        for (piece, block) in
            collapse.blocks.iter().enumerate().filter(|(piece, _)| collapse.loosened[*piece].is_none())
        {
            let collider =
                |hull: &SharedShape| ColliderBuilder::new(hull.clone()).translation(block.center).friction(FRICTION);
            collapse.standing[piece] =
                block.hulls.iter().map(|hull| collapse.world.insert_collider(collider(hull), None)).collect();
        }
        for (_, ball) in &collapse.projectiles {
            collapse.pivots.push(ball.add_to(
                &mut collapse.mesh,
                &mut collapse.vertex_pieces,
                collapse.pivots.len(),
                space,
            ));
        }
        collapse.bodies = vec![None; collapse.pivots.len()];
        collapse
    }

    /// Advances the world by 1/60 s. Returns whether to go on: something is awake, and there is time left.
    pub fn step(&mut self) -> bool {
        for ((fired, ball), body) in self.projectiles.iter().zip(&mut self.bodies[self.blocks.len()..]) {
            if *fired == self.steps {
                *body = Some(ball.launch(&mut self.world));
            }
        }
        let first = self.blows[0].landing_step();
        if self.steps == first {
            std::mem::take(&mut self.waiting).into_iter().for_each(|(piece, body)| self.release(piece, body));
        }
        for blow in self.blows[1..]
            .iter()
            .copied()
            .filter(|blow| blow.landing_step().max(first) == self.steps)
            .collect::<Vec<Strike>>()
        {
            self.scatter(blow);
            self.knock_out(blow).into_iter().for_each(|(piece, body)| self.release(piece, body));
        }
        self.world.step();
        ovation_engine::plot!("bodies", self.world.bodies.len());
        self.steps += 1;
        let is_awake = self.bodies.iter().flatten().any(|&body| !self.world.bodies[body].is_sleeping());
        let has_more = self.blows.iter().any(|blow| blow.landing_step() >= self.steps);
        (is_awake || has_more) && self.seconds() < self.time_limit - STEP_SECONDS / 2.0
    }

    /// Steps to the end, storing `fps` frames a second. The first is the object intact.
    pub fn record(mut self, fps: f32, observer: Observer) -> Result<Recording> {
        let frame_seconds = f64::from(fps).recip();
        let (mesh, vertex_pieces) = (std::mem::take(&mut self.mesh), std::mem::take(&mut self.vertex_pieces));
        let mut recorder = RigidRecorder::new(mesh, vertex_pieces, self.pivots.clone());
        recorder.begin_clip(CLIP_NAME, frame_seconds, self.poses());
        recorder.recording_mut().clips[0].repeat = Repeat::Clamp;
        loop {
            let goes_on = self.step() || self.seconds() < f64::from(self.embers.seconds()).min(self.time_limit);
            let poses: Vec<PiecePose> = self.poses().collect();
            ensure!(
                poses.iter().all(|pose| pose.offset.is_finite()),
                "the simulation blew up after {:.2} s",
                self.seconds()
            );
            recorder.push(self.seconds(), poses);
            self.annotate(recorder.recording_mut());
            Progress::new((self.seconds() / self.time_limit) as f32, Some(recorder.recording())).report_to(observer)?;
            if !goes_on {
                // Held until the next frame is due, so that the bake ends where the pieces did.
                recorder.push((self.seconds() / frame_seconds - 1e-3).ceil() * frame_seconds, self.poses());
                self.annotate(recorder.recording_mut());
                return Ok(recorder.finish());
            }
        }
    }

    /// Adds the events and channels of the frames that have been stored since the last call.
    fn annotate(&self, recording: &mut Recording) {
        recording.clips[0].events = Strike::events(&self.blows, recording.clips[0].duration);
        self.embers.catch_up(recording, &self.loosened);
    }

    fn seconds(&self) -> f64 {
        f64::from(self.steps) * STEP_SECONDS
    }

    fn poses(&self) -> impl Iterator<Item = PiecePose> {
        self.bodies.iter().zip(&self.pivots).enumerate().map(|(piece, (body, &pivot))| match body {
            // A projectile is not seen until it is fired.
            None if piece >= self.blocks.len() => PiecePose { scale: 0.0, ..PiecePose::REST },
            None => PiecePose::REST,
            Some(body) => {
                let pose = self.world.bodies[*body].position();
                let offset = (pose.translation - self.space.to_sim(pivot)) / self.space.scale;
                PiecePose { offset, rotation: pose.rotation, scale: 1.0 }
            }
        })
    }

    /// The standing pieces that `blow` strikes or leaves with no support, as they set off.
    fn knock_out(&mut self, blow: Strike) -> Vec<(usize, RigidBodyBuilder)> {
        let Self { blocks, struck, loosened, random, .. } = self;
        // However few the pieces, the nearest is within reach.
        let nearest = blocks.iter().map(|block| blow.distance_to(block.center)).fold(f32::MAX, f32::min);
        let radius = if self.steps == 0 { blow.radius.max(1.2 * nearest) } else { blow.radius };
        // Each gives way at its own distance, so that a hole has a ragged edge.
        for (block, struck) in blocks.iter().zip(struck.iter_mut()) {
            *struck |= blow.distance_to(block.center) <= radius * random.random_range(0.85..1.5);
        }
        let stands = if self.is_anchored { support::standing(blocks, struck) } else { vec![false; blocks.len()] };
        let mut freed = Vec::new();
        for (piece, block) in blocks.iter().enumerate().filter(|(piece, _)| !stands[*piece]) {
            if loosened[piece].is_none() {
                loosened[piece] = Some(blow.landing_seconds());
                let velocity = blow.velocity_at(block.center, radius) * random.random_range(0.8..1.2);
                let spin = Vec3::from_array(std::array::from_fn(|_| random.random_range(-1.0..1.0)))
                    * velocity.length().min(6.0);
                let body = RigidBodyBuilder::dynamic().translation(block.center).linvel(velocity).angvel(spin);
                freed.push((piece, body.linear_damping(0.2).angular_damping(1.2)));
            }
        }
        freed
    }

    fn release(&mut self, piece: usize, body: RigidBodyBuilder) {
        self.standing[piece].drain(..).for_each(|collider| _ = self.world.remove_collider(collider));
        let body = *self.bodies[piece].insert(self.world.insert_body(quick_to_sleep(body)));
        for hull in &self.blocks[piece].hulls {
            self.world.insert_collider(
                ColliderBuilder::new(hull.clone()).density(STONE_DENSITY).friction(FRICTION),
                Some(body),
            );
        }
    }

    /// Throws the pieces near `blow` that are loose already.
    fn scatter(&mut self, blow: Strike) {
        for &body in self.bodies[..self.blocks.len()].iter().flatten() {
            let (place, velocity) = (self.world.bodies[body].translation(), self.world.bodies[body].linvel());
            if blow.distance_to(place) < 2.0 * blow.radius {
                self.world.bodies[body].set_linvel(velocity + blow.velocity_at(place, blow.radius), true);
            }
        }
    }
}

fn block_of(piece: &Piece, space: Space) -> Block {
    let hull = |corners: &Vec<Vec3>| {
        hulls::hull(corners.iter().map(|&corner| (corner - piece.center) * space.scale).collect())
    };
    Block { center: space.to_sim(piece.center), volume: piece.volume, hulls: piece.lumps.iter().map(hull).collect() }
}
