//! PLY files, binary or text: their faces and vertex colours.

use std::{fs, path::Path};

use glam::{Vec2, Vec3, Vec4};
use ply_rs_bw::{
    parser::Parser,
    ply::{DefaultElement, Property},
};

use super::{
    LoadOptions, Model,
    polygons::{Polygons, Scope},
    still::shaded,
};
use crate::{
    error::{Result, ensure, unsuitable},
    limits::check_mesh,
    settings::Color,
};

pub fn read(path: &Path, options: &LoadOptions) -> Result<Model> {
    let (polygons, warning) = polygons(path)?;
    ensure!(!polygons.counts.is_empty(), "it has no faces; a point cloud must be meshed first");
    let triangles: Vec<[u32; 3]> = polygons.facets().iter().map(|facet| polygons.points_of(facet)).collect();
    let colors = polygons.colors.map(|colors| colors.values).unwrap_or_default();
    let mesh = shaded(&polygons.points, &colors, &triangles)?;
    Model { mesh, warnings: warning.into_iter().collect(), ..Model::default() }.held_still(options)
}

/// What the file holds, and any warning.
pub fn polygons(path: &Path) -> Result<(Polygons, Option<String>)> {
    let bytes = with_plain_header(fs::read(path).map_err(|error| unsuitable!("{error}"))?);
    let parser = Parser::<DefaultElement>::new();
    let unreadable = |error: &dyn std::fmt::Display| {
        // What follows is the parser's own state.
        let words = error
            .to_string()
            .split("Error: ParseError")
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .collect::<Vec<&str>>()
            .join(" ");
        unsuitable!("not a readable PLY file, or truncated: {words}")
    };
    let header = parser.read_ply_header(&mut &bytes[..]).map_err(|error| unreadable(&error))?;
    let count = |name: &str| header.elements.get(name).map_or(0, |element| element.count as u64);
    check_mesh(count("vertex"), count("face"))?;
    ensure!(header.elements.values().all(|element| element.count <= bytes.len()), "the file is truncated");
    let ply = parser.read_ply(&mut &bytes[..]).map_err(|error| unreadable(&error))?;
    let elements = |name: &str| ply.payload.get(name).into_iter().flatten();

    let points: Option<Vec<Vec3>> =
        elements("vertex").map(|vertex| numbers(vertex, ["x", "y", "z"]).map(Vec3::from)).collect();
    let points = points.ok_or_else(|| unsuitable!("its vertices have no x, y and z"))?;
    ensure!(points.iter().all(|point| point.is_finite()), "a vertex is not a finite number");
    let (mut counts, mut all_corners): (Vec<u32>, Vec<u32>) = Default::default();
    for (index, face) in elements("face").enumerate() {
        let corners = face.get("vertex_indices").or(face.get("vertex_index")).and_then(Property::to_u32_list);
        let corners = corners.filter(|corners| corners.iter().all(|&corner| (corner as usize) < points.len()));
        let corners = corners.ok_or_else(|| unsuitable!("face {index} does not list vertices that exist"))?;
        counts.push(corners.len() as u32);
        all_corners.extend_from_slice(&corners);
    }
    for strips in elements("tristrips") {
        let Some(Property::ListInt(corners)) = strips.get("vertex_indices") else {
            return Err(unsuitable!("its triangle strips are not lists of int"));
        };
        ensure!(
            corners.iter().all(|&corner| i64::from(corner) < points.len() as i64),
            "a strip lists a vertex that does not exist"
        );
        for triangle in corners.split(|&corner| corner < 0).flat_map(strip_triangles) {
            counts.push(3);
            all_corners.extend(triangle);
        }
    }
    let mut polygons = Polygons { points, counts, corners: all_corners, ..Polygons::default() };
    let normals = elements("vertex").map_while(|vertex| numbers(vertex, ["nx", "ny", "nz"]).map(Vec3::from));
    let uv = |vertex: &DefaultElement| numbers(vertex, ["s", "t"]).or(numbers(vertex, ["u", "v"]));
    let uvs = elements("vertex").map_while(uv).map(|[u, v]| Vec2::new(u, 1.0 - v));
    polygons.normals = polygons.attribute(Some(Scope::Point), normals.collect());
    polygons.uvs = polygons.attribute(Some(Scope::Point), uvs.collect());
    polygons.colors = polygons.attribute(Some(Scope::Point), elements("vertex").map_while(color).collect());
    let has_texture = header.comments.iter().any(|comment| comment.starts_with("TextureFile"));
    Ok((polygons, has_texture.then(|| "a PLY file's texture is not read".to_owned())))
}

/// Exporters write remarks with no `comment` before them, and some end their lines with a carriage return alone.
fn with_plain_header(mut bytes: Vec<u8>) -> Vec<u8> {
    const END: &[u8] = b"end_header";
    const KEYWORDS: [&str; 6] = ["ply", "format", "element", "property", "comment", "obj_info"];
    if bytes.starts_with(b"ply\rformat ascii") {
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    let Some(end) = bytes.windows(END.len()).position(|word| word == END) else { return bytes };
    let header = String::from_utf8_lossy(&bytes[..end]);
    let known =
        header.lines().filter(|line| line.split_whitespace().next().is_some_and(|word| KEYWORDS.contains(&word)));
    let header: String = known.flat_map(|line| [line.trim(), "\n"]).collect();
    bytes.splice(..end, header.into_bytes());
    bytes
}

/// Every other one is wound backwards, and those with a repeated corner only join two runs.
fn strip_triangles(strip: &[i32]) -> impl Iterator<Item = [u32; 3]> {
    let wound = strip.windows(3).enumerate().map(|(nth, run)| [run[nth % 2], run[1 - nth % 2], run[2]]);
    wound.filter(|[a, b, c]| a != b && b != c && a != c).map(|triangle| triangle.map(i32::unsigned_abs))
}

fn numbers<const COUNT: usize>(vertex: &DefaultElement, names: [&str; COUNT]) -> Option<[f32; COUNT]> {
    let found = names.map(|name| vertex.get(name)?.to_f32_lossy());
    found.iter().all(Option::is_some).then(|| found.map(Option::unwrap_or_default))
}

fn color(vertex: &DefaultElement) -> Option<Vec4> {
    let [red, green, blue] = ["red", "green", "blue"].map(|channel| vertex.get(channel)?.to_u8_color_lossy());
    Some(Color([red?, green?, blue?]).linear())
}
