//! A fractured object being knocked down, with nothing to hold its pieces together.

use glam::Vec3;
use ovation_engine::{ClipEvent, Mesh, PiecePose, Repeat};
use rand::{RngExt, SeedableRng};
use rapier3d::prelude::{ColliderBuilder, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle};
use rayon::prelude::*;

use super::{
    STEP_SECONDS,
    embers::Embers,
    hulls,
    progress::{Observer, Progress},
    projectile::{FLIGHT_STEPS, Projectile},
    scenery::{self, FRICTION, GRAVITY, STONE_DENSITY, Space, quick_to_sleep},
    shatter::{CLIP_NAME, IMPACT_EVENT, Shatter, Weapon},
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
    /// The body of each piece that is moving, and then of the projectile.
    bodies: Vec<Option<RigidBodyHandle>>,
    /// The pieces that come loose at the blow.
    waiting: Vec<(usize, RigidBodyBuilder, Block)>,
    steps: u32,
    steps_to_blow: u32,
    time_limit: f64,
    embers: Embers,
}

impl LooseCollapse {
    /// Sets the scene as `settings` say. Those that describe the object and its cracks are not read.
    pub fn new(mut fracture: Fracture, settings: &Shatter) -> Self {
        let bounds = fracture.mesh.bounds();
        let space = Space::around(bounds, None);
        let (size, scale) = (bounds.size().length(), space.scale);
        let blow = Strike {
            weapon: settings.weapon,
            point: space.to_sim(fracture.hit.point),
            direction: settings.direction.normalize_or(Vec3::NEG_Z),
            radius: 0.22 * size * scale * settings.force.sqrt(),
            speed: (GRAVITY * size * scale * settings.force).sqrt(),
        };
        let embers = Embers::new(&mut fracture, settings);
        let mut collapse = Self {
            embers,
            world: scenery::world(&settings.obstacles, space),
            space,
            mesh: fracture.mesh,
            vertex_pieces: fracture.vertex_pieces,
            pivots: fracture.pieces.iter().map(|piece| piece.center).collect(),
            bodies: vec![None; fracture.pieces.len()],
            waiting: Vec::new(),
            steps: 0,
            steps_to_blow: 0,
            time_limit: settings.seconds.into(),
        };
        collapse.add_pieces(&fracture.pieces, &blow, settings);
        if blow.weapon == Weapon::Projectile {
            collapse.add_projectile(&blow);
        }
        collapse
    }

    /// Advances the world by 1/60 s. Returns whether to go on: something is awake, and there is time left.
    pub fn step(&mut self) -> bool {
        if self.steps == self.steps_to_blow {
            for (piece, body, block) in std::mem::take(&mut self.waiting) {
                let body = *self.bodies[piece].insert(self.world.insert_body(quick_to_sleep(body)));
                for hull in block.hulls {
                    self.world.insert_collider(
                        ColliderBuilder::new(hull).density(STONE_DENSITY).friction(FRICTION),
                        Some(body),
                    );
                }
            }
        }
        self.world.step();
        self.steps += 1;
        let is_awake = self.bodies.iter().flatten().any(|&body| !self.world.bodies[body].is_sleeping());
        (is_awake || !self.waiting.is_empty()) && self.seconds() < self.time_limit - STEP_SECONDS / 2.0
    }

    /// Steps to the end, storing `fps` frames a second. The first is the object intact.
    pub fn record(mut self, fps: f32, observer: Observer) -> Result<Recording> {
        let frame_seconds = f64::from(fps).recip();
        let (mesh, vertex_pieces) = (std::mem::take(&mut self.mesh), std::mem::take(&mut self.vertex_pieces));
        let mut recorder = RigidRecorder::new(mesh, vertex_pieces, self.pivots.clone());
        recorder.begin_clip(CLIP_NAME, frame_seconds, self.poses());
        recorder.recording_mut().clips[0].repeat = Repeat::Clamp;
        let loose: Vec<usize> = self.waiting.iter().map(|(piece, ..)| *piece).collect();
        loop {
            let goes_on = self.step() || self.seconds() < f64::from(self.embers.seconds()).min(self.time_limit);
            let poses: Vec<PiecePose> = self.poses().collect();
            ensure!(
                poses.iter().all(|pose| pose.offset.is_finite()),
                "the simulation blew up after {:.2} s",
                self.seconds()
            );
            recorder.push(self.seconds(), poses);
            self.annotate(recorder.recording_mut(), &loose);
            Progress::new((self.seconds() / self.time_limit) as f32, Some(recorder.recording())).report_to(observer)?;
            if !goes_on {
                // Held until the next frame is due, so that the bake ends where the pieces did.
                recorder.push((self.seconds() / frame_seconds - 1e-3).ceil() * frame_seconds, self.poses());
                self.annotate(recorder.recording_mut(), &loose);
                return Ok(recorder.finish());
            }
        }
    }

