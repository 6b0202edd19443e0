//! Records meshes whose faces stay the same, vertex by vertex.

use glam::Vec4;
use ovation_engine::{Bounds, PosedVertex};

use super::{
    attempt::{Attempt, Misfit, Recorded, Visibility},
    surface::Surface,
    timeline::Timeline,
};
use crate::{
    error::Result,
    limits::check_recording,
    recording::{Frames, Recording},
};

pub fn record(timeline: &mut Timeline, surface: &Surface) -> Result<Attempt> {
    let count = surface.mesh.vertices.len();
    check_recording(count, timeline.frames)?;
    let (mut vertices, mut colors): (Vec<PosedVertex>, Vec<Vec4>) =
        (Vec::with_capacity(count * timeline.frames), Vec::new());
    let mut visibility = Visibility::default();
    for frame in 0..timeline.frames {
        let shapes = timeline.meshes(frame)?;
        if !surface.has_the_faces_of(&shapes) {
            return Ok(Err(Misfit::ChangesFaces));
        }
        let mut posed = surface.pose(&shapes);
        for (patch, _) in surface.patches.iter().zip(&shapes).filter(|(_, shape)| !shape.is_visible) {
            let hidden = &mut posed[patch.vertices.clone()];
            let middle = Bounds::around(hidden.iter().map(|vertex| vertex.position)).center();
            hidden.iter_mut().for_each(|vertex| vertex.position = middle);
        }
        vertices.extend(posed);
        visibility.note(frame, &shapes);
        let changed = surface.changed_colors(&shapes);
        if changed.is_some() && colors.is_empty() {
            colors = surface.colors().repeat(frame);
        }
        if changed.is_some() || !colors.is_empty() {
            colors.extend(changed.unwrap_or_else(|| surface.colors()));
        }
    }
    let mut recording = Recording::new(surface.mesh.clone(), Vec::new(), Frames::Soft(vertices));
    if !colors.is_empty() {
        recording.mesh.vertices.iter_mut().for_each(|vertex| vertex.color = [1.0; 4]);
        recording.colors = colors;
    }
    Ok(Ok(Recorded { recording, cuts: visibility.cuts }))
}
