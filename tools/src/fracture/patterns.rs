//! Where the cracks go: about as many cells as pieces, smaller near the impact.

use std::f32::consts::TAU;

use glam::{DVec3, UVec3, Vec2, Vec3};
use ovation_engine::Bounds;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{
    cells::{Cell, voronoi},
    solid::Solid,
};
use crate::{
    error::{Result, ensure},
    geometry::{Hit, Target},
    random::Random,
};

const CANDIDATES_EACH: usize = 10;

/// How a material breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pattern {
    /// Irregular lumps.
    Stone,
    /// Shards between cracks that run out from the impact and in rings around it.
    Glass,
    /// Staggered courses of blocks, broken near the impact.
    Brick,
}

impl Pattern {
    /// Every pattern, with its name in recipes.
    pub const ALL: &[(Self, &str)] = &[(Self::Stone, "stone"), (Self::Glass, "glass"), (Self::Brick, "brick")];
}

/// What a pattern needs to know of the object.
pub struct Subject {
    pub surface: Target,
    pub bounds: Bounds,
    pub volume: f32,
    /// How many places are tried for each site. More follow the fineness more closely.
    pub candidates_each: usize,
    pub hit: Hit,
}

impl Subject {
    /// `solids` are still uncut, so each face is a triangle. `strike` is given their surface and their box.
    pub fn of(solids: &[Solid], strike: impl FnOnce(&Target, Bounds) -> Hit) -> Result<Self> {
        let mut whole = Solid::default();
        solids.iter().for_each(|solid| whole.append(solid));
        let (bounds, volume) = (whole.bounds(), whole.mass().0 as f32);
        ensure!(volume > 0.0, "its triangles have no area, so there is nothing to break");
        let triangles = whole.faces().map(|(_, edges)| [0, 1, 2].map(|side| edges[side][0]));
        let surface =
            Target::of_triangles(whole.points.iter().map(|point| point.as_vec3()).collect(), triangles.collect())?;
        Ok(Self { hit: strike(&surface, bounds), surface, bounds, volume, candidates_each: CANDIDATES_EACH })
    }

    pub fn cells(&self, pattern: Pattern, count: usize, random: &mut Random) -> Vec<Cell> {
        let margin = 0.01 * self.size();
        let space = Bounds { min: self.bounds.min - margin, max: self.bounds.max + margin };
        match pattern {
            Pattern::Stone => voronoi(&self.scattered_sites(count, random), space),
            Pattern::Glass => voronoi(&self.radial_sites(count, random), space),
            Pattern::Brick => self.bricks(count, space),
        }
    }

    /// How many pieces a unit of volume should have at `point`, relative to the impact.
    pub fn fineness(&self, point: Vec3) -> f32 {
        1.0 / (1.0 + (point.distance(self.hit.point) / (0.12 * self.size())).powi(2))
    }

    pub fn size(&self) -> f32 {
        self.bounds.size().length()
    }

    /// Each candidate lies on a chord from the surface inwards, so even the thinnest shell gets its
    /// share. Weighted sampling without replacement (Efraimidis and Spirakis) then picks among them.
    fn scattered_sites(&self, count: usize, random: &mut Random) -> Vec<DVec3> {
        let triangles: Vec<[Vec3; 3]> = self.surface.triangles().collect();
        let mut total = 0.0;
        let areas = triangles.iter().map(|&[a, b, c]| {
            total += f64::from((b - a).cross(c - a).length());
            total
        });
        let areas_so_far: Vec<f64> = areas.collect();
        let candidates = (0..self.candidates_each * count).filter_map(|_| {
            let pick = random.random::<f64>() * total;
            let [a, b, c] = *triangles.get(areas_so_far.partition_point(|&area| area < pick))?;
            let (inwards, across) = ((c - a).cross(b - a).try_normalize()?, random.random::<f32>().sqrt());
            let start = a.lerp(b.lerp(c, random.random()), across) + inwards * 1e-5 * self.size();
            let end = self.surface.cast(start, inwards)?.point;
            let site = start.lerp(end, random.random());
            Some((-random.random::<f32>().ln() / (start.distance(end) * self.fineness(site)), site))
        });
        let mut candidates: Vec<(f32, Vec3)> = candidates.collect();
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let sites = candidates.into_iter().take(count).map(|(_, site)| site.as_dvec3());
        // One cell at least, or nothing would be carved.
        sites.chain([self.bounds.center().as_dvec3()]).take(count).collect()
    }

