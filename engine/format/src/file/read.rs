//! Bytes to bake.

use std::sync::Arc;

use bytemuck::Pod;
use glam::Vec3;
use gltf::json::texture;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{
    BakeFile, FORMAT_VERSION, checksum,
    keys::{read_channel, read_weights},
    schema::{
        AnimationEntry, BindingViews, CharacterViews, EXTENSION, Extension, ImpostorViews, JointEntry,
        MaterialExtension, MorphEntry, NodeEntry, TexelsView,
    },
};
use crate::{
    bake::{Bake, BakeParts, Binding, Lookup, Texels},
    character::BakedCharacter,
    glb::EMISSIVE_STRENGTH,
    image_decoder::ImageDecoder,
    impostor::Impostor,
    invalid::{InvalidData, require},
    material::{Emission, Material, MetallicRoughness, NormalMap, Texture, Wrap},
    mesh::{Lod, MAX_LODS, Mesh},
    rig::{Animation, Joint, MorphTarget, Node, Rig, Transform},
};

pub fn claims_to_be_a_bake(file: &[u8]) -> bool {
    Document::open(file).is_ok_and(|document| document.root["extensions"][EXTENSION].is_object())
}

pub fn read(file: &[u8]) -> Result<BakeFile, InvalidData> {
    let document = Document::open(file)?;
    let extension = &document.root["extensions"][EXTENSION];
    require!(extension.is_object(), "not a bake: it has no {EXTENSION} extension");
    let version: u32 = parse(&extension["version"], "version")?;
    require!(
        version <= FORMAT_VERSION,
        "the bake has format version {version}, but this Ovation reads up to {FORMAT_VERSION}"
    );
    checksum::verify(file)?;
    let extension: Extension = parse(extension, EXTENSION)?;

    let side = |view: Option<TexelsView>| view.map(|view| document.texels(view)).transpose();
    let bake = Bake::new(BakeParts {
        mesh: document.mesh(&extension)?,
        binding: match extension.binding {
            BindingViews::Soft { columns } => Binding::Soft { columns: document.items(columns)? },
            BindingViews::Rigid { pieces, pivots } => {
                Binding::Rigid { pieces: document.items(pieces)?, pivots: document.items(pivots)? }
            }
            BindingViews::Bone { skin } => Binding::Bone { skin: document.items(skin)? },
            BindingViews::Fluid { lookup } => Binding::Fluid { lookup: Lookup::from_texels(document.texels(lookup)?)? },
            BindingViews::Sprite { particles } => Binding::Sprite { particles: document.items(particles)? },
        },
        texels: document.texels(extension.texels)?,
        normals: extension.normals,
        normal_texels: side(extension.normal_texels)?,
        color_texels: side(extension.color_texels)?,
        channel_texels: side(extension.channel_texels)?,
        channels: extension.channels,
        frames: extension.frames,
        clips: extension.clips,
        default_clip: extension.default_clip,
        space: extension.space,
        max_texture: extension.max_texture,
        error: extension.error,
    })?;
    match extension.character {
        Some(views) => Ok(BakeFile::Character(document.character(bake, views)?)),
        None => Ok(BakeFile::Bake(bake)),
    }
}

fn parse<T: DeserializeOwned>(value: &Value, what: &str) -> Result<T, InvalidData> {
    T::deserialize(value).map_err(|error| InvalidData(format!("bad {what}: {error}")))
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

struct Document<'a> {
    root: Value,
    glb: gltf::Glb<'a>,
}

impl<'a> Document<'a> {
    fn open(file: &'a [u8]) -> Result<Self, InvalidData> {
        require!(file.starts_with(b"glTF"), "not a bake: it is not a binary glTF file");
        let stated = file.get(8..12).map(|bytes| u32::from_le_bytes(bytemuck::pod_read_unaligned(bytes)) as usize);
        require!(
            stated == Some(file.len()),
            "the file is truncated or damaged: its {} bytes are not what its header says",
            file.len()
        );
        let glb =
            gltf::Glb::from_slice(file).map_err(|error| InvalidData(format!("damaged glTF container: {error}")))?;
        let root = serde_json::from_slice(&glb.json).map_err(|error| InvalidData(format!("damaged JSON: {error}")))?;
        Ok(Self { root, glb })
    }

    fn items<T: Pod>(&self, view: usize) -> Result<Vec<T>, InvalidData> {
        let entry = &self.root["bufferViews"][view];
        let offset: usize = parse(&entry["byteOffset"], "buffer view")?;
        let length: usize = parse(&entry["byteLength"], "buffer view")?;
        let bytes = self.glb.bin.as_deref().and_then(|buffer| buffer.get(offset..)?.get(..length));
        let bytes = bytes.ok_or_else(|| InvalidData(format!("buffer view {view} runs past the end of the file")))?;
        require!(length.is_multiple_of(size_of::<T>()), "buffer view {view} ends part-way through an item");
        Ok(bytemuck::pod_collect_to_vec(bytes))
    }

    fn texels(&self, stored: TexelsView) -> Result<Texels, InvalidData> {
        Texels::from_bytes(stored.encoding, [stored.columns, stored.frames], stored.ranges, self.items(stored.view)?)
    }

