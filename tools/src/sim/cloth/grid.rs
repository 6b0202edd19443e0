//! The striped rectangle that is used when there is no file.

use glam::{Vec2, Vec3};
use image::{Rgba, RgbaImage};
use ovation_engine::{Material, Mesh, Texture, Vertex, Wrap};
use rapier3d::prelude::SoftBodyBuilder;

use super::{
    fabric::Fabric,
    settings::{Cloth, Pins},
};
use crate::settings::Color;

/// The rectangle, pinned as `pins` says unless there are other rules.
pub fn rectangle(cloth: &Cloth) -> Fabric {
    let square = cloth.width.max(cloth.length) / cloth.resolution as f32;
    let [columns, rows] = [cloth.width, cloth.length].map(|side| (side / square).round().max(1.0) as u32 + 1);
    let across = Vec3::X * cloth.width;
    let along = if cloth.pins == Pins::None { Vec3::Z } else { Vec3::NEG_Y } * cloth.length;
    let corner = Vec3::Y * cloth.height
        - match cloth.pins {
            Pins::Top => across / 2.0,
            Pins::Left => Vec3::ZERO,
            Pins::None => (across + along) / 2.0,
        };
    let weave = SoftBodyBuilder::cloth(
        corner,
        across / (columns - 1) as f32,
        along / (rows - 1) as f32,
        columns as usize,
        rows as usize,
    )
    .mass(cloth.width * cloth.length * Fabric::DENSITY);

    let particle = |column: u32, row: u32| column * rows + row;
    let vertices = weave.particle_positions().iter().zip(0..).map(|(&position, index): (&Vec3, u32)| Vertex {
        uv: Vec2::new((index / rows) as f32 / (columns - 1) as f32, (index % rows) as f32 / (rows - 1) as f32),
        ..Vertex::new(position, along.cross(across).normalize(), 0)
    });
    let squares = (1..columns).flat_map(|column| (1..rows).map(move |row| (column, row)));
    let triangles = squares.flat_map(|(column, row)| {
        let [a, b, c, d] = [
            particle(column - 1, row - 1),
            particle(column - 1, row),
            particle(column, row),
            particle(column, row - 1),
        ];
        [[a, b, c], [a, c, d]]
    });
    let mesh = Mesh {
        vertices: vertices.collect(),
        triangles: triangles.collect(),
        lods: Vec::new(),
        materials: vec![stripes(cloth)],
    };
    let mut fabric = Fabric::new(mesh, (0..columns * rows).collect());
    fabric.spacing = square;
    // Recipes from before these keys keep their springs, and so their bytes. The fabric's own drape better.
    let has_later_keys =
        cloth.self_collision || cloth.strength.is_some() || cloth.has_pin_rules() || !cloth.mesh_obstacles.is_empty();
    fabric.weave = (!has_later_keys).then_some(weave);
    if !cloth.has_pin_rules() {
        for (particle, index) in fabric.particles.iter_mut().zip(0..) {
            particle.is_pinned = match cloth.pins {
                Pins::Top => index % rows == 0,
                Pins::Left => index < rows,
                Pins::None => false,
            };
        }
    }
    fabric
}

fn stripes(cloth: &Cloth) -> Material {
    const TEXELS_EACH: u32 = 16;
    let texels = cloth.colors.len() as u32 * TEXELS_EACH;
    let (width, height) = if cloth.pins == Pins::Left { (1, texels) } else { (texels, 1) };
    let stripes = RgbaImage::from_fn(width, height, |x, y| {
        let Color([r, g, b]) = cloth.colors[((x + y) / TEXELS_EACH) as usize];
        Rgba([r, g, b, u8::MAX])
    });
    Material::plain("cloth", glam::Vec4::ONE).textured(Texture::new(stripes.into(), [Wrap::Clamp; 2])).double_sided()
}
