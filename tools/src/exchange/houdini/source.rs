//! Gathers what a Houdini export's files say, and checks that they agree.

use glam::{UVec2, Vec2};
use ovation_engine::{Bounds, Mode};

use super::{
    markers::{self, Codes},
    sidecar::{self, Sidecar},
};
use crate::{
    error::{Error, Result, ensure, unsuitable},
    exchange::{
        folder::Folder,
        notes::{Notes, Reasoned},
        options::{Axes, ImportOptions, SourceFormat, Values},
        picture::Picture,
        vat_mesh::VatMesh,
    },
    limits::check_recording,
};

const CENTIMETRES: f32 = 100.0;

pub struct Source {
    /// In metres, and without its markers.
    pub mesh: VatMesh,
    pub mesh_units: f32,
    pub sidecar: Sidecar,
    pub mode: Mode,
    /// In 3.0, the mesh's bounds with its markers, in metres, and what they hide.
    pub marked: Option<(Bounds, Codes)>,
    pub is_hdr: bool,
    /// Each vertex's texel in the first frame: in the lookup table if there is one.
    pub texels: Vec<UVec2>,
    pub rows_per_frame: u32,
    pub frames: u32,
    pub positions: Picture,
    pub fine_positions: Option<Picture>,
    pub rotations: Option<Picture>,
    pub normals: Option<Picture>,
    pub lookup: Option<Picture>,
}

impl Source {
    pub fn new(folder: &Folder, mut mesh: VatMesh, options: &ImportOptions, notes: &mut Notes) -> Result<Self> {
        let sidecar = folder
            .sidecar(options, notes, sidecar::is_fit)?
            .map(|path| Sidecar::load(&path))
            .transpose()?
            .unwrap_or_default();
        let marked_set = [1, 0].into_iter().find(|&set| marker_leg(&mesh, set).is_some());
        let format = match (&sidecar, marked_set) {
            (Sidecar { positions: Some(_), bounds: None, .. }, _) => {
                (SourceFormat::Houdini2, "the sidecar has one range for all axes")
            }
            (_, Some(_)) => (SourceFormat::Houdini3, "the mesh has marker triangles"),
            (Sidecar { bounds: Some(_), .. }, None) => (SourceFormat::Houdini3, "the sidecar has bounds"),
            _ => (SourceFormat::Houdini2, "the mesh has no marker triangles"),
        };
        if let Some(foreign) =
            folder.other_json(sidecar::is_fit).filter(|_| sidecar.positions.is_none() && options.format.is_none())
        {
            ensure!(
                format.0 == SourceFormat::Houdini3 || options.values == Some(Values::Raw),
                "it is from a baker that Ovation does not read: {} is no sidecar of Houdini Labs or OpenVAT, and the mesh has no marker triangles",
                foreign.display()
            );
        }
        let is_v3 = notes.note("format", options.format, format) == SourceFormat::Houdini3;
        let mode = infer_mode(folder, &mesh, &sidecar, is_v3, marked_set);
        notes.note("mode", options.mode.map(Mode::name), (mode.0.name(), mode.1));
        let mode = options.mode.unwrap_or(mode.0);
        ensure!(mode != Mode::Bone, "Houdini has no bone mode");
        let set =
            notes.note("uv-set", options.uv_set, (usize::from(mode != Mode::Fluid), "as Houdini has it in this mode"));

        let leg = marker_leg(&mesh, set).filter(|_| is_v3);
        let mesh_units = notes.note("mesh-units", options.mesh_units, infer_mesh_units(&mesh, &sidecar, leg, is_v3));
        mesh.mesh.vertices.iter_mut().for_each(|vertex| vertex.position /= mesh_units);
        let marked = is_v3.then(|| marked_bounds(&mesh, &sidecar, leg.is_some(), mesh_units, options)).transpose()?;
        if leg.is_some() {
            let uvs = mesh.uvs(set)?.to_vec();
            mesh.keep_triangles(|triangle| !is_marker(&uvs, triangle));
            ensure!(!mesh.mesh.triangles.is_empty(), "its mesh has nothing but marker triangles");
        }
        ensure!(
            is_v3 || sidecar.positions.is_some() || options.values == Some(Values::Raw),
            "its sidecar or Unity material is missing, and only that gives a 2.x export's range"
        );

        let positions = Picture::load(&folder.texture)?;
        let twin = |suffix: &str, need: Option<&str>| {
            let path =
                need.map_or(Ok(folder.picture(&[suffix])), |why| folder.needed_picture(&[suffix], why).map(Some))?;
            path.map(|path| positions.load_twin(path)).transpose()
        };
        let has_two = marked.map_or(sidecar.has_two_position_textures, |(_, codes)| codes.has_two_position_textures);
        let lookup = (is_v3 && mode == Mode::Fluid)
            .then(|| Picture::load(folder.needed_picture(&["_lookup"], "a fluid needs")?));
        let mut source = Self {
            fine_positions: if has_two { twin("_pos2", Some("holds the fine part of its positions"))? } else { None },
            rotations: twin("_rot", (mode == Mode::Rigid).then_some("a rigid export needs"))?,
            normals: twin("_norm", None)?,
            lookup: lookup.transpose()?,
            is_hdr: notes.note("values", options.values, infer_values(&sidecar, marked)) == Values::Raw,
            texels: Vec::new(),
            rows_per_frame: 1,
            frames: 1,
            mesh,
            mesh_units,
            sidecar,
            mode,
            marked,
            positions,
        };
        source.find_rows(set, options, notes)?;
        let columns =
            if matches!(mode, Mode::Rigid | Mode::Sprite) { source.elements().0.len() } else { source.texels.len() };
        check_recording(columns, source.frames as usize)?;
        Ok(source)
    }

