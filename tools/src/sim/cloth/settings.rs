//! The settings of a cloth: what it is, what holds it, and what happens to it.

use std::path::PathBuf;

use glam::Vec3;
use serde::{Deserialize, Deserializer, Serialize};

use super::{loop_cache::LoopCache, obstacle::MeshObstacle, placement, shot::ClothShot};
use crate::{
    error::{Result, ensure},
    settings::{self, Color},
    sim::scenery::Obstacle,
};

const MAX_SHOTS: usize = 64;
const MAX_PIN_BOXES: usize = 256;
const MAX_MESH_OBSTACLES: usize = 64;
const MAX_SECONDS: f32 = 60.0;
/// Long enough for scraps to flutter down from the built-in banner.
const SECONDS_AFTER_SHOT: f32 = 6.0;

/// The `[cloth]` table of a recipe.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cloth {
    /// A mesh to use in place of the rectangle.
    pub file: Option<PathBuf>,
    /// Multiplies the file's units into metres.
    #[serde(deserialize_with = "placement::scale", skip_serializing_if = "placement::is_one")]
    pub scale: f32,
    /// Moves the file's mesh, once it is scaled.
    #[serde(deserialize_with = "settings::point", skip_serializing_if = "is_default")]
    pub offset: Vec3,
    /// Its size along X, in metres.
    #[serde(deserialize_with = "settings::positive::<50, _>")]
    pub width: f32,
    /// Its size downwards, or along Z if nothing pins it.
    #[serde(deserialize_with = "settings::positive::<50, _>")]
    pub length: f32,
    /// How far its top is above the ground.
    #[serde(deserialize_with = "settings::positive::<200, _>")]
    pub height: f32,
    /// How many squares its longer side is divided into. A file's larger triangles are split to about that size.
    #[serde(deserialize_with = "settings::count::<2, 128, _>")]
    pub resolution: u32,
    /// What holds it, unless `pin_boxes` or `pin_color` does.
    pub pins: Pins,
    /// Pins the file's vertices that have about this colour.
    pub pin_color: Option<Color>,
    /// Leaves the file's vertex colours out of the bake, for when they only mark the pins.
    #[serde(skip_serializing_if = "is_default")]
    pub drop_vertex_colors: bool,
    /// Stripes, which run away from the pins.
    pub colors: Vec<Color>,
    /// The mean wind, in metres a second.
    #[serde(deserialize_with = "wind")]
    pub wind: Vec3,
    /// How much the wind varies, from 0 to 1.
    #[serde(deserialize_with = "settings::number::<0, 1, _>")]
    pub gusts: f32,
    /// The same seed gives the same gusts.
    #[serde(deserialize_with = "settings::count::<0, { u32::MAX }, _>")]
    pub seed: u32,
    /// Seconds simulated before the recording starts.
    #[serde(deserialize_with = "settings::number::<0, 60, _>")]
    pub warm_up: f32,
    /// Seconds recorded.
    #[serde(deserialize_with = "settings::positive::<60, _>")]
    pub seconds: f32,
    /// Whether the end is joined to the start.
    #[serde(rename = "loop")]
    pub looped: bool,
    /// Seconds after which the gusts repeat; by default, `seconds`. If it is set, a longer recording starts the same.
    #[serde(deserialize_with = "settings::some_positive::<60, _>")]
    pub period: Option<f32>,
    /// Starts from the pose that the untorn cloth has so many seconds into its loop, which lasts `period`.
    #[serde(deserialize_with = "settings::some_number::<0, 60, _>")]
    pub from_loop: Option<f32>,
    /// Whether it collides with itself.
    #[serde(skip_serializing_if = "is_default")]
    pub self_collision: bool,
    /// The tension at which it tears, in newtons a metre. Without it, only shots tear it.
    #[serde(deserialize_with = "settings::some_positive::<10_000, _>")]
    pub strength: Option<f32>,
    /// Pins whatever starts inside any of these.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pin_boxes: Vec<ClothPinBox>,
    /// Scenery for it to lie on, besides the ground.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<Obstacle>,
    /// Scenery from files.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub mesh_obstacles: Vec<MeshObstacle>,
    /// What is fired through it, in any order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub shots: Vec<ClothShot>,
    #[serde(skip)]
    pub(super) loop_cache: LoopCache,
}

/// What holds a cloth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Pins {
    /// Its top edge, centred above the origin: a banner.
    Top,
    /// Its left edge, above the origin: a flag.
    Left,
    /// Nothing. It starts flat and falls: a sheet.
    None,
}

/// A box in the bake's space. The cloth that starts inside it, or on it, is held still.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ClothPinBox {
    /// Its middle.
    #[serde(deserialize_with = "settings::point")]
    pub center: Vec3,
    /// Its width, height and depth.
    #[serde(deserialize_with = "settings::size")]
    pub size: Vec3,
}

