//! Draws a posed mesh's colours, tint slots and normals into a small picture, with no GPU.

use std::ops::{Add, Mul};

use glam::{Mat3, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use ovation_engine::{Card, ImpostorTexel, Material, Mesh, PosedVertex, Wrap};

use crate::{settings::Color, texture_sampling::sample_emission};

/// A picture cannot blend, so it shows what is at least this opaque.
const BLENDED_CUTOFF: f32 = 0.4;

/// Texels in rows from the top, of an orthographic view that spans `card`.
pub fn draw(
    mesh: &Mesh,
    triangles: &[[u32; 3]],
    posed: &[PosedVertex],
    picture_from_model: Mat3,
    card: Card,
    size: UVec2,
) -> Vec<ImpostorTexel> {
    let project = |vertex: &PosedVertex| {
        let point = picture_from_model * vertex.position;
        let share = (point.xy() - card.min) / card.size();
        (share.with_y(1.0 - share.y) * size.as_vec2()).extend(point.z)
    };
    let points: Vec<Vec3> = posed.iter().map(project).collect();
    let count = size.element_product() as usize;
    let (mut texels, mut depths) = (vec![ImpostorTexel::default(); count], vec![f32::MIN; count]);
    for triangle in triangles {
        let corners = triangle.map(|corner| corner as usize);
        let ([a, b, c], material) = (corners.map(|corner| points[corner]), &mesh.materials[mesh.material_of(triangle)]);
        // Rows run down, so a triangle that faces the eye has a negative area.
        let area = (b - a).xy().perp_dot((c - a).xy());
        if area == 0.0 || area > 0.0 && !material.double_sided {
            continue;
        }
        let (first, end) = ((a.min(b).min(c).xy() + 0.5).as_uvec2(), (a.max(b).max(c).xy() + 0.5).as_uvec2().min(size));
        for pixel in (first.y..end.y).flat_map(|y| (first.x..end.x).map(move |x| UVec2::new(x, y))) {
            let [p, q, r] = [a, b, c].map(|corner| corner.xy() - (pixel.as_vec2() + 0.5));
            let shares = Vec3::new(q.perp_dot(r), r.perp_dot(p), p.perp_dot(q)) / area;
            let (at, depth) = ((pixel.y * size.x + pixel.x) as usize, shares.dot(Vec3::new(a.z, b.z, c.z)));
            if shares.min_element() < 0.0 || depth <= depths[at] {
                continue;
            }
            let vertices = corners.map(|corner| &mesh.vertices[corner]);
            let uv = || blend(vertices.map(|vertex| vertex.uv), shares);
            let color = blend(vertices.map(|vertex| Vec4::from(vertex.color)), shares) * material_color(material, uv);
            if material
                .alpha_cutoff
                .or(material.is_blended.then_some(BLENDED_CUTOFF))
                .is_none_or(|cutoff| color.w >= cutoff)
            {
                let emitted =
                    material.emission.as_ref().map_or(Vec3::ZERO, |_| sample_emission(material, uv(), Vec2::ZERO));
                let normal =
                    picture_from_model * blend(corners.map(|corner| posed[corner].normal), shares) * -area.signum();
                depths[at] = depth;
                texels[at] = ImpostorTexel {
                    color: (color.truncate() + emitted).min(Vec3::ONE),
                    tint_slot: material.tint_slot,
                    normal: normal.normalize_or_zero().xy(),
                    coverage: 1.0,
                };
            }
        }
    }
    texels
}

fn blend<T: Add<Output = T> + Mul<f32, Output = T>>([a, b, c]: [T; 3], shares: Vec3) -> T {
    a * shares.x + b * shares.y + c * shares.z
}

fn material_color(material: &Material, uv: impl FnOnce() -> Vec2) -> Vec4 {
    let Some(texture) = &material.texture else { return material.color };
    let (uv, size) = (uv(), UVec2::from(texture.image.dimensions()));
    let [x, y] = [0, 1].map(|axis| {
        let share = match texture.wrap[axis] {
            Wrap::Repeat => uv[axis].rem_euclid(1.0),
            Wrap::Mirror => 1.0 - (uv[axis].rem_euclid(2.0) - 1.0).abs(),
            Wrap::Clamp => uv[axis],
        };
        ((share * size[axis] as f32) as u32).min(size[axis] - 1)
    });
    let [red, green, blue, alpha] = texture.image[(x, y)].0;
    material.color * Color([red, green, blue]).linear().with_w(f32::from(alpha) / 255.0)
}
