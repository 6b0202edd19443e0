//! A character from a model, or from a file that `ovation bake character` wrote.

use anyhow::{Context, Result, ensure};
use ovation_engine::{Bake, BakedCharacter, Bounds, FramePair};
use ovation_tools::{Character, CharacterOptions, ClipSource, LoadOptions, Model, PeopleSettings, Role, Tinting};

use crate::{
    config::{CharacterConfig, Config},
    output::{say, warn},
};

/// The character, and the scale to draw it at.
pub fn load_character(settings: &CharacterConfig, config: &Config) -> Result<(Character, f32)> {
    if !Bake::is_at(&settings.file) {
        let character = bake_character(load_model(settings)?, settings, config)?;
        let borrowed = character.report.clips.iter().filter(|(_, source)| *source == ClipSource::Borrowed);
        let borrowed: Vec<&str> = borrowed.map(|(role, _)| role.as_str()).collect();
        if !borrowed.is_empty() {
            say(format_args!(
                "{}: borrowed from the generated people: {}",
                settings.file.display(),
                borrowed.join(", ")
            ))?;
        }
        return Ok((character, 1.0));
    }
    let saved = BakedCharacter::load(&settings.file)?;
    let standing = saved.bake().decode(FramePair::on(saved.bake().clips()[0].first_frame));
    let height = Bounds::around(standing.iter().map(|vertex| vertex.position)).size().y;
    let spent = [
        ("`turn`", settings.turn.is_some_and(|turn| turn != 0.0)),
        ("`scale`", settings.scale.is_some()),
        ("`borrow`", settings.borrow.is_some()),
        ("`tint`", settings.tint.is_some()),
        ("`joints`", !settings.joints.is_empty()),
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
    loading.joints = settings.joints.clone();
    loading.clip_joints = settings.clip_joints.clone();
    Ok(Model::load_with(&settings.file, &loading)?)
}

pub fn bake_character(model: Model, settings: &CharacterConfig, config: &Config) -> Result<Character> {
    let name = || settings.file.display().to_string();
    ensure!(settings.height.is_none() || settings.scale.is_none(), "{}: it has both a `height` and a `scale`", name());
    let character = if settings.borrow.or(config.crowd.borrow).unwrap_or(true) {
        Character::borrowing(model, &PeopleSettings::built_in().figures[0].model()?, &options(settings, config))
    } else {
        Character::new(model, &options(settings, config))
    };
    let character = character.with_context(name)?;
    warn(&settings.file, &character.warnings);
    Ok(character)
}

fn options(settings: &CharacterConfig, config: &Config) -> CharacterOptions {
    let mut options = CharacterOptions::default();
    options.clips = config.clips.clone().into_iter().chain(settings.clips.clone()).collect();
    options.mode = config.crowd.mode;
    options.height = settings.height.unwrap_or(options.height);
    options.scale = settings.scale;
    (options.yaw, options.finds_facing) = (settings.turn.unwrap_or(0.0).to_radians(), settings.turn.is_none());
    options.tinting = settings.tint.clone().map_or(Tinting::Clothing, Tinting::Materials);
    options
}
