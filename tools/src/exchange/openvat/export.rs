//! A bake as OpenVAT files.

use glam::{DVec3, UVec2, Vec2, Vec3};
use ovation_engine::{Bake, Bounds, FramePair, Mode, Repeat};
use serde_json::{Map, Value, json};

use crate::{
    error::{Result, ensure, unsuitable},
    exchange::{
        Export,
        atlas::one_material,
        glb_editor::GlbEditor,
        looping::{rate_of, unique_names},
        options::{Axes, ExportOptions, ImageKind, Rows, SourceNormals},
        picture::Picture,
    },
};

const WIDEST_ROW: u32 = 8192;
/// No GPU takes a longer side.
const LONGEST_SIDE: u32 = 16_384;

/// Godot reads these beside each file. Left to itself it would round the UVs, and compress and filter the texels.
const GODOT_MESH_SETTINGS: &str = "[remap]\n\nimporter=\"scene\"\n\n[params]\n\n\
    meshes/force_disable_compression=true\nmeshes/generate_lods=false\nmeshes/create_shadow_meshes=false\n";
const GODOT_TEXTURE_SETTINGS: &str = "[remap]\n\nimporter=\"texture\"\n\n[params]\n\n\
    compress/mode=0\nmipmaps/generate=false\nprocess/fix_alpha_border=false\ndetect_3d/compress_to=0\n";

pub fn export(bake: &Bake, options: &ExportOptions, export: &mut Export) -> Result<()> {
    ovation_engine::zone!("export OpenVAT");
    let (mode, normals) = (bake.binding().mode(), options.normals.unwrap_or(SourceNormals::Packed));
    ensure!(
        !matches!(mode, Mode::Fluid | Mode::Sprite),
        "OpenVAT needs a fixed mesh, so a {} bake can only go to Houdini's format",
        mode.name()
    );
    ensure!(
        options.axes.is_none() && options.mesh.is_none(),
        "`ExportOptions::axes` and `ExportOptions::mesh` are for Houdini's format"
    );
    ensure!(normals != SourceNormals::Difference, "normals can be none, packed or separate");
    let (rest, frames) = (&bake.mesh().vertices, bake.frame_count());
    let size = texture_size(rest.len() as u32, frames, normals == SourceNormals::Packed, options.rows)?;
    // The add-on fills its slots from the last vertex to the first.
    let texels: Vec<UVec2> =
        (0..rest.len() as u32).rev().map(|slot| UVec2::new(slot % size.x, slot / size.x * frames)).collect();

    let in_blender = |frame: u32| {
        let posed = bake.decode(FramePair::on(frame)).into_iter().zip(rest);
        posed.map(|(posed, rest)| {
            [posed.position - rest.position, posed.normal].map(|vector| Axes::RightZUp.to_theirs(vector))
        })
    };
    let reached = Bounds::around((0..frames).flat_map(in_blender).map(|[offset, _]| offset));
    let [min, max]: [DVec3; 2] = [(reached.min.as_dvec3() * 10.0).floor(), (reached.max.as_dvec3() * 10.0).ceil()]
        .map(|tenths| tenths / 10.0 + 0.0);
    let (mut offsets, mut separate) =
        (Picture::blank(size)?, (normals == SourceNormals::Separate).then(|| Picture::blank(size)).transpose()?);
    for frame in 0..frames {
        for (texel, [offset, normal]) in texels.iter().map(|texel| texel + UVec2::Y * frame).zip(in_blender(frame)) {
            let remapped = ((offset.as_dvec3() - min) / (max - min)).as_vec3();
            offsets.set(texel, Vec3::select(remapped.is_finite_mask(), remapped, Vec3::ZERO).extend(1.0));
            match (&mut separate, (normal / 2.0 + 0.5).extend(1.0)) {
                (Some(separate), normal) => separate.set(texel, normal),
                (None, normal) if normals == SourceNormals::Packed => {
                    offsets.set(texel + UVec2::Y * (size.y / 2), normal)
                }
                _ => {}
            }
        }
    }

    for (suffix, picture) in [("_vat", &offsets)].into_iter().chain(separate.iter().map(|picture| ("_vnrm", picture))) {
        let (extension, bytes) = picture.encode(options.image.unwrap_or(ImageKind::Exr16))?;
        export.files.push((format!("{suffix}.{extension}"), bytes));
        export.files.push((format!("{suffix}.{extension}.import"), GODOT_TEXTURE_SETTINGS.into()));
    }
    let uvs: Vec<Vec2> = texels.iter().map(|texel| (texel.as_vec2() + 0.5) / size.as_vec2()).collect();
    let mesh =
        if options.separate_materials { bake.mesh().clone() } else { one_material(bake.mesh(), &mut export.warnings) };
    export.files.push((".glb".to_owned(), GlbEditor::new(&mesh, &[uvs])?.finish()?));
    export.files.push((".glb.import".to_owned(), GODOT_MESH_SETTINGS.into()));
    let sidecar = json!({ "os-remap": { "Min": min, "Max": max, "Frames": frames }, "animations": animations(bake, options.first_frame.unwrap_or(1)) });
    export.files.push(("-remap_info.json".to_owned(), format!("{sidecar:#}\n").into_bytes()));
    if bake.color_texels().or(bake.channel_texels()).is_some() {
        export
            .warnings
            .push("OpenVAT has no animated colours or channels beside positions, so those are left out".to_owned());
    }
    Ok(())
}

