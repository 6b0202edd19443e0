//! The demo's settings: `assets/city.toml`, overridden by the user's file.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use ovation_engine::{MAX_SKINNED, Mode};
use ovation_tools::{Role, settings};
use serde::Deserialize;
use toml_edit::{DocumentMut, Item, Value};

use crate::output::write_file;

/// A crowd this large takes about 1.6 GB.
pub const MAX_PEOPLE: u32 = 10_000_000;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub crowd: CrowdConfig,
    pub handoff: HandoffConfig,
    pub sound: SoundConfig,
    /// Clips to use for every character that does not name its own.
    #[serde(default)]
    pub clips: BTreeMap<Role, String>,
    #[serde(default)]
    pub characters: Vec<CharacterConfig>,
    /// Where it was read from.
    #[serde(skip)]
    pub file: Option<PathBuf>,
    /// Whether the generated people are kept between runs.
    #[serde(skip)]
    pub caches_people: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CrowdConfig {
    #[serde(deserialize_with = "settings::count::<0, MAX_PEOPLE, _>")]
    pub people: u32,
    #[serde(deserialize_with = "settings::seed")]
    pub seed: u64,
    /// Soft or bone, for the people's bakes. By default bone for the generated people, and otherwise by size.
    pub mode: Option<Mode>,
    /// Whether a humanoid takes the clips that it lacks from the generated people, as it does by default.
    pub borrow: Option<bool>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HandoffConfig {
    #[serde(deserialize_with = "settings::number::<0, 1_000_000, _>")]
    pub distance: f32,
    #[serde(deserialize_with = "settings::number::<0, 100, _>")]
    pub hysteresis: f32,
    #[serde(deserialize_with = "settings::count::<0, MAX_SKINNED, _>")]
    pub max_skinned: u32,
    /// By default, the quality's own.
    #[serde(default, deserialize_with = "settings::some_number::<0, 64, _>")]
    pub lod_pixel_error: Option<f32>,
    #[serde(default, deserialize_with = "settings::some_positive::<10_000, _>")]
    pub budget_ms: Option<f32>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SoundConfig {
    #[serde(deserialize_with = "settings::number::<0, 1, _>")]
    pub volume: f32,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CharacterConfig {
    pub file: PathBuf,
    #[serde(default, deserialize_with = "settings::some_positive::<10, _>")]
    pub height: Option<f32>,
    /// What to multiply its lengths by, instead of giving it a height.
    #[serde(default, deserialize_with = "settings::some_positive::<1_000_000, _>")]
    pub scale: Option<f32>,
    /// Degrees about the vertical that make it face +Z. By default that is found.
    #[serde(default, deserialize_with = "settings::some_number::<-360, 360, _>")]
    pub turn: Option<f32>,
    /// By default, as the crowd's.
    pub borrow: Option<bool>,
    /// The materials that vary from person to person. By default, those that are plainly clothing.
    pub tint: Option<Vec<String>>,
    /// Its node for each humanoid bone that is not found, or is found wrongly.
    #[serde(default)]
    pub joints: BTreeMap<String, String>,
    /// The same, in its clip files.
    #[serde(default)]
    pub clip_joints: BTreeMap<String, String>,
    /// Nodes whose meshes are left out.
    #[serde(default)]
    pub hide: Vec<String>,
    /// Further files, whose clips it may use.
    #[serde(default)]
    pub clip_files: Vec<PathBuf>,
    #[serde(default)]
    pub no_textures: bool,
    #[serde(default)]
    pub clips: BTreeMap<Role, String>,
}

impl Config {
    pub fn load(path: Option<&Path>) -> ovation_tools::Result<Self> {
        let Some(path) = path else { return settings::parse("", ovation_assets::CITY) };
        let mut config: Self = settings::load(path, ovation_assets::CITY)?;
        for CharacterConfig { file, clip_files, .. } in &mut config.characters {
            for file in clip_files.iter_mut().chain([file]) {
                *file = path.parent().unwrap_or(Path::new("")).join(&file);
            }
        }
        Ok(Self { file: Some(path.into()), ..config })
    }

    /// Makes `files` the whole cast. One that the config describes keeps its settings.
    pub fn cast_only(&mut self, files: &[PathBuf]) {
        let cast = files.iter().map(|file| {
            let is_same = |other: &Path| {
                file.canonicalize().is_ok_and(|file| other.canonicalize().is_ok_and(|other| file == other))
            };
            let described = self.characters.iter().find(|character| is_same(&character.file));
            CharacterConfig { file: file.clone(), ..described.cloned().unwrap_or_default() }
        });
        self.characters = cast.collect();
    }
}

impl From<&HandoffConfig> for ovation_engine::Handoff {
    fn from(&HandoffConfig { distance, hysteresis, max_skinned, .. }: &HandoffConfig) -> Self {
        Self::new(distance, hysteresis, max_skinned)
    }
}

/// Where the user's own settings are kept, by the custom of their system.
pub fn own_file() -> Option<PathBuf> {
    Some(dirs::config_dir()?.join("ovation").join("city.toml"))
}

/// Sets or removes keys in one table of a TOML file, and leaves the rest as it is, comments included.
pub fn update_table(
    path: &Path,
    table: &str,
    entries: impl IntoIterator<Item = (&'static str, Option<Value>)>,
) -> Result<()> {
    let text = if path.exists() { settings::read(path)? } else { String::new() };
    let mut document: DocumentMut = text.parse().with_context(|| path.display().to_string())?;
    let keys = document.entry(table).or_insert(toml_edit::table()).as_table_like_mut();
    let keys = keys.with_context(|| format!("{}: {table} is not a table", path.display()))?;
    for (key, value) in entries {
        match (keys.get_mut(key).and_then(Item::as_value_mut), value) {
            (Some(old), Some(mut value)) => {
                value.decor_mut().clone_from(old.decor());
                *old = value;
            }
            (None, Some(value)) => _ = keys.insert(key, value.into()),
            (_, None) => _ = keys.remove(key),
        }
    }
    write_file(path, document.to_string().as_bytes())
}
