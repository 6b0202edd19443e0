//! A jet of water that falls back into a round pool, as salva's smoothed particles (DFSPH).

use std::f32::consts::TAU;

use glam::{FloatExt, Vec2, Vec3, Vec3Swizzles, Vec4};
use ovation_engine::{Clip, Emission, MAX_FRAMES, Material};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use salva3d::{
    LiquidWorld,
    kernel::CubicSplineKernel,
    math::Vector,
    object::{Boundary, Fluid, FluidHandle, interaction_groups::InteractionGroups},
    solver::{DFSPHSolver, XSPHViscosity},
};
use serde::{Deserialize, Serialize};

use super::{
    STEP_SECONDS, Simulate, Take,
    isosurface::{Droplet, simplified, wrap},
    progress::{Observer, Progress, preview_clip},
};
use crate::{
    error::{Result, ensure},
    random::Random,
    recording::{FluidFrame, Recording},
    settings::{self, Color},
};

const GRAVITY: f32 = 9.81;
/// It is always simulated with a jet this many metres high, and then scaled in space and time.
const HEIGHT: f32 = 1.5;
const POOL_RADIUS: f32 = 0.9;
const RIM_HEIGHT: f32 = 0.3;
const NOZZLE_RADIUS: f32 = 0.1;
/// Above the pool, so that the jet does not have to push through it.
const NOZZLE_HEIGHT: f32 = 0.16;
/// Water drains away this long after it left the nozzle, which sets the pool's depth.
const LIFETIME: f32 = 2.6;
const DRAINING_SECONDS: f32 = 0.4;
/// The share of the loop over which its end is blended into its start.
const OVERLAP: f32 = 0.25;
/// Clear water is drawn out along its path by so many seconds each way, and loses up to this share of its girth.
const STREAK_SECONDS: f32 = 0.045;
const THINNING: f32 = 0.38;
const FOAM_OPACITY: f32 = 0.9;
/// Light passes through water, so no side of it is dark.
const SCATTERED_LIGHT: Vec3 = Vec3::new(0.22, 0.36, 0.52);

/// The `[fountain]` table of a recipe.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Fountain {
    /// How high the jet rises, in metres. The pool is 1.2 times as wide.
    #[serde(deserialize_with = "settings::positive::<50, _>")]
    pub height: f32,
    /// How many particles would span that height.
    #[serde(deserialize_with = "settings::count::<16, 64, _>")]
    pub resolution: u32,
    /// The most triangles in a frame, which sets the size of the bake. With 0, the surface is not simplified.
    #[serde(deserialize_with = "settings::count::<0, 1_000_000, _>")]
    pub triangles: u32,
    /// The colour of still water.
    pub color: Color,
    /// The colour of fast water.
    pub foam_color: Color,
    /// How much still water hides, from 0 to 1. With this it glints, and runs in streams; without, it is matte and solid.
    #[serde(deserialize_with = "settings::some_number::<0, 1, _>")]
    pub opacity: Option<f32>,
    /// The length of its loop.
    #[serde(deserialize_with = "settings::positive::<60, _>")]
    pub seconds: f32,
    /// The same seed gives the same bake.
    #[serde(deserialize_with = "settings::count::<0, { u32::MAX }, _>")]
    pub seed: u32,
}

impl Default for Fountain {
    fn default() -> Self {
        Self {
            height: HEIGHT,
            resolution: 30,
            triangles: 0,
            color: Color::hex(0x2f7fc4),
            foam_color: Color::hex(0xe4f3fb),
            opacity: None,
            seconds: 2.0,
            seed: 0,
        }
    }
}

