//! A cache's shapes frame by frame, in metres with Y up.

use glam::{DAffine3, DMat3, Mat3, Vec3};
use ovation_engine::MAX_FRAMES;

use super::scene::{Findings, Header, Shape, Source};
use crate::{
    error::{Result, ensure, unsuitable},
    limits::check_mesh,
    sim::{Observer, Progress},
};

pub struct Timeline<'a> {
    pub frames: usize,
    pub rate: f64,
    pub findings: Findings,
    source: Box<dyn Source>,
    seconds: f64,
    ours_from_theirs: DAffine3,
    observer: Observer<'a>,
    /// How many frames have been read in order.
    reached: usize,
}

impl<'a> Timeline<'a> {
    pub fn new(source: Box<dyn Source>, header: &Header, findings: Findings, observer: Observer<'a>) -> Result<Self> {
        let Header { rate, seconds, axes, metres_per_unit } = *header;
        ensure!(
            rate > 0.0 && rate.is_finite() && seconds >= 0.0,
            "its times make no sense: {seconds} s at {rate} frames a second"
        );
        ensure!((1e-9..1e9).contains(&metres_per_unit), "its unit is {metres_per_unit} m");
        let intervals = (seconds * rate - 1e-2).ceil().max(0.0);
        ensure!(
            intervals < MAX_FRAMES as f64,
            "at {rate} frames a second it needs more than the limit of {MAX_FRAMES} frames"
        );
        let [x, y, z] = Vec3::AXES.map(|axis| axes.to_ours(axis));
        let turn: DMat3 = Mat3::from_cols(x, y, z).as_dmat3() * metres_per_unit;
        let ours_from_theirs = DAffine3::from_mat3(turn);
        Ok(Self {
            frames: intervals as usize + 1,
            rate,
            findings,
            source,
            seconds,
            ours_from_theirs,
            observer,
            reached: 0,
        })
    }

    /// The frames that stand for all of them, where it would take too long to look at each.
    pub fn probes(&self) -> Vec<usize> {
        let mut probes = vec![0, self.frames / 2, self.frames - 1];
        probes.dedup();
        probes
    }

    pub fn meshes(&mut self, frame: usize) -> Result<Vec<Shape>> {
        Ok(self.shapes(frame)?.into_iter().filter(|shape| shape.cloud.is_none()).collect())
    }

    pub fn shapes(&mut self, frame: usize) -> Result<Vec<Shape>> {
        self.reached = if frame <= self.reached + 1 { frame } else { self.reached };
        Progress::new(self.reached as f32 / self.frames as f32, None).report_to(self.observer)?;
        let mut shapes = self.source.shapes_at((frame as f64 / self.rate).min(self.seconds), &mut self.findings)?;
        for shape in &mut shapes {
            shape.polygons.validate().map_err(|cause| unsuitable!("in frame {frame}, {cause}"))?;
            shape.world_from_local = self.ours_from_theirs * shape.world_from_local;
            let reach = shape.polygons.points.iter().map(|point| point.abs().max_element()).fold(1.0, f32::max);
            let is_in_range = |number: &f64| number.abs() * f64::from(reach) < 1e12;
            ensure!(
                shape.world_from_local.to_cols_array().iter().all(is_in_range),
                "in frame {frame}, a point or a transform is out of range"
            );
        }
        let total = |count: fn(&Shape) -> usize| shapes.iter().map(count).sum::<usize>() as u64;
        check_mesh(total(|shape| shape.polygons.points.len()), total(|shape| shape.polygons.corners.len()) / 3)?;
        Ok(shapes)
    }
}
