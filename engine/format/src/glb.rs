//! Writes a mesh as binary glTF.

use std::{borrow::Cow, io::Cursor, mem::offset_of};

use bytemuck::Pod;
use glam::{Vec2, Vec3, Vec4};
use gltf::json::{accessor, buffer, texture};
use serde_json::{Value, json};

use crate::{
    invalid::{InvalidData, require},
    material::{Emission, Material, MetallicRoughness, Texture, Wrap},
    mesh::{Mesh, Vertex},
};

/// glTF's own emission stops at 1.
pub const EMISSIVE_STRENGTH: &str = "KHR_materials_emissive_strength";

impl Mesh {
    /// A `.glb` file of the full-detail mesh. `more_uvs` become `TEXCOORD_1` and on.
    pub fn to_glb(&self, more_uvs: &[Vec<Vec2>]) -> Result<Vec<u8>, InvalidData> {
        self.validate()?;
        require!(more_uvs.iter().all(|uvs| uvs.len() == self.vertices.len()), "a UV set is not one for each vertex");
        let mut document = Document::default();
        let views = [document.add_view(&self.vertices), document.add_view(&self.triangles)];
        let root = document.describe(self, views, more_uvs)?;
        document.finish(&root)
    }
}

#[derive(Default)]
pub struct Document<'a> {
    buffer: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    /// Each distinct texture, with the view that holds its PNG.
    textures: Vec<(&'a Texture, usize)>,
}

