//! Bake to bytes.

use std::{borrow::Cow, io::Cursor, mem::offset_of};

use bytemuck::Pod;
use gltf::json::{accessor, buffer, texture};
use serde_json::{Value, json};

use super::{
    FORMAT_VERSION, checksum,
    schema::{BindingViews, EXTENSION, Extension, Level, MaterialExtension, TexelsView},
};
use crate::{Bake, Binding, InvalidData, Material, Mesh, Texels, Texture, Vertex, Wrap, invalid::require};

impl Bake {
    /// The contents of this bake's `.vat.glb` file. The same bake always gives the same bytes.
    pub fn to_glb(&self) -> Result<Vec<u8>, InvalidData> {
        let mut document = Document::default();
        let extension = document.add_bake(self);
        let primitives = document.add_primitives(self.mesh(), &extension);
        let materials = self.mesh().materials.iter().map(|material| document.add_material(material));
        let materials = materials.collect::<Result<Vec<Value>, _>>()?;
        let mut root = json!({
            "asset": { "version": "2.0", "generator": "Ovation" },
            "extensionsUsed": [EXTENSION],
            "extensions": { EXTENSION: extension },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": primitives }],
            "materials": materials,
            "accessors": document.accessors,
            "bufferViews": document.views,
            "buffers": [{ "byteLength": document.buffer.len() }],
        });
        // glTF forbids empty lists.
        if !document.textures.is_empty() {
            let pairs = (0..document.textures.len()).map(|index| json!({ "source": index, "sampler": index }));
            root["textures"] = pairs.collect();
            root["samplers"] = document.textures.iter().map(|(texture, _)| sampler(texture)).collect();
            let images =
                document.textures.iter().map(|(_, view)| json!({ "bufferView": view, "mimeType": "image/png" }));
            root["images"] = images.collect();
        }
        contain(root.to_string().into_bytes(), document.buffer)
    }
}

fn contain(json: Vec<u8>, buffer: Vec<u8>) -> Result<Vec<u8>, InvalidData> {
    const HEADERS_AND_PADDING: usize = 32;
    let length = json.len() + buffer.len() + HEADERS_AND_PADDING;
    require!(u32::try_from(length).is_ok(), "the bake takes {length} bytes; a .glb file holds 4 GiB at most");
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    let glb = gltf::Glb { header, json: Cow::Owned(json), bin: Some(Cow::Owned(buffer)) };
    let mut file = glb.to_vec().map_err(|error| InvalidData(error.to_string()))?;
    checksum::seal(&mut file);
    Ok(file)
}

#[derive(Default)]
struct Document<'a> {
    buffer: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
    /// Each distinct texture, with the view that holds its PNG.
    textures: Vec<(&'a Texture, usize)>,
}

impl<'a> Document<'a> {
    fn add_view<T: Pod>(&mut self, items: &[T]) -> usize {
        self.views.push(json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": size_of_val(items) }));
        self.buffer.extend_from_slice(bytemuck::cast_slice(items));
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    fn add_accessor(&mut self, view: usize, offset: usize, count: usize, component: u32, shape: &str) -> usize {
        self.accessors.push(json!({
            "bufferView": view, "byteOffset": offset, "count": count, "componentType": component, "type": shape,
        }));
        self.accessors.len() - 1
    }

    fn add_texels(&mut self, texels: &Texels) -> TexelsView {
        TexelsView {
            view: self.add_view(texels.bytes()),
            encoding: texels.encoding(),
            columns: texels.columns(),
            frames: texels.frames(),
            ranges: texels.ranges().to_vec(),
        }
    }

    fn add_bake(&mut self, bake: &Bake) -> Extension {
        Extension {
            version: FORMAT_VERSION,
            checksum: checksum::BLANK.to_owned(),
            normals: bake.normals(),
            vertices: self.add_view(&bake.mesh().vertices),
            levels: bake
                .mesh()
                .levels()
                .map(|(triangles, error)| Level { triangles: self.add_view(triangles), error })
                .collect(),
            binding: match bake.binding() {
                Binding::Soft { columns } => BindingViews::Soft { columns: self.add_view(columns) },
                Binding::Rigid { pieces, pivots } => {
                    BindingViews::Rigid { pieces: self.add_view(pieces), pivots: self.add_view(pivots) }
                }
                Binding::Bone { skin } => BindingViews::Bone { skin: self.add_view(skin) },
                Binding::Fluid { lookup } => BindingViews::Fluid { lookup: self.add_texels(lookup.texels()) },
                Binding::Sprite { particles } => BindingViews::Sprite { particles: self.add_view(particles) },
            },
            texels: self.add_texels(bake.texels()),
            normal_texels: bake.normal_texels().map(|normals| self.add_texels(normals)),
            color_texels: bake.color_texels().map(|colors| self.add_texels(colors)),
            channel_texels: bake.channel_texels().map(|channels| self.add_texels(channels)),
            channels: bake.channels().to_vec(),
            frames: bake.frame_count(),
            max_texture: bake.0.max_texture,
            clips: bake.clips().to_vec(),
            default_clip: bake.default_clip(),
            space: bake.space(),
            error: bake.error(),
        }
    }

    /// Describes the extension's own vertices and triangles to programs that know only glTF.
    fn add_primitives(&mut self, mesh: &Mesh, extension: &Extension) -> Vec<Value> {
        let (vertices, triangles) = (extension.vertices, extension.levels[0].triangles);
        self.views[vertices]["byteStride"] = size_of::<Vertex>().into();
        self.views[vertices]["target"] = buffer::ARRAY_BUFFER.into();
        self.views[triangles]["target"] = buffer::ELEMENT_ARRAY_BUFFER.into();
        let [position, normal, uv, color] = [
            (offset_of!(Vertex, position), "VEC3"),
            (offset_of!(Vertex, normal), "VEC3"),
            (offset_of!(Vertex, uv), "VEC2"),
            (offset_of!(Vertex, color), "VEC4"),
        ]
        .map(|(offset, shape)| self.add_accessor(vertices, offset, mesh.vertices.len(), accessor::FLOAT, shape));
        self.accessors[position]["min"] = json!(mesh.bounds().min);
        self.accessors[position]["max"] = json!(mesh.bounds().max);
        let attributes = json!({ "POSITION": position, "NORMAL": normal, "TEXCOORD_0": uv, "COLOR_0": color });

        let mut offset = 0;
        let runs = mesh.triangles.chunk_by(|a, b| mesh.material_of(a) == mesh.material_of(b));
        runs.map(|run| {
            let indices = self.add_accessor(triangles, offset, 3 * run.len(), accessor::UNSIGNED_INT, "SCALAR");
            offset += size_of_val(run);
            json!({ "attributes": attributes, "indices": indices, "material": mesh.material_of(&run[0]) })
        })
        .collect()
    }

    fn add_material(&mut self, material: &'a Material) -> Result<Value, InvalidData> {
        let extension = MaterialExtension {
            casts_shadow: material.casts_shadow,
            tint_slot: material.tint_slot,
            glow: material.glow.clone(),
            dissolve: material.dissolve.clone(),
        };
        let mut value = json!({
            "name": material.name,
            "doubleSided": material.double_sided,
            "pbrMetallicRoughness": { "baseColorFactor": material.color, "metallicFactor": 0 },
            "extensions": { EXTENSION: extension },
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
