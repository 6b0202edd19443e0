//! An OpenVAT export to a recording.

use glam::{UVec2, Vec3};
use ovation_engine::{Bounds, Clip, PosedVertex, Space};

use super::{
    layout::Layout,
    sidecar::{ClipEntry, Contents, Sidecar},
};
use crate::{
    error::{Error, Result, ensure, unsuitable},
    exchange::{
        folder::Folder,
        looping,
        notes::{Notes, Reasoned},
        options::{Axes, ImportOptions, Positions, SourceFormat, SourceNormals, UpAxis, Values},
        picture::Picture,
        plausibility,
        vat_mesh::{Smoother, VatMesh},
    },
    recording::{CustomChannel, Frames, Recording},
    text,
};

const USUAL_FPS: f32 = 30.0;

pub fn import(
    folder: &Folder,
    mut mesh: VatMesh,
    options: &ImportOptions,
    notes: &mut Notes,
) -> Result<(Recording, Space)> {
    notes.note("format", options.format, (SourceFormat::OpenVat, "the texture's name"));
    ensure!(options.mode.is_none_or(|mode| mode == ovation_engine::Mode::Soft), "an OpenVAT export is always soft");
    let is_fit = |path: &std::path::Path| {
        path.to_string_lossy().to_lowercase().ends_with("remap_info.json")
            || text::read(path).is_ok_and(|text| text.contains("\"os-remap\""))
    };
    let path = folder.sidecar(options, notes, is_fit)?;
    let path = path.ok_or_else(|| {
        unsuitable!("its sidecar, NAME-remap_info.json, is missing, and only that gives the size of the motion")
    })?;
    let (sidecar, picture) = (Sidecar::load(&path)?, Picture::load(&folder.texture)?);
    let separate = folder.picture(&["_vnrm", "-vnrm"]).filter(|_| options.normals != Some(SourceNormals::Packed));
    let normals = match options.normals {
        Some(SourceNormals::Separate | SourceNormals::Difference) => {
            Some(folder.needed_picture(&["_vnrm", "-vnrm"], "holds its normals")?)
        }
        Some(_) => None,
        None => separate,
    };
    let normals = normals.map(|path| picture.load_twin(path)).transpose()?;
    let layout = Layout::new(&mesh, &picture, &sidecar, separate.is_none(), options, notes)?;
    to_metres_and_y_up(&mut mesh, options, notes);

    let mut recording = match &sidecar.contents {
        Contents::Offsets(range) => {
            let source =
                Source { mesh: &mesh, layout: &layout, picture: &picture, normals: normals.as_ref(), range: *range };
            source.check_range().map_err(|cause| Error::file(&path, cause))?;
            source.decode(&source.choose_reading(&sidecar, options, notes), &(0..layout.frames).collect::<Vec<u32>>())
        }
        Contents::Attributes(attributes) => {
            notes.warnings.push("it holds custom attributes and no positions, so the mesh stays still".to_owned());
            attribute_recording(&mesh, &layout, &picture, attributes)
        }
    };
    recording.clips = clips(&recording, &sidecar.clips, options, notes).map_err(|cause| Error::file(&path, cause))?;
    Ok((recording, sidecar.extras.space))
}

/// Blender's FBX keeps its vertices Z up, and turns the node, unless it was told to apply that.
fn to_metres_and_y_up(mesh: &mut VatMesh, options: &ImportOptions, notes: &mut Notes) {
    let (scale, turn, _) = mesh.world_from_mesh.to_scale_rotation_translation();
    let is_applied = mesh.is_fbx && turn.angle_between(glam::Quat::IDENTITY) < 0.01;
    let (up, units) = match (mesh.is_fbx, is_applied) {
        (false, _) => ((UpAxis::Y, "as in all glTF"), (1.0, "as in all glTF")),
        (true, false) => ((UpAxis::Z, "its FBX node is turned"), (1.0, "as Blender writes FBX")),
        (true, true) => ((UpAxis::Y, "its FBX node is not turned"), (scale.x.abs().recip(), "its FBX node's scale")),
    };
    let (up, units) = (notes.note("mesh-up", options.mesh_up, up), notes.note("mesh-units", options.mesh_units, units));
    let axes = if up == UpAxis::Z { Axes::RightZUp } else { Axes::RightYUp };
    for vertex in &mut mesh.mesh.vertices {
        (vertex.position, vertex.normal) = (axes.to_ours(vertex.position) / units, axes.to_ours(vertex.normal));
    }
}

