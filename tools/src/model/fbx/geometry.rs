//! Gathers every mesh into one, with one skin.

use std::{collections::HashMap, path::Path};

use glam::{DVec4, Vec3, Vec4};
use ovation_engine::{Joint, Vertex};

use super::{animations::Shape, materials::Materials, matrix, uv::flipped, vector};
use crate::{
    error::{Result, ensure},
    model::{Model, Morph},
};

pub struct Builder<'a> {
    pub model: Model,
    /// What drives each of the model's morph targets.
    pub shapes: Vec<Shape>,
    pub materials: Materials<'a>,
}

/// One of our vertices: a polygon's corner, and its material.
type Corner = (usize, usize);

impl<'a> Builder<'a> {
    pub fn new(path: &'a Path, skips_textures: bool) -> Self {
        Self { model: Model::default(), shapes: Vec::new(), materials: Materials::new(path, skips_textures) }
    }

    pub fn add(&mut self, node: &ufbx::Node, mesh: &ufbx::Mesh) -> Result<()> {
        let first = self.model.mesh.vertices.len();
        let corners = self.add_triangles(node, mesh);
        for (set, uvs) in mesh.uv_sets.iter().enumerate().filter(|(_, set)| set.vertex_uv.exists) {
            self.model.set_uvs(set, first, corners.iter().map(|&(corner, _)| flipped(uvs.vertex_uv[corner])));
        }
        let vertices = corners.iter().map(|&(corner, material)| Vertex {
            uv: self.materials.uv(material, mesh, corner),
            color: color(mesh, corner).clamp(Vec4::ZERO, Vec4::ONE).into(),
            ..Vertex::new(Vec3::ZERO, Vec3::Y, material as u32)
        });
        self.model.mesh.vertices.extend(vertices);
        self.add_skin(node, mesh, &corners)?;
        let channels = (&mesh.blend_deformers).into_iter().flat_map(|deformer| &deformer.channels);
        for channel in channels {
            (0..channel.keyframes.len()).for_each(|nth| self.add_morph(channel, nth, mesh, &corners, first));
        }
        Ok(())
    }

    /// Returns the vertices that they need. Corners that agree in everything share one.
    fn add_triangles(&mut self, node: &ufbx::Node, mesh: &ufbx::Mesh) -> Vec<Corner> {
        let bone = mesh.skin_deformers.first().and_then(|skin| skin.clusters.first());
        let is_mirrored =
            matrix(bone.map_or(&node.geometry_to_world, |bone| &bone.geometry_to_world)).matrix3.determinant() < 0.0;
        let (first, mut corners, mut numbers) = (self.model.mesh.vertices.len(), Vec::new(), HashMap::new());
        let mut indices = vec![0; 3 * mesh.max_face_triangles];
        for (index, &face) in mesh.faces.iter().enumerate().filter(|(_, face)| face.num_indices >= 3) {
            let source = node.materials.get(mesh.face_material.get(index).map_or(0, |&slot| slot as usize));
            let material = self.materials.number(source.map(|source| &**source), &mut self.model.mesh.materials);
            let count = ufbx::triangulate_face(&mut indices, mesh, face) as usize;
            for &[a, b, c] in &indices.as_chunks().0[..count] {
                let triangle = if is_mirrored { [a, c, b] } else { [a, b, c] }.map(|corner| {
                    *numbers.entry((identity(mesh, corner as usize), material)).or_insert_with(|| {
                        corners.push((corner as usize, material));
                        (first + corners.len() - 1) as u32
                    })
                });
                self.model.mesh.triangles.push(triangle);
            }
        }
        corners
    }

