//! The city's scenery: a few kinds of block, instanced, so that its size costs no draw calls.

mod block;
mod building;
mod draft;
mod furniture;
pub mod layout;
pub mod plaza;
mod shopfront;
mod streets;
mod surroundings;
mod textures;

use std::f32::consts::FRAC_PI_2;

use anyhow::Result;
use glam::{IVec2, Vec3};
use hecs::Entity;
use ovation_engine::{Asset, AssetId, Bounds, Instance, Mesh, Placement};

use rand::RngExt;

use crate::{
    random::{Purpose, random_for},
    set::Set,
};

/// The most storeys in each kind of block. The first three ring the plaza, and let the sun in.
const TALLEST: [u32; 6] = [4, 4, 5, 6, 7, 14];
/// Blocks up to so many squares from the eye hide what is behind them.
const OCCLUDING_SQUARES: i32 = 7;
/// However few the people, the city reaches this many rings of blocks.
const FEWEST_RINGS: u32 = 5;

pub struct City {
    seed: u64,
    kinds: Vec<AssetId>,
    blocks: Vec<Entity>,
    rings: u32,
    /// The square that the stage's occluders are centred on.
    surveyed: Option<IVec2>,
}

impl City {
    pub fn new(set: &mut Set, seed: u64) -> Result<Self> {
        let mut add = |mesh: Mesh| set.stage.add_asset(Asset::Still(mesh));
        let kinds = (0..)
            .zip(TALLEST)
            .map(|(kind, tallest)| add(block::mesh(tallest, &mut random_for(seed, Purpose::BlockKind, kind))));
        let kinds = kinds.collect::<Result<Vec<AssetId>, _>>()?;

        let random = &mut random_for(seed, Purpose::Plaza, 0);
        for asset in [add(plaza::mesh(random))?, add(surroundings::countryside())?, add(surroundings::clouds(random))?]
        {
            set.stage.spawn(&mut set.world, Instance::new(asset, Placement::default()), ());
        }
        Ok(Self { seed, kinds, blocks: Vec::new(), rings: 0, surveyed: None })
    }

    /// Grows or shrinks to whole rings, with two to spare around the `inhabited` blocks.
    pub fn fit(&mut self, set: &mut Set, inhabited: u32) {
        (self.rings, self.surveyed) = ((layout::ring_of(inhabited) + 2).max(FEWEST_RINGS), None);
        let wanted = layout::blocks_within(self.rings);
        for block in self.blocks.drain(self.blocks.len().min(wanted as usize)..) {
            _ = set.stage.despawn(&mut set.world, block);
        }
        for block in self.blocks.len() as u32..wanted {
            let mut random = random_for(self.seed, Purpose::Block, block);
            let kind = random.random_range(0..if layout::ring_of(block) == 1 { 3 } else { self.kinds.len() });
            let place = Placement::at(layout::block_center(block), f32::from(random.random_range(0..4_u8)) * FRAC_PI_2);
            self.blocks.push(set.stage.spawn(&mut set.world, Instance::new(self.kinds[kind], place), ()));
        }
    }

    /// System: tells the stage of the buildings around `eye`.
    pub fn list_occluders(&mut self, set: &mut Set, eye: Vec3) {
        let own = layout::square_at(eye);
        if self.surveyed.replace(own) != Some(own) {
            let steps = -OCCLUDING_SQUARES..=OCCLUDING_SQUARES;
            let squares = steps.clone().flat_map(|x| steps.clone().map(move |z| own + IVec2::new(x, z)));
            set.stage.occluders = squares.filter_map(|square| self.solid_in(square)).collect();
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
