//! Finds the parts of a cache that move rigidly, even where it stores only points, and records their poses.

use foldhash::HashMap;
use glam::{Mat3, Quat, Vec3};
use ovation_engine::{Bounds, PiecePose};

use super::{
    attempt::{Attempt, Misfit, Recorded, Visibility},
    scene::Shape,
    surface::Surface,
    timeline::Timeline,
};
use crate::{error::Result, fracture::label_groups, limits::check_recording, rigid_recorder::RigidRecorder};

/// The share of a part's size by which it may bend and count as rigid: unasked, and when a rigid bake was asked for.
pub const USUAL_BENDING: f32 = 2e-4;
pub const GREATEST_BENDING: f32 = 0.02;
/// What rounding may add, as a share of a point's distance from the origin.
const ROUNDING: f32 = 4e-6;

pub struct Pieces {
    all: Vec<Piece>,
    of_vertices: Vec<u32>,
}

struct Piece {
    shape: usize,
    /// The shape's points, each with where it rests.
    points: Vec<(u32, Vec3)>,
    /// Three of `points` that are far apart and far from one line, so that they fix its pose.
    anchors: [usize; 3],
    bounds: Bounds,
}

impl Pieces {
    /// `probes` are some frames, from the first.
    pub fn find(surface: &Surface, probes: &[Vec<Shape>]) -> Self {
        let mut pieces = Self { all: Vec::new(), of_vertices: Vec::new() };
        for (index, patch) in surface.patches.iter().enumerate() {
            let moments: Vec<&Shape> = probes.iter().map(|shapes| &shapes[index]).collect();
            let (labels, rest) = (connected_parts(&moments), moments[0].world_points());
            let (mut numbers, mut is_listed): (HashMap<usize, usize>, Vec<bool>) =
                (HashMap::default(), vec![false; rest.len()]);
            for point in patch.points.iter().map(|&point| point as usize) {
                let number = *numbers.entry(labels[point]).or_insert_with(|| {
                    pieces.all.push(Piece {
                        shape: index,
                        points: Vec::new(),
                        anchors: [0; 3],
                        bounds: Bounds::default(),
                    });
                    pieces.all.len() - 1
                });
                pieces.of_vertices.push(number as u32);
                if !std::mem::replace(&mut is_listed[point], true) {
                    pieces.all[number].points.push((point as u32, rest[point]));
                }
            }
        }
        pieces.all.iter_mut().for_each(Piece::measure);
        pieces
    }

    /// A piece has two texels in each frame, and a vertex one.
    pub fn save_memory(&self) -> bool {
        2 * self.all.len() < self.of_vertices.len()
    }

    /// No part may bend by more than `bending` times its size.
    pub fn record(&self, timeline: &mut Timeline, surface: &Surface, bending: f32) -> Result<Attempt> {
        check_recording(self.all.len(), timeline.frames)?;
        let pivots = self.all.iter().map(|piece| piece.bounds.center()).collect();
        let mut recorder = RigidRecorder::new(surface.mesh.clone(), self.of_vertices.clone(), pivots);
        let (mut visibility, mut worst) = (Visibility::default(), 0.0_f32);
        for frame in 0..timeline.frames {
            let shapes = timeline.meshes(frame)?;
            if !surface.has_the_faces_of(&shapes) {
                return Ok(Err(Misfit::ChangesFaces));
            }
            if surface.changed_colors(&shapes).is_some() {
                return Ok(Err(Misfit::ChangesColors));
            }
            let points: Vec<Vec<Vec3>> = shapes.iter().map(Shape::world_points).collect();
            let mut poses = Vec::with_capacity(self.all.len());
            for piece in &self.all {
                let (pose, error) = piece.fit(&points[piece.shape]);
                let size = piece.bounds.size().length() * pose.scale;
                let rounding = ROUNDING * (1.0 + piece.bounds.center().length() + pose.offset.length());
                if error.is_nan() || error > bending * size + rounding {
                    return Ok(Err(Misfit::Bends { frame, millimetres: 1e3 * error }));
                }
                worst = worst.max(if error > USUAL_BENDING * size + rounding { error } else { 0.0 });
                poses.push(if shapes[piece.shape].is_visible { pose } else { PiecePose { scale: 0.0, ..pose } });
            }
            match frame {
                0 => recorder.begin_clip("", 1.0, poses),
                _ => recorder.push(frame as f64, poses),
            }
            visibility.note(frame, &shapes);
        }
        if worst > 0.0 {
            timeline
                .findings
                .warn(format!("its parts bend by up to {:.2} mm, which a rigid bake leaves out", 1e3 * worst));
        }
        Ok(Ok(Recorded { recording: recorder.finish(), cuts: visibility.cuts }))
    }
}

