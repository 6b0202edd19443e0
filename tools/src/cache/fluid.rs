//! Records meshes whose faces change, a whole surface in each frame.

use glam::{Vec2, Vec4};
use ovation_engine::{Material, PosedVertex, Vertex};

use super::{attempt::Recorded, surface::Surface, timeline::Timeline};
use crate::{
    error::{Result, ensure},
    limits::check_recording,
    recording::{FluidFrame, Recording},
    texture_sampling::sample_color,
};

/// A fluid has one material and no texture coordinates, so whatever varies goes into its points' colours.
pub fn record(timeline: &mut Timeline) -> Result<Recorded> {
    let mut frames: Vec<FluidFrame> = Vec::with_capacity(timeline.frames);
    let mut only_color: Option<Vec4> = None;
    for frame in 0..timeline.frames {
        let mut shapes = timeline.meshes(frame)?;
        shapes.retain(|shape| shape.is_visible);
        let materials = &timeline.findings.materials;
        if materials.iter().all(|material| material.texture.is_none()) {
            shapes.iter_mut().for_each(|shape| shape.polygons.uvs = None);
        }
        let mesh = Surface::new(&[shapes]).mesh;
        check_recording(mesh.vertices.len().max(mesh.triangles.len()), timeline.frames)?;
        let color = |vertex: &Vertex| {
            sample_color(&materials[vertex.material as usize], vertex.uv, Vec2::ZERO) * Vec4::from(vertex.color)
        };
        let mut own = FluidFrame::new(mesh.vertices.iter().map(PosedVertex::from).collect(), mesh.triangles);
        own.colors = mesh.vertices.iter().map(color).collect();
        only_color = only_color.or(own.colors.first().copied());
        // Colours that are the usual one take no memory until it is known that others differ.
        if own.colors.iter().all(|&color| Some(color) == only_color) {
            own.colors = Vec::new();
        }
        frames.push(own);
    }
    let left_out: String = timeline.findings.warnings.iter().map(|warning| format!("; {warning}")).collect();
    ensure!(only_color.is_some(), "it has no meshes or points that are visible in any frame{left_out}");
    let mut color = only_color.unwrap_or(Vec4::ONE);
    if frames.iter().any(|frame| !frame.colors.is_empty()) {
        frames.iter_mut().for_each(|frame| frame.colors.resize(frame.points.len(), color));
        color = Vec4::ONE;
    }
    let material = Material::plain("surface", color).double_sided();
    Ok(Recorded { recording: Recording::of_fluid(&frames, material, Vec::new())?, cuts: Vec::new() })
}
