//! Other tools' vertex animation textures, in and out. `docs/exchange.md` says what is read and written.

mod atlas;
mod axes;
mod folder;
mod glb_editor;
mod gltf;
mod houdini;
mod looping;
mod notes;
mod obj;
mod openvat;
mod options;
mod picture;
mod plausibility;
mod vat_mesh;

use std::path::Path;

use ovation_engine::{Bake, Bounds, Space};

use self::{folder::Folder, notes::Notes, options::choices, vat_mesh::VatMesh};
pub use self::{
    notes::Inference,
    obj::{bake_to_obj, to_obj},
    options::{
        Axes, ColorUse, ExportOptions, ImageKind, ImportOptions, MeshFormat, Positions, RangeDirection, Rows,
        SourceFormat, SourceNormals, UpAxis, Values,
    },
};
use crate::{
    error::{Error, Result, ensure},
    linked_files::has_extension,
    recording::Recording,
};

/// Makes [`ExportFormat`] from each format's name and the function that writes it.
macro_rules! export_formats {
    ($($(#[$about:meta])* $format:ident = $name:literal => $writer:path,)+) => {
        choices! {
            /// The format to write.
            ExportFormat { $($(#[$about])* $format = $name,)+ }
        }

        impl ExportFormat {
            fn write(self, bake: &Bake, options: &ExportOptions, export: &mut Export) -> Result<()> {
                match self { $(Self::$format => $writer(bake, options, export)),+ }
            }
        }
    };
}

export_formats! {
    /// That of the OpenVAT add-on for Blender.
    OpenVat = "openvat" => openvat::export,
    /// That of Houdini Labs VAT 3.0.
    Houdini = "houdini" => houdini::export,
    /// Plain animated glTF: a skin or morph targets.
    Gltf = "gltf" => gltf::export,
}

/// Another tool's export, decoded.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// Its frames, in metres, right-handed and Y up.
    pub recording: Recording,
    /// What its positions are relative to.
    pub space: Space,
    /// What was worked out, because no option said.
    pub inferences: Vec<Inference>,
    /// What was left out, or may not be as intended.
    pub warnings: Vec<String>,
}

/// A bake as another tool's files, none of which has been written yet.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Export {
    /// Each file's name, with no folder, and its contents.
    pub files: Vec<(String, Vec<u8>)>,
    /// What the format cannot hold.
    pub warnings: Vec<String>,
}

/// Whether `path` is a folder, or a texture or sidecar such as [`import`] takes. A mesh is not.
pub fn is_foreign_export(path: &Path) -> bool {
    path.is_dir() || folder::is_picture(path) || folder::is_sidecar(path)
}

/// Decodes the OpenVAT or Houdini export in a folder, or the one that a file belongs to.
pub fn import(path: &Path, options: &ImportOptions) -> Result<Import> {
    ovation_engine::zone!("import");
    let mut notes = Notes::default();
    let folder = Folder::open(path, options, &mut notes)?;
    let meshes = folder.meshes(options)?;
    let attempts = meshes.iter().map(|mesh| import_with_mesh(&folder, mesh, options, notes.clone()));
    let (fitting, failures): (Vec<Result<Import>>, Vec<Result<Import>>) = attempts.partition(Result::is_ok);
    // Stale meshes lie beside the right one, and so do copies of it in other formats.
    let mut fitting = fitting.into_iter().flatten();
    let Some(first) = fitting.next() else { return failures.into_iter().next().expect("there is a mesh") };
    if fitting.any(|other| !look_alike(&first.recording, &other.recording)) {
        return Err(Error::file(
            path,
            notes::ambiguity("several meshes fit its textures", "mesh", folder::names(&meshes)),
        ));
    }
    Ok(first)
}

fn import_with_mesh(folder: &Folder, mesh: &Path, options: &ImportOptions, mut notes: Notes) -> Result<Import> {
    notes.note_file("mesh", options.mesh.is_some(), mesh);
    let mesh = VatMesh::load(mesh, options, &mut notes)?;
    let is_openvat = options.format.map_or(folder.is_openvat, |format| format == SourceFormat::OpenVat);
    let decoded = if is_openvat { openvat::import } else { houdini::import }(folder, mesh, options, &mut notes);
    let (recording, space) = decoded.map_err(|error| error.blaming(&folder.texture))?;
    recording.validate().map_err(|error| error.blaming(&folder.texture))?;
    let Notes { inferences, mut warnings } = notes;
    warnings.extend(recording.is_motionless().then(|| "nothing moves during the recording".to_owned()));
    Ok(Import { recording, space, inferences, warnings })
}

fn look_alike(a: &Recording, b: &Recording) -> bool {
    let is_alike = |frame: usize| {
        let [a, b] = [a, b].map(|one| Bounds::around(one.frame(frame).iter().map(|vertex| vertex.position)));
        (a.min - b.min).length() + (a.max - b.max).length() <= 1e-3 * a.size().length()
    };
    (a.frame_count(), a.mesh.triangles.len()) == (b.frame_count(), b.mesh.triangles.len())
        && [0, a.frame_count() / 2].into_iter().all(is_alike)
}

/// Makes the files of another tool's format, each named `name` and a suffix.
pub fn export(bake: &Bake, name: &str, options: &ExportOptions) -> Result<Export> {
    ensure!(!name.is_empty() && !name.contains(['/', '\\', ':']), "{name:?} will not do as a file's name");
    let mut export = Export { files: Vec::new(), warnings: Vec::new() };
    options.format.write(bake, options, &mut export)?;
    export.files.iter_mut().for_each(|(suffix, _)| suffix.insert_str(0, name));
    let has_events = bake.clips().iter().any(|clip| !clip.events.is_empty() || !clip.located_events.is_empty());
    let has_cuts = bake.clips().iter().any(|clip| !clip.cuts.is_empty());
    export.warnings.extend(match options.format {
        ExportFormat::Gltf => has_events.then(|| "glTF has no events, so those are left out".to_owned()),
        _ => (has_events || has_cuts).then(|| "the format has no events or cuts, so those are left out".to_owned()),
    });
    Ok(export)
}

impl Export {
    /// A file in `folder` that this would replace, and that no earlier export left there. A model is often named as its
    /// export's mesh is.
    pub fn stranger_in(&self, folder: &Path) -> Option<std::path::PathBuf> {
        let taken: Vec<std::path::PathBuf> = self
            .files
            .iter()
            .map(|(name, _)| folder.join(name))
            .filter(|path| path.exists() && !has_extension(path, &["import"]))
            .collect();
        let has_sidecar = self.files.iter().any(|(name, _)| name.ends_with(".json"));
        let shows_an_export = |path: &Path| has_extension(path, &["json"]) || !has_sidecar && gltf::is_exported(path);
        taken.first().filter(|_| !taken.iter().any(|path| shows_an_export(path))).cloned()
    }

    /// The files in `folder` that an earlier export of `name` left, which this one would not replace but [`import`] would read.
    pub fn leftovers_in(&self, folder: &Path, name: &str) -> Vec<std::path::PathBuf> {
        let entries = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let is_replaced = |path: &Path| self.files.iter().any(|(own, _)| path.ends_with(own));
        entries.filter(|path| folder::is_part_of(path, name) && !is_replaced(path)).collect()
    }
}