impl ClothPinBox {
    /// A box of `size` around `center`.
    pub fn new(center: Vec3, size: Vec3) -> Self {
        Self { center, size }
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn wind<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Vec3, D::Error> {
    settings::vector(input, "three numbers, for a wind of 30 m/s at most", |wind| wind.length() <= 30.0)
}

impl Default for Cloth {
    fn default() -> Self {
        Self {
            file: None,
            scale: 1.0,
            offset: Vec3::ZERO,
            width: 1.2,
            length: 3.0,
            height: 6.0,
            resolution: 16,
            pins: Pins::Top,
            pin_color: None,
            drop_vertex_colors: false,
            colors: vec![Color::hex(0xb8322a)],
            wind: Vec3::ZERO,
            gusts: 0.6,
            seed: 0,
            warm_up: 0.0,
            seconds: 4.0,
            looped: false,
            period: None,
            from_loop: None,
            self_collision: false,
            strength: None,
            pin_boxes: Vec::new(),
            obstacles: Vec::new(),
            mesh_obstacles: Vec::new(),
            shots: Vec::new(),
            loop_cache: LoopCache::default(),
        }
    }
}

impl Cloth {
    /// This cloth with one more shot, and recorded for long enough to show it. No earlier frame changes.
    pub fn with_shot(&self, shot: ClothShot) -> Self {
        let mut cloth = self.clone();
        cloth.looped = false;
        cloth.period = Some(self.period());
        cloth.seconds = self.seconds.max(shot.time + SECONDS_AFTER_SHOT).min(MAX_SECONDS);
        cloth.shots.push(shot);
        cloth
    }

    /// A cloth whose first frame is the pose that this loop shows at `seconds_into_loop`, and which is shot at once.
    /// It starts sooner if this value, or a clone of it, has recorded the loop.
    ///
    /// Cloth that does not loop keeps its own start instead, and is shot at that time, as by [`Self::with_shot`].
    pub fn shot_in_loop(&self, seconds_into_loop: f32, impact: Vec3, direction: Vec3) -> Self {
        if !self.looped {
            return self.with_shot(ClothShot::new(seconds_into_loop, impact, direction));
        }
        let mut cloth = self.with_shot(ClothShot::new(0.0, impact, direction));
        cloth.from_loop = Some(seconds_into_loop.rem_euclid(self.seconds));
        cloth
    }

    /// The loop that `from_loop` refers to.
    pub(super) fn untorn_loop(&self) -> Self {
        Self {
            looped: true,
            seconds: self.period(),
            period: None,
            from_loop: None,
            strength: None,
            shots: Vec::new(),
            ..self.clone()
        }
    }

    pub(super) fn period(&self) -> f32 {
        self.period.unwrap_or(self.seconds)
    }

    pub(super) fn tears(&self) -> bool {
        !self.shots.is_empty() || self.strength.is_some()
    }

    pub(super) fn has_pin_rules(&self) -> bool {
        !self.pin_boxes.is_empty() || self.pin_color.is_some()
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.file.iter().chain(self.mesh_obstacles.iter().map(|obstacle| &obstacle.file))
    }

    pub(crate) fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        self.file.iter_mut().chain(self.mesh_obstacles.iter_mut().map(|obstacle| &mut obstacle.file))
    }

    /// Leaves out paths, which TOML may not hold, and the excess of lists that will be refused for their length.
    pub(crate) fn trim_for_checking(&mut self) {
        self.shots.truncate(MAX_SHOTS);
        self.pin_boxes.truncate(MAX_PIN_BOXES);
        self.mesh_obstacles.truncate(MAX_MESH_OBSTACLES);
        self.files_mut().for_each(PathBuf::clear);
    }

    pub(super) fn check_keys(&self) -> Result<()> {
        ensure!((1..=256).contains(&self.colors.len()), "`colors` must list 1 to 256 colours");
        for (key, count, limit) in [
            ("shots", self.shots.len(), MAX_SHOTS),
            ("pin_boxes", self.pin_boxes.len(), MAX_PIN_BOXES),
            ("mesh_obstacles", self.mesh_obstacles.len(), MAX_MESH_OBSTACLES),
        ] {
            ensure!(count <= limit, "there are {count} `{key}`; the limit is {limit}");
        }
        self.check_source()?;
        self.check_timing()
    }

    fn check_source(&self) -> Result<()> {
        let plain = Self::default();
        if self.file.is_some() {
            ensure!(
                [self.width, self.length, self.height] == [plain.width, plain.length, plain.height],
                "`width`, `length` and `height` do not go with `file`; `scale` and `offset` place a file"
            );
            ensure!(self.colors == plain.colors, "`colors` does not go with `file`, which keeps its own materials");
            return Ok(());
        }
        ensure!(
            self.scale == plain.scale && self.offset == plain.offset,
            "`scale` and `offset` go with `file`; `width`, `length` and `height` place the rectangle"
        );
        ensure!(
            self.pin_color.is_none() && !self.drop_vertex_colors,
            "`pin_color` and `drop_vertex_colors` go with `file`; the rectangle has no vertex colours"
        );
        ensure!(
            self.pins == Pins::None || self.length <= self.height,
            "the cloth hangs into the ground: `height` must be at least `length`"
        );
        Ok(())
    }

    fn check_timing(&self) -> Result<()> {
        let (seconds, period) = (self.seconds, self.period());
        if self.looped {
            ensure!(!self.tears(), "cloth that tears cannot loop: `shots` and `strength` need `loop = false`");
            ensure!(self.from_loop.is_none(), "`from_loop` leaves the loop, so it needs `loop = false`");
            ensure!(period == seconds, "a loop's `period` is its `seconds`");
        }
        if let Some(time) = self.from_loop {
            ensure!(time <= period, "`from_loop` is {time} s, but the loop's `period` is {period} s");
        }
        for ClothShot { time, .. } in &self.shots {
            ensure!(*time < seconds, "a shot's `time` is {time} s, but `seconds` ends the recording at {seconds} s");
        }
        Ok(())
    }
}
