//! A cloth's particles and the mesh that shows them, kept in step as edges are split and cut.
//!
//! Particles and vertices are only ever added, and each new particle starts on an edge between older ones. So the mesh
//! as it ends can show every earlier frame too.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Vec3, Vec4};
use ovation_engine::{Mesh, Vertex};
use rapier3d::prelude::SoftBodyBuilder;

use crate::geometry::{Edge, sides};

#[derive(Clone, Copy, Default)]
pub struct Particle {
    pub rest: Vec3,
    pub is_pinned: bool,
    /// The ends of the edge that it was made on; or twice the particle that it was torn from.
    parents: Edge,
    /// How far along that edge.
    blend: f32,
}

#[derive(Clone)]
pub struct Fabric {
    pub mesh: Mesh,
    /// The particle that each vertex follows.
    pub particle_of: Vec<u32>,
    pub particles: Vec<Particle>,
    /// The particles of each of the mesh's triangles.
    pub faces: Vec<[u32; 3]>,
    /// The usual distance between particles before any tear.
    pub spacing: f32,
    /// rapier's own springs for a rectangle, which serve until it is changed.
    pub weave: Option<SoftBodyBuilder>,
    /// The faces around each particle.
    fans: Vec<Vec<usize>>,
}

impl Fabric {
    /// Kilograms a square metre.
    pub const DENSITY: f32 = 0.25;

    pub fn new(mesh: Mesh, particle_of: Vec<u32>) -> Self {
        let count = particle_of.iter().max().map_or(0, |&last| last as usize + 1);
        let mut particles = vec![Particle::default(); count];
        for (vertex, &particle) in mesh.vertices.iter().zip(&particle_of) {
            particles[particle as usize].rest = vertex.position;
        }
        let faces: Vec<[u32; 3]> =
            mesh.triangles.iter().map(|triangle| triangle.map(|vertex| particle_of[vertex as usize])).collect();
        let mut fans = vec![Vec::new(); count];
        for (index, face) in faces.iter().enumerate() {
            face.iter().for_each(|&particle| fans[particle as usize].push(index));
        }
        Self { mesh, particle_of, particles, faces, spacing: 0.0, weave: None, fans }
    }

    pub fn rest(&self, particle: u32) -> Vec3 {
        self.particles[particle as usize].rest
    }

    pub fn rest_points(&self) -> Vec<Vec3> {
        self.particles.iter().map(|particle| particle.rest).collect()
    }

    pub fn pinned(&self) -> impl Iterator<Item = u32> {
        self.particles.iter().zip(0..).filter(|(particle, _)| particle.is_pinned).map(|(_, index)| index)
    }

    pub fn fan(&self, particle: u32) -> &[usize] {
        &self.fans[particle as usize]
    }

    pub fn faces_on(&self, [a, b]: Edge) -> impl Iterator<Item = usize> {
        let [near, far] = if self.fan(a).len() <= self.fan(b).len() { [a, b] } else { [b, a] };
        self.fan(near).iter().copied().filter(move |&face| self.faces[face].contains(&far))
    }

    /// Each once, with its lower particle first.
    pub fn edges(&self) -> Vec<Edge> {
        let mut edges: Vec<Edge> = self.faces.iter().flat_map(|face| sides(face)).map(ordered).collect();
        edges.sort_unstable();
        edges.dedup();
        edges
    }

    pub fn length(&self, [a, b]: Edge) -> f32 {
        self.rest(a).distance(self.rest(b))
    }

    pub fn centroid(&self, face: usize) -> Vec3 {
        self.faces[face].iter().map(|&particle| self.rest(particle)).sum::<Vec3>() / 3.0
    }

    /// Twice the face's area, along its normal at rest.
    pub fn area_vector(&self, face: usize) -> Vec3 {
        let [a, b, c] = self.faces[face].map(|particle| self.rest(particle));
        (b - a).cross(c - a)
    }

    pub fn area(&self) -> f32 {
        (0..self.faces.len()).map(|face| self.area_vector(face).length() / 2.0).sum()
    }

    /// The side of the squares that would cover it with as many triangles.
    pub fn mean_spacing(&self) -> f32 {
        (2.0 * self.area() / self.faces.len() as f32).sqrt()
    }

    /// Extends a value for each older particle to those that have been added since.
    pub fn inherit<T: Copy>(&self, values: &mut Vec<T>, lerp: impl Fn(T, T, f32) -> T) {
        for &Particle { parents: [a, b], blend, .. } in &self.particles[values.len()..] {
            let [from, to] = [a, b].map(|parent| values[parent as usize]);
            values.push(if a == b { from } else { lerp(from, to, blend) });
        }
    }

