//! A walker's circuit: round a rectangle of blocks, crossing each street at its corner.

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use ovation_engine::{Circuit, CircuitLeg, Course, Placement, Stride, Tick};
use rand::RngExt;

use super::layout::{CrowdLayout, on_ground};
use crate::demo::random::{Random, pick};

/// In metres a second.
pub const FASTEST_PACE: f32 = 7.0;
const CORNER_RADIUS: f32 = 1.5;
/// The most blocks along a side.
const LONGEST_SIDE: i32 = 3;
/// The share of those who live beside the plaza who walk round it.
const STROLLERS: f64 = 0.14;

/// Component.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    center: Vec2,
    /// From the middle to the pavements' walking lines.
    half: Vec2,
    /// How far to the right of those lines they keep.
    offset: f32,
    /// 1 to turn left at each corner, or -1 to turn right.
    turn: f32,
    /// Metres a second.
    pub pace: f32,
    /// How far round the lap they are once their stride has ended.
    pub distance: f32,
}

/// Component: a walker who is being steered near their route, rather than following it.
pub struct Steered {
    /// Metres a second.
    pub speed: f32,
}

impl Route {
    /// A circuit that takes in the block in `home`, and never cuts through the plaza or the park.
    pub fn new(layout: &CrowdLayout, home: IVec2, random: &mut Random) -> Self {
        let plaza = CrowdLayout::PLAZA;
        let mut candidates = std::iter::repeat_with(|| {
            let extra = IVec2::ZERO.map(|_| random.random_range(0..LONGEST_SIDE));
            let low = home - extra.map(|extra| random.random_range(0..=extra));
            if CrowdLayout::borders_plaza(home) && random.random_bool(STROLLERS) { plaza } else { (low, low + extra) }
        });
        let is_fit = |&(low, high): &(IVec2, IVec2)| {
            let misses_plaza = low.cmpgt(plaza.1).any() || high.cmplt(plaza.0).any();
            let mut squares = (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |y| IVec2::new(x, y)));
            low != high
                && !squares.any(layout.is_park)
                && (misses_plaza || low.cmple(plaza.0).all() && high.cmpge(plaza.1).all())
        };
        let (low, high) = candidates.find(is_fit).expect("the candidates never run out");
        let (low, high) = (layout.square_center(low), layout.square_center(high));
        let turn: f32 = pick(random, &[1.0, -1.0]);
        // A corner cuts inwards, so those who keep to the inside need more room.
        let offset =
            random.random_range(0.2..layout.walking_slack - if turn < 0.0 { 0.3 * CORNER_RADIUS } else { 0.2 });
        let route = Self {
            center: low.midpoint(high),
            half: (high - low) / 2.0 + layout.walking_line,
            offset,
            turn,
            pace: 1.0,
            distance: 0.0,
        };
        Self { distance: random.random_range(0.0..route.lap()), ..route }
    }

    /// The route that `circuit` was made from, to within rounding.
    pub fn along(layout: &CrowdLayout, circuit: Circuit, distance: f32, pace: f32) -> Self {
        let (step, turn) = (layout.block_pitch / 2.0, if circuit.turns_left { 1.0 } else { -1.0 });
        let half = ((circuit.half - layout.walking_line) / step).round() * step + layout.walking_line;
        Self { center: circuit.center.xz(), half, offset: turn * (circuit.half.x - half.x), turn, pace, distance }
    }

    pub fn course(&self) -> Course {
        Course::Walking { circuit: self.circuit(), distance: self.distance, speed: self.pace }
    }

    pub fn lap(&self) -> f32 {
        self.circuit().lap()
    }

    /// Sets out from `distance` at `now`, to the end of that side or corner, or until `stop` if that is sooner.
    pub fn set_out(&mut self, now: Tick, stop: Option<Tick>) -> Placement {
        let CircuitLeg { start, length, angle, .. } = self.circuit().leg_from(self.distance);
        let share = stop.map_or(1.0, |stop| (stop.seconds_since(now) * self.pace / length).min(1.0));
        self.distance = (self.distance + share * length) % self.lap();
        Placement { stride: Some(Stride::new(now, share * length, share * angle, share * length / self.pace)), ..start }
    }

    /// Goes the other way from where it is, along the same line.
    pub fn turn_back(&mut self) {
        let first_side = 2.0 * (self.lane().y - CORNER_RADIUS);
        self.distance = (self.lap() / 2.0 + first_side - self.distance).rem_euclid(self.lap());
        (self.turn, self.offset) = (-self.turn, -self.offset);
    }

    /// Takes back the part of `stride` that has not been walked by `now`.
    pub fn break_off(&mut self, stride: Option<Stride>, now: Tick) {
        self.distance -= stride.map_or(0.0, |stride| stride.length_after(now));
    }

    /// The point that is `ahead` metres further round, and the way on from there.
    pub fn point(&self, ahead: f32) -> (Vec2, Vec2) {
        let Placement { position, rotation, .. } = self.circuit().leg_from(self.distance + ahead).start;
        (position.xz(), (rotation * Vec3::Z).xz())
    }

    /// The nearest place to `point` on its pavements and crossings, which reach `slack` either side of their lines.
    pub fn confine(&self, point: Vec2, slack: f32) -> Vec2 {
        let own = (point - self.center).clamp(-self.half - slack, self.half + slack);
        let trespass = (self.half - slack - own.abs()).max(Vec2::ZERO);
        self.center
            + own
            + own.signum() * if trespass.x < trespass.y { trespass.with_y(0.0) } else { trespass.with_x(0.0) }
    }

    /// From the middle to the line that they walk.
    fn lane(&self) -> Vec2 {
        self.half + self.turn * self.offset
    }

    fn circuit(&self) -> Circuit {
        Circuit {
            center: on_ground(self.center),
            half: self.lane(),
            corner_radius: CORNER_RADIUS,
            turns_left: self.turn > 0.0,
        }
    }
}