/// A number for each point of a shape, which is shared by those that must move together: all of them if only its
/// transform moves, and otherwise those that faces join or that stay in one place.
fn connected_parts(moments: &[&Shape]) -> Vec<usize> {
    let polygons = &moments[0].polygons;
    if moments.iter().all(|moment| moment.polygons.points == polygons.points) {
        return vec![0; polygons.points.len()];
    }
    let mut firsts: HashMap<[[u32; 3]; 3], usize> = HashMap::default();
    let welds = (0..polygons.points.len()).map(|point| {
        let mut path = [[0; 3]; 3];
        path.iter_mut().zip(moments).for_each(|(place, moment)| *place = bytemuck::cast(moment.polygons.points[point]));
        [point, *firsts.entry(path).or_insert(point)]
    });
    let triangles = polygons.facets().into_iter().map(|facet| polygons.points_of(&facet).map(|point| point as usize));
    label_groups(polygons.points.len(), triangles.flat_map(|[a, b, c]| [[a, b], [a, c]]).chain(welds)).0
}

impl Piece {
    fn measure(&mut self) {
        self.bounds = Bounds::around(self.points.iter().map(|&(_, rest)| rest));
        let furthest = |distance: &dyn Fn(Vec3) -> f32| {
            (0..self.points.len())
                .max_by(|&a, &b| distance(self.points[a].1).total_cmp(&distance(self.points[b].1)))
                .unwrap_or(0)
        };
        let first = furthest(&|point| point.distance_squared(self.bounds.center()));
        let start = self.points[first].1;
        let second = furthest(&|point| point.distance_squared(start));
        let line = self.points[second].1 - start;
        self.anchors = [first, second, furthest(&|point| (point - start).cross(line).length_squared())];
    }

    /// Its pose when its shape's points are at `now`, and how far the worst of them is from where that puts it.
    fn fit(&self, now: &[Vec3]) -> (PiecePose, f32) {
        if self.points.iter().all(|&(point, rest)| now[point as usize] == rest) {
            return (PiecePose::REST, 0.0);
        }
        let before = self.anchors.map(|anchor| self.points[anchor].1);
        let after = self.anchors.map(|anchor| now[self.points[anchor].0 as usize]);
        let scale = after[0].distance(after[1]) / before[0].distance(before[1]).max(f32::MIN_POSITIVE);
        // So that a part which keeps its size takes none of the texture's range for it.
        let scale = if (scale - 1.0).abs() < USUAL_BENDING / 2.0 { 1.0 } else { scale };
        let rotation = (orientation(after) * orientation(before).inverse()).normalize();
        let (pivot, middle) = (self.bounds.center(), |[a, b, _]: [Vec3; 3]| a.midpoint(b));
        let place = |rest: Vec3| middle(after) + rotation * (rest - middle(before)) * scale;
        let errors = self.points.iter().map(|&(point, rest)| place(rest).distance(now[point as usize]));
        (
            PiecePose { offset: place(pivot) - pivot, rotation, scale },
            errors.max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0),
        )
    }
}

fn orientation([a, b, c]: [Vec3; 3]) -> Quat {
    let along = (b - a).normalize_or(Vec3::X);
    let square = |vector: Vec3| vector.reject_from_normalized(along).try_normalize();
    let across = square(c - a).and_then(square).unwrap_or_else(|| along.any_orthonormal_vector());
    Quat::from_mat3(&Mat3::from_cols(along, across, along.cross(across))).normalize()
}
