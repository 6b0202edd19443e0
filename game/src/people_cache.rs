//! Keeps the generated people between runs, since baking them is most of a launch.
//!
//! It is only ever a short cut: whatever goes wrong with it, they are baked afresh and nothing is said.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::{self, BufRead, BufReader},
    path::{Path, PathBuf},
    time::SystemTime,
};

use ovation_engine::{BakedCharacter, Mode, zone};
use ovation_tools::{Character, Figure};

/// The files that were used longest ago are deleted beyond this. One cast takes about a tenth of it.
const MOST_BYTES: u64 = 256 << 20;

#[derive(Clone, Debug)]
pub struct PeopleCache {
    folder: PathBuf,
    /// Stands for the code that bakes them, and the settings that it has built in.
    program: String,
}

impl PeopleCache {
    /// In the user's own cache folder, if they have one.
    pub fn own() -> Option<Self> {
        let program = fingerprint(&std::env::current_exe().ok()?).ok()?;
        Some(Self { folder: dirs::cache_dir()?.join("ovation").join("people"), program })
    }

    /// As [`Figure::character`].
    pub fn character(&self, figure: &Figure, mode: Mode) -> ovation_tools::Result<Character> {
        zone!("cached person");
        let own = crc32fast::hash(format!("{figure:?}").as_bytes());
        let path = self.folder.join(format!("{}-{own:08x}-{}.vat.glb", self.program, mode.name()));
        if let Ok(saved) = BakedCharacter::load(&path) {
            _ = File::options().append(true).open(&path).and_then(|file| file.set_modified(SystemTime::now()));
            return Character::from_baked(saved, &BTreeMap::new());
        }
        let baked = figure.character(Some(mode))?.into_baked()?;
        if baked.save(&path).is_ok() {
            _ = trim(&self.folder, MOST_BYTES);
        }
        Character::from_baked(baked, &BTreeMap::new())
    }
}

fn fingerprint(path: &Path) -> io::Result<String> {
    let (mut file, mut sum, mut length) =
        (BufReader::with_capacity(1 << 17, File::open(path)?), crc32fast::Hasher::new(), 0);
    while let bytes @ [_, ..] = file.fill_buf()? {
        sum.update(bytes);
        let read = bytes.len();
        file.consume(read);
        length += read;
    }
    Ok(format!("{length:x}-{:08x}", sum.finalize()))
}

fn trim(folder: &Path, most_bytes: u64) -> io::Result<()> {
    let described = |entry: fs::DirEntry| {
        let facts = entry.metadata().ok()?;
        Some((facts.modified().ok()?, facts.len(), entry.path()))
    };
    let mut files: Vec<(SystemTime, u64, PathBuf)> = fs::read_dir(folder)?.flatten().filter_map(described).collect();
    files.sort();
    let mut total: u64 = files.iter().map(|(_, bytes, _)| bytes).sum();
    for (_, bytes, path) in files {
        if total > most_bytes && fs::remove_file(path).is_ok() {
            total -= bytes;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use ovation_tools::PeopleSettings;

    use super::*;

    fn files_in(folder: &Path) -> Vec<PathBuf> {
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect()
    }

    #[test]
    fn a_person_is_read_back_unless_their_file_is_damaged_or_anything_that_made_them_differs() {
        let (folder, figures) = (tempfile::tempdir().unwrap(), PeopleSettings::built_in().figures);
        let cache = PeopleCache { folder: folder.path().join("people"), program: "a".to_owned() };
        let get =
            |cache: &PeopleCache, nth: usize| cache.character(&figures[nth], Mode::Bone).unwrap().into_baked().unwrap();
        let (first, path) = (get(&cache, 0), files_in(&cache.folder).remove(0));
        let other = get(&cache, 1);
        other.save(&path).unwrap();
        assert!(get(&cache, 0) == other && other != first, "it is the file that is read");
        assert!(get(&PeopleCache { program: "b".to_owned(), ..cache.clone() }, 0) == first);

        let mut bytes = fs::read(&path).unwrap();
        bytes[900_000] ^= 1;
        fs::write(&path, bytes).unwrap();
        assert!(get(&cache, 0) == first && BakedCharacter::load(&path).unwrap() == first);
        assert!(get(&PeopleCache { folder: path.join("under a file"), ..cache }, 0) == first);
    }

    #[test]
    fn the_files_that_were_used_longest_ago_go_first() {
        let folder = tempfile::tempdir().unwrap();
        for (name, hours) in [("a", 2), ("b", 3), ("c", 1)] {
            let file = File::create(folder.path().join(name)).unwrap();
            file.set_len(10)
                .and_then(|()| file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_hours(hours)))
                .unwrap();
        }
        trim(folder.path(), 15).unwrap();
        assert_eq!(files_in(folder.path()), [folder.path().join("b")]);
    }
}
