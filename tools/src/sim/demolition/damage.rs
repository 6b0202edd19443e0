//! What is left of each bond, and how blows and landings wear it away.

use std::{cmp::Reverse, collections::BinaryHeap};

use foldhash::HashSet;
use glam::Vec3;

use super::structure::Structure;

/// Less than this leaves no mark on anything but glass, so that a hail of small knocks does not add up to a large one.
const LEAST_DAMAGE: f32 = 0.06;

#[derive(Clone)]
pub struct Damage {
    /// For each bond, the share that is left. It is broken at 0.
    health: Vec<f32>,
    /// The bonds that have broken since they were last asked for.
    broken: Vec<usize>,
}

impl Damage {
    pub fn new(structure: &Structure, is_anchored: bool) -> Self {
        let health = structure.bonds.iter().map(|bond| f32::from(is_anchored || bond.other.is_some()));
        Self { health: health.collect(), broken: Vec::new() }
    }

    pub fn health(&self, bond: usize) -> f32 {
        self.health[bond]
    }

    pub fn holds(&self, bond: usize) -> bool {
        self.health[bond] > 0.0
    }

    pub fn bonds_left(&self) -> usize {
        self.health.iter().filter(|&&health| health > 0.0).count()
    }

    pub fn sever(&mut self, bond: usize) {
        if self.holds(bond) {
            self.health[bond] = 0.0;
            self.broken.push(bond);
        }
    }

    /// 1 breaks any bond.
    pub fn wear(&mut self, structure: &Structure, bond: usize, damage: f32) {
        let toughness = structure.toughness[bond];
        if damage >= self.health[bond] * toughness {
            self.sever(bond);
        } else if damage >= LEAST_DAMAGE {
            self.health[bond] -= damage / toughness;
        }
    }

    /// Wears the bonds around `point`, which is on `piece` at rest, with enough to crumble `kilograms`.
    ///
    /// A bond's damage is that over the mass which is nearer to the point, through what still holds together. So a shock
    /// reaches far along a wall or a column, and not far into a block.
    pub fn shock(&mut self, structure: &Structure, piece: usize, point: Vec3, kilograms: f32) {
        if kilograms < LEAST_DAMAGE * structure.blocks[piece].mass {
            return;
        }
        // Distances are never negative, so they sort as their bits do.
        let mut frontier = BinaryHeap::from([Reverse((0, piece))]);
        let (mut reached, mut done) = (HashSet::from_iter([piece]), HashSet::default());
        let mut nearer = 0.0;
        while let Some(Reverse((_, piece))) = frontier.pop() {
            nearer += structure.blocks[piece].mass;
            if kilograms < LEAST_DAMAGE * nearer {
                break;
            }
            for &bond in &structure.bonds_of[piece] {
                if self.holds(bond) && done.insert(bond) {
                    let beyond = structure.bonds[bond].pieces().filter(|&other| reached.insert(other));
                    frontier.extend(
                        beyond.map(|other| Reverse((structure.blocks[other].center.distance(point).to_bits(), other))),
                    );
                    self.wear(structure, bond, kilograms / nearer);
                }
            }
        }
    }

    pub fn take_broken(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.broken)
    }

    /// The sets of `pieces` that still hold together, each with whether it is bonded to the ground.
    pub fn components(&self, structure: &Structure, pieces: &[usize]) -> Vec<(Vec<usize>, bool)> {
        let mut is_reached = vec![false; structure.blocks.len()];
        let mut components = Vec::new();
        for &first in pieces {
            if std::mem::replace(&mut is_reached[first], true) {
                continue;
            }
            let (mut members, mut is_anchored, mut next) = (vec![first], false, 0);
            while let Some(&piece) = members.get(next) {
                next += 1;
                for bond in structure.bonds_of[piece]
                    .iter()
                    .filter(|&&bond| self.holds(bond))
                    .map(|&bond| &structure.bonds[bond])
                {
                    is_anchored |= bond.other.is_none();
                    members.extend(bond.pieces().filter(|&other| !std::mem::replace(&mut is_reached[other], true)));
                }
            }
            components.push((members, is_anchored));
        }
        components
    }
}
