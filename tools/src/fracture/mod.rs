//! Breaks any mesh into closed pieces: repair, lay out convex cells, cut, and count.
//!
//! Each lump lies within its own convex cell, so the hulls of two pieces never overlap, however
//! concave the mesh. A simulation can start from them without blowing itself apart.

mod cells;
mod groups;
mod patterns;
mod piece_count;
mod repair;
mod solid;
mod surface;

use glam::Vec3;
use ovation_engine::{Material, Mesh};
use rand::SeedableRng;
use rayon::prelude::*;

pub(crate) use self::groups::touching_pairs;
pub use self::patterns::Pattern;
use self::{patterns::Subject, piece_count::Cluster, repair::Abutting, solid::Solid, surface::Surface};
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
}

impl Default for FractureOptions {
    fn default() -> Self {
        let inside = Material::plain("inside", glam::Vec4::new(0.45, 0.36, 0.28, 1.0));
        Self { pieces: 128, pattern: Pattern::Stone, seed: 0, impact: None, direction: Vec3::NEG_Z, inside }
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
    let (solids, warnings) = repair::solids(mesh, Abutting::Join);
    let subject = survey(&solids, options)?;
    let (count, mut random) = (options.pieces as usize, Random::seed_from_u64(options.seed));
    let lumps = cells::carve(&solids, &mut subject.cells(options.pattern, count, &mut random));
    let clusters = piece_count::exactly(count, lumps, &subject, &mut random);
    ensure!(clusters.len() == count, "it broke into only {} of {count} pieces", clusters.len());

    let materials = [&mesh.materials[..], std::slice::from_ref(&options.inside)].concat();
    let mut result = Fracture {
        mesh: Mesh { materials, ..Mesh::default() },
        vertex_pieces: Vec::new(),
        pieces: Vec::new(),
        hit: subject.hit,
        warnings,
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

/// `solids` are still uncut, so each face is a triangle.
fn survey(solids: &[Solid], options: &FractureOptions) -> Result<Subject> {
    let mut whole = Solid::default();
    solids.iter().for_each(|solid| whole.append(solid));
    let (bounds, volume) = (whole.bounds(), whole.mass().0 as f32);
    ensure!(volume > 0.0, "its triangles have no area, so there is nothing to break");
    let triangles = whole.faces().map(|(_, edges)| [0, 1, 2].map(|side| edges[side][0]));
    let surface =
        Target::of_triangles(whole.points.iter().map(|point| point.as_vec3()).collect(), triangles.collect())?;
    let (direction, size) = (options.direction.normalize_or(Vec3::NEG_Z), bounds.size().length());
    let hit = match options.impact {
        Some(impact) => surface.strike(impact.clamp(bounds.min, bounds.max), direction, 0.01 * size),
        None => surface.strike(bounds.center(), direction, size),
    };
    Ok(Subject { surface, bounds, volume, hit })
}

fn finish(cluster: &Cluster, source: &Mesh) -> (Piece, Surface) {
    let mut surface = Surface::default();
    cluster.lumps.iter().for_each(|lump| surface.add(lump, source, source.materials.len() as u32));
    let lumps = cluster.lumps.iter().map(|lump| lump.points.iter().map(|point| point.as_vec3()).collect());
    (Piece { center: cluster.center.as_vec3(), volume: cluster.volume as f32, lumps: lumps.collect() }, surface)
}