impl<'a> Document<'a> {
    pub fn add_view<T: Pod>(&mut self, items: &[T]) -> usize {
        self.views.push(json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": size_of_val(items) }));
        self.buffer.extend_from_slice(bytemuck::cast_slice(items));
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    /// The JSON for a scene of `mesh`, whose vertices and triangles are in `views` already. Add no view after this.
    pub fn describe(
        &mut self,
        mesh: &'a Mesh,
        views: [usize; 2],
        more_uvs: &[Vec<Vec2>],
    ) -> Result<Value, InvalidData> {
        let attributes = self.add_attributes(mesh, views[0], more_uvs);
        let primitives = self.add_primitives(mesh, views[1], &attributes);
        let materials = mesh.materials.iter().map(|material| self.add_material(material));
        let materials = materials.collect::<Result<Vec<Value>, _>>()?;
        let is_bright = materials.iter().any(|material| material["extensions"][EMISSIVE_STRENGTH].is_object());
        let mut root = json!({
            "asset": { "version": "2.0", "generator": "Ovation" },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": primitives }],
            "materials": materials,
            "accessors": self.accessors,
            "bufferViews": self.views,
            "buffers": [{ "byteLength": self.buffer.len() }],
        });
        // glTF forbids empty lists.
        if is_bright {
            root["extensionsUsed"] = json!([EMISSIVE_STRENGTH]);
        }
        if !self.textures.is_empty() {
            let pairs = (0..self.textures.len()).map(|index| json!({ "source": index, "sampler": index }));
            root["textures"] = pairs.collect();
            root["samplers"] = self.textures.iter().map(|(texture, _)| sampler(texture)).collect();
            let images = self.textures.iter().map(|(_, view)| json!({ "bufferView": view, "mimeType": "image/png" }));
            root["images"] = images.collect();
        }
        Ok(root)
    }

    pub fn finish(self, root: &Value) -> Result<Vec<u8>, InvalidData> {
        const HEADERS_AND_PADDING: usize = 32;
        let json = root.to_string().into_bytes();
        let length = json.len() + self.buffer.len() + HEADERS_AND_PADDING;
        require!(u32::try_from(length).is_ok(), "it takes {length} bytes; a .glb file holds 4 GiB at most");
        let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
        let glb = gltf::Glb { header, json: Cow::Owned(json), bin: Some(Cow::Owned(self.buffer)) };
        glb.to_vec().map_err(|error| InvalidData(error.to_string()))
    }

    fn add_accessor(&mut self, view: usize, offset: usize, count: usize, component: u32, shape: &str) -> usize {
        self.accessors.push(json!({
            "bufferView": view, "byteOffset": offset, "count": count, "componentType": component, "type": shape,
        }));
        self.accessors.len() - 1
    }

    fn add_attributes(&mut self, mesh: &Mesh, view: usize, more_uvs: &[Vec<Vec2>]) -> Value {
        self.views[view]["byteStride"] = size_of::<Vertex>().into();
        self.views[view]["target"] = buffer::ARRAY_BUFFER.into();
        let count = mesh.vertices.len();
        // These two are optional, and are left out where they would say nothing or break glTF's rules.
        let has_normals = mesh.vertices.iter().all(|vertex| (vertex.normal.length() - 1.0).abs() < 5e-4);
        let colors = || mesh.vertices.iter().map(|vertex| Vec4::from(vertex.color));
        let has_colors = colors().any(|color| color != Vec4::ONE)
            && colors().all(|color| color.clamp(Vec4::ZERO, Vec4::ONE) == color);
        let parts = [
            Some(("POSITION", offset_of!(Vertex, position), "VEC3")),
            has_normals.then_some(("NORMAL", offset_of!(Vertex, normal), "VEC3")),
            Some(("TEXCOORD_0", offset_of!(Vertex, uv), "VEC2")),
            has_colors.then_some(("COLOR_0", offset_of!(Vertex, color), "VEC4")),
        ];
        let (mut attributes, position) = (json!({}), self.accessors.len());
        for (name, offset, shape) in parts.into_iter().flatten() {
            attributes[name] = self.add_accessor(view, offset, count, accessor::FLOAT, shape).into();
        }
        self.accessors[position]["min"] = json!(mesh.bounds().min);
        self.accessors[position]["max"] = json!(mesh.bounds().max);
        for (set, uvs) in (1..).zip(more_uvs) {
            let view = self.add_view(uvs);
            self.views[view]["target"] = buffer::ARRAY_BUFFER.into();
            attributes[format!("TEXCOORD_{set}")] = self.add_accessor(view, 0, count, accessor::FLOAT, "VEC2").into();
        }
        attributes
    }

    /// One for each run of triangles that have the same material.
    fn add_primitives(&mut self, mesh: &Mesh, view: usize, attributes: &Value) -> Vec<Value> {
        self.views[view]["target"] = buffer::ELEMENT_ARRAY_BUFFER.into();
        let mut offset = 0;
        let runs = mesh.triangles.chunk_by(|a, b| mesh.material_of(a) == mesh.material_of(b));
        runs.map(|run| {
            let indices = self.add_accessor(view, offset, 3 * run.len(), accessor::UNSIGNED_INT, "SCALAR");
            offset += size_of_val(run);
            json!({ "attributes": attributes, "indices": indices, "material": mesh.material_of(&run[0]) })
        })
        .collect()
    }

    fn add_material(&mut self, material: &'a Material) -> Result<Value, InvalidData> {
        let mut value = json!({
            "name": material.name,
            "doubleSided": material.double_sided,
            "pbrMetallicRoughness": { "baseColorFactor": material.color, "metallicFactor": 0 },
        });
        if let Some(cutoff) = material.alpha_cutoff {
            value["alphaMode"] = "MASK".into();
            value["alphaCutoff"] = cutoff.into();
        }
        if let Some(texture) = &material.texture {
            value["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": self.add_texture(texture)? });
        }
        if let Some(map) = &material.normal_map {
            value["normalTexture"] = json!({ "index": self.add_texture(&map.texture)?, "scale": map.strength });
        }
        if material.is_blended {
            value["alphaMode"] = "BLEND".into();
        }
        if let Some(MetallicRoughness { metallic, roughness, texture }) = &material.metallic_roughness {
            let pbr = &mut value["pbrMetallicRoughness"];
            pbr["metallicFactor"] = json!(metallic);
            pbr["roughnessFactor"] = json!(roughness);
            if let Some(texture) = texture {
                pbr["metallicRoughnessTexture"] = json!({ "index": self.add_texture(texture)? });
            }
        }
        if let Some(Emission { color, texture }) = &material.emission {
            // A power of two, so that multiplying gives back the same colour.
            let strength = color.max_element().max(1.0).log2().ceil().min(127.0).exp2();
            value["emissiveFactor"] = json!((color / strength).min(Vec3::ONE));
            if strength > 1.0 {
                value["extensions"][EMISSIVE_STRENGTH] = json!({ "emissiveStrength": strength });
            }
            if let Some(texture) = texture {
                value["emissiveTexture"] = json!({ "index": self.add_texture(texture)? });
            }
        }
        Ok(value)
    }

    fn add_texture(&mut self, texture: &'a Texture) -> Result<usize, InvalidData> {
        if let Some(index) = self.textures.iter().position(|(known, _)| *known == texture) {
            return Ok(index);
        }
        let mut png = Cursor::new(Vec::new());
        let written = texture.image.write_to(&mut png, image::ImageFormat::Png);
        written.map_err(|error| InvalidData(format!("a texture cannot be stored: {error}")))?;
        let view = self.add_view(png.get_ref());
        self.textures.push((texture, view));
        Ok(self.textures.len() - 1)
    }
}

fn sampler(texture: &Texture) -> Value {
    let [wrap_s, wrap_t] = texture.wrap.map(|wrap| match wrap {
        Wrap::Repeat => texture::REPEAT,
        Wrap::Mirror => texture::MIRRORED_REPEAT,
        Wrap::Clamp => texture::CLAMP_TO_EDGE,
    });
    let filter = if texture.pixelated { texture::NEAREST } else { texture::LINEAR };
    json!({ "wrapS": wrap_s, "wrapT": wrap_t, "magFilter": filter })
}
