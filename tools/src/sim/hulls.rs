//! Collision shapes for pieces.

use glam::{Vec2, Vec3};
use ovation_engine::Bounds;
use rapier3d::prelude::SharedShape;

use crate::geometry::convex_hull;

/// A lump with more corners than this keeps only its furthest in each of this many directions.
const MAX_CORNERS: usize = 96;
/// Hulls are this much smaller than their pieces, in metres, so that pieces which interlock can slide apart.
pub const CLEARANCE: f32 = 0.002;

/// The convex hull of `corners`, a little shrunk.
pub fn hull(corners: Vec<Vec3>) -> SharedShape {
    let mut corners = if corners.len() > MAX_CORNERS { outermost(&corners) } else { corners };
    let middle = corners.iter().sum::<Vec3>() / corners.len() as f32;
    for corner in &mut corners {
        *corner = corner.move_towards(middle, CLEARANCE.min(0.1 * corner.distance(middle)));
    }
    let hull = convex_hull(&corners);
    // A sliver too thin to have a hull still has to land on the ground.
    hull.filter(|hull| hull.mass_properties(1.0).mass() > 1e-12).unwrap_or_else(|| {
        let reach = Bounds::around(corners).size().min_element() / 2.0;
        let ball = SharedShape::ball(reach.max(CLEARANCE));
        SharedShape::compound(vec![(rapier3d::prelude::Pose::from_translation(middle), ball)])
    })
}

fn outermost(corners: &[Vec3]) -> Vec<Vec3> {
    const GOLDEN_ANGLE: f32 = 2.399_963;
    let spiral = (0..MAX_CORNERS).map(|index| {
        let height = 2.0 * index as f32 / (MAX_CORNERS - 1) as f32 - 1.0;
        let around = Vec2::from_angle(index as f32 * GOLDEN_ANGLE) * (1.0 - height * height).max(0.0).sqrt();
        Vec3::new(around.x, height, around.y)
    });
    // Directions are squeezed as the lump is stretched, so that a flat or long one keeps its outline.
    let size = Bounds::around(corners.iter().copied()).size().max(Vec3::splat(CLEARANCE));
    let furthest = |way: Vec3| (0..corners.len()).max_by(|&a, &b| corners[a].dot(way).total_cmp(&corners[b].dot(way)));
    let mut picks: Vec<usize> = spiral.filter_map(|way| furthest(way / size)).collect();
    picks.sort_unstable();
    picks.dedup();
    picks.into_iter().map(|pick| corners[pick]).collect()
}
