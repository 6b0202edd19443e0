//! `ovation info` and `ovation pose`.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use indicatif::HumanBytes;
use ovation_engine::{Bake, BakeFile, Binding, Encoding, FramePair, Impostor, Normals, STILL};
use ovation_tools::{EncodeOptions, Model, bake_to_obj, find_clip, is_cache, to_obj};
use serde_json::{Value, json};

use super::{
    args::{InfoArgs, PoseArgs},
    refuse_to_overwrite,
};
use crate::{
    load_cache::bake_cache,
    output::{check_ending, describe_character, describe_size, say, warn, write_file},
};

pub fn info(args: &InfoArgs) -> Result<()> {
    ensure!(!args.bake.is_dir(), "{}: it is a folder; `ovation import` makes a bake of an export", args.bake.display());
    let file = BakeFile::load(&args.bake)?;
    let bake = file.bake();
    let character = if let BakeFile::Character(character) = &file { Some(character) } else { None };
    let (mesh, layout) = (bake.mesh(), bake.layout(u32::MAX)?);
    let levels: Vec<usize> = mesh.levels().map(|(triangles, _)| triangles.len()).collect();
    let costs = Encoding::ALL.iter().filter_map(|&encoding| Some((encoding.name(), bytes_as(bake, encoding)?)));
    if args.json {
        let mut summary: Value = json!({
            "mode": bake.binding().mode(),
            "encoding": bake.texels().encoding(),
            "normals": bake.normals(),
            "vertices": mesh.vertices.len(),
            "triangles": mesh.triangles.len(),
            "lod_triangles": levels,
            "columns": bake.texels().columns(),
            "frames": bake.frame_count(),
            "stored_frames": bake.texels().frames(),
            "clips": bake.clips(),
            "default_clip": bake.default_clip(),
            "space": bake.space(),
            "has_colors": bake.color_texels().is_some(),
            "channels": bake.channels(),
            "still_vertices": still_vertices(bake),
            "texture": { "width": layout.width, "height": layout.height, "pages": layout.pages },
            "texel_bytes": bake.texel_bytes(),
            "texel_bytes_by_encoding": costs.collect::<BTreeMap<&str, usize>>(),
            "max_error": bake.error().max_position,
            "p99_error": bake.error().p99_position,
            "max_normal_error_degrees": bake.error().max_normal_degrees,
        });
        if let Some(character) = character {
            summary["character"] = json!({
                "joints": character.rig().joints.len(),
                "nodes": character.rig().nodes.iter().map(|node| &node.name).collect::<Vec<&String>>(),
                "impostor_bytes": character.impostor().map(Impostor::bytes),
                "traits": character.traits(),
            });
        }
        say(format_args!("{summary:#}"))?;
        return Ok(());
    }
    say(format_args!("bake       {}", describe_size(bake)))?;
    character
        .into_iter()
        .try_for_each(|character| say(format_args!("character  {}", describe_character(character))))?;
    let costs: Vec<String> = costs.map(|(name, bytes)| format!("{name} {}", HumanBytes(bytes as u64))).collect();
    say(format_args!("error      99% of vertices within {:.3} mm", 1000.0 * bake.error().p99_position))?;
    say(format_args!("normals    {}, within {:.2} degrees", bake.normals().name(), bake.error().max_normal_degrees))?;
    say(format_args!("encodings  {}", costs.join(", ")))?;
    say(format_args!("mesh       {} vertices; triangles at each level of detail: {levels:?}", mesh.vertices.len()))?;
    say(format_args!(
        "texture    {} columns in {} x {} x {}",
        bake.texels().columns(),
        layout.width,
        layout.height,
        layout.pages
    ))?;
    say(format_args!(
        "left out   {} vertices that never move, and {} motionless frames at the end",
        still_vertices(bake),
        bake.frame_count() - bake.texels().frames()
    ))?;
    let colors = if bake.color_texels().is_some() { "animated" } else { "fixed" };
    say(format_args!("surface    {colors} colours; custom channels {:?}", bake.channels()))?;
    say(format_args!("playback   in {} space; the default clip is {}", bake.space().name(), bake.default_clip()))?;
    for (index, clip) in bake.clips().iter().enumerate() {
        let (first, last) = (clip.first_frame, clip.first_frame + clip.frame_count - 1);
        let (name, duration, repeat) = (&clip.name, clip.duration, clip.repeat.name());
        say(format_args!(
            "clip {index:<5} {name:?}, {duration:.2} s, frames {first} to {last}, {repeat}, {} cuts",
            clip.cuts.len()
        ))?;
        if clip.root_velocity != glam::Vec3::ZERO {
            say(format_args!("  travels  {:.3} a second", clip.root_velocity))?;
        }
        for event in &clip.events {
            say(format_args!("  event    {:?} at {:.2} s", event.name, event.time))?;
        }
        let mut located: BTreeMap<&str, (usize, f32)> = BTreeMap::new();
        for event in &clip.located_events {
            let (count, energy) = located.entry(&event.name).or_default();
            (*count, *energy) = (*count + 1, *energy + event.energy);
        }
        for (name, (count, energy)) in located {
            say(format_args!("  located  {name:?} {count} times, with {:.1} kJ in all", energy / 1e3))?;
        }
    }
    Ok(())
}

