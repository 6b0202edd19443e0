//! Breaks any mesh into closed pieces: repair, lay out convex cells, cut, and count.
//!
//! Each lump lies within its own convex cell, so the hulls of two pieces never overlap, however
//! concave the mesh. A simulation can start from them without blowing itself apart.

mod bonds;
mod broken_face;
mod cells;
mod groups;
mod parts;
mod patterns;
mod piece_count;
mod repair;
mod solid;
mod surface;

use glam::{Vec3, Vec4};
use ovation_engine::{Bounds, Material, Mesh};
use rand::SeedableRng;
use rayon::prelude::*;

pub use self::patterns::Pattern;
pub(crate) use self::{
    bonds::Bond,
    broken_face::grainy,
    groups::{label as label_groups, touching_pairs},
};
use self::{
    bonds::Contacts, broken_face::Breakage, patterns::Subject, piece_count::Cluster, repair::Abutting, surface::Surface,
};
use crate::{
    error::{Result, ensure},
    geometry::{Hit, Target},
    random::Random,
};

/// The most pieces that a mesh can be broken into.
pub const MAX_PIECES: u32 = 16_384;

/// How to break a mesh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FractureOptions {
    /// How many pieces, from 2 to [`MAX_PIECES`].
    pub pieces: u32,
    /// Where the cracks go.
    pub pattern: Pattern,
    /// The same seed gives the same pieces.
    pub seed: u64,
    /// A point on the surface to hit; by default, whatever is in front of the middle.
    pub impact: Option<Vec3>,
    /// The way that the blow travels.
    pub direction: Vec3,
    /// The material of the cut faces.
    pub inside: Material,
    /// Whether to break the mesh part by part, and find where the pieces touch, as a [`Collapse`](crate::Collapse) with any strength needs.
    pub is_bonded: bool,
    /// Whether a bonded fracture's cut faces, which are rough, are tinted to go with the outside.
    pub matches_outside: bool,
}

impl Default for FractureOptions {
    fn default() -> Self {
        let inside = Material::plain("inside", Vec4::new(0.45, 0.36, 0.28, 1.0));
        Self {
            pieces: 128,
            pattern: Pattern::Stone,
            seed: 0,
            impact: None,
            direction: Vec3::NEG_Z,
            inside,
            is_bonded: false,
            matches_outside: false,
        }
    }
}

/// A mesh in pieces, each still in its place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fracture {
    /// Every piece's surface. The last material is the inside.
    pub mesh: Mesh,
    /// The piece that each vertex belongs to.
    pub vertex_pieces: Vec<u32>,
    /// The pieces.
    pub pieces: Vec<Piece>,
    /// Where the mesh was hit.
    pub hit: Hit,
    /// What had to be repaired first.
    pub warnings: Vec<String>,
    /// Only if they were asked for.
    pub(crate) bonds: Option<Vec<Bond>>,
}

/// What a simulation needs to know of one piece.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Piece {
    /// Its centre of mass.
    pub center: Vec3,
    /// Its volume.
    pub volume: f32,
    /// The corners of each of its lumps. No two lumps' convex hulls overlap.
    pub lumps: Vec<Vec<Vec3>>,
    /// Whether it is a shard of glass. That is only known with [`FractureOptions::is_bonded`].
    pub is_glass: bool,
}

