//! Levels of detail as index lists over the full mesh's vertices, by meshoptimizer's edge collapse.
//!
//! A few frames of the animation go in as vertex attributes. Without them the simplifier would
//! flatten a straight elbow, or a flag that hangs flat at rest.

use glam::{Vec3, Vec4};
use meshopt::{SimplifyOptions, VertexDataAdapter};
use ovation_engine::{Bounds, Lod, Mode, TINT_SLOTS};

use crate::recording::Recording;

/// Each level has at most this share of the triangles of the one before.
const REDUCTION: f32 = 0.36;
const MAX_LEVELS: usize = 5;
const FEWEST_TRIANGLES: usize = 48;
const SAMPLED_FRAMES: usize = 6;
/// A colour, its tint slots, texture coordinates, a normal, and an offset in each sampled frame.
const ATTRIBUTES: usize = 3 + TINT_SLOTS + 2 + 3 + 3 * SAMPLED_FRAMES;

pub fn simplify(recording: &Recording) -> Vec<Lod> {
    // Pieces are mostly corners already, and welding neighbours would tie them together in flight.
    // Fluids and sprites are loose triangles.
    if !matches!(recording.mode(), Mode::Soft | Mode::Bone) {
        return Vec::new();
    }
    ovation_engine::zone!("simplify");
    let mesh = &recording.mesh;
    let (positions, size) = normalized_positions(recording);
    let vertices =
        VertexDataAdapter::new(bytemuck::cast_slice(&positions), size_of::<Vec3>(), 0).expect("tightly packed");
    let (attributes, unlocked) = (attributes(recording, size), vec![false; positions.len()]);

    let mut lods: Vec<Lod> = Vec::new();
    while lods.len() < MAX_LEVELS {
        let (finer, finer_error) =
            lods.last().map_or((mesh.triangles.len(), 0.0), |lod| (lod.triangles.len(), lod.error));
        let target = ((finer as f32 * REDUCTION) as usize).max(FEWEST_TRIANGLES.min(mesh.triangles.len() / 6));
        let mut error = 0.0;
        let indices = meshopt::simplify_with_attributes_and_locks(
            mesh.triangles.as_flattened(),
            &vertices,
            &attributes,
            &[1.0; ATTRIBUTES],
            ATTRIBUTES * size_of::<f32>(),
            &unlocked,
            3 * target,
            f32::MAX,
            SimplifyOptions::Permissive,
            Some(&mut error),
        );
        if indices.is_empty() || indices.len() / 3 > finer * 3 / 4 {
            break;
        }
        let triangles = meshopt::optimize_vertex_cache(&indices, positions.len()).as_chunks().0.to_vec();
        lods.push(Lod { triangles, error: (error * size).max(finer_error) });
    }
    if !lods.is_empty() {
        super::lod_error::raise_to_measured(&mut lods, recording);
    }
    lods
}

/// The rest positions in a box whose longest side is 1, and the length that that stands for.
fn normalized_positions(recording: &Recording) -> (Vec<Vec3>, f32) {
    let bounds: Bounds = recording.mesh.bounds();
    let size = bounds.size().max_element().max(f32::MIN_POSITIVE);
    (recording.mesh.vertices.iter().map(|vertex| (vertex.position - bounds.min) / size).collect(), size)
}

/// Already weighted: a change of 1 costs as much as moving by the mesh's whole size.
fn attributes(recording: &Recording, size: f32) -> Vec<f32> {
    let mesh = &recording.mesh;
    let frames: [_; SAMPLED_FRAMES] = std::array::from_fn(|sample| {
        recording.frame((2 * sample + 1) * recording.frame_count() / (2 * SAMPLED_FRAMES))
    });
    let mut attributes = Vec::with_capacity(mesh.vertices.len() * ATTRIBUTES);
    for (index, vertex) in mesh.vertices.iter().enumerate() {
        let material = &mesh.materials[vertex.material as usize];
        attributes.extend(((Vec4::from(vertex.color) * material.color).truncate().abs().powf(0.5) * 0.3).to_array());
        attributes.extend((0..TINT_SLOTS as u8).map(|slot| if material.tint_slot == Some(slot) { 0.15 } else { 0.0 }));
        let is_mapped = material.textures().next().is_some();
        attributes.extend((vertex.uv * if is_mapped { 0.4 } else { 0.0 }).to_array());
        attributes.extend((vertex.normal * 0.03).to_array());
        attributes.extend(
            frames.iter().flat_map(|frame| ((frame[index].position - vertex.position) * (1.5 / size)).to_array()),
        );
    }
    attributes
}
