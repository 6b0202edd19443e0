//! Writes a posed mesh.

use std::fmt::Write;

use ovation_engine::{Bake, Binding, FramePair, Lookup, Mesh, PosedVertex};

/// The text of an OBJ file: the full-detail triangles of `mesh`, with its vertices as `posed` has them.
pub fn to_obj(mesh: &Mesh, posed: &[PosedVertex]) -> String {
    write(mesh, &mesh.triangles, posed)
}

/// The text of an OBJ file of what `bake` draws at one moment. For sprites that is their centres.
pub fn bake_to_obj(bake: &Bake, frames: FramePair) -> String {
    match bake.binding() {
        Binding::Sprite { .. } => {
            let living = bake.sprites(frames).into_iter().filter(|sprite| sprite.is_alive());
            living.map(|sprite| format!("v {} {} {}\n", sprite.center.x, sprite.center.y, sprite.center.z)).collect()
        }
        Binding::Fluid { lookup } => write(bake.mesh(), &joined(bake, lookup, frames), &bake.decode(frames)),
        _ => to_obj(bake.mesh(), &bake.decode(frames)),
    }
}

/// A fluid's drawn triangles, sharing one of the mesh's vertices for each point.
fn joined(bake: &Bake, lookup: &Lookup, frames: FramePair) -> Vec<[u32; 3]> {
    let mut vertex_of: Vec<Option<u32>> = vec![None; bake.texels().columns() as usize];
    let drawn = lookup
        .triangles(frames.stepped().from)
        .zip(&bake.mesh().triangles)
        .filter(|(points, _)| *points != Lookup::UNUSED);
    drawn
        .map(|(points, corners)| [0, 1, 2].map(|nth| *vertex_of[points[nth] as usize].get_or_insert(corners[nth])))
        .collect()
}

fn write(mesh: &Mesh, triangles: &[[u32; 3]], posed: &[PosedVertex]) -> String {
    let mut numbers = vec![0; posed.len()];
    triangles.as_flattened().iter().for_each(|&corner| numbers[corner as usize] = 1);
    let (mut text, mut written) = (String::new(), 0_u32);
    for ((number, vertex), rest) in
        numbers.iter_mut().zip(posed).zip(&mesh.vertices).filter(|((used, _), _)| **used == 1)
    {
        written += 1;
        *number = written;
        let ([x, y, z], [i, j, k]) = (vertex.position.to_array(), vertex.normal.to_array());
        // V runs up the picture in OBJ, and down it in a mesh.
        _ = writeln!(text, "v {x} {y} {z}\nvt {} {}\nvn {i} {j} {k}", rest.uv.x, 1.0 - rest.uv.y);
    }
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| numbers[corner as usize]);
        _ = writeln!(text, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}");
    }
    text
}
