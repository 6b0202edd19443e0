//! Which features of the mesh shader a material needs.

use ovation_format::Material;

/// Twins of the constants in `material.wgsl`. A blended material is solid from the first alpha up, and casts a shadow from the second.
pub const SOLID_ALPHA: f32 = 0.98;
pub const SHADOW_ALPHA: f32 = 0.5;

/// Which pixels of a material a draw is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Coverage {
    #[default]
    Opaque,
    /// Those of a blended material that are solid. They write depth, since many models call a whole body blended for its hair.
    SolidShare,
    Blended,
}

/// The properties of a material that are compiled into its shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shading {
    pub textured: bool,
    pub cutout: bool,
    pub double_sided: bool,
    pub normal_mapped: bool,
    pub glows: bool,
    pub dissolves: bool,
    pub reflects: bool,
    pub reflection_mapped: bool,
    pub emission_mapped: bool,
    pub coverage: Coverage,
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
            reflects: material.metallic_roughness.is_some(),
            reflection_mapped: material.metallic_roughness.as_ref().is_some_and(|own| own.texture.is_some()),
            emission_mapped: material.emission.as_ref().is_some_and(|own| own.texture.is_some()),
            coverage: if material.is_blended { Coverage::Blended } else { Coverage::Opaque },
        }
    }

    /// Whether the shadow pass needs its material.
    pub fn has_holes(self) -> bool {
        self.cutout || self.dissolves || self.coverage == Coverage::SolidShare
    }

    /// Only what a shadow shows, so that materials which cast alike share a pipeline and a draw.
    pub fn for_shadow(self) -> Self {
        let Self { cutout, double_sided, dissolves, coverage, .. } = self;
        let textured = self.textured && (cutout || coverage == Coverage::SolidShare);
        Self { textured, cutout, double_sided, dissolves, coverage, ..Self::default() }
    }

    /// The vertex and the fragment entry points of the colour pass, which interpolate no more than it needs.
    pub fn entry_points(self) -> [&'static str; 2] {
        if self.normal_mapped || self.glows || self.dissolves {
            ["rich_vertex", "rich_fragment"]
        } else if self.textured || self.reflection_mapped || self.emission_mapped {
            ["textured_vertex", "textured_fragment"]
        } else {
            ["plain_vertex", "plain_fragment"]
        }
    }
}
