//! Reads FBX, binary or text, through ufbx. The result is in metres, right-handed and Y up.

mod animations;
mod geometry;
mod materials;
mod uv;

use std::{fs, path::Path};

use glam::{Affine3A, DQuat, DVec3, Vec3};
use ovation_engine::{Node, Transform};

use self::geometry::Builder;
use super::{LoadOptions, Model, check_hidden};
use crate::{
    error::{Error, Result, ensure, unsuitable},
    limits::{MAX_NODE_DEPTH, MAX_UNPACKED_BYTES, check_mesh},
};

pub fn read(path: &Path, options: &LoadOptions) -> Result<Model> {
    let bytes = fs::read(path).map_err(|error| unsuitable!("{error}"))?;
    let settings = ufbx::LoadOpts {
        file_format: ufbx::FileFormat::Fbx,
        target_axes: ufbx::CoordinateAxes::right_handed_y_up(),
        target_unit_meters: 1.0,
        // Only the root is converted, so that vertices stay as the file has them for a VAT to offset.
        space_conversion: ufbx::SpaceConversion::TransformRoot,
        inherit_mode_handling: ufbx::InheritModeHandling::HelperNodes,
        index_error_handling: ufbx::IndexErrorHandling::AbortLoading,
        generate_missing_normals: true,
        use_blender_pbr_material: true,
        node_depth_limit: MAX_NODE_DEPTH as u32,
        temp_allocator: allocator(),
        result_allocator: allocator(),
        ..Default::default()
    };
    let scene = ufbx::load_memory(&bytes, settings).map_err(|error| refusal(&error))?;
    ensure!(scene.cache_deformers.is_empty(), "it is animated by a geometry cache, which Ovation does not read");

    let mut builder = Builder::new(path, options.skips_textures);
    let drawn: Vec<(&ufbx::Node, &ufbx::Mesh)> =
        (&scene.nodes).into_iter().filter_map(|node| Some((node, &**node.mesh.as_ref()?))).collect();
    let total = |part: fn(&ufbx::Mesh) -> usize| drawn.iter().map(|(_, mesh)| part(mesh) as u64).sum();
    check_mesh(total(|mesh| mesh.num_vertices), total(|mesh| mesh.num_triangles))?;
    check_hidden(&options.hidden, &drawn.iter().map(|(node, _)| &node.element.name[..]).collect::<Vec<&str>>())?;
    for (node, mesh) in
        drawn.into_iter().filter(|(node, _)| !options.hidden.iter().any(|name| node.element.name == &name[..]))
    {
        builder.add(node, mesh).map_err(|cause| unsuitable!("mesh {:?}: {cause}", &node.element.name[..]))?;
    }
    let Builder { mut model, shapes, materials } = builder;
    model.unread_textures = materials.unread_textures;
    model.rig.nodes = (&scene.nodes).into_iter().map(node).collect();
    animations::add(&scene, &shapes, &mut model)?;
    if !scene.nurbs_surfaces.is_empty() {
        model.warn("its NURBS surfaces are left out".to_owned());
    }
    if !scene.constraints.is_empty() {
        model.warn("its constraints are not evaluated; bake the animation when you export it".to_owned());
    }
    Ok(model)
}

fn allocator() -> ufbx::AllocatorOpts {
    ufbx::AllocatorOpts { memory_limit: MAX_UNPACKED_BYTES as usize, ..Default::default() }
}

fn refusal(error: &ufbx::Error) -> Error {
    match error.type_ {
        ufbx::ErrorType::MemoryLimit => unsuitable!("it unpacks to more than the limit of {MAX_UNPACKED_BYTES} bytes"),
        ufbx::ErrorType::NodeDepthLimit => {
            unsuitable!("its nodes are nested deeper than the limit of {MAX_NODE_DEPTH}")
        }
        _ => unsuitable!(
            "not a readable FBX file, or truncated: {}",
            format!("{} {}", error.description, error.info()).trim()
        ),
    }
}

fn node(source: &ufbx::Node) -> Node {
    let ufbx::Transform { translation, rotation, scale } = source.local_transform;
    Node {
        name: source.element.name.to_string(),
        parent: source.parent.as_ref().map(|parent| parent.element.typed_id as usize),
        rest: Transform { translation: vector(translation), rotation: quaternion(rotation), scale: vector(scale) },
    }
}

fn vector(ufbx::Vec3 { x, y, z }: ufbx::Vec3) -> Vec3 {
    DVec3::new(x, y, z).as_vec3()
}

fn quaternion(ufbx::Quat { x, y, z, w }: ufbx::Quat) -> glam::Quat {
    DQuat::from_xyzw(x, y, z, w).as_quat()
}

fn matrix(m: &ufbx::Matrix) -> Affine3A {
    let columns = [m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23];
    Affine3A::from_cols_array(&columns.map(|entry| entry as f32))
}
