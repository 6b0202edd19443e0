//! Where a prop is, as it shows now: for shots, and for feet.

use glam::Vec3;
use ovation_engine::{Bake, Binding, FramePair, STILL, Stage, Tick};
use ovation_tools::{MovingTarget, Recipe, Simulation, Target};

use super::{prop::Prop, spec::Kind, striking::Shot};

/// Shots at what still stands are spread up to this far apart, in metres.
const SPREAD: f32 = 3.0;

/// Where a ray meets a prop.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    /// Which of its places.
    pub copy: usize,
    /// In the world.
    pub point: Vec3,
    /// A vertex of the bake on show that moves with it, unless the prop is whole.
    pub vertex: Option<u32>,
}

impl Prop {
    /// Each of its places that a ray meets.
    pub fn hits_by(&self, stage: &Stage, origin: Vec3, direction: Vec3, now: Tick) -> Vec<Contact> {
        match &self.kind {
            Kind::Breakable { target, .. } if self.is_standing(stage, now) => {
                let hit = target.cast(origin - self.position(), direction);
                return hit
                    .map(|hit| Contact { copy: 0, point: self.position() + hit.point, vertex: None })
                    .into_iter()
                    .collect();
            }
            Kind::Breakable { .. } | Kind::Simulated(Recipe { simulation: Simulation::Cloth(_), .. }) => {}
            _ => return Vec::new(),
        }
        let contacts = self.places.iter().enumerate().filter_map(|(copy, place)| {
            let (surface, bake, frames) = self.surface(stage, copy, now)?;
            let hit = surface.cast(bake, frames, origin - place.position, direction)?;
            Some(Contact { copy, point: place.position + hit.point, vertex: Some(hit.vertex) })
        });
        contacts.collect()
    }

    /// What there is of its rubble within `reach` of `point`, in its own space.
    pub fn rubble_around(&self, stage: &Stage, point: Vec3, reach: f32, now: Tick) -> Option<Target> {
        let (point, bounds) = (point - self.position(), self.player()?.bake(stage).bounds());
        let is_near = point.clamp(bounds.min, bounds.max).distance(point) < reach;
        if !(is_near && self.is_breakable()) || self.is_standing(stage, now) {
            return None;
        }
        let (surface, bake, frames) = self.surface(stage, 0, now)?;
        surface.around(bake, frames, point, reach)
    }

    /// A shot like its first, at a part that still stands away from the others; or failing that, at any part.
    pub fn shot_at_remains(&self, stage: &Stage, now: Tick) -> Option<Shot> {
        let Simulation::Shatter(shatter) = &self.shown.as_ref()?.simulation else { return None };
        let (_, bake, frames) = self.surface(stage, 0, now)?;
        let Binding::Rigid { pieces, .. } = bake.binding() else { return None };
        let first = shatter.impact.unwrap_or(bake.mesh().bounds().center());
        let earlier: Vec<Vec3> = shatter.blows.iter().filter_map(|blow| blow.impact).chain([first]).collect();
        let merit = |point: Vec3, piece: u32| {
            let apart = earlier.iter().map(|other| other.distance(point)).fold(f32::MAX, f32::min);
            (if piece == STILL { 0.0 } else { -100.0 }) - (apart - SPREAD).abs() - (point.y - first.y).abs()
        };
        let posed = bake
            .decode(frames)
            .into_iter()
            .zip(pieces)
            .map(|(vertex, &piece)| (merit(vertex.position, piece), vertex.position));
        let (_, point) = posed.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Shot::new(self.position() + point, shatter.direction))
    }

    fn surface<'a>(&self, stage: &'a Stage, copy: usize, now: Tick) -> Option<(&MovingTarget, &'a Bake, FramePair)> {
        let player = self.player()?;
        let bake = player.bake(stage);
        Some((self.surface.get_or_init(|| MovingTarget::new(bake)), bake, player.moment(stage, copy, now).1))
    }
}