    fn add_skin(&mut self, node: &ufbx::Node, mesh: &ufbx::Mesh, corners: &[Corner]) -> Result<()> {
        ensure!(mesh.skin_deformers.len() <= 1, "it has several skin deformers, which Ovation does not read");
        let skin = mesh.skin_deformers.first();
        if skin.is_some_and(|skin| skin.vertices.iter().any(|vertex| vertex.dq_weight != 0.0)) {
            self.model
                .warn("its dual-quaternion skinning is played as linear, so twisted joints are thinner".to_owned());
        }
        let is_displaced = |cluster: &ufbx::SkinCluster| {
            let (bound, now) =
                (matrix(&cluster.bind_to_world) * matrix(&cluster.mesh_node_to_bone), matrix(&node.node_to_world));
            !bound.abs_diff_eq(now, 1e-3 * (now.matrix3.x_axis.length() + now.translation.length()))
        };
        if skin.and_then(|skin| skin.clusters.first()).is_some_and(|cluster| is_displaced(cluster)) {
            let name = &node.element.name[..];
            self.model.warn(format!("mesh {name:?} was moved after it was skinned; it follows only its bones, as in most engines but not in Maya"));
        }
        let joints = &mut self.model.rig.joints;
        let own = Joint { node: node.element.typed_id as usize, node_from_bind: matrix(&node.geometry_to_node) };
        let bones = skin.into_iter().flat_map(|skin| &skin.clusters).map(|cluster| {
            let joint = cluster.bone_node.as_ref().map_or(own, |bone| Joint {
                node: bone.element.typed_id as usize,
                node_from_bind: matrix(&cluster.geometry_to_bone),
            });
            // Every mesh of a character lists the whole skeleton again.
            joints.iter().position(|known| *known == joint).unwrap_or_else(|| {
                joints.push(joint);
                joints.len() - 1
            })
        });
        let bones: Vec<usize> = bones.collect();
        // The mesh's own node carries whatever no bone does.
        let own_index = joints.len() as u16;
        let mut needs_own = false;
        for &(corner, _) in corners {
            let weights = skin.and_then(|skin| {
                let vertex = skin.vertices.get(mesh.vertex_indices[corner] as usize)?;
                skin.weights.get(vertex.weight_begin as usize..)?.get(..vertex.num_weights as usize)
            });
            let weights = weights.unwrap_or_default().iter().filter(|one| one.weight > 0.0);
            let mut influences: Vec<(u16, f32)> = weights
                .filter_map(|one| Some((*bones.get(one.cluster_index as usize)? as u16, one.weight as f32)))
                .collect();
            if influences.is_empty() {
                (needs_own, influences) = (true, vec![(own_index, 1.0)]);
            }
            self.model.add_skin_vertex(vector(mesh.vertex_position[corner]), normal(mesh, corner), influences);
        }
        self.model.rig.joints.extend(needs_own.then_some(own));
        Ok(())
    }

    /// The `nth` shape of a channel, which has several if there are in-betweens.
    fn add_morph(
        &mut self,
        channel: &ufbx::BlendChannel,
        nth: usize,
        mesh: &ufbx::Mesh,
        corners: &[Corner],
        first_vertex: usize,
    ) {
        let ufbx::BlendKeyframe { shape, effective_weight, .. } = &channel.keyframes[nth];
        let offsets: HashMap<u32, usize> = shape.offset_vertices.iter().copied().zip(0..).collect();
        let delta = |&(corner, _): &Corner| {
            let Some(&nth) = offsets.get(&mesh.vertex_indices[corner]) else { return [Vec3::ZERO; 2] };
            let share = shape.offset_weights.get(nth).map_or(1.0, |&weight| weight as f32);
            [&shape.position_offsets, &shape.normal_offsets]
                .map(|list| list.get(nth).map_or(Vec3::ZERO, |&offset| vector(offset) * share))
        };
        let (deltas, rest_weight) = (corners.iter().map(delta).collect(), *effective_weight as f32);
        let morph =
            Morph { name: channel.element.name.to_string(), first_vertex, deltas, rest_weight, curves: Vec::new() };
        morph.apply(rest_weight, &mut self.model.rig.skin);
        self.model.morphs.push(morph);
        self.shapes.push(Shape { channel: channel.element.typed_id as usize, nth });
    }
}

/// The point of a corner, and the bits of everything that it adds to that.
fn identity(mesh: &ufbx::Mesh, corner: usize) -> (u32, Vec<u32>) {
    let sets = mesh.uv_sets.iter().filter(|set| set.vertex_uv.exists);
    let uvs = sets.flat_map(|set| flipped(set.vertex_uv[corner]).to_array());
    let numbers = uvs.chain(normal(mesh, corner).to_array()).chain(color(mesh, corner).to_array());
    (mesh.vertex_indices[corner], numbers.map(f32::to_bits).collect())
}

fn normal(mesh: &ufbx::Mesh, corner: usize) -> Vec3 {
    if mesh.vertex_normal.exists { vector(mesh.vertex_normal[corner]) } else { Vec3::Y }
}

fn color(mesh: &ufbx::Mesh, corner: usize) -> Vec4 {
    let color = mesh.vertex_color.exists.then(|| mesh.vertex_color[corner]);
    color.map_or(Vec4::ONE, |ufbx::Vec4 { x, y, z, w }| DVec4::new(x, y, z, w).as_vec4())
}
