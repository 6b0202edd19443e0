//! Finds the characters near a point without looking at the rest.

use foldhash::HashMap;
use glam::{IVec2, Vec2, Vec3, Vec3Swizzles};
use hecs::Entity;

use super::placement::Placement;

/// The lengths that a cell may have along each axis, in metres.
const CELL_METRES: [f32; 3] = [8.0, 64.0, 256.0];

/// A sparse, loose grid over the ground.
///
/// A walker is filed once, under the middle of its stride, which is cheaper than refiling everyone as
/// they cross cells. Searches are widened to match. There is a layer for each shape of stride, so a
/// long walk down one street widens a search only along that street, and only among its like.
#[derive(Default)]
pub(super) struct Grid {
    layers: [[Layer; CELL_METRES.len()]; CELL_METRES.len()],
}

#[derive(Default)]
struct Layer {
    cells: HashMap<IVec2, Vec<Entity>>,
    /// How far anyone has ever been able to stray from where they are filed.
    slack: Vec2,
}

struct Address {
    layer: [usize; 2],
    cell: IVec2,
    slack: Vec2,
}

impl Address {
    fn of(placement: &Placement) -> Self {
        let (middle, slack) = match placement.stride {
            None => (placement.position.xz(), Vec2::ZERO),
            Some(stride) if stride.turn == 0 => {
                let half = (placement.rotation * Vec3::Z).xz() * stride.length() / 2.0;
                (placement.position.xz() + half, half.abs())
            }
            Some(stride) => {
                (placement.evaluate(stride.middle()).position.xz(), Vec2::splat(stride.length().abs() / 2.0))
            }
        };
        let layer = slack.to_array().map(|slack| CELL_METRES[..2].partition_point(|&cell| cell < 2.0 * slack));
        Self { layer, cell: (middle / cell_size(layer)).floor().as_ivec2(), slack }
    }
}

fn cell_size(layer: [usize; 2]) -> Vec2 {
    layer.map(|level| CELL_METRES[level]).into()
}

impl Grid {
    pub fn insert(&mut self, entity: Entity, placement: &Placement) {
        let address = Address::of(placement);
        self.layer(&address).cells.entry(address.cell).or_default().push(entity);
    }

    /// `placement` must be the one that `entity` was filed with.
    pub fn remove(&mut self, entity: Entity, placement: &Placement) {
        let address = Address::of(placement);
        let cells = &mut self.layer(&address).cells;
        let Some(members) = cells.get_mut(&address.cell) else { return };
        if let Some(index) = members.iter().position(|&member| member == entity) {
            members.swap_remove(index);
        }
        if members.is_empty() {
            cells.remove(&address.cell);
        }
    }

    pub fn refile(&mut self, entity: Entity, from: &Placement, to: &Placement) {
        self.remove(entity, from);
        self.insert(entity, to);
    }

    /// Visits everyone within `radius` of `center`, and some who are further.
    pub fn visit_near(&self, center: Vec3, radius: f32, mut visit: impl FnMut(Entity)) {
        for (x, layers) in self.layers.iter().enumerate() {
            for (z, layer) in layers.iter().enumerate() {
                layer.visit_near(cell_size([x, z]), center.xz(), radius, &mut visit);
            }
        }
    }

    fn layer(&mut self, address: &Address) -> &mut Layer {
        let layer = &mut self.layers[address.layer[0]][address.layer[1]];
        layer.slack = layer.slack.max(address.slack);
        layer
    }
}

impl Layer {
    fn visit_near(&self, size: Vec2, center: Vec2, radius: f32, visit: &mut impl FnMut(Entity)) {
        let is_near = |cell: &IVec2| {
            let corner = cell.as_vec2() * size;
            center.clamp(corner - self.slack, corner + size + self.slack).distance(center) <= radius
        };
        let [low, high] = [-1.0, 1.0].map(|side| ((center + side * (self.slack + radius)) / size).floor());
        if (high - low + 1.0).element_product() > self.cells.len() as f32 {
            let near = self.cells.iter().filter(|(cell, _)| is_near(cell));
            return near.flat_map(|(_, members)| members).copied().for_each(visit);
        }
        let (low, high) = (low.as_ivec2(), high.as_ivec2());
        let cells = (low.y..=high.y).flat_map(|y| (low.x..=high.x).map(move |x| IVec2::new(x, y)));
        cells.filter(is_near).filter_map(|cell| self.cells.get(&cell)).flatten().copied().for_each(visit);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{Stride, Tick};

    proptest! {
        #[test]
        fn a_walker_is_found_from_anywhere_along_any_stride(
            yaw in 0.0_f32..7.0, length in -600.0_f32..600.0, angle in prop_oneof![Just(0.0), -9.0_f32..9.0], seconds in 0.0..100.0,
        ) {
            let stride = Some(Stride::new(Tick(0), length, angle, 100.0));
            let placement = Placement { stride, ..Placement::at(Vec3::new(70.0, 0.0, -9.0), yaw) };
            let (mut grid, mut visits) = (Grid::default(), 0);
            grid.insert(Entity::DANGLING, &placement);
            grid.visit_near(placement.evaluate(Tick::from_seconds(seconds)).position, 0.01, |_| visits += 1);
            grid.visit_near(Vec3::splat(2000.0), 10.0, |_| visits += 1);
            prop_assert_eq!(visits, 1);
        }
    }
}
