//! Turns frames of particles, whose number grows as the cloth tears, into one recording with a fixed mesh.

use glam::Vec3;
use ovation_engine::{Clip, PosedVertex};

use super::fabric::Fabric;
use crate::{
    geometry::smooth_normals,
    recording::{Frames, Recording},
};

/// The faces that a fabric has had, each with its number of particles then. Every tear adds particles.
#[derive(Default)]
pub struct History(Vec<(usize, Vec<[u32; 3]>)>);

impl History {
    pub fn note(&mut self, fabric: &Fabric) {
        self.0.push((fabric.particles.len(), fabric.faces.clone()));
    }

    /// Each frame is shaded as the cloth then was, and later particles follow their parents, so no seam shows early.
    pub fn recording(&self, fabric: &Fabric, frames: &[Vec<Vec3>], clip: Clip) -> Recording {
        let mut vertices = Vec::with_capacity(frames.len() * fabric.particle_of.len());
        for points in frames {
            let (_, faces) = &self.0[self.0.partition_point(|(particles, _)| *particles < points.len())];
            let normals = smooth_normals(points, faces);
            let mut posed: Vec<PosedVertex> =
                points.iter().zip(normals).map(|(&position, normal)| PosedVertex { position, normal }).collect();
            fabric.inherit(&mut posed, PosedVertex::lerp);
            vertices.extend(fabric.particle_of.iter().map(|&particle| posed[particle as usize]));
        }
        Recording::new(fabric.mesh.clone(), vec![clip], Frames::Soft(vertices))
    }
}
