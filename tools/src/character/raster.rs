//! Draws a posed mesh's colours, tint slots and normals into a small picture, with no GPU.

use std::ops::{Add, Mul};

use glam::{Mat3, UVec2, Vec2, Vec3, Vec3Swizzles, Vec4};
use ovation_engine::{Card, ImpostorTexel, Material, Mesh, PosedVertex};

use crate::texture_sampling::{sample, sample_color, sample_emission};

/// About the light that falls on a figure, which a texel that shines by itself has to stand in for.
const DAYLIGHT: f32 = 0.9;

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
    let is_blended = |triangle: &&[u32; 3]| mesh.materials[mesh.material_of(triangle)].is_blended;
    for triangle in triangles.iter().filter(|own| !is_blended(own)).chain(triangles.iter().filter(is_blended)) {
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
            let uv = blend(vertices.map(|vertex| vertex.uv), shares);
            let color =
                blend(vertices.map(|vertex| Vec4::from(vertex.color)), shares) * sample_color(material, uv, Vec2::ZERO);
            if material.alpha_cutoff.is_some_and(|cutoff| color.w < cutoff) {
                continue;
            }
            let normal =
                picture_from_model * blend(corners.map(|corner| posed[corner].normal), shares) * -area.signum();
            let texel = texel_of(material, uv, color.truncate(), normal.normalize_or_zero().xy());
            if material.is_blended {
                texels[at] = over(ImpostorTexel { coverage: color.w.clamp(0.0, 1.0), ..texel }, texels[at]);
            } else {
                (texels[at], depths[at]) = (texel, depth);
            }
        }
    }
    texels
}

fn blend<T: Add<Output = T> + Mul<f32, Output = T>>([a, b, c]: [T; 3], shares: Vec3) -> T {
    a * shares.x + b * shares.y + c * shares.z
}

/// A texel is lit in one way only, so it takes the one that shows most.
fn texel_of(material: &Material, uv: Vec2, color: Vec3, normal: Vec2) -> ImpostorTexel {
    let emitted = sample_emission(material, uv, Vec2::ZERO);
    let metallic = material.metallic_roughness.as_ref().map_or(0.0, |own| {
        let blue = |[.., blue, _]: [u8; 4]| Vec4::splat(f32::from(blue) / 255.0);
        own.metallic * own.texture.as_ref().map_or(1.0, |texture| sample(texture, uv, Vec2::ZERO, blue).x)
    });
    let (color, tint_slot) = if emitted.max_element() > DAYLIGHT * color.max_element() {
        ((emitted + DAYLIGHT * color) / ImpostorTexel::BRIGHTEST, ImpostorTexel::EMISSIVE)
    } else {
        (color + emitted / DAYLIGHT, material.tint_slot.or(ImpostorTexel::METAL.filter(|_| metallic > 0.5)))
    };
    ImpostorTexel { color: color.min(Vec3::ONE), tint_slot, normal, coverage: 1.0 }
}

/// Colours mix only between texels that are lit alike. Otherwise the one that shows more wins.
fn over(front: ImpostorTexel, back: ImpostorTexel) -> ImpostorTexel {
    let behind = back.coverage * (1.0 - front.coverage);
    let (coverage, winner) = (front.coverage + behind, if behind > front.coverage { back } else { front });
    let is_mixed = front.tint_slot == back.tint_slot && coverage > 0.0;
    let color = if is_mixed { front.color.lerp(back.color, behind / coverage) } else { winner.color };
    ImpostorTexel { color, coverage, ..winner }
}
