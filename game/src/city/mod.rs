//! The city's scenery: a few kinds of block, instanced, so that its size costs no draw calls.

mod block;
pub mod layout;
pub mod plaza;
mod streets;
mod textures;

use std::f32::consts::FRAC_PI_2;

use anyhow::Result;
use glam::Vec3;
use hecs::Entity;
use ovation_engine::{Asset, AssetId, Instance, Mesh, Placement};
use ovation_tools::Sketch;
use rand::RngExt;

use crate::{
    play::Set,
    random::{Purpose, random_for},
};

/// The most storeys in each kind of block. The first two ring the plaza, and let the sun in.
const TALLEST: [u32; 4] = [4, 6, 8, 14];
/// However few the people, the city reaches this many rings of blocks.
const FEWEST_RINGS: u32 = 5;

pub struct City {
    seed: u64,
    kinds: Vec<AssetId>,
    blocks: Vec<Entity>,
}

impl City {
    pub fn new(set: &mut Set, seed: u64) -> Result<Self> {
        let mut add = |mesh: Mesh| set.stage.add_asset(Asset::Still(mesh));
        let kinds = (0..)
            .zip(TALLEST)
            .map(|(kind, tallest)| add(block::mesh(tallest, &mut random_for(seed, Purpose::BlockKind, kind))));
        let kinds = kinds.collect::<Result<Vec<AssetId>, _>>()?;
        // Drawn in this order, so the ground is shaded only where nothing stands on it.
        for asset in [add(plaza::mesh())?, add(countryside())?] {
            set.stage.spawn(&mut set.world, Instance::new(asset, Placement::default()), ());
        }
        Ok(Self { seed, kinds, blocks: Vec::new() })
    }

    /// Grows or shrinks to whole rings, with at least one to spare around the `inhabited` blocks.
    pub fn fit(&mut self, set: &mut Set, inhabited: u32) {
        let wanted = layout::blocks_within((layout::ring_of(inhabited) + 1).max(FEWEST_RINGS));
        for block in self.blocks.drain(self.blocks.len().min(wanted as usize)..) {
            _ = set.stage.despawn(&mut set.world, block);
        }
        for block in self.blocks.len() as u32..wanted {
            let mut random = random_for(self.seed, Purpose::Block, block);
            let kind = random.random_range(0..if layout::ring_of(block) == 1 { 2 } else { self.kinds.len() });
            let place = Placement::at(layout::block_center(block), f32::from(random.random_range(0..4_u8)) * FRAC_PI_2);
            self.blocks.push(set.stage.spawn(&mut set.world, Instance::new(self.kinds[kind], place), ()));
        }
    }
}

/// Fields, out to where the haze hides them.
fn countryside() -> Mesh {
    let corner = Vec3::new(30_000.0, -0.6, 30_000.0);
    let mut sketch = Sketch::new(textures::materials());
    sketch.paint(textures::GROUND, textures::rgb(0x7c8c5c)).lid(-corner, corner, 1e4);
    sketch.mesh
}
