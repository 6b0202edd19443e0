//! What the player is aiming at, and the charges that have been placed.

use anyhow::Result;
use glam::{Quat, Vec3, Vec4};
use hecs::Entity;
use ovation_engine::{Asset, AssetId, Instance, Material, Placement, Tick};
use ovation_tools::{Sketch, settings::Color};

use super::{
    city::{City, Lot},
    props::{Contact, Props, Shot},
    ruins::Ruins,
};
use crate::scene::Scene;

/// Placing one more takes back the first.
const MOST_CHARGES: usize = 32;
/// A charge's mark is drawn larger from beyond so many metres, so that it can be seen from where it was placed.
const LIFE_SIZE_RANGE: f32 = 25.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Victim {
    /// Its name, and which of its places.
    Prop(String, usize),
    Building(Lot),
}

/// The first thing that can be damaged along a ray, and the shot that would hit it.
pub fn aim(
    scene: &Scene,
    city: &City,
    props: &Props,
    ruins: &Ruins,
    [origin, direction]: [Vec3; 2],
    now: Tick,
) -> Option<(Victim, Shot)> {
    let prop = props.hit_by(&scene.stage, origin, direction, now).map(|(index, Contact { copy, point, vertex })| {
        let name = &props.all[index].name;
        let victim = ruins.lot_of(name).map_or_else(|| Victim::Prop(name.clone(), copy), Victim::Building);
        (victim, Shot { vertex, ..Shot::new(point, direction) })
    });
    let building = city.building_hit_by(origin, direction);
    let building =
        building.map(|(lot, distance)| (Victim::Building(lot), Shot::new(origin + direction * distance, direction)));
    prop.into_iter().chain(building).min_by(|a, b| a.1.point.distance(origin).total_cmp(&b.1.point.distance(origin)))
}

pub struct Charges {
    mark: AssetId,
    placed: Vec<(Entity, Victim, Shot)>,
}

impl Charges {
    pub fn new(scene: &mut Scene) -> Result<Self> {
        let mut sketch = Sketch::new(vec![Material::plain("charge", Vec4::ONE)]);
        sketch
            .paint(0, Color::hex(0xe02818).linear())
            .cuboid(Vec3::new(-0.22, -0.14, -0.12), Vec3::new(0.22, 0.14, 0.12));
        sketch
            .paint(0, Color::hex(0xf8d838).linear())
            .cuboid(Vec3::new(-0.05, -0.15, -0.13), Vec3::new(0.05, 0.15, 0.13));
        Ok(Self { mark: scene.stage.add_asset(Asset::Still(sketch.mesh))?, placed: Vec::new() })
    }

    /// It stays where it is put, whatever moves there. `eye` is where it was placed from.
    pub fn place(&mut self, scene: &mut Scene, victim: Victim, shot: Shot, eye: Vec3) {
        let (rotation, scale) = (
            Quat::from_rotation_y(shot.direction.x.atan2(shot.direction.z)),
            (shot.point.distance(eye) / LIFE_SIZE_RANGE).max(1.0),
        );
        let mark = Instance::new(self.mark, Placement { rotation, scale, ..Placement::at(shot.point, 0.0) });
        let charge = Shot { vertex: None, is_charge: true, ..shot };
        self.placed.push((scene.stage.spawn(&mut scene.world, mark, ()), victim, charge));
        if self.placed.len() > MOST_CHARGES {
            _ = scene.stage.despawn(&mut scene.world, self.placed.remove(0).0);
        }
    }

    /// Takes them all away, and gives those of each victim together.
    pub fn take(&mut self, scene: &mut Scene) -> Vec<(Victim, Vec<Shot>)> {
        let mut salvos: Vec<(Victim, Vec<Shot>)> = Vec::new();
        for (mark, victim, shot) in self.placed.drain(..) {
            _ = scene.stage.despawn(&mut scene.world, mark);
            match salvos.iter_mut().find(|(other, _)| *other == victim) {
                Some((_, shots)) => shots.push(shot),
                None => salvos.push((victim, vec![shot])),
            }
        }
        salvos
    }
}