/// The add-on's own rule for wrapping: the least area among powers of two that are no more than 2 to 1.
fn texture_size(vertices: u32, frames: u32, is_packed: bool, rows: Option<Rows>) -> Result<UVec2> {
    let height = |width: u32| u64::from(vertices.div_ceil(width)) * u64::from(frames) * (1 + u64::from(is_packed));
    let size = match rows.unwrap_or(if vertices <= WIDEST_ROW { Rows::Single } else { Rows::Wrapped }) {
        Rows::Single => Some((vertices, height(vertices))),
        Rows::Wrapped => {
            let sizes = (6..=WIDEST_ROW.ilog2()).map(|power| (1_u32 << power, height(1 << power).next_power_of_two()));
            let is_oblong = |(width, height): (u32, u64)| height.max(width.into()) > 2 * height.min(width.into());
            sizes.min_by_key(|&(width, height)| (is_oblong((width, height)), u64::from(width) * height, width))
        }
    };
    let fitting = size.filter(|&(width, height)| height.max(width.into()) <= LONGEST_SIDE.into());
    fitting.map(|(width, height)| UVec2::new(width, height as u32)).ok_or_else(|| {
        unsuitable!("{vertices} vertices over {frames} frames need a texture with a side above {LONGEST_SIDE}; wrap its rows, or bake fewer frames")
    })
}

fn animations(bake: &Bake, first: u32) -> Map<String, Value> {
    let mut animations = Map::new();
    for (clip, name) in bake.clips().iter().zip(unique_names(bake.clips())) {
        let entry = json!({
            "startFrame": first + clip.first_frame,
            "endFrame": first + clip.first_frame + clip.frame_count - 1,
            "framerate": (f64::from(rate_of(clip)) * 1e3).round() / 1e3,
            "looping": matches!(clip.repeat, Repeat::Loop | Repeat::PingPong),
        });
        animations.insert(name, entry);
    }
    animations
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapping_takes_the_least_area_that_is_not_oblong_and_the_narrower_on_a_tie() {
        let wrapped = |vertices, frames, is_packed| {
            texture_size(vertices, frames, is_packed, Some(Rows::Wrapped)).unwrap().to_array()
        };
        assert_eq!(wrapped(1538, 60, true), [512, 512]);
        assert_eq!(wrapped(1024, 32, false), [128, 256]);
        assert_eq!(wrapped(3, 2, false), [64, 2]);
        assert_eq!(texture_size(8193, 10, true, None).unwrap().to_array(), [512, 512]);
    }
}