    /// Adds the events and channels of the frames that have been stored since the last call.
    fn annotate(&self, recording: &mut Recording, loose: &[usize]) {
        let (clip, impact) = (&mut recording.clips[0], (f64::from(self.steps_to_blow) * STEP_SECONDS) as f32);
        if clip.events.is_empty() && clip.duration >= impact {
            clip.events.push(ClipEvent::new(IMPACT_EVENT, impact));
        }
        self.embers.catch_up(recording, loose, impact);
    }

    fn seconds(&self) -> f64 {
        f64::from(self.steps) * STEP_SECONDS
    }

    fn poses(&self) -> impl Iterator<Item = PiecePose> {
        self.bodies.iter().zip(&self.pivots).map(|(body, &pivot)| match body {
            None => PiecePose::REST,
            // Only a projectile has a body before the first step, and the intact object is shown without it.
            Some(_) if self.steps == 0 => PiecePose { scale: 0.0, ..PiecePose::REST },
            Some(body) => {
                let pose = self.world.bodies[*body].position();
                let offset = (pose.translation - self.space.to_sim(pivot)) / self.space.scale;
                PiecePose { offset, rotation: pose.rotation, scale: 1.0 }
            }
        })
    }

    fn add_pieces(&mut self, pieces: &[Piece], blow: &Strike, settings: &Shatter) {
        let space = self.space;
        let block = |piece: &Piece| {
            let hull = |corners: &Vec<Vec3>| {
                hulls::hull(corners.iter().map(|&corner| (corner - piece.center) * space.scale).collect())
            };
            Block {
                center: space.to_sim(piece.center),
                volume: piece.volume,
                hulls: piece.lumps.iter().map(hull).collect(),
            }
        };
        let blocks: Vec<Block> = pieces.par_iter().map(block).collect();
        // However few the pieces, the nearest is within reach.
        let nearest = blocks.iter().map(|block| blow.distance_to(block.center)).fold(f32::MAX, f32::min);
        let radius = blow.radius.max(1.2 * nearest);
        let mut random = Random::seed_from_u64(settings.seed.into());
        // Each gives way at its own distance, so that a hole has a ragged edge.
        let struck: Vec<bool> = blocks
            .iter()
            .map(|block| blow.distance_to(block.center) <= radius * random.random_range(0.85..1.5))
            .collect();
        let stands = if settings.anchored { support::standing(&blocks, &struck) } else { vec![false; blocks.len()] };

        for (piece, (block, stands)) in blocks.into_iter().zip(stands).enumerate() {
            if stands {
                for hull in block.hulls {
                    self.world
                        .insert_collider(ColliderBuilder::new(hull).translation(block.center).friction(FRICTION), None);
                }
            } else {
                let velocity = blow.velocity_at(block.center, radius) * random.random_range(0.8..1.2);
                let spin = Vec3::from_array(std::array::from_fn(|_| random.random_range(-1.0..1.0)))
                    * velocity.length().min(6.0);
                let body = RigidBodyBuilder::dynamic().translation(block.center).linvel(velocity).angvel(spin);
                self.waiting.push((piece, body.linear_damping(0.2).angular_damping(1.2), block));
            }
        }
    }

    fn add_projectile(&mut self, blow: &Strike) {
        let ball = Projectile::new(blow, blow.radius);
        self.steps_to_blow = FLIGHT_STEPS;
        self.pivots.push(ball.add_to(&mut self.mesh, &mut self.vertex_pieces, self.pivots.len(), self.space));
        self.bodies.push(Some(ball.launch(&mut self.world)));
    }
}
