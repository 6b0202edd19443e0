//! Builds a skinned mesh out of closed surfaces, each lofted through a stack of rings.

use std::{
    collections::HashMap,
    f32::consts::{PI, TAU},
};

use glam::{Affine3A, Vec2, Vec3};
use ovation_engine::{Material, Mesh, SkinVertex, Vertex};

use crate::{geometry::smooth_normals, settings::Color};

/// The materials of a person. The first four are tinted, each by the slot of the same number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Paint {
    Skin,
    Hair,
    Top,
    Bottom,
    Lips,
    Shoe,
    Dark,
    White,
}

fn materials() -> Vec<Material> {
    let material = |name: &str, rgb: u32, tint_slot: Option<u8>| Material {
        tint_slot,
        ..Material::plain(name, Color::hex(rgb).linear())
    };
    vec![
        material("skin", 0xffffff, Some(0)),
        material("hair", 0xffffff, Some(1)),
        material("top", 0xffffff, Some(2)),
        material("bottom", 0xffffff, Some(3)),
        material("lips", 0xd09490, Some(0)),
        material("shoe", 0x3a3230, None),
        material("dark", 0x1c1614, None),
        material("white", 0xf0ece6, None),
    ]
}

/// The bones that a point follows, and how strongly.
pub type Weights<'a> = &'a dyn Fn(Vec3) -> Vec<(usize, f32)>;

/// A level slice of a limb: its height, half width, half depth, how far forward its middle is, and
/// the paint from there down to the next.
pub type Ring = (f32, f32, f32, f32, Paint);

pub struct Sculptor {
    pub mesh: Mesh,
    pub skin: Vec<SkinVertex>,
}

impl Sculptor {
    pub fn new() -> Self {
        Self { mesh: Mesh { materials: materials(), ..Mesh::default() }, skin: Vec::new() }
    }

    /// A surface through `paints.len()` rings, from the top down, whose first and last are single
    /// points. `point` takes a ring and a direction around it, as (x, z).
    pub fn loft(&mut self, sides: usize, paints: &[Paint], weights: Weights, point: impl Fn(usize, Vec2) -> Vec3) {
        let last = paints.len() - 1;
        let around = |side: usize| Vec2::from((side as f32 / sides as f32 * TAU).sin_cos());
        let points: Vec<Vec3> =
            (0..paints.len() * sides).map(|index| point(index / sides, around(index % sides))).collect();
        let at =
            |ring: usize, side: usize| (ring * sides + if ring == 0 || ring == last { 0 } else { side % sides }) as u32;
        let bands = (0..last).flat_map(|ring| (0..sides).map(move |side| (ring, side))).flat_map(|(ring, side)| {
            let [a, b, c, d] = [at(ring, side), at(ring + 1, side), at(ring + 1, side + 1), at(ring, side + 1)];
            // Mirrored diagonals keep the figure symmetrical.
            let halves = if 2 * side < sides { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
            halves.map(|triangle| (triangle, paints[ring]))
        });
        let (triangles, paints): (Vec<[u32; 3]>, Vec<Paint>) =
            bands.filter(|([a, b, c], _)| a != b && b != c && a != c).unzip();
        let normals = smooth_normals(&points, &triangles);

        let mut added: HashMap<(u32, Paint), u32> = HashMap::new();
        for (triangle, paint) in triangles.into_iter().zip(paints) {
            let corners = triangle.map(|corner| {
                *added.entry((corner, paint)).or_insert_with(|| {
                    self.add_vertex(points[corner as usize], normals[corner as usize], paint, weights)
                })
            });
            self.mesh.triangles.push(corners);
        }
    }

    /// An upright limb or trunk about `x`. `squareness` is 0 for ellipses, and nears 1 for boxes.
    pub fn column(&mut self, sides: usize, x: f32, squareness: f32, rings: &[Ring], weights: Weights) {
        let paints: Vec<Paint> = rings.iter().map(|ring| ring.4).collect();
        self.loft(sides, &paints, weights, |ring, around| {
            let (y, half_width, half_depth, forward, _) = rings[ring];
            let around = around.lerp(around / around.abs().max_element(), squareness);
            Vec3::new(x + around.x * half_width, y, forward + around.y * half_depth)
        });
    }

    /// A unit sphere, moved by `transform`, that follows one bone.
    pub fn blob(&mut self, sides: usize, transform: Affine3A, paint: Paint, bone: usize) {
        let bands = (sides / 2).max(2);
        self.loft(sides, &vec![paint; bands + 1], &|_| vec![(bone, 1.0)], |ring, around| {
            let (radius, y) = (ring as f32 / bands as f32 * PI).sin_cos();
            transform.transform_point3(Vec3::new(around.x * radius, y, around.y * radius))
        });
    }

    fn add_vertex(&mut self, position: Vec3, normal: Vec3, paint: Paint, weights: Weights) -> u32 {
        let mut influences: Vec<(u16, f32)> =
            weights(position).into_iter().map(|(bone, weight)| (bone as u16, weight)).collect();
        self.skin.push(SkinVertex::new(position, normal, &mut influences));
        self.mesh.vertices.push(Vertex::new(position, normal, paint as u32));
        self.skin.len() as u32 - 1
    }
}

/// Weights along a chain of bones from the top down. Each handover is a height, the distance on
/// either side over which it blends, and the bone below it.
pub fn chain_weights(y: f32, top: usize, handovers: &[(f32, f32, usize)]) -> Vec<(usize, f32)> {
    let mut weights = vec![(top, 1.0)];
    for &(height, blend, bone) in handovers {
        let below = super::ease((height + blend - y) / (2.0 * blend));
        weights.iter_mut().for_each(|(_, weight)| *weight *= 1.0 - below);
        weights.push((bone, below));
    }
    weights
}
