//! A folder of numbered OBJ or PLY files, one for each frame.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use glam::{Vec2, Vec3};
use ovation_engine::ImageDecoder;

use super::{
    options::CacheOptions,
    scene::{Cloud, Findings, Header, Shape, Source},
};
use crate::{
    error::{Result, ensure, unsuitable},
    exchange::Axes,
    linked_files::has_extension,
    model::{
        obj::{self, Parsed},
        ply,
        polygons::{Polygons, Scope},
    },
};

/// Blender's, Houdini's and Maya's.
const USUAL_RATE: f32 = 24.0;

struct Sequence {
    /// By frame, from 0.
    files: BTreeMap<u64, PathBuf>,
    rate: f64,
    /// `None` if textures are left out.
    decoder: Option<ImageDecoder>,
}

pub fn is_in(folder: &Path) -> bool {
    sequences_in(folder).values().any(|files| files.len() > 1)
}

pub fn open(folder: &Path, options: &CacheOptions, findings: &mut Findings) -> Result<(Box<dyn Source>, Header)> {
    let mut all = sequences_in(folder);
    all.retain(|_, files| files.len() > 1);
    let names: Vec<&str> = all.keys().map(String::as_str).collect();
    ensure!(names.len() == 1, "it holds several sequences, {}; give each a folder of its own", names.join(" and "));
    let mut numbered = all.into_values().next().unwrap_or_default();
    numbered.sort();
    if let Some([(number, a), (_, b)]) = numbered.array_windows().find(|[a, b]| a.0 == b.0) {
        return Err(unsuitable!("{} and {} are both frame {number}", a.display(), b.display()));
    }
    let first = numbered[0].0;
    let step = numbered.iter().map(|(number, _)| number - first).fold(0, greatest_common_divisor);
    let files: BTreeMap<u64, PathBuf> =
        numbered.into_iter().map(|(number, path)| ((number - first) / step, path)).collect();
    let last = files.keys().next_back().copied().unwrap_or(0);
    if let Some(gap) =
        (0..).zip(files.keys()).find(|(expected, frame)| expected != *frame).map(|(gap, _)| first + gap * step)
    {
        findings.warn(format!(
            "{} frames are missing, from number {gap}; each is held from the one before",
            last + 1 - files.len() as u64
        ));
    }
    let rate = f64::from(options.fps.unwrap_or(USUAL_RATE));
    let sequence = Sequence { files, rate, decoder: (!options.skips_textures).then(ImageDecoder::default) };
    Ok((Box::new(sequence), Header { rate, seconds: last as f64 / rate, axes: Axes::RightYUp, metres_per_unit: 1.0 }))
}

/// The files whose names differ only in their last number, under that name with `#` for the number.
fn sequences_in(folder: &Path) -> BTreeMap<String, Vec<(u64, PathBuf)>> {
    let mut sequences: BTreeMap<String, Vec<(u64, PathBuf)>> = BTreeMap::new();
    for path in std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let Some(end) = name.rfind(|letter: char| letter.is_ascii_digit()).map(|last| last + 1) else { continue };
        let start = name[..end].trim_end_matches(|letter: char| letter.is_ascii_digit()).len();
        // macOS leaves a hidden twin of each file on other systems' disks.
        if let (Ok(number), true, false) =
            (name[start..end].parse(), has_extension(&path, &["obj", "ply"]), name.starts_with('.'))
        {
            sequences.entry(format!("{}#{}", &name[..start], &name[end..])).or_default().push((number, path));
        }
    }
    sequences
}

fn greatest_common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

impl Source for Sequence {
    fn shapes_at(&mut self, seconds: f64, findings: &mut Findings) -> Result<Vec<Shape>> {
        let frame = (seconds * self.rate).round() as u64;
        let Some((_, path)) = self.files.range(..=frame).next_back() else { return Ok(Vec::new()) };
        let shapes = if has_extension(path, &["ply"]) {
            read_ply(path, findings)
        } else {
            read_obj(path, self.decoder.as_mut(), findings)
        };
        let mut shapes = shapes.map_err(|error| error.blaming(path))?;
        shapes.retain(|shape| !shape.polygons.points.is_empty());
        shapes.iter_mut().for_each(|shape| shape.cloud = shape.polygons.counts.is_empty().then(Cloud::default));
        Ok(shapes)
    }
}

fn read_ply(path: &Path, findings: &mut Findings) -> Result<Vec<Shape>> {
    let (polygons, warning) = ply::polygons(path)?;
    warning.into_iter().for_each(|warning| findings.warn(warning));
    let material = findings.plain_material("default", &polygons);
    Ok(vec![Shape::new(polygons, vec![material])])
}

fn read_obj(path: &Path, mut decoder: Option<&mut ImageDecoder>, findings: &mut Findings) -> Result<Vec<Shape>> {
    let Parsed { objects, materials, cloud, warnings } = obj::parse(path)?;
    // Each frame names a material file of its own, and one warning will do for them all.
    if !findings.warnings.iter().any(|known| known.starts_with("its materials")) {
        warnings.into_iter().for_each(|warning| findings.warn(warning));
    }
    let mut shapes = vec![Shape::new(Polygons { points: cloud, ..Polygons::default() }, Vec::new())];
    for tobj::Model { mesh, .. } in objects {
        let polygons = polygons_of(&mesh);
        let material = match mesh.material_id.and_then(|index| materials.get(index)) {
            Some(own) => findings.material(&own.name, |warnings| {
                obj::material(own, path.parent().unwrap_or(Path::new("")), decoder.as_deref_mut(), warnings)
            }),
            None => findings.plain_material("default", &polygons),
        };
        shapes.push(Shape::new(polygons, vec![material]));
    }
    Ok(shapes)
}

fn polygons_of(mesh: &tobj::Mesh) -> Polygons {
    let counts = if mesh.face_arities.is_empty() { vec![3; mesh.indices.len() / 3] } else { mesh.face_arities.clone() };
    let mut polygons = Polygons {
        points: bytemuck::cast_slice(&mesh.positions).to_vec(),
        counts,
        corners: mesh.indices.clone(),
        ..Polygons::default()
    };
    let normals = mesh.normal_indices.iter().map_while(|&index| mesh.normals.as_chunks().0.get(index as usize));
    let uvs = mesh.texcoord_indices.iter().map_while(|&index| mesh.texcoords.as_chunks().0.get(index as usize));
    let colors = mesh.vertex_color.as_chunks().0.iter().map(|&color| Vec3::from_array(color).extend(1.0));
    polygons.normals =
        polygons.attribute(Some(Scope::Corner), normals.map(|&normal| Vec3::from_array(normal)).collect());
    polygons.uvs = polygons.attribute(Some(Scope::Corner), uvs.map(|&[u, v]| Vec2::new(u, 1.0 - v)).collect());
    polygons.colors = polygons.attribute(Some(Scope::Point), colors.collect());
    polygons
}
