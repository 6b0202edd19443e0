//! Samples a model's animations into a recording, in any mode that can hold them.

use std::{borrow::Cow, collections::BTreeMap};

use glam::{Affine3A, Mat3, Quat, Vec3};
use ovation_engine::{Bounds, Clip, Encoding, MAX_FRAMES, MAX_WEIGHTS, Mode, PiecePose, Pose};
use rayon::prelude::*;

use super::Model;
use crate::{
    error::{Result, ensure, unsuitable},
    limits::check_recording,
    recording::{Frames, Recording},
    rigid_recorder::RigidRecorder,
};

/// Unless told, a model is baked soft while that takes no more than this, and by bone beyond it.
const SOFT_BUDGET_BYTES: usize = 32 << 20;

/// Rigid parts are followed at least this often, to see which way round they turn.
const TRACKING_HZ: f32 = 240.0;

const PROBED_KEYS: usize = 64;

/// What to record from a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelRecordOptions {
    /// The kind of bake, or `None` to choose soft or bone by size.
    pub mode: Option<Mode>,
    /// The animations, by index; all of them if empty. One that is listed again shares its frames.
    pub animations: Vec<usize>,
    /// Frames a second. Each clip's rate is raised just enough to end on a frame.
    pub fps: f32,
    /// Has a clip's rate doubled, twice at most, until no vertex strays further than this between frames.
    pub tolerance: Option<f32>,
    /// Keeps each clip on the spot, and gives its travel as its `root_velocity`.
    pub in_place: bool,
}

impl Default for ModelRecordOptions {
    fn default() -> Self {
        Self { mode: None, animations: Vec::new(), fps: 30.0, tolerance: None, in_place: false }
    }
}

/// A clip to record, and the animation that it comes from.
pub(super) struct Take {
    pub animation: Option<usize>,
    pub clip: Clip,
}

impl Take {
    fn times(&self) -> impl Iterator<Item = f32> {
        (0..self.clip.frame_count).map(|frame| self.clip.time_of(self.clip.first_frame + frame))
    }
}

impl Model {
    /// Samples the animations. A model without any gives one frame, at rest.
    pub fn record(&self, options: &ModelRecordOptions) -> Result<Recording> {
        let (model, takes) = self.prepare(options)?;
        model.record_takes(takes, options.mode)
    }