    /// Adds a particle `blend` of the way along an edge, halves the faces on it, and gives the particle.
    pub fn split_edge(&mut self, [a, b]: Edge, blend: f32) -> u32 {
        let is_pinned = [a, b].iter().all(|&end| self.particles[end as usize].is_pinned);
        let rest = self.rest(a).lerp(self.rest(b), blend);
        let middle = self.add_particle(Particle { rest, is_pinned, parents: [a, b], blend });
        // A seam has a different pair of vertices on each side.
        let mut vertex_between = BTreeMap::new();
        for face in self.faces_on([a, b]).collect::<Vec<_>>() {
            let [at_a, at_b] = [a, b].map(|end| self.corner(face, end));
            let ends = [at_a, at_b].map(|corner| self.mesh.triangles[face][corner]);
            let vertex = *vertex_between.entry(ends).or_insert_with(|| {
                let [from, to] = ends.map(|end| self.mesh.vertices[end as usize]);
                let between = Vertex {
                    position: rest,
                    normal: from.normal.lerp(to.normal, blend).normalize_or(from.normal),
                    uv: from.uv.lerp(to.uv, blend),
                    color: Vec4::from(from.color).lerp(to.color.into(), blend).into(),
                    material: from.material,
                };
                self.add_vertex(between, middle)
            });
            let half = self.faces.len();
            self.faces.push(self.faces[face]);
            self.mesh.triangles.push(self.mesh.triangles[face]);
            self.faces[face].iter().for_each(|&particle| self.fans[particle as usize].push(half));
            self.move_corner(face, at_b, vertex);
            self.move_corner(half, at_a, vertex);
        }
        middle
    }

    /// Parts the faces on either side of the edges, which are [`ordered`]. A lone edge stays shut unless it reaches a border.
    pub fn cut(&mut self, edges: &BTreeSet<Edge>) {
        let ends: BTreeSet<u32> = edges.iter().flatten().copied().collect();
        // All are found first, since parting one particle renames the edges at it.
        let groups: Vec<_> = ends.into_iter().map(|end| (end, self.groups_around(end, edges))).collect();
        for (particle, groups) in groups {
            for group in groups.into_iter().skip(1) {
                let copy = self.add_particle(Particle { parents: [particle; 2], ..self.particles[particle as usize] });
                let mut copy_of = BTreeMap::new();
                for face in group {
                    let corner = self.corner(face, particle);
                    let old = self.mesh.triangles[face][corner];
                    let new =
                        *copy_of.entry(old).or_insert_with(|| self.add_vertex(self.mesh.vertices[old as usize], copy));
                    self.move_corner(face, corner, new);
                }
            }
        }
    }

    /// The faces around a particle, in the groups that uncut edges hold together.
    fn groups_around(&self, particle: u32, cuts: &BTreeSet<Edge>) -> Vec<BTreeSet<usize>> {
        let mut left: BTreeSet<usize> = self.fan(particle).iter().copied().collect();
        let mut groups = Vec::new();
        while let Some(first) = left.pop_first() {
            let (mut group, mut waiting) = (BTreeSet::new(), vec![first]);
            while let Some(face) = waiting.pop() {
                group.insert(face);
                let spokes = sides(&self.faces[face]).map(ordered).filter(|side| side.contains(&particle));
                let joined = spokes.filter(|spoke| !cuts.contains(spoke)).flat_map(|spoke| self.faces_on(spoke));
                waiting.extend(joined.filter(|other| left.remove(other)));
            }
            groups.push(group);
        }
        groups
    }

    fn corner(&self, face: usize, particle: u32) -> usize {
        self.faces[face].iter().position(|&own| own == particle).expect("a fan's faces hold its particle")
    }

    fn move_corner(&mut self, face: usize, corner: usize, vertex: u32) {
        let particle = self.particle_of[vertex as usize];
        self.fans[self.faces[face][corner] as usize].retain(|&other| other != face);
        self.fans[particle as usize].push(face);
        self.faces[face][corner] = particle;
        self.mesh.triangles[face][corner] = vertex;
    }

    fn add_particle(&mut self, particle: Particle) -> u32 {
        self.weave = None;
        self.particles.push(particle);
        self.fans.push(Vec::new());
        self.particles.len() as u32 - 1
    }

    fn add_vertex(&mut self, vertex: Vertex, particle: u32) -> u32 {
        self.mesh.vertices.push(vertex);
        self.particle_of.push(particle);
        self.mesh.vertices.len() as u32 - 1
    }
}

/// The edge with its lower particle first.
pub fn ordered([a, b]: Edge) -> Edge {
    [a.min(b), a.max(b)]
}
