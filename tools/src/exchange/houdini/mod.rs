//! Houdini Labs VAT. The mesh is in Houdini's axes, and the textures are in the target's.
//!
//! An import [gathers](source) the files' facts, [chooses](inference) among the readings that those
//! leave open by trying each on a few frames, and then [decodes](decode) every frame.

mod decode;
mod export;
mod fbx;
mod inference;
mod markers;
mod pieces;
mod reading;
mod sidecar;
mod source;
mod surface;

use ovation_engine::{Mode, Space};

pub use self::export::export;
use self::{reading::Reading, source::Source};
use super::{folder::Folder, looping, notes::Notes, options::ImportOptions, vat_mesh::VatMesh};
use crate::{error::Result, recording::Recording};

pub fn import(
    folder: &Folder,
    mesh: VatMesh,
    options: &ImportOptions,
    notes: &mut Notes,
) -> Result<(Recording, Space)> {
    let source = Source::new(folder, mesh, options, notes)?;
    let reading = Reading::choose(&source, options, notes)?;
    let frames: Vec<u32> = (0..source.frames).collect();
    let (mut recording, texels) = source.decode(&reading, &frames)?;
    surface::add(&mut recording, &source, &reading, &texels, folder, options, notes)?;

    let fps = notes.note(
        "fps",
        options.fps,
        source.sidecar.fps.map_or((30.0, "no sidecar gives a rate"), |fps| (fps, "the sidecar says so")),
    );
    let mut clip = looping::clip(&recording, "all", 0..source.frames, fps, true);
    if source.mode == Mode::Sprite {
        clip.cuts.extend(decode::reshuffles(&recording));
    }
    recording.clips = vec![clip];
    Ok((recording, Space::Local))
}
