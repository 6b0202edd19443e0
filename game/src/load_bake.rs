//! Opens a bake, or a simulation cache or another tool's export as one.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use ovation_engine::Bake;
use ovation_tools::{CacheOptions, EncodeOptions, Import, ImportOptions, encode, is_cache, is_foreign_export};

use crate::{
    load_cache::bake_cache,
    output::{say, warn},
};

/// A bake from its own file, or imported from another tool's.
pub fn load_bake(path: &Path, overrides: &ImportOptions) -> Result<Bake> {
    if is_cache(path) {
        let mut options = CacheOptions::default();
        (options.mode, options.axes, options.units) = (overrides.mode, overrides.axes, overrides.units);
        (options.fps, options.skips_textures) = (overrides.fps, overrides.skips_textures);
        return bake_cache(path, &options, &EncodeOptions::default());
    }
    let is_export = is_foreign_export(path) || path.exists() && !Bake::is_at(path);
    if !is_export {
        return Ok(Bake::load(path)?);
    }
    let hint = if is_foreign_export(path) { "" } else { ". If it is a plain model, try `ovation bake model` first" };
    let import = ovation_tools::import(path, overrides).map_err(|error| anyhow!("{error}{hint}"))?;
    let mut options = EncodeOptions::default();
    options.space = import.space;
    encode_import(path, &import, &options)
}

pub fn encode_import(source: &Path, import: &Import, options: &EncodeOptions) -> Result<Bake> {
    say("inferred:")?;
    for inference in &import.inferences {
        say(format_args!(
            "  {:<34} {}",
            format!("--{} {}", inference.flag, inference.value.escape_debug()),
            inference.reason
        ))?;
    }
    warn(source, &import.warnings);
    encode(&import.recording, options).with_context(|| source.display().to_string())
}