    pub fn at(&self, vertex: usize, frame: u32) -> UVec2 {
        self.texels[vertex] + UVec2::Y * frame * self.rows_per_frame
    }

    fn find_rows(&mut self, set: usize, options: &ImportOptions, notes: &mut Notes) -> Result<()> {
        let addressed = self.lookup.as_ref().unwrap_or(&self.positions);
        let share = self.marked.map_or(self.sidecar.active.unwrap_or(Vec2::ONE), |(_, codes)| codes.active);
        let active = (addressed.size.as_vec2() * share).round().as_uvec2();
        self.texels = self.mesh.texels(set, active).map_err(|cause| Error::file(&addressed.path, cause))?;
        self.rows_per_frame = 1 + self.texels.iter().map(|texel| texel.y).max().unwrap_or(0);
        let (rows, held) = (self.rows_per_frame, active.y / self.rows_per_frame);
        ensure!(active.y.is_multiple_of(rows), "its {} rows are not a whole number of frames of {rows}", active.y);
        self.frames = notes.note("frame-count", options.frames, (held, "the texture's height"));
        ensure!((1..=held).contains(&self.frames), "it holds {held} frames, not {}", self.frames);
        if let Some(said) = self.sidecar.frames.filter(|&said| said != held && options.frames.is_none()) {
            let complaint = format!("{} says {said} frames, but the texture holds {held}", self.sidecar.name);
            // People edit materials to play part of an animation.
            ensure!(self.sidecar.is_material, "{complaint}; `ImportOptions::frames` overrides the sidecar");
            notes.warnings.push(complaint);
        }
        Ok(())
    }
}

fn is_marker(uvs: &[Vec2], triangle: &[u32; 3]) -> bool {
    triangle.iter().all(|&corner| uvs[corner as usize].abs_diff_eq(markers::UV, 1e-5))
}

/// The shortest side of the first marker in a UV set.
fn marker_leg(mesh: &VatMesh, set: usize) -> Option<f32> {
    let uvs = mesh.uv_sets.get(set)?;
    let found: Vec<&[u32; 3]> = mesh.mesh.triangles.iter().filter(|triangle| is_marker(uvs, triangle)).collect();
    let legs = found.iter().map(|triangle| {
        let [a, b, c] = triangle.map(|corner| mesh.mesh.vertices[corner as usize].position);
        a.distance(b).min(b.distance(c)).min(c.distance(a))
    });
    // An unused set is all markers by this test. Unreal's exports may add a square to the real two.
    legs.reduce(f32::min)
        .filter(|&leg| leg > 0.0 && (2..=4).contains(&found.len()) && found.len() < mesh.mesh.triangles.len())
}

