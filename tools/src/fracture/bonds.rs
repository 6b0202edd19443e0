//! Finds where pieces touch: the area, place and lie of each contact.
//!
//! Flat contacts are the overlaps of faces that lie against each other. They include every cut. What is still apart
//! after that is joined where convex hulls nearly meet, which catches curved contacts and small gaps between parts.

use std::collections::BTreeMap;

use glam::{DVec2, Mat3, Vec2, Vec3};
use ovation_engine::Bounds;
use rapier3d::{
    parry::query::contact,
    prelude::{Pose, SharedShape},
};
use rayon::prelude::*;

use super::{groups, piece_count::Cluster, solid::Solid};
use crate::{
    error::{Result, ensure},
    geometry::{clip_convex, convex_outline, moments},
};

/// The most pairs of lumps whose boxes touch. A block in the most pieces has about a fifth of this.
const MAX_CONTACTS: usize = 1_000_000;

/// As shares of the object's size: faces this close lie against each other, and parts this close touch.
const FLUSH: f32 = 5e-5;
const TOUCHING: f32 = 2e-3;
/// The cosine between the normals of faces that lie against each other.
const OPPOSED: f32 = -0.9995;
/// A face of the source that is less than this share of its lump's surface is part of a curve.
const LEAST_FLAT: f64 = 0.002;
/// A face is hidden if this much of it is covered.
const HIDDEN: f32 = 0.995;
/// The area of a contact that is not flat, as a share of the smaller piece's cross-section.
const CURVED_CONTACT: f32 = 0.2;

/// Where two pieces touch, or a piece and the ground.
#[derive(Clone, Copy, Debug)]
pub struct Bond {
    pub piece: usize,
    /// `None` for the ground.
    pub other: Option<usize>,
    pub area: f32,
    pub center: Vec3,
    /// From `piece` towards `other`.
    pub normal: Vec3,
    /// The covariance of the contact's points, which is how it resists bending.
    pub spread: Mat3,
}

impl Bond {
    pub fn pieces(&self) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(self.piece).chain(self.other)
    }

    /// A round patch of `area`.
    pub fn round(piece: usize, other: Option<usize>, area: f32, center: Vec3, normal: Vec3) -> Self {
        Self { piece, other, area, center, normal, spread: (Mat3::IDENTITY - outer(normal)) * (area / 12.0) }
    }
}

pub struct Contacts {
    pub bonds: Vec<Bond>,
    /// For each lump of each piece, the faces that others cover, by index.
    pub hidden_faces: Vec<Vec<Vec<usize>>>,
}

struct Lump<'a> {
    piece: usize,
    solid: &'a Solid,
    flats: Vec<Flat>,
}

/// A face, as its convex outline.
struct Flat {
    face: usize,
    normal: Vec3,
    corners: Vec<Vec3>,
    bounds: Bounds,
    area: f32,
}

