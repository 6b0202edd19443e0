//! Breaks the bonds that cannot bear the weight on them.

use glam::Vec3;

use super::{
    damage::Damage,
    statics::{self, Screw, Stress},
    structure::Structure,
};
use crate::{fracture::Bond, sim::scenery::GRAVITY};

/// What masonry bears, in pascals. Pressing a bond together adds to what it bears in shear.
const TENSILE_STRENGTH: f32 = 0.6e6;
const SHEAR_STRENGTH: f32 = 0.8e6;
const COMPRESSIVE_STRENGTH: f32 = 6e6;
const INTERNAL_FRICTION: f32 = 0.7;
const GLAZING_STRENGTH: f32 = 0.1;
/// However an object was modelled, each bond bears at least this much more than it does while the object is whole.
const SAFETY_FACTOR: f32 = 1.6;
/// Only the bonds that are loaded to this share of the worst break together. The rest may be relieved by that.
const WITH_THE_WORST: f32 = 0.6;

/// What each bond can bear, which depends on the object as it stood.
pub struct Capacity {
    /// Beside masonry.
    strengths: Vec<f32>,
    /// Where a solution for the damaged object can start from.
    pub displacements: Vec<Screw>,
}

/// A set of pieces that hold together, and what it stands on besides its bonds to the ground.
pub struct Load<'a> {
    pub pieces: &'a [usize],
    pub supports: &'a [Bond],
    /// In the space of the object at rest.
    pub gravity: Vec3,
}

impl Capacity {
    pub fn new(structure: &Structure, strength: f32) -> Self {
        let all: Vec<usize> = (0..structure.blocks.len()).collect();
        let whole = Damage::new(structure, true);
        let grounded = whole.components(structure, &all).into_iter().filter(|(_, is_anchored)| *is_anchored);
        let pieces: Vec<usize> = grounded.flat_map(|(pieces, _)| pieces).collect();
        let bonds: Vec<Bond> = holding(structure, &whole, &pieces).map(|bond| structure.bonds[bond]).collect();
        let mut displacements = vec![Screw::default(); all.len()];
        statics::solve(structure, &pieces, &bonds, Vec3::NEG_Y * GRAVITY, &mut displacements);
        let strengths = structure.bonds.iter().enumerate().map(|(index, bond)| {
            let own = strength * if structure.is_brittle(index) { GLAZING_STRENGTH } else { 1.0 };
            let (parting, crushing) = demands(&statics::stress(structure, bond, &displacements));
            own.max(SAFETY_FACTOR * parting.max(crushing))
        });
        Self { strengths: strengths.collect(), displacements }
    }

    /// Breaks the worst of the overloaded bonds. Returns the pieces that were crushed out, or `None` if everything holds.
    pub fn yield_to(
        &self,
        load: &Load,
        structure: &Structure,
        damage: &mut Damage,
        displacements: &mut [Screw],
    ) -> Option<Vec<usize>> {
        let own: Vec<usize> = holding(structure, damage, load.pieces).collect();
        let bonds: Vec<Bond> =
            own.iter().map(|&bond| structure.bonds[bond]).chain(load.supports.iter().copied()).collect();
        statics::solve(structure, load.pieces, &bonds, load.gravity, displacements);
        let overloads = own.into_iter().filter_map(|bond| {
            let (parting, crushing) = demands(&statics::stress(structure, &structure.bonds[bond], displacements));
            let ratio = parting.max(crushing) / (self.strengths[bond] * (0.5 + 0.5 * damage.health(bond)));
            (ratio > 1.0).then_some((bond, ratio, crushing > parting))
        });
        let overloads: Vec<(usize, f32, bool)> = overloads.collect();
        // Glass breaks by the way, and does not hold up the masonry's turn.
        let worst = overloads
            .iter()
            .map(|&(bond, ratio, _)| if structure.is_brittle(bond) { 0.0 } else { ratio })
            .reduce(f32::max)?;
        let mut crushed = Vec::new();
        for (bond, ratio, is_crushed) in overloads {
            if is_crushed && ratio >= WITH_THE_WORST * worst || structure.is_brittle(bond) {
                let mass = |piece: &usize| structure.blocks[*piece].mass;
                crushed.extend(structure.bonds[bond].pieces().min_by(|a, b| mass(a).total_cmp(&mass(b))));
            } else if ratio >= WITH_THE_WORST * worst {
                damage.sever(bond);
            }
        }
        crushed.iter().flat_map(|&piece| &structure.bonds_of[piece]).for_each(|&bond| damage.sever(bond));
        Some(crushed)
    }
}

/// The bonds of `pieces` that still hold, each once.
fn holding(structure: &Structure, damage: &Damage, pieces: &[usize]) -> impl Iterator<Item = usize> {
    let own = move |&piece: &usize| {
        structure.bonds_of[piece].iter().copied().filter(move |&bond| structure.bonds[bond].piece == piece)
    };
    pieces.iter().flat_map(own).filter(|&bond| damage.holds(bond))
}

/// The strength that is needed, beside masonry's: not to part or slip, and not to be crushed.
fn demands(&Stress { normal, bending, shear }: &Stress) -> (f32, f32) {
    let slipping = (shear + INTERNAL_FRICTION * normal.min(0.0)) / SHEAR_STRENGTH;
    (slipping.max((normal + bending) / TENSILE_STRENGTH), (bending - normal) / COMPRESSIVE_STRENGTH)
}
