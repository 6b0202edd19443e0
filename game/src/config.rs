//! The demo's settings: `assets/city.toml`, overridden by the user's file.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use ovation_engine::{MAX_SKINNED, Mode};
use ovation_tools::{Role, settings};
use serde::Deserialize;

/// The largest crowd whose records fit the storage buffer that every adapter allows.
pub const MAX_PEOPLE: u32 = 1_000_000;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    pub crowd: CrowdConfig,
    pub handoff: HandoffConfig,
    /// Clips to use for every character that does not name its own.
    #[serde(default)]
    pub clips: BTreeMap<Role, String>,
    #[serde(default)]
    pub characters: Vec<CharacterConfig>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CrowdConfig {
    #[serde(deserialize_with = "settings::count::<0, MAX_PEOPLE, _>")]
    pub people: u32,
    #[serde(deserialize_with = "settings::seed")]
    pub seed: u64,
    /// Soft or bone, for the people's bakes. By default it is chosen by size.
    pub mode: Option<Mode>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HandoffConfig {
    #[serde(deserialize_with = "settings::number::<0, 1_000_000, _>")]
    pub distance: f32,
    #[serde(deserialize_with = "settings::number::<0, 100, _>")]
    pub hysteresis: f32,
    #[serde(deserialize_with = "settings::count::<0, MAX_SKINNED, _>")]
    pub max_skinned: u32,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CharacterConfig {
    pub file: PathBuf,
    #[serde(default, deserialize_with = "settings::some_positive::<10, _>")]
    pub height: Option<f32>,
    /// Degrees about the vertical, for a model that does not face +Z.
    #[serde(default, deserialize_with = "settings::number::<-360, 360, _>")]
    pub turn: f32,
    /// Nodes whose meshes are left out.
    #[serde(default)]
    pub hide: Vec<String>,
    /// Further files with its skeleton, whose clips it may use.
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
        Ok(config)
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
    fn from(&HandoffConfig { distance, hysteresis, max_skinned }: &HandoffConfig) -> Self {
        Self { distance, hysteresis, max_skinned }
    }
}
