//! Decodes a new bake and compares it with every frame of its recording, for its error and its clips' bounds.

use glam::{Mat3, Vec3};
use ovation_engine::{Bake, Binding, Bounds, FramePair, MeasuredError, PiecePose, PosedVertex, STILL, Sprite, Vertex};
use rayon::prelude::*;

use crate::{
    error::Result,
    recording::{Frames, Recording},
};

/// Distances are counted in bins about 3% wide, by the top bits of their floats.
const BIN_SHIFT: u32 = 18;

/// Differences as distances: between positions, and between unit normals.
struct Tally {
    worst_position: f32,
    worst_normal: f32,
    bins: Vec<u64>,
}

impl Tally {
    fn new() -> Self {
        Self { worst_position: 0.0, worst_normal: 0.0, bins: vec![0; 1 << (31 - BIN_SHIFT)] }
    }

    /// `weight` is how many vertices this one stands for in the percentile.
    fn compare(&mut self, decoded: PosedVertex, recorded: PosedVertex, weight: usize) {
        self.worst_normal = self.worst_normal.max(decoded.normal.distance(recorded.normal));
        self.count(decoded.position.distance(recorded.position), weight);
    }

    fn count(&mut self, distance: f32, weight: usize) {
        self.worst_position = self.worst_position.max(distance);
        self.bins[(distance.abs().to_bits() >> BIN_SHIFT) as usize] += weight as u64;
    }

    fn merge(mut self, other: Self) -> Self {
        self.bins.iter_mut().zip(other.bins).for_each(|(count, more)| *count += more);
        Self {
            worst_position: self.worst_position.max(other.worst_position),
            worst_normal: self.worst_normal.max(other.worst_normal),
            ..self
        }
    }

    fn error(&self) -> MeasuredError {
        let mut uncounted = (99 * self.bins.iter().sum::<u64>()).div_ceil(100);
        let bin = self.bins.iter().position(|&count| {
            uncounted = uncounted.saturating_sub(count);
            uncounted == 0
        });
        let mut error = MeasuredError::default();
        error.max_position = self.worst_position;
        error.p99_position = bin
            .filter(|&bin| bin > 0)
            .map_or(0.0, |bin| f32::from_bits((bin as u32 + 1) << BIN_SHIFT).min(self.worst_position));
        error.max_normal_degrees = 2.0 * (self.worst_normal / 2.0).min(1.0).asin().to_degrees();
        error
    }
}

/// A recorded frame, and the same moment in the bake, which may have fewer frames.
type Moment = (usize, FramePair);

pub fn with_measurements(bake: Bake, recording: &Recording) -> Result<Bake> {
    let (mut tally, mut bounds) = (Tally::new(), Vec::new());
    for (recorded, baked) in recording.clips.iter().zip(bake.clips()) {
        let intervals = (recorded.frame_count - u32::from(!recorded.wraps)).max(1);
        let moments = (0..recorded.frame_count).map(|frame| {
            let is_stored = baked.frame_count == recorded.frame_count;
            let pair = if is_stored {
                FramePair::on(baked.first_frame + frame)
            } else {
                baked.frames_at(frame as f32 / intervals as f32)
            };
            ((recorded.first_frame + frame) as usize, pair)
        });
        let moments: Vec<Moment> = moments.collect();
        let (more, clip_bounds) = match &recording.frames {
            Frames::Rigid { pieces, pivots, poses } => {
                measure_pieces(&bake, &gather(&bake, recording, pieces, pivots), poses, &moments)
            }
            Frames::Sprite { sprites, .. } => measure_sprites(&bake, sprites, &moments),
            _ => measure_vertices(&bake, recording, &moments),
        };
        tally = tally.merge(more);
        bounds.push(clip_bounds);
    }
    let mut parts = bake.into_parts();
    parts.error = tally.error();
    parts.clips.iter_mut().zip(bounds).for_each(|(clip, bounds)| clip.bounds = bounds);
    Ok(Bake::new(parts)?)
}

fn measure_vertices(bake: &Bake, recording: &Recording, moments: &[Moment]) -> (Tally, Bounds) {
    let batches = moments.par_chunks(16).map(|moments| {
        let mut tally = Tally::new();
        let boxes = moments.iter().map(|&(frame, pair)| {
            let decoded = bake.decode(pair);
            decoded
                .iter()
                .zip(recording.frame(frame))
                .for_each(|(&decoded, recorded)| tally.compare(decoded, recorded, 1));
            Bounds::around(decoded.iter().map(|vertex| vertex.position))
        });
        let bounds = boxes.reduce(Bounds::union).unwrap_or_default();
        (tally, bounds)
    });
    batches.reduce_with(|a, b| (a.0.merge(b.0), a.1.union(b.1))).expect("a clip has a frame")
}

