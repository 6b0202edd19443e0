//! The settings of a shatter: what is broken, how, and by what.

use std::{path::PathBuf, sync::Arc};

use glam::{Vec3, Vec4};
use ovation_engine::{Bake, Material, Mesh};
use serde::{Deserialize, Serialize};

use super::{STEPS_PER_SECOND, scenery::Obstacle};
use crate::{
    error::{Result, ensure, unsuitable},
    fracture::{FractureOptions, MAX_PIECES, Pattern},
    model::{LoadOptions, Model},
    samples::shapes::{Shape, brick_texture, glass_texture},
    settings::{self, Color},
};

/// The most further blows that a shatter can have.
pub const MAX_BLOWS: usize = 256;

const USUAL_INSIDE: Color = Color::hex(0xb09a80);
const USUAL_ROUGHNESS: f32 = 0.35;
/// A broken face is so many times as rough and as opaque as the outside.
const CUT_DULLNESS: f32 = 1.8;
/// A bonded shape of these sizes is in metres, as its recipe says.
const SHAPE_SIZES: std::ops::RangeInclusive<f32> = 0.5..=300.0;

pub(super) const CLIP_NAME: &str = "shatter";
pub(super) const IMPACT_EVENT: &str = "impact";

/// The `[shatter]` table of a recipe.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Shatter {
    /// A model to break. With any `strength` it may also be a bake, whose mesh is taken exactly as it rests.
    pub file: Option<PathBuf>,
    /// A mesh to break, in place of a file or a shape. Text cannot hold it: see [`Recipe::files`](crate::Recipe::files).
    #[serde(skip)]
    pub mesh: Option<Arc<Mesh>>,
    /// Scales the file's mesh to this height and stands it on the origin. Otherwise it stays as it is.
    #[serde(deserialize_with = "settings::some_positive::<1000, _>")]
    pub height: Option<f32>,
    /// A shape to break, if there is no file. By default, a box.
    pub shape: Option<Shape>,
    /// The shape's width, height and depth.
    #[serde(deserialize_with = "settings::some_size")]
    pub size: Option<Vec3>,
    /// The shape's colour.
    pub color: Color,
    /// The shape's surface.
    pub finish: Finish,
    /// How metallic the shape is, from 0 to 1.
    #[serde(deserialize_with = "settings::some_number::<0, 1, _>")]
    pub metallic: Option<f32>,
    /// How rough the shape is, from 0 to 1. With neither this nor `metallic` it is matte.
    #[serde(deserialize_with = "settings::some_number::<0, 1, _>")]
    pub roughness: Option<f32>,
    /// How much of what is behind it the shape hides, from 0 to 1.
    #[serde(deserialize_with = "settings::some_number::<0, 1, _>")]
    pub opacity: Option<f32>,
    /// The colour of the cut faces. With any `strength`, the default stands for one that goes with the outside.
    pub inside_color: Color,
    /// How many pieces.
    #[serde(deserialize_with = "settings::count::<2, MAX_PIECES, _>")]
    pub pieces: u32,
    /// Where the cracks go.
    pub pattern: Pattern,
    /// How tough the bonds between pieces are, where 1 is masonry. At 0 there are none, and the pieces are loose.
    #[serde(deserialize_with = "settings::number::<0, 100, _>", skip_serializing_if = "is_zero")]
    pub strength: f32,
    /// The metres in one of the object's units. By default that is guessed from its size.
    #[serde(deserialize_with = "settings::some_scale")]
    pub unit: Option<f32>,
    /// The same seed gives the same bake.
    #[serde(deserialize_with = "settings::count::<0, { u32::MAX }, _>")]
    pub seed: u32,
    /// What breaks it.
    pub weapon: Weapon,
    /// How hard, where 1 suits the object's size. More throws pieces faster and from further around.
    #[serde(deserialize_with = "settings::positive::<10, _>")]
    pub force: f32,
    /// The point to hit; by default, whatever is in front of the middle.
    #[serde(deserialize_with = "settings::some_point")]
    pub impact: Option<Vec3>,
    /// The way that the blow travels.
    #[serde(deserialize_with = "settings::direction")]
    pub direction: Vec3,
    /// Whether it is fixed to the ground, so that what is still supported stays standing.
    pub anchored: bool,
    /// The time limit, in seconds. The recording ends sooner if everything comes to rest.
    #[serde(deserialize_with = "settings::positive::<60, _>")]
    pub seconds: f32,
    /// The colour that the cut faces of loose pieces glow, until they cool.
    pub glow: Option<Color>,
    /// Seconds after the blow at which loose pieces start to crumble away.
    #[serde(deserialize_with = "settings::some_positive::<60, _>")]
    pub dissolve: Option<f32>,
    /// Scenery for the debris to hit, besides the ground.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<Obstacle>,
    /// Obstacles that go away, so that bonded debris which lay on them falls.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub removals: Vec<Removal>,
    /// Further blows, at most [`MAX_BLOWS`]. `seconds` then counts from the last.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub blows: Vec<Blow>,
}

