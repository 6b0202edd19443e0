//! One thing in the plaza that can be recorded.

use anyhow::Result;
use glam::Vec3;
use ovation_engine::{Asset, Bake, Bounds, Mode, Placement, Repeat, Stage, Tick};
use ovation_tools::{Hit, Obstacle, ObstacleShape, Recipe, Shatter, Simulation, Target};

use super::{
    comparison::Comparison,
    job::{Delivery, Job},
    recorder::{self, Baked},
};
use crate::{
    bake_player::{BakePlayer, Transport},
    scene::Scene,
};

/// A fall is judged once this many seconds of it have been recorded, or at its end.
const JUDGED_SECONDS: f32 = 2.5;

/// When a prop was struck, and, in the second of two such reports, the cubic metres that fell.
pub type News = (Tick, Option<f32>);

/// A prop with a recipe is never turned or scaled, so its space differs from the world's by its position alone.
pub struct Prop {
    pub name: String,
    /// What to record next. A bake that was loaded has none.
    pub recipe: Option<Recipe>,
    /// What is on show: the object intact, or the latest bake.
    pub player: Option<BakePlayer>,
    /// Warnings from the latest recording, or why it failed.
    pub notes: Vec<String>,
    pub comparison: Option<Comparison>,
    /// Where it belongs, before any copies are stamped.
    places: Vec<Placement>,
    /// The surface to aim at, and the box around it, if it can be broken.
    body: Option<(Target, Bounds)>,
    recording: Option<Recording>,
    /// The recipe that made the bake on show, if that was recorded to its end.
    finished: Option<Recipe>,
    /// A bake that is ready to go on show.
    waiting: Option<Bake>,
}

struct Recording {
    job: Job<Baked>,
    recipe: Recipe,
    asked: Tick,
    /// Whether the start of it is on show already.
    is_playing: bool,
    /// Whether enough of it has been seen to say how much fell.
    is_judged: bool,
}

impl Prop {
    /// Something that breaks stands intact. Anything else starts recording at once.
    pub fn of_recipe(name: &str, recipe: Recipe, places: Vec<Placement>) -> Result<Self> {
        let mut prop = Self { recipe: Some(recipe), ..Self::empty(name, places) };
        let Some(shatter) = prop.shatter() else {
            prop.record(Tick(0));
            return Ok(prop);
        };
        let (mesh, notes) = shatter.object()?;
        Ok(Self {
            body: Some((Target::new(&mesh)?, mesh.bounds())),
            notes,
            waiting: Some(recorder::intact(mesh)?),
            ..prop
        })
    }

    pub fn of_bake(name: &str, bake: Bake, place: Placement) -> Self {
        Self { waiting: Some(bake), ..Self::empty(name, vec![place]) }
    }

    fn empty(name: &str, places: Vec<Placement>) -> Self {
        let (name, notes) = (name.to_owned(), Vec::new());
        Self {
            name,
            recipe: None,
            player: None,
            notes,
            comparison: None,
            places,
            body: None,
            recording: None,
            finished: None,
            waiting: None,
        }
    }

    pub fn remove(mut self, scene: &mut Scene) {
        self.compare(scene, false);
        self.player.into_iter().for_each(|player| player.remove(scene));
    }

    pub fn position(&self) -> Vec3 {
        self.places[0].position
    }

    pub fn shatter(&mut self) -> Option<&mut Shatter> {
        match &mut self.recipe.as_mut()?.simulation {
            Simulation::Shatter(shatter) => Some(shatter),
            _ => None,
        }
    }

    /// Starts recording its recipe, and cancels any recording that is under way.
    pub fn record(&mut self, now: Tick) {
        self.record_with(recorder::record, now);
    }

    pub(super) fn record_with(&mut self, start: fn(Recipe) -> Job<Baked>, now: Tick) {
        self.recording = self.recipe.clone().map(|recipe| Recording {
            job: start(recipe.clone()),
            recipe,
            asked: now,
            is_playing: false,
            is_judged: false,
        });
    }

    /// Whatever has been delivered stays on show.
    pub fn cancel(&mut self) {
        if self.recording.take().is_some() {
            self.notes = vec!["cancelled".to_owned()];
        }
    }

    /// How far the recording has got, if one is under way.
    pub fn progress(&self) -> Option<f32> {
        self.recording.as_ref().map(|recording| recording.job.progress())
    }

    /// Whether the bake on show is a whole one, rather than the object intact or part of a recording.
    pub fn has_finished_bake(&self) -> bool {
        self.finished.is_some() || self.recipe.is_none()
    }

    pub fn can_compare(&self) -> bool {
        self.finished.is_some()
    }

    /// Shows or hides the exact simulated frames beside the bake.
    pub fn compare(&mut self, scene: &mut Scene, is_on: bool) {
        self.comparison.take().into_iter().for_each(|comparison| comparison.remove(scene));
        if let (true, Some(recipe), Some(player)) = (is_on, &self.finished, &self.player) {
            let towards_the_middle = if self.position().x < 0.0 { Vec3::X } else { Vec3::NEG_X };
            let width = player.bake(&scene.stage).mesh().bounds().size().x;
            self.comparison = Some(Comparison::new(recipe, self.position() + towards_the_middle * (width + 1.0)));
        }
    }

    pub fn is_stamped(&self) -> bool {
        self.player.as_ref().is_some_and(|player| player.places().len() > self.places.len())
    }

