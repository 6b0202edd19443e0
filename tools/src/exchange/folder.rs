//! Finds the files of one export, flat or in the exporter's subfolders.

use std::{
    fs,
    path::{Path, PathBuf},
};

use super::{
    notes::{Notes, ambiguity},
    options::ImportOptions,
};
use crate::{
    error::{Error, Result, unsuitable},
    linked_files::has_extension,
};

const SUBFOLDERS: [&str; 7] = ["geo", "tex", "data", "unity", "meshes", "textures", "materials"];
/// What follows an export's name in the names of its files. The first two are position textures.
const SUFFIXES: [&str; 14] = [
    "_vat",
    "_pos",
    "_vnrm",
    "-vnrm",
    "_pos2",
    "_rot",
    "_norm",
    "_col",
    "_col2",
    "_lookup",
    "_mesh",
    "_data",
    "_mat",
    "-remap_info",
];

pub struct Folder {
    /// The position texture.
    pub texture: PathBuf,
    /// Whether that is named as OpenVAT names it.
    pub is_openvat: bool,
    /// What the user pointed at.
    given: PathBuf,
    files: Vec<PathBuf>,
}

pub fn is_picture(path: &Path) -> bool {
    has_extension(path, &["exr", "png", "tif", "tiff", "tga"])
}

pub fn is_sidecar(path: &Path) -> bool {
    has_extension(path, &["json", "mat"])
}

fn is_mesh(path: &Path) -> bool {
    has_extension(path, &["glb", "gltf", "fbx"]) && !stem(path).ends_with(".vat")
}

/// Whether a file is of a kind that an export named `name` has.
pub fn is_part_of(path: &Path, name: &str) -> bool {
    let (stem, name) = (stem(path), name.to_lowercase());
    let suffix = stem.strip_prefix(&name);
    suffix.is_some_and(|suffix| SUFFIXES.contains(&suffix) && (is_picture(path) || is_mesh(path)))
}

