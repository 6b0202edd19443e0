//! A surface around particles: their smoothed density on a grid, contoured by surface nets.

use fast_surface_nets::{SurfaceNetsBuffer, ndshape::RuntimeShape, surface_nets};
use glam::{UVec3, Vec3, Vec4};
use ovation_engine::{Bounds, PosedVertex};

use crate::recording::FluidFrame;

/// How far a particle's density reaches, in spacings.
const REACH: f32 = 1.7;
/// The density at the surface, where a lone particle's is 1 at its centre.
const LEVEL: f32 = 0.55;

/// Simplifying loses no detail that is larger than this share of the whole.
const SMALLEST_KEPT: f32 = 0.05;

/// A particle to be wrapped.
#[derive(Clone, Copy)]
pub struct Droplet {
    pub position: Vec3,
    /// How far it is drawn out, each way.
    pub streak: Vec3,
    /// Its width, as a share of the usual.
    pub girth: f32,
    pub color: Vec3,
    pub alpha: f32,
    /// How much of it there is, from 0 to 1.
    pub weight: f32,
}

/// The surface of `droplets` that lie about `spacing` apart, with triangles a little smaller than that.
pub fn wrap(droplets: &[Droplet], spacing: f32) -> FluidFrame {
    let (cell, reach) = (0.8 * spacing, REACH * spacing);
    let bounds = Bounds::around(droplets.iter().flat_map(|own| [own.position - own.streak, own.position + own.streak]));
    // Every frame uses the same lattice, or still water would shimmer.
    let origin = ((bounds.min - reach) / cell - 1.0).floor() * cell;
    let size = ((bounds.max + reach - origin) / cell).ceil().as_uvec3() + 2;
    let index = |at: UVec3| (at.x + size.x * (at.y + size.y * at.z)) as usize;

    // Colour times density, and density.
    let mut sums = vec![Vec4::ZERO; size.element_product() as usize];
    // Clearness times density.
    let mut clearness = vec![0.0_f32; sums.len()];
    for droplet in droplets {
        let (half, radius) = (droplet.streak.abs() + reach, reach * droplet.girth);
        let [low, high] = [-half, half].map(|side| (droplet.position + side - origin) / cell);
        for at in lattice(low.ceil().as_uvec3(), high.as_uvec3()) {
            let offset = origin + at.as_vec3() * cell - droplet.position;
            let along = offset.dot(droplet.streak) / droplet.streak.length_squared().max(f32::MIN_POSITIVE);
            let nearness = 1.0 - offset.distance_squared(droplet.streak * along.clamp(-1.0, 1.0)) / (radius * radius);
            clearness[index(at)] += (1.0 - droplet.alpha) * nearness.max(0.0).powi(3) * droplet.weight;
            sums[index(at)] += droplet.color.extend(1.0) * nearness.max(0.0).powi(3) * droplet.weight;
        }
    }
    // The root makes it nearly a distance, which surface nets interpolate best.
    let field: Vec<f32> = sums.iter().map(|sum| LEVEL.cbrt() - sum.w.cbrt()).collect();
    let mut nets = SurfaceNetsBuffer::default();
    surface_nets(&field, &RuntimeShape::<u32, 3>::new(size.into()), [0; 3], (size - 1).into(), &mut nets);

    let points = nets.positions.iter().zip(&nets.normals).map(|(&at, &slope)| PosedVertex {
        position: origin + Vec3::from(at) * cell,
        normal: Vec3::from(slope).normalize_or(Vec3::Y),
    });
    let colors = nets.surface_points.iter().map(|&corner| {
        let around = || lattice(corner.into(), UVec3::from(corner) + 1).map(index);
        let (sum, clear): (Vec4, f32) = (around().map(|at| sums[at]).sum(), around().map(|at| clearness[at]).sum());
        (sum / sum.w).with_w(1.0 - clear / sum.w)
    });
    FluidFrame { points: points.collect(), colors: colors.collect(), triangles: nets.indices.as_chunks().0.to_vec() }
}

/// `surface` in about so many triangles at most. The flattest parts lose theirs first, and the points that are left do not move.
pub fn simplified(surface: FluidFrame, most_triangles: usize) -> FluidFrame {
    if surface.triangles.len() <= most_triangles {
        return surface;
    }
    let positions: Vec<[f32; 3]> = surface.points.iter().map(|point| point.position.into()).collect();
    let (corners, options) = (surface.triangles.as_flattened(), meshopt::SimplifyOptions::Prune);
    let mut corners = meshopt::simplify_decoder(corners, &positions, 3 * most_triangles, SMALLEST_KEPT, options, None);
    let kept = meshopt::optimize_vertex_fetch(&mut corners, &(0..positions.len()).collect::<Vec<usize>>());
    FluidFrame {
        points: kept.iter().map(|&point| surface.points[point]).collect(),
        colors: kept.iter().map(|&point| surface.colors[point]).collect(),
        triangles: corners.as_chunks().0.to_vec(),
    }
}

fn lattice(low: UVec3, high: UVec3) -> impl Iterator<Item = UVec3> {
    (low.z..=high.z)
        .flat_map(move |z| (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| UVec3::new(x, y, z))))
}
