//! What a cloth's settings and files come to, before anything moves.

use ovation_engine::Bounds;
use rapier3d::prelude::{ColliderBuilder, PhysicsWorld};

use super::{body, fabric::Fabric, grid, import::import, pins, settings::Cloth};
use crate::{
    error::{Error, Result, ensure},
    sim::scenery::{self, Space},
};

/// An obstacle this many times larger or smaller than the cloth is likely to be in other units.
const ODD_SIZE_RATIO: f32 = 30.0;
/// How far an obstacle may be simplified, as a share of the distance that the cloth keeps from it.
const OBSTACLE_TOLERANCE: f32 = 0.5;

pub struct Setup<'a> {
    pub cloth: &'a Cloth,
    pub fabric: Fabric,
    pub warnings: Vec<String>,
    colliders: Vec<ColliderBuilder>,
}

impl<'a> Setup<'a> {
    pub fn new(cloth: &'a Cloth) -> Result<Self> {
        let mut warnings = Vec::new();
        let fabric = match &cloth.file {
            Some(file) => import(cloth, file, &mut warnings)?,
            None => grid::rectangle(cloth),
        };
        let mut setup = Self { cloth, fabric, warnings, colliders: Vec::new() };
        setup.finish_pinning().map_err(|cause| match &cloth.file {
            Some(file) => Error::file(file, cause),
            None => cause,
        })?;
        setup.load_obstacles()?;
        Ok(setup)
    }

    /// The ground and the obstacles.
    pub fn world(&self) -> PhysicsWorld {
        let mut world = scenery::world(&self.cloth.obstacles, Space::SAME);
        for collider in &self.colliders {
            world.insert_collider(collider.clone(), None);
        }
        world
    }

    /// The pull of the pins must reach the far edge within a step, and a stronger wind pulls harder.
    pub fn first_substeps(&self) -> usize {
        let edges_across = match self.cloth.file {
            Some(_) => (self.fabric.mesh.bounds().size().max_element() / self.fabric.spacing).min(128.0),
            None => self.cloth.resolution as f32,
        };
        (edges_across * (0.4 + self.cloth.wind.length() / 16.0)) as usize
    }

    fn finish_pinning(&mut self) -> Result<()> {
        pins::by_boxes(&mut self.fabric, &self.cloth.pin_boxes)?;
        let (pinned, all) = (self.fabric.pinned().count(), self.fabric.particles.len());
        ensure!(
            pinned < all,
            "every vertex is pinned, so nothing could move; {}",
            if self.cloth.has_pin_rules() {
                "`pin_boxes` and `pin_color` choose what is held still"
            } else {
                "a flat mesh needs `pin_boxes`, `pin_color` or another choice of `pins`"
            }
        );
        let loose = pins::count_unheld(&self.fabric);
        if pinned > 0 && loose > 0 {
            self.warnings.push(format!("the mesh has parts that no pin holds, which fall: {loose} of {all} vertices"));
        }
        Ok(())
    }

    fn load_obstacles(&mut self) -> Result<()> {
        let size_of = |bounds: Bounds| bounds.size().max_element();
        let cloth_size = size_of(self.fabric.mesh.bounds());
        let tolerance = OBSTACLE_TOLERANCE * body::thickness(&self.fabric);
        for obstacle in &self.cloth.mesh_obstacles {
            let (collider, bounds) = obstacle.collider(tolerance)?;
            self.colliders.push(collider);
            let size = size_of(bounds);
            if (size / cloth_size).max(cloth_size / size) > ODD_SIZE_RATIO {
                self.warnings.push(format!(
                    "the obstacle {} is {size} m across, and the cloth {cloth_size} m; `scale` turns other units into metres",
                    obstacle.file.display()
                ));
            }
        }
        Ok(())
    }
}
