//! Banners, flags and falling sheets.

use glam::{Vec2, Vec3};
use image::{Rgba, RgbaImage};
use ovation_engine::{Material, Mesh, Texture, Vertex, Wrap};
use rapier3d::prelude::{SoftBodyBuilder, SoftBodyMaterial, SpringCoefficients};
use serde::{Deserialize, Deserializer, Serialize};

use super::{
    Simulate, Take,
    progress::Observer,
    scenery::{self, Obstacle, Space},
    soft::{SoftScene, Timing},
    wind::Wind,
};
use crate::{
    error::{Result, ensure},
    geometry::sides,
    recording::Recording,
    settings::{self, Color},
};

/// Kilograms a square metre.
const DENSITY: f32 = 0.25;
/// Cloth that stretches by more than this looks like rubber, and is simulated again in finer steps.
const MAX_STRETCH: f32 = 0.05;
const MAX_SUBSTEPS: usize = 160;

/// The `[cloth]` table of a recipe.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Cloth {
    /// Its size along X, in metres.
    #[serde(deserialize_with = "settings::positive::<50, _>")]
    pub width: f32,
    /// Its size downwards, or along Z if nothing pins it.
    #[serde(deserialize_with = "settings::positive::<50, _>")]
    pub length: f32,
    /// How far its top is above the ground.
    #[serde(deserialize_with = "settings::positive::<200, _>")]
    pub height: f32,
    /// How many squares its longer side is divided into.
    #[serde(deserialize_with = "settings::count::<2, 128, _>")]
    pub resolution: u32,
    /// What holds it.
    pub pins: Pins,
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
    /// Scenery for it to lie on, besides the ground.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub obstacles: Vec<Obstacle>,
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

fn wind<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Vec3, D::Error> {
    settings::vector(input, "three numbers, for a wind of 30 m/s at most", |wind| wind.length() <= 30.0)
}

impl Default for Cloth {
    fn default() -> Self {
        Self {
            width: 1.2,
            length: 3.0,
            height: 6.0,
            resolution: 16,
            pins: Pins::Top,
            colors: vec![Color::hex(0xb8322a)],
            wind: Vec3::ZERO,
            gusts: 0.6,
            seed: 0,
            warm_up: 0.0,
            seconds: 4.0,
            looped: false,
            obstacles: Vec::new(),
        }
    }
}

impl Simulate for Cloth {
    fn check(&self) -> Result<()> {
        ensure!((1..=256).contains(&self.colors.len()), "`colors` must list 1 to 256 colours");
        ensure!(
            self.pins == Pins::None || self.length <= self.height,
            "the cloth hangs into the ground: `height` must be at least `length`"
        );
        Ok(())
    }

    fn record(&self, fps: f32, observer: Observer) -> Result<Take> {
        self.check()?;
        // The pull of the pins must reach the far edge within a step, and a stronger wind pulls harder.
        let mut substeps = (self.resolution as f32 * (0.4 + self.wind.length() / 16.0)) as usize;
        loop {
            let recording = self.simulate(substeps, fps, observer)?;
            let stretch = greatest_stretch(&recording);
            if stretch < MAX_STRETCH || substeps >= MAX_SUBSTEPS {
                let warning =
                    || format!("the cloth stretches by {:.0}%; try less wind or a lower resolution", 100.0 * stretch);
                return Ok(Take { warnings: (stretch >= MAX_STRETCH).then(warning).into_iter().collect(), recording });
            }
            substeps = (2 * substeps + 4).min(MAX_SUBSTEPS);
        }
    }
}

impl Cloth {
    fn simulate(&self, substeps: usize, fps: f32, observer: Observer) -> Result<Recording> {
        let scene = self.scene(substeps);
        let (triangles, particle_mass) = (scene.mesh.triangles.clone(), self.mass() / scene.particles.len() as f32);
        let wind = Wind::new(self.wind, self.gusts, self.seconds, self.seed);
        let timing = Timing { warm_up: self.warm_up, seconds: self.seconds, fps, looped: self.looped };
        scene.record("cloth", &timing, observer, |body, seconds| {
            wind.blow(body, &triangles, particle_mass, DENSITY, seconds)
        })
    }

