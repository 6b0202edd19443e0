//! What a prop is, before it is on the stage. This much can be made on any thread.

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Bake, Bounds, Mesh, Placement};
use ovation_tools::{Recipe, Simulation, Target, intact_bake};

pub struct PropSpec {
    pub name: String,
    pub kind: Kind,
    /// What it shows to begin with. Without it, it is recorded at once.
    pub first_bake: Option<Bake>,
    pub places: Vec<Placement>,
    pub warnings: Vec<String>,
}

pub enum Kind {
    /// It stands until it is hit. `target` is the surface to aim at, and `bounds` the box around that.
    Breakable { recipe: Recipe, target: Box<Target>, bounds: Bounds },
    /// Cloth, water and the like.
    Simulated(Recipe),
    /// A bake from a file.
    Loaded,
}

impl Kind {
    fn breakable(mesh: &Mesh, recipe: Recipe) -> Result<Self> {
        Ok(Self::Breakable { recipe, target: Box::new(Target::new(mesh)?), bounds: mesh.bounds() })
    }
}

impl PropSpec {
    pub fn of_recipe(name: &str, recipe: Recipe, places: Vec<Placement>) -> Result<Self> {
        let name = name.to_owned();
        let Simulation::Shatter(shatter) = &recipe.simulation else {
            return Ok(Self { name, kind: Kind::Simulated(recipe), first_bake: None, places, warnings: Vec::new() });
        };
        let (mesh, warnings) = shatter.object()?;
        let kind = Kind::breakable(&mesh, recipe)?;
        Ok(Self { name, kind, first_bake: Some(intact_bake(mesh)?), places, warnings })
    }

    /// Something to stand in for part of the scenery once that is hit. It shows nothing until then.
    pub fn stand_in(name: String, recipe: Recipe, position: Vec3) -> Result<Self> {
        let kind = match &recipe.simulation {
            Simulation::Shatter(shatter) => Kind::breakable(&shatter.object()?.0, recipe)?,
            _ => Kind::Simulated(recipe),
        };
        Ok(Self { name, kind, first_bake: None, places: vec![Placement::at(position, 0.0)], warnings: Vec::new() })
    }

    pub fn of_bake(name: &str, bake: Bake, place: Placement) -> Self {
        Self {
            name: name.to_owned(),
            kind: Kind::Loaded,
            first_bake: Some(bake),
            places: vec![place],
            warnings: Vec::new(),
        }
    }
}
