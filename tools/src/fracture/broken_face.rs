//! Makes cut faces look broken: uneven, grainy, and of a colour that goes with the outside.
//!
//! A face is only ever dented, towards a point that sees all of its lump. So its rim stays where it was, the piece stays
//! closed, and nothing can show through the outside of an object that is still whole.

use std::sync::LazyLock;

use glam::{DVec3, IVec2, Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::{Material, Mesh, NormalMap, Texture, Vertex};

use super::solid::{Face, Solid};
use crate::{
    geometry::{Edge, chain_loops},
    settings::Color,
};

/// The grain repeats so many times across an object.
const TILES_ACROSS: f32 = 9.0;
const GRAIN_TEXELS: u32 = 128;
/// As shares of the object's size: a face narrower than the first stays flat, and one wider than the second gets a ring of dents.
const LEAST_DENTED: f64 = 0.004;
const LEAST_RINGED: f64 = 0.035;
/// The deepest that a dent is shaded as, as a share of the way to the lump's middle.
const DEEPEST: f64 = 0.4;
/// Only this share of that depth is carved, so that an object loses under 1% of its volume.
const CARVED_SHARE: f32 = 0.045;
/// A fresh break is paler and duller than the weathered outside: it goes this far towards this linear colour.
const PALING: f32 = 0.3;
const DUST: Vec3 = Vec3::new(0.52, 0.49, 0.44);

/// How the broken faces of one lump look.
pub struct Breakage<'a> {
    pub material: u32,
    pub color: Vec4,
    /// The whole object's.
    pub size: f32,
    /// The source's own faces that other parts covered, and that count as broken too.
    pub hidden_faces: &'a [usize],
    /// What faces are dented towards; `None` to leave them flat.
    pub core: Option<DVec3>,
}

/// The middle of `solid`, if all of it can be seen from there.
pub fn core_of(solid: &Solid) -> Option<DVec3> {
    let (_, center) = solid.mass();
    solid.faces().all(|(face, _)| face.plane.height_of(center) <= 0.0).then_some(center)
}

impl Breakage<'_> {
    /// A vertex on the flat of `face`.
    pub fn vertex(&self, face: &Face, point: DVec3) -> Vertex {
        let (position, normal) = (point.as_vec3(), face.plane.normal.as_vec3().normalize_or(Vec3::Y));
        let (across, up) = normal.any_orthonormal_pair();
        let uv = Vec2::new(position.dot(across), position.dot(up)) * TILES_ACROSS / self.size;
        Vertex { position, normal, uv, color: self.color.into(), material: self.material }
    }

    /// `face` as a dented patch with vertices of its own, unless it is too small or not convex enough.
    pub fn dented(&self, solid: &Solid, face: &Face, edges: &[Edge]) -> Option<(Vec<Vertex>, Vec<[u32; 3]>)> {
        let (core, size) = (self.core?, f64::from(self.size));
        let [rim] = <[Vec<u32>; 1]>::try_from(chain_loops(edges)).ok().filter(|[rim]| rim.len() == edges.len())?;
        let rim: Vec<DVec3> = rim.into_iter().map(|corner| solid.points[corner as usize]).collect();
        let sides = || rim.iter().zip(rim.iter().cycle().skip(1));
        let perimeter: f64 = sides().map(|(a, b)| a.distance(*b)).sum();
        let middle = sides().map(|(a, b)| a.midpoint(*b) * a.distance(*b)).sum::<DVec3>() / perimeter;
        let width = 4.0 * solid.area_of(edges) / perimeter;
        let is_fan = sides().all(|(a, b)| (a - middle).cross(b - middle).dot(face.plane.normal) >= 0.0);
        if !(is_fan && width > LEAST_DENTED * size) {
            return None;
        }
        let deepest = DEEPEST * (width / middle.distance(core)).min(1.0);
        let chance = |point: DVec3, salt: u32| f64::from(noise_at(point / size, salt));
        let dent = |point: DVec3| {
            let mut vertex = self.vertex(face, point);
            vertex.position = point.lerp(core, deepest * (0.1 + 0.9 * chance(point, 0))).as_vec3();
            vertex
        };
        let count = rim.len() as u32;
        let next = |corner: u32| (corner + 1) % count;
        let mut vertices: Vec<Vertex> = rim.iter().map(|&corner| self.vertex(face, corner)).collect();
        let mut triangles: Vec<[u32; 3]> = Vec::new();
        if width > LEAST_RINGED * size && count <= 12 {
            vertices.extend(sides().map(|(a, b)| dent(a.midpoint(*b).lerp(middle, 0.25 + 0.3 * chance(*a, 1)))));
            let band = |corner: u32| {
                [[corner, next(corner), count + corner], [next(corner), count + next(corner), count + corner]]
            };
            triangles.extend((0..count).flat_map(band));
        }
        let (inner, hub) = (vertices.len() as u32 - count, vertices.len() as u32);
        vertices.push(dent(middle));
        triangles.extend((0..count).map(|corner| [inner + corner, inner + next(corner), hub]));
        let points: Vec<Vec3> = vertices.iter().map(|vertex| vertex.position).collect();
        for (vertex, normal) in vertices.iter_mut().zip(crate::geometry::smooth_normals(&points, &triangles)) {
            vertex.normal = normal.normalize_or(vertex.normal);
        }
        for vertex in &mut vertices[count as usize..] {
            // Back along its way to the core, which ends in the face's plane.
            let flat = core
                + (vertex.position.as_dvec3() - core) * face.plane.height_of(core)
                    / (face.plane.height_of(core) - face.plane.height_of(vertex.position.as_dvec3()));
            vertex.position =
                if flat.is_finite() { flat.as_vec3().lerp(vertex.position, CARVED_SHARE) } else { vertex.position };
        }
        Some((vertices, triangles))
    }
}

