//! Turns whatever an artist modelled into closed solids, and says what that took.

use foldhash::HashMap;
use glam::{DVec3, I64Vec3};
use ovation_engine::Mesh;
use rayon::prelude::*;

use super::{groups, solid::Solid};
use crate::geometry::{Edge, chain_loops, sides, unmatched_edges};

/// Points closer than this share of the mesh's size are one point.
const WELD: f64 = 1e-6;
/// A surface whose holes come to more than this share of its area is a sheet, not a damaged solid.
const LARGEST_HOLES: f64 = 0.45;
/// The same, for a surface whose inside is drawn.
const LARGEST_PINHOLES: f64 = 0.05;
/// How thick a sheet is made, as a share of the mesh's size.
const SHEET_THICKNESS: f64 = 0.012;
/// The same, for one whose back is drawn too, and so must stay about where it was.
const TWO_SIDED_THICKNESS: f64 = 0.002;

/// The same, for one whose back would come out through the sheets that it is joined to, and for trim: signs and decals in a
/// model of parts that are mostly solid.
const TRIM_THICKNESS: f64 = 0.0002;

/// No more facets than this are paired around one edge, since each looks at all the others.
const MAX_WEDGES: usize = 64;

/// Corners, and the source mesh's triangle if it is one of those.
type Facet = ([u32; 3], Option<u32>);

#[derive(Default)]
struct Repair {
    points: Vec<DVec3>,
    size: f64,
    /// For a triangle of the source that is drawn from behind by another, that other.
    reverses: HashMap<u32, u32>,
    sheets_are_trim: bool,
    crowded_edges: usize,
    turned: usize,
    holes: usize,
    sheets: usize,
}

/// What to make of solids that share edges, such as a stack of boxes.
#[derive(Clone, Copy, PartialEq)]
pub enum Abutting {
    Join,
    Separate,
}

/// One solid for each outer shell, with its hollows, and warnings.
pub fn solids(mesh: &Mesh, abutting: Abutting) -> (Vec<Solid>, Vec<String>) {
    let mut repair = Repair { size: mesh.bounds().size().length().into(), ..Repair::default() };
    let facets = repair.weld(mesh);
    let mut links: Vec<[usize; 2]> = Vec::new();
    for uses in edge_uses(&facets).chunk_by(|a, b| a.edge == b.edge) {
        let before = links.len();
        if uses.len() > 2 && abutting == Abutting::Separate {
            links.extend(repair.wedges(uses, &facets));
            repair.crowded_edges += usize::from(2 * (links.len() - before) < uses.len());
        } else {
            links.extend(uses.windows(2).map(|pair| [pair[0].facet, pair[1].facet]));
            repair.crowded_edges += usize::from(uses.len() > 2);
        }
    }
    let found: Vec<(bool, Vec<Facet>)> = groups::gather(facets, links)
        .into_par_iter()
        .map(|shell| (boundary(&shell).is_empty() && repair.has_volume(&shell), shell))
        .collect();
    let surplus_of_solid =
        |(is_solid, shell): &(bool, Vec<Facet>)| repair.area(shell) * if *is_solid { 1.0 } else { -2.0 };
    repair.sheets_are_trim = abutting == Abutting::Separate && found.iter().map(surplus_of_solid).sum::<f64>() > 0.0;

    let mut shells = Vec::new();
    for (is_solid, shell) in found {
        if is_solid {
            shells.push(shell);
        } else {
            let patches = repair.split_into_patches(shell);
            let are_joined = patches.len() > 1;
            shells.extend(patches.into_iter().map(|patch| repair.close(patch, are_joined)));
        }
    }
    (repair.nest(shells), repair.warnings())
}

impl Repair {
    fn weld(&mut self, mesh: &Mesh) -> Vec<Facet> {
        let mut numbers: HashMap<I64Vec3, u32> = HashMap::default();
        let welded = mesh.vertices.iter().map(|vertex| {
            let point = vertex.position.as_dvec3();
            *numbers.entry((point / (WELD * self.size)).round().as_i64vec3()).or_insert_with(|| self.add_point(point))
        });
        let welded: Vec<u32> = welded.collect();
        let facets = mesh
            .triangles
            .iter()
            .zip(0..)
            .map(|(triangle, index)| (triangle.map(|corner| welded[corner as usize]), Some(index)));
        facets.filter(|([a, b, c], _)| a != b && b != c && a != c).collect()
    }

