//! How rigid pieces on elastic bonds give under their own weight: a rigid-body spring model.
//!
//! Each bond is a bed of springs over its contact, so it resists bending and twisting as its shape does. The system is solved
//! by conjugate gradients, preconditioned with the rigid motions of every level of clusters, without which weight would
//! spread by only one piece an iteration. The modulus is 1, so a stretch over a length is a stress.

use std::ops::{Add, AddAssign, Mul, Sub};

use glam::{DMat3, DVec3, Vec3};

use super::structure::Structure;
use crate::fracture::Bond;

/// The share of the load's energy that may be left unbalanced.
const TOLERANCE: f64 = 2e-5;
const MAX_ITERATIONS: usize = 400;
/// Glass is set in putty, and takes little of the weight.
const GLAZING_STIFFNESS: f64 = 0.05;

/// A small rigid motion, or a force with its moment. Both are about the origin, so they add without levers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Screw {
    linear: DVec3,
    angular: DVec3,
}

/// The worst stresses in a bond, in pascals.
pub struct Stress {
    /// The mean, along the normal; negative where it is pressed together.
    pub normal: f32,
    /// What bending adds to that at one edge, and takes from it at the other.
    pub bending: f32,
    pub shear: f32,
}

struct Spring {
    /// Nodes. The one after the last is the ground.
    ends: [usize; 2],
    stiffness: f64,
    center: DVec3,
    turning: DMat3,
}

/// What holds one node or cluster, when all around it is held still.
#[derive(Clone, Copy)]
struct Mount {
    compliance: f64,
    center: DVec3,
    turning_compliance: DMat3,
}

struct Level {
    mounts: Vec<Mount>,
    /// For each of them, its cluster in the next level.
    parents: Vec<usize>,
}

/// The displacement of each of `pieces` under `gravity`, held by `bonds` alone. It starts from, and replaces, its entry in
/// `displacements`, which has one for every piece of the structure.
pub fn solve(structure: &Structure, pieces: &[usize], bonds: &[Bond], gravity: Vec3, displacements: &mut [Screw]) {
    solve_within(TOLERANCE, structure, pieces, bonds, gravity, displacements);
}

fn solve_within(
    tolerance: f64,
    structure: &Structure,
    pieces: &[usize],
    bonds: &[Bond],
    gravity: Vec3,
    displacements: &mut [Screw],
) {
    ovation_engine::zone!("statics");
    let mut nodes = vec![pieces.len(); structure.blocks.len()];
    pieces.iter().enumerate().for_each(|(node, &piece)| nodes[piece] = node);
    let spring = |bond: &Bond| {
        let (stiffness, spread) = (f64::from(bond.area) * rigidity(structure, bond), bond.spread.as_dmat3());
        let ends = [nodes[bond.piece], bond.other.map_or(pieces.len(), |other| nodes[other])];
        Spring { ends, stiffness, center: bond.center.as_dvec3(), turning: inertia_of(spread) * stiffness }
    };
    let springs: Vec<Spring> = bonds.iter().map(spring).collect();
    let levels = levels(structure, pieces, &springs);
    let weight = |&piece: &usize| {
        let block = &structure.blocks[piece];
        let force = (gravity * block.mass).as_dvec3();
        Screw { linear: force, angular: block.center.as_dvec3().cross(force) }
    };
    let loads: Vec<Screw> = pieces.iter().map(weight).collect();
    let enough = tolerance * dot(&loads, &precondition(&levels, &loads));

    let mut solution: Vec<Screw> = pieces.iter().map(|&piece| displacements[piece]).collect();
    let mut residual: Vec<Screw> =
        loads.iter().zip(reactions(&springs, &solution)).map(|(&load, held)| load - held).collect();
    let mut direction = precondition(&levels, &residual);
    let mut error = dot(&residual, &direction);
    for _ in 0..MAX_ITERATIONS {
        let held = reactions(&springs, &direction);
        let stride = error / dot(&direction, &held);
        if !(error > enough && stride.is_finite()) {
            break;
        }
        solution.iter_mut().zip(&direction).for_each(|(own, &way)| *own += way * stride);
        residual.iter_mut().zip(held).for_each(|(own, held)| *own += held * -stride);
        let corrected = precondition(&levels, &residual);
        let before = std::mem::replace(&mut error, dot(&residual, &corrected));
        direction.iter_mut().zip(corrected).for_each(|(way, corrected)| *way = corrected + *way * (error / before));
    }
    pieces.iter().zip(solution).for_each(|(&piece, displacement)| displacements[piece] = displacement);
}