/// `inside`, with the grain of broken stone unless it has a look of its own.
pub fn grainy(inside: &Material) -> Material {
    static GRAIN: LazyLock<[Texture; 2]> = LazyLock::new(grain);
    let mut material = inside.clone();
    if inside.texture.is_none() && inside.normal_map.is_none() {
        material.texture = Some(GRAIN[0].clone());
        material.normal_map = Some(NormalMap { texture: GRAIN[1].clone(), strength: 1.0 });
    }
    material
}

/// A colour texture and a tangent-space normal map, from one tiling height field.
fn grain() -> [Texture; 2] {
    let octave = |texel: IVec2, cells: i32| {
        let at = texel.as_vec2() * cells as f32 / GRAIN_TEXELS as f32;
        let corner = |step: IVec2| {
            hash(
                (at.floor().as_ivec2() + step)
                    .rem_euclid(IVec2::splat(cells))
                    .extend(cells)
                    .to_array()
                    .map(|part| part as u32),
            )
        };
        let row =
            |y: i32| corner(IVec2::new(0, y)) + (corner(IVec2::new(1, y)) - corner(IVec2::new(0, y))) * at.x.fract();
        row(0) + (row(1) - row(0)) * at.y.fract()
    };
    let texels =
        (0..GRAIN_TEXELS.pow(2)).map(|index| IVec2::new((index % GRAIN_TEXELS) as i32, (index / GRAIN_TEXELS) as i32));
    let heights: Vec<f32> =
        texels.map(|at| 0.45 * octave(at, 8) + 0.35 * octave(at, 19) + 0.2 * octave(at, 47)).collect();
    let height = |x: u32, y: u32| heights[(y % GRAIN_TEXELS * GRAIN_TEXELS + x % GRAIN_TEXELS) as usize];
    let color = RgbaImage::from_fn(GRAIN_TEXELS, GRAIN_TEXELS, |x, y| {
        let grey = (175.0 + 125.0 * height(x, y)) as u8;
        Rgba([grey, grey, grey, u8::MAX])
    });
    let normals = RgbaImage::from_fn(GRAIN_TEXELS, GRAIN_TEXELS, |x, y| {
        let slope = Vec2::new(height(x, y) - height(x + 1, y), height(x, y + 1) - height(x, y));
        Rgba(((7.0 * slope).extend(1.0).normalize().extend(1.0) * 127.5 + 127.5).to_array().map(|part| part as u8))
    });
    [color, normals].map(Texture::tiling)
}

/// The sum over `solid`'s share of the outside of its linear colour, in XYZ, and of its area, in W.
pub fn outside_color(solid: &Solid, source: &Mesh) -> Vec4 {
    let faces = solid.faces().filter_map(|(face, edges)| {
        let corners = source.triangles[face.source? as usize].map(|corner| &source.vertices[corner as usize]);
        let material = &source.materials[corners[0].material as usize];
        // Off its middle, where a tiled texture would always show the same line.
        let samples = [[0.62, 0.27, 0.11], [0.13, 0.58, 0.29], [0.24, 0.17, 0.59]].map(|shares| {
            let uv: Vec2 = corners.iter().zip(shares).map(|(corner, share)| corner.uv * share).sum();
            material.texture.as_ref().map_or(Vec4::ONE, |texture| texel_at(texture, uv))
        });
        let color = material.color * Vec4::from(corners[0].color) * samples.into_iter().sum::<Vec4>() / 3.0;
        Some(color.with_w(1.0) * solid.area_of(edges) as f32)
    });
    faces.sum()
}

/// The colour of a break, from the [`outside_color`] of its piece and of that piece's whole part.
pub fn inside_color(piece: Vec4, part: Vec4) -> Vec4 {
    let mean = |sum: Vec4| (sum.w > 0.0).then(|| sum.truncate() / sum.w);
    let part = mean(part).unwrap_or(DUST);
    part.midpoint(mean(piece).unwrap_or(part)).lerp(DUST, PALING).clamp(Vec3::ZERO, Vec3::ONE).extend(1.0)
}

fn texel_at(texture: &Texture, uv: Vec2) -> Vec4 {
    let (width, height) = texture.image.dimensions();
    let at = (uv.rem_euclid(Vec2::ONE) * Vec2::new(width as f32, height as f32)).as_uvec2();
    let Rgba([r, g, b, _]) = texture.image[(at.x.min(width - 1), at.y.min(height - 1))];
    Color([r, g, b]).linear()
}

fn noise_at(point: DVec3, salt: u32) -> f32 {
    hash((point * 4096.0).as_ivec3().to_array().map(|part| part as u32 ^ salt))
}

/// From 0 to 1.
fn hash(parts: [u32; 3]) -> f32 {
    let mix = |state: u32, part: u32| {
        let state = (state ^ part).wrapping_mul(0x9e37_79b1);
        (state ^ state >> 15).wrapping_mul(0x85eb_ca6b).rotate_left(13)
    };
    (mix(parts.into_iter().fold(1, mix), 0) >> 8) as f32 / (1 << 24) as f32
}