    /// The pairs of facets around a crowded edge that have solid between them.
    fn wedges(&self, uses: &[EdgeUse], facets: &[Facet]) -> Vec<[usize; 2]> {
        /// Faces that are closer than this many radians lie against each other.
        const FLUSH: f64 = 1e-3;
        let [from, to] = uses[0].edge.map(|end| self.points[end as usize]);
        let along = (to - from).normalize_or_zero();
        let frame = |user: &EdgeUse| {
            let normal = self.area_vector(&facets[user.facet]).normalize_or_zero();
            (normal.cross(if user.rising { along } else { -along }), normal)
        };
        let partner = |user: &EdgeUse| {
            let (outwards, normal) = frame(user);
            let turn_inwards = |other: &&EdgeUse| {
                let way = frame(other).0;
                (f64::atan2(-way.dot(normal), way.dot(outwards)) - FLUSH).rem_euclid(std::f64::consts::TAU)
            };
            let opposed = uses.iter().filter(|other| other.rising != user.rising);
            opposed.min_by(|a, b| turn_inwards(a).total_cmp(&turn_inwards(b)))
        };
        let mutual = uses.iter().take(MAX_WEDGES).filter(|user| user.rising).filter_map(|user| {
            let other = partner(user)?;
            (partner(other)? == user).then_some([user.facet, other.facet])
        });
        mutual.collect()
    }

    /// Splits where more than two triangles meet, and winds each patch the way that most of it is wound.
    fn split_into_patches(&mut self, mut facets: Vec<Facet>) -> Vec<Vec<Facet>> {
        let mut seen: HashMap<[u32; 3], Facet> = HashMap::default();
        facets.retain(|&facet| {
            let mut corners = facet.0;
            corners.sort_unstable();
            let first = *seen.entry(corners).or_insert(facet);
            let is_reverse = sides(&first.0).any(|edge| edge == [facet.0[1], facet.0[0]]);
            if let (true, Some(front), Some(back)) = (is_reverse, first.1, facet.1) {
                self.reverses.extend([(front, back), (back, front)]);
            }
            first == facet
        });
        let mut neighbours: Vec<Vec<(usize, bool)>> = vec![Vec::new(); facets.len()];
        for uses in edge_uses(&facets).chunk_by(|a, b| a.edge == b.edge) {
            if let [a, b] = uses {
                neighbours[a.facet].push((b.facet, a.rising == b.rising));
                neighbours[b.facet].push((a.facet, a.rising == b.rising));
            }
        }
        let (mut reached, mut patches) = (vec![false; facets.len()], Vec::new());
        for first in 0..facets.len() {
            let mut members = Vec::new();
            let mut pending = vec![(first, false)];
            while let Some((facet, opposed)) = pending.pop() {
                if !std::mem::replace(&mut reached[facet], true) {
                    members.push((facets[facet], opposed));
                    pending.extend(neighbours[facet].iter().map(|&(other, disagrees)| (other, opposed != disagrees)));
                }
            }
            let minority = 2 * members.iter().filter(|(_, opposed)| *opposed).count() <= members.len();
            self.turned +=
                members.iter().filter(|(facet, opposed)| *opposed == minority && !self.is_two_sided(facet)).count();
            let wound =
                members.iter().map(|&(facet, opposed)| if opposed == minority { self.turn(facet) } else { facet });
            patches.extend((!members.is_empty()).then(|| wound.collect()));
        }
        patches
    }

    /// `is_joined` says that other patches meet it along its rim.
    fn close(&mut self, patch: Vec<Facet>, is_joined: bool) -> Vec<Facet> {
        let rim = boundary(&patch);
        let holes = chain_loops(&rim);
        let mut caps: Vec<Facet> = Vec::new();
        for corners in &holes {
            let middle =
                corners.iter().map(|&corner| self.points[corner as usize]).sum::<DVec3>() / corners.len() as f64;
            let middle = self.add_point(middle);
            caps.extend(sides(corners).map(|[from, to]| ([to, from, middle], None)));
        }
        let capped = [&patch[..], &caps].concat();
        // A cap would hide whatever is seen through the hole: a recess, or the back of a two-sided surface.
        let is_seen_inside = self.volume(&capped) < 0.0 || patch.iter().any(|facet| self.is_two_sided(facet));
        let largest_holes = if is_seen_inside { LARGEST_PINHOLES } else { LARGEST_HOLES };
        if self.area(&caps) <= largest_holes * self.area(&patch) && self.has_volume(&capped) {
            self.holes += holes.len();
            return capped;
        }
        self.sheets += usize::from(!self.sheets_are_trim);
        self.thicken(patch, &rim, is_joined)
    }