fn infer_mode(
    folder: &Folder,
    mesh: &VatMesh,
    sidecar: &Sidecar,
    is_v3: bool,
    marked_set: Option<usize>,
) -> Reasoned<Mode> {
    let has_rotations = folder.picture(&["_rot"]).is_some();
    let is_whole = |uvs: &Vec<Vec2>| {
        mesh.mesh
            .triangles
            .iter()
            .all(|triangle| triangle.iter().all(|&corner| uvs[corner as usize] == uvs[triangle[0] as usize]))
    };
    let shares_texels = mesh.uv_sets.get(1).is_some_and(is_whole);
    match sidecar.mode {
        Some(mode) => (mode, "the sidecar says so"),
        None if folder.picture(&["_lookup"]).is_some() || is_v3 && marked_set == Some(0) => {
            (Mode::Fluid, "it is made for a lookup table")
        }
        None if !is_v3 && mesh.uv_sets.len() == 1 => (Mode::Fluid, "the mesh has only one UV set"),
        None if is_v3 && mesh.uv_sets.len() >= 4 && shares_texels => {
            (Mode::Rigid, "the mesh has pivots in its UV sets")
        }
        None if !is_v3
            && shares_texels
            && (has_rotations || sidecar.pivots.is_some_and(|[min, max]| min < max) && !is_cards(mesh)) =>
        {
            (Mode::Rigid, "whole pieces share a texel")
        }
        None if shares_texels && is_cards(mesh) => (Mode::Sprite, "each card shares a texel"),
        None => (Mode::Soft, "each point has its own texel"),
    }
}

/// Whether every triangle faces the same way.
fn is_cards(mesh: &VatMesh) -> bool {
    let facings = mesh
        .mesh
        .triangles
        .iter()
        .filter(|triangle| mesh.uv_sets.get(1).is_none_or(|uvs| !is_marker(uvs, triangle)))
        .map(|triangle| {
            let [a, b, c] = triangle.map(|corner| mesh.mesh.vertices[corner as usize].position);
            (b - a).cross(c - a).normalize_or_zero()
        });
    let facings: Vec<glam::Vec3> = facings.collect();
    facings.iter().all(|facing| facing.cross(facings[0]).length() < 0.1)
}

/// An FBX file's header says centimetres whatever its numbers are.
fn infer_mesh_units(mesh: &VatMesh, sidecar: &Sidecar, leg: Option<f32>, is_v3: bool) -> Reasoned<f32> {
    match leg {
        Some(leg) => (10_f32.powf((leg / markers::LEG).log10().round()), "the size of the marker triangles"),
        None if is_v3 && sidecar.axes == Some(Axes::LeftZUp) => (CENTIMETRES, "Unreal's"),
        None if !is_v3 && mesh.is_fbx => (CENTIMETRES, "as 2.x writes FBX"),
        None => (1.0, "Houdini's"),
    }
}

fn marked_bounds(
    mesh: &VatMesh,
    sidecar: &Sidecar,
    has_markers: bool,
    units: f32,
    options: &ImportOptions,
) -> Result<(Bounds, Codes)> {
    let said = |axes: Axes| {
        sidecar.bounds.map(|said| {
            Bounds::around([said.min, said.max].map(|corner| axes.to_ours(corner) / options.units.unwrap_or(units)))
        })
    };
    let axes = options.axes.or(sidecar.axes).or(sidecar.is_material.then_some(Axes::LeftYUp));
    let bounds = if has_markers { Some(mesh.mesh.bounds()) } else { axes.and_then(said) };
    let bounds = bounds.ok_or_else(|| {
        unsuitable!("{} has no marker triangles, and no sidecar gives its bounds and axes", mesh.path.display())
    })?;
    // The markers are what the shaders go by, and a material's copy is often edited. The JSON's never is.
    if let Some(said) = sidecar.axes.and_then(said).filter(|_| has_markers) {
        let is_same =
            (said.min - bounds.min).length() + (said.max - bounds.max).length() < 1e-3 * bounds.size().length();
        ensure!(
            is_same || options.units.is_some(),
            "the bounds in {} are not those of {}, so they are from different exports",
            sidecar.name,
            mesh.path.display()
        );
    }
    Ok((bounds, Codes::read(bounds)))
}

fn infer_values(sidecar: &Sidecar, marked: Option<(Bounds, Codes)>) -> Reasoned<Values> {
    let (is_hdr, reason) = match (marked, sidecar.is_hdr) {
        (Some((_, codes)), _) => (codes.is_hdr, "the code in its bounds"),
        (None, Some(is_hdr)) => (is_hdr, "the sidecar says so"),
        (None, None) => (false, "the default in 2.x"),
    };
    (if is_hdr { Values::Raw } else { Values::Remapped }, reason)
}
