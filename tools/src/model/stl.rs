//! STL files, binary or text.
//!
//! The crates for it take a binary file whose header starts with `solid` for text, and stop at a text file's first solid.

use std::{collections::HashMap, fs, path::Path};

use glam::Vec3;

use super::{LoadOptions, Model, still::shaded};
use crate::{
    error::{Result, ensure, unsuitable},
    limits::check_mesh,
    text,
};

const HEADER_BYTES: usize = 80;
/// A normal, three corners and two spare bytes.
const FACET_BYTES: usize = 50;

pub fn read(path: &Path, options: &LoadOptions) -> Result<Model> {
    let bytes = fs::read(path).map_err(|error| unsuitable!("{error}"))?;
    let corners = binary_corners(&bytes).map_or_else(|| text_corners(&bytes), Ok)?;
    let (mut numbers, mut points): (HashMap<[u32; 3], u32>, Vec<Vec3>) = Default::default();
    let corners = corners.into_iter().map(|corner| {
        // Adding zero makes -0 into 0.
        *numbers.entry(bytemuck::cast(corner + 0.0)).or_insert_with(|| {
            points.push(corner);
            points.len() as u32 - 1
        })
    });
    let corners: Vec<u32> = corners.collect();
    check_mesh(points.len() as u64, corners.len() as u64 / 3)?;
    Model { mesh: shaded(&points, &[], corners.as_chunks().0)?, ..Model::default() }.held_still(options)
}

/// `None` unless the file is as long as its count of facets says, which text never is.
fn binary_corners(bytes: &[u8]) -> Option<Vec<Vec3>> {
    let (count, facets) = bytes.get(HEADER_BYTES..)?.split_first_chunk()?;
    let facets: &[[u8; FACET_BYTES]] = facets.as_chunks().0.get(..u32::from_le_bytes(*count) as usize)?;
    let numbers = facets.iter().flat_map(|facet| facet[12..48].as_chunks().0).map(|&number| f32::from_le_bytes(number));
    Some(numbers.collect::<Vec<f32>>().chunks(3).map(Vec3::from_slice).collect())
}

fn text_corners(bytes: &[u8]) -> Result<Vec<Vec3>> {
    // A solid's name may be in any encoding.
    let source = text::decode(bytes).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned()).to_lowercase();
    ensure!(source.trim_start().starts_with("solid") && source.contains("endsolid"), "not an STL file, or truncated");
    let mut corners = Vec::new();
    for (line, number) in source.lines().zip(1..) {
        let mut words = line.split_whitespace();
        match words.next() {
            Some("vertex") => {
                let [x, y, z] = [(); 3].map(|()| words.next()?.parse().ok());
                let corner = x.zip(y).zip(z).ok_or_else(|| unsuitable!("line {number} needs three numbers"))?;
                corners.push(Vec3::new(corner.0.0, corner.0.1, corner.1));
            }
            Some("endloop" | "endsolid") => {
                ensure!(corners.len() % 3 == 0, "line {number} ends a facet that is no triangle")
            }
            _ => {}
        }
    }
    Ok(corners)
}