impl Simulate for Fountain {
    fn record(&self, fps: f32, observer: Observer) -> Result<Take> {
        let (scale, spacing) = (self.height / HEIGHT, HEIGHT / self.resolution as f32);
        let count = ((self.seconds * fps).round() as usize).max(1);
        let overlap = (count as f32 * OVERLAP) as usize;
        ensure!(count <= MAX_FRAMES, "it needs {count} frames; the limit is {MAX_FRAMES}");
        // Falling takes as long as the root of the height.
        let time_of = |frame: usize| LIFETIME + self.seconds / scale.sqrt() * frame as f32 / count as f32;

        let surface_of = |frames: &[Vec<Droplet>], clip: Clip| {
            let most = if self.triangles == 0 { usize::MAX } else { self.triangles as usize };
            let surfaces: Vec<FluidFrame> =
                frames.par_iter().map(|droplets| simplified(wrap(droplets, spacing * scale), most)).collect();
            let matte = Material::plain("water", Vec4::ONE);
            let clear = self.opacity.map(|_| {
                let mut clear = matte.clone().reflective(0.0, 0.1).blended(FOAM_OPACITY).shadowless();
                clear.emission = Some(Emission { color: SCATTERED_LIGHT, texture: None });
                clear
            });
            Recording::of_fluid(&surfaces, clear.unwrap_or(matte), vec![clip])
        };

        let (mut water, mut frames) = (Water::new(spacing, self.seed), Vec::<Vec<Droplet>>::new());
        while frames.len() < count + overlap {
            while water.seconds() < time_of(frames.len()) {
                water.step();
                let shown = &frames[..frames.len().min(count)];
                let seconds = self.seconds * shown.len().saturating_sub(1) as f32 / count as f32;
                let preview = || surface_of(shown, preview_clip("fountain", shown.len(), seconds)).ok();
                let progress = Progress::new((water.seconds() / time_of(count + overlap)).min(1.0), None);
                progress.with_preview(seconds, &preview).report_to(observer)?;
            }
            frames.push(water.droplets(time_of(frames.len()), self, scale));
        }
        close_loop(&mut frames, overlap);

        let mut clip = Clip::new("fountain", 0..count as u32, self.seconds);
        clip.wraps = true;
        surface_of(&frames, clip).map(Take::new)
    }
}

/// The water that follows the loop's end melts away as the water at its start forms.
fn close_loop(frames: &mut Vec<Vec<Droplet>>, overlap: usize) {
    let overrun = frames.split_off(frames.len() - overlap);
    for (index, (start, after_end)) in frames.iter_mut().zip(overrun).enumerate() {
        // Each gives way in its turn. At half weight, lone drops of both would vanish at once.
        let progress = index as f32 / overlap as f32;
        let share = |nth: usize| (3.0 * progress - 2.0 * (nth as f32 * 0.618_034).fract()).clamp(0.0, 1.0);
        start.iter_mut().enumerate().for_each(|(nth, droplet)| droplet.weight *= share(nth));
        let fading = after_end.into_iter().enumerate();
        start.extend(fading.map(|(nth, old)| Droplet { weight: old.weight * (1.0 - share(nth)), ..old }));
    }
}

struct Water {
    world: LiquidWorld,
    fluid: FluidHandle,
    /// When each particle left the nozzle, in the fluid's order.
    births: Vec<f32>,
    spacing: f32,
    random: Random,
    steps: u32,
    layers: u32,
}

impl Water {
    fn new(spacing: f32, seed: u32) -> Self {
        let mut world =
            LiquidWorld::new(DFSPHSolver::<CubicSplineKernel, CubicSplineKernel>::new(), spacing / 2.0, 2.0, 1.0);
        let mut fluid = Fluid::new(Vec::new(), spacing / 2.0, 1000.0, InteractionGroups::default());
        fluid.nonpressure_forces.push(Box::new(XSPHViscosity::new(0.05, 0.05)));
        let fluid = world.add_fluid(fluid);
        let floor = disc(POOL_RADIUS, spacing).map(|at| Vec3::new(at.x, -spacing / 2.0, at.y));
        let (around, up) = ((TAU * POOL_RADIUS / spacing) as u32, (RIM_HEIGHT / spacing) as u32);
        let rim = (0..around * up).map(|nth| {
            let at = Vec2::from_angle(TAU * nth as f32 / around as f32) * POOL_RADIUS;
            Vec3::new(at.x, ((nth / around) as f32 + 0.5) * spacing, at.y)
        });
        world.add_boundary(Boundary::new(floor.chain(rim).map(to_salva).collect(), InteractionGroups::default()));
        Self {
            world,
            fluid,
            births: Vec::new(),
            spacing,
            random: Random::seed_from_u64(seed.into()),
            steps: 0,
            layers: 0,
        }
    }

    fn jet_speed() -> f32 {
        (2.0 * GRAVITY * (HEIGHT - NOZZLE_HEIGHT)).sqrt()
    }

    fn seconds(&self) -> f32 {
        (f64::from(self.steps) * STEP_SECONDS) as f32
    }