    /// If `options` would miss the keys of its morph targets: the keys a second that the file has, and about how far a
    /// recording strays from them.
    pub fn missed_morph_keys(&self, options: &ModelRecordOptions) -> Option<(f32, f32)> {
        let misses = self.plan_takes(options).ok()?.into_iter().filter_map(|Take { animation, clip }| {
            let curves = self.morphs.iter().flat_map(|morph| &morph.curves).filter(|(own, _)| Some(*own) == animation);
            let mut times: Vec<f32> = curves.flat_map(|(_, curve)| curve.times()).copied().collect();
            times.sort_by(f32::total_cmp);
            times.dedup_by(|a, b| *a - *b < 1e-3);
            let rate = times.array_windows().map(|[a, b]| b - a).reduce(f32::min)?.recip().round();
            let is_regular = times.iter().all(|time| (time * rate - (time * rate).round()).abs() < 0.01);
            let stray = |&time: &f32| {
                let frames = clip.frames_at(time / clip.duration);
                let [from, to, exact] =
                    [clip.time_of(frames.from), clip.time_of(frames.to), time].map(|time| self.pose(animation, time));
                let blended = from.iter().zip(to).map(|(from, to)| from.position.lerp(to.position, frames.blend));
                blended.zip(exact).map(|(blended, exact)| blended.distance(exact.position)).fold(0.0, f32::max)
            };
            let probed = times.iter().step_by(times.len().div_ceil(PROBED_KEYS));
            (is_regular && clip.duration > 0.0 && rate <= TRACKING_HZ)
                .then(|| (rate, probed.map(stray).fold(0.0, f32::max)))
        });
        misses.max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The model as it is to be recorded, and its clips.
    pub(super) fn prepare(&self, options: &ModelRecordOptions) -> Result<(Cow<'_, Self>, Vec<Take>)> {
        let (mut model, mut takes) = (Cow::Borrowed(self), self.plan_takes(options)?);
        if options.in_place {
            let velocities: Vec<Vec3> =
                (0..self.rig.animations.len()).map(|index| model.to_mut().take_root_motion(index)).collect();
            for Take { animation, clip } in &mut takes {
                clip.root_velocity = animation.map_or(Vec3::ZERO, |index| velocities[index]);
            }
        }
        Ok((model, takes))
    }

    pub(super) fn record_takes(&self, takes: Vec<Take>, mode: Option<Mode>) -> Result<Recording> {
        ovation_engine::zone!("record model");
        let mut moments: Vec<(Option<usize>, f32)> = Vec::new();
        for take in &takes {
            if take.clip.first_frame as usize == moments.len() {
                moments.extend(take.times().map(|time| (take.animation, time)));
            }
        }
        let has_morphs = self.morphs_in(&takes.iter().filter_map(|take| take.animation).collect::<Vec<usize>>());
        let [soft_texels, bone_texels] =
            [self.mesh.vertices.len(), 3 * self.rig.joints.len()].map(|columns| columns * moments.len());
        let soft_is_best = has_morphs
            || !self.wide_skin.is_empty()
            || soft_texels * Encoding::U16.texel_bytes() <= SOFT_BUDGET_BYTES
            || soft_texels <= bone_texels;
        let mode = mode.unwrap_or(if soft_is_best { Mode::Soft } else { Mode::Bone });
        ensure!(mode == Mode::Soft || !has_morphs, "its morph targets are animated, which only a soft bake can hold");
        ensure!(
            mode == Mode::Soft || self.wide_skin.is_empty(),
            "some of its vertices follow more than {MAX_WEIGHTS} joints, which only a soft bake can hold"
        );
        check_recording(
            if mode == Mode::Soft { self.mesh.vertices.len() } else { 3 * self.rig.joints.len() },
            moments.len(),
        )?;
        let frames = match mode {
            Mode::Soft => Frames::Soft(
                moments.par_iter().flat_map_iter(|&(animation, time)| self.pose(animation, time)).collect(),
            ),
            Mode::Bone => Frames::Bone {
                skin: self.rig.skin.clone(),
                joints: self.rig.joints.len(),
                matrices: moments.iter().flat_map(|&(animation, time)| self.matrices(animation, time)).collect(),
            },
            Mode::Rigid => return self.record_rigid(&takes),
            other => return Err(unsuitable!("a model cannot be baked as {}", other.name())),
        };
        Ok(Recording::new(self.mesh.clone(), takes.into_iter().map(|take| take.clip).collect(), frames))
    }

    fn plan_takes(&self, options: &ModelRecordOptions) -> Result<Vec<Take>> {
        let ModelRecordOptions { animations, fps, tolerance, .. } = options;
        ensure!(fps.is_finite() && *fps > 0.0, "the frame rate must be above 0, not {fps}");
        let chosen = if animations.is_empty() { (0..self.rig.animations.len()).collect() } else { animations.clone() };
        if chosen.is_empty() {
            return Ok(vec![Take { animation: None, clip: Clip::new("rest", 0..1, 0.0) }]);
        }
        let (mut end, mut planned) = (0, BTreeMap::<usize, Clip>::new());
        let takes = chosen.into_iter().map(|index| {
            if let Some(clip) = planned.get(&index) {
                return Ok(Take { animation: Some(index), clip: clip.clone() });
            }
            let animation =
                self.rig.animations.get(index).ok_or_else(|| unsuitable!("there is no animation {index}"))?;
            // The margin keeps a duration such as 1.0000001 from costing another frame.
            let intervals = (animation.duration * fps * (1.0 - 1e-5)).ceil();
            let is_enough = |intervals: &f32| {
                *intervals > MAX_FRAMES as f32
                    || tolerance.is_none_or(|tolerance| self.follows_within(tolerance, index, *intervals as u32))
            };
            let frames = [intervals, 2.0 * intervals].into_iter().find(is_enough).unwrap_or(4.0 * intervals) + 1.0;
            ensure!(
                end as f32 + frames <= MAX_FRAMES as f32,
                "at {fps} frames a second it needs more than the limit of {MAX_FRAMES} frames"
            );
            let start = end;
            end += frames as u32;
            let mut clip = Clip::new(&animation.name, start..end, animation.duration);
            clip.cuts = self.cuts(index, &clip);
            planned.insert(index, clip.clone());
            Ok(Take { animation: Some(index), clip })
        });
        takes.collect()
    }

    /// The frames that a stepped curve jumps to.
    fn cuts(&self, animation: usize, clip: &Clip) -> Vec<u32> {
        let morphs = self.morphs.iter().flat_map(|morph| &morph.curves).filter(|(driver, _)| *driver == animation);
        let is_cut = |frame: &u32| {
            let [from, to] = [frame - 1, *frame].map(|frame| clip.time_of(clip.first_frame + frame));
            self.rig.animations[animation].jumps_between(from, to)
                || morphs.clone().any(|(_, curve)| curve.jumps_between(from, to))
        };
        (1..clip.frame_count).filter(is_cut).collect()
    }

    /// Whether straight lines between evenly spaced frames stay within `tolerance` of an animation.
    fn follows_within(&self, tolerance: f32, animation: usize, intervals: u32) -> bool {
        let step = self.rig.animations[animation].duration / intervals as f32;
        (0..intervals).into_par_iter().all(|interval| {
            let [from, middle, to] =
                [0.0, 0.5, 1.0].map(|share| self.pose(Some(animation), (interval as f32 + share) * step));
            from.iter()
                .zip(&to)
                .zip(&middle)
                .all(|((from, to), middle)| from.position.midpoint(to.position).distance(middle.position) <= tolerance)
        })
    }

    fn matrices(&self, animation: Option<usize>, time: f32) -> Vec<Affine3A> {
        Pose::default().sample(&self.rig, animation, time).skinning_matrices(&self.rig).to_vec()
    }

    /// Each joint is a piece, turning about the middle of its vertices.
    fn record_rigid(&self, takes: &[Take]) -> Result<Recording> {
        ensure!(
            self.rig.skin.iter().all(|vertex| vertex.weights[1] == 0.0),
            "its skin bends, so it needs a soft or bone bake"
        );
        let pieces: Vec<u32> = self.rig.skin.iter().map(|vertex| vertex.joints[0].into()).collect();
        let mut members: Vec<Vec<Vec3>> = vec![Vec::new(); self.rig.joints.len()];
        for (vertex, &piece) in self.mesh.vertices.iter().zip(&pieces) {
            members[piece as usize].push(vertex.position);
        }
        let pivots: Vec<Vec3> = members.iter().map(|points| Bounds::around(points.iter().copied()).center()).collect();
        let bind_from_rest: Vec<Affine3A> = self.matrices(None, 0.0).iter().map(Affine3A::inverse).collect();
        let poses = |animation: Option<usize>, time: f32| -> Result<Vec<PiecePose>> {
            let poses = self.matrices(animation, time).into_iter().enumerate().map(|(joint, matrix)| {
                let pose = if members[joint].is_empty() {
                    Some(PiecePose::REST)
                } else {
                    piece_pose(matrix * bind_from_rest[joint], pivots[joint])
                };
                let name = &self.rig.nodes[self.rig.joints[joint].node].name;
                pose.ok_or_else(|| {
                    unsuitable!(
                        "node {name:?} is stretched unevenly or has no size at rest, so it needs a soft or bone bake"
                    )
                })
            });
            poses.collect()
        };

        let mut recorder = RigidRecorder::new(self.mesh.clone(), pieces, pivots.clone());
        let mut end = 0;
        for Take { animation, clip } in takes {
            if clip.first_frame < end {
                continue;
            }
            end += clip.frame_count;
            let intervals = clip.frame_count - 1;
            let frame_seconds = f64::from(clip.duration) / f64::from(intervals.max(1));
            let substeps = (frame_seconds as f32 * TRACKING_HZ).ceil().clamp(1.0, TRACKING_HZ) as u32;
            recorder.begin_clip(&clip.name, frame_seconds, poses(*animation, 0.0)?);
            for step in 1..=intervals * substeps {
                let time = frame_seconds * f64::from(step) / f64::from(substeps);
                recorder.push(time, poses(*animation, time as f32)?);
            }
        }
        Ok(Recording { clips: takes.iter().map(|take| take.clip.clone()).collect(), ..recorder.finish() })
    }
}

/// `None` unless `motion` only moves, turns and scales evenly.
fn piece_pose(motion: Affine3A, pivot: Vec3) -> Option<PiecePose> {
    let (linear, offset) = (Mat3::from(motion.matrix3), motion.transform_point3(pivot) - pivot);
    if linear.abs_diff_eq(Mat3::ZERO, 1e-6) {
        return Some(PiecePose { offset, scale: 0.0, ..PiecePose::REST });
    }
    let scale = linear.determinant().cbrt();
    let turn = linear / scale;
    let is_rotation = scale > 0.0 && (turn * turn.transpose()).abs_diff_eq(Mat3::IDENTITY, 2e-3);
    is_rotation.then(|| PiecePose { offset, rotation: Quat::from_mat3(&turn).normalize(), scale })
}
