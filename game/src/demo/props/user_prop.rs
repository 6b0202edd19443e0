//! A prop made from the user's own file: a mesh to break, a recipe, a bake, a cache or another tool's export.

use std::path::Path;

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Bake, Mode, Placement};
use ovation_tools::{ImportOptions, Recipe, Shatter, Simulation, is_cache, is_foreign_export};

use super::spec::PropSpec;
use crate::load_bake::load_bake;

/// Where it stands: in front of the wall, and a little to one side.
const SPOT: Vec3 = Vec3::new(-1.5, 0.0, 8.0);
/// A mesh is scaled to this height, and so is a bake of a size that would not fit the clearing.
const HEIGHT: f32 = 3.2;
const FITTING_SIZES: std::ops::RangeInclusive<f32> = 0.7..=16.0;

pub fn load(path: &Path) -> Result<PropSpec> {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if name.to_lowercase().ends_with(".toml") {
        return PropSpec::of_recipe(&name, Recipe::load(path)?, vec![Placement::at(SPOT, 0.0)]);
    }
    if Bake::is_at(path) || is_cache(path) || is_foreign_export(path) {
        let bake = load_bake(path, &ImportOptions::default())?;
        let place = fit(&bake);
        return Ok(PropSpec::of_bake(&name, bake, place));
    }
    let mut shatter = Shatter::default();
    // Absolute, so that a recipe saved in another folder still finds it.
    (shatter.file, shatter.height) = (Some(std::path::absolute(path)?), Some(HEIGHT));
    shatter.strength = 1.0;
    PropSpec::of_recipe(&name, Recipe::new(Simulation::Shatter(shatter)), vec![Placement::at(SPOT, 0.0)])
}

fn fit(bake: &Bake) -> Placement {
    // A sprite bake's mesh is only its cards.
    let bounds = if bake.binding().mode() == Mode::Sprite { bake.bounds() } else { bake.mesh().bounds() };
    let size = bounds.size().max_element();
    let scale = if FITTING_SIZES.contains(&size) || size == 0.0 { 1.0 } else { HEIGHT / size };
    // Cloth is meant to be up in the air, but a thing that was shattered stood on its own lowest point.
    let hangs = bake.binding().mode() != Mode::Rigid && (0.0..*FITTING_SIZES.end()).contains(&(bounds.min.y * scale));
    let foot = bounds.center().with_y(if hangs { 0.0 } else { bounds.min.y });
    Placement { scale, ..Placement::at(SPOT - foot * scale, 0.0) }
}
