//! The city's buildings once they have been hit. Each is then a prop, which stands in for it on its vacant lot.

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Bounds, FramePair, Mesh, Stage, Tick, zone};
use ovation_tools::{Recipe, Shatter, Simulation};

use super::{
    city::{City, Lot, Site, layout},
    props::{Prop, PropSpec, Props, Shot},
};
use crate::scene::Scene;

/// The rule for memory. The ruin that was hit last keeps all its checkpoints; so many of the latest keep their bakes and one
/// checkpoint; older ones keep only their rubble; and beyond so many in all, the oldest is rebuilt.
const PLAYABLE: usize = 4;
const MOST: usize = 24;
/// A building gets so many pieces, and so many more for each storey above its shops.
const LEAST_PIECES: u32 = 1020;
const PIECES_PER_STOREY: u32 = 120;
const SECONDS: f32 = 12.0;
/// One blow takes out about a shop's width, so that several are needed to bring a building down.
const FORCE: f32 = 0.27;
/// Its walls and floors are as dense as stone, but far weaker.
const STRENGTH: f32 = 0.33;
/// Once this share of a building has fallen, it no longer holds up or stops its neighbours' debris.
const FALLEN_SHARE: f32 = 0.3;
/// Rubble that is higher than this on a neighbour's lot is on its roof.
const ROOF_LEVEL: f32 = 6.0;

struct Ruin {
    lot: Lot,
    /// Its prop's.
    name: String,
    /// The cubic metres of its walls, floors and roof.
    volume: f32,
    has_fallen: bool,
    is_rebuilding: bool,
    /// For each obstacle in its recipe, the lot that it stands for.
    obstacles: Vec<Option<Lot>>,
}

/// In the order in which they were last hit.
pub struct Ruins {
    pub playable: usize,
    pub most: usize,
    all: Vec<Ruin>,
    seed: u32,
}

/// What demolishes the building of `site`.
pub fn recipe_for(site: &Site, seed: u32) -> Recipe {
    let mut shatter = Shatter::default();
    (shatter.mesh, shatter.unit) = (Some(site.mesh.clone().into()), Some(1.0));
    (shatter.strength, shatter.anchored, shatter.seconds, shatter.seed) = (STRENGTH, true, SECONDS, seed);
    shatter.force = FORCE;
    shatter.pieces = LEAST_PIECES + PIECES_PER_STOREY * site.storeys;
    shatter.obstacles = site.obstacles.iter().map(|(_, obstacle)| *obstacle).collect();
    Recipe::new(Simulation::Shatter(shatter))
}

/// Charges that take out the ground floor of a building that fills `bounds`, all but the side that is furthest from `eye`.
pub fn charges_for(bounds: Bounds, eye: Vec3) -> Vec<Shot> {
    let towards = (eye - bounds.center()).with_y(0.0);
    let front = Vec3::AXES[towards.abs().max_position()] * towards.signum();
    let spots =
        [[0.0, 1.0], [-0.75, 1.0], [0.75, 1.0], [-1.0, 0.25], [1.0, 0.25], [0.0, 0.2], [-1.0, -0.45], [1.0, -0.45]];
    let charge = |[across, out]: [f32; 2]| {
        let point = bounds.center() + (front * out + front.cross(Vec3::Y) * across) * bounds.size() / 2.0;
        Shot { is_charge: true, ..Shot::new(point.with_y(2.0), -front) }
    };
    spots.map(charge).to_vec()
}

impl Ruins {
    pub fn new(seed: u32) -> Self {
        Self { playable: PLAYABLE, most: MOST, all: Vec::new(), seed }
    }

    /// The lot whose prop is called `name`.
    pub fn lot_of(&self, name: &str) -> Option<Lot> {
        self.all.iter().find(|ruin| ruin.name == name).map(|ruin| ruin.lot)
    }

    pub fn outermost_block(&self) -> Option<u32> {
        self.all.iter().map(|ruin| ruin.lot.block).max()
    }