/// A `[[shatter.blows]]` table: one more blow. What it leaves out is as for the first.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Blow {
    /// Seconds from the start, at which a blast goes off or a projectile is fired.
    #[serde(deserialize_with = "settings::number::<0, { Blow::LATEST as i32 }, _>")]
    pub time: f32,
    /// The point to hit, wherever the pieces are by then.
    #[serde(default, deserialize_with = "settings::some_point")]
    pub impact: Option<Vec3>,
    /// The way that it travels.
    #[serde(default, deserialize_with = "settings::some_direction")]
    pub direction: Option<Vec3>,
    /// How hard.
    #[serde(default, deserialize_with = "settings::some_positive::<10, _>")]
    pub force: Option<f32>,
    /// What it is.
    pub weapon: Option<Weapon>,
}

impl Blow {
    /// The greatest `time`.
    pub const LATEST: f32 = 600.0;

    /// The first blow again, `time` seconds in.
    pub fn at(time: f32) -> Self {
        Self { time, impact: None, direction: None, force: None, weapon: None }
    }

    /// The same, at `impact` and along `direction`.
    pub fn aimed(self, impact: Vec3, direction: Vec3) -> Self {
        Self { impact: Some(impact), direction: Some(direction), ..self }
    }

    /// How many steps come before it.
    pub(super) fn step(&self) -> u32 {
        (self.time * STEPS_PER_SECOND).round() as u32
    }
}

/// A `[[shatter.removals]]` table: an obstacle goes away, as a neighbour does when it is demolished too.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Removal {
    /// Seconds from the start.
    #[serde(deserialize_with = "settings::number::<0, { Blow::LATEST as i32 }, _>")]
    pub time: f32,
    /// Which of the obstacles, counted from 0.
    #[serde(deserialize_with = "settings::count::<0, { u32::MAX }, _>")]
    pub obstacle: u32,
}

impl Removal {
    /// Of the obstacle numbered `obstacle`, `time` seconds in.
    pub fn new(obstacle: u32, time: f32) -> Self {
        Self { time, obstacle }
    }

    /// How many steps come before it.
    pub(super) fn step(&self) -> u32 {
        Blow::at(self.time).step()
    }
}

/// What breaks an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Weapon {
    /// An explosion at the surface.
    Blast,
    /// An iron ball, which is recorded as one more piece.
    Projectile,
}

/// The surface of a [`Shape`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Finish {
    /// One colour.
    Plain,
    /// Courses of blocks, 0.5 m by 0.25 m.
    Masonry,
    /// A sheen, with glints.
    Glass,
}

fn is_zero(number: &f32) -> bool {
    *number == 0.0
}

impl Default for Shatter {
    fn default() -> Self {
        Self {
            file: None,
            mesh: None,
            height: None,
            shape: None,
            size: None,
            color: Color::hex(0xc9c2b4),
            finish: Finish::Plain,
            metallic: None,
            roughness: None,
            opacity: None,
            inside_color: USUAL_INSIDE,
            pieces: 128,
            pattern: Pattern::Stone,
            strength: 0.0,
            unit: None,
            seed: 0,
            weapon: Weapon::Blast,
            force: 1.0,
            impact: None,
            direction: Vec3::NEG_Z,
            anchored: false,
            seconds: 6.0,
            glow: None,
            dissolve: None,
            obstacles: Vec::new(),
            removals: Vec::new(),
            blows: Vec::new(),
        }
    }
}

