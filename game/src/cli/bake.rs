//! `ovation bake`.

use std::{ops::ControlFlow, path::Path};

use anyhow::{Result, anyhow, bail};
use indicatif::ProgressBar;
use ovation_tools::{EncodeSettings, Error, Recipe, Recording, Shape, Shatter, Simulation, encode};

use super::{
    bake_model, refuse_to_overwrite,
    sources::{EncodeArgs, RecipeArgs, ShatterArgs, Source},
};
use crate::output::{describe_size, progress_bar, say, show_progress, warn};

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
    let bar = progress_bar()?;
    let recorded = match source {
        Source::Model(args) => bake_model::record(args, &bar),
        Source::Shatter(args) => record_recipe(shatter_recipe(args)?, input, &args.encode, &bar),
        Source::Recipe(args) => record_recipe(find_recipe(args)?, input, &args.encode, &bar),
    };
    bar.set_message("encoding");
    let bake = recorded.and_then(|(recording, settings)| encode(&recording, &settings.options()));
    bar.finish_and_clear();
    let bake = bake.map_err(|error| match &error {
        Error::File { path, .. } if path.starts_with(input) => anyhow!(error),
        _ => anyhow!("{}: {error}", input.display()),
    })?;
    bake.save(output)?;
    say(format_args!("{}: {}", output.display(), describe_size(&bake)))
}

fn record_recipe(
    mut recipe: Recipe,
    source: &Path,
    encode: &EncodeArgs,
    bar: &ProgressBar,
) -> ovation_tools::Result<(Recording, EncodeSettings)> {
    recipe.encode = encode.apply_to(recipe.encode);
    let take = recipe.record(&mut |progress| {
        show_progress(bar, "simulating", progress.fraction);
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
