//! Writes a posed mesh.

use std::fmt::Write;

use ovation_engine::{Mesh, PosedVertex};

/// The text of an OBJ file: the full-detail triangles of `mesh`, with its vertices as `posed` has them.
pub fn to_obj(mesh: &Mesh, posed: &[PosedVertex]) -> String {
    let mut numbers = vec![0; posed.len()];
    mesh.triangles.as_flattened().iter().for_each(|&corner| numbers[corner as usize] = 1);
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
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|corner| numbers[corner as usize]);
        _ = writeln!(text, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}");
    }
    text
}
