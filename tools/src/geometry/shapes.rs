//! The shapes that a recipe can name instead of a file.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};
use image::{Rgba, RgbaImage};
use ovation_engine::{Material, Mesh, Texture, Vertex};
use serde::{Deserialize, Serialize};

use super::Sketch;
use crate::{PeopleSettings, Role};

const ROUND_SIDES: u32 = 32;

/// A closed mesh that needs no file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shape {
    /// A box.
    Box,
    /// A sphere, or an ellipsoid.
    Sphere,
    /// An upright cylinder.
    Cylinder,
    /// A ring, lying flat.
    Torus,
    /// A cheering figure on a plinth, in several shells.
    Statue,
}

impl Shape {
    /// Every shape, with its name in recipes.
    pub const ALL: &[(Self, &str)] = &[
        (Self::Box, "box"),
        (Self::Sphere, "sphere"),
        (Self::Cylinder, "cylinder"),
        (Self::Torus, "torus"),
        (Self::Statue, "statue"),
    ];

    /// Its width, height and depth where a recipe gives none.
    pub fn natural_size(self) -> Vec3 {
        match self {
            Self::Box | Self::Sphere => Vec3::splat(2.0),
            Self::Cylinder => Vec3::new(1.2, 3.0, 1.2),
            Self::Torus => Vec3::new(3.0, 0.9, 3.0),
            Self::Statue => Vec3::new(1.8, 4.6, 1.4),
        }
    }

    /// The shape stretched to `size`, standing on the origin.
    pub fn mesh(self, size: Vec3, material: Material) -> Mesh {
        let mut sketch = Sketch::new(vec![material]);
        let arc = |steps: u32, angle: f32| {
            (0..steps).map(move |step| Vec2::from_angle(step as f32 / steps as f32 * angle - PI / 2.0))
        };
        let profile: Vec<Vec2> = match self {
            Self::Box => return sketch.cuboid((size / -2.0).with_y(0.0), (size / 2.0).with_y(size.y)).mesh.clone(),
            Self::Sphere => [Vec2::NEG_Y].into_iter().chain(arc(16, PI).skip(1)).chain([Vec2::Y]).collect(),
            Self::Cylinder => {
                vec![Vec2::ZERO, Vec2::new(size.x / 2.0, 0.0), Vec2::new(size.x / 2.0, size.y), Vec2::Y * size.y]
            }
            Self::Torus => {
                arc(16, TAU).chain(arc(16, TAU).take(1)).map(|around| Vec2::X * 1.05 + around * 0.45).collect()
            }
            Self::Statue => return stretched(statue(sketch), size),
        };
        sketch.lathe(Vec3::ZERO, ROUND_SIDES, &profile);
        stretched(sketch.mesh, size)
    }
}

fn statue(mut sketch: Sketch) -> Mesh {
    let model = PeopleSettings::built_in().figures[0].model().expect("the built-in figures are valid");
    let posed = model.pose(Some(Role::Cheer.clip()), model.rig.animations[Role::Cheer.clip()].duration * 0.58);
    sketch.mesh.vertices.extend(posed.iter().map(|vertex| Vertex::new(vertex.position, vertex.normal, 0)));
    sketch.mesh.triangles = model.mesh.triangles;
    sketch.cuboid(Vec3::new(-0.4, -0.5, -0.37), Vec3::new(0.4, 0.004, 0.43));
    sketch.mesh
}

fn stretched(mut mesh: Mesh, size: Vec3) -> Mesh {
    let bounds = mesh.bounds();
    let (foot, stretch) = (bounds.center().with_y(bounds.min.y), size / bounds.size());
    for vertex in &mut mesh.vertices {
        vertex.position = (vertex.position - foot) * stretch;
        vertex.normal = (vertex.normal / stretch).normalize_or(vertex.normal);
    }
    mesh
}

/// A square metre of masonry, in greys to be tinted: four courses of two blocks.
pub fn brick_texture() -> Texture {
    Texture::tiling(RgbaImage::from_fn(128, 128, |x, y| {
        let course = y / 32;
        let along = (x + 32 * course) % 128;
        let is_mortar = y % 32 < 2 || along % 64 < 2;
        let grey = if is_mortar { 150 } else { 255 - 9 * ((3 * course + 2 * (along / 64)) % 5) as u8 };
        Rgba([grey, grey, grey, u8::MAX])
    }))
}
