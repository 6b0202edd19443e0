//! A fractured object being knocked down.

use glam::Vec3;
use ovation_engine::{ClipEvent, Material, Mesh, PiecePose, Repeat, Vertex};
use rand::{RngExt, SeedableRng};
use rapier3d::prelude::{ColliderBuilder, PhysicsWorld, RigidBody, RigidBodyBuilder, RigidBodyHandle};
use rayon::prelude::*;

use super::{
    STEP_SECONDS, Simulate, Take,
    embers::Embers,
    hulls,
    progress::{Observer, Progress},
    scenery::{self, FRICTION, Space},
    shatter::{Shatter, Weapon},
    support::{self, Block},
};
use crate::{
    error::{Error, Result, ensure},
    fracture::{Fracture, Piece, fracture},
    random::Random,
    recording::Recording,
    rigid_recorder::RigidRecorder,
    samples::shapes::Shape,
};

/// An object is simulated at its own size if that is within these many metres. Anything else is
/// probably not in metres, and is simulated at the usual size.
const NATURAL_SIZES: std::ops::RangeInclusive<f32> = 0.5..=40.0;
const USUAL_SIZE: f32 = 3.0;
const GRAVITY: f32 = 9.81;
const STONE_DENSITY: f32 = 2400.0;
const IRON_DENSITY: f32 = 7800.0;
/// The steps that a projectile is seen flying for before it hits.
const FLIGHT_STEPS: u32 = 4;

/// A rapier world in which a [`Fracture`] is about to be hit.
///
/// Until the blow lands its pieces are not in the world at all, so nothing can sag or crack.
pub struct Collapse {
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

/// The blow, in the simulation's space.
struct Blow {
    weapon: Weapon,
    point: Vec3,
    direction: Vec3,
    /// Pieces this close to the point are knocked out.
    radius: f32,
    speed: f32,
}

impl Collapse {
    /// The name of the clip that it records.
    pub const CLIP_NAME: &str = "shatter";
    /// The name of the event at which the blow lands.
    pub const IMPACT_EVENT: &str = "impact";

    /// Sets the scene as `settings` say. Those that describe the object and its cracks are not read.
    pub fn new(mut fracture: Fracture, settings: &Shatter) -> Self {
        let bounds = fracture.mesh.bounds();
        let size = bounds.size().length();
        let scale = if NATURAL_SIZES.contains(&size) { 1.0 } else { USUAL_SIZE / size };
        let space = Space { origin: bounds.center().with_y(bounds.min.y), scale };
        let blow = Blow {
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
        recorder.begin_clip(Self::CLIP_NAME, frame_seconds, self.poses());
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
            clip.events.push(ClipEvent::new(Self::IMPACT_EVENT, impact));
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

    fn add_pieces(&mut self, pieces: &[Piece], blow: &Blow, settings: &Shatter) {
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

    fn add_projectile(&mut self, blow: &Blow) {
        let (radius, flight) = (0.18 * blow.radius, FLIGHT_STEPS as f32 * STEP_SECONDS as f32);
        let velocity = blow.direction * 2.0 * blow.speed;
        let start = blow.point - blow.direction * (radius + hulls::CLEARANCE) - velocity * flight;
        let start = start.with_y(start.y.max(radius));
        let body =
            RigidBodyBuilder::dynamic().translation(start).linvel(velocity).linear_damping(0.9).angular_damping(6.0);
        let (body, _) = self
            .world
            .insert(quick_to_sleep(body), ColliderBuilder::ball(radius).density(IRON_DENSITY).friction(FRICTION));
        self.steps_to_blow = FLIGHT_STEPS;

        let (pivot, radius) = (start / self.space.scale + self.space.origin, radius / self.space.scale);
        let ball = Shape::Sphere
            .mesh(Vec3::splat(2.0 * radius), Material::plain("iron", glam::Vec4::new(0.03, 0.03, 0.035, 1.0)));
        let (first, material) = (self.mesh.vertices.len() as u32, self.mesh.materials.len() as u32);
        let placed =
            |vertex: &Vertex| Vertex { position: vertex.position + pivot - Vec3::Y * radius, material, ..*vertex };
        self.mesh.vertices.extend(ball.vertices.iter().map(placed));
        self.mesh.triangles.extend(ball.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
        self.mesh.materials.extend(ball.materials);
        self.vertex_pieces.resize(self.mesh.vertices.len(), self.pivots.len() as u32);
        self.pivots.push(pivot);
        self.bodies.push(Some(body));
    }
}

/// Small shards rock and creep for ever at rapier's own thresholds, and one awake keeps its whole heap awake.
fn quick_to_sleep(builder: RigidBodyBuilder) -> RigidBody {
    let mut body = builder.build();
    let activation = body.activation_mut();
    (activation.normalized_linear_threshold, activation.angular_threshold) = (0.25, 2.0);
    body
}

impl Blow {
    /// Damage reaches further along the blow than across it, so that it goes right through a wall.
    fn distance_to(&self, point: Vec3) -> f32 {
        let offset = point - self.point;
        (offset - self.direction * offset.dot(self.direction) * 0.6).length()
    }

    fn velocity_at(&self, point: Vec3, radius: f32) -> Vec3 {
        let (distance, outwards) =
            (self.distance_to(point) / radius, (point - self.point - self.direction * 0.3 * radius) / radius);
        match self.weapon {
            // It goes off a little way in, so that some of the debris comes back towards the viewer.
            Weapon::Blast => {
                (outwards.normalize_or_zero() + self.direction * 0.35 + Vec3::Y * 0.45) * self.speed
                    / (1.0 + 1.2 * distance * distance)
            }
            // The ball does the pushing. This is the shock, which loosens what is around the hole.
            Weapon::Projectile => {
                (self.direction * 0.8 + outwards * 0.25 + Vec3::Y * 0.15)
                    * self.speed
                    * (-1.5 * distance * distance).exp()
            }
        }
    }
}

impl Simulate for Shatter {
    fn check(&self) -> Result<()> {
        self.check_source()
    }

    fn record(&self, fps: f32, observer: Observer) -> Result<Take> {
        let (mesh, mut warnings) = self.object()?;
        let broken = fracture(&mesh, &self.fracture_options());
        let mut broken =
            broken.map_err(|cause| if let Some(file) = &self.file { Error::file(file, cause) } else { cause })?;
        warnings.append(&mut broken.warnings);
        Ok(Take { recording: Collapse::new(broken, self).record(fps, observer)?, warnings })
    }
}
