//! Finds the characters near a point without looking at the rest.

use std::collections::HashMap;

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use hecs::Entity;

use crate::Placement;

const CELL_METRES: f32 = 8.0;

/// A sparse grid over the ground.
///
/// A walker is filed once, under the middle of its stride, and searches are widened by the longest
/// half-stride. That is cheaper than refiling everyone as they cross cells. Those who stand are kept
/// apart, so that searches among them stay tight.
#[derive(Default)]
pub(super) struct Grid {
    standing: Layer,
    walking: Layer,
}

#[derive(Default)]
struct Layer {
    cells: HashMap<IVec2, Vec<Entity>>,
    /// How far anyone has ever been able to stray from where they are filed.
    slack: f32,
}

fn cell_at(point: Vec2) -> IVec2 {
    (point / CELL_METRES).floor().as_ivec2()
}

impl Grid {
    pub fn insert(&mut self, entity: Entity, placement: &Placement) {
        let (layer, cell) = self.home(placement);
        layer.slack = layer.slack.max(placement.stride.map_or(0.0, |stride| stride.length() / 2.0));
        layer.cells.entry(cell).or_default().push(entity);
    }

    /// `placement` must be the one that `entity` was inserted with.
    pub fn remove(&mut self, entity: Entity, placement: &Placement) {
        let (layer, cell) = self.home(placement);
        let Some(members) = layer.cells.get_mut(&cell) else { return };
        if let Some(index) = members.iter().position(|&member| member == entity) {
            members.swap_remove(index);
        }
        if members.is_empty() {
            layer.cells.remove(&cell);
        }
    }

    /// Visits everyone within `radius` of `center`, and some who are further.
    pub fn visit_near(&self, center: Vec3, radius: f32, mut visit: impl FnMut(Entity)) {
        for layer in [&self.standing, &self.walking] {
            layer.visit_near(center.xz(), radius + layer.slack, &mut visit);
        }
    }

    fn home(&mut self, placement: &Placement) -> (&mut Layer, IVec2) {
        match placement.stride {
            Some(stride) => (&mut self.walking, cell_at(placement.evaluate(stride.middle()).position.xz())),
            None => (&mut self.standing, cell_at(placement.position.xz())),
        }
    }
}

impl Layer {
    fn visit_near(&self, center: Vec2, radius: f32, visit: &mut impl FnMut(Entity)) {
        let cells_in_square = (2.0 * radius / CELL_METRES).powi(2);
        if cells_in_square > self.cells.len() as f32 {
            return self.cells.values().flatten().copied().for_each(visit);
        }
        let (low, high) = (cell_at(center - radius), cell_at(center + radius));
        for cell in (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y))) {
            let corner = cell.as_vec2() * CELL_METRES;
            if center.clamp(corner, corner + CELL_METRES).distance(center) <= radius {
                self.cells.get(&cell).into_iter().flatten().copied().for_each(&mut *visit);
            }
        }
    }
}
