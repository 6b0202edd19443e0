//! Adds to the `.glb` file of a mesh.

use std::borrow::Cow;

use bytemuck::Pod;
use glam::{Vec2, Vec3, Vec4};
use gltf::json::{accessor, buffer};
use ovation_engine::{Bounds, Mesh};
use serde_json::{Value, json};

use crate::{
    error::{Result, ensure, unsuitable},
    geometry::rest_tangents,
};

/// What a `.glb` file holds, less room for its JSON.
pub const MAX_BYTES: usize = 0xf000_0000;

pub struct GlbEditor {
    pub root: Value,
    buffer: Vec<u8>,
}

/// What an accessor can hold.
pub trait Element: Pod {
    const SHAPE: &str;
    const COMPONENT: u32 = accessor::FLOAT;
}

impl Element for f32 {
    const SHAPE: &str = "SCALAR";
}

impl Element for Vec3 {
    const SHAPE: &str = "VEC3";
}

impl Element for Vec4 {
    const SHAPE: &str = "VEC4";
}

impl Element for glam::Mat4 {
    const SHAPE: &str = "MAT4";
}

impl Element for [u16; 4] {
    const SHAPE: &str = "VEC4";
    const COMPONENT: u32 = accessor::UNSIGNED_SHORT;
}

impl GlbEditor {
    /// The mesh, with tangents. `more_uvs` become `TEXCOORD_1` and on.
    pub fn new(mesh: &Mesh, more_uvs: &[Vec<Vec2>]) -> Result<Self> {
        // glTF allows only colours from 0 to 1, and a white that has been blended may be a little more.
        let mut clamped = mesh.clone();
        let in_range = |level: f32| if level > 1.0 - 1e-4 { 1.0 } else { level.max(0.0) };
        clamped.vertices.iter_mut().for_each(|vertex| vertex.color = vertex.color.map(in_range));
        let bytes = clamped.to_glb(more_uvs)?;
        let glb = gltf::Glb::from_slice(&bytes).map_err(|error| unsuitable!("{error}"))?;
        let root: Value = serde_json::from_slice(&glb.json).map_err(|error| unsuitable!("{error}"))?;
        let mut editor = Self { root, buffer: glb.bin.unwrap_or_default().into_owned() };
        if editor.has_normals() {
            editor.add_attribute("TANGENT", &rest_tangents(mesh));
        }
        Ok(editor)
    }

    pub fn has_normals(&self) -> bool {
        !self.root["meshes"][0]["primitives"][0]["attributes"]["NORMAL"].is_null()
    }

    pub fn primitives(&mut self) -> impl Iterator<Item = &mut Value> {
        self.root["meshes"][0]["primitives"].as_array_mut().into_iter().flatten()
    }

    /// Adds `item` to one of the document's lists, and gives its index.
    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let mut items: Vec<Value> = if let Value::Array(items) = self.root[list].take() { items } else { Vec::new() };
        items.push(item);
        let index = items.len() - 1;
        self.root[list] = Value::Array(items);
        index
    }

    /// Gives the index of its accessor.
    pub fn add<T: Element>(&mut self, items: &[T]) -> usize {
        let view = self.push(
            "bufferViews",
            json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": size_of_val(items) }),
        );
        self.buffer.extend_from_slice(bytemuck::cast_slice(items));
        self.push(
            "accessors",
            json!({ "bufferView": view, "count": items.len(), "componentType": T::COMPONENT, "type": T::SHAPE }),
        )
    }

    /// `times` are in order.
    pub fn add_times(&mut self, times: &[f32]) -> usize {
        let accessor = self.add(times);
        self.bound(accessor, json!([times.first()]), json!([times.last()]))
    }

    pub fn add_vertex_data<T: Element>(&mut self, items: &[T]) -> usize {
        let accessor = self.add(items);
        self.root["bufferViews"]
            .as_array_mut()
            .and_then(|views| views.last_mut())
            .into_iter()
            .for_each(|view| view["target"] = buffer::ARRAY_BUFFER.into());
        accessor
    }

    pub fn add_positions(&mut self, positions: &[Vec3]) -> usize {
        let (accessor, Bounds { min, max }) =
            (self.add_vertex_data(positions), Bounds::around(positions.iter().copied()));
        self.bound(accessor, json!(min), json!(max))
    }

    pub fn add_attribute<T: Element>(&mut self, name: &str, items: &[T]) {
        let accessor = self.add_vertex_data(items);
        self.primitives().for_each(|primitive| primitive["attributes"][name] = accessor.into());
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.root["buffers"][0]["byteLength"] = self.buffer.len().into();
        let json = self.root.to_string().into_bytes();
        ensure!(self.buffer.len() + json.len() <= MAX_BYTES, "it is too large for a .glb file; bake fewer frames");
        let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
        gltf::Glb { header, json: Cow::Owned(json), bin: Some(Cow::Owned(self.buffer)) }
            .to_vec()
            .map_err(|error| unsuitable!("{error}"))
    }

    fn bound(&mut self, accessor: usize, min: Value, max: Value) -> usize {
        self.root["accessors"][accessor]["min"] = min;
        self.root["accessors"][accessor]["max"] = max;
        accessor
    }
}
