//! The city's buildings one at a time: aiming at one, what it takes to demolish it, and leaving its lot vacant.

use anyhow::Result;
use glam::{Affine3A, IVec2, Vec3};
use ovation_engine::{Asset, Bounds, Instance, Mesh, Stage};
use ovation_tools::{Obstacle, ObstacleShape};

use super::{
    City,
    building::Building,
    carcass::carcass,
    layout::{self, KERB, KERB_HEIGHT, PLAZA_KERB},
    lod_mesh_builder::{moved, obstacle},
};
use crate::scene::Scene;

/// How far a shot carries, and the strides in which it looks for squares. No building is that close to a square's edge.
const RANGE: f32 = 2000.0;
const STRIDE: f32 = 8.0;
/// Debris is expected no further from its building than so many metres, and so many times its height.
const SCATTER: f32 = 12.0;
const SCATTER_BY_HEIGHT: f32 = 1.1;
/// Obstacles stand this far back, so that the building is not wedged between its neighbours.
const CLEARANCE: f32 = 0.04;

/// One of the city's buildings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lot {
    pub block: u32,
    pub building: usize,
}

/// A building and its surroundings, about the middle of its ground floor.
pub struct Site {
    pub position: Vec3,
    pub mesh: Mesh,
    pub storeys: u32,
    /// Each with the lot that it stands for, if it is a building.
    pub obstacles: Vec<(Option<Lot>, Obstacle)>,
}

impl City {
    pub fn lots_of(&self, block: u32) -> impl Iterator<Item = Lot> + use<> {
        (0..self.kinds[self.lot(block).0].1.buildings.len()).map(move |building| Lot { block, building })
    }

    /// The box that a building fills, up to its eaves.
    pub fn bounds_of(&self, lot: Lot) -> Bounds {
        self.solids_of(lot).next().unwrap_or_default()
    }

    /// The first building that a ray meets, and how far off. It passes through vacant lots.
    pub fn building_hit_by(&self, origin: Vec3, direction: Vec3) -> Option<(Lot, f32)> {
        let strides = (0..(RANGE / STRIDE) as u16).map(|stride| origin + direction * STRIDE * f32::from(stride));
        let mut squares: Vec<IVec2> = strides.take_while(|point| point.y > -STRIDE).map(layout::square_at).collect();
        squares.dedup();
        squares.into_iter().filter_map(|square| self.block_in(square)).find_map(|block| {
            let standing = self.lots_of(block).filter(|lot| !self.vacant.contains(lot));
            let solids = standing.flat_map(|lot| self.solids_of(lot).map(move |solid| (lot, solid)));
            solids
                .filter_map(|(lot, solid)| Some((lot, solid.ray_entry(origin, direction)?)))
                .min_by(|a, b| a.1.total_cmp(&b.1))
        })
    }

    pub fn site(&self, stage: &Stage, lot: Lot) -> Site {
        let ((building, place), own) = (self.building(lot), self.bounds_of(lot));
        let position = own.center().with_y(0.0);
        let mut mesh = carcass(building, stage.asset(self.kinds[self.lot(lot.block).0].0).mesh());
        let middle = layout::on_ground(building.min.midpoint(building.max));
        for vertex in &mut mesh.vertices {
            (vertex.position, vertex.normal) =
                (place.transform_vector3(vertex.position - middle), place.transform_vector3(vertex.normal));
        }
        let reach = SCATTER + SCATTER_BY_HEIGHT * building.height;
        let squares = (-1..=1).flat_map(|x| (-1..=1).map(move |z| layout::square_at(position) + IVec2::new(x, z)));
        let near = squares.filter_map(|square| self.block_in(square)).flat_map(|block| self.obstacles_in(block, lot));
        let half = Vec3::new(PLAZA_KERB, 0.0, PLAZA_KERB);
        let paving = (ObstacleShape::Box, Bounds { min: (-half).with_y(-KERB_HEIGHT - 1.0), max: half });
        let in_plaza = self.plaza_obstacles.iter().copied().chain([paving]).map(|(shape, solid)| (None, shape, solid));
        let obstacles = near
            .chain(in_plaza)
            .filter(|(.., solid)| position.clamp(solid.min, solid.max).with_y(0.0).distance(position) < reach)
            .map(|(lot, shape, Bounds { min, max })| {
                (lot, obstacle(shape, Bounds { min: min - position, max: max - position }))
            });
        Site { position, mesh, storeys: building.storeys, obstacles: obstacles.collect() }
    }

