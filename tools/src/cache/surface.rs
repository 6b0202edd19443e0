//! Turns meshes into triangles and vertices, and follows those through frames that have the same faces.

use foldhash::HashMap;
use glam::{Mat3, Vec2, Vec3, Vec4};
use ovation_engine::{Mesh, PosedVertex, Vertex};

use super::scene::Shape;
use crate::{geometry::creased_normals, model::polygons::Facet};

/// Normals that round to the same multiples of one over this are one normal.
const NORMAL_STEPS: f32 = 200.0;

pub struct Surface {
    /// As the first frame has it, with no materials yet.
    pub mesh: Mesh,
    /// One for each shape.
    pub patches: Vec<Patch>,
}

pub struct Patch {
    pub vertices: std::ops::Range<usize>,
    /// For each of its vertices, the shape's point.
    pub points: Vec<u32>,
    facets: Vec<Facet>,
    first_triangle: usize,
    point_count: usize,
    counts: Vec<u32>,
    corners: Vec<u32>,
}

impl Surface {
    /// Corners share a vertex if they are alike in each of `frames`, which have the same faces.
    pub fn new(frames: &[Vec<Shape>]) -> Self {
        let mut surface = Self { mesh: Mesh::default(), patches: Vec::new() };
        (0..frames[0].len())
            .for_each(|index| surface.add(&frames.iter().map(|shapes| &shapes[index]).collect::<Vec<&Shape>>()));
        surface
    }

    pub fn has_the_faces_of(&self, shapes: &[Shape]) -> bool {
        let is_same = |(patch, Shape { polygons, .. }): (&Patch, &Shape)| {
            patch.point_count == polygons.points.len()
                && patch.counts == polygons.counts
                && patch.corners == polygons.corners
        };
        shapes.len() == self.patches.len() && self.patches.iter().zip(shapes).all(is_same)
    }

    /// Every vertex where `shapes` have it, visible or not.
    pub fn pose(&self, shapes: &[Shape]) -> Vec<PosedVertex> {
        let mut posed = vec![PosedVertex::default(); self.mesh.vertices.len()];
        for (patch, shape) in self.patches.iter().zip(shapes) {
            let points = shape.world_points();
            let triangles = &self.mesh.triangles[patch.first_triangle..];
            for (triangle, normals) in triangles.iter().zip(corner_normals(shape, &points, &patch.facets)) {
                triangle.iter().zip(normals).for_each(|(&vertex, normal)| posed[vertex as usize].normal += normal);
            }
            for (vertex, &point) in posed[patch.vertices.clone()].iter_mut().zip(&patch.points) {
                *vertex = PosedVertex { position: points[point as usize], normal: vertex.normal.normalize_or(Vec3::Y) };
            }
        }
        posed
    }

    /// Every vertex's colour in `shapes`, if that is not the mesh's own.
    pub fn changed_colors(&self, shapes: &[Shape]) -> Option<Vec<Vec4>> {
        let mut changed: Option<Vec<Vec4>> = None;
        for (patch, shape) in self.patches.iter().zip(shapes).filter(|(_, shape)| shape.polygons.colors.is_some()) {
            for (facet, triangle) in patch.facets.iter().zip(&self.mesh.triangles[patch.first_triangle..]) {
                for (nth, vertex) in triangle.map(|vertex| vertex as usize).into_iter().enumerate() {
                    let color = color_of(shape, facet, nth);
                    if color != self.mesh.vertices[vertex].color.into() {
                        changed.get_or_insert_with(|| self.colors())[vertex] = color;
                    }
                }
            }
        }
        changed
    }

    pub fn colors(&self) -> Vec<Vec4> {
        self.mesh.vertices.iter().map(|vertex| vertex.color.into()).collect()
    }

