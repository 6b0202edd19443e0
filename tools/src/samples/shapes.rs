//! The shapes that a recipe can name instead of a file.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::{Material, Mesh, Texture, Vertex};
use serde::{Deserialize, Serialize};

use super::people::PeopleSettings;
use crate::{character::Role, geometry::Sketch, settings::Color};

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
    /// An eight-sided tower with a gallery and a spire.
    Tower,
}

impl Shape {
    /// Every shape, with its name in recipes.
    pub const ALL: &[(Self, &str)] = &[
        (Self::Box, "box"),
        (Self::Sphere, "sphere"),
        (Self::Cylinder, "cylinder"),
        (Self::Torus, "torus"),
        (Self::Statue, "statue"),
        (Self::Tower, "tower"),
    ];

    /// Its width, height and depth where a recipe gives none.
    pub fn natural_size(self) -> Vec3 {
        match self {
            Self::Box | Self::Sphere => Vec3::splat(2.0),
            Self::Cylinder => Vec3::new(1.2, 3.0, 1.2),
            Self::Torus => Vec3::new(3.0, 0.9, 3.0),
            Self::Statue => Vec3::new(1.8, 4.6, 1.4),
            Self::Tower => Vec3::new(2.6, 10.0, 2.6),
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
            Self::Tower => return stretched(tower(sketch), size),
        };
        sketch.lathe(Vec3::ZERO, ROUND_SIDES, &profile);
        stretched(sketch.mesh, size)
    }
}

fn statue(mut sketch: Sketch) -> Mesh {
    let model = PeopleSettings::built_in().figures[0].blank_model().expect("the built-in figures are valid");
    let posed = model.pose(Some(Role::Cheer.clip()), model.rig.animations[Role::Cheer.clip()].duration * 0.5);
    sketch.mesh.vertices.extend(posed.iter().map(|vertex| Vertex::new(vertex.position, vertex.normal, 0)));
    sketch.mesh.triangles = model.mesh.triangles;
    sketch.mesh.materials.push(Material::plain("plinth", Color::hex(0xcfc6b4).linear()));
    let steps = [
        [0.0, -0.6],
        [0.62, -0.6],
        [0.62, -0.48],
        [0.5, -0.44],
        [0.48, -0.12],
        [0.56, -0.08],
        [0.56, 0.004],
        [0.0, 0.004],
    ];
    sketch.paint(1, Vec4::ONE).lathe(Vec3::ZERO, 8, &steps.map(Vec2::from));
    sketch.mesh
}

fn tower(mut sketch: Sketch) -> Mesh {
    let profile = [
        [0.0, 0.0],
        [1.3, 0.0],
        [1.3, 0.75],
        [1.05, 1.0],
        [0.9, 6.5],
        [1.2, 6.75],
        [1.2, 7.25],
        [0.85, 7.25],
        [0.85, 8.0],
        [1.1, 8.0],
        [0.0, 10.0],
    ];
    sketch.lathe(Vec3::ZERO, 8, &profile.map(Vec2::from));
    sketch.mesh.materials.extend(
        [("dressing", 0xe0d4bc), ("spire", 0x5f9c8a)]
            .map(|(name, rgb)| Material::plain(name, Color::hex(rgb).linear())),
    );
    // Each triangle gets corners of its own, so that the material can change from one to the next.
    let Mesh { vertices, triangles, .. } = &mut sketch.mesh;
    let faces = triangles.iter().flat_map(|triangle| {
        let corners = triangle.map(|corner| vertices[corner as usize]);
        let material = match corners.iter().map(|corner| corner.position.y).sum::<f32>() / 3.0 {
            8.0.. => 2,
            ..1.0 | 6.5..=7.26 => 1,
            _ => 0,
        };
        corners.map(|corner| Vertex { material, ..corner })
    });
    *vertices = faces.collect();
    triangles.as_flattened_mut().iter_mut().zip(0..).for_each(|(corner, index)| *corner = index);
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

/// Four metres of glass each way, in greys to be tinted: the sky's sheen, and two glints.
pub fn glass_texture() -> Texture {
    Texture::tiling(RgbaImage::from_fn(128, 128, |x, y| {
        let is_glint = matches!((x + y) % 128, 20..=34 | 40..=43 | 92..=97);
        let grey = if is_glint { 255 } else { 232 - (y as i32 - 32).unsigned_abs() as u8 / 2 };
        Rgba([grey, grey, grey, u8::MAX])
    }))
}