impl Shatter {
    /// The object before it is broken, and warnings from its file.
    pub fn object(&self) -> Result<(Mesh, Vec<String>)> {
        self.check_source()?;
        if let Some(mesh) = &self.mesh {
            let mut mesh = Mesh::clone(mesh);
            mesh.validate()?;
            // As a bake has them, so that it breaks in the same way once it has been saved as one.
            let Mesh { vertices, triangles, .. } = &mut mesh;
            triangles.sort_by_key(|triangle| vertices[triangle[0] as usize].material);
            return Ok((mesh, Vec::new()));
        }
        let Some(file) = &self.file else {
            let shape = self.shape.unwrap_or(Shape::Box);
            let (texture, metres_per_tile) = match self.finish {
                Finish::Plain => (None, 1.0),
                Finish::Masonry => (Some(brick_texture()), 1.0),
                Finish::Glass => (Some(glass_texture()), 4.0),
            };
            let material = self.finished(Material::plain("outside", self.color.linear()).textured(texture), 1.0);
            let mut mesh = shape.mesh(self.size.unwrap_or(shape.natural_size()), material);
            mesh.vertices.iter_mut().for_each(|vertex| vertex.uv /= metres_per_tile);
            return Ok((mesh, Vec::new()));
        };
        let (mut mesh, warnings) = if self.is_bonded() && Bake::is_at(file) {
            (Bake::load(file).map_err(|error| unsuitable!("{error}"))?.mesh().clone(), Vec::new())
        } else {
            let model = Model::load_with(file, &LoadOptions { tolerates_textures: true, ..Default::default() })?;
            (model.mesh, model.warnings)
        };
        if let Some(height) = self.height {
            let bounds = mesh.bounds();
            // Something that lies flat is sized by its width instead, or it would cover the city.
            let scale = height / bounds.size().y.max(bounds.size().max_element() / 3.0).max(f32::MIN_POSITIVE);
            mesh.vertices
                .iter_mut()
                .for_each(|vertex| vertex.position = (vertex.position - bounds.center().with_y(bounds.min.y)) * scale);
        }
        Ok((mesh, warnings))
    }

    /// How [`fracture`] is to break the object.
    pub fn fracture_options(&self) -> FractureOptions {
        let matches_outside = self.is_bonded() && self.inside_color == USUAL_INSIDE;
        FractureOptions {
            pieces: self.pieces,
            pattern: self.pattern,
            seed: self.seed.into(),
            impact: self.impact,
            direction: self.direction,
            inside: self.finished(
                Material::plain("inside", if matches_outside { Vec4::ONE } else { self.inside_color.linear() }),
                CUT_DULLNESS,
            ),
            is_bonded: self.is_bonded(),
            matches_outside,
        }
    }

    /// `material`, as metallic as the shape, and `dullness` times as rough and as opaque.
    fn finished(&self, mut material: Material, dullness: f32) -> Material {
        if self.metallic.or(self.roughness).is_some() {
            let roughness = self.roughness.unwrap_or(USUAL_ROUGHNESS) * dullness;
            material = material.reflective(self.metallic.unwrap_or(0.0), roughness.min(1.0));
        }
        match self.opacity {
            Some(opacity) => material.blended((opacity * dullness).min(1.0)),
            None => material,
        }
    }

    /// Whether its pieces hold together.
    pub fn is_bonded(&self) -> bool {
        self.strength > 0.0
    }

    pub(super) fn metres_per_unit(&self) -> Option<f32> {
        let stated = self.size.map(Vec3::length).or(self.height);
        self.unit.or((self.is_bonded() && stated.is_some_and(|size| SHAPE_SIZES.contains(&size))).then_some(1.0))
    }

    /// The first blow and the others, in order of time.
    pub(super) fn all_blows(&self) -> Vec<Blow> {
        let mut blows: Vec<Blow> = [Blow::at(0.0)].into_iter().chain(self.blows.iter().copied()).collect();
        blows.sort_by_key(Blow::step);
        blows
    }

    /// The seconds after which the recording ends, whatever is still moving.
    pub(super) fn time_limit(&self) -> f64 {
        let times = self.blows.iter().map(|blow| blow.time).chain(self.removals.iter().map(|removal| removal.time));
        f64::from(self.seconds) + f64::from(times.fold(0.0, f32::max))
    }

    pub(super) fn check_source(&self) -> Result<()> {
        ensure!(self.blows.len() <= MAX_BLOWS, "there are {} blows; the limit is {MAX_BLOWS}", self.blows.len());
        ensure!(self.removals.is_empty() || self.is_bonded(), "`removals` need a `strength`");
        if let Some(stray) = self.removals.iter().find(|removal| removal.obstacle as usize >= self.obstacles.len()) {
            let count = self.obstacles.len();
            return Err(unsuitable!(
                "obstacle {} cannot be removed: there are {count}, counted from 0",
                stray.obstacle
            ));
        }
        let has_finish = self.metallic.or(self.roughness).or(self.opacity).is_some();
        ensure!(
            !has_finish || self.file.is_none(),
            "`metallic`, `roughness` and `opacity` are for a shape; a `file` has its own"
        );
        let has_another_source = self.file.is_some() || self.shape.is_some() || self.size.is_some();
        ensure!(self.mesh.is_none() || !has_another_source, "`mesh` does not go with `file`, `shape` or `size`");
        match self.file {
            Some(_) => ensure!(
                self.shape.is_none() && self.size.is_none(),
                "`shape` and `size` do not go with `file`; `height` scales a file"
            ),
            None => ensure!(self.height.is_none(), "`height` goes with `file`; `size` scales a shape"),
        }
        Ok(())
    }
}
