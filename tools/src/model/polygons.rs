//! A mesh as a file has it: polygons of any size over shared points, with values at points, faces or corners.

use glam::{DVec3, Vec2, Vec3, Vec4};

use super::still::triangles_of;
use crate::{
    error::{Result, ensure},
    limits::check_mesh,
};

/// With no faces it is a cloud of points.
#[derive(Clone, Debug, Default)]
pub struct Polygons {
    pub points: Vec<Vec3>,
    /// How many corners each face has.
    pub counts: Vec<u32>,
    /// The point at each corner, face after face.
    pub corners: Vec<u32>,
    pub normals: Option<Attribute<Vec3>>,
    /// With V running down the picture.
    pub uvs: Option<Attribute<Vec2>>,
    /// Linear.
    pub colors: Option<Attribute<Vec4>>,
}

#[derive(Clone, Debug)]
pub struct Attribute<T> {
    pub scope: Scope,
    pub values: Vec<T>,
}

/// What there is one value for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scope {
    Whole,
    Face,
    Point,
    Corner,
}

/// One triangle of a face.
#[derive(Clone, Copy)]
pub struct Facet {
    pub face: u32,
    /// Places in [`Polygons::corners`].
    pub corners: [u32; 3],
}

impl Polygons {
    pub fn validate(&self) -> Result<()> {
        let corners: u64 = self.counts.iter().copied().map(u64::from).sum();
        check_mesh(
            self.points.len() as u64,
            self.counts.iter().map(|&count| u64::from(count.saturating_sub(2))).sum(),
        )?;
        ensure!(
            corners == self.corners.len() as u64,
            "its faces have {corners} corners, but it lists {}",
            self.corners.len()
        );
        ensure!(
            self.corners.iter().all(|&point| (point as usize) < self.points.len()),
            "a face joins a point that does not exist"
        );
        ensure!(self.points.iter().all(|point| point.is_finite()), "a point is not a finite number");
        Ok(())
    }

    /// `values`, if there are as many as the `stated` scope needs, or else as many as some other does.
    pub fn attribute<T>(&self, stated: Option<Scope>, values: Vec<T>) -> Option<Attribute<T>> {
        let fits = |scope: &Scope| {
            values.len()
                == match scope {
                    Scope::Whole => 1,
                    Scope::Face => self.counts.len(),
                    Scope::Point => self.points.len(),
                    Scope::Corner => self.corners.len(),
                }
        };
        let scope = stated.into_iter().chain([Scope::Point, Scope::Corner, Scope::Face, Scope::Whole]).find(fits)?;
        (!values.is_empty()).then_some(Attribute { scope, values })
    }

    /// Its triangles, wound as its faces are. It must be valid.
    pub fn facets(&self) -> Vec<Facet> {
        let (mut first, mut facets) = (0, Vec::with_capacity(self.corners.len() / 2));
        for (face, &count) in (0..).zip(&self.counts) {
            let own = &self.corners[first as usize..][..count as usize];
            let triangles = match count {
                0..3 => Vec::new(),
                3 => vec![[0, 1, 2]],
                _ => {
                    let places: Vec<DVec3> = own.iter().map(|&point| self.points[point as usize].as_dvec3()).collect();
                    triangles_of(&(0..count).collect::<Vec<u32>>(), &places)
                }
            };
            facets.extend(triangles.into_iter().map(|corners| Facet { face, corners: corners.map(|nth| first + nth) }));
            first += count;
        }
        facets
    }

    pub fn points_of(&self, facet: &Facet) -> [u32; 3] {
        facet.corners.map(|corner| self.corners[corner as usize])
    }

    /// The value at the `nth` corner of `facet`.
    pub fn value<T: Copy>(&self, attribute: &Option<Attribute<T>>, facet: &Facet, nth: usize) -> Option<T> {
        let (Attribute { scope, values }, corner) = (attribute.as_ref()?, facet.corners[nth]);
        let index = match scope {
            Scope::Whole => 0,
            Scope::Face => facet.face,
            Scope::Point => self.corners[corner as usize],
            Scope::Corner => corner,
        };
        values.get(index as usize).copied()
    }
}

impl<T: Copy> Attribute<T> {
    /// For a cloud, which has no faces or corners.
    pub fn at_point(&self, point: usize) -> Option<T> {
        self.values.get(if self.scope == Scope::Whole { 0 } else { point }).copied()
    }
}
