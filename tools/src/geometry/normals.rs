//! Normals for meshes that come without them.

use glam::Vec3;

/// Faces that meet at more than about 45 degrees keep a hard edge.
const CREASE_COSINE: f32 = 0.7;

/// Twice the triangle's area, along its normal.
fn area_vector(points: &[Vec3], triangle: &[u32; 3]) -> Vec3 {
    let [a, b, c] = triangle.map(|corner| points[corner as usize]);
    (b - a).cross(c - a)
}

/// One normal for each point: the mean of the triangles around it, weighted by area.
pub fn smooth_normals(points: &[Vec3], triangles: &[[u32; 3]]) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; points.len()];
    for triangle in triangles {
        let area = area_vector(points, triangle);
        triangle.iter().for_each(|&corner| sums[corner as usize] += area);
    }
    sums.into_iter().map(|sum| sum.normalize_or(Vec3::Y)).collect()
}

/// One normal for each corner of each triangle: smooth across gentle edges, and hard across creases.
pub fn creased_normals(points: &[Vec3], triangles: &[[u32; 3]]) -> Vec<[Vec3; 3]> {
    let areas: Vec<Vec3> = triangles.iter().map(|triangle| area_vector(points, triangle)).collect();
    let facings: Vec<Vec3> = areas.iter().map(|area| area.normalize_or(Vec3::Y)).collect();
    let mut fans: Vec<Vec<usize>> = vec![Vec::new(); points.len()];
    for (index, triangle) in triangles.iter().enumerate() {
        triangle.iter().for_each(|&corner| fans[corner as usize].push(index));
    }
    let corner_normal = |corner: u32, own: Vec3| {
        let gentle = fans[corner as usize].iter().filter(|&&other| facings[other].dot(own) > CREASE_COSINE);
        gentle.map(|&other| areas[other]).sum::<Vec3>().normalize_or(own)
    };
    triangles.iter().zip(&facings).map(|(triangle, &own)| triangle.map(|corner| corner_normal(corner, own))).collect()
}
