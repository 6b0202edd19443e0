//! The city's scenery: a few kinds of block, instanced, so that its size costs no draw calls.

mod block;
mod building;
mod carcass;
mod furniture;
pub mod layout;
mod lod_mesh_builder;
mod park;
pub mod plaza;
mod shop_picture;
mod shopfront;
mod sites;
mod streets;
mod surroundings;
mod textures;

use std::{collections::HashMap, f32::consts::FRAC_PI_2, sync::Arc};

use anyhow::Result;
use glam::{Affine3A, IVec2, Mat3, Vec3};
use hecs::Entity;
use ovation_engine::{Asset, AssetId, Bounds, Instance, Placement, zone};
use ovation_tools::ObstacleShape;
use rand::RngExt;

use self::{block::Block, park::Park};
pub use self::{
    park::path_clearance,
    sites::{Lot, Site},
    streets::ground_height,
};
use super::random::{Purpose, random_for};
use crate::scene::Scene;

/// The most storeys in each kind of block. The first three ring the plaza, and let the sun in.
const TALLEST: [u32; 7] = [4, 4, 5, 6, 7, 14, 4];
/// The last kind stands only here, where the plaza camera sees its landmark over the trees.
const LANDMARK_KIND: usize = TALLEST.len() - 1;
const LANDMARK_BLOCK: Vec3 = Vec3::new(-0.5 * layout::BLOCK_PITCH, 0.0, -1.5 * layout::BLOCK_PITCH);
/// Blocks up to so many squares from the eye hide what is behind them.
const OCCLUDING_SQUARES: i32 = 7;
/// However few the people, the city reaches this many rings of blocks.
const FEWEST_RINGS: u32 = 5;

pub struct City {
    seed: u64,
    kinds: Vec<(AssetId, Block)>,
    plaza_footprints: Vec<Bounds>,
    plaza_obstacles: Vec<(ObstacleShape, Bounds)>,
    park: Park,
    blocks: Vec<Entity>,
    /// The lots whose buildings are not drawn, and for each block that has any, the asset of what is left.
    vacant: Vec<Lot>,
    remnants: HashMap<u32, AssetId>,
    rings: u32,
    /// The square that the stage's occluders are centred on.
    surveyed: Option<IVec2>,
}

impl City {
    pub fn new(scene: &mut Scene, seed: u64) -> Result<Self> {
        let kinds = (0..).zip(TALLEST).map(|(kind, tallest)| {
            let (mesh, block) =
                block::build(tallest, kind as usize == LANDMARK_KIND, &mut random_for(seed, Purpose::BlockKind, kind));
            Ok((scene.stage.add_asset(Asset::Still(mesh))?, block))
        });
        let kinds = kinds.collect::<Result<_>>()?;

        scene.stage.ground = Some(Arc::new(ground_height));
        let random = &mut random_for(seed, Purpose::Plaza, 0);
        let plaza = plaza::build(random);
        for mesh in [plaza.mesh, surroundings::countryside(), surroundings::clouds(random)] {
            let asset = scene.stage.add_asset(Asset::Still(mesh))?;
            scene.stage.spawn(&mut scene.world, Instance::new(asset, Placement::default()), ());
        }
        Ok(Self {
            seed,
            kinds,
            plaza_footprints: plaza.footprints,
            plaza_obstacles: plaza.obstacles,
            park: Park::new(scene, random)?,
            blocks: Vec::new(),
            vacant: Vec::new(),
            remnants: HashMap::new(),
            rings: 0,
            surveyed: None,
        })
    }

    /// Grows or shrinks to whole rings, with two to spare around the `inhabited` blocks. It takes in the inhabited `lawns`
    /// too, and the block that is `kept`.
    pub fn fit(&mut self, scene: &mut Scene, [inhabited, lawns]: [u32; 2], kept: Option<u32>) {
        let fewest = FEWEST_RINGS.max(kept.map_or(0, layout::ring_of)).max(layout::lawn_square(lawns).y as u32);
        (self.rings, self.surveyed) = ((layout::ring_of(inhabited) + 2).max(fewest), None);
        self.park.fit(scene, self.rings);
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
        if layout::block_center(block) == LANDMARK_BLOCK {
            return (LANDMARK_KIND, Placement::at(LANDMARK_BLOCK, 0.0));
        }
        let mut random = random_for(self.seed, Purpose::Block, layout::plot_of(block));
        let kind = random.random_range(0..if layout::ring_of(block) == 1 { 3 } else { LANDMARK_KIND });
        (kind, Placement::at(layout::block_center(block), f32::from(random.random_range(0..4_u8)) * FRAC_PI_2))
    }

    /// From a block's own space. It is an exact quarter turn, so boxes stay boxes.
    fn place_of(&self, block: u32) -> Affine3A {
        let place = self.lot(block).1;
        let turn = Mat3::from_cols_array(&Mat3::from_quat(place.rotation).to_cols_array().map(f32::round));
        Affine3A::from_mat3_translation(turn, place.position)
    }

    fn block_in(&self, square: IVec2) -> Option<u32> {
        let inner_rings = layout::ring_at(square).checked_sub(1)?;
        let mut outer = layout::blocks_within(inner_rings.min(self.rings))..self.blocks.len() as u32;
        outer.find(|&block| layout::square_at(layout::block_center(block)) == square)
    }

    /// The footprints of the trees, lamps, benches and cars in a square, and perhaps of some beyond it.
    pub fn furniture_in(&self, square: IVec2) -> Vec<Bounds> {
        let footprints = |block: u32| {
            let own = self.kinds[self.lot(block).0].1.footprints.iter();
            own.map(|&footprint| lod_mesh_builder::moved(footprint, self.place_of(block))).collect()
        };
        match layout::ring_at(square) {
            0 => self.plaza_footprints.clone(),
            _ => self.block_in(square).map(footprints).unwrap_or_default(),
        }
    }

    /// System: tells the stage of the buildings around `eye`.
    pub fn list_occluders(&mut self, scene: &mut Scene, eye: Vec3) {
        zone!("occluders");
        let own = layout::square_at(eye);
        if self.surveyed.replace(own) != Some(own) {
            let steps = -OCCLUDING_SQUARES..=OCCLUDING_SQUARES;
            let squares = steps.clone().flat_map(|x| steps.clone().map(move |z| own + IVec2::new(x, z)));
            scene.stage.occluders = squares.flat_map(|square| self.solids_in(square)).collect();
        }
    }

    /// Boxes that a square's buildings fill: one for them all, unless a lot is vacant.
    pub fn solids_in(&self, square: IVec2) -> Vec<Bounds> {
        if let Some(&block) =
            self.remnants.keys().find(|&&block| layout::square_at(layout::block_center(block)) == square)
        {
            return self
                .lots_of(block)
                .filter(|lot| !self.vacant.contains(lot))
                .map(|lot| self.bounds_of(lot))
                .collect();
        }
        let (center, half) =
            (layout::on_ground(layout::square_center(square)), Vec3::new(layout::WALL, 0.0, layout::WALL));
        let whole = Bounds { min: center - half, max: (center + half).with_y(building::LEAST_HEIGHT) };
        ((1..=self.rings).contains(&layout::ring_at(square)) && !layout::is_park(square))
            .then_some(whole)
            .into_iter()
            .collect()
    }
}