fn still_vertices(bake: &Bake) -> usize {
    match bake.binding() {
        Binding::Soft { columns } | Binding::Rigid { pieces: columns, .. } => {
            columns.iter().filter(|&&column| column == STILL).count()
        }
        _ => 0,
    }
}

/// Another encoding is priced with its own default for normals, unless the bake has none or has tangents too.
fn bytes_as(bake: &Bake, encoding: Encoding) -> Option<usize> {
    let mut options = EncodeOptions::default();
    options.normals = Some(bake.normals())
        .filter(|normals| matches!(normals, Normals::None | Normals::Tangent) || encoding == bake.texels().encoding());
    options.bytes_as(bake, encoding)
}

pub fn pose(args: &PoseArgs) -> Result<()> {
    refuse_to_overwrite(&args.file, &args.output)?;
    check_ending(&args.output, "obj")?;
    let name = || args.file.display().to_string();
    if !is_cache(&args.file) {
        args.cache.refuse().with_context(name)?;
    }
    let text = if is_cache(&args.file) {
        let mut exactly = EncodeOptions::default();
        exactly.encoding = Some(Encoding::F32);
        let bake = bake_cache(&args.file, &args.cache.options(&args.load, args.fps).with_context(name)?, &exactly)?;
        pose_bake(&bake, args).with_context(name)?
    } else if Bake::is_at(&args.file) {
        pose_bake(&Bake::load(&args.file)?, args).with_context(name)?
    } else {
        let mut loading = args.load.options();
        loading.tolerates_textures = true;
        let mut model = Model::load_with(&args.file, &loading)?;
        if args.merge_clips {
            model.merge_clips(&[]).with_context(name)?;
        }
        warn(&args.file, &model.warnings);
        pose_model(&model, args).with_context(name)?
    };
    write_file(&args.output, text.as_bytes())
}

fn pose_bake(bake: &Bake, args: &PoseArgs) -> Result<String> {
    let names = bake.clips().iter().map(|clip| clip.name.as_str());
    let clip = &bake.clips()[args.clip.as_ref().map_or(Ok(bake.default_clip()), |clip| find_clip(names, clip))?];
    let frames = match args.frame {
        Some(frame) => {
            let own = clip.first_frame..clip.first_frame + clip.frame_count;
            let (owner, valid) = if args.clip.is_some() { ("that clip", own) } else { ("it", 0..bake.frame_count()) };
            ensure!(
                valid.contains(&frame),
                "there is no frame {frame}; {owner} has frames {} to {}",
                valid.start,
                valid.end - 1
            );
            FramePair::on(frame)
        }
        None if clip.duration > 0.0 => clip.frames_at(args.time.unwrap_or(0.0) / clip.duration),
        None => FramePair::on(clip.first_frame),
    };
    Ok(bake_to_obj(bake, frames))
}

fn pose_model(model: &Model, args: &PoseArgs) -> Result<String> {
    if args.frame.is_some() {
        bail!("a model has no frames; use --clip and --time");
    }
    if args.clip.is_none() && !args.merge_clips && args.time.is_some() {
        warn(&args.file, &["without --clip a model is at rest, so --time changes nothing".to_owned()]);
    }
    let names = model.rig.animations.iter().map(|animation| animation.name.as_str());
    let animation =
        args.clip.as_ref().map(|clip| find_clip(names, clip)).transpose()?.or(args.merge_clips.then_some(0));
    Ok(to_obj(&model.mesh, &model.pose(animation, args.time.unwrap_or(0.0))))
}