    fn character(&self, bake: Bake, views: CharacterViews) -> Result<BakedCharacter, InvalidData> {
        let floats: Vec<f32> = self.items(views.keys)?;
        let mut unread = floats.as_slice();
        let animations = views.animations.into_iter().map(|AnimationEntry { name, duration, channels }| {
            let channels = channels.iter().map(|entry| Ok((entry.node, read_channel(entry, &mut unread)?)));
            Ok(Animation { name, duration, channels: channels.collect::<Result<_, InvalidData>>()? })
        });
        let animations: Vec<Animation> = animations.collect::<Result<_, InvalidData>>()?;
        // Views may overlap, so a small file could otherwise ask for any amount of memory.
        let mut room = self.glb.bin.as_deref().map_or(0, <[u8]>::len);
        let morph_targets =
            views.morph_targets.into_iter().map(|MorphEntry { name, deltas, rest_weight, curves, feature }| {
                let deltas = deltas.map_or(Ok(Vec::new()), |view| self.items(view))?;
                room = room
                    .checked_sub(size_of_val(&deltas[..]))
                    .ok_or_else(|| InvalidData::new("the morph targets are larger than the file"))?;
                let curves = curves.iter().map(|entry| read_weights(entry, &mut unread)).collect::<Result<_, _>>()?;
                Ok(MorphTarget { name, deltas, rest_weight, curves, feature })
            });
        let nodes = views.nodes.into_iter().map(|NodeEntry { name, parent, translation, rotation, scale }| Node {
            name,
            parent,
            rest: Transform { translation, rotation, scale },
        });
        let rig = Rig {
            nodes: nodes.collect(),
            joints: views
                .joints
                .into_iter()
                .map(|JointEntry { node, node_from_bind }| Joint { node, node_from_bind })
                .collect(),
            skin: self.items(views.skin)?,
            animations,
            morph_targets: morph_targets.collect::<Result<_, InvalidData>>()?,
            legs: views.legs,
            gaze_nodes: views.gaze,
        };
        let impostor = views.impostor.map(|ImpostorViews { cell, cards, poses, crops, texels }| {
            Impostor::from_packed(cell, cards, self.items(poses)?, self.items(crops)?, self.items(texels)?)
        });
        BakedCharacter::new(bake, rig, impostor.transpose()?, views.traits)
    }

    fn mesh(&self, extension: &Extension) -> Result<Mesh, InvalidData> {
        require!(extension.levels.len() <= MAX_LODS, "the mesh has more than {MAX_LODS} levels of detail");
        let mut decoder = ImageDecoder::default();
        let mut levels = extension
            .levels
            .iter()
            .map(|level| Ok(Lod { triangles: self.items(level.triangles)?, error: level.error }));
        let full = levels.next().ok_or_else(|| InvalidData("the bake has no triangles".into()))??;
        let textures = (0..list(&self.root["images"]).len()).map(|index| self.texture(index, &mut decoder));
        let textures = textures.collect::<Result<Vec<Texture>, _>>()?;
        Ok(Mesh {
            vertices: self.items(extension.vertices)?,
            triangles: full.triangles,
            lods: levels.collect::<Result<_, InvalidData>>()?,
            materials: list(&self.root["materials"])
                .iter()
                .map(|entry| material(entry, &textures))
                .collect::<Result<_, _>>()?,
        })
    }

    fn texture(&self, index: usize, decoder: &mut ImageDecoder) -> Result<Texture, InvalidData> {
        let png = self.items(parse(&self.root["images"][index]["bufferView"], "image")?)?;
        let image = decoder.decode(&png).map_err(|error| InvalidData(format!("image {index}: {error}")))?;
        let sampler = &self.root["samplers"][index];
        let wrap = ["wrapS", "wrapT"].map(|axis| match &sampler[axis] {
            mode if *mode == texture::MIRRORED_REPEAT => Wrap::Mirror,
            mode if *mode == texture::CLAMP_TO_EDGE => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        Ok(Texture { image: Arc::new(image.into_rgba8()), wrap, pixelated: sampler["magFilter"] == texture::NEAREST })
    }
}

fn material(entry: &Value, textures: &[Texture]) -> Result<Material, InvalidData> {
    let pbr = &entry["pbrMetallicRoughness"];
    let extension: MaterialExtension = parse(&entry["extensions"][EXTENSION], "material")?;
    let texture = |info: &Value| {
        let index: Option<usize> = parse(&info["index"], "material texture")?;
        require!(index.is_none_or(|index| index < textures.len()), "a material names a missing texture");
        Ok::<Option<Texture>, InvalidData>(index.map(|index| textures[index].clone()))
    };
    let strength: Option<f32> = parse(&entry["normalTexture"]["scale"], "normal map")?;
    let reflection = match parse(&pbr["roughnessFactor"], "roughness")? {
        Some(roughness) => Some(MetallicRoughness {
            metallic: parse(&pbr["metallicFactor"], "metallic")?,
            roughness,
            texture: texture(&pbr["metallicRoughnessTexture"])?,
        }),
        None => None,
    };
    let emitted: Option<Vec3> = parse(&entry["emissiveFactor"], "emission")?;
    let boost: Option<f32> = parse(&entry["extensions"][EMISSIVE_STRENGTH]["emissiveStrength"], "emission")?;
    let emissive_texture = texture(&entry["emissiveTexture"])?;
    Ok(Material {
        metallic_roughness: reflection,
        emission: emitted.map(|color| Emission { color: color * boost.unwrap_or(1.0), texture: emissive_texture }),
        is_blended: entry["alphaMode"] == "BLEND",
        name: parse(&entry["name"], "material name")?,
        color: parse(&pbr["baseColorFactor"], "material colour")?,
        texture: texture(&pbr["baseColorTexture"])?,
        normal_map: texture(&entry["normalTexture"])?
            .map(|texture| NormalMap { texture, strength: strength.unwrap_or(1.0) }),
        alpha_cutoff: parse(&entry["alphaCutoff"], "alpha cutoff")?,
        double_sided: parse(&entry["doubleSided"], "material")?,
        casts_shadow: extension.casts_shadow,
        tint_slot: extension.tint_slot,
        glow: extension.glow,
        dissolve: extension.dissolve,
    })
}
