//! Builds a skinned mesh out of closed surfaces, each lofted through a stack of rings.

use std::{
    collections::HashMap,
    f32::consts::{PI, TAU},
};

use glam::{Affine3A, Mat3, Quat, Vec2, Vec3};
use ovation_engine::{Material, Mesh, SkinVertex, Vertex};

use crate::{geometry::smooth_normals, settings::Color};

/// Enough to clear the edges between the faces that a decal lies across.
const DECAL_LIFT: f32 = 0.0015;

/// The materials of a person. The first four are tinted, each by the slot of the same number.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Paint {
    Skin,
    Hair,
    Top,
    Bottom,
    Lips,
    /// A darker shade of the top.
    Trim,
    Shoe,
    Dark,
    White,
}

fn materials(shoes: Color) -> Vec<Material> {
    let material =
        |name: &str, rgb: u32, tint_slot: Option<u8>| Material::plain(name, Color::hex(rgb).linear()).tinted(tint_slot);
    vec![
        material("skin", 0xffffff, Some(0)),
        material("hair", 0xffffff, Some(1)),
        material("top", 0xffffff, Some(2)),
        material("bottom", 0xffffff, Some(3)),
        material("lips", 0xb87470, Some(0)),
        material("trim", 0xcccccc, Some(2)),
        Material::plain("shoe", shoes.linear()),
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
    /// Decals are open surfaces, which a solid to be broken cannot have.
    pub skips_decals: bool,
    /// How far each vertex moves as the eyes shut, and as the mouth opens. Those beyond the ends stay still.
    pub blink: Vec<Vec3>,
    pub mouth: Vec<Vec3>,
}

impl Sculptor {
    pub fn new(shoes: Color) -> Self {
        Self {
            mesh: Mesh { materials: materials(shoes), ..Mesh::default() },
            skin: Vec::new(),
            skips_decals: false,
            blink: Vec::new(),
            mouth: Vec::new(),
        }
    }

    /// A surface through `rings` rings, from the top down, whose first and last are single points. `point` takes a
    /// ring and a direction around it, as (x, z). `paint` takes the same, for the face below and beside there.
    pub fn loft(
        &mut self,
        [sides, rings]: [usize; 2],
        weights: Weights,
        paint: impl Fn(usize, Vec2) -> Paint,
        point: impl Fn(usize, Vec2) -> Vec3,
    ) {
        let last = rings - 1;
        let around = |side: usize| Vec2::from((side as f32 / sides as f32 * TAU).sin_cos());
        let points: Vec<Vec3> = (0..rings * sides).map(|index| point(index / sides, around(index % sides))).collect();
        let at =
            |ring: usize, side: usize| (ring * sides + if ring == 0 || ring == last { 0 } else { side % sides }) as u32;
        let bands = (0..last).flat_map(|ring| (0..sides).map(move |side| (ring, side))).flat_map(|(ring, side)| {
            let [a, b, c, d] = [at(ring, side), at(ring + 1, side), at(ring + 1, side + 1), at(ring, side + 1)];
            // Mirrored diagonals keep the figure symmetrical.
            let halves = if 2 * side < sides { [[a, b, c], [a, c, d]] } else { [[a, b, d], [b, c, d]] };
            halves.map(|triangle| (triangle, paint(ring, around(side).midpoint(around(side + 1)))))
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

    /// An upright limb, whose middle is at `x` of each height. `squareness` is 0 for ellipses, and nears 1 for boxes.
    pub fn column(&mut self, sides: usize, x: impl Fn(f32) -> f32, squareness: f32, rings: &[Ring], weights: Weights) {
        let point = |ring: usize, around: Vec2| on_ring(rings[ring], squareness, around) + Vec3::X * x(rings[ring].0);
        self.loft([sides, rings.len()], weights, |ring, _| rings[ring].4, point);
    }

    /// A flat mark on the front of what is there already. `outline` is (x, y), and every point of it sees its middle.
    pub fn decal(&mut self, outline: &[Vec2], paint: Paint, weights: Weights) {
        if self.skips_decals {
            return;
        }
        let middle = outline.iter().sum::<Vec2>() / outline.len() as f32;
        let corners: Vec<Vec2> = outline.iter().copied().chain([middle]).collect();
        let spots: Vec<(Vec3, Vec3)> = corners.iter().map(|&corner| self.front_at(corner)).collect();
        let indices: Vec<u32> = spots
            .into_iter()
            .map(|(spot, normal)| self.add_vertex(spot + Vec3::Z * DECAL_LIFT, normal, paint, weights))
            .collect();
        for (from, to) in (0..outline.len()).map(|from| (from, (from + 1) % outline.len())) {
            let is_anticlockwise = (outline[from] - middle).perp_dot(outline[to] - middle) > 0.0;
            let [first, second] = if is_anticlockwise { [from, to] } else { [to, from] };
            self.mesh.triangles.push([indices[outline.len()], indices[first], indices[second]]);
        }
    }

    /// Each vertex's move along the surface, for those from `first` on, to the height that `height` gives for it.
    pub fn slide(&self, first: usize, height: impl Fn(Vec3) -> f32) -> impl Iterator<Item = Vec3> {
        self.mesh.vertices[first..].iter().map(move |Vertex { position, normal, .. }| {
            Vec3::new(0.0, 1.0, -normal.y / normal.z.max(0.5)) * (height(*position) - position.y)
        })
    }

    /// The foremost point of the surface at an (x, y), and its normal.
    pub fn front_at(&self, at: Vec2) -> (Vec3, Vec3) {
        let hits = self.mesh.triangles.iter().filter_map(|triangle| {
            let [a, b, c] = triangle.map(|corner| self.mesh.vertices[corner as usize]);
            let [p, q, r] = [a, b, c].map(|vertex| vertex.position.truncate() - at);
            let areas = Vec3::new(q.perp_dot(r), r.perp_dot(p), p.perp_dot(q));
            let shares = areas / areas.element_sum();
            let blend = |values: [Vec3; 3]| Mat3::from_cols(values[0], values[1], values[2]) * shares;
            shares
                .cmpge(Vec3::splat(-1e-4))
                .all()
                .then(|| (blend([a.position, b.position, c.position]), blend([a.normal, b.normal, c.normal])))
        });
        let (point, normal) = hits.max_by(|a, b| a.0.z.total_cmp(&b.0.z)).unwrap_or((at.extend(0.0), Vec3::Z));
        (point, normal.normalize_or(Vec3::Z))
    }

    /// A unit sphere, moved by `transform`, that follows one bone.
    pub fn blob(&mut self, sides: usize, transform: Affine3A, paint: Paint, bone: usize) {
        let bands = (sides / 2).max(2);
        self.loft(
            [sides, bands + 1],
            &|_| vec![(bone, 1.0)],
            |_, _| paint,
            |ring, around| {
                let (radius, y) = (ring as f32 / bands as f32 * PI).sin_cos();
                transform.transform_point3(Vec3::new(around.x * radius, y, around.y * radius))
            },
        );
    }

    fn add_vertex(&mut self, position: Vec3, normal: Vec3, paint: Paint, weights: Weights) -> u32 {
        let mut influences: Vec<(u16, f32)> =
            weights(position).into_iter().map(|(bone, weight)| (bone as u16, weight)).collect();
        self.skin.push(SkinVertex::new(position, normal, &mut influences));
        self.mesh.vertices.push(Vertex::new(position, normal, paint as u32));
        self.skin.len() as u32 - 1
    }
}

pub fn on_ring((y, half_width, half_depth, forward, _): Ring, squareness: f32, around: Vec2) -> Vec3 {
    let around = around.lerp(around / around.abs().max_element(), squareness);
    Vec3::new(around.x * half_width, y, forward + around.y * half_depth)
}

/// For [`Sculptor::blob`]: its middle, its radii, and how far its top is tipped forward.
pub fn ellipsoid(center: [f32; 3], radii: [f32; 3], pitch: f32) -> Affine3A {
    Affine3A::from_scale_rotation_translation(radii.into(), Quat::from_rotation_x(pitch), center.into())
}

pub fn oval(center: Vec2, radii: Vec2, sides: u8) -> Vec<Vec2> {
    (0..sides).map(|side| center + radii * Vec2::from_angle(TAU * f32::from(side) / f32::from(sides))).collect()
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
