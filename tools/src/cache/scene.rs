//! What every kind of cache is read as: a list of shapes at any moment.

use glam::{DAffine3, Vec3, Vec4};
use ovation_engine::Material;

use crate::{
    error::Result,
    exchange::Axes,
    model::{
        polygons::{Attribute, Polygons},
        still::UNPAINTED,
    },
};

pub trait Source {
    /// `seconds` count from the first frame. A shape keeps its place in the list for as long as the list keeps its length.
    fn shapes_at(&mut self, seconds: f64, findings: &mut Findings) -> Result<Vec<Shape>>;
}

/// What a file says of itself as a whole.
pub struct Header {
    /// Frames a second.
    pub rate: f64,
    /// From its first frame to its last.
    pub seconds: f64,
    pub axes: Axes,
    pub metres_per_unit: f64,
}

/// A mesh, or a cloud of points.
pub struct Shape {
    pub world_from_local: DAffine3,
    pub is_visible: bool,
    /// Whether a face's corners run clockwise, seen from its front.
    pub is_clockwise: bool,
    pub polygons: Polygons,
    /// One for each face, or one for all.
    pub materials: Vec<u32>,
    pub cloud: Option<Cloud>,
}

#[derive(Default)]
pub struct Cloud {
    /// What each point is known by from frame to frame. Without them it is known by its place in the list.
    pub ids: Vec<u64>,
    pub widths: Option<Attribute<f32>>,
}

impl Shape {
    /// Visible, anticlockwise and where its points are.
    pub fn new(polygons: Polygons, materials: Vec<u32>) -> Self {
        Self {
            world_from_local: DAffine3::IDENTITY,
            is_visible: true,
            is_clockwise: false,
            polygons,
            materials,
            cloud: None,
        }
    }

    pub fn world_points(&self) -> Vec<Vec3> {
        self.polygons
            .points
            .iter()
            .map(|point| self.world_from_local.transform_point3(point.as_dvec3()).as_vec3())
            .collect()
    }

    pub fn material_of(&self, face: u32) -> u32 {
        self.materials.get(face as usize).or(self.materials.first()).copied().unwrap_or(0)
    }
}

/// What turns up as frames are read.
#[derive(Default)]
pub struct Findings {
    pub materials: Vec<Material>,
    pub warnings: Vec<String>,
    keys: Vec<String>,
}

impl Findings {
    /// The number of the material that is known by `key`, which is made the first time. A cache is often a single
    /// sheet, and does not say so, so each is drawn from both sides.
    pub fn material(&mut self, key: &str, make: impl FnOnce(&mut Vec<String>) -> Material) -> u32 {
        let index = self.keys.iter().position(|known| known == key).unwrap_or_else(|| {
            self.materials.push(make(&mut self.warnings).double_sided());
            self.keys.push(key.to_owned());
            self.keys.len() - 1
        });
        index as u32
    }

    /// A material with no colour of its own, for faces of `polygons`.
    pub fn plain_material(&mut self, name: &str, polygons: &Polygons) -> u32 {
        let color = if polygons.colors.is_some() { Vec4::ONE } else { UNPAINTED };
        self.material(&format!("{name} {color}"), |_| Material::plain(name, color))
    }

    pub fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
