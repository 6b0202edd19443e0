//! What the targets share. `run` makes the exports and the seeds.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::LazyLock,
};

use ovation_tools::{EncodeOptions, ImportOptions, encode, import};
use tempfile::TempDir;

static SCRATCH: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a temporary folder"));

/// Each export's files, by their paths within `exports`, which is copied to the scratch folder.
static EXPORTS: LazyLock<Vec<(PathBuf, Vec<u8>)>> = LazyLock::new(|| {
    let root: &Path = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/exports"));
    let list = |folder: &Path| fs::read_dir(folder).expect("made by fuzz/run").flatten().map(|entry| entry.path());
    let files = list(root).flat_map(|export| list(&export).collect::<Vec<PathBuf>>()).map(|path| {
        let (name, bytes) = (path.strip_prefix(root).expect("listed there").to_owned(), fs::read(&path).expect("a file"));
        scratch_file(&name, &bytes);
        (name, bytes)
    });
    files.collect()
});

pub fn scratch_file(name: impl AsRef<Path>, bytes: &[u8]) -> PathBuf {
    let path: PathBuf = SCRATCH.path().join(name);
    fs::create_dir_all(path.parent().expect("within the folder")).and_then(|()| fs::write(&path, bytes)).expect("room");
    path
}

/// The first line of `input` names one of the exports' files, and the rest takes its place.
pub fn import_with(input: &[u8], extensions: &[&str]) {
    let found = EXPORTS.iter().find_map(|(name, original)| {
        let is_wanted: bool = extensions.contains(&name.extension()?.to_str()?);
        let contents: &[u8] = input.strip_prefix(name.to_str()?.as_bytes())?.strip_prefix(b"\n")?;
        is_wanted.then_some((name, original, contents))
    });
    let Some((name, original, contents)) = found else { return };
    let path: PathBuf = scratch_file(name, contents);
    if let Ok(import) = import(path.parent().expect("in an export"), &ImportOptions::default()) {
        _ = encode(&import.recording, &EncodeOptions::default());
    }
    scratch_file(name, original);
}

/// With the right length and checksum, or no change would get past them.
pub fn resealed(bytes: &[u8]) -> Vec<u8> {
    const FIELD: &[u8] = b"\"checksum\":\"";
    let mut file: Vec<u8> = bytes.to_vec();
    let digits = bytes.windows(FIELD.len() + 8).position(|window| window.starts_with(FIELD)).map(|at| at + FIELD.len());
    if let Some(at) = digits {
        file[8..12].copy_from_slice(&(bytes.len() as u32).to_le_bytes());
        file[at..at + 8].fill(b'0');
        let sum: String = format!("{:08x}", crc32fast::hash(&file));
        file[at..at + 8].copy_from_slice(sum.as_bytes());
    }
    file
}