/// `bounds` is the whole object's box, whose bottom is the ground.
pub fn find(clusters: &[Cluster], bounds: Bounds) -> Result<Contacts> {
    ovation_engine::zone!("bonds");
    let size = bounds.size().length();
    let solids =
        clusters.iter().enumerate().flat_map(|(piece, cluster)| cluster.lumps.iter().map(move |solid| (piece, solid)));
    let lumps: Vec<Lump> = solids
        .collect::<Vec<(usize, &Solid)>>()
        .into_par_iter()
        .map(|(piece, solid)| Lump { piece, solid, flats: flats(solid) })
        .collect();
    let boxes: Vec<Bounds> = lumps.iter().map(|lump| lump.solid.bounds()).collect();
    let mut pairs = groups::touching_pairs_up_to(MAX_CONTACTS + 1, &boxes, TOUCHING * size);
    ensure!(
        pairs.len() <= MAX_CONTACTS,
        "its pieces may need more than {MAX_CONTACTS} bonds, which is the limit; use fewer pieces, or a strength of 0"
    );
    pairs.iter_mut().for_each(|pair| pair.sort_unstable());
    pairs.retain(|&[a, b]| lumps[a].piece != lumps[b].piece);

    let overlaps = pairs.par_iter().flat_map_iter(|&[a, b]| {
        let (first, second) = (&lumps[a], &lumps[b]);
        let faces = first
            .flats
            .iter()
            .enumerate()
            .flat_map(|own| second.flats.iter().enumerate().map(move |other| (own, other)));
        faces.filter_map(move |((nth, own), (other_nth, other))| {
            Some((own.overlap(other, FLUSH * size, first.piece, Some(second.piece))?, [(a, nth), (b, other_nth)]))
        })
    });
    let mut covered: Vec<Vec<f32>> = lumps.iter().map(|lump| vec![0.0; lump.flats.len()]).collect();
    let mut bonds = BondSet::default();
    for (patch, faces) in overlaps.collect::<Vec<(Bond, [(usize, usize); 2])>>() {
        faces.into_iter().for_each(|(lump, flat)| covered[lump][flat] += patch.area);
        bonds.add(patch);
    }
    let (labels, _) =
        groups::label(clusters.len(), bonds.0.values().filter_map(|bond| Some([bond.piece, bond.other?])));
    pairs.retain(|&[a, b]| labels[lumps[a].piece] != labels[lumps[b].piece]);
    curved_contacts(&pairs, &lumps, clusters, TOUCHING * size).into_iter().for_each(|bond| bonds.add(bond));
    for (lump, _) in lumps.iter().zip(&boxes).filter(|(_, own)| own.min.y <= bounds.min.y + TOUCHING * size) {
        bonds.add(lump.footprint(bounds.min.y + TOUCHING * size, clusters));
    }

    let mut hidden_faces: Vec<Vec<Vec<usize>>> = vec![Vec::new(); clusters.len()];
    for (lump, covered) in lumps.iter().zip(covered) {
        let hidden = lump.flats.iter().zip(covered).filter(|(flat, covered)| *covered >= HIDDEN * flat.area);
        hidden_faces[lump.piece].push(hidden.map(|(flat, _)| flat.face).collect());
    }
    Ok(Contacts { bonds: bonds.0.into_values().collect(), hidden_faces })
}

fn flats(solid: &Solid) -> Vec<Flat> {
    let areas: Vec<f64> = solid.faces().map(|(_, edges)| solid.area_of(edges)).collect();
    let least = LEAST_FLAT * areas.iter().sum::<f64>();
    let faces = solid
        .faces()
        .zip(areas)
        .enumerate()
        .filter(|(_, ((face, _), area))| *area > if face.source.is_some() { least } else { 0.0 });
    let flats = faces.map(|(index, ((face, edges), area))| {
        let (across, up) = face.plane.normal.normalize_or(glam::DVec3::Y).any_orthonormal_pair();
        let points = || edges.iter().map(|edge| solid.points[edge[0] as usize]);
        let flattened: Vec<DVec2> = points().map(|point| DVec2::new(point.dot(across), point.dot(up))).collect();
        let corners =
            convex_outline(&flattened).into_iter().map(|corner| solid.points[edges[corner][0] as usize].as_vec3());
        let corners: Vec<Vec3> = corners.collect();
        let bounds = Bounds::around(corners.iter().copied());
        Flat { face: index, normal: across.cross(up).as_vec3(), corners, bounds, area: area as f32 }
    });
    flats.filter(|flat| flat.corners.len() >= 3).collect()
}

impl Flat {
    fn overlap(&self, other: &Self, flush: f32, piece: usize, other_piece: Option<usize>) -> Option<Bond> {
        let origin = self.corners[0];
        if self.normal.dot(other.normal) > OPPOSED || self.normal.dot(other.corners[0] - origin).abs() > flush {
            return None;
        }
        if groups::gap(self.bounds, other.bounds) > flush {
            return None;
        }
        let (across, up) = self.normal.any_orthonormal_pair();
        let flatten = |corner: &Vec3| Vec2::new((*corner - origin).dot(across), (*corner - origin).dot(up));
        let own: Vec<Vec2> = self.corners.iter().map(flatten).collect();
        let others: Vec<Vec2> = other.corners.iter().rev().map(flatten).collect();
        let (area, center, spread) = moments(&clip_convex(others, &own))?;
        let from_plane = Mat3::from_cols(across, up, Vec3::ZERO);
        // An outline spans any hollow in its face.
        let area = area.min(self.area).min(other.area);
        (area > 1e-3 * self.area.min(other.area)).then(|| Bond {
            piece,
            other: other_piece,
            area,
            center: origin + from_plane * center.extend(0.0),
            normal: self.normal,
            spread: from_plane * Mat3::from_mat2(spread) * from_plane.transpose(),
        })
    }
}

