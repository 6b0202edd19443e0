//! A bake as Houdini Labs VAT 3.0 files, with HDR textures.

mod elements;

use glam::{UVec2, Vec2, Vec3, Vec4};
use ovation_engine::{Bake, Bounds, Material, Mesh, Mode};
use serde_json::{Value, json};

use self::elements::{Element, Elements};
use super::{fbx, markers, sidecar};
use crate::{
    error::{Result, ensure, unsuitable},
    exchange::{
        Export,
        atlas::one_material,
        glb_editor::GlbEditor,
        looping::rate_of,
        options::{Axes, ExportOptions, ImageKind, MeshFormat},
        picture::Picture,
    },
};

const LONGEST_SIDE: u32 = 8192;
const LOOKUP_BASE: u32 = 255;

/// Where elements go: in rows of `size.x`, a frame's rows together.
#[derive(Clone, Copy)]
struct Grid {
    size: UVec2,
    rows_per_frame: u32,
}

pub fn export(bake: &Bake, options: &ExportOptions, export: &mut Export) -> Result<()> {
    ovation_engine::zone!("export for Houdini");
    ensure!(
        (options.rows, options.normals, options.image, options.first_frame) == (None, None, None, None),
        "`ExportOptions::rows`, `ExportOptions::normals`, `ExportOptions::image` and `ExportOptions::first_frame` \
         are for OpenVAT's format"
    );
    let axes = options.axes.unwrap_or(Axes::RightYUp);
    let units = if axes == Axes::LeftZUp { 100.0 } else { 1.0 };
    let is_for_engine = matches!(axes, Axes::LeftYUp | Axes::LeftZUp);
    let mesh_format = options.mesh.unwrap_or(if is_for_engine { MeshFormat::Fbx } else { MeshFormat::Glb });
    let mut elements = Elements::of(bake)?;
    let is_fluid = elements.mode == Mode::Fluid;
    let grid = Grid::new(elements.per_frame, bake.frame_count(), if is_fluid { 2048 } else { 1024 })?;
    // A fluid's points are listed frame after frame, and its lookup table takes the grid.
    let data = if is_fluid { Grid::new(elements.all.len(), 1, 1024)? } else { grid };
    let place = |index: usize| {
        if is_fluid { data.texel(index, 0) } else { data.texel(index % elements.per_frame, index / elements.per_frame) }
    };

    let mut add_texture = |suffix: &str, value: &dyn Fn(&Element) -> Vec4| -> Result<()> {
        let mut picture = Picture::blank(data.size)?;
        elements.all.iter().enumerate().for_each(|(index, element)| picture.set(place(index), value(element)));
        export.files.push((format!("{suffix}.exr"), picture.encode(ImageKind::Exr32)?.1));
        Ok(())
    };
    add_texture("_pos", &|element| (axes.to_theirs(element.position.truncate()) * units).extend(element.position.w))?;
    if elements.mode != Mode::Sprite {
        add_texture("_rot", &|element| {
            axes.rotation_to_theirs(element.rotation.truncate()).extend(element.rotation.w)
        })?;
    }
    add_texture("_col", &|element| element.look.color)?;
    if bake.channel_texels().is_some() {
        add_texture("_col2", &|element| element.look.channels)?;
    }
    if is_fluid {
        export
            .files
            .push(("_lookup.png".to_owned(), lookup_table(&elements, &grid, &data)?.encode(ImageKind::Png8)?.1));
    }

    // Non-HDR shaders take the range of offsets from these too.
    let reached = Bounds::around(elements.all.iter().map(|element| element.position.truncate()))
        .union(bake.bounds())
        .union(elements.mesh.bounds());
    let bounds = markers::encode(reached, grid.rows_per_frame, elements.max_scale, is_fluid);
    let mut uv_sets =
        vec![elements.owners.iter().map(|&element| grid.uv(element)).chain([markers::UV; 6]).collect::<Vec<Vec2>>()];
    if elements.mode == Mode::Rigid {
        let pivots = || elements.owners.iter().map(|&piece| elements.pivots[piece] * units).chain([Vec3::ZERO; 6]);
        uv_sets.extend([
            pivots().map(|pivot| Vec2::new(pivot.x, 0.0)).collect(),
            pivots().map(|pivot| Vec2::new(pivot.y, pivot.z)).collect(),
        ]);
    }
    let has_finish = |mesh: &Mesh| !mesh.materials.iter().all(Material::is_diffuse);
    // A fluid has one material already, and a sprite's UVs are the corners of its card.
    if (mesh_format == MeshFormat::Glb || has_finish(&elements.mesh))
        && matches!(elements.mode, Mode::Soft | Mode::Rigid)
        && !options.separate_materials
    {
        elements.mesh = one_material(&elements.mesh, &mut Vec::new());
    }
    markers::add(&mut elements.mesh, bounds);
    elements.mesh.vertices.iter_mut().for_each(|vertex| vertex.position *= units);
    if is_fluid {
        elements.mesh.vertices.iter_mut().zip(uv_sets.remove(0)).for_each(|(vertex, uv)| vertex.uv = uv);
    }
    export.files.push(match mesh_format {
        MeshFormat::Glb => ("_mesh.glb".to_owned(), GlbEditor::new(&elements.mesh, &uv_sets)?.finish()?),
        MeshFormat::Fbx => ("_mesh.fbx".to_owned(), fbx::write(&elements.mesh, &uv_sets, units)?),
    });
    let bounds = axes.bounds_in_theirs(Bounds { min: bounds.min * units, max: bounds.max * units });
    export
        .files
        .push(("_data.json".to_owned(), format!("{:#}\n", describe(bake, &elements, axes, bounds)).into_bytes()));

    let losses = [
        (bake.clips().len() > 1, "Houdini's format has no clips, so they follow one another as one animation"),
        (
            mesh_format == MeshFormat::Fbx
                && !(elements.mesh.materials.len() == 1 && has_finish(&elements.mesh))
                && elements.mesh.materials.iter().any(|material| material.texture.is_some() || !material.is_diffuse()),
            "an FBX mesh has its materials' colours but not their textures or finish; `ExportOptions::mesh` glb has both",
        ),
    ];
    export.warnings.extend(losses.into_iter().filter(|(applies, _)| *applies).map(|(_, loss)| loss.to_owned()));
    Ok(())
}

