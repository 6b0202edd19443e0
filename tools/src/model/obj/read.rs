//! Reads a mesh, with the diffuse colours and textures of its material files.

use std::{cell::RefCell, collections::HashMap, fmt::Display, path::Path};

use glam::{DVec3, Vec2, Vec3, Vec4};
use ovation_engine::{ImageDecoder, Material, Mesh, Texture, Vertex};

use super::library::diffuse_statements;
use crate::{
    error::{Result, ensure, unsuitable},
    geometry::creased_normals,
    limits, linked_files,
    model::{
        Model,
        still::{UNPAINTED, triangles_of},
    },
    text,
};

pub struct Parsed {
    pub objects: Vec<tobj::Model>,
    pub materials: Vec<tobj::Material>,
    /// The file's points, if it has no faces.
    pub cloud: Vec<Vec3>,
    pub warnings: Vec<String>,
}

/// A missing material file is only a warning: most downloads lack theirs.
pub fn parse(path: &Path) -> Result<Parsed> {
    let source = text::decode(&std::fs::read(path).map_err(|error| unsuitable!("{error}"))?)?.replace("\\\n", " ");
    check_size(&source)?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let warnings = RefCell::new(Vec::new());
    let options = tobj::LoadOptions { ignore_points: true, ignore_lines: true, ..Default::default() };
    let loaded = tobj::load_obj_buf(&mut source.as_bytes(), &options, |name| {
        let library = linked_files::find(folder, &name.to_string_lossy()).and_then(|path| text::read(&path)).and_then(
            |library| {
                let in_file = |error: &dyn Display| unsuitable!("{}: {error}", name.display());
                let statements = diffuse_statements(&library).map_err(|error| in_file(&error))?;
                tobj::load_mtl_buf(&mut statements.as_bytes()).map_err(|error| in_file(&error))
            },
        );
        Ok(library.unwrap_or_else(|error| {
            warnings.borrow_mut().push(format!("its materials are left plain, because {error}"));
            Default::default()
        }))
    });
    let (objects, materials) = loaded.map_err(|error| unsuitable!("not a readable OBJ file: {error}"))?;
    let point = |line: &str| {
        let mut words = line.split_whitespace();
        let mut numbers = (words.next()? == "v").then(|| words.map_while(|word| word.parse::<f32>().ok()))?;
        Some(Vec3::new(numbers.next()?, numbers.next()?, numbers.next()?))
    };
    let has_faces = objects.iter().any(|object| !object.mesh.indices.is_empty());
    let cloud = if has_faces { Vec::new() } else { source.lines().filter_map(point).collect() };
    Ok(Parsed { objects, materials: materials.unwrap_or_default(), cloud, warnings: warnings.into_inner() })
}

/// A model with no rig.
pub fn load(path: &Path, skips_textures: bool) -> Result<Model> {
    let Parsed { objects, materials, warnings, .. } = parse(path)?;
    let (mut decoder, mut unread_textures) = (ImageDecoder::default(), Vec::new());
    let folder = path.parent().unwrap_or(Path::new(""));
    let materials = materials
        .iter()
        .map(|source| material(source, folder, (!skips_textures).then_some(&mut decoder), &mut unread_textures))
        .collect();
    let mut mesh = Mesh { materials, ..Mesh::default() };
    let unpainted = mesh.materials.len();
    mesh.materials.push(Material::plain("default", UNPAINTED));
    for object in &objects {
        add_object(&mut mesh, &object.mesh, object.mesh.material_id.unwrap_or(unpainted) as u32)?;
    }
    ensure!(!mesh.triangles.is_empty(), "it has no faces");
    Ok(Model { mesh, warnings, unread_textures, ..Model::default() })
}