impl Lump<'_> {
    /// Its bond to the ground, from its points that are no higher than `level`.
    fn footprint(&self, level: f32, clusters: &[Cluster]) -> Bond {
        let low: Vec<Vec3> =
            self.solid.points.iter().map(|point| point.as_vec3()).filter(|point| point.y <= level).collect();
        let flattened: Vec<DVec2> = low.iter().map(|point| DVec2::new(point.z.into(), point.x.into())).collect();
        let outline: Vec<Vec2> =
            convex_outline(&flattened).into_iter().map(|corner| flattened[corner].as_vec2()).collect();
        let middle = Bounds::around(low).center();
        let least = round_contact(self.piece, None, clusters, middle, Vec3::NEG_Y);
        let from_plane = Mat3::from_cols(Vec3::Z, Vec3::X, Vec3::ZERO);
        moments(&outline).filter(|(area, ..)| *area > least.area).map_or(least, |(area, center, spread)| Bond {
            area,
            center: Vec3::new(center.y, middle.y, center.x),
            spread: from_plane * Mat3::from_mat2(spread) * from_plane.transpose(),
            ..least
        })
    }
}

fn curved_contacts(pairs: &[[usize; 2]], lumps: &[Lump], clusters: &[Cluster], reach: f32) -> Vec<Bond> {
    let hulls: Vec<std::sync::OnceLock<Option<SharedShape>>> = vec![Default::default(); lumps.len()];
    // In units of the reach, so that the tolerances inside the query suit any size of object.
    let hull = |lump: usize| {
        let points = || lumps[lump].solid.points.iter().map(|point| point.as_vec3() / reach).collect::<Vec<Vec3>>();
        hulls[lump].get_or_init(|| crate::geometry::convex_hull(&points())).as_ref()
    };
    let bonds = pairs.par_iter().filter_map(|&[a, b]| {
        let found = contact(&Pose::IDENTITY, &*hull(a)?.0, &Pose::IDENTITY, &*hull(b)?.0, 1.0).ok()??;
        let (center, normal) = (found.point1.midpoint(found.point2) * reach, found.normal1.normalize_or(Vec3::Y));
        center.is_finite().then(|| round_contact(lumps[a].piece, Some(lumps[b].piece), clusters, center, normal))
    });
    bonds.collect()
}

fn round_contact(piece: usize, other: Option<usize>, clusters: &[Cluster], center: Vec3, normal: Vec3) -> Bond {
    let volume = clusters[piece].volume.min(clusters[other.unwrap_or(piece)].volume) as f32;
    Bond::round(piece, other, CURVED_CONTACT * volume.powf(2.0 / 3.0), center, normal)
}

/// One bond for each two pieces, in an order that is the same every time.
#[derive(Default)]
struct BondSet(BTreeMap<(usize, Option<usize>), Bond>);

impl BondSet {
    fn add(&mut self, patch: Bond) {
        let merge = |bond: &mut Bond| {
            let (area, apart) = (bond.area + patch.area, patch.center - bond.center);
            let share = patch.area / area;
            bond.spread = bond.spread * (1.0 - share) + patch.spread * share + outer(apart) * (share * (1.0 - share));
            bond.normal = bond.normal.lerp(patch.normal, share).normalize_or(bond.normal);
            bond.center += apart * share;
            bond.area = area;
        };
        self.0.entry((patch.piece, patch.other)).and_modify(merge).or_insert(patch);
    }
}

fn outer(vector: Vec3) -> Mat3 {
    Mat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}