    /// Of the buildings that have not been hit, the one that is best seen from the plaza, looking along -Z.
    pub fn next_on_show(&self, city: &City) -> Option<Lot> {
        let lots = (0..layout::blocks_within(1)).flat_map(|block| city.lots_of(block));
        let merit = |lot: &Lot| {
            let bounds = city.bounds_of(*lot);
            let faces_the_plaza = (-80.0..-70.0).contains(&bounds.max.z);
            // Nearer the middle, the plaza's own props are in the way.
            let is_clear = faces_the_plaza && (26.0..55.0).contains(&bounds.center().x.abs());
            if is_clear { bounds.max.y } else { -bounds.center().distance(Vec3::NEG_Z * 70.0) }
        };
        lots.filter(|&lot| self.all.iter().all(|ruin| ruin.lot != lot)).max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    pub fn strike(
        &mut self,
        scene: &mut Scene,
        city: &City,
        props: &mut Props,
        lot: Lot,
        shots: &[Shot],
        now: Tick,
    ) -> Result<()> {
        zone!("strike a building");
        let known = self.all.iter().position(|ruin| ruin.lot == lot).map(|index| self.all.remove(index));
        let mut ruin = match known {
            Some(ruin) => ruin,
            None => self.open(&scene.stage, city, props, lot)?,
        };
        ruin.is_rebuilding = false;
        let (gone, index) = (self.gone_from(&ruin), props.find(&ruin.name));
        self.all.push(ruin);
        index.map_or(Ok(()), |index| props.strike(scene, (index, 0), shots, &gone, now))
    }

    fn open(&self, stage: &Stage, city: &City, props: &mut Props, lot: Lot) -> Result<Ruin> {
        let mut site = city.site(stage, lot);
        site.obstacles.retain(|(other, _)| !self.has_fallen(*other));
        let name = format!("building {}-{}", lot.block, lot.building);
        props.add_stand_in(PropSpec::stand_in(name.clone(), recipe_for(&site, self.seed), site.position)?);
        let obstacles = site.obstacles.iter().map(|(other, _)| *other).collect();
        Ok(Ruin { lot, name, volume: volume_of(&site.mesh), has_fallen: false, is_rebuilding: false, obstacles })
    }

    /// Call it when more of the prop called `name` is known to fall. If that is a building, what lay on its roof falls too.
    pub fn measure(&mut self, scene: &mut Scene, city: &City, props: &mut Props, name: &str, now: Tick) {
        let Some(ruin) = self.all.iter_mut().find(|ruin| ruin.name == name && !ruin.has_fallen) else { return };
        ruin.has_fallen = props
            .find(name)
            .is_some_and(|index| props.all[index].fallen_volume(&scene.stage) > FALLEN_SHARE * ruin.volume);
        let (lot, has_fallen) = (ruin.lot, ruin.has_fallen);
        for other in
            self.all.iter().filter(|other| has_fallen && !other.is_rebuilding && other.obstacles.contains(&Some(lot)))
        {
            let Some(prop) = props.find(&other.name).map(|index| &mut props.all[index]) else { continue };
            if prop.is_damaged(scene, now) && lies_on(prop, scene, city.bounds_of(lot)) {
                prop.go_on(scene, &[], &self.gone_from(other), now);
            }
        }
    }

    /// Each is put back on its lot once its fall has played backwards.
    pub fn rebuild(&mut self) {
        self.all.iter_mut().for_each(|ruin| ruin.is_rebuilding = true);
    }

    /// System: swaps buildings and their props, and keeps to the rule for memory.
    pub fn update(&mut self, scene: &mut Scene, city: &mut City, props: &mut Props, now: Tick) -> Result<()> {
        zone!("ruins");
        for (age, nth) in (0..self.all.len()).rev().enumerate() {
            let Ruin { lot, is_rebuilding, ref name, .. } = self.all[nth];
            let Some(prop) = props.find(name).map(|index| &mut props.all[index]) else { continue };
            let is_whole = prop.seconds(&scene.stage, now).is_none_or(|seconds| seconds == 0.0);
            let has_failed = prop.player().is_none() && prop.progress().is_none();
            if age >= self.most || has_failed || is_rebuilding && (is_whole || prop.is_settled()) {
                props.remove(scene, &self.all.remove(nth).name);
                city.set_vacant(scene, lot, false)?;
                continue;
            }
            if age > 0 {
                prop.keep_last_checkpoint();
            }
            if age >= self.playable {
                prop.settle(&scene.stage, now);
            }
            city.set_vacant(scene, lot, prop.player().is_some())?;
        }
        Ok(())
    }

    fn has_fallen(&self, lot: Option<Lot>) -> bool {
        self.all.iter().any(|ruin| Some(ruin.lot) == lot && ruin.has_fallen && !ruin.is_rebuilding)
    }

    /// The obstacles of `ruin` that stand for buildings which have fallen since.
    fn gone_from(&self, ruin: &Ruin) -> Vec<u32> {
        (0..).zip(&ruin.obstacles).filter(|(_, lot)| self.has_fallen(**lot)).map(|(obstacle, _)| obstacle).collect()
    }
}

/// Whether any of `prop` ends on the roof of the building that fills `bounds`, or may yet.
fn lies_on(prop: &Prop, scene: &Scene, bounds: Bounds) -> bool {
    let Some(bake) = prop.player().map(|player| player.bake(&scene.stage)).filter(|_| prop.progress().is_none()) else {
        return true;
    };
    // Clear of eaves that stand out over it.
    let (min, max) = ((bounds.min + 0.6).with_y(ROOF_LEVEL), (bounds.max - 0.6).with_y(f32::MAX));
    let mut points =
        bake.decode(FramePair::on(bake.frame_count() - 1)).into_iter().map(|vertex| prop.position() + vertex.position);
    points.any(|point| point.clamp(min, max) == point)
}

fn volume_of(mesh: &Mesh) -> f32 {
    let corners = mesh.triangles.iter().map(|triangle| triangle.map(|corner| mesh.vertices[corner as usize].position));
    corners.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}
