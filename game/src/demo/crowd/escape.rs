//! Finds a straight way out from under a fall, and one back.

use std::{collections::HashSet, f32::consts::TAU};

use glam::{IVec2, Vec2};
use ovation_engine::{Bounds, Tick};

use super::{hazards::Hazards, layout::on_ground, person::WHEELING_RATE};

const BEARINGS: u8 = 40;
/// In metres: the steps in which a way is tried, the longest, and the room that each person takes.
const STEP: f32 = 0.5;
const LONGEST: f32 = 80.0;
const ROOM: f32 = 0.9;
/// One step among debris is as bad as going so many metres further.
const EXPOSURE_METRES: f32 = 40.0;

pub struct Runner {
    pub position: Vec2,
    pub heading: Vec2,
    /// Metres a second.
    pub speed: f32,
    /// How far beyond the debris they mean to get.
    pub margin: f32,
}

pub struct Escape {
    pub goal: Vec2,
    /// When they are among debris, if they cannot be quick enough.
    pub caught: Option<[Tick; 2]>,
}

/// The places where people stand, or are running to.
#[derive(Default)]
pub struct Taken(HashSet<IVec2>);

impl Taken {
    pub fn take(&mut self, point: Vec2) {
        self.0.insert((point / ROOM).floor().as_ivec2());
    }

    fn has(&self, point: Vec2) -> bool {
        self.0.contains(&(point / ROOM).floor().as_ivec2())
    }
}

/// The shortest way that is in time, or else the one that is least late.
pub fn find(runner: &Runner, hazards: &Hazards, walls: &[Bounds], taken: &Taken, now: Tick) -> Option<Escape> {
    let ways = (0..BEARINGS).map(|nth| Vec2::from_angle(TAU * f32::from(nth) / f32::from(BEARINGS)));
    let escapes = ways.filter_map(|way| {
        let start = now.after(runner.heading.angle_to(way).abs() / WHEELING_RATE);
        let (mut caught, mut exposure, mut clear): (Option<[Tick; 2]>, f32, f32) = (None, 0.0, 0.0);
        let free = free_distance(runner.position, way, walls).min(LONGEST) - ROOM / 2.0;
        for metres in (0..=(free / STEP) as u32).map(|nth| nth as f32 * STEP) {
            let (point, [enters, leaves]) =
                (runner.position + way * metres, [-STEP, STEP].map(|side| start.after((metres + side) / runner.speed)));
            let enters = if metres == 0.0 { now } else { enters };
            if hazards.is_struck(point, [enters, leaves]) {
                (caught, exposure) =
                    (Some([caught.map_or(enters, |[from, _]| from), leaves]), exposure + EXPOSURE_METRES);
            }
            clear = if hazards.is_clear(point, leaves) { clear + STEP } else { 0.0 };
            if clear > runner.margin && !taken.has(point) {
                return Some((metres + exposure, Escape { goal: point, caught }));
            }
        }
        None
    });
    escapes.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, escape)| escape)
}

/// Whether one can walk straight from one point to another, and stay there.
pub fn is_open([from, to]: [Vec2; 2], hazards: &Hazards, walls: &[Bounds], now: Tick) -> bool {
    let (way, length) = ((to - from).normalize_or(Vec2::X), from.distance(to));
    let mut points = (0..=(length / STEP) as u32).map(|nth| to - way * STEP * nth as f32);
    free_distance(from, way, walls) > length && points.all(|point| hazards.is_clear(point, now))
}

/// How far it is to the first wall. One that `from` is inside does not count.
fn free_distance(from: Vec2, way: Vec2, walls: &[Bounds]) -> f32 {
    let entry = |wall: &Bounds| wall.ray_entry(on_ground(from).with_y(wall.center().y), on_ground(way));
    let entries = walls.iter().filter_map(entry);
    entries.fold(f32::MAX, f32::min)
}