pub fn stress(structure: &Structure, bond: &Bond, displacements: &[Screw]) -> Stress {
    let beyond = bond.other.map_or(Screw::default(), |other| displacements[other]);
    let relative = (beyond - displacements[bond.piece]) * rigidity(structure, bond);
    let (stretch, turn) = (relative.at(bond.center.as_dvec3()).as_vec3(), relative.angular.as_vec3());
    let (slope, spread) = (bond.normal.cross(turn), bond.spread);
    let radius = (spread.x_axis.x + spread.y_axis.y + spread.z_axis.z).max(0.0).sqrt();
    Stress {
        normal: stretch.dot(bond.normal),
        // The edge of a rectangle is the root of 3 standard deviations from its middle.
        bending: (3.0 * slope.dot(spread * slope)).max(0.0).sqrt(),
        shear: stretch.reject_from_normalized(bond.normal).length() + turn.dot(bond.normal).abs() * radius,
    }
}

/// The stress for each metre of stretch.
fn rigidity(structure: &Structure, bond: &Bond) -> f64 {
    let blocks = || bond.pieces().map(|piece| &structure.blocks[piece]);
    let length: f32 =
        blocks().map(|block| (block.center - bond.center).dot(bond.normal).abs().max(0.2 * block.radius)).sum();
    (if blocks().any(|block| block.is_brittle) { GLAZING_STIFFNESS } else { 1.0 }) / f64::from(length)
}

fn reactions(springs: &[Spring], displacements: &[Screw]) -> Vec<Screw> {
    let mut held = vec![Screw::default(); displacements.len()];
    for Spring { ends: [a, b], stiffness, center, turning } in springs {
        let relative = displacements[*a] - displacements.get(*b).copied().unwrap_or_default();
        let force = relative.at(*center) * *stiffness;
        let wrench = Screw { linear: force, angular: *turning * relative.angular + center.cross(force) };
        held[*a] += wrench;
        if let Some(other) = held.get_mut(*b) {
            *other = *other - wrench;
        }
    }
    held
}

fn levels(structure: &Structure, pieces: &[usize], springs: &[Spring]) -> Vec<Level> {
    // For each node of the current level, its number in the structure; and each spring's ends in that level.
    let mut names = pieces.to_vec();
    let mut crossing: Vec<([usize; 2], &Spring)> = springs.iter().map(|spring| (spring.ends, spring)).collect();
    let mut levels = Vec::new();
    for clusters in &structure.clusters {
        let mounts = mounts(names.len(), &crossing);
        let (mut numbers, mut next_names) = (vec![None; clusters.len()], Vec::new());
        let number = |&name: &usize| {
            *numbers[clusters[name]].get_or_insert_with(|| {
                next_names.push(clusters[name]);
                next_names.len() - 1
            })
        };
        let parents: Vec<usize> = names.iter().map(number).collect();
        names = next_names;
        crossing.retain_mut(|(ends, _)| {
            *ends = ends.map(|end| parents.get(end).copied().unwrap_or(names.len()));
            ends[0] != ends[1]
        });
        levels.push(Level { mounts, parents });
    }
    levels.push(Level { mounts: mounts(names.len(), &crossing), parents: Vec::new() });
    levels
}

/// Springs that are equally stiff every way do not couple sliding with turning about their weighted middle.
fn mounts(nodes: usize, springs: &[([usize; 2], &Spring)]) -> Vec<Mount> {
    let mut sums = vec![(0.0, DVec3::ZERO, DMat3::ZERO); nodes + 1];
    for (ends, Spring { stiffness, center, turning, .. }) in springs {
        let about_origin = *turning + inertia_of(outer(*center)) * *stiffness;
        for &end in ends {
            sums[end].0 += stiffness;
            sums[end].1 += center * stiffness;
            sums[end].2 += about_origin;
        }
    }
    let mount = |&(stiffness, moment, about_origin): &(f64, DVec3, DMat3)| {
        let center = moment / stiffness;
        let turning_compliance = (about_origin - inertia_of(outer(center)) * stiffness).inverse();
        let loose = Mount { compliance: 0.0, center: DVec3::ZERO, turning_compliance: DMat3::ZERO };
        if turning_compliance.is_finite() {
            Mount { compliance: stiffness.recip(), center, turning_compliance }
        } else {
            loose
        }
    };
    sums[..nodes].iter().map(mount).collect()
}

