//! A row of shops as one picture, since the thin panels that it is drawn with would each break off by themselves.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use image::{Rgba, RgbaImage};
use ovation_engine::{Bounds, Mesh, Texture};

use super::{building::Wall, shopfront::HEIGHT};

const TEXELS_PER_METRE: f32 = 40.0;
/// What stands out further than this, in metres, is an awning.
pub const FLAT: f32 = 0.2;

/// It spans the wall's width and the shops' height. `block` is the mesh that they are in.
pub fn shop_picture(block: &Mesh, wall: &Wall) -> Texture {
    let (to_wall, size) = (wall.place.inverse(), Vec2::new(wall.width, HEIGHT));
    let own = block.triangles.iter().filter(|triangle| wall.shops.contains(&triangle[0]));
    let panels = own.filter_map(|triangle| {
        let corners = triangle.map(|corner| &block.vertices[corner as usize]);
        let bounds = Bounds::around(corners.map(|corner| to_wall.transform_point3(corner.position)));
        let faces_out = to_wall.transform_vector3(corners[0].normal).dot(Vec3::Z) > 0.99;
        (faces_out && bounds.max.z < FLAT).then_some((bounds, Vec4::from(corners[0].color)))
    });
    let mut panels: Vec<(Bounds, Vec4)> = panels.collect();
    panels.sort_by(|a, b| a.0.max.z.total_cmp(&b.0.max.z));
    let texels = (size * TEXELS_PER_METRE).round();
    let mut image = RgbaImage::new(texels.x as u32, texels.y as u32);
    for (Bounds { min, max }, color) in panels {
        let [low, high] = [min, max].map(|corner| (corner.xy() / size * texels).round().min(texels).as_uvec2());
        let texel = Rgba(color.to_array().map(to_srgb));
        for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
            image[(x, texels.y as u32 - 1 - y)] = texel;
        }
    }
    Texture::tiling(image)
}

fn to_srgb(linear: f32) -> u8 {
    let encoded = if linear < 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 };
    (255.0 * encoded).round() as u8
}
