//! Bake to bytes.

use serde_json::json;

use super::{
    FORMAT_VERSION, checksum,
    schema::{BindingViews, EXTENSION, Extension, Level, MaterialExtension, TexelsView},
};
use crate::{
    bake::{Bake, Binding, Texels},
    glb::Document,
    invalid::InvalidData,
    material::Material,
};

impl Bake {
    /// The contents of this bake's `.vat.glb` file. The same bake always gives the same bytes.
    pub fn to_glb(&self) -> Result<Vec<u8>, InvalidData> {
        let mut document = Document::default();
        let extension = document.add_bake(self);
        let mut root = document.describe(self.mesh(), [extension.vertices, extension.levels[0].triangles], &[])?;
        for (index, Material { casts_shadow, tint_slot, glow, dissolve, .. }) in
            self.mesh().materials.iter().cloned().enumerate()
        {
            root["materials"][index]["extensions"] =
                json!({ EXTENSION: MaterialExtension { casts_shadow, tint_slot, glow, dissolve } });
        }
        (root["extensionsUsed"], root["extensions"]) = (json!([EXTENSION]), json!({ EXTENSION: extension }));
        let mut file = document.finish(&root)?;
        checksum::seal(&mut file);
        Ok(file)
    }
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
            max_texture: bake.max_texture(),
            clips: bake.clips().to_vec(),
            default_clip: bake.default_clip(),
            space: bake.space(),
            error: bake.error(),
        }
    }
}
