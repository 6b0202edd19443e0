//! A character from a model, or from a file that `ovation bake character` wrote.

use anyhow::{Context, Result};
use ovation_engine::{Bake, BakedCharacter, Bounds, FramePair};
use ovation_tools::{Character, CharacterOptions, LoadOptions, Model, Role};

use crate::{
    config::{CharacterConfig, Config},
    output::warn,
};

/// The character, and the scale to draw it at.
pub fn load_character(settings: &CharacterConfig, config: &Config) -> Result<(Character, f32)> {
    if !Bake::is_at(&settings.file) {
        return Ok((bake_character(load_model(settings)?, settings, config)?, 1.0));
    }
    let saved = BakedCharacter::load(&settings.file)?;
    let standing = saved.bake().decode(FramePair::on(saved.bake().clips()[0].first_frame));
    let height = Bounds::around(standing.iter().map(|vertex| vertex.position)).size().y;
    let spent = [
        ("`turn`", settings.turn != 0.0),
        ("`hide`", !settings.hide.is_empty()),
        ("further clip files", !settings.clip_files.is_empty()),
        ("`no_textures`", settings.no_textures),
        ("`clips`", Role::are_clips_of(saved.bake()) && !settings.clips.is_empty()),
    ];
    let mut character = Character::from_baked(saved, &options(settings, config).clips)
        .with_context(|| settings.file.display().to_string())?;
    let spent = spent.into_iter().filter(|(_, is_set)| *is_set);
    character.warnings.extend(spent.map(|(what, _)| {
        format!("it is baked already, so {what} can apply only to its model, in `ovation bake character`")
    }));
    warn(&settings.file, &character.warnings);
    Ok((character, settings.height.filter(|_| height > 0.0).map_or(1.0, |wanted| wanted / height)))
}

pub fn load_model(settings: &CharacterConfig) -> Result<Model> {
    let mut loading = LoadOptions::default();
    loading.hidden = settings.hide.clone();
    loading.clip_files = settings.clip_files.clone();
    loading.skips_textures = settings.no_textures;
    loading.tolerates_textures = true;
    Ok(Model::load_with(&settings.file, &loading)?)
}

pub fn bake_character(model: Model, settings: &CharacterConfig, config: &Config) -> Result<Character> {
    let character =
        Character::new(model, &options(settings, config)).with_context(|| settings.file.display().to_string())?;
    warn(&settings.file, &character.warnings);
    Ok(character)
}

fn options(settings: &CharacterConfig, config: &Config) -> CharacterOptions {
    let mut options = CharacterOptions::default();
    options.clips = config.clips.clone().into_iter().chain(settings.clips.clone()).collect();
    options.mode = config.crowd.mode;
    options.height = settings.height.unwrap_or(options.height);
    options.yaw = settings.turn.to_radians();
    options
}
