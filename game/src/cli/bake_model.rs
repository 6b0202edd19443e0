//! What `ovation bake model` records, from a model or a cache, and the advice that it gives.

use indicatif::ProgressBar;
use ovation_engine::Mode;
use ovation_tools::{
    Attachment, EncodeSettings, Error, Model, ModelRecordOptions, Recording, Result, find_clip, is_cache,
};

use super::sources::ModelArgs;
use crate::{load_cache::read_cache, output::warn};

/// Keys that are missed by less than this many metres are not worth a warning.
const NOTICEABLE: f32 = 0.001;

pub fn record(args: &ModelArgs, bar: &ProgressBar) -> Result<(Recording, EncodeSettings)> {
    let settings = args.encode.apply_to(EncodeSettings::default());
    let mut recording =
        if is_cache(&args.model) { record_cache(args, bar)? } else { record_model(args, settings.fps, bar)? };
    if let Some(clip) = &args.default_clip {
        recording.default_clip = find_clip(recording.clips.iter().map(|clip| clip.name.as_str()), clip)?;
    }
    Ok((recording, settings))
}

fn misused(error: impl ToString) -> Error {
    Error::Unsuitable(error.to_string())
}

fn record_cache(args: &ModelArgs, bar: &ProgressBar) -> Result<Recording> {
    if args.in_place || args.prop.is_some() {
        return Err(misused("a cache has no skeleton, so --in-place and --prop do not go with it"));
    }
    let mut options = args.cache.options(&args.load, args.encode.fps).map_err(misused)?;
    options.mode = args.mode;
    let recording = read_cache(&args.model, &options, bar)?;
    args.clip.iter().try_for_each(|clip| find_clip([recording.clips[0].name.as_str()], clip).map(drop))?;
    Ok(recording)
}

fn record_model(args: &ModelArgs, fps: f32, bar: &ProgressBar) -> Result<Recording> {
    args.cache.refuse().map_err(misused)?;
    let mut model = Model::load_with(&args.model, &args.load.options())?;
    let names = || model.rig.animations.iter().map(|animation| animation.name.as_str());
    let mut options = ModelRecordOptions::default();
    options.animations = args.clip.iter().map(|clip| find_clip(names(), clip)).collect::<Result<_>>()?;
    (options.mode, options.fps, options.in_place) = (args.mode, fps, args.in_place);
    if args.merge_clips {
        model.merge_clips(&std::mem::take(&mut options.animations))?;
    }
    let mut recording = match args.prop.as_ref().zip(args.joint.as_ref()) {
        Some((file, joint)) => {
            let prop = Model::load(file)?;
            bar.suspend(|| warn(file, &prop.warnings));
            Attachment::new(prop.mesh, joint).record(&model, &options)?
        }
        None => model.record(&options)?,
    };
    if args.merge_clips {
        recording.loop_only_if_closed();
    }
    let advice = if recording.is_motionless() {
        vec!["nothing moves during the recording".to_owned()]
    } else {
        advice(args, &model, &options, &recording)
    };
    bar.suspend(|| warn(&args.model, &[&model.warnings[..], &advice].concat()));
    Ok(recording)
}

fn advice(args: &ModelArgs, model: &Model, options: &ModelRecordOptions, recording: &Recording) -> Vec<String> {
    let mut advice: Vec<String> = Vec::new();
    if args.clip.is_empty() && model.clips_move_separate_parts() {
        advice.push("its clips move separate parts; --merge-clips plays them together".to_owned());
    }
    if let Some((rate, metres)) =
        model.missed_morph_keys(options).filter(|&(_, metres)| metres > NOTICEABLE && args.encode.fps.is_none())
    {
        advice.push(format!("its shape keys are {rate} a second, and frames between them stray by up to {:.1} mm; --fps {rate} keeps each", 1e3 * metres));
    }
    let mut rigidly = options.clone();
    rigidly.mode = Some(Mode::Rigid);
    let rigid = (args.mode.is_none() && args.prop.is_none() && recording.mode() == Mode::Soft)
        .then(|| model.record(&rigidly).ok())
        .flatten();
    // A piece has two texels in each frame, and a vertex one.
    if let Some(times) = rigid.map(|rigid| recording.columns() / (2 * rigid.columns())).filter(|&times| times >= 2) {
        advice.push(format!("its parts move rigidly; --mode rigid would be up to {times} times smaller"));
    }
    advice
}
