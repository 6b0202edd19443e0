//! A fractured object whose pieces are bonded: it holds together until blows, landings and its own weight part it.
//!
//! The bonds make a graph, as in NVIDIA's Blast and Unreal's Chaos. Each connected set of pieces is one rigid body, and one
//! that is bonded to the ground is fixed. Breakable joints were rejected: they stretch, and cost the solver more than loose pieces.

mod chunks;
mod crushing;
mod damage;
mod event_log;
mod landings;
mod overload;
mod script;
mod settling;
mod state;
mod statics;
mod structure;

use std::sync::{Arc, OnceLock};

use glam::Vec3;
use ovation_engine::{Clip, Mesh, PiecePose, Repeat};

use self::{
    script::Script,
    state::{Move, Setup, State, projectile_for},
    structure::Structure,
};
use super::{
    STEP_SECONDS,
    embers::Embers,
    progress::{Observer, Progress},
    scenery::{self, GRAVITY, Space},
    shatter::{CLIP_NAME, Shatter},
    strike::Strike,
};
use crate::{
    error::{Result, ensure},
    fracture::{Bond, Fracture},
    recording::Recording,
    rigid_recorder::RigidRecorder,
};

/// In metres a second. At a force of 1 nothing is thrown faster, however large the object.
const FASTEST_THROW: f32 = 9.0;
const CHECKPOINT_STEPS: u32 = 30;

/// A copy is a checkpoint, which shares all that does not change.
#[derive(Clone)]
pub struct Demolition {
    object: Arc<Object>,
    state: State,
    script: Script,
    time_limit: f64,
}

struct Object {
    mesh: Mesh,
    vertex_pieces: Vec<u32>,
    pivots: Vec<Vec3>,
    /// Where the first blow lands.
    hit: Vec3,
    /// The radius within which a force of 1 breaks every bond, in metres.
    reach: f32,
    embers: Embers,
}

impl Demolition {
    pub fn new(mut fracture: Fracture, bonds: &[Bond], settings: &Shatter) -> Self {
        let bounds = fracture.mesh.bounds();
        let (space, seed) = (Space::around(bounds, settings.metres_per_unit()), settings.seed.into());
        let mut sides = (bounds.size() * space.scale).to_array();
        sides.sort_by(f32::total_cmp);
        let structure = Structure::new(&fracture.pieces, bonds, space, seed);
        let setup = Setup {
            structure,
            space,
            strength: settings.strength,
            size: Vec3::from(sides).length(),
            capacity: OnceLock::new(),
        };
        let world = scenery::world(&settings.obstacles, space);
        let object = Object {
            embers: Embers::new(&mut fracture, settings),
            pivots: fracture.pieces.iter().map(|piece| piece.center).collect(),
            mesh: fracture.mesh,
            vertex_pieces: fracture.vertex_pieces,
            hit: fracture.hit.point,
            // By its breadth rather than its length, so that a blow at the foot of a column stays at the foot.
            reach: f32::max(0.27 * (sides[1] * sides[2]).sqrt(), 0.5 * sides[0].min(3.0)),
        };
        let state = State::new(setup, world, settings.anchored, seed);
        let mut demolition = Self { object: Arc::new(object), state, script: Script::default(), time_limit: 0.0 };
        demolition.follow(settings);
        demolition
    }

    /// Goes on with the blows, the removals and the time limit of `settings`.
    pub fn follow(&mut self, settings: &Shatter) {
        let Object { hit, reach, .. } = *self.object;
        let speed = (4.5 * GRAVITY * reach).sqrt().min(FASTEST_THROW);
        self.script.removals.clone_from(&settings.removals);
        self.script.blows =
            Strike::all(settings, hit, self.state.setup.space, |force| (reach * force.sqrt(), speed * force.sqrt()));
        self.time_limit = settings.time_limit();
    }

    pub fn steps(&self) -> u32 {
        self.state.steps()
    }

