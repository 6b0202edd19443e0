//! Makes a mesh file into fabric.

use std::{collections::HashMap, path::Path};

use glam::Vec3;
use ovation_engine::{Bounds, Mesh, Vertex};

use super::{
    fabric::Fabric,
    pins, placement,
    refine::refine,
    settings::Cloth,
    weld::{Welded, weld},
};
use crate::{
    error::{Result, ensure},
    geometry::{Edge, sides, smooth_normals},
    model::LoadOptions,
};

/// A little more than the finest rectangle has.
const MAX_PARTICLES: usize = 20_000;
/// Metres. Outside this range, the file is likelier to be in other units.
const SIZES: std::ops::RangeInclusive<f32> = 0.05..=50.0;
/// Metres from the origin. The ground ends soon after, and `f32` grows too coarse for short edges.
const MAX_DISTANCE: f32 = 400.0;
/// How far it may start in the ground, as a share of its size.
const MAX_SINKING: f32 = 0.01;
/// The longest edge, in squares of `resolution`. A square's diagonal fits.
const LONGEST_EDGE: f32 = 1.5;

pub fn import(cloth: &Cloth, file: &Path, warnings: &mut Vec<String>) -> Result<Fabric> {
    let options = LoadOptions { tolerates_textures: true, ..Default::default() };
    let (mesh, from_file) = placement::load(file, &options, cloth.scale, 0.0, cloth.offset)?;
    warnings.extend(from_file);
    fabric_of(cloth, mesh, warnings).map_err(|cause| cause.blaming(file))
}

fn fabric_of(cloth: &Cloth, mesh: Mesh, warnings: &mut Vec<String>) -> Result<Fabric> {
    let mut welded = weld(&mesh, MAX_PARTICLES)?;
    let bounds = Bounds::around(welded.points.iter().copied());
    check_place(cloth, bounds)?;
    for (count, fault) in [(welded.degenerate, "have no area"), (welded.repeated, "lie on others")] {
        warnings.extend((count > 0).then(|| format!("the mesh has {count} triangles that {fault}; they are left out")));
    }
    orient(&mut welded);
    let mut fabric = dress(mesh, &welded);

    // Before it is refined, since colours that are blended along an edge were never painted.
    if let Some(color) = cloth.pin_color {
        pins::by_color(&mut fabric, color)?;
    }
    if cloth.drop_vertex_colors {
        fabric.mesh.vertices.iter_mut().for_each(|vertex| vertex.color = [1.0; 4]);
    }
    let longest = LONGEST_EDGE * bounds.size().max_element() / cloth.resolution as f32;
    refine(&mut fabric, MAX_PARTICLES, |[a, b]| a.distance(b) > longest, || 0.5);
    fabric.spacing = fabric.mean_spacing();
    if !cloth.has_pin_rules() {
        pins::by_side(&mut fabric, cloth.pins);
    }
    Ok(fabric)
}

fn check_place(cloth: &Cloth, bounds: Bounds) -> Result<()> {
    let size = bounds.size().max_element();
    ensure!(
        SIZES.contains(&size),
        "it is {size} m across, but cloth must be {} to {} m; `scale` turns other units into metres",
        SIZES.start(),
        SIZES.end()
    );
    ensure!(
        bounds.center().length() <= MAX_DISTANCE,
        "it is {:.0} m from the origin, and the limit is {MAX_DISTANCE} m; `offset` moves it",
        bounds.center().length()
    );
    ensure!(
        bounds.min.y >= -MAX_SINKING * size,
        "it reaches {:.3} m below the ground, which is at height 0; `offset = {:.3}` or higher lifts it clear",
        -bounds.min.y,
        cloth.offset - Vec3::Y * bounds.min.y
    );
    Ok(())
}

/// Turns faces over to agree with their neighbours, whose normals they would otherwise cancel.
fn orient(welded: &mut Welded) {
    let mut faces_on: HashMap<Edge, Vec<usize>> = HashMap::new();
    for (index, face) in welded.faces.iter().enumerate() {
        sides(face).for_each(|[a, b]| faces_on.entry([a.min(b), a.max(b)]).or_default().push(index));
    }
    let mut is_reached = vec![false; welded.faces.len()];
    for first in 0..welded.faces.len() {
        if std::mem::replace(&mut is_reached[first], true) {
            continue;
        }
        let mut waiting = vec![first];
        while let Some(index) = waiting.pop() {
            let face = welded.faces[index];
            for [a, b] in sides(&face) {
                let [one, other] = faces_on[&[a.min(b), a.max(b)]][..] else { continue };
                let neighbor = if one == index { other } else { one };
                if std::mem::replace(&mut is_reached[neighbor], true) {
                    continue;
                }
                if sides(&welded.faces[neighbor]).any(|side| side == [a, b]) {
                    welded.faces[neighbor].swap(1, 2);
                    welded.triangles[neighbor].swap(1, 2);
                }
                waiting.push(neighbor);
            }
        }
    }
}

/// Gives each particle a smooth normal, and a vertex for each different look that the file has there.
fn dress(source: Mesh, welded: &Welded) -> Fabric {
    let normals = smooth_normals(&welded.points, &welded.faces);
    let (mut mesh, mut particle_of) = (Mesh::default(), Vec::new());
    let mut numbers: HashMap<[u32; size_of::<Vertex>() / 4], u32> = HashMap::new();
    for (face, triangle) in welded.faces.iter().zip(&welded.triangles) {
        let corners = [0, 1, 2].map(|nth| {
            let vertex = Vertex {
                position: welded.points[face[nth] as usize],
                normal: normals[face[nth] as usize],
                material: source.material_of(triangle) as u32,
                ..source.vertices[triangle[nth] as usize]
            };
            *numbers.entry(bytemuck::cast(vertex)).or_insert_with(|| {
                mesh.vertices.push(vertex);
                particle_of.push(face[nth]);
                mesh.vertices.len() as u32 - 1
            })
        });
        mesh.triangles.push(corners);
    }
    mesh.materials = source.materials.into_iter().map(|material| material.double_sided()).collect();
    Fabric::new(mesh, particle_of)
}