    /// Replaces its copies with one on each of `spots`.
    pub fn stamp(&mut self, scene: &mut Scene, spots: impl IntoIterator<Item = Placement>, now: Tick) {
        let Some(player) = &mut self.player else { return };
        let Placement { position, scale, .. } = self.places[0];
        // A loaded bake need not be centred on its origin.
        let middle = player.bake(&scene.stage).mesh().bounds().center() * scale;
        let shift = (-middle).with_y(position.y);
        let places =
            spots.into_iter().map(|spot| Placement { position: spot.position + spot.rotation * shift, scale, ..spot });
        player.keep_copies(scene, self.places.len());
        player.add_copies(scene, &places.collect::<Vec<Placement>>(), now);
    }

    /// Whether it is a breakable thing, showing whole.
    pub fn is_standing(&self, stage: &Stage, now: Tick) -> bool {
        self.body.is_some() && self.player.as_ref().is_some_and(|player| player.transport(stage, now).seconds == 0.0)
    }

    /// Where a ray meets it as it stood, in its own space.
    pub fn hit_by(&self, origin: Vec3, direction: Vec3) -> Option<Hit> {
        self.body.as_ref()?.0.cast(origin - self.position(), direction)
    }

    /// Its box in the world, for other props' debris to hit.
    pub fn obstacle(&self) -> Option<Obstacle> {
        let (_, bounds) = self.body.as_ref()?;
        Some(Obstacle {
            shape: ObstacleShape::Box,
            center: self.position() + bounds.center(),
            size: bounds.size().max(Vec3::splat(0.01)),
            turn: 0.0,
        })
    }

    /// Plays its fall backwards.
    pub fn rebuild(&mut self, scene: &mut Scene, now: Tick) {
        if let Some(player) = self.player.as_mut().filter(|player| is_a_fall(player.bake(&scene.stage))) {
            let transport = Transport {
                speed: -2.0,
                is_paused: false,
                repeat: Repeat::Clamp,
                ..player.transport(&scene.stage, now)
            };
            player.set_transport(scene, transport, now);
        }
    }

    /// Shows what is ready, waiting for the end of any recording if `wait`.
    pub fn update(&mut self, scene: &mut Scene, now: Tick, wait: bool) -> Result<Vec<News>> {
        if let Some(bake) = self.waiting.take() {
            let transport = transport_for(&bake);
            self.show(scene, bake, transport, now)?;
        }
        let news = self.receive(scene, now, wait)?;
        if let Some((comparison, player)) = self.comparison.as_mut().zip(self.player.as_ref()) {
            comparison.follow(scene, player.transport(&scene.stage, now).seconds, now)?;
        }
        Ok(news)
    }

    fn receive(&mut self, scene: &mut Scene, now: Tick, wait: bool) -> Result<Vec<News>> {
        let Some(recording) = &mut self.recording else { return Ok(Vec::new()) };
        let Some(delivery) = (if wait { Some(recording.job.wait()) } else { recording.job.poll() }) else {
            return Ok(Vec::new());
        };
        let (was_playing, delay) =
            (std::mem::replace(&mut recording.is_playing, true), now.seconds_since(recording.asked));
        let is_enough =
            !matches!(&delivery, Ok(Delivery::Partial(baked)) if baked.bake.clips()[0].duration < JUDGED_SECONDS);
        let (struck, is_judged_now) =
            (recording.asked, is_enough && !std::mem::replace(&mut recording.is_judged, true));
        let ended = self.recording.take_if(|_| !matches!(delivery, Ok(Delivery::Partial(_))));
        if delivery.is_err() && was_playing {
            // Otherwise its pieces would hang where the recording broke off.
            self.rebuild(scene, now);
        }
        let baked = delivery?.into_inner();
        (self.finished, self.notes) = (ended.map(|recording| recording.recipe), baked.warnings);
        let transport = match &self.player {
            // If playback caught up with the recorder it held the last frame, and goes on from there.
            Some(player) if was_playing => player.transport(&scene.stage, now),
            // A little way in, so that the very first picture answers the shot.
            _ => Transport { seconds: delay.min(recorder::FIRST_SECONDS), ..transport_for(&baked.bake) },
        };
        self.show(scene, baked.bake, transport, now)?;
        let news = [(!was_playing).then_some(None), is_judged_now.then_some(Some(baked.fallen))];
        Ok(news.into_iter().flatten().filter(|_| self.body.is_some()).map(|fallen| (struck, fallen)).collect())
    }

    fn show(&mut self, scene: &mut Scene, bake: Bake, transport: Transport, now: Tick) -> Result<()> {
        let places = self.player.as_ref().map_or_else(|| self.places.clone(), BakePlayer::places);
        self.compare(scene, false);
        self.player.take().into_iter().for_each(|old| old.remove(scene));
        self.player = Some(BakePlayer::new(scene, Asset::Baked(bake), &places, transport, now)?);
        Ok(())
    }
}

fn transport_for(bake: &Bake) -> Transport {
    let transport = Transport::of_clip(bake, bake.default_clip());
    // Something that plays once would otherwise be over before anyone had looked.
    Transport { repeat: if transport.repeat == Repeat::Once { Repeat::Loop } else { transport.repeat }, ..transport }
}

fn is_a_fall(bake: &Bake) -> bool {
    bake.binding().mode() == Mode::Rigid && bake.clips()[0].repeat == Repeat::Clamp
}