    /// Puts a back behind the patch, and a wall around its rim.
    fn thicken(&mut self, mut patch: Vec<Facet>, rim: &[Edge], is_joined: bool) -> Vec<Facet> {
        let share = if self.sheets_are_trim || is_joined {
            TRIM_THICKNESS
        } else if patch.iter().any(|facet| self.is_two_sided(facet)) {
            TWO_SIDED_THICKNESS
        } else {
            SHEET_THICKNESS
        };
        let thickness = (share * self.size).min(0.1 * self.area(&patch).sqrt());
        let mut normals: std::collections::BTreeMap<u32, DVec3> = Default::default();
        for facet in &patch {
            facet.0.iter().for_each(|&corner| *normals.entry(corner).or_default() += self.area_vector(facet));
        }
        let backs = normals.into_iter().map(|(corner, normal)| {
            (corner, self.add_point(self.points[corner as usize] - normal.normalize_or_zero() * thickness))
        });
        let backs: HashMap<u32, u32> = backs.collect();
        let back: Vec<Facet> =
            patch.iter().map(|&(corners, source)| self.turn((corners.map(|corner| backs[&corner]), source))).collect();
        patch.extend(back);
        patch.extend(
            rim.iter()
                .flat_map(|&[from, to]| [([to, from, backs[&from]], None), ([to, backs[&from], backs[&to]], None)]),
        );
        patch
    }

    /// An inside-out shell is a hollow if a larger one surrounds it, and otherwise a mistake.
    fn nest(&mut self, shells: Vec<Vec<Facet>>) -> Vec<Solid> {
        let mut shells: Vec<(f64, Vec<Facet>)> = shells.into_iter().map(|shell| (self.volume(&shell), shell)).collect();
        shells.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
        // Each with whether it was turned, for then its hollows were inside out too.
        let mut solids: Vec<(Solid, ovation_engine::Bounds, bool)> = Vec::new();
        for (volume, shell) in shells {
            let as_given = Solid::of_triangles(&self.points, &shell);
            let bounds = as_given.bounds();
            let around = solids
                .iter_mut()
                .rfind(|(_, outer, _)| outer.min.cmplt(bounds.min).all() && outer.max.cmpgt(bounds.max).all());
            let hollowed = around.filter(|(_, _, was_turned)| *was_turned == (volume > 0.0));
            let solid = if hollowed.is_some() == (volume > 0.0) {
                self.turned += shell.iter().filter(|facet| !self.is_two_sided(facet)).count();
                Solid::of_triangles(
                    &self.points,
                    &shell.into_iter().map(|facet| self.turn(facet)).collect::<Vec<Facet>>(),
                )
            } else {
                as_given
            };
            match hollowed {
                Some((outer, ..)) => outer.append(&solid),
                None => solids.push((solid, bounds, volume < 0.0)),
            }
        }
        solids.into_iter().map(|(solid, ..)| solid).collect()
    }

    fn warnings(&self) -> Vec<String> {
        let notes = [
            (self.holes, "the mesh is open; holes capped"),
            (self.sheets, "the mesh has surfaces with no inside; sheets given a thickness"),
            (self.crowded_edges, "the mesh is not manifold; edges where its parts were treated separately"),
            (self.turned, "the mesh is partly inside out; triangles turned over"),
        ];
        notes.into_iter().filter(|(count, _)| *count > 0).map(|(count, note)| format!("{note}: {count}")).collect()
    }

    fn is_two_sided(&self, (_, source): &Facet) -> bool {
        source.is_some_and(|source| self.reverses.contains_key(&source))
    }

    /// Its other side, which looks as the source's does if that has one.
    fn turn(&self, ([a, b, c], source): Facet) -> Facet {
        ([a, c, b], source.map(|source| *self.reverses.get(&source).unwrap_or(&source)))
    }

    fn add_point(&mut self, point: DVec3) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    fn area_vector(&self, (corners, _): &Facet) -> DVec3 {
        let [a, b, c] = corners.map(|corner| self.points[corner as usize]);
        (b - a).cross(c - a) / 2.0
    }

    fn area(&self, facets: &[Facet]) -> f64 {
        facets.iter().map(|facet| self.area_vector(facet).length()).sum()
    }

    fn volume(&self, facets: &[Facet]) -> f64 {
        let place = |facet: &Facet| self.points[facet.0[0] as usize];
        facets.iter().map(|facet| (place(facet) - place(&facets[0])).dot(self.area_vector(facet)) / 3.0).sum()
    }

    fn has_volume(&self, facets: &[Facet]) -> bool {
        self.volume(facets).abs() > 1e-6 * self.area(facets).powf(1.5)
    }
}

fn boundary(facets: &[Facet]) -> Vec<Edge> {
    unmatched_edges(facets.iter().flat_map(|(corners, _)| sides(corners)))
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct EdgeUse {
    /// Lower index first.
    edge: Edge,
    facet: usize,
    /// Whether the facet runs along it in that order.
    rising: bool,
}

/// Sorted, so that the uses of one edge are together.
fn edge_uses(facets: &[Facet]) -> Vec<EdgeUse> {
    let uses = facets.iter().enumerate().flat_map(|(facet, (corners, _))| {
        sides(corners).map(move |[from, to]| EdgeUse { edge: [from.min(to), from.max(to)], facet, rising: from < to })
    });
    let mut uses: Vec<EdgeUse> = uses.collect();
    uses.par_sort_unstable();
    uses
}