#[derive(Clone, Copy)]
struct Source<'a> {
    mesh: &'a VatMesh,
    layout: &'a Layout,
    picture: &'a Picture,
    normals: Option<&'a Picture>,
    range: Bounds,
}

#[derive(Clone, Copy)]
struct Reading {
    axes: Axes,
    units: f32,
    values: Values,
    positions: Positions,
    normals: SourceNormals,
}

impl Source<'_> {
    fn stored(&self, picture: &Picture, frames: u32) -> impl Iterator<Item = Vec3> {
        (0..frames).flat_map(move |frame| {
            (0..self.layout.texels.len()).map(move |vertex| picture.at(self.layout.at(vertex, frame)).truncate())
        })
    }

    fn check_range(&self) -> Result<()> {
        let moves = Bounds::around(self.stored(self.picture, self.layout.frames)).size().max_element() > 0.01;
        ensure!(
            self.range.size() != Vec3::ZERO || !moves,
            "its Min and Max are the same, although the texture holds motion, so the size of that motion is lost; export it again"
        );
        Ok(())
    }

    fn choose_reading(&self, sidecar: &Sidecar, options: &ImportOptions, notes: &mut Notes) -> Reading {
        let stored = Bounds::around(self.stored(self.picture, self.layout.frames));
        let values = match stored.min.min_element() < -0.002 || stored.max.max_element() > 1.002 {
            true => (Values::Raw, "some lie outside 0 to 1"),
            false => (Values::Remapped, "all lie within 0 to 1"),
        };
        let said = "the sidecar says so";
        let mut reading = Reading {
            axes: notes.note(
                "axes",
                options.axes,
                sidecar.extras.axes.map_or((Axes::RightZUp, "Blender's"), |axes| (axes, said)),
            ),
            units: notes.note("units", options.units, (1.0, "Blender's default")),
            values: notes.note("values", options.values, values),
            positions: Positions::Offsets,
            normals: SourceNormals::None,
        };
        let positions = sidecar.extras.positions.map(|positions| (positions, said));
        let positions = positions.unwrap_or_else(|| self.infer_positions(reading, sidecar.extras.size.is_some()));
        reading.positions = notes.note("positions", options.positions, positions);
        reading.normals = notes.note("source-normals", options.normals, self.infer_normals(reading));
        reading
    }

    fn infer_positions(&self, reading: Reading, is_dialect: bool) -> Reasoned<Positions> {
        let strain = |positions: Positions| {
            plausibility::strain(
                &self.decode(&Reading { positions, ..reading }, &plausibility::sample_frames(self.layout.frames)),
            )
        };
        match is_dialect && plausibility::is_clearly_better(strain(Positions::Absolute), strain(Positions::Offsets)) {
            true => (Positions::Absolute, "that keeps the edges' lengths"),
            false => (Positions::Offsets, "as the add-on writes them"),
        }
    }

    fn infer_normals(&self, reading: Reading) -> Reasoned<SourceNormals> {
        let Some(normals) = self.normals else {
            return match self.layout.packed_normals {
                Some(_) => (SourceNormals::Packed, "the texture's lower half holds unit vectors"),
                None => (SourceNormals::None, "no texture holds any"),
            };
        };
        if self.stored(normals, 1).any(|value| (value - 0.5).abs().max_element() > 0.01) {
            return (SourceNormals::Separate, "there is a texture of them");
        }
        let as_changes = self.decode(
            &Reading { normals: SourceNormals::Difference, ..reading },
            &plausibility::sample_frames(self.layout.frames),
        );
        match plausibility::normal_disagreement(&as_changes) < plausibility::AGREEING_NORMALS {
            true => (SourceNormals::Difference, "their texture starts at zero"),
            false => (SourceNormals::None, "their texture does not agree with the triangles"),
        }
    }

    fn decode(&self, reading: &Reading, frames: &[u32]) -> Recording {
        let (Reading { axes, units, values, positions, normals }, Self { mesh, layout, picture, range, .. }) =
            (*reading, *self);
        let smoother = (normals == SourceNormals::None).then(|| Smoother::new(&mesh.mesh, &layout.texels));
        let mut posed: Vec<PosedVertex> = Vec::with_capacity(frames.len() * layout.texels.len());
        for &frame in frames {
            let first = posed.len();
            posed.extend(mesh.mesh.vertices.iter().enumerate().map(|(index, rest)| {
                let at = layout.at(index, frame);
                let stored = picture.at(at).truncate();
                let vector = if values == Values::Raw { stored } else { range.min + stored * range.size() };
                let facing =
                    match (self.normals, layout.packed_normals.map(|rows| picture.at(at + UVec2::Y * rows).truncate()))
                    {
                        (Some(normals), _) => normals.at(at).truncate(),
                        // "No Remap" undoes the range over the whole picture, normals and all.
                        (None, Some(packed)) if values == Values::Raw => (packed - range.min) / range.size(),
                        (None, packed) => packed.unwrap_or_default(),
                    };
                let base = if normals == SourceNormals::Difference { rest.normal } else { Vec3::ZERO };
                PosedVertex {
                    position: axes.to_ours(vector) / units
                        + if positions == Positions::Offsets { rest.position } else { Vec3::ZERO },
                    normal: (base + axes.to_ours(2.0 * facing - 1.0)).normalize_or(rest.normal),
                }
            }));
            smoother.iter().for_each(|smoother| smoother.smooth(&mut posed[first..]));
        }
        Recording::new(mesh.mesh.clone(), Vec::new(), Frames::Soft(posed))
    }
}