    fn step(&mut self) {
        // No particle may move by more than about half of its spacing, or it would pass through the floor.
        let substeps = (Self::jet_speed() * STEP_SECONDS as f32 / (0.45 * self.spacing)).ceil();
        let seconds = STEP_SECONDS as f32 / substeps;
        for substep in 0..substeps as u32 {
            let now = self.seconds() + substep as f32 * seconds;
            self.emit(now);
            let kept = self.drain(now);
            self.world.step(seconds, &to_salva(Vec3::NEG_Y * GRAVITY));
            self.births = kept;
        }
        self.steps += 1;
    }

    /// A layer of particles leaves whenever the one before has made room.
    fn emit(&mut self, now: f32) {
        let (speed, spacing) = (Self::jet_speed(), self.spacing);
        let overdue = now * speed - self.layers as f32 * spacing;
        if overdue < 0.0 {
            return;
        }
        self.layers += 1;
        let (turn, random) = (Vec2::from_angle(self.random.random_range(0.0..TAU)), &mut self.random);
        let particles = disc(NOZZLE_RADIUS, spacing).map(|at| {
            let at = turn.rotate(at);
            let aside = at / NOZZLE_RADIUS * 0.5
                + Vec2::new(random.random_range(-0.06..0.06), random.random_range(-0.06..0.06));
            (to_salva(Vec3::new(at.x, NOZZLE_HEIGHT + overdue, at.y)), to_salva(Vec3::new(aside.x, speed, aside.y)))
        });
        let (positions, velocities): (Vec<Vector<f32>>, Vec<Vector<f32>>) = particles.unzip();
        self.births.resize(self.births.len() + positions.len(), now);
        self.world.fluids_mut()[self.fluid].add_particles(&positions, Some(&velocities));
    }

    /// Marks what is old or has splashed out, and returns the births of the rest.
    fn drain(&mut self, now: f32) -> Vec<f32> {
        let (fluid, mut kept) = (&mut self.world.fluids_mut()[self.fluid], Vec::with_capacity(self.births.len()));
        for (index, &birth) in self.births.iter().enumerate() {
            let at = from_salva(fluid.positions[index]);
            if now - birth < LIFETIME
                && (-self.spacing..2.0 * HEIGHT).contains(&at.y)
                && at.xz().length() < 2.0 * POOL_RADIUS
            {
                kept.push(birth);
            } else {
                fluid.delete_particle_at_next_timestep(index);
            }
        }
        kept
    }

    /// The particles at `now`, which is within the last step.
    fn droplets(&self, now: f32, look: &Fountain, scale: f32) -> Vec<Droplet> {
        let fluid = &self.world.fluids()[self.fluid];
        let [still, foam] = [look.color, look.foam_color].map(|color| color.linear().truncate());
        let droplets =
            fluid.positions.iter().zip(&fluid.velocities).zip(&self.births).map(|((&at, &velocity), birth)| {
                let (at, velocity) = (from_salva(at), from_salva(velocity));
                let froth = (velocity.length() / 3.0).max(at.y / RIM_HEIGHT - 0.7).clamp(0.0, 1.0);
                let streak = look.opacity.map_or(Vec3::ZERO, |_| velocity * STREAK_SECONDS);
                Droplet {
                    streak: streak * scale,
                    girth: 1.0 - THINNING * (streak.length() / self.spacing).min(1.0),
                    alpha: look.opacity.map_or(1.0, |still| (still / FOAM_OPACITY).min(1.0).lerp(0.42, froth)),
                    position: (at + velocity * (now - self.seconds())) * scale,
                    color: still.lerp(foam, 0.85 * froth * froth),
                    weight: ((LIFETIME + birth - now) / DRAINING_SECONDS).clamp(0.0, 1.0),
                }
            });
        droplets.collect()
    }
}

/// The points of a square lattice within `radius` of the origin.
fn disc(radius: f32, spacing: f32) -> impl Iterator<Item = Vec2> {
    let reach = (radius / spacing).ceil() as i32;
    let square = (-reach..reach)
        .flat_map(move |x| (-reach..reach).map(move |y| (Vec2::new(x as f32, y as f32) + 0.5) * spacing));
    square.filter(move |at| at.length() <= radius)
}

fn to_salva(vector: Vec3) -> Vector<f32> {
    vector.to_array().into()
}

fn from_salva(vector: Vector<f32>) -> Vec3 {
    Vec3::from_array(vector.into())
}