/// Breaks `mesh` into closed pieces that keep its outside's normals, texture coordinates and materials.
pub fn fracture(mesh: &Mesh, options: &FractureOptions) -> Result<Fracture> {
    ovation_engine::zone!("fracture");
    ensure!(
        (2..=MAX_PIECES).contains(&options.pieces),
        "there must be 2 to {MAX_PIECES} pieces, not {}",
        options.pieces
    );
    mesh.validate()?;
    let size = mesh.bounds().size().length();
    ensure!((1e-9..1e9).contains(&size), "it is {size} units across, which is too small or too large to break");
    let (solids, warnings) = repair::solids(mesh, if options.is_bonded { Abutting::Separate } else { Abutting::Join });
    let subject = Subject::of(&solids, |surface, bounds| strike(surface, bounds, options))?;
    let count = options.pieces as usize;
    let clusters = if options.is_bonded {
        parts::break_up(solids, mesh, &subject, options.pattern, count, options.seed)?
    } else {
        let mut random = Random::seed_from_u64(options.seed);
        let lumps = cells::carve(&solids, &mut subject.cells(options.pattern, count, &mut random));
        piece_count::exactly(count, lumps, &subject, &mut random)
    };
    ensure!(clusters.len() == count, "it broke into only {} of {count} pieces", clusters.len());
    let contacts = options.is_bonded.then(|| bonds::find(&clusters, subject.bounds)).transpose()?;

    let surfaces: Vec<Surface> = match &contacts {
        Some(contacts) => broken_surfaces(&clusters, contacts, mesh, options.matches_outside, size),
        None => clusters.par_iter().map(|cluster| flat_surface(cluster, mesh)).collect(),
    };
    let (mut whole, mut vertex_pieces) = (Surface::default(), Vec::new());
    for (mut surface, piece) in surfaces.into_iter().zip(0..) {
        hide_cuts_if_clear(&mut surface, &mesh.materials);
        whole.append(surface);
        vertex_pieces.resize(whole.vertices.len(), piece);
    }
    let is_rough = options.is_bonded && !clusters.iter().all(|cluster| cluster.is_glass);
    let inside = if is_rough { broken_face::grainy(&options.inside) } else { options.inside.clone() };
    let materials = mesh.materials.iter().cloned().chain([inside]).collect();
    Ok(Fracture {
        mesh: Mesh { vertices: whole.vertices, triangles: whole.triangles, lods: Vec::new(), materials },
        vertex_pieces,
        pieces: clusters.iter().map(piece_of).collect(),
        hit: subject.hit,
        warnings,
        bonds: contacts.map(|contacts| contacts.bonds),
    })
}

/// The cuts of a see-through piece would show as cracks before it has broken, so they are given no alpha.
fn hide_cuts_if_clear(surface: &mut Surface, outside: &[Material]) {
    let own =
        || surface.vertices.iter().map(|vertex| vertex.material).filter(|&index| (index as usize) < outside.len());
    let is_clear = |&index: &u32| outside[index as usize].is_blended && outside[index as usize].color.w < 0.9;
    let Some(clear) = own().next().filter(|_| own().all(|index| is_clear(&index))) else { return };
    for cut in surface.vertices.iter_mut().filter(|vertex| vertex.material as usize == outside.len()) {
        (cut.material, cut.color[3]) = (clear, 0.0);
    }
}

fn strike(surface: &Target, bounds: Bounds, options: &FractureOptions) -> Hit {
    let (direction, size) = (options.direction.normalize_or(Vec3::NEG_Z), bounds.size().length());
    match options.impact {
        Some(impact) => surface.strike(impact.clamp(bounds.min, bounds.max), direction, 0.01 * size),
        None => surface.strike(bounds.center(), direction, size),
    }
}

fn flat_surface(cluster: &Cluster, source: &Mesh) -> Surface {
    let mut surface = Surface::default();
    cluster.lumps.iter().for_each(|lump| surface.add(lump, source, None));
    surface
}

fn broken_surfaces(
    clusters: &[Cluster],
    contacts: &Contacts,
    source: &Mesh,
    matches_outside: bool,
    size: f32,
) -> Vec<Surface> {
    let outside = |cluster: &Cluster| cluster.lumps.iter().map(|lump| broken_face::outside_color(lump, source)).sum();
    let outsides: Vec<Vec4> = clusters.par_iter().map(outside).collect();
    let mut parts = vec![Vec4::ZERO; 1 + clusters.iter().map(|cluster| cluster.part).max().unwrap_or(0)];
    clusters.iter().zip(&outsides).for_each(|(cluster, outside)| parts[cluster.part] += outside);
    let surfaces = clusters.par_iter().zip(outsides).zip(&contacts.hidden_faces).map(|((cluster, outside), hidden)| {
        let color = if matches_outside { broken_face::inside_color(outside, parts[cluster.part]) } else { Vec4::ONE };
        let mut surface = Surface::default();
        for (lump, hidden_faces) in cluster.lumps.iter().zip(hidden) {
            let core = (!cluster.is_glass).then(|| broken_face::core_of(lump)).flatten();
            let material = source.materials.len() as u32;
            surface.add(lump, source, Some(&Breakage { material, color, size, hidden_faces, core }));
        }
        surface
    });
    surfaces.collect()
}

fn piece_of(cluster: &Cluster) -> Piece {
    let lumps = cluster.lumps.iter().map(|lump| lump.points.iter().map(|point| point.as_vec3()).collect());
    Piece {
        center: cluster.center.as_vec3(),
        volume: cluster.volume as f32,
        lumps: lumps.collect(),
        is_glass: cluster.is_glass,
    }
}
