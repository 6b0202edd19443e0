//! Puts a file's nodes in an order where parents come first.

use glam::{Mat4, Quat, Vec3, Vec4};
use gltf::json::{self, Index};
use ovation_engine::{Node, Transform};

use super::Document;
use crate::{
    error::{Result, ensure, unsuitable},
    limits::MAX_NODE_DEPTH,
};

pub struct Skeleton {
    pub nodes: Vec<Node>,
    /// Where each of the file's nodes is in `nodes`.
    places: Vec<Option<usize>>,
    /// The file's nodes that are in the default scene, depth first.
    pub drawn: Vec<Index<json::Node>>,
}

impl Skeleton {
    pub fn read(document: &Document) -> Result<Self> {
        let root = &document.root;
        let mut is_child = vec![false; root.nodes.len()];
        for &child in root.nodes.iter().flat_map(|node| node.children.iter().flatten()) {
            document.get(child)?;
            ensure!(!std::mem::replace(&mut is_child[child.value()], true), "node {child} has two parents");
        }
        let scene = root.scene.map(|scene| document.get(scene)).transpose()?.or(root.scenes.first());

        let mut skeleton = Self { nodes: Vec::new(), places: vec![None; root.nodes.len()], drawn: Vec::new() };
        let tops = (0..root.nodes.len()).rev().filter(|&node| !is_child[node]);
        let mut depths: Vec<usize> = Vec::new();
        let mut stack: Vec<(Index<json::Node>, Option<usize>, bool)> =
            tops.map(|node| (Index::new(node as u32), None, scene.is_none())).collect();
        while let Some((index, parent, parent_drawn)) = stack.pop() {
            let (node, place) = (document.get(index)?, skeleton.nodes.len());
            depths.push(1 + parent.map_or(0, |parent| depths[parent]));
            ensure!(depths[place] <= MAX_NODE_DEPTH, "its nodes are nested deeper than the limit of {MAX_NODE_DEPTH}");
            let drawn = parent_drawn || scene.is_some_and(|scene| scene.nodes.contains(&index));
            skeleton.places[index.value()] = Some(place);
            skeleton.nodes.push(Node { name: node.name.clone().unwrap_or_default(), parent, rest: transform(node) });
            skeleton.drawn.extend(drawn.then_some(index));
            stack.extend(node.children.iter().flatten().rev().map(|&child| (child, Some(place), drawn)));
        }
        ensure!(skeleton.nodes.len() == root.nodes.len(), "its nodes form a cycle");
        Ok(skeleton)
    }

    pub fn place(&self, node: Index<json::Node>) -> Result<usize> {
        self.places
            .get(node.value())
            .copied()
            .flatten()
            .ok_or_else(|| unsuitable!("it refers to node {node}, which does not exist"))
    }

    /// Whether a node and its ancestors, at rest, turn what it holds inside out.
    pub fn is_mirrored(&self, place: usize) -> bool {
        let lineage = std::iter::successors(Some(place), |&place| self.nodes[place].parent);
        lineage.filter(|&place| self.nodes[place].rest.scale.element_product() < 0.0).count() % 2 == 1
    }
}

fn transform(node: &json::Node) -> Transform {
    let (scale, rotation, translation) = match &node.matrix {
        Some(matrix) => Mat4::from_cols_array(matrix).to_scale_rotation_translation(),
        None => (
            node.scale.map_or(Vec3::ONE, Vec3::from),
            node.rotation.map_or(Quat::IDENTITY, |rotation| Quat::from_array(rotation.0)),
            node.translation.map_or(Vec3::ZERO, Vec3::from),
        ),
    };
    Transform { translation, rotation: Quat::from_vec4(Vec4::from(rotation).normalize_or(Vec4::W)), scale }
}
