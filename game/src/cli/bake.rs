//! `ovation bake`.

use std::{ops::ControlFlow, path::Path};

use anyhow::{Result, anyhow, bail};
use indicatif::{ProgressBar, ProgressStyle};
use ovation_tools::{
    Attachment, EncodeSettings, Error, Model, ModelRecordOptions, Recipe, Recording, Shape, Shatter, Simulation,
    encode, find_clip,
};

use super::{
    refuse_to_overwrite,
    sources::{EncodeArgs, ModelArgs, RecipeArgs, ShatterArgs, Source},
};
use crate::output::{describe_size, say, warn};

const BAR_STEPS: u64 = 100;

pub fn run(source: &Source) -> Result<()> {
    let (input, output) = match source {
        Source::Model(args) => (&args.model, &args.encode.output),
        Source::Shatter(args) => (&args.mesh, &args.encode.output),
        Source::Recipe(args) => (&args.recipe, &args.encode.output),
    };
    refuse_to_overwrite(input, output)?;
    if let Source::Model(args) = source {
        args.prop.iter().chain(&args.load.clips).try_for_each(|file| refuse_to_overwrite(file, output))?;
    }
    let style = ProgressStyle::with_template("{msg:10} {bar:40} {percent:>3}% {elapsed}")?;
    let bar = ProgressBar::new(BAR_STEPS).with_style(style).with_message("preparing");
    bar.enable_steady_tick(std::time::Duration::from_millis(100));
    let recorded = match source {
        Source::Model(args) => record_model(args, &bar),
        Source::Shatter(args) => record_recipe(shatter_recipe(args)?, input, &args.encode, &bar),
        Source::Recipe(args) => record_recipe(find_recipe(args)?, input, &args.encode, &bar),
    };
    bar.set_message("encoding");
    let bake = recorded.and_then(|(recording, settings)| encode(&recording, &settings.options()));
    bar.finish_and_clear();
    let bake = bake.map_err(|error| match &error {
        Error::File { path, .. } if path == input => anyhow!(error),
        _ => anyhow!("{}: {error}", input.display()),
    })?;
    bake.save(output)?;
    say(format_args!("{}: {}", output.display(), describe_size(&bake)))
}

fn record_model(args: &ModelArgs, bar: &ProgressBar) -> ovation_tools::Result<(Recording, EncodeSettings)> {
    let (model, settings) =
        (Model::load_with(&args.model, &args.load.options())?, args.encode.apply_to(EncodeSettings::default()));
    let names = || model.rig.animations.iter().map(|animation| animation.name.as_str());
    let mut options = ModelRecordOptions::default();
    options.animations = args.clip.iter().map(|clip| find_clip(names(), clip)).collect::<Result<_, _>>()?;
    (options.mode, options.fps, options.in_place) = (args.mode, settings.fps, args.in_place);
    let mut recording = match args.prop.as_ref().zip(args.joint.as_ref()) {
        Some((file, joint)) => {
            let prop = Model::load(file)?;
            bar.suspend(|| warn(file, &prop.warnings));
            Attachment::new(prop.mesh, joint).record(&model, &options)?
        }
        None => model.record(&options)?,
    };
    if let Some(clip) = &args.default_clip {
        recording.default_clip = find_clip(recording.clips.iter().map(|clip| clip.name.as_str()), clip)?;
    }
    let stillness = recording.is_motionless().then(|| "nothing moves during the recording".to_owned());
    bar.suspend(|| warn(&args.model, &[&model.warnings[..], stillness.as_slice()].concat()));
    Ok((recording, settings))
}

fn record_recipe(
    mut recipe: Recipe,
    source: &Path,
    encode: &EncodeArgs,
    bar: &ProgressBar,
) -> ovation_tools::Result<(Recording, EncodeSettings)> {
    recipe.encode = encode.apply_to(recipe.encode);
    let take = recipe.record(&mut |progress| {
        bar.set_message("simulating");
        bar.set_position((progress.fraction * BAR_STEPS as f32) as u64);
        ControlFlow::Continue(())
    })?;
    bar.suspend(|| warn(source, &take.warnings));
    Ok((take.recording, recipe.encode))
}

fn shatter_recipe(args: &ShatterArgs) -> Result<Recipe> {
    let mut shatter = Shatter::default();
    let shape = Shape::ALL.iter().find(|(_, name)| args.mesh == Path::new(name) && !args.mesh.is_file());
    if shape.is_none() && !args.mesh.exists() {
        let names: Vec<&str> = Shape::ALL.iter().map(|(_, name)| *name).collect();
        bail!("{}: there is no such file, and the built-in shapes are {}", args.mesh.display(), names.join(", "));
    }
    shatter.shape = shape.map(|(shape, _)| *shape);
    shatter.file = shape.is_none().then(|| args.mesh.clone());
    (shatter.pieces, shatter.seed, shatter.pattern, shatter.force) = (args.pieces, args.seed, args.pattern, args.force);
    shatter.strength = args.strength;
    Ok(Recipe::new(Simulation::Shatter(shatter)))
}

fn find_recipe(args: &RecipeArgs) -> Result<Recipe> {
    let path = &args.recipe;
    match path.to_str().and_then(Recipe::built_in) {
        Some(recipe) => Ok(recipe),
        None if path.exists() => Ok(Recipe::load(path)?),
        None => {
            let names: Vec<&str> = Recipe::built_in_names().collect();
            Err(anyhow!("{}: there is no such file, and the built-in recipes are {}", path.display(), names.join(", ")))
        }
    }
}
