//! Gathers every drawn primitive into one mesh with one skin.

use std::collections::HashMap;

use glam::{Affine3A, Mat4, Vec3};
use gltf::json::{
    self, Accessor, Index,
    mesh::{Mode, Primitive, Semantic},
    validation::Checked,
};
use ovation_engine::{Joint, Vertex};

use super::{
    Document,
    materials::{self, Surface},
    skeleton::Skeleton,
    valid,
};
use crate::{
    error::{Result, ensure, unsuitable},
    limits,
    model::{LoadOptions, Model, Morph, check_hidden},
};

/// A morph target, and the name that animations know it by.
pub struct NodeMorph {
    pub node: Index<json::Node>,
    pub target: usize,
    pub morph: Morph,
}

#[derive(Default)]
pub struct Geometry {
    /// Without its nodes, animations and morph targets.
    pub model: Model,
    pub morphs: Vec<NodeMorph>,
    /// The first joint of each skin that has been added.
    skins: HashMap<usize, usize>,
}

/// One primitive of one node, and which of its vertices are wanted.
struct Source<'a> {
    document: &'a Document,
    primitive: &'a Primitive,
    /// For each vertex to add, its index in the primitive's accessors.
    picks: Vec<usize>,
    count: usize,
}

impl Geometry {
    pub fn read(document: &Document, skeleton: &Skeleton, options: &LoadOptions) -> Result<Self> {
        let mut geometry = Self::default();
        let surfaces = materials::read(document, options.skips_textures, &mut geometry.model)?;
        let mut names: Vec<&str> = Vec::new();
        check_size(document, skeleton)?;
        for &index in &skeleton.drawn {
            let node = document.get(index)?;
            let (Some(mesh), name) = (node.mesh, node.name.as_deref().unwrap_or_default()) else { continue };
            names.push(name);
            if !options.hidden.iter().any(|hidden| hidden == name) {
                for primitive in &document.get(mesh)?.primitives {
                    geometry.add_primitive(document, skeleton, &surfaces, index, primitive)?;
                }
            }
        }
        check_hidden(&options.hidden, &names)?;
        let used = geometry.model.mesh.vertices.iter().map(|vertex| vertex.material as usize + 1).max().unwrap_or(0);
        geometry.model.mesh.materials = surfaces.into_iter().take(used).map(|surface| surface.material).collect();
        Ok(geometry)
    }

    fn add_primitive(
        &mut self,
        document: &Document,
        skeleton: &Skeleton,
        surfaces: &[Surface],
        index: Index<json::Node>,
        primitive: &Primitive,
    ) -> Result<()> {
        let (node, place) = (document.get(index)?, skeleton.place(index)?);
        let Some(positions) = attribute(primitive, Semantic::Positions) else { return Ok(()) };
        let count = document.get(positions)?.count.0 as usize;
        let positions: Vec<Vec3> = document.floats(positions)?.into_iter().map(Vec3::from).collect();
        let Some(mut triangles) = triangles(document, primitive, count)? else {
            self.model.warn("points and lines are left out".to_owned());
            return Ok(());
        };
        let normals = attribute(primitive, Semantic::Normals);
        let flat_normals: Vec<Vec3> =
            triangles.iter().flat_map(|triangle| [face_normal(triangle.map(|corner| positions[corner])); 3]).collect();
        // Without normals a primitive is faceted, so no vertex can be shared.
        let source = Source { document, primitive, picks: renumber(&mut triangles, normals.is_none()), count };
        let normals = normals.map_or(Ok(flat_normals), |normals| source.vectors(normals))?;

        let first_vertex = self.model.rig.skin.len();
        let skin = node.skin.filter(|_| attribute(primitive, Semantic::Joints(0)).is_some());
        let mirrored = skin.is_none() && skeleton.is_mirrored(place);
        let triangles = triangles.into_iter().map(|[a, b, c]| if mirrored { [a, c, b] } else { [a, b, c] });
        self.model
            .mesh
            .triangles
            .extend(triangles.map(|triangle| triangle.map(|corner| (first_vertex + corner) as u32)));
        let influences = match skin {
            Some(skin) => self.skin_influences(&source, skeleton, skin)?,
            None => vec![vec![(self.rigid_joint(place), 1.0)]; source.picks.len()],
        };
        for ((&pick, normal), influences) in source.picks.iter().zip(normals).zip(influences) {
            self.model.add_skin_vertex(positions[pick], normal, influences);
        }
        self.add_surface(&source, surfaces)?;
        self.add_morphs(&source, index, first_vertex)
    }

