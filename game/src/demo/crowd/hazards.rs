//! The falls that the crowd knows of, and how a walker keeps out of them.

use std::{f32::consts::PI, sync::Arc};

use glam::{Vec2, Vec3, Vec3Swizzles};
use ovation_engine::{Bounds, Placement, Stride, Tick};

use super::{debris::Debris, route::Route};

/// A walker turns back so many metres short of debris, and takes so many seconds over it.
pub const BERTH: f32 = 1.5;
const ABOUT_TURN_SECONDS: f32 = 1.0;
const PROBE_METRES: f32 = 0.5;

#[derive(Clone)]
pub struct Hazard {
    /// Its prop's.
    pub name: String,
    pub source: Vec3,
    pub debris: Arc<Debris>,
    /// When the fall was at its start.
    pub began: Tick,
    /// What no one can run through, round about.
    pub walls: Vec<Bounds>,
}

#[derive(Default)]
pub struct Hazards(pub Vec<Hazard>);

impl Hazards {
    /// Drops those that are not to be kept, and returns whether there were any.
    pub fn retain(&mut self, keep: impl Fn(&Hazard) -> bool) -> bool {
        self.0.extract_if(.., |hazard| !keep(hazard)).count() > 0
    }

    /// Whether no debris is at `point` at `now`, or ever will be.
    pub fn is_clear(&self, point: Vec2, now: Tick) -> bool {
        self.0.iter().all(|own| own.debris.spell_at(point).until < now.seconds_since(own.began))
    }

    /// Whether debris is at `point` or over it, at any time `from` one tick `until` another.
    pub fn is_struck(&self, point: Vec2, [from, until]: [Tick; 2]) -> bool {
        self.0.iter().any(|own| {
            let spell = own.debris.spell_at(point);
            spell.from <= until.seconds_since(own.began) && spell.until >= from.seconds_since(own.began)
        })
    }

    /// As [`Route::set_out`], but it stops short of debris, and there turns back.
    pub fn set_out(&self, route: &mut Route, now: Tick, stop: Option<Tick>) -> Placement {
        let before = *route;
        let whole = route.set_out(now, stop);
        let reach = whole.stride.map_or(0.0, |stride| stride.length()) + BERTH;
        let is_near = |Hazard { debris, .. }: &Hazard| {
            whole.position.xz().clamp(debris.bounds.min.xz(), debris.bounds.max.xz()).distance(whole.position.xz())
                < reach + BERTH
        };
        if !self.0.iter().any(is_near) {
            return whole;
        }
        let mut probes = (1..=(reach / PROBE_METRES) as u32).map(|nth| nth as f32 * PROBE_METRES);
        let Some(blocked) = probes.find(|&ahead| !self.is_clear(before.point(ahead).0, now)) else { return whole };
        *route = before;
        if blocked > BERTH + PROBE_METRES || stop.is_some() {
            return route.set_out(now, Some(now.after((blocked - BERTH).max(0.0) / route.pace)));
        }
        route.turn_back();
        Placement { stride: Some(Stride::new(now, 0.0, PI, ABOUT_TURN_SECONDS)), ..whole }
    }

    /// Turns the route of one who is being steered, if there is debris just ahead and none behind.
    pub fn steer(&self, route: &mut Route, now: Tick) {
        let is_clear =
            |way: f32| (1..=6_u8).all(|nth| self.is_clear(route.point(way * PROBE_METRES * f32::from(nth)).0, now));
        if !self.0.is_empty() && !is_clear(1.0) && is_clear(-1.0) {
            route.turn_back();
        }
    }
}
