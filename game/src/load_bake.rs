//! Opens a bake, or another tool's export as one.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use ovation_engine::Bake;
use ovation_tools::{EncodeOptions, Import, ImportOptions, encode, is_foreign_export};

use crate::output::{say, warn};

/// A bake from its own file, or imported from another tool's.
pub fn load_bake(path: &Path, overrides: &ImportOptions) -> Result<Bake> {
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