    fn rigid_joint(&mut self, node: usize) -> u16 {
        let joint = Joint { node, node_from_bind: Affine3A::IDENTITY };
        if self.model.rig.joints.last() != Some(&joint) {
            self.model.rig.joints.push(joint);
        }
        (self.model.rig.joints.len() - 1) as u16
    }

    fn skin_influences(
        &mut self,
        source: &Source,
        skeleton: &Skeleton,
        index: Index<json::Skin>,
    ) -> Result<Vec<Vec<(u16, f32)>>> {
        let skin = source.document.get(index)?;
        if !self.skins.contains_key(&index.value()) {
            self.skins.insert(index.value(), self.model.rig.joints.len());
            let identities = || Ok(vec![Mat4::IDENTITY.to_cols_array(); skin.joints.len()]);
            let matrices =
                skin.inverse_bind_matrices.map_or_else(identities, |matrices| source.document.floats(matrices))?;
            ensure!(matrices.len() >= skin.joints.len(), "skin {index} has more joints than inverse bind matrices");
            for (&node, matrix) in skin.joints.iter().zip(&matrices) {
                self.model.rig.joints.push(Joint {
                    node: skeleton.place(node)?,
                    node_from_bind: Affine3A::from_mat4(Mat4::from_cols_array(matrix)),
                });
            }
        }
        let first_joint = self.skins[&index.value()];
        let mut influences = vec![Vec::new(); source.picks.len()];
        for (set, joints) in (0..).map_while(|set| Some((set, attribute(source.primitive, Semantic::Joints(set))?))) {
            let weights = attribute(source.primitive, Semantic::Weights(set))
                .ok_or_else(|| unsuitable!("a mesh has JOINTS_{set} but no WEIGHTS_{set}"))?;
            for ((list, joints), weights) in
                influences.iter_mut().zip(source.elements::<4>(joints)?).zip(source.elements::<4>(weights)?)
            {
                for (joint, weight) in joints.into_iter().zip(weights) {
                    if weight > 0.0 {
                        ensure!(
                            (joint as usize) < skin.joints.len(),
                            "a vertex follows joint {joint}, which skin {index} lacks"
                        );
                        list.push(((first_joint + joint as usize) as u16, weight));
                    }
                }
            }
        }
        influences.iter_mut().filter(|list| list.is_empty()).for_each(|list| list.push((first_joint as u16, 1.0)));
        Ok(influences)
    }

    fn add_surface(&mut self, source: &Source, surfaces: &[Surface]) -> Result<()> {
        let material = match source.primitive.material {
            Some(material) => source.document.get(material).map(|_| material.value())?,
            None => surfaces.len() - 1,
        };
        let (surface, first) = (&surfaces[material], self.model.mesh.vertices.len());
        self.model.mesh.vertices.resize(self.model.rig.skin.len(), Vertex::new(Vec3::ZERO, Vec3::Y, material as u32));
        for (set, uvs) in (0..).map_while(|set| Some((set, attribute(source.primitive, Semantic::TexCoords(set))?))) {
            self.model.set_uvs(set as usize, first, source.elements::<2>(uvs)?.into_iter().map(Into::into));
        }
        let vertices = &mut self.model.mesh.vertices[first..];
        if let Some(uvs) = attribute(source.primitive, Semantic::TexCoords(surface.uv_set)) {
            for (vertex, uv) in vertices.iter_mut().zip(source.elements(uvs)?) {
                vertex.uv = surface.uv_transform.transform_point2(uv.into());
            }
        }
        if let Some(colors) = attribute(source.primitive, Semantic::Colors(0)) {
            let opaque = |colors: Vec<[f32; 3]>| colors.into_iter().map(|[r, g, b]| [r, g, b, 1.0]).collect();
            for (vertex, color) in
                vertices.iter_mut().zip(source.elements(colors).or_else(|_| source.elements(colors).map(opaque))?)
            {
                vertex.color = color.map(|channel| channel.clamp(0.0, 1.0));
            }
        }
        Ok(())
    }