fn precondition(levels: &[Level], wrenches: &[Screw]) -> Vec<Screw> {
    let [Level { mounts, parents }, coarser @ ..] = levels else { return Vec::new() };
    let give = |(mount, wrench): (&Mount, &Screw)| {
        let turn = mount.turning_compliance * (wrench.angular - mount.center.cross(wrench.linear));
        Screw { linear: wrench.linear * mount.compliance - turn.cross(mount.center), angular: turn }
    };
    let mut motions: Vec<Screw> = mounts.iter().zip(wrenches).map(give).collect();
    if let Some(next) = coarser.first() {
        let mut gathered = vec![Screw::default(); next.mounts.len()];
        parents.iter().zip(wrenches).for_each(|(&parent, &wrench)| gathered[parent] += wrench);
        let together = precondition(coarser, &gathered);
        motions.iter_mut().zip(parents).for_each(|(motion, &parent)| *motion += together[parent]);
    }
    motions
}

fn dot(a: &[Screw], b: &[Screw]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.linear.dot(b.linear) + a.angular.dot(b.angular)).sum()
}

fn outer(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

/// The moment of inertia of a unit mass with these second moments.
fn inertia_of(spread: DMat3) -> DMat3 {
    DMat3::from_diagonal(DVec3::splat(spread.x_axis.x + spread.y_axis.y + spread.z_axis.z)) - spread
}

impl Screw {
    /// How far this motion moves `point`.
    fn at(self, point: DVec3) -> DVec3 {
        self.linear + self.angular.cross(point)
    }
}

impl Add for Screw {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { linear: self.linear + other.linear, angular: self.angular + other.angular }
    }
}

impl AddAssign for Screw {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Screw {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { linear: self.linear - other.linear, angular: self.angular - other.angular }
    }
}

impl Mul<f64> for Screw {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { linear: self.linear * factor, angular: self.angular * factor }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec4;
    use ovation_engine::Material;

    use super::*;
    use crate::{
        fracture::{FractureOptions, fracture},
        geometry::Sketch,
        sim::scenery::{GRAVITY, STONE_DENSITY, Space},
    };

    #[test]
    fn a_cantilever_has_the_stresses_of_beam_theory() {
        let (blocks, depth) = (12, 0.5);
        let mut sketch = Sketch::new(vec![Material::plain("stone", Vec4::ONE)]);
        sketch.cuboid(Vec3::ZERO, Vec3::new(0.5, 1.0, 1.0));
        for block in (0..blocks).map(|block| 0.5 * block as f32) {
            sketch.cuboid(Vec3::new(block, 1.0, 0.0), Vec3::new(block + 0.5, 1.0 + depth, 1.0));
        }
        let options = FractureOptions { pieces: blocks + 1, is_bonded: true, ..Default::default() };
        let broken = fracture(&sketch.mesh, &options).unwrap();
        let structure = Structure::new(&broken.pieces, broken.bonds.as_ref().unwrap(), Space::SAME, 0);
        let (pieces, mut displacements): (Vec<_>, Vec<_>) =
            (0..=blocks as usize).map(|piece| (piece, Screw::default())).unzip();
        solve(&structure, &pieces, &structure.bonds, Vec3::NEG_Y * GRAVITY, &mut displacements);
        let mut converged = displacements.clone();
        solve_within(1e-12, &structure, &pieces, &structure.bonds, Vec3::NEG_Y * GRAVITY, &mut converged);
        let greatest = 3.0 * STONE_DENSITY * GRAVITY * 5.5 * 5.5 / depth;
        let upright: Vec<&Bond> = structure.bonds.iter().filter(|bond| bond.normal.x.abs() > 0.99).collect();
        assert_eq!((upright.len(), structure.bonds.len()), (11, 13));
        for bond in upright {
            let (found, overhang) = (stress(&structure, bond, &converged), 6.0 - bond.center.x);
            let shear = STONE_DENSITY * GRAVITY * overhang;
            let bending = 3.0 * shear * overhang / depth;
            assert!(
                (found.bending / bending - 1.0).abs() < 0.05 && (found.shear / shear - 1.0).abs() < 0.05,
                "at {}",
                bond.center
            );
            // The usual tolerance is a share of the whole load, so it is looser where little is carried.
            let usual = stress(&structure, bond, &displacements);
            assert!((usual.bending - bending).abs() < 0.03 * greatest, "at {}", bond.center);
        }
    }
}
