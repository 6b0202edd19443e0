//! Recipes: a simulation and its encoding, as TOML. `docs/recording.md` lists the keys.

use std::path::Path;

use ovation_engine::{Encoding, Normals, Space, TEXTURE_LIMITS};
use serde::{Deserialize, Serialize};

use crate::{
    encode::EncodeOptions,
    error::{Error, Result, unsuitable},
    settings,
    sim::{Cloth, Confetti, Fountain, Jelly, Observer, STEPS_PER_SECOND, Shatter, Take},
    text,
};

/// Everything needed to make a bake again, byte for byte.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Recipe {
    /// What happens.
    #[serde(flatten)]
    pub simulation: Simulation,
    /// How it is stored.
    pub encode: EncodeSettings,
}

/// What a recipe simulates.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Simulation {
    /// Something breaks.
    Shatter(Shatter),
    /// Cloth waves or falls.
    Cloth(Cloth),
    /// A soft block is dropped.
    Jelly(Jelly),
    /// Water leaps and falls.
    Fountain(Fountain),
    /// Paper is thrown up, and flutters down.
    Confetti(Confetti),
}

/// The `[encode]` table of a recipe.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct EncodeSettings {
    /// Frames stored each second.
    #[serde(deserialize_with = "settings::number::<1, 240, _>")]
    pub fps: f32,
    /// As in [`EncodeOptions`].
    pub encoding: Option<Encoding>,
    /// As in [`EncodeOptions`].
    pub normals: Option<Normals>,
    /// As in [`EncodeOptions`]. `fps` is then the rate that is recorded, and the most that is stored.
    #[serde(deserialize_with = "settings::some_tolerance")]
    pub max_error: Option<f32>,
    /// The longest side that the texture may have.
    #[serde(deserialize_with = "settings::count::<{ *TEXTURE_LIMITS.start() }, { *TEXTURE_LIMITS.end() }, _>")]
    pub max_texture: u32,
    /// As in [`EncodeOptions`].
    pub space: Space,
}

impl Default for EncodeSettings {
    fn default() -> Self {
        Self {
            fps: 30.0,
            encoding: None,
            normals: None,
            max_error: None,
            max_texture: EncodeOptions::default().max_texture,
            space: Space::Local,
        }
    }
}

impl EncodeSettings {
    /// Every step of a simulation, with nothing rounded.
    pub fn exact() -> Self {
        Self {
            fps: STEPS_PER_SECOND,
            encoding: Some(Encoding::F32),
            normals: Some(Normals::Separate),
            ..Self::default()
        }
    }

    /// The part of these settings that the encoder takes.
    pub fn options(&self) -> EncodeOptions {
        let Self { encoding, normals, max_error, max_texture, space, .. } = *self;
        EncodeOptions { encoding, normals, max_error, max_texture, space }
    }
}

/// A recipe as it is written. Reading it as a flattened enum would lose the line numbers of mistakes.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Tables {
    shatter: Option<Shatter>,
    cloth: Option<Cloth>,
    jelly: Option<Jelly>,
    fountain: Option<Fountain>,
    confetti: Option<Confetti>,
    #[serde(default)]
    encode: EncodeSettings,
}

impl Recipe {
    /// `simulation`, with the default encoding.
    pub fn new(simulation: Simulation) -> Self {
        Self { simulation, encode: EncodeSettings::default() }
    }

    /// The names of the recipes that Ovation comes with.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        ovation_assets::RECIPES.iter().map(|(name, _)| *name)
    }

    /// One of the recipes that Ovation comes with.
    pub fn built_in(name: &str) -> Option<Self> {
        let (_, text) = ovation_assets::RECIPES.iter().find(|(known, _)| *known == name)?;
        Some(Self::parse(text).expect("the built-in recipes are valid"))
    }

    /// Reads a recipe file. A mesh that it names is looked for beside it.
    pub fn load(path: &Path) -> Result<Self> {
        let mut recipe = Self::parse(&text::read(path)?).map_err(|cause| Error::file(path, cause))?;
        if let Simulation::Shatter(Shatter { file: Some(file), .. }) = &mut recipe.simulation {
            *file = path.parent().unwrap_or(Path::new("")).join(&file);
        }
        Ok(recipe)
    }

    /// Reads a recipe's text.
    pub fn parse(text: &str) -> Result<Self> {
        let Tables { shatter, cloth, jelly, fountain, confetti, encode } = settings::parse(text, "")?;
        shatter.iter().try_for_each(Shatter::check)?;
        cloth.iter().try_for_each(Cloth::check)?;
        let given = [
            shatter.map(Simulation::Shatter),
            cloth.map(Simulation::Cloth),
            jelly.map(Simulation::Jelly),
            fountain.map(Simulation::Fountain),
            confetti.map(Simulation::Confetti),
        ];
        let mut given = given.into_iter().flatten();
        let (Some(simulation), None) = (given.next(), given.next()) else {
            return Err(unsuitable!(
                "a recipe needs exactly one of the tables [shatter], [cloth], [jelly], [fountain] and [confetti]"
            ));
        };
        Ok(Self { simulation, encode })
    }

    /// Text that [`parse`](Self::parse) reads back as this recipe.
    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(self).map_err(|error| unsuitable!("the recipe cannot be written as TOML: {error}"))
    }

    /// Runs the simulation.
    pub fn record(&self, observer: Observer) -> Result<Take> {
        ovation_engine::zone!("simulate");
        // Settings made in code get the same checks as those that were typed.
        settings::parse::<Tables>(&self.without_file().to_toml()?, "")?;
        let mut take = match &self.simulation {
            Simulation::Shatter(shatter) => shatter.record(self.encode.fps, observer),
            Simulation::Cloth(cloth) => cloth.record(self.encode.fps, observer),
            Simulation::Jelly(jelly) => jelly.record(self.encode.fps, observer),
            Simulation::Fountain(fountain) => fountain.record(self.encode.fps, observer),
            Simulation::Confetti(confetti) => confetti.record(self.encode.fps, observer),
        }?;
        take.warnings.extend(take.recording.is_motionless().then(|| "nothing moves during the recording".to_owned()));
        Ok(take)
    }

    /// A path need not be text that TOML can hold.
    fn without_file(&self) -> Self {
        let mut recipe = self.clone();
        if let Simulation::Shatter(shatter) = &mut recipe.simulation {
            shatter.file = None;
        }
        recipe
    }
}
