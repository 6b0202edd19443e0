//! Breaks any mesh into closed pieces: repair, lay out convex cells, cut, and count.
//!
//! Each lump lies within its own convex cell, so the hulls of two pieces never overlap, however
//! concave the mesh. A simulation can start from them without blowing itself apart.

mod bonds;
mod cells;
mod groups;
mod parts;
mod patterns;
mod piece_count;
mod repair;
mod solid;
mod surface;

use glam::Vec3;
use ovation_engine::{Bounds, Material, Mesh};
use rand::SeedableRng;
use rayon::prelude::*;

pub use self::patterns::Pattern;
pub(crate) use self::{bonds::Bond, groups::touching_pairs};
use self::{patterns::Subject, piece_count::Cluster, repair::Abutting, surface::Surface};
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
}

impl Default for FractureOptions {
    fn default() -> Self {
        let inside = Material::plain("inside", glam::Vec4::new(0.45, 0.36, 0.28, 1.0));
        Self {
            pieces: 128,
            pattern: Pattern::Stone,
            seed: 0,
            impact: None,
            direction: Vec3::NEG_Z,
            inside,
            is_bonded: false,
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
        parts::break_up(solids, mesh, &subject, options.pattern, count, options.seed)
    } else {
        let mut random = Random::seed_from_u64(options.seed);
        let lumps = cells::carve(&solids, &mut subject.cells(options.pattern, count, &mut random));
        piece_count::exactly(count, lumps, &subject, &mut random)
    };
    ensure!(clusters.len() == count, "it broke into only {} of {count} pieces", clusters.len());
    let contacts = options.is_bonded.then(|| bonds::find(&clusters, subject.bounds));

    let materials = [&mesh.materials[..], std::slice::from_ref(&options.inside)].concat();
    let mut result = Fracture {
        mesh: Mesh { materials, ..Mesh::default() },
        vertex_pieces: Vec::new(),
        pieces: Vec::new(),
        hit: subject.hit,
        warnings,
        bonds: contacts.map(|contacts| contacts.bonds),
    };
    for (piece, surface) in clusters.par_iter().map(|cluster| finish(cluster, mesh)).collect::<Vec<(Piece, Surface)>>()
    {
        let first = result.mesh.vertices.len() as u32;
        result.mesh.triangles.extend(surface.triangles.iter().map(|triangle| triangle.map(|corner| first + corner)));
        result.mesh.vertices.extend(surface.vertices);
        result.vertex_pieces.resize(result.mesh.vertices.len(), result.pieces.len() as u32);
        result.pieces.push(piece);
    }
    Ok(result)
}

fn strike(surface: &Target, bounds: Bounds, options: &FractureOptions) -> Hit {
    let (direction, size) = (options.direction.normalize_or(Vec3::NEG_Z), bounds.size().length());
    match options.impact {
        Some(impact) => surface.strike(impact.clamp(bounds.min, bounds.max), direction, 0.01 * size),
        None => surface.strike(bounds.center(), direction, size),
    }
}

fn finish(cluster: &Cluster, source: &Mesh) -> (Piece, Surface) {
    let mut surface = Surface::default();
    cluster.lumps.iter().for_each(|lump| surface.add(lump, source, source.materials.len() as u32));
    let lumps = cluster.lumps.iter().map(|lump| lump.points.iter().map(|point| point.as_vec3()).collect());
    (
        Piece {
            center: cluster.center.as_vec3(),
            volume: cluster.volume as f32,
            lumps: lumps.collect(),
            is_glass: cluster.is_glass,
        },
        surface,
    )
}
