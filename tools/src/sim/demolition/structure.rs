//! The pieces and bonds of an object as it was built, in the simulation's space. Nothing here changes.

use glam::{Mat3, Vec3};
use ovation_engine::Bounds;
use rand::{SeedableRng, seq::SliceRandom};
use rapier3d::prelude::{MassProperties, SharedShape};
use rayon::prelude::*;

use crate::{
    fracture::{Bond, Piece},
    random::Random,
    sim::{
        hulls::{self, CLEARANCE},
        scenery::{STONE_DENSITY, Space},
    },
};

/// How much damage a bond takes to break: within the smallest clusters, and then between ever larger ones. So away from
/// a blow an object parts into large chunks, along the same seams however it is hit.
const TOUGHNESS: [f32; 4] = [1.0, 0.55, 0.3, 0.16];
const GLASS_TOUGHNESS: f32 = 0.025;
/// A cluster gathers up to so many of the level below.
const CLUSTER_SIZE: usize = 4;
/// A lump whose box is less than this share of its piece's largest is trim, and does not collide.
const LEAST_LUMP: f32 = 0.04;

pub struct Structure {
    pub blocks: Vec<Block>,
    pub bonds: Vec<Bond>,
    /// For each bond, the damage that breaks it.
    pub toughness: Vec<f32>,
    /// For each piece, its bonds.
    pub bonds_of: Vec<Vec<usize>>,
    /// For each level, the cluster that each cluster of the level below is in. Below the first are the pieces.
    pub clusters: Vec<Vec<usize>>,
}

/// One piece.
pub struct Block {
    pub center: Vec3,
    pub radius: f32,
    pub mass: f32,
    pub inertia: MassProperties,
    /// The corners of those that collide, about its centre.
    lumps: Vec<Vec<Vec3>>,
    pub is_glass: bool,
    /// Glass among stronger stuff, which goes first.
    pub is_brittle: bool,
}

impl Structure {
    pub fn new(pieces: &[Piece], bonds: &[Bond], space: Space, seed: u64) -> Self {
        ovation_engine::zone!("structure");
        let is_mixed = pieces.iter().any(|piece| !piece.is_glass);
        let blocks: Vec<Block> = pieces.par_iter().map(|piece| Block::new(piece, space, is_mixed)).collect();
        let squared = space.scale.powi(2);
        let scaled = |bond: &Bond| Bond {
            area: bond.area * squared,
            center: space.to_sim(bond.center),
            spread: bond.spread * squared,
            ..*bond
        };
        let bonds: Vec<Bond> = bonds.iter().map(scaled).collect();
        let mut bonds_of = vec![Vec::new(); blocks.len()];
        for (index, bond) in bonds.iter().enumerate() {
            bond.pieces().for_each(|piece| bonds_of[piece].push(index));
        }
        let clusters = cluster_levels(blocks.len(), &bonds, &mut Random::seed_from_u64(seed));
        let toughness = bonds.iter().map(|bond| {
            if bond.pieces().any(|piece| blocks[piece].is_brittle) {
                return GLASS_TOUGHNESS;
            }
            let mut ends = [bond.piece, bond.other.unwrap_or(bond.piece)];
            let apart = clusters.iter().take(TOUGHNESS.len() - 1).take_while(|level| {
                ends = ends.map(|end| level[end]);
                ends[0] != ends[1]
            });
            TOUGHNESS[apart.count()]
        });
        Self { toughness: toughness.collect(), blocks, bonds, bonds_of, clusters }
    }

    pub fn is_brittle(&self, bond: usize) -> bool {
        self.bonds[bond].pieces().any(|piece| self.blocks[piece].is_brittle)
    }

    /// Of `ways`, the one in which the least of `piece` is against its neighbours.
    pub fn way_out(&self, piece: usize, ways: impl Iterator<Item = Vec3>) -> Vec3 {
        let blocked = |way: Vec3| -> f32 {
            let bonds = self.bonds_of[piece].iter().map(|&bond| &self.bonds[bond]);
            bonds.map(|bond| bond.area * bond.normal.dot(if bond.piece == piece { way } else { -way }).max(0.0)).sum()
        };
        ways.map(|way| (blocked(way), way)).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(Vec3::ZERO, |(_, way)| way)
    }
}