fn attribute_recording(
    mesh: &VatMesh,
    layout: &Layout,
    picture: &Picture,
    attributes: &[Option<(String, [f32; 2])>],
) -> Recording {
    let stored = (0..layout.frames)
        .flat_map(|frame| (0..layout.texels.len()).map(move |vertex| picture.at(layout.at(vertex, frame))));
    // Two unused channels share one key, so its place does not always say which channel an attribute is in.
    let used: Vec<usize> = (0..3).filter(|&channel| stored.clone().any(|texel| texel[channel] != 0.0)).collect();
    let places = (0..attributes.len()).filter(|&place| attributes[place].is_some());
    let places: Vec<usize> = if used.len() == places.clone().count() { used } else { places.collect() };
    let channels = attributes.iter().flatten().zip(places).map(|((name, [min, max]), channel)| CustomChannel {
        name: name.clone(),
        values: stored.clone().map(|texel| min + texel[channel] * (max - min)).collect(),
    });
    let still: Vec<PosedVertex> = mesh.mesh.vertices.iter().map(Into::into).collect();
    let frames = Frames::Soft(still.repeat(layout.frames as usize));
    Recording { channels: channels.collect(), ..Recording::new(mesh.mesh.clone(), Vec::new(), frames) }
}

fn clips(
    recording: &Recording,
    entries: &[ClipEntry],
    options: &ImportOptions,
    notes: &mut Notes,
) -> Result<Vec<Clip>> {
    let frames = recording.frame_count() as i64;
    if entries.is_empty() || entries.iter().any(|entry| entry.fps.is_none()) {
        notes.note("fps", options.fps, (USUAL_FPS, "the sidecar gives no rate"));
    }
    let (Some(earliest), Some(latest)) =
        (entries.iter().map(|entry| entry.ends[0]).min(), entries.iter().map(|entry| entry.ends[1]).max())
    else {
        return Ok(vec![looping::clip(recording, "all", 0..frames as u32, options.fps.unwrap_or(USUAL_FPS), true)]);
    };
    let usual = if earliest == 0 || entries[0].is_counted_from_zero { 0 } else { 1 };
    let is_shifted = earliest < usual || latest - usual >= frames;
    if is_shifted && options.first_frame.is_none() {
        notes.warnings.push(format!(
            "its clips do not fit its {frames} frames, so the bake is taken to start at scene frame {earliest}"
        ));
    }
    let first =
        if is_shifted { (earliest, "the earliest clip's start") } else { (usual, "how the clips are numbered") };
    let first = notes.note("first-frame", options.first_frame, first);
    let clips = entries.iter().map(|ClipEntry { name, ends, fps, loops, .. }| {
        let [start, end] = ends.map(|frame| frame.saturating_sub(first));
        ensure!(
            0 <= start && start <= end && end < frames,
            "clip {name:?} runs from frame {} to {}, which is not within its {frames} frames",
            ends[0],
            ends[1]
        );
        Ok(looping::clip(
            recording,
            name,
            start as u32..end as u32 + 1,
            options.fps.or(*fps).unwrap_or(USUAL_FPS),
            *loops,
        ))
    });
    clips.collect()
}
