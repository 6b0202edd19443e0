//! Convex outlines and hulls.

use glam::{DVec2, Mat2, Vec2, Vec3};
use rapier3d::{parry::transformation::try_convex_hull, prelude::SharedShape};

/// The hull of `points`, unless they are too few or too flat to have one.
pub fn convex_hull(points: &[Vec3]) -> Option<SharedShape> {
    try_convex_hull(points).ok().and_then(|(points, triangles)| SharedShape::convex_mesh(points, &triangles))
}

/// The indices of the outermost of `points`, anticlockwise, by Andrew's monotone chain.
pub fn convex_outline(points: &[DVec2]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| points[a].x.total_cmp(&points[b].x).then(points[a].y.total_cmp(&points[b].y)));
    let mut outline: Vec<usize> = Vec::with_capacity(points.len() + 1);
    for _side in 0..2 {
        let start = outline.len();
        for &next in &order {
            while let [.., a, b] = outline[start..]
                && (points[b] - points[a]).perp_dot(points[next] - points[b]) <= 0.0
            {
                outline.pop();
            }
            outline.push(next);
        }
        outline.pop();
        order.reverse();
    }
    outline
}

/// What of `subject` is inside the convex, anticlockwise `window`, by Sutherland and Hodgman's method.
pub fn clip_convex(mut subject: Vec<Vec2>, window: &[Vec2]) -> Vec<Vec2> {
    let mut kept: Vec<Vec2> = Vec::with_capacity(subject.len() + window.len());
    let extent = window.iter().map(|corner| corner.distance_squared(window[0])).fold(0.0, f32::max);
    // Rounding leaves a very short side with no direction to speak of.
    for (from, to) in sides(window).filter(|(from, to)| from.distance_squared(*to) > 1e-7 * extent) {
        let depth = |point: Vec2| (to - from).perp_dot(point - from);
        for (start, end) in sides(&subject) {
            let (before, after) = (depth(start), depth(end));
            kept.extend((before >= 0.0).then_some(start));
            kept.extend(((before >= 0.0) != (after >= 0.0)).then(|| start.lerp(end, before / (before - after))));
        }
        std::mem::swap(&mut subject, &mut kept);
        kept.clear();
    }
    subject
}

/// An anticlockwise polygon's area, centroid and covariance, if it has an area.
pub fn moments(corners: &[Vec2]) -> Option<(f32, Vec2, Mat2)> {
    let outer = |vector: Vec2| Mat2::from_cols(vector * vector.x, vector * vector.y);
    let origin = *corners.first()?;
    let (mut area, mut first, mut second) = (0.0, Vec2::ZERO, Mat2::ZERO);
    for (a, b) in sides(corners).map(|(a, b)| (a - origin, b - origin)) {
        let triangle = a.perp_dot(b) / 2.0;
        area += triangle;
        first += (a + b) * (triangle / 3.0);
        second += (outer(a) + outer(b) + outer(a + b)) * (triangle / 12.0);
    }
    (area > 0.0).then(|| (area, origin + first / area, second / area - outer(first / area)))
}

fn sides(corners: &[Vec2]) -> impl Iterator<Item = (Vec2, Vec2)> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_rectangles_overlap_in_a_third_with_a_rectangles_moments() {
        let scattered = [(4, 2), (0, 0), (2, 1), (4, 0), (2, 0), (0, 2)].map(|(x, y)| DVec2::new(x.into(), y.into()));
        let outline: Vec<Vec2> =
            convex_outline(&scattered).into_iter().map(|corner| scattered[corner].as_vec2()).collect();
        assert_eq!(outline.len(), 4);
        let shifted = outline.iter().map(|corner| corner + Vec2::ONE).collect();
        let (area, center, spread) = moments(&clip_convex(shifted, &outline)).unwrap();
        assert!((area - 3.0).abs() < 1e-5 && center.distance(Vec2::new(2.5, 1.5)) < 1e-5);
        assert!(spread.abs_diff_eq(Mat2::from_diagonal(Vec2::new(9.0, 1.0) / 12.0), 1e-5), "{spread}");
    }
}
