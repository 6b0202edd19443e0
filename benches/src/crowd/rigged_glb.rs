//! Writes a generated person's rig and first animation as glTF, for Bevy to skin.

use std::borrow::Cow;

use anyhow::Result;
use bytemuck::Pod;
use glam::{Mat4, Vec3, Vec4};
use gltf::json::accessor::{FLOAT, UNSIGNED_INT, UNSIGNED_SHORT};
use ovation_engine::{Channel, Rig};
use ovation_tools::Model;
use serde_json::{Value, json};

/// The rate at which generated clips have their keys.
const KEYS_PER_SECOND: f32 = 30.0;

#[derive(Default)]
struct Accessors {
    bytes: Vec<u8>,
    views: Vec<Value>,
    list: Vec<Value>,
}

impl Accessors {
    fn add<T: Pod>(&mut self, items: impl IntoIterator<Item = T>, component: u32, shape: &str) -> usize {
        let items: Vec<T> = items.into_iter().collect();
        self.list.push(
            json!({ "bufferView": self.views.len(), "count": items.len(), "componentType": component, "type": shape }),
        );
        self.views.push(json!({ "buffer": 0, "byteOffset": self.bytes.len(), "byteLength": size_of_val(&items[..]) }));
        self.bytes.extend_from_slice(bytemuck::cast_slice(&items));
        self.list.len() - 1
    }

    fn bound(&mut self, accessor: usize, min: &[f32], max: &[f32]) {
        (self.list[accessor]["min"], self.list[accessor]["max"]) = (json!(min), json!(max));
    }
}

pub fn write(model: &Model) -> Result<Vec<u8>> {
    let (Model { mesh, rig, .. }, mut data) = (model, Accessors::default());
    let position = data.add(rig.skin.iter().map(|vertex| vertex.position), FLOAT, "VEC3");
    data.bound(position, &mesh.bounds().min.to_array(), &mesh.bounds().max.to_array());
    let strongest = |weights: &[f32]| Vec4::from_slice(weights) / Vec4::from_slice(weights).element_sum();
    let attributes = json!({
        "POSITION": position,
        "NORMAL": data.add(rig.skin.iter().map(|vertex| vertex.normal), FLOAT, "VEC3"),
        "COLOR_0": data.add(mesh.vertices.iter().map(|vertex| vertex.color), FLOAT, "VEC4"),
        "JOINTS_0": data.add(rig.skin.iter().map(|vertex| [0, 1, 2, 3].map(|nth| vertex.joints[nth])), UNSIGNED_SHORT, "VEC4"),
        "WEIGHTS_0": data.add(rig.skin.iter().map(|vertex| strongest(&vertex.weights)), FLOAT, "VEC4"),
    });
    let indices = data.add(mesh.triangles.iter().flatten().copied(), UNSIGNED_INT, "SCALAR");
    let bind_matrices = data.add(rig.joints.iter().map(|joint| Mat4::from(joint.node_from_bind)), FLOAT, "MAT4");
    let animation = animation(rig, &mut data);

    let children = |parent: usize| {
        (0..rig.nodes.len()).filter(|&node| rig.nodes[node].parent == Some(parent)).collect::<Vec<usize>>()
    };
    let nodes = rig.nodes.iter().enumerate().map(
        |(index, node)| json!({ "name": node.name, "translation": node.rest.translation, "children": children(index) }),
    );
    let root = json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0, rig.nodes.len()] }],
        "nodes": nodes.chain([json!({ "name": "body", "mesh": 0, "skin": 0 })]).collect::<Value>(),
        "meshes": [{ "primitives": [{ "attributes": attributes, "indices": indices, "material": 0 }] }],
        "materials": [{ "pbrMetallicRoughness": { "metallicFactor": 0 } }],
        "skins": [{ "joints": rig.joints.iter().map(|joint| joint.node).collect::<Value>(), "inverseBindMatrices": bind_matrices }],
        "animations": [animation],
        "accessors": data.list,
        "bufferViews": data.views,
        "buffers": [{ "byteLength": data.bytes.len() }],
    });
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    Ok(gltf::Glb { header, json: Cow::Owned(root.to_string().into_bytes()), bin: Some(Cow::Owned(data.bytes)) }
        .to_vec()?)
}

fn animation(rig: &Rig, data: &mut Accessors) -> Value {
    let animation = &rig.animations[0];
    let times =
        || (0..=(animation.duration * KEYS_PER_SECOND).round() as u16).map(|key| f32::from(key) / KEYS_PER_SECOND);
    let input = data.add(times(), FLOAT, "SCALAR");
    data.bound(input, &[0.0], &[animation.duration]);
    let curves = animation.channels.iter().enumerate().map(|(sampler, (node, channel))| {
        let (path, output) = match channel {
            Channel::Rotation(curve) => ("rotation", data.add(times().map(|time| curve.sample(time)), FLOAT, "VEC4")),
            Channel::Translation(curve) => {
                ("translation", data.add::<Vec3>(times().map(|time| curve.sample(time)), FLOAT, "VEC3"))
            }
            Channel::Scale(curve) => ("scale", data.add::<Vec3>(times().map(|time| curve.sample(time)), FLOAT, "VEC3")),
            _ => unreachable!("the generated people have no other channel"),
        };
        (
            json!({ "input": input, "output": output }),
            json!({ "sampler": sampler, "target": { "node": node, "path": path } }),
        )
    });
    let (samplers, channels): (Vec<Value>, Vec<Value>) = curves.unzip();
    json!({ "samplers": samplers, "channels": channels })
}