    /// Sites on spokes and widening rings, in the plane of the surface that was hit.
    fn radial_sites(&self, count: usize, random: &mut Random) -> Vec<DVec3> {
        let (across, up) = self.hit.normal.any_orthonormal_pair();
        let spokes = ((count as f32).sqrt() * 1.5).round().clamp(2.0, count as f32) as usize;
        let angles: Vec<f32> =
            (0..spokes).map(|spoke| (spoke as f32 + random.random_range(-0.35..0.35)) / spokes as f32 * TAU).collect();
        // Each spoke's sites are spread over its own length within the object's box.
        let rays: Vec<(Vec3, f32)> = angles
            .into_iter()
            .map(Vec2::from_angle)
            .map(|way| across * way.x + up * way.y)
            .map(|ray| (ray, self.reach_along(ray)))
            .collect();
        let longest = rays.iter().map(|(_, reach)| *reach).fold(0.0, f32::max);
        let rings_each = count as f32 / rays.iter().map(|(_, reach)| (reach / longest).sqrt()).sum::<f32>();
        let mut sites: Vec<(f32, Vec3)> = Vec::new();
        for ring in 0..2 * count.div_ceil(spokes) + rings_each as usize {
            for &(ray, reach) in &rays {
                let radius = longest * ((ring as f32 + 0.7 + random.random_range(-0.06..0.06)) / rings_each).powi(2);
                sites.push((radius / reach, self.hit.point + ray * radius));
            }
        }
        sites.sort_by(|a, b| a.0.total_cmp(&b.0));
        sites.into_iter().take(count).map(|(_, site)| site.as_dvec3()).collect()
    }

    fn reach_along(&self, ray: Vec3) -> f32 {
        let margin = 0.02 * self.size();
        let wall = Vec3::select(ray.cmpgt(Vec3::ZERO), self.bounds.max + margin, self.bounds.min - margin);
        ((wall - self.hit.point) / ray).abs().min_element()
    }

    /// Fewer than `count`, so that some are left to be broken near the impact.
    fn bricks(&self, count: usize, space: Bounds) -> Vec<Cell> {
        let extent = self.bounds.size();
        let along = if extent.x >= extent.z { 0 } else { 2 };
        let mut proportions = Vec3::new(1.2, 1.0, 1.2);
        proportions[along] = 2.0;
        let solid_share = (self.volume / extent.element_product()).clamp(0.05, 1.0);
        let grid_of = |scale: f32| (extent / (proportions * scale)).round().as_uvec3().max(UVec3::ONE);
        let scales = std::iter::successors(Some(self.size()), |scale| Some(scale * 0.98)).take(1000);
        let fitting = scales
            .map(grid_of)
            .take_while(|grid| grid.as_vec3().element_product() * solid_share <= 0.75 * count as f32);
        let grid = fitting.last().unwrap_or(UVec3::ONE);

        let mut cells = Vec::new();
        for course in 0..grid.y {
            let (mut shift, mut counts) = (Vec3::ZERO, grid);
            if course % 2 == 1 {
                (shift[along], counts[along]) = (-0.5, grid[along] + 1);
            }
            for index in (0..counts.x).flat_map(|x| (0..counts.z).map(move |z| UVec3::new(x, course, z))) {
                let corner = |index: UVec3| self.bounds.min + (index.as_vec3() + shift) * extent / grid.as_vec3();
                // The outermost reach past the object, so that no cut grazes its surface.
                let min = Vec3::select(index.cmpeq(UVec3::ZERO), space.min, corner(index));
                let max = Vec3::select((index + 1).cmpeq(counts), space.max, corner(index + 1));
                cells.push(Cell::cuboid(Bounds { min, max }));
            }
        }
        cells
    }
}