pub fn names(paths: &[PathBuf]) -> impl Iterator<Item = String> {
    paths.iter().map(|path| path.display().to_string())
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The name of the export that a file belongs to.
fn family(path: &Path) -> String {
    let whole = stem(path);
    let mut stem = &whole[..];
    // Houdini can add the frame count and rate to a mesh's name.
    for unit in ["fps", "f"] {
        let counted = stem.strip_suffix(unit).and_then(|rest| rest.rsplit_once('_'));
        stem = counted.filter(|(_, count)| count.parse::<f32>().is_ok()).map_or(stem, |(rest, _)| rest);
    }
    SUFFIXES.iter().find_map(|suffix| stem.strip_suffix(suffix)).unwrap_or(stem).to_owned()
}

impl Folder {
    pub fn open(path: &Path, options: &ImportOptions, notes: &mut Notes) -> Result<Self> {
        let is_folder = fs::metadata(path).map_err(|error| Error::file(path, error))?.is_dir();
        let mut files = Vec::new();
        if is_folder { gather(path, 2, &mut files) } else { gather_around(path, &mut files) }
            .map_err(|error| Error::file(path, error))?;
        files.sort();
        let mut folder = Self { texture: PathBuf::new(), is_openvat: false, given: path.into(), files };
        folder.texture = options
            .texture
            .clone()
            .map_or_else(|| folder.find_texture(options), Ok)
            .map_err(|error| error.blaming(path))?;
        folder.is_openvat = !stem(&folder.texture).ends_with("_pos");
        notes.note_file("texture", options.texture.is_some(), &folder.texture);
        Ok(folder)
    }

    /// The texture whose name is the position texture's with one of `suffixes`.
    pub fn picture(&self, suffixes: &[&str]) -> Option<&Path> {
        let wanted = |path: &&PathBuf| suffixes.iter().any(|suffix| stem(path) == family(&self.texture) + suffix);
        let found = self.files.iter().filter(|path| is_picture(path)).filter(wanted);
        found
            .min_by_key(|path| (path.parent() != self.texture.parent(), path.extension() != self.texture.extension()))
            .map(PathBuf::as_path)
    }

    /// As [`picture`](Self::picture), but it is an error if there is none. `why` follows "which".
    pub fn needed_picture(&self, suffixes: &[&str], why: &str) -> Result<&Path> {
        self.picture(suffixes).ok_or_else(|| {
            let name = self.texture.file_stem().unwrap_or_default().to_string_lossy();
            let name = name.rsplit_once('_').map_or(&name[..], |(name, _)| name);
            unsuitable!("the texture {name}{} is missing, which {why}", suffixes[0])
        })
    }

    /// The meshes that may be the export's, likeliest first. There is at least one.
    pub fn meshes(&self, options: &ImportOptions) -> Result<Vec<PathBuf>> {
        let mut meshes = self.candidates(options.mesh.as_ref(), is_mesh);
        meshes.sort_by_key(|path| has_extension(path, &["fbx"]));
        if meshes.is_empty() {
            return Err(Error::file(
                &self.texture,
                "its mesh is missing: there is no .glb, .gltf or .fbx file beside it",
            ));
        }
        Ok(meshes)
    }

    /// The sidecar that `is_fit` accepts, if there is one.
    pub fn sidecar(
        &self,
        options: &ImportOptions,
        notes: &mut Notes,
        is_fit: impl Fn(&Path) -> bool,
    ) -> Result<Option<PathBuf>> {
        let mut found = self.candidates(options.sidecar.as_ref(), |path| is_sidecar(path) && is_fit(path));
        // A material only repeats what the JSON says.
        if found.iter().any(|path| has_extension(path, &["json"])) {
            found.retain(|path| has_extension(path, &["json"]));
        }
        if found.len() > 1 {
            return Err(ambiguity("several sidecars could be its own", "sidecar", names(&found)));
        }
        found.iter().for_each(|path| notes.note_file("sidecar", options.sidecar.is_some(), path));
        Ok(found.pop())
    }

    /// A JSON file that has the export's name, and that `is_fit` does not accept.
    pub fn other_json(&self, is_fit: impl Fn(&Path) -> bool) -> Option<&Path> {
        let is_own = |path: &&PathBuf| has_extension(path, &["json"]) && stem(path).starts_with(&family(&self.texture));
        self.files.iter().filter(is_own).map(PathBuf::as_path).find(|path| !is_fit(path))
    }

    /// The chosen file; else those with the export's name; else those that are no other export's.
    fn candidates(&self, chosen: Option<&PathBuf>, is_kind: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
        if let Some(chosen) = chosen.or(Some(&self.given).filter(|given| given.is_file() && is_kind(given))) {
            return vec![chosen.clone()];
        }
        let own = family(&self.texture);
        let (mut named, mut others): (Vec<PathBuf>, Vec<PathBuf>) =
            self.files.iter().filter(|path| is_kind(path)).cloned().partition(|path| family(path) == own);
        if named.iter().any(|path| path.parent() == self.texture.parent()) {
            named.retain(|path| path.parent() == self.texture.parent());
        }
        others.retain(|path| self.position_textures().all(|texture| family(texture) != family(path)));
        if named.is_empty() { others } else { named }
    }

    fn position_textures(&self) -> impl Iterator<Item = &PathBuf> {
        self.files
            .iter()
            .filter(|path| is_picture(path) && SUFFIXES[..2].iter().any(|suffix| stem(path).ends_with(suffix)))
    }

    fn find_texture(&self, options: &ImportOptions) -> Result<PathBuf> {
        let mut found: Vec<PathBuf> = self.position_textures().cloned().collect();
        let sidecars = || self.files.iter().filter(|path| stem(path).ends_with("-remap_info"));
        if found.is_empty() {
            // As OpenVAT's manual names it.
            let is_named =
                |path: &&PathBuf| is_picture(path) && sidecars().any(|sidecar| family(sidecar) == stem(path));
            found = self.files.iter().filter(is_named).cloned().collect();
        }
        for clue in [&self.given].into_iter().chain(&options.mesh).chain(&options.sidecar).filter(|clue| clue.is_file())
        {
            let tests: [&dyn Fn(&PathBuf) -> bool; 2] =
                [&|path| path.file_name() == clue.file_name(), &|path| family(path) == family(clue)];
            if let Some(test) = tests.into_iter().find(|test| found.iter().any(test)) {
                found.retain(test);
            }
        }
        match (
            &found[..],
            self.files.iter().find(|path| stem(path).ends_with("-remap_info") || stem(path).ends_with("_data")),
        ) {
            ([only], _) => Ok(only.clone()),
            ([], Some(sidecar)) => Err(Error::file(
                sidecar,
                "its position texture is missing: there is no NAME_vat or NAME_pos image beside it",
            )),
            ([], None) => {
                Err(unsuitable!("no OpenVAT or Houdini export is here: there is no NAME_vat or NAME_pos image"))
            }
            _ => Err(ambiguity("it holds several exports", "texture", names(&found))),
        }
    }
}

/// The files beside `file`, and those in the exporter's other subfolders.
fn gather_around(file: &Path, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    let is_subfolder = |path: &Path| SUBFOLDERS.contains(&&stem(path)[..]);
    let parent = Path::new(".").join(file).parent().map(PathBuf::from).unwrap_or_default();
    let root = if is_subfolder(&fs::canonicalize(&parent)?) { parent.join("..") } else { parent };
    gather(&root, 0, files)?;
    for entry in fs::read_dir(&root)? {
        let path = entry?.path();
        if path.is_dir() && is_subfolder(&path) {
            gather(&path, 0, files)?;
        }
    }
    Ok(())
}

fn gather(folder: &Path, depth: u32, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        // Archives from a Mac hold a hidden twin of every file.
        if stem(&path).starts_with('.') {
            continue;
        } else if path.is_file() {
            files.push(path);
        } else if path.is_dir() && depth > 0 {
            gather(&path, depth - 1, files)?;
        }
    }
    Ok(())
}
