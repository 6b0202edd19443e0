//! Closed solids that stay closed however they are cut.
//!
//! A face is a set of directed edges, and is not triangulated until the end. A cut only asks which
//! side each point is on, pairs the places where a face leaves and re-enters, and gives the same
//! edges, reversed, to the new face. So every edge keeps its opposite whatever rounding does, with
//! no tolerance to tune, for concave faces and faces with holes alike.

use foldhash::HashMap;
use glam::DVec3;
use ovation_engine::Bounds;

use crate::geometry::{Edge, sides};

/// The boundary of a half-space. Cutting keeps what is behind it.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub normal: DVec3,
    offset: f64,
}

impl Plane {
    pub fn through(point: DVec3, normal: DVec3) -> Self {
        Self { normal, offset: normal.dot(point) }
    }

    pub fn flipped(self) -> Self {
        Self { normal: -self.normal, offset: -self.offset }
    }

    /// The six sides of a box.
    pub fn around(bounds: Bounds) -> impl Iterator<Item = Self> {
        DVec3::AXES
            .into_iter()
            .flat_map(move |axis| [Self::through(bounds.max.into(), axis), Self::through(bounds.min.into(), -axis)])
    }

    pub fn height_of(self, point: DVec3) -> f64 {
        self.normal.dot(point) - self.offset
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Face {
    pub plane: Plane,
    /// The triangle of the source mesh that this is part of; `None` for a cut.
    pub source: Option<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Solid {
    pub points: Vec<DVec3>,
    edges: Vec<Edge>,
    /// Each face, and where its run of `edges` ends.
    faces: Vec<(Face, usize)>,
}

impl Solid {
    /// Takes the points that `triangles` use. Each triangle comes with its [`Face::source`].
    pub fn of_triangles(points: &[DVec3], triangles: &[([u32; 3], Option<u32>)]) -> Self {
        let mut solid = Self::default();
        let mut numbers: HashMap<u32, u32> = HashMap::default();
        for &(triangle, source) in triangles {
            let [a, b, c] = triangle.map(|corner| points[corner as usize]);
            let corners = triangle
                .map(|corner| *numbers.entry(corner).or_insert_with(|| solid.add_point(points[corner as usize])));
            solid.edges.extend(sides(&corners));
            solid.end_face(Face { plane: Plane::through(a, (b - a).cross(c - a).normalize_or_zero()), source });
        }
        solid
    }

    pub fn cuboid(bounds: Bounds) -> Self {
        let pick = |corner: u32| glam::BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
        let points = (0..8).map(|corner| DVec3::select(pick(corner), bounds.max.into(), bounds.min.into())).collect();
        let mut solid = Self { points, ..Self::default() };
        let quads = [[1, 3, 7, 5], [0, 4, 6, 2], [2, 6, 7, 3], [0, 1, 5, 4], [4, 5, 7, 6], [0, 2, 3, 1]];
        for (plane, quad) in Plane::around(bounds).zip(quads) {
            solid.edges.extend(sides(&quad));
            solid.end_face(Face { plane, source: None });
        }
        solid
    }

    pub fn faces(&self) -> impl Iterator<Item = (&Face, &[Edge])> {
        let starts = std::iter::once(0).chain(self.faces.iter().map(|(_, end)| *end));
        self.faces.iter().zip(starts).map(|((face, end), start)| (face, &self.edges[start..*end]))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.points.iter().map(|point| point.as_vec3()))
    }

    /// The area of the face that has `edges`.
    pub fn area_of(&self, edges: &[Edge]) -> f64 {
        let arm = |point: u32| self.points[point as usize] - self.points[edges[0][0] as usize];
        edges.iter().map(|&[from, to]| arm(from).cross(arm(to))).sum::<DVec3>().length() / 2.0
    }

    /// Its volume, negative if it is inside out, and its centre of mass.
    pub fn mass(&self) -> (f64, DVec3) {
        let origin = self.points.first().copied().unwrap_or_default();
        let (mut volume, mut moment) = (0.0, DVec3::ZERO);
        for (_, edges) in self.faces() {
            for &[from, to] in edges {
                let [a, b, c] = [edges[0][0], from, to].map(|point| self.points[point as usize] - origin);
                let tetrahedron = a.dot(b.cross(c)) / 6.0;
                volume += tetrahedron;
                moment += (a + b + c) * (tetrahedron / 4.0);
            }
        }
        (volume, origin + if volume == 0.0 { DVec3::ZERO } else { moment / volume })
    }

    pub fn append(&mut self, other: &Self) {
        let first = self.points.len() as u32;
        self.points.extend(&other.points);
        for (face, edges) in other.faces() {
            self.edges.extend(edges.iter().map(|edge| edge.map(|point| first + point)));
            self.end_face(*face);
        }
    }

    /// What is behind all of `planes`.
    pub fn within(&self, planes: impl IntoIterator<Item = Plane>) -> Self {
        let mut kept: Option<Self> = None;
        for plane in planes {
            kept = kept.as_ref().unwrap_or(self).cut(plane).or(kept);
        }
        kept.unwrap_or_else(|| self.clone())
    }

    /// What is behind `plane`, or `None` if that is everything.
    pub fn cut(&self, plane: Plane) -> Option<Self> {
        self.points.iter().find(|&&point| plane.height_of(point) > 0.0)?;
        let heights: Vec<f64> = self.points.iter().map(|&point| plane.height_of(point)).collect();
        let mut kept = self.with_room();
        let numbers: Vec<Option<u32>> = self
            .points
            .iter()
            .zip(&heights)
            .map(|(&point, &height)| (height <= 0.0).then(|| kept.add_point(point)))
            .collect();
        let mut crossings: HashMap<Edge, u32> = HashMap::default();
        let mut crossing = |kept: &mut Self, edge: Edge| {
            let [inside, outside] = edge.map(|point| point as usize);
            let share = heights[inside] / (heights[inside] - heights[outside]);
            *crossings
                .entry(edge)
                .or_insert_with(|| kept.add_point(self.points[inside].lerp(self.points[outside], share)))
        };

        let (mut exits, mut entries, mut cap) = (Vec::new(), Vec::new(), Vec::new());
        for (face, edges) in self.faces() {
            for &[from, to] in edges {
                let edge = match (numbers[from as usize], numbers[to as usize]) {
                    (Some(from), Some(to)) => [from, to],
                    (Some(inside), None) => [inside, *exits.push_mut(crossing(&mut kept, [from, to]))],
                    (None, Some(inside)) => [*entries.push_mut(crossing(&mut kept, [to, from])), inside],
                    (None, None) => continue,
                };
                kept.edges.push(edge);
            }
            if exits.len() > 1 {
                let along = |point: &u32| kept.points[*point as usize].dot(face.plane.normal.cross(plane.normal));
                exits.sort_by(|a, b| along(a).total_cmp(&along(b)));
                entries.sort_by(|a, b| along(a).total_cmp(&along(b)));
            }
            for (exit, entry) in exits.drain(..).zip(entries.drain(..)) {
                kept.edges.push([exit, entry]);
                cap.push([entry, exit]);
            }
            kept.end_face(*face);
        }
        kept.edges.extend(cap);
        kept.end_face(Face { plane, source: None });
        Some(kept)
    }

    /// The parts that no edge joins. A hollow's lining is a part of its own, and inside out.
    pub fn into_shells(self) -> Vec<Self> {
        let (labels, count) =
            super::groups::label(self.points.len(), self.edges.iter().map(|edge| edge.map(|point| point as usize)));
        if count == 1 {
            return vec![self];
        }
        let mut shells = vec![Self::default(); count];
        let numbers: Vec<u32> =
            self.points.iter().zip(&labels).map(|(&point, &label)| shells[label].add_point(point)).collect();
        for (face, edges) in self.faces() {
            for edge in edges {
                shells[labels[edge[0] as usize]].edges.push(edge.map(|point| numbers[point as usize]));
            }
            for edge in edges {
                shells[labels[edge[0] as usize]].end_face(*face);
            }
        }
        shells
    }

    fn with_room(&self) -> Self {
        Self {
            points: Vec::with_capacity(self.points.len() + 8),
            edges: Vec::with_capacity(self.edges.len() + 24),
            faces: Vec::with_capacity(self.faces.len() + 1),
        }
    }

    fn add_point(&mut self, point: DVec3) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    /// Makes a face of the edges added since the last one, if there are any.
    fn end_face(&mut self, face: Face) {
        if self.edges.len() > self.faces.last().map_or(0, |(_, end)| *end) {
            self.faces.push((face, self.edges.len()));
        }
    }
}
