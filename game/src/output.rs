//! What the program prints and writes.

use std::{
    fmt::Display,
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use indicatif::{HumanBytes, ProgressBar, ProgressFinish, ProgressStyle};
use ovation_engine::{Bake, BakedCharacter};

use crate::flag_names::with_flags;

const BAR_STEPS: u64 = 100;

/// It is drawn only on a terminal, and goes when it is dropped.
pub fn progress_bar() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{msg:10} {bar:40} {percent:>3}% {elapsed}")?;
    let bar =
        ProgressBar::new(BAR_STEPS).with_style(style).with_message("preparing").with_finish(ProgressFinish::AndClear);
    bar.enable_steady_tick(std::time::Duration::from_millis(100));
    Ok(bar)
}

pub fn show_progress(bar: &ProgressBar, doing: &'static str, fraction: f32) {
    bar.set_message(doing);
    bar.set_position((fraction * BAR_STEPS as f32) as u64);
}

/// For a file that no one named, which must not replace another.
pub fn unused_name(stem: &str, extension: &str) -> PathBuf {
    let numbered = (2_u32..).map(|number| format!("{stem}-{number}.{extension}"));
    let mut names = std::iter::once(format!("{stem}.{extension}")).chain(numbered).map(PathBuf::from);
    names.find(|name| !name.exists()).expect("the names never run out")
}

/// Refuses a name that promises another format than the one with the ending `wanted`, in which it would be written.
pub fn check_ending(path: &Path, wanted: &str) -> Result<()> {
    const FORMATS: &str =
        "aiff bmp exr fbx flac gif glb gltf jpeg jpg m4a mp3 obj ogg opus pdf ply png stl svg tga tif tiff wav webp";
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    let is_misleading = ending != wanted && FORMATS.split(' ').any(|format| ending == format);
    ensure!(!is_misleading, "{}: only .{wanted} can be written here", path.display());
    Ok(())
}

pub fn warn(source: &Path, warnings: &[String]) {
    for warning in warnings {
        complain(format_args!("warning: {}: {warning}", source.display()));
    }
}

/// Prints a line to standard output.
pub fn say(line: impl Display) -> Result<()> {
    check_printed(writeln!(io::stdout(), "{line}"))
}

/// A pipe whose reader has had enough, as `head` does, is no reason to stop work.
pub fn check_printed(printed: io::Result<()>) -> Result<()> {
    match printed {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        _ => printed.context("cannot write to standard output"),
    }
}

/// Prints a line to standard error. If that fails there is nowhere left to say so.
pub fn complain(line: impl Display) {
    _ = writeln!(io::stderr(), "{}", with_flags(line.to_string()));
}

pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    ovation_engine::write_atomically(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

/// One line on what a bake costs, and how accurate it is.
pub fn describe_size(bake: &Bake) -> String {
    let (mode, frames, bytes) =
        (bake.binding().mode().name(), bake.frame_count(), HumanBytes(bake.texel_bytes() as u64));
    format!(
        "{mode}, {}, {frames} frames, {bytes} of texels, error at most {:.3} mm",
        bake.texels().encoding().name(),
        1000.0 * bake.error().max_position
    )
}

/// One line on what a character has besides its bake.
pub fn describe_character(character: &BakedCharacter) -> String {
    let impostor = character
        .impostor()
        .map_or("no impostor".to_owned(), |impostor| format!("an impostor of {}", HumanBytes(impostor.bytes() as u64)));
    let walk =
        character.traits().walking_speed.map_or("no walk".to_owned(), |speed| format!("a walk of {speed:.2} m/s"));
    format!("{} joints, {} clips, {impostor}, {walk}", character.rig().joints.len(), character.bake().clips().len())
}
