//! Chooses the particles that are held still.

use glam::{Vec3, Vec4};

use super::{
    fabric::Fabric,
    settings::{ClothPinBox, Pins},
};
use crate::{
    error::{Result, ensure},
    settings::Color,
};

/// How far each channel may be from `pin_color`, from 0 to 1 on a perceptual scale. A brush is never exact.
const COLOR_TOLERANCE: f32 = 0.2;
/// The depth of a mesh's top or left edge, as a share of its size that way. A modelled hem is seldom level.
const SIDE_DEPTH: f32 = 0.01;
/// Metres. Rounding must not lose a vertex that lies on a box's face.
const BOX_MARGIN: f32 = 1e-4;

pub fn by_color(fabric: &mut Fabric, color: Color) -> Result<()> {
    let perceived = |linear: Vec4| linear.truncate().max(Vec3::ZERO).map(f32::sqrt);
    let wanted = perceived(color.linear());
    for (vertex, &particle) in fabric.mesh.vertices.iter().zip(&fabric.particle_of) {
        fabric.particles[particle as usize].is_pinned |=
            perceived(vertex.color.into()).abs_diff_eq(wanted, COLOR_TOLERANCE);
    }
    let is_painted = fabric.mesh.vertices.iter().any(|vertex| vertex.color != [1.0; 4]);
    ensure!(
        fabric.pinned().next().is_some(),
        "`pin_color` pins nothing: {}",
        if is_painted { "no vertex has that colour" } else { "the mesh has no vertex colours" }
    );
    Ok(())
}

pub fn by_boxes(fabric: &mut Fabric, boxes: &[ClothPinBox]) -> Result<()> {
    let bounds = fabric.mesh.bounds();
    for (ClothPinBox { center, size }, number) in boxes.iter().zip(1..) {
        let mut count = 0;
        for particle in &mut fabric.particles {
            if (particle.rest - *center).abs().cmple(*size / 2.0 + BOX_MARGIN).all() {
                particle.is_pinned = true;
                count += 1;
            }
        }
        ensure!(
            count > 0,
            "box {number} of `pin_boxes` pins nothing: no vertex is inside it; the cloth reaches from {:.3} to {:.3}",
            bounds.min,
            bounds.max
        );
    }
    Ok(())
}

pub fn by_side(fabric: &mut Fabric, side: Pins) {
    let bounds = fabric.mesh.bounds();
    let depth = SIDE_DEPTH * bounds.size() + BOX_MARGIN;
    for particle in &mut fabric.particles {
        particle.is_pinned = match side {
            Pins::Top => particle.rest.y >= bounds.max.y - depth.y,
            Pins::Left => particle.rest.x <= bounds.min.x + depth.x,
            Pins::None => false,
        };
    }
}

/// How many particles are joined to no pin.
pub fn count_unheld(fabric: &Fabric) -> usize {
    let mut is_held = vec![false; fabric.particles.len()];
    let mut waiting: Vec<u32> = fabric.pinned().collect();
    while let Some(particle) = waiting.pop() {
        if !std::mem::replace(&mut is_held[particle as usize], true) {
            waiting.extend(fabric.fan(particle).iter().flat_map(|&face| fabric.faces[face]));
        }
    }
    is_held.iter().filter(|&&is_held| !is_held).count()
}
