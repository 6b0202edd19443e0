//! `ovation info` and `ovation pose`.

use std::fs;

use anyhow::{Context, Result, bail, ensure};
use indicatif::HumanBytes;
use ovation_engine::{Bake, FramePair};
use ovation_tools::{Model, find_clip, to_obj};
use serde_json::{Value, json};

use super::{
    args::{InfoArgs, PoseArgs},
    refuse_to_overwrite, say, warn, write_file,
};

/// One line on what a bake costs, and how accurate it is.
pub fn describe_size(bake: &Bake) -> String {
    let (mode, frames, bytes) =
        (bake.binding().mode().name(), bake.frame_count(), HumanBytes(bake.texel_bytes() as u64));
    format!("{mode}, {frames} frames, {bytes} of texels, error at most {:.3} mm", 1000.0 * bake.error().max_position)
}

pub fn info(args: &InfoArgs) -> Result<()> {
    let bake = Bake::load(&args.bake)?;
    let (mesh, layout) = (bake.mesh(), bake.layout(u32::MAX)?);
    let levels: Vec<usize> = mesh.levels().map(|(triangles, _)| triangles.len()).collect();
    if args.json {
        let summary: Value = json!({
            "mode": bake.binding().mode(),
            "vertices": mesh.vertices.len(),
            "triangles": mesh.triangles.len(),
            "lod_triangles": levels,
            "columns": bake.texels().columns,
            "frames": bake.frame_count(),
            "clips": bake.clips(),
            "texture": { "width": layout.width, "height": layout.height, "pages": layout.pages },
            "texel_bytes": bake.texel_bytes(),
            "max_error": bake.error().max_position,
            "max_normal_error_degrees": bake.error().max_normal_degrees,
        });
        say(format_args!("{summary:#}"));
        return Ok(());
    }
    say(format_args!("bake       {}", describe_size(&bake)));
    say(format_args!("normals    within {:.2} degrees", bake.error().max_normal_degrees));
    say(format_args!("mesh       {} vertices; triangles at each level of detail: {levels:?}", mesh.vertices.len()));
    say(format_args!(
        "texture    {} columns in {} x {} x {}",
        bake.texels().columns,
        layout.width,
        layout.height,
        layout.pages
    ));
    for (index, clip) in bake.clips().iter().enumerate() {
        let (first, last) = (clip.first_frame, clip.first_frame + clip.frame_count - 1);
        say(format_args!("clip {index:<5} {:?}, {:.2} s, frames {first} to {last}", clip.name, clip.duration));
    }
    Ok(())
}

pub fn pose(args: &PoseArgs) -> Result<()> {
    refuse_to_overwrite(&args.file, &args.output)?;
    let name = || args.file.display().to_string();
    let bytes = fs::read(&args.file).with_context(name)?;
    // By name too, so that a damaged bake is refused rather than read as its rest mesh.
    let text = if Bake::is_glb_of_bake(&bytes) || name().to_lowercase().ends_with(".vat.glb") {
        pose_bake(&Bake::from_glb(&bytes).with_context(name)?, args).with_context(name)?
    } else {
        let model = Model::load(&args.file)?;
        warn(&args.file, &model.warnings);
        pose_model(&model, args).with_context(name)?
    };
    write_file(&args.output, text.as_bytes())
}

fn pose_bake(bake: &Bake, args: &PoseArgs) -> Result<String> {
    let names = bake.clips().iter().map(|clip| clip.name.as_str());
    let clip = &bake.clips()[args.clip.as_ref().map_or(Ok(0), |clip| find_clip(names, clip))?];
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
    Ok(to_obj(bake.mesh(), &bake.decode(frames)))
}

fn pose_model(model: &Model, args: &PoseArgs) -> Result<String> {
    if args.frame.is_some() {
        bail!("a model has no frames; use --clip and --time");
    }
    if args.clip.is_none() && args.time.is_some() {
        warn(&args.file, &["without --clip a model is at rest, so --time changes nothing".to_owned()]);
    }
    let names = model.rig.animations.iter().map(|animation| animation.name.as_str());
    let animation = args.clip.as_ref().map(|clip| find_clip(names, clip)).transpose()?;
    Ok(to_obj(&model.mesh, &model.pose(animation, args.time.unwrap_or(0.0))))
}
