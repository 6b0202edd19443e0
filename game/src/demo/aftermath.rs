//! What follows from each prop's fall: its dust, and the warning to the crowd. Both are worked out from its bake, on a thread.

use std::{
    collections::BTreeMap,
    sync::Arc,
    thread::{self, JoinHandle},
};

use anyhow::{Result, anyhow};
use glam::{IVec2, Vec3};
use ovation_engine::{Bake, Bounds, Tick, zone};
use ovation_tools::{EncodeOptions, Obstacle, dust_of, encode};

use super::{
    city::{City, layout},
    crowd::{Crowd, Debris, Hazard, Spell},
    cue::NOTICE,
    dust::Dust,
    props::{Prop, Props},
};
use crate::{process, scene::Scene};

/// How far the charges in a building throw its walls before anyone could get out of the way, and how long that takes.
const BLAST_METRES: f32 = 9.0;
const BLAST_SECONDS: f32 = 1.5;

/// For each prop that has been broken, by name.
#[derive(Default)]
pub struct Aftermath(BTreeMap<String, Fallout>);

#[derive(Default)]
struct Fallout {
    /// The prop's, when its bake was last given to a worker.
    revision: u32,
    mapper: Option<JoinHandle<Option<Debris>>>,
    duster: Option<JoinHandle<ovation_tools::Result<Option<Bake>>>>,
    debris: Option<Arc<Debris>>,
    /// Whether the crowd knows of `debris`.
    is_told: bool,
    dust: Dust,
}

impl Aftermath {
    /// System. With `wait`, it leaves nothing running.
    pub fn update(
        &mut self,
        scene: &mut Scene,
        props: &Props,
        city: &City,
        crowd: &mut Crowd,
        now: Tick,
        wait: bool,
    ) -> Result<()> {
        zone!("aftermath");
        let is_broken = |prop: &Prop| prop.is_breakable() && prop.revision() > 0;
        for (name, mut fallout) in
            self.0.extract_if(.., |name, _| !props.find(name).is_some_and(|index| is_broken(&props.all[index])))
        {
            crowd.sound_all_clear(scene, &name);
            fallout.dust.remove(scene);
        }
        for prop in props.all.iter().filter(|prop| is_broken(prop)) {
            let fallout = self.0.entry(prop.name.clone()).or_default();
            fallout.collect(scene, prop, now, wait)?;
            fallout.start(scene, prop)?;
            fallout.collect(scene, prop, now, wait)?;
            fallout.tell(scene, prop, city, crowd, now);
            match prop.player().filter(|_| !prop.is_settled()) {
                Some(fall) => fallout.dust.follow(scene, fall, now),
                None => fallout.dust.remove(scene),
            }
        }
        Ok(())
    }
}

impl Fallout {
    fn start(&mut self, scene: &Scene, prop: &Prop) -> Result<()> {
        let is_idle = self.mapper.is_none() && self.duster.is_none();
        let Some(player) = prop.player().filter(|_| is_idle && self.revision != prop.revision() && !prop.is_settled())
        else {
            return Ok(());
        };
        let (bake, position) = (Arc::new(player.bake(&scene.stage).clone()), prop.position());
        let (worker, same) = (|| thread::Builder::new().name("aftermath".to_owned()), Arc::clone(&bake));
        self.revision = prop.revision();
        self.mapper = Some(worker().spawn(move || Debris::of(&same, position))?);
        let is_recorded = prop.progress().is_none();
        self.duster = Some(worker().spawn(move || {
            let dust = dust_of(&bake).map(|dust| encode(&dust, &EncodeOptions::default())).transpose();
            // This is the last of a fall's work, and off the frame's thread.
            drop(bake);
            if is_recorded {
                process::trim_heap();
            }
            dust
        })?);
        Ok(())
    }

    fn collect(&mut self, scene: &mut Scene, prop: &Prop, now: Tick, wait: bool) -> Result<()> {
        if let Some(mapper) = self.mapper.take_if(|worker| wait || worker.is_finished()) {
            self.debris =
                mapper.join().map_err(|_| anyhow!("{}: mapping its debris crashed", prop.name))?.map(Arc::new);
            self.is_told = false;
        }
        let Some(duster) = self.duster.take_if(|worker| wait || worker.is_finished()) else { return Ok(()) };
        let dust = duster.join().map_err(|_| anyhow!("{}: making its dust crashed", prop.name))??;
        self.dust.show(scene, dust, prop.position(), now)
    }

    fn tell(&mut self, scene: &mut Scene, prop: &Prop, city: &City, crowd: &mut Crowd, now: Tick) {
        let seconds = prop.seconds(&scene.stage, now).unwrap_or(0.0);
        let is_starting = prop
            .player()
            .map(|player| player.transport(&scene.stage, now))
            .is_some_and(|own| own.speed > 0.0 && !own.is_paused);
        let Some(debris) = self.debris.clone().filter(|_| seconds > 0.0 || is_starting) else {
            self.is_told = false;
            return crowd.sound_all_clear(scene, &prop.name);
        };
        if !std::mem::replace(&mut self.is_told, true) {
            let (source, began) = (prop.position(), now.after(-seconds));
            crowd.warn(
                scene,
                Hazard {
                    name: prop.name.clone(),
                    source,
                    debris,
                    began,
                    walls: walls_around(city, source, prop.obstacle()),
                },
                now,
            );
        }
    }
}

/// Where the charges in the building that fills `bounds` will throw its walls. The rest is known only once that is recorded.
pub fn blast_area(city: &City, bounds: Bounds, now: Tick) -> Hazard {
    let (source, area) =
        (bounds.center().with_y(0.0), Bounds { min: bounds.min - BLAST_METRES, max: bounds.max + BLAST_METRES });
    let debris = Arc::new(Debris::over(area, Spell { from: NOTICE, until: NOTICE + BLAST_SECONDS }));
    Hazard { name: "blast".to_owned(), source, debris, began: now, walls: walls_around(city, source, None) }
}

/// The buildings, the street furniture, the plaza's clearing, and the `own` place of what is at `source`.
fn walls_around(city: &City, source: Vec3, own: Option<Obstacle>) -> Vec<Bounds> {
    let squares = (-1..=1).flat_map(|x| (-1..=1).map(move |z| layout::square_at(source) + IVec2::new(x, z)));
    let built = squares.flat_map(|square| city.solids_in(square).into_iter().chain(city.furniture_in(square)));
    let about = |center: Vec3, half: Vec3| Bounds { min: center - half, max: center + half };
    let own = own.map(|own| about(own.center, own.size / 2.0));
    built.chain(own).chain([about(Vec3::ZERO, Vec3::splat(0.7 * layout::CLEARING))]).collect()
}
