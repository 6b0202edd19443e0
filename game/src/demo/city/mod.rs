//! The city's scenery: a few kinds of block, instanced, so that its size costs no draw calls.

mod block;
mod building;
mod carcass;
mod furniture;
pub mod layout;
mod lod_mesh_builder;
pub mod plaza;
mod shop_picture;
mod shopfront;
mod streets;
mod surroundings;
mod textures;

use std::f32::consts::FRAC_PI_2;

use anyhow::Result;
use glam::{Affine3A, IVec2, Vec3};
use hecs::Entity;
use ovation_engine::{Asset, AssetId, Bounds, Instance, Placement, zone};
use rand::RngExt;

use self::block::Block;
pub use self::sites::{Lot, Site};
use super::random::{Purpose, random_for};
use crate::scene::Scene;

/// The most storeys in each kind of block. The first three ring the plaza, and let the sun in.
const TALLEST: [u32; 6] = [4, 4, 5, 6, 7, 14];
/// Blocks up to so many squares from the eye hide what is behind them.
const OCCLUDING_SQUARES: i32 = 7;
/// However few the people, the city reaches this many rings of blocks.
const FEWEST_RINGS: u32 = 5;

pub struct City {
    seed: u64,
    kinds: Vec<(AssetId, Block)>,
    plaza_footprints: Vec<Bounds>,
    blocks: Vec<Entity>,
    rings: u32,
    /// The square that the stage's occluders are centred on.
    surveyed: Option<IVec2>,
}

impl City {
    pub fn new(scene: &mut Scene, seed: u64) -> Result<Self> {
        let kinds = (0..).zip(TALLEST).map(|(kind, tallest)| {
            let block = block::build(tallest, &mut random_for(seed, Purpose::BlockKind, kind));
            Ok((scene.stage.add_asset(Asset::Still(block.scenery.mesh.clone()))?, block))
        });
        let kinds = kinds.collect::<Result<_>>()?;

        let random = &mut random_for(seed, Purpose::Plaza, 0);
        let plaza = plaza::build(random);
        for mesh in [plaza.mesh, surroundings::countryside(), surroundings::clouds(random)] {
            let asset = scene.stage.add_asset(Asset::Still(mesh))?;
            scene.stage.spawn(&mut scene.world, Instance::new(asset, Placement::default()), ());
        }
        Ok(Self { seed, kinds, plaza_footprints: plaza.footprints, blocks: Vec::new(), rings: 0, surveyed: None })
    }

    /// Grows or shrinks to whole rings, with two to spare around the `inhabited` blocks.
    pub fn fit(&mut self, scene: &mut Scene, inhabited: u32) {
        (self.rings, self.surveyed) = ((layout::ring_of(inhabited) + 2).max(FEWEST_RINGS), None);
        let wanted = layout::blocks_within(self.rings);
        for block in self.blocks.drain(self.blocks.len().min(wanted as usize)..) {
            _ = scene.stage.despawn(&mut scene.world, block);
        }
        for block in self.blocks.len() as u32..wanted {
            let (kind, place) = self.lot(block);
            self.blocks.push(scene.stage.spawn(&mut scene.world, Instance::new(self.kinds[kind].0, place), ()));
        }
    }

    /// A block's kind, and where it stands.
    fn lot(&self, block: u32) -> (usize, Placement) {
        let mut random = random_for(self.seed, Purpose::Block, block);
        let kind = random.random_range(0..if layout::ring_of(block) == 1 { 3 } else { self.kinds.len() });
        (kind, Placement::at(layout::block_center(block), f32::from(random.random_range(0..4_u8)) * FRAC_PI_2))
    }

    /// The footprints of the trees, lamps, benches and cars in a square, and perhaps of some beyond it.
    pub fn furniture_in(&self, square: IVec2) -> Vec<Bounds> {
        let Some(inner_rings) = layout::ring_at(square).checked_sub(1) else { return self.plaza_footprints.clone() };
        let ring = layout::blocks_within(inner_rings.min(self.rings))..self.blocks.len() as u32;
        let block = ring.into_iter().find(|&block| layout::square_at(layout::block_center(block)) == square);
        let footprints = block.map(|block| self.lot(block)).into_iter().flat_map(|(kind, place)| {
            let place = Affine3A::from_rotation_translation(place.rotation, place.position);
            self.kinds[kind].1.iter().map(move |&footprint| lod_mesh_builder::moved(footprint, place))
        });
        footprints.collect()
    }

    /// System: tells the stage of the buildings around `eye`.
    pub fn list_occluders(&mut self, scene: &mut Scene, eye: Vec3) {
        zone!("occluders");
        let own = layout::square_at(eye);
        if self.surveyed.replace(own) != Some(own) {
            let steps = -OCCLUDING_SQUARES..=OCCLUDING_SQUARES;
            let squares = steps.clone().flat_map(|x| steps.clone().map(move |z| own + IVec2::new(x, z)));
            scene.stage.occluders = squares.filter_map(|square| self.solid_in(square)).collect();
        }
    }

    /// The box that a square's buildings fill, if it has any.
    pub fn solid_in(&self, square: IVec2) -> Option<Bounds> {
        let (center, half) =
            (layout::on_ground(layout::square_center(square)), Vec3::new(layout::WALL, 0.0, layout::WALL));
        (1..=self.rings)
            .contains(&layout::ring_at(square))
            .then(|| Bounds { min: center - half, max: (center + half).with_y(building::LEAST_HEIGHT) })
    }
}