impl Grid {
    /// As wide as `usual_width`, or as much wider as it takes to fit.
    fn new(elements: usize, frames: u32, usual_width: u32) -> Result<Self> {
        let widths =
            std::iter::successors(Some(usual_width), |width| Some(2 * width).filter(|&wider| wider <= LONGEST_SIDE));
        let mut grids = widths.map(|width| (width.min(elements as u32), elements.div_ceil(width as usize) as u32));
        let fitting = grids.find(|&(_, rows)| {
            u64::from(rows) * u64::from(frames) <= LONGEST_SIDE.into() && (rows <= markers::MOST_ROWS || frames == 1)
        });
        let (width, rows_per_frame) = fitting.ok_or_else(|| {
            unsuitable!("it does not fit a texture of {LONGEST_SIDE} by {LONGEST_SIDE}; bake fewer frames")
        })?;
        Ok(Self { size: UVec2::new(width, rows_per_frame * frames), rows_per_frame })
    }

    fn texel(&self, element: usize, frame: usize) -> UVec2 {
        UVec2::new(element as u32 % self.size.x, element as u32 / self.size.x + frame as u32 * self.rows_per_frame)
    }

    fn uv(&self, element: usize) -> Vec2 {
        (self.texel(element, 0).as_vec2() + 0.5) / self.size.as_vec2()
    }
}

/// For each corner in each frame, the UV of its point in two digits each way. Unused corners stay zero.
fn lookup_table(elements: &Elements, grid: &Grid, data: &Grid) -> Result<Picture> {
    let mut table = Picture::blank(grid.size)?;
    for (index, point) in elements.lookup.iter().enumerate().filter_map(|(index, point)| Some((index, (*point)?))) {
        let steps = (data.uv(point) * LOOKUP_BASE.pow(2) as f32).as_uvec2();
        let (high, low) = ((steps / LOOKUP_BASE).as_vec2(), (steps % LOOKUP_BASE).as_vec2());
        table.set(
            grid.texel(index % elements.per_frame, index / elements.per_frame),
            Vec4::new(high.x, low.x, high.y, low.y) / LOOKUP_BASE as f32,
        );
    }
    Ok(table)
}

/// The stock keys, then those that players on the web expect.
fn describe(
    bake: &Bake,
    &Elements { mode, per_frame, .. }: &Elements,
    axes: Axes,
    Bounds { min, max }: Bounds,
) -> Value {
    json!([{
        "Axis System": sidecar::AXES.iter().find(|(known, _)| *known == axes).map(|(_, name)| name),
        "Bound Max X": max.x, "Bound Max Y": max.y, "Bound Max Z": max.z,
        "Bound Min X": min.x, "Bound Min Y": min.y, "Bound Min Z": min.z,
        "Houdini FPS": rate_of(&bake.clips()[bake.default_clip()]),
        "Name": "VAT",
        "Two Position Textures": 0,
        "Frame Count": bake.frame_count(),
        "Spare Color Texture": u8::from(bake.channel_texels().is_some()),
        "Particle Pieces Scale Are In Position Alpha": u8::from(matches!(mode, Mode::Rigid | Mode::Sprite)),
        "Use Compressed Normals": 0,
        "Use HDR Textures": 1,
        "Use Lookup Texture": u8::from(mode == Mode::Fluid),
        "Vertex Count": per_frame,
        "VAT Type": sidecar::MODES.iter().find(|(known, _)| *known == mode).map(|(_, name)| name),
    }])
}
