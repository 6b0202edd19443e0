//! Which features of the mesh shader a material needs.

use ovation_format::Material;

/// The properties of a material that are compiled into its shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shading {
    pub textured: bool,
    pub cutout: bool,
    pub double_sided: bool,
    pub normal_mapped: bool,
    pub glows: bool,
    pub dissolves: bool,
}

impl Shading {
    pub fn of(material: &Material) -> Self {
        Self {
            textured: material.texture.is_some(),
            cutout: material.alpha_cutoff.is_some(),
            double_sided: material.double_sided,
            normal_mapped: material.normal_map.is_some(),
            glows: material.glow.is_some(),
            dissolves: material.dissolve.is_some(),
        }
    }

    /// Whether the shadow pass needs its material.
    pub fn has_holes(self) -> bool {
        self.cutout || self.dissolves
    }

    /// Only what a shadow shows, so that materials which cast alike share a pipeline and a draw.
    pub fn for_shadow(self) -> Self {
        Self { textured: self.textured && self.cutout, normal_mapped: false, glows: false, ..self }
    }

    pub fn is_rich(self) -> bool {
        self.normal_mapped || self.glows || self.dissolves
    }
}