fn check_size(source: &str) -> Result<()> {
    let statements = |kind: &'static str| {
        source.lines().map(str::split_whitespace).filter_map(move |mut words| (words.next()? == kind).then_some(words))
    };
    limits::check_mesh(
        statements("v").count() as u64,
        statements("f").map(|corners| corners.count().saturating_sub(2) as u64).sum(),
    )
}

/// With no `decoder`, it is left plain.
pub fn material(
    source: &tobj::Material,
    folder: &Path,
    decoder: Option<&mut ImageDecoder>,
    unread: &mut Vec<String>,
) -> Material {
    let texture = source.diffuse_texture.as_ref().zip(decoder).map(|(name, decoder)| {
        // Options such as `-s 1 1 1` come before the name.
        let name = if name.starts_with('-') { name.rsplit(' ').next().unwrap_or(name) } else { name };
        linked_files::decode_image(&linked_files::read(folder, name)?, name, decoder)
    });
    let texture = texture.and_then(|texture| linked_files::or_note(texture, unread)).map(Texture::tiling);
    let plain = if texture.is_some() { Vec4::ONE } else { UNPAINTED };
    let color = source.diffuse.map_or(plain, |rgb| Vec3::from(rgb).clamp(Vec3::ZERO, Vec3::ONE).extend(1.0));
    Material::plain(&source.name, color).textured(texture)
}

fn add_object(mesh: &mut Mesh, source: &tobj::Mesh, material: u32) -> Result<()> {
    let points: &[Vec3] = bytemuck::cast_slice(&source.positions);
    ensure!(points.iter().all(|point| point.is_finite()), "a vertex is not a finite number");
    let corners = triangle_corners(source, points);
    let triangles: Vec<[u32; 3]> =
        corners.iter().map(|triangle| triangle.map(|corner| source.indices[corner as usize])).collect();
    // An attribute counts only if every corner has it.
    let attribute = |indices: &[u32], corner: u32| {
        (indices.len() == source.indices.len()).then(|| indices[corner as usize] as usize)
    };

    let mut added: HashMap<[u32; size_of::<Vertex>() / 4], u32> = HashMap::new();
    for ((corners, triangle), computed) in corners.iter().zip(&triangles).zip(creased_normals(points, &triangles)) {
        let indices = std::array::from_fn(|nth| {
            let (corner, point) = (corners[nth], triangle[nth] as usize);
            let given =
                attribute(&source.normal_indices, corner).and_then(|index| source.normals.as_chunks().0.get(index));
            let uv =
                attribute(&source.texcoord_indices, corner).and_then(|index| source.texcoords.as_chunks().0.get(index));
            let vertex = Vertex {
                position: points[point],
                normal: given.and_then(|&normal| Vec3::from_array(normal).try_normalize()).unwrap_or(computed[nth]),
                uv: uv.map_or(Vec2::ZERO, |&[u, v]| Vec2::new(u, 1.0 - v)),
                color: source.vertex_color.as_chunks().0.get(point).map_or([1.0; 4], |&[r, g, b]| [r, g, b, 1.0]),
                material,
            };
            *added.entry(bytemuck::cast(vertex)).or_insert_with(|| {
                mesh.vertices.push(vertex);
                mesh.vertices.len() as u32 - 1
            })
        });
        mesh.triangles.push(indices);
    }
    Ok(())
}

/// Triangles, as places in the object's index lists. Faces may be concave, so a fan will not do.
fn triangle_corners(source: &tobj::Mesh, points: &[Vec3]) -> Vec<[u32; 3]> {
    let corners: Vec<u32> = (0..source.indices.len() as u32).collect();
    if source.face_arities.is_empty() {
        return corners.as_chunks().0.to_vec();
    }
    let places: Vec<DVec3> = source.indices.iter().map(|&index| points[index as usize].as_dvec3()).collect();
    let mut remaining = &corners[..];
    let faces = source.face_arities.iter().filter_map(|&arity| remaining.split_off(..arity as usize));
    faces.flat_map(|face| triangles_of(face, &places)).collect()
}
