//! Bakes of one frame, for an object that is not moving.

use glam::{Vec3, Vec4};
use meshopt::{SimplifyOptions, VertexDataAdapter};
use ovation_engine::{Bake, Binding, FramePair, Material, Mesh, PiecePose, PosedVertex, Repeat, STILL, Vertex};

use crate::{
    encode::{EncodeOptions, encode},
    error::{Result, unsuitable},
    fracture::grainy,
    rigid_recorder::RigidRecorder,
};

/// An unbroken object, as a rigid bake of one piece and one frame, for the bake of its fall to replace.
///
/// Showing that rather than a still mesh means that the shaders for its fall are compiled before it is hit.
pub fn intact_bake(mut mesh: Mesh) -> Result<Bake> {
    // Broken faces have a shader of their own, which a triangle with no area is enough to ask for.
    if let Some(&first) = mesh.vertices.first() {
        mesh.triangles.push([mesh.vertices.len() as u32; 3]);
        mesh.vertices.push(Vertex { material: mesh.materials.len() as u32, ..first });
        mesh.materials.push(grainy(&Material::plain("inside", Vec4::ONE)));
    }
    still_bake(mesh)
}

/// The last frame of a rigid `bake`, as one that takes far less memory: for rubble that will not move again. What never
/// moved is kept as it is, and the rest is simplified by up to `tolerance`.
pub fn settled_bake(bake: &Bake, tolerance: f32) -> Result<Bake> {
    let Binding::Rigid { pieces, .. } = bake.binding() else { return Err(unsuitable!("only a rigid bake can settle")) };
    let (source, posed) = (bake.mesh(), bake.decode(FramePair::on(bake.frame_count() - 1)));
    let (mut triangles, moved): (Vec<[u32; 3]>, Vec<[u32; 3]>) =
        source.triangles.iter().partition(|triangle| pieces[triangle[0] as usize] == STILL);
    let positions: Vec<Vec3> = posed.iter().map(|vertex| vertex.position).collect();
    let adapter =
        VertexDataAdapter::new(bytemuck::cast_slice(&positions), size_of::<Vec3>(), 0).expect("tightly packed");
    let options = SimplifyOptions::ErrorAbsolute | SimplifyOptions::Prune;
    triangles.extend(meshopt::simplify(moved.as_flattened(), &adapter, 0, tolerance, options, None).as_chunks::<3>().0);

    let (mut vertices, mut renumbered) = (Vec::new(), vec![None; posed.len()]);
    for corner in triangles.as_flattened_mut() {
        let (old, PosedVertex { position, normal }) = (*corner as usize, posed[*corner as usize]);
        *corner = *renumbered[old].get_or_insert_with(|| {
            vertices.push(Vertex { position, normal, ..source.vertices[old] });
            vertices.len() as u32 - 1
        });
    }
    // Their channels are gone with the frames.
    let materials = source.materials.iter().cloned().map(|mut material| {
        (material.glow, material.dissolve) = (None, None);
        material
    });
    still_bake(Mesh { vertices, triangles, lods: Vec::new(), materials: materials.collect() })
}

pub(crate) fn still_bake(mesh: Mesh) -> Result<Bake> {
    let pieces = vec![0; mesh.vertices.len()];
    let mut recorder = RigidRecorder::new(mesh, pieces, vec![Vec3::ZERO]);
    recorder.begin_clip("intact", 1.0, [PiecePose::REST]);
    let mut recording = recorder.finish();
    recording.clips[0].repeat = Repeat::Clamp;
    encode(&recording, &EncodeOptions::default())
}