impl Block {
    fn new(piece: &Piece, space: Space, is_mixed: bool) -> Self {
        let center = space.to_sim(piece.center);
        let lumps = piece
            .lumps
            .iter()
            .map(|corners| corners.iter().map(|&corner| (corner - piece.center) * space.scale).collect());
        let lumps: Vec<Vec<Vec3>> = lumps.collect();
        let bulk = |corners: &Vec<Vec3>| Bounds::around(corners.iter().copied()).size().element_product();
        let largest = lumps.iter().map(bulk).fold(0.0, f32::max);
        let radius = lumps.iter().flatten().map(|corner| corner.length()).fold(CLEARANCE, f32::max);
        let colliding = lumps.into_iter().filter(|corners| bulk(corners) >= LEAST_LUMP * largest);
        let lumps: Vec<Vec<Vec3>> = colliding.collect();
        let mass = (piece.volume * space.scale.powi(3) * STONE_DENSITY).max(1e-6);
        // A solid box is spread a third as much as its corners are.
        let outer = |corner: &Vec3| Mat3::from_cols(corner * corner.x, corner * corner.y, corner * corner.z);
        let spread = lumps.iter().flatten().map(outer).sum::<Mat3>()
            / (3 * lumps.iter().map(Vec::len).sum::<usize>().max(1)) as f32;
        // It is raised a little, or splinters would spin about their length faster than a step can follow.
        let least = spread.x_axis.x + spread.y_axis.y + spread.z_axis.z + 0.04 * radius * radius;
        let inertia = MassProperties::with_inertia_matrix(
            center,
            mass,
            (Mat3::from_diagonal(Vec3::splat(least)) - spread) * mass,
        );
        Self { center, radius, mass, inertia, lumps, is_glass: piece.is_glass, is_brittle: piece.is_glass && is_mixed }
    }

    /// Each with its place at rest.
    pub fn hulls(&self) -> Vec<(Vec3, SharedShape)> {
        self.lumps.iter().map(|corners| placed_hull(corners.clone(), self.center)).collect()
    }
}

/// A box is far cheaper than any other hull, and buildings are made of them.
fn placed_hull(corners: Vec<Vec3>, center: Vec3) -> (Vec3, SharedShape) {
    let bounds = Bounds::around(corners.iter().copied());
    let half = bounds.size() / 2.0;
    let box_corner = |corner: &Vec3| {
        let arm = *corner - bounds.center();
        arm.abs().abs_diff_eq(half, CLEARANCE / 4.0).then(|| 1_u32 << arm.is_negative_bitmask())
    };
    if corners.iter().filter_map(box_corner).fold(0, |seen, corner| seen | corner) != 0xff {
        return (center, hulls::hull(corners));
    }
    let half = (half - CLEARANCE).max(0.9 * half);
    (center + bounds.center(), SharedShape::cuboid(half.x, half.y, half.z))
}

/// Gathers each node with the neighbours that it is most firmly joined to, again and again.
fn cluster_levels(pieces: usize, bonds: &[Bond], random: &mut Random) -> Vec<Vec<usize>> {
    let mut links: Vec<([usize; 2], f32)> =
        bonds.iter().filter_map(|bond| Some(([bond.piece, bond.other?], bond.area))).collect();
    let (mut levels, mut nodes) = (Vec::new(), pieces);
    while !links.is_empty() {
        links.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut neighbours: Vec<Vec<usize>> = vec![Vec::new(); nodes];
        for &([a, b], _) in &links {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        let mut order: Vec<usize> = (0..nodes).collect();
        order.shuffle(random);
        let (mut level, mut count) = (vec![usize::MAX; nodes], 0);
        for node in order {
            if level[node] != usize::MAX {
                continue;
            }
            let free: Vec<usize> = neighbours[node]
                .iter()
                .copied()
                .filter(|&other| level[other] == usize::MAX)
                .take(CLUSTER_SIZE - 1)
                .collect();
            if let ([], [firmest, ..]) = (&free[..], &neighbours[node][..]) {
                level[node] = level[*firmest];
            } else {
                free.into_iter().chain([node]).for_each(|member| level[member] = count);
                count += 1;
            }
        }
        for (ends, _) in &mut links {
            *ends = ends.map(|end| level[end]);
            ends.sort_unstable();
        }
        links.retain(|([a, b], _)| a != b);
        links.sort_by_key(|(ends, _)| *ends);
        links =
            links.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|link| link.1).sum())).collect();
        levels.push(level);
        nodes = count;
    }
    levels
}