    fn mass(&self) -> f32 {
        self.width * self.length * DENSITY
    }

    fn scene(&self, substeps: usize) -> SoftScene {
        let square = self.width.max(self.length) / self.resolution as f32;
        let [columns, rows] = [self.width, self.length].map(|side| (side / square).round().max(1.0) as u32 + 1);
        let (across, along) =
            (Vec3::X * self.width, if self.pins == Pins::None { Vec3::Z } else { Vec3::NEG_Y } * self.length);
        let corner = Vec3::Y * self.height
            - match self.pins {
                Pins::Top => across / 2.0,
                Pins::Left => Vec3::ZERO,
                Pins::None => (across + along) / 2.0,
            };
        let particle = |column: u32, row: u32| column * rows + row;
        let pinned: Vec<u32> = match self.pins {
            Pins::Top => (0..columns).map(|column| particle(column, 0)).collect(),
            Pins::Left => (0..rows).collect(),
            Pins::None => Vec::new(),
        };
        let stiff = SoftBodyMaterial {
            edge_softness: SpringCoefficients::new(1500.0, 1.0),
            bend_softness: SpringCoefficients::new(7.0, 1.0),
            ..SoftBodyMaterial::default()
        };
        let builder = SoftBodyBuilder::cloth(
            corner,
            across / (columns - 1) as f32,
            along / (rows - 1) as f32,
            columns as usize,
            rows as usize,
        )
        .material(stiff)
        .mass(self.mass())
        .pinned_particles(pinned)
        .particle_radius(0.15 * square)
        .additional_solver_iterations(substeps)
        .can_sleep(self.wind == Vec3::ZERO);

        let vertices = builder.particle_positions().iter().zip(0..).map(|(&position, index): (&Vec3, u32)| Vertex {
            uv: Vec2::new((index / rows) as f32 / (columns - 1) as f32, (index % rows) as f32 / (rows - 1) as f32),
            ..Vertex::new(position, along.cross(across).normalize(), 0)
        });
        let squares = (1..columns).flat_map(|column| (1..rows).map(move |row| (column, row)));
        let triangles = squares.flat_map(|(column, row)| {
            let [a, b, c, d] = [
                particle(column - 1, row - 1),
                particle(column - 1, row),
                particle(column, row),
                particle(column, row - 1),
            ];
            [[a, b, c], [a, c, d]]
        });
        let mesh = Mesh {
            vertices: vertices.collect(),
            triangles: triangles.collect(),
            lods: Vec::new(),
            materials: vec![self.material()],
        };
        let mut world = scenery::world(&self.obstacles, Space::SAME);
        SoftScene { body: world.insert_soft_body(builder), world, particles: (0..mesh.vertices.len()).collect(), mesh }
    }

    fn material(&self) -> Material {
        const TEXELS_EACH: u32 = 16;
        let texels = self.colors.len() as u32 * TEXELS_EACH;
        let (width, height) = if self.pins == Pins::Left { (1, texels) } else { (texels, 1) };
        let stripes = RgbaImage::from_fn(width, height, |x, y| {
            let Color([r, g, b]) = self.colors[((x + y) / TEXELS_EACH) as usize];
            Rgba([r, g, b, u8::MAX])
        });
        Material::plain("cloth", glam::Vec4::ONE)
            .textured(Texture::new(stripes.into(), [Wrap::Clamp; 2]))
            .double_sided()
    }
}

/// The most that any edge is longer than at rest, in any frame, as a share of its length.
fn greatest_stretch(recording: &Recording) -> f32 {
    let rest = &recording.mesh.vertices;
    let stretches = (0..recording.frame_count()).map(|frame| {
        let posed = recording.frame(frame);
        let edges = recording
            .mesh
            .triangles
            .iter()
            .flat_map(|triangle| sides(triangle))
            .map(|edge| edge.map(|end| end as usize));
        edges
            .map(|[a, b]| posed[a].position.distance(posed[b].position) / rest[a].position.distance(rest[b].position))
            .fold(1.0, f32::max)
    });
    stretches.fold(1.0, f32::max) - 1.0
}
