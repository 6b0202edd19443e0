//! Bake to bytes.

use serde_json::json;

use super::{
    checksum,
    keys::{write_channel, write_weights},
    schema::{
        AnimationEntry, BindingViews, CharacterViews, EXTENSION, Extension, FIRST_VERSION, ImpostorViews, JointEntry,
        Level, MaterialExtension, MorphEntry, NodeEntry, SECOND_VERSION, TexelsView,
    },
};
use crate::{
    bake::{Bake, Binding, Texels},
    character::BakedCharacter,
    glb::Document,
    invalid::InvalidData,
    material::Material,
    rig::{Joint, Transform},
};

/// The contents of a `.vat.glb` file. `character` is the one whose bake this is, if there is one.
pub fn write(bake: &Bake, character: Option<&BakedCharacter>) -> Result<Vec<u8>, InvalidData> {
    let mut document = Document::default();
    let mut extension = document.add_bake(bake);
    if let Some(character) = character {
        extension.version = SECOND_VERSION;
        extension.character = Some(document.add_character(character));
    }
    let mut root = document.describe(bake.mesh(), [extension.vertices, extension.levels[0].triangles], &[])?;
    for (index, Material { casts_shadow, tint_slot, glow, dissolve, .. }) in
        bake.mesh().materials.iter().cloned().enumerate()
    {
        root["materials"][index]["extensions"][EXTENSION] =
            json!(MaterialExtension { casts_shadow, tint_slot, glow, dissolve });
    }
    let used = root["extensionsUsed"].as_array().cloned().unwrap_or_default();
    root["extensionsUsed"] = used.into_iter().chain([EXTENSION.into()]).collect();
    root["extensions"] = json!({ EXTENSION: extension });
    let mut file = document.finish(&root)?;
    checksum::seal(&mut file);
    Ok(file)
}

impl Document<'_> {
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
        let has_located_events = bake.clips().iter().any(|clip| !clip.located_events.is_empty());
        let is_diffuse = bake.mesh().materials.iter().all(Material::is_diffuse);
        Extension {
            version: if has_located_events || !is_diffuse || bake.texels().runs().is_some() {
                SECOND_VERSION
            } else {
                FIRST_VERSION
            },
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
            max_texture: bake.max_texture(),
            clips: bake.clips().to_vec(),
            default_clip: bake.default_clip(),
            space: bake.space(),
            error: bake.error(),
            character: None,
        }
    }

    fn add_character(&mut self, character: &BakedCharacter) -> CharacterViews {
        let (rig, mut floats) = (character.rig(), Vec::new());
        let animations = rig.animations.iter().map(|animation| AnimationEntry {
            name: animation.name.clone(),
            duration: animation.duration,
            channels: animation
                .channels
                .iter()
                .map(|(node, channel)| write_channel(*node, channel, &mut floats))
                .collect(),
        });
        let animations: Vec<AnimationEntry> = animations.collect();
        let morph_targets = rig.morph_targets.iter().map(|target| MorphEntry {
            name: target.name.clone(),
            deltas: (!target.deltas.is_empty()).then(|| self.add_view(&target.deltas)),
            rest_weight: target.rest_weight,
            curves: target
                .curves
                .iter()
                .map(|(animation, curve)| write_weights(*animation, curve, &mut floats))
                .collect(),
            feature: target.feature,
        });
        let morph_targets: Vec<MorphEntry> = morph_targets.collect();
        // glTF forbids an empty view.
        floats.resize(floats.len().max(1), 0.0);
        let nodes = rig.nodes.iter().map(|node| {
            let Transform { translation, rotation, scale } = node.rest;
            NodeEntry { name: node.name.clone(), parent: node.parent, translation, rotation, scale }
        });
        CharacterViews {
            nodes: nodes.collect(),
            joints: rig
                .joints
                .iter()
                .map(|&Joint { node, node_from_bind }| JointEntry { node, node_from_bind })
                .collect(),
            skin: self.add_view(&rig.skin),
            animations,
            keys: self.add_view(&floats),
            morph_targets,
            legs: rig.legs,
            gaze: rig.gaze_nodes.clone(),
            impostor: character.impostor().map(|impostor| ImpostorViews {
                cell: impostor.cell(),
                cards: impostor.cards(),
                poses: self.add_view(impostor.poses()),
                crops: self.add_view(impostor.crops()),
                texels: self.add_view(impostor.texels()),
            }),
            traits: character.traits().clone(),
        }
    }
}