    /// Advances by 1/60 s. Returns whether to go on.
    pub fn step(&mut self) -> bool {
        self.state.step(&self.script);
        self.goes_on(0.0)
    }

    /// `afterglow` is the seconds for which something goes on changing once it has come loose.
    fn goes_on(&self, afterglow: f32) -> bool {
        let (steps, seconds) = (self.state.steps(), self.state.seconds());
        let is_changing = |since: &f32| seconds < f64::from(since + afterglow);
        let has_more = self.script.last_step() >= steps;
        (has_more || !self.state.is_at_rest() || self.state.loosened.iter().flatten().any(is_changing))
            && seconds < self.time_limit - STEP_SECONDS / 2.0
    }

    /// Steps to the end, storing `fps` frames a second from the very start. `save` is offered checkpoints.
    pub fn record(mut self, fps: f32, save: &dyn Fn(&Self), observer: Observer) -> Result<Recording> {
        let (space, object) = (self.state.setup.space, Arc::clone(&self.object));
        let (mut mesh, mut vertex_pieces, mut pivots) =
            (object.mesh.clone(), object.vertex_pieces.clone(), object.pivots.clone());
        let mut poses = vec![PiecePose::REST; pivots.len()];
        for ball in self.script.blows.iter().filter_map(projectile_for) {
            pivots.push(ball.add_to(&mut mesh, &mut vertex_pieces, pivots.len(), space));
            poses.push(PiecePose { scale: 0.0, ..PiecePose::REST });
        }
        let mut recorder = RigidRecorder::new(mesh, vertex_pieces, pivots.clone());
        let frame_seconds = f64::from(fps).recip();
        recorder.begin_clip(CLIP_NAME, frame_seconds, poses.iter().copied());
        recorder.recording_mut().clips[0].repeat = Repeat::Clamp;
        let mut stored = 0;
        loop {
            self.state.step(&self.script);
            for moves in &self.state.moves[stored..] {
                stored += 1;
                for &Move { piece, center, rotation } in moves.iter() {
                    ensure!(center.is_finite(), "the simulation blew up after {:.2} s", self.state.seconds());
                    let offset = (center - space.to_sim(pivots[piece as usize])) / space.scale;
                    poses[piece as usize] = PiecePose { offset, rotation, scale: 1.0 };
                }
                recorder.push(stored as f64 * STEP_SECONDS, poses.iter().copied());
            }
            self.annotate(recorder.recording_mut());
            let (seconds, recording) = (self.state.seconds(), recorder.recording());
            Progress::new((seconds / self.time_limit).min(1.0) as f32, Some(recording)).report_to(observer)?;
            // It ends on a frame that was simulated, so that a later blow changes none that came before.
            let is_on_a_frame = seconds - f64::from(recording.clips[0].duration) < STEP_SECONDS * 0.99;
            let is_over = is_on_a_frame && !self.goes_on(object.embers.seconds());
            if is_over || self.is_worth_saving() {
                save(&self);
            }
            if is_over {
                return Ok(recorder.finish());
            }
        }
    }

    /// Steps in which nothing moves cost nothing to take again.
    fn is_worth_saving(&self) -> bool {
        let recent = self.state.moves.iter().rev().take(CHECKPOINT_STEPS as usize);
        self.steps().is_multiple_of(CHECKPOINT_STEPS) && recent.map(|moves| moves.len()).any(|moved| moved > 0)
    }

    /// Adds the events and channels of the frames that have been stored since the last call.
    fn annotate(&self, recording: &mut Recording) {
        let Clip { events, located_events, duration, .. } = &mut recording.clips[0];
        *events = Strike::events(&self.script.blows, *duration);
        let due = self.state.log.events[located_events.len()..].iter().take_while(|event| event.time <= *duration);
        located_events.extend(due.cloned());
        self.object.embers.catch_up(recording, &self.state.loosened);
    }
}