    /// `moments` are one shape in several frames.
    fn add(&mut self, moments: &[&Shape]) {
        let (shape, polygons) = (moments[0], &moments[0].polygons);
        let mut facets = polygons.facets();
        if shape.is_clockwise != (shape.world_from_local.matrix3.determinant() < 0.0) {
            facets.iter_mut().for_each(|facet| facet.corners.swap(1, 2));
        }
        let world = shape.world_points();
        let normals: Vec<Vec<[Vec3; 3]>> =
            moments.iter().map(|shape| corner_normals(shape, &shape.world_points(), &facets)).collect();
        let (first_vertex, first_triangle, mut points) =
            (self.mesh.vertices.len(), self.mesh.triangles.len(), Vec::new());
        let mut numbers: HashMap<([u32; 4], [[u32; 7]; 3]), u32> = HashMap::default();
        for (index, facet) in facets.iter().enumerate() {
            let triangle = [0, 1, 2].map(|nth| {
                let (point, material) = (polygons.points_of(facet)[nth], shape.material_of(facet.face));
                let uv = polygons.value(&polygons.uvs, facet, nth).filter(|uv| uv.is_finite()).unwrap_or(Vec2::ZERO);
                let mut looks = [[0; 7]; 3];
                for ((look, moment), normals) in looks.iter_mut().zip(moments).zip(&normals) {
                    look[..3].copy_from_slice(
                        &(normals[index][nth] * NORMAL_STEPS).round().as_ivec3().as_uvec3().to_array(),
                    );
                    look[3..].copy_from_slice(&color_of(moment, facet, nth).to_array().map(f32::to_bits));
                }
                *numbers.entry(([point, material, uv.x.to_bits(), uv.y.to_bits()], looks)).or_insert_with(|| {
                    let plain = Vertex::new(world[point as usize], normals[0][index][nth], material);
                    self.mesh.vertices.push(Vertex { uv, color: color_of(shape, facet, nth).into(), ..plain });
                    points.push(point);
                    self.mesh.vertices.len() as u32 - 1
                })
            });
            self.mesh.triangles.push(triangle);
        }
        self.patches.push(Patch {
            vertices: first_vertex..self.mesh.vertices.len(),
            points,
            facets,
            first_triangle,
            point_count: world.len(),
            counts: polygons.counts.clone(),
            corners: polygons.corners.clone(),
        });
    }
}

/// Whether two frames have the same faces over as many points.
pub fn have_the_same_faces(first: &[Shape], second: &[Shape]) -> bool {
    let is_same = |(Shape { polygons: a, .. }, Shape { polygons: b, .. }): (&Shape, &Shape)| {
        a.points.len() == b.points.len() && a.counts == b.counts && a.corners == b.corners
    };
    first.len() == second.len() && first.iter().zip(second).all(is_same)
}

fn color_of(Shape { polygons, .. }: &Shape, facet: &Facet, nth: usize) -> Vec4 {
    let color = polygons.value(&polygons.colors, facet, nth).filter(|color| color.is_finite());
    color.map_or(Vec4::ONE, |color| color.clamp(Vec4::ZERO, Vec4::ONE))
}

/// In the world, where the shape's points are `world_points`.
fn corner_normals(shape: &Shape, world_points: &[Vec3], facets: &[Facet]) -> Vec<[Vec3; 3]> {
    let polygons = &shape.polygons;
    if polygons.normals.is_none() {
        return creased_normals(
            world_points,
            &facets.iter().map(|facet| polygons.points_of(facet)).collect::<Vec<[u32; 3]>>(),
        );
    }
    let turn: Mat3 = shape.world_from_local.matrix3.inverse().transpose().as_mat3();
    let normals = facets.iter().map(|facet| {
        [0, 1, 2].map(|nth| {
            let given =
                polygons.value(&polygons.normals, facet, nth).and_then(|normal| (turn * normal).try_normalize());
            given.unwrap_or_else(|| {
                let [a, b, c] = polygons.points_of(facet).map(|point| world_points[point as usize]);
                (b - a).cross(c - a).normalize_or(Vec3::Y)
            })
        })
    });
    normals.collect()
}
