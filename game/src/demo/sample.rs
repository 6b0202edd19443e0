//! One of the city's demolitions by itself, for benchmarks and tests.

use anyhow::{Context, Result};
use glam::Vec3;
use ovation_tools::{Recipe, Simulation};

use super::{
    city::City,
    props::open_with,
    ruins::{Ruins, charges_for, recipe_for},
};
use crate::scene::Scene;

/// The recipe with which `--demolish-building-at` first brings a building down, in the city of that `seed`.
pub fn building_recipe(seed: u64) -> Result<Recipe> {
    let mut scene = Scene::default();
    let mut city = City::new(&mut scene, seed)?;
    city.fit(&mut scene, [0; 2], None);
    let lot = Ruins::new(0).next_on_show(&city).context("the city has buildings")?;
    let site = city.site(&scene.stage, lot);
    let mut recipe = recipe_for(&site, seed as u32);
    if let Simulation::Shatter(shatter) = &mut recipe.simulation {
        open_with(shatter, site.position, &charges_for(city.bounds_of(lot), Vec3::ZERO));
    }
    Ok(recipe)
}
