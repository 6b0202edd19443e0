//! Recipes: a simulation and its encoding, as TOML. `docs/recording.md` lists the keys.

use std::path::{Path, PathBuf};

use ovation_engine::{Encoding, Mesh, Normals, Space, TEXTURE_LIMITS};
use serde::{Deserialize, Serialize};

use crate::{
    encode::EncodeOptions,
    error::{Error, Result, ensure, unsuitable},
    settings,
    sim::{self, Checkpoints, Observer, STEPS_PER_SECOND, Shatter, Simulate, Take},
    still::still_bake,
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

/// Makes everything that has a case for each kind of simulation, from its table's name and its type.
macro_rules! simulations {
    ($($(#[$about:meta])* $table:ident: $kind:ident,)+) => {
        /// What a recipe simulates.
        #[derive(Clone, Debug, PartialEq, Serialize)]
        #[serde(rename_all = "lowercase")]
        #[non_exhaustive]
        pub enum Simulation { $($(#[$about])* $kind(sim::$kind)),+ }

        impl Simulation {
            const TABLES: &[&str] = &[$(concat!("[", stringify!($table), "]")),+];

            fn settings(&self) -> &dyn Simulate {
                match self { $(Self::$kind(settings) => settings),+ }
            }
        }

        /// A recipe as it is written. Reading it as a flattened enum would lose the line numbers of mistakes.
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Tables {
            $($table: Option<sim::$kind>,)+
            #[serde(default)]
            encode: EncodeSettings,
        }

        impl Tables {
            fn into_simulations(self) -> impl Iterator<Item = Simulation> {
                [$(self.$table.map(Simulation::$kind)),+].into_iter().flatten()
            }
        }
    };
}

simulations! {
    /// Something breaks.
    shatter: Shatter,
    /// Cloth waves or falls.
    cloth: Cloth,
    /// A soft block is dropped.
    jelly: Jelly,
    /// Water leaps and falls.
    fountain: Fountain,
    /// Paper is thrown up, and flutters down.
    confetti: Confetti,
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
        if let Simulation::Cloth(cloth) = &mut recipe.simulation {
            cloth.files_mut().for_each(|file| *file = path.parent().unwrap_or(Path::new("")).join(&file));
        }
        Ok(recipe)
    }

    /// Reads a recipe's text.
    pub fn parse(text: &str) -> Result<Self> {
        let tables: Tables = settings::parse(text, "")?;
        let encode = tables.encode;
        let mut given = tables.into_simulations();
        let (Some(simulation), None) = (given.next(), given.next()) else {
            let (last, others) = Simulation::TABLES.split_last().expect("there are several");
            return Err(unsuitable!("a recipe needs exactly one of the tables {} and {last}", others.join(", ")));
        };
        simulation.settings().check()?;
        Ok(Self { simulation, encode })
    }

    /// Text that [`parse`](Self::parse) reads back as this recipe.
    pub fn to_toml(&self) -> Result<String> {
        let has_mesh = matches!(self.simulation, Simulation::Shatter(Shatter { mesh: Some(_), .. }));
        ensure!(!has_mesh, "its mesh is in no file, so the recipe cannot be written as text alone");
        toml::to_string(self).map_err(|error| unsuitable!("the recipe cannot be written as TOML: {error}"))
    }

    /// The path and the bytes of each file that [`load`](Self::load) needs to read this recipe from `path`. Besides its text,
    /// a shatter's [`mesh`](Shatter::mesh) becomes `NAME.object.vat.glb`.
    pub fn files(&self, path: &Path) -> Result<Vec<(PathBuf, Vec<u8>)>> {
        let (mut recipe, mut files) = (self.clone(), Vec::new());
        if let Simulation::Shatter(shatter) = &mut recipe.simulation
            && let Some(mesh) = shatter.mesh.take()
        {
            let beside = path.with_extension("object.vat.glb");
            shatter.file = beside.file_name().map(PathBuf::from);
            files.push((beside, still_bake(Mesh::clone(&mesh))?.to_glb()?));
        }
        files.push((path.to_owned(), recipe.to_toml()?.into_bytes()));
        Ok(files)
    }

    /// Runs the simulation.
    pub fn record(&self, observer: Observer) -> Result<Take> {
        self.record_with(None, observer)
    }

    /// As [`record`](Self::record), but a bonded shatter starts from the latest of `checkpoints` that it can, and adds to them.
    pub fn record_from(&self, checkpoints: &Checkpoints, observer: Observer) -> Result<Take> {
        self.record_with(Some(checkpoints), observer)
    }

    fn record_with(&self, checkpoints: Option<&Checkpoints>, observer: Observer) -> Result<Take> {
        ovation_engine::zone!("simulate");
        // Settings made in code get the same checks as those that were typed.
        settings::parse::<Tables>(&self.without_file().to_toml()?, "")?;
        let mut take = match &self.simulation {
            Simulation::Shatter(shatter) => shatter.record_from(checkpoints, self.encode.fps, observer)?,
            other => other.settings().record(self.encode.fps, observer)?,
        };
        take.warnings.extend(take.recording.is_motionless().then(|| "nothing moves during the recording".to_owned()));
        Ok(take)
    }

    /// A path need not be text that TOML can hold.
    fn without_file(&self) -> Self {
        let mut recipe = self.clone();
        if let Simulation::Shatter(shatter) = &mut recipe.simulation {
            (shatter.file, shatter.mesh) = (None, None);
        }
        if let Simulation::Cloth(cloth) = &mut recipe.simulation {
            cloth.trim_for_checking();
        }
        recipe
    }
}
