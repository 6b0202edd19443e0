//! Leaves out of the texture whatever never moves, and the motionless end of the timeline.

use std::collections::HashMap;

use glam::Vec4;
use ovation_engine::{Binding, Mesh, Mode, Normals, STILL};

use crate::{
    error::Result,
    recording::{Frames, Recording, with_samples},
};

pub struct Columns {
    /// The recording's columns that get texels. There is always one, since a texture cannot be empty.
    pub moving: Vec<usize>,
    /// The frames up to the last change.
    pub frames: usize,
    /// For each of the recording's columns, its place in `moving`, or [`STILL`].
    places: Vec<u32>,
}

impl Columns {
    pub fn of(recording: &Recording, normals: Normals) -> Self {
        let count = recording.columns();
        let mut changes = match &recording.frames {
            Frames::Soft(vertices) if normals == Normals::None => {
                last_changes(vertices, count, |a, b| a.position == b.position)
            }
            frames => with_samples!(frames, samples => last_changes(samples, count, PartialEq::eq)),
        };
        let in_channels = recording.channels.iter().map(|channel| last_changes(&channel.values, count, PartialEq::eq));
        for more in in_channels.chain([last_changes(&recording.colors, count, PartialEq::eq)]) {
            changes.iter_mut().zip(more).for_each(|(last, other)| *last = other.max(*last));
        }
        let in_lookup = match &recording.frames {
            Frames::Fluid { triangles, .. } => last_changes(triangles, recording.mesh.triangles.len(), PartialEq::eq),
            _ => Vec::new(),
        };
        let frames = 1 + changes.iter().chain(&in_lookup).max().unwrap_or(&0);
        // Joints, points and particles are named by the mesh, whether they move or not.
        let keeps_all = !matches!(recording.mode(), Mode::Soft | Mode::Rigid);
        let has_look = |column: usize| {
            recording.colors.get(column).is_some_and(|&color| color != Vec4::ONE)
                || recording.channels.iter().any(|channel| channel.values[column] != 0.0)
        };
        let is_kept =
            |&column: &usize| changes[column] > 0 || keeps_all || has_look(column) || (frames, column) == (1, 0);
        let moving: Vec<usize> = (0..count).filter(is_kept).collect();
        let mut places = vec![STILL; count];
        moving.iter().zip(0..).for_each(|(&column, place)| places[column] = place);
        Self { moving, frames, places }
    }

    /// Has vertices that move as one share a column, as those on either side of a seam or a hard edge do.
    pub fn share(&mut self, recording: &Recording, normals: Normals) {
        let (Frames::Soft(posed), count) = (&recording.frames, self.places.len()) else { return };
        // A tangent depends on the triangles around its vertex.
        if normals == Normals::Tangent {
            return;
        }
        let at = |column: usize| (0..self.frames).map(move |frame| frame * count + column);
        let is_alike = |a: usize, b: usize| {
            posed[a].position == posed[b].position
                && (normals == Normals::None || posed[a].normal == posed[b].normal)
                && recording.colors.get(a) == recording.colors.get(b)
                && recording.channels.iter().all(|channel| channel.values[a] == channel.values[b])
        };
        let (mut kept, mut by_ends) = (Vec::new(), HashMap::<[[u32; 3]; 2], Vec<usize>>::new());
        for &column in &self.moving {
            let ends = [recording.mesh.vertices[column].position, posed[(self.frames - 1) * count + column].position];
            let others = by_ends.entry(ends.map(|end| end.to_array().map(f32::to_bits))).or_default();
            if let Some(&twin) = others.iter().find(|&&other| at(other).zip(at(column)).all(|(a, b)| is_alike(a, b))) {
                self.places[column] = self.places[twin];
                continue;
            }
            self.places[column] = kept.len() as u32;
            kept.push(column);
            others.push(column);
        }
        self.moving = kept;
    }

    /// The rest mesh, with what never moves put where it stays, and how it follows the texels.
    pub fn bind(&self, recording: &Recording) -> Result<(Mesh, Binding)> {
        let mut mesh = recording.mesh.clone();
        let (binding, places) = match recording.binding(self.frames)? {
            Binding::Soft { .. } => (Binding::Soft { columns: self.places.clone() }, self.places.clone()),
            Binding::Rigid { pieces, pivots } => {
                let pieces: Vec<u32> =
                    pieces.iter().map(|&piece| self.places.get(piece as usize).copied().unwrap_or(STILL)).collect();
                (
                    Binding::Rigid {
                        pieces: pieces.clone(),
                        pivots: self.moving.iter().map(|&piece| pivots[piece]).collect(),
                    },
                    pieces,
                )
            }
            other => return Ok((mesh, other)),
        };
        if places.contains(&STILL) {
            for ((vertex, posed), _) in
                mesh.vertices.iter_mut().zip(recording.frame(0)).zip(places).filter(|(_, place)| *place == STILL)
            {
                (vertex.position, vertex.normal) = (posed.position, posed.normal);
            }
        }
        Ok((mesh, binding))
    }

    /// The index of each sample that gets a texel, in the texture's order.
    pub fn stored_indices(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.frames).flat_map(move |frame| self.moving.iter().map(move |column| frame * self.places.len() + column))
    }

    /// The samples that get texels, in the texture's order, each with its column in the recording.
    pub fn stored<'a, T>(&'a self, samples: &'a [T]) -> impl Iterator<Item = (usize, &'a T)> + Clone {
        let frames = samples.chunks(self.places.len()).take(self.frames);
        frames.flat_map(|frame| self.moving.iter().map(move |&column| (column, &frame[column])))
    }
}

/// For each column, the last frame that differs from the one before; 0 if there is none.
fn last_changes<T>(samples: &[T], columns: usize, is_same: impl Fn(&T, &T) -> bool) -> Vec<usize> {
    let at = |frame: usize, column: usize| &samples[frame * columns + column];
    let last_change =
        |column: usize| (1..samples.len() / columns).rfind(|&frame| !is_same(at(frame - 1, column), at(frame, column)));
    (0..columns).map(|column| last_change(column).unwrap_or(0)).collect()
}