    fn add_morphs(&mut self, source: &Source, index: Index<json::Node>, first_vertex: usize) -> Result<()> {
        let node = source.document.get(index)?;
        let mesh_weights = node.mesh.and_then(|mesh| source.document.root.get(mesh)?.weights.as_ref());
        let weights = node.weights.as_ref().or(mesh_weights);
        for (target, accessors) in source.primitive.targets.iter().flatten().enumerate() {
            source.document.copied.spend(source.picks.len(), size_of::<[Vec3; 2]>())?;
            let read = |accessor: Option<Index<Accessor>>| {
                accessor.map_or_else(|| Ok(vec![Vec3::ZERO; source.picks.len()]), |found| source.vectors(found))
            };
            let deltas: Vec<[Vec3; 2]> =
                read(accessors.positions)?.into_iter().zip(read(accessors.normals)?).map(Into::into).collect();
            let rest_weight = weights.and_then(|weights| weights.get(target)).copied().unwrap_or(0.0);
            let names = node.mesh.and_then(|mesh| source.document.target_names.get(mesh.value()));
            let name = names.and_then(|names| names.get(target)).cloned().unwrap_or_default();
            let morph = Morph { name, first_vertex, deltas, rest_weight, curves: Vec::new() };
            morph.apply(rest_weight, &mut self.model.rig.skin);
            self.morphs.push(NodeMorph { node: index, target, morph });
        }
        Ok(())
    }
}

impl Source<'_> {
    fn elements<const N: usize>(&self, accessor: Index<Accessor>) -> Result<Vec<[f32; N]>> {
        let all = self.document.floats(accessor)?;
        ensure!(all.len() == self.count, "accessor {accessor} has {} elements for {} vertices", all.len(), self.count);
        Ok(self.picks.iter().map(|&pick| all[pick]).collect())
    }

    fn vectors(&self, accessor: Index<Accessor>) -> Result<Vec<Vec3>> {
        Ok(self.elements(accessor)?.into_iter().map(Vec3::from).collect())
    }
}

/// By what the accessors say of themselves.
fn check_size(document: &Document, skeleton: &Skeleton) -> Result<()> {
    let count = |accessor: Option<Index<Accessor>>| {
        accessor.and_then(|index| document.root.get(index)).map(|found| found.count.0)
    };
    let meshes = skeleton.drawn.iter().filter_map(|&node| document.root.get(document.root.get(node)?.mesh?));
    let (mut vertices, mut triangles) = (0_u64, 0_u64);
    for primitive in meshes.flat_map(|mesh| &mesh.primitives) {
        let points = count(attribute(primitive, Semantic::Positions)).unwrap_or(0);
        let own = count(primitive.indices).unwrap_or(points)
            / if primitive.mode == Checked::Valid(Mode::Triangles) { 3 } else { 1 };
        let is_faceted = attribute(primitive, Semantic::Normals).is_none();
        vertices = vertices.saturating_add(points.max(own.saturating_mul(3 * u64::from(is_faceted))).max(1));
        triangles = triangles.saturating_add(own);
        limits::check_mesh(vertices, triangles)?;
    }
    Ok(())
}

fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<Index<Accessor>> {
    primitive.attributes.get(&Checked::Valid(semantic)).copied()
}

fn face_normal([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a)
}

/// `None` for points and lines.
fn triangles(document: &Document, primitive: &Primitive, vertex_count: usize) -> Result<Option<Vec<[usize; 3]>>> {
    let indices: Vec<usize> = match primitive.indices {
        Some(indices) => document.numbers(indices)?.0.into_iter().map(|index| index as usize).collect(),
        None => (0..vertex_count).collect(),
    };
    ensure!(indices.iter().all(|&index| index < vertex_count), "a triangle uses a vertex that does not exist");
    Ok(Some(match valid(&primitive.mode, "primitive mode")? {
        Mode::Triangles => indices.as_chunks().0.to_vec(),
        Mode::TriangleStrip => {
            indices.windows(3).enumerate().map(|(nth, run)| [run[0], run[1 + nth % 2], run[2 - nth % 2]]).collect()
        }
        Mode::TriangleFan => indices.windows(2).skip(1).map(|run| [indices[0], run[0], run[1]]).collect(),
        _ => return Ok(None),
    }))
}

/// Drops unused vertices, or gives each corner its own. Returns the old index of each new one.
fn renumber(triangles: &mut [[usize; 3]], unshare: bool) -> Vec<usize> {
    let mut picks = triangles.as_flattened().to_vec();
    if !unshare {
        picks.sort_unstable();
        picks.dedup();
    }
    for (nth, corner) in triangles.as_flattened_mut().iter_mut().enumerate() {
        *corner = if unshare { nth } else { picks.partition_point(|pick| pick < corner) };
    }
    picks
}
