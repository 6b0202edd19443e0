//! Reads a simulation cache, and shows how far it has got.

use std::{ops::ControlFlow, path::Path};

use anyhow::{Context, Result};
use indicatif::ProgressBar;
use ovation_engine::Bake;
use ovation_tools::{CacheOptions, EncodeOptions, Recording, encode, record_cache};

use crate::output::{progress_bar, show_progress, warn};

pub fn read_cache(path: &Path, options: &CacheOptions, bar: &ProgressBar) -> ovation_tools::Result<Recording> {
    let take = record_cache(path, options, &mut |progress| {
        show_progress(bar, "reading", progress.fraction);
        ControlFlow::Continue(())
    })?;
    bar.suspend(|| warn(path, &take.warnings));
    Ok(take.recording)
}

pub fn bake_cache(path: &Path, options: &CacheOptions, encoding: &EncodeOptions) -> Result<Bake> {
    let bar = progress_bar()?;
    let recording = read_cache(path, options, &bar)?;
    bar.set_message("encoding");
    encode(&recording, encoding).with_context(|| path.display().to_string())
}
