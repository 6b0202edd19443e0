//! What lies beyond and above the city.

use std::f32::consts::TAU;

use glam::{Affine3A, Quat, Vec3};
use ovation_engine::Mesh;
use ovation_tools::Sketch;
use rand::RngExt;

use super::{
    furniture::lump,
    lod_mesh_builder::{ALWAYS, LodMeshBuilder},
    textures::{GROUND, materials, rgb},
};
use crate::demo::random::Random;

const CLOUDS: u8 = 36;

/// Fields, out to where the haze hides them.
pub fn countryside() -> Mesh {
    let corner = Vec3::new(30_000.0, -0.6, 30_000.0);
    let mut sketch = Sketch::new(materials());
    sketch.paint(GROUND, rgb(0x84985c)).lid(-corner, corner, 1e4);
    sketch.mesh
}

pub fn clouds(random: &mut Random) -> Mesh {
    let mut builder = LodMeshBuilder::new();
    for cloud in 0..CLOUDS {
        let turn = Quat::from_rotation_y(TAU * (f32::from(cloud) + random.random::<f32>()) / f32::from(CLOUDS));
        let (middle, size) = (
            Vec3::new(0.0, random.random_range(260.0..420.0), random.random_range(700.0..2000.0)),
            random.random_range(24.0..46.0),
        );
        for puff in [-1.9, -1.0, 0.0, 1.1, 2.0_f32] {
            let radius = size * random.random_range(0.9..1.2) / (1.0 + 0.4 * puff.abs());
            let position =
                turn * (middle + Vec3::new(puff * size * 0.8, 0.35 * radius, random.random_range(-0.5..0.5) * size));
            builder.add(
                ALWAYS,
                Affine3A::from_scale_rotation_translation(Vec3::splat(radius), Quat::from_rotation_y(puff), position),
                |sketch| lump(sketch, 0xffffff),
            );
        }
    }
    let mut mesh = builder.finish().mesh;
    // Light passes through a cloud, so no side of it is dark.
    mesh.vertices.iter_mut().for_each(|vertex| {
        (vertex.normal, vertex.material) = ((vertex.normal + Vec3::new(0.7, 1.6, 0.7)).normalize(), GROUND)
    });
    Mesh { lods: Vec::new(), ..mesh }
}