/// A particle's error is how far that could put a corner of its card, whichever way the camera looks.
fn measure_sprites(bake: &Bake, sprites: &[Sprite], moments: &[Moment]) -> (Tally, Bounds) {
    let reach = bake.mesh().vertices.iter().map(|corner| corner.position.length()).fold(0.0, f32::max);
    let (mut tally, mut boxes) = (Tally::new(), Vec::new());
    for &(frame, pair) in moments {
        let decoded = bake.sprites(pair);
        for (decoded, recorded) in decoded.iter().zip(&sprites[frame * decoded.len()..]) {
            let strayed = if recorded.is_alive() { decoded.center.distance(recorded.center) } else { 0.0 };
            tally.count(strayed + (decoded.size - recorded.size).abs() * reach, recorded.is_alive().into());
        }
        let living = decoded.iter().filter(|sprite| sprite.is_alive());
        let around = |sprite: &Sprite| Bounds {
            min: sprite.center - sprite.size * reach,
            max: sprite.center + sprite.size * reach,
        };
        boxes.extend(living.map(around).reduce(Bounds::union));
    }
    (tally, boxes.into_iter().reduce(Bounds::union).unwrap_or_default())
}

#[derive(Default)]
struct Piece<'a> {
    vertices: Vec<&'a Vertex>,
    pivot: Vec3,
    radius: f32,
    /// Its column in the bake, unless it never moves.
    column: Option<usize>,
}

fn gather<'a>(bake: &Bake, recording: &'a Recording, vertex_pieces: &[u32], pivots: &[Vec3]) -> Vec<Piece<'a>> {
    let Binding::Rigid { pieces: columns, .. } = bake.binding() else {
        unreachable!("a rigid recording makes a rigid bake")
    };
    let mut pieces: Vec<Piece> = pivots.iter().map(|&pivot| Piece { pivot, ..Piece::default() }).collect();
    for ((vertex, &piece), &column) in recording.mesh.vertices.iter().zip(vertex_pieces).zip(columns) {
        let Some(piece) = pieces.get_mut(piece as usize) else { continue };
        piece.vertices.push(vertex);
        piece.radius = piece.radius.max(vertex.position.distance(piece.pivot));
        piece.column = (column != STILL).then_some(column as usize);
    }
    pieces
}

/// Finds the same worst error as visiting every vertex would, but skips the pieces that cannot beat
/// it. The percentile is taken from one vertex of each piece in each frame.
fn measure_pieces(bake: &Bake, pieces: &[Piece], poses: &[PiecePose], moments: &[Moment]) -> (Tally, Bounds) {
    let (mut tally, mut bounds) =
        (Tally::new(), Bounds::around(bake.decode(moments[0].1).iter().map(|vertex| vertex.position)));
    for &(frame, pair) in moments {
        for (piece, recorded) in
            pieces.iter().zip(&poses[frame * pieces.len()..]).filter(|(piece, _)| !piece.vertices.is_empty())
        {
            let decoded = piece.column.map_or(*recorded, |column| bake.piece_pose(pair, column));
            let difference = Mat3::from_quat(decoded.rotation) - Mat3::from_quat(recorded.rotation);
            // For two rotations, this is the furthest that they put any unit vector apart.
            let turn = (difference.to_cols_array().iter().map(|entry| entry * entry).sum::<f32>() / 2.0).sqrt();
            let stretch = turn * recorded.scale.abs() + (decoded.scale - recorded.scale).abs();
            let may_be_worst = decoded.offset.distance(recorded.offset) + stretch * piece.radius > tally.worst_position
                || turn > tally.worst_normal;
            let sampled = std::iter::once((piece.vertices[frame % piece.vertices.len()], piece.vertices.len()));
            for (vertex, weight) in
                sampled.chain(piece.vertices.iter().take_while(|_| may_be_worst).map(|&vertex| (vertex, 0)))
            {
                tally.compare(decoded.apply(vertex, piece.pivot), recorded.apply(vertex, piece.pivot), weight);
            }
            // A sphere, because a piece swings beyond its two poses as it turns from one to the next.
            let (center, reach) = (piece.pivot + decoded.offset, piece.radius * decoded.scale.abs());
            bounds = bounds.union(Bounds { min: center - reach, max: center + reach });
        }
    }
    (tally, bounds)
}