    /// Stops drawing a building, so that something else can stand in for it; or draws it again.
    pub fn set_vacant(&mut self, scene: &mut Scene, lot: Lot, is_vacant: bool) -> Result<()> {
        if self.vacant.contains(&lot) == is_vacant {
            return Ok(());
        }
        self.vacant.retain(|&other| other != lot);
        self.vacant.extend(is_vacant.then_some(lot));
        let vacant: Vec<usize> =
            self.vacant.iter().filter(|other| other.block == lot.block).map(|other| other.building).collect();
        let (kind, place) = self.lot(lot.block);
        let (shared, block) = &self.kinds[kind];
        let remnant = (!vacant.is_empty()).then(|| block.without(scene.stage.asset(*shared).mesh(), &vacant));
        let own = remnant.map(|mesh| scene.stage.add_asset(Asset::Still(mesh))).transpose()?;
        let entity = scene.stage.spawn(&mut scene.world, Instance::new(own.unwrap_or(*shared), place), ());
        _ = scene.stage.despawn(&mut scene.world, std::mem::replace(&mut self.blocks[lot.block as usize], entity));
        if let Some(old) = self.remnants.remove(&lot.block) {
            scene.stage.remove_asset(old);
        }
        self.remnants.extend(own.map(|own| (lot.block, own)));
        self.surveyed = None;
        Ok(())
    }

    /// What debris from the lot `beside` can hit in a block: the other buildings, the furniture and the pavement.
    fn obstacles_in(&self, block: u32, beside: Lot) -> Vec<(Option<Lot>, ObstacleShape, Bounds)> {
        let level = Vec3::new(1.0, 0.0, 1.0);
        let buildings = self.lots_of(block).filter(|&lot| lot != beside).flat_map(|lot| {
            let inset =
                |solid: Bounds| Bounds { min: solid.min + level * CLEARANCE, max: solid.max - level * CLEARANCE };
            self.solids_of(lot).map(move |solid| (Some(lot), ObstacleShape::Box, inset(solid)))
        });
        let furniture = self.kinds[self.lot(block).0].1.obstacles.iter();
        let furniture = furniture.map(|&(shape, solid)| (None, shape, moved(solid, self.place_of(block))));
        let middle = layout::block_center(block);
        let (min, max) = ((middle - level * KERB).with_y(-KERB_HEIGHT - 1.0), middle + level * KERB);
        let paving = if block == beside.block {
            // Around the building's foundation.
            let own = self.bounds_of(beside);
            let (near, far) = (own.min - CLEARANCE, own.max + CLEARANCE);
            vec![
                [min, max.with_x(near.x)],
                [min.with_x(far.x), max],
                [min.with_x(near.x), max.with_x(far.x).with_z(near.z)],
                [min.with_x(near.x).with_z(far.z), max.with_x(far.x)],
            ]
        } else {
            vec![[min, max]]
        };
        let paving = paving.into_iter().map(|[min, max]| (None, ObstacleShape::Box, Bounds { min, max }));
        buildings.chain(furniture).chain(paving).collect()
    }

    fn building(&self, lot: Lot) -> (&Building, Affine3A) {
        (&self.kinds[self.lot(lot.block).0].1.buildings[lot.building], self.place_of(lot.block))
    }

    fn solids_of(&self, lot: Lot) -> impl Iterator<Item = Bounds> {
        let (building, place) = self.building(lot);
        building.solids().map(move |solid| moved(solid, place))
    }
}
