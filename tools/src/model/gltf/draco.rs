//! Gives each Draco-compressed primitive plain accessors.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, ErrorKind, Mesh, MeshDecoder, PointAttribute, PointIndex};
use gltf::json::accessor;
use serde_json::{Value, json};

use super::{items, items_mut, resources::Resources};
use crate::{
    error::{Result, unsuitable},
    limits::{MAX_TRIANGLES, MAX_VERTICES, check_mesh},
};

const EXTENSION: &str = "KHR_draco_mesh_compression";

/// The document's lists, as they grow.
struct Lists<'a> {
    views: Vec<Value>,
    accessors: Vec<Value>,
    resources: &'a mut Resources,
}

pub fn decompress(json: &mut Value, resources: &mut Resources) -> Result<()> {
    let [views, accessors] = ["bufferViews", "accessors"].map(|key| items(&json[key]).to_vec());
    let mut lists = Lists { views, accessors, resources };
    for (index, mesh) in items_mut(json, "meshes").iter_mut().enumerate() {
        for primitive in
            items_mut(mesh, "primitives").iter_mut().filter(|primitive| primitive["extensions"][EXTENSION].is_object())
        {
            lists.unpack(primitive).map_err(|cause| unsuitable!("mesh {index}: {cause}"))?;
        }
    }
    (json["bufferViews"], json["accessors"]) = (lists.views.into(), lists.accessors.into());
    Ok(())
}

impl Lists<'_> {
    fn unpack(&mut self, primitive: &mut Value) -> Result<()> {
        let packed = primitive["extensions"][EXTENSION].take();
        let view = packed["bufferView"].as_u64().and_then(|view| self.views.get(view as usize));
        let bytes = self.resources.raw_view(view.ok_or_else(|| unsuitable!("its Draco data is missing"))?)?;
        let mut mesh = Mesh::new();
        let limits = DecodeLimits::default()
            .with_max_points(MAX_VERTICES)
            .with_max_faces(MAX_TRIANGLES)
            .with_max_decoded_bytes(self.resources.unpacked.left());
        MeshDecoder::new().decode(&mut DecoderBuffer::new(bytes).with_limits(limits), &mut mesh).map_err(|error| {
            match error.kind() {
                ErrorKind::LimitExceeded => unsuitable!("its Draco data is past a limit: {error}"),
                _ => unsuitable!("its Draco data is damaged: {error}"),
            }
        })?;
        check_mesh(mesh.num_points() as u64, mesh.faces().len() as u64)?;

        for (name, id) in packed["attributes"].as_object().into_iter().flatten() {
            let declared = primitive["attributes"][name].as_u64().and_then(|index| self.accessors.get(index as usize));
            let attribute = id.as_u64().and_then(|id| mesh.attribute_by_unique_id(id as u32));
            let unpacked =
                declared.zip(attribute).and_then(|(declared, attribute)| plain(declared, attribute, mesh.num_points()));
            let (accessor, bytes) = unpacked.ok_or_else(|| unsuitable!("its Draco data lacks a usable {name:?}"))?;
            primitive["attributes"][name] = self.add(accessor, bytes)?;
        }
        let corners: Vec<u32> = mesh.faces().iter().flatten().map(|corner| corner.0).collect();
        let indices = json!({ "componentType": accessor::UNSIGNED_INT, "type": "SCALAR", "count": corners.len() });
        primitive["indices"] = self.add(indices, bytemuck::pod_collect_to_vec(&corners))?;
        primitive["mode"] = gltf::json::mesh::TRIANGLES.into();
        Ok(())
    }

    fn add(&mut self, mut accessor: Value, bytes: Vec<u8>) -> Result<Value> {
        self.resources.unpacked.spend(bytes.len(), 1)?;
        accessor["bufferView"] = self.views.len().into();
        self.views.push(self.resources.add(bytes));
        self.accessors.push(accessor);
        Ok((self.accessors.len() - 1).into())
    }
}

/// An accessor, still without its view, and a value for each point.
fn plain(declared: &Value, attribute: &PointAttribute, points: usize) -> Option<(Value, Vec<u8>)> {
    let (component, size) = match attribute.data_type() {
        DataType::Int8 => (accessor::BYTE, 1),
        DataType::Uint8 => (accessor::UNSIGNED_BYTE, 1),
        DataType::Int16 => (accessor::SHORT, 2),
        DataType::Uint16 => (accessor::UNSIGNED_SHORT, 2),
        DataType::Int32 | DataType::Uint32 => (accessor::UNSIGNED_INT, 4),
        DataType::Float32 => (accessor::FLOAT, 4),
        _ => return None,
    };
    let width = usize::from(attribute.num_components());
    let values = (0..points as u32).map(|point| {
        let start =
            (attribute.mapped_index(PointIndex(point)).0 as usize).checked_mul(attribute.byte_stride() as usize)?;
        attribute.buffer().data().get(start..)?.get(..size * width)
    });
    let shape = *["SCALAR", "VEC2", "VEC3", "VEC4"].get(width.checked_sub(1)?)?;
    let accessor = json!({
        "componentType": component,
        "type": shape,
        "count": points,
        "normalized": declared["normalized"] == true,
    });
    Some((accessor, values.collect::<Option<Vec<&[u8]>>>()?.concat()))
}
