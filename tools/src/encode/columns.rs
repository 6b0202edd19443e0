//! Leaves out of the texture whatever never moves, and the motionless end of the timeline.

use ovation_engine::{Binding, Mesh, Normals, STILL};

use crate::{Frames, Recording};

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
        let last_changes = match &recording.frames {
            Frames::Soft(vertices) if normals == Normals::None => {
                last_changes(vertices, count, |a, b| a.position == b.position)
            }
            Frames::Soft(vertices) => last_changes(vertices, count, PartialEq::eq),
            Frames::Rigid { poses, .. } => last_changes(poses, count, PartialEq::eq),
            Frames::Bone { matrices, .. } => last_changes(matrices, count, PartialEq::eq),
        };
        let frames = 1 + last_changes.iter().max().unwrap_or(&0);
        // A joint is named by the skin, whether it moves or not.
        let keeps_all = matches!(recording.frames, Frames::Bone { .. });
        let moving: Vec<usize> =
            (0..count).filter(|&column| last_changes[column] > 0 || keeps_all || (frames, column) == (1, 0)).collect();
        let mut places = vec![STILL; count];
        moving.iter().zip(0..).for_each(|(&column, place)| places[column] = place);
        Self { moving, frames, places }
    }

    /// The rest mesh, with what never moves put where it stays, and how it follows the texels.
    pub fn bind(&self, recording: &Recording) -> (Mesh, Binding) {
        let mut mesh = recording.mesh.clone();
        let (binding, places) = match recording.binding() {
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
            other => return (mesh, other),
        };
        if places.contains(&STILL) {
            for ((vertex, posed), _) in
                mesh.vertices.iter_mut().zip(recording.frame(0)).zip(places).filter(|(_, place)| *place == STILL)
            {
                (vertex.position, vertex.normal) = (posed.position, posed.normal);
            }
        }
        (mesh, binding)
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
