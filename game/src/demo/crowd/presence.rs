//! Decides who has an entity: those near the eye, those whom a bang or debris concerns, and any who are still busy.

use std::collections::HashSet;

use glam::{Vec2, Vec3, Vec3Swizzles};
use hecs::{Entity, Or, Without};
use ovation_engine::{Course, Extra, ExtraId, Handoff, Placement, Skinned, Stage, Tick, zone};

use super::{
    embodiment::{Troupe, disembody, embody},
    flight::{Displaced, VICINITY},
    hazards::{BERTH, Hazard},
    layout::CrowdLayout,
    noise::SOLO_METRES,
    person::Person,
    route::{FASTEST_PACE, Steered},
    steering::REACH,
    waves::Wave,
};

/// People are looked over once the eye has moved so many metres, or after so many seconds.
const SURVEY_METRES: f32 = 3.0;
const SURVEY_SECONDS: f32 = 1.5;
/// How many metres further off someone must go to lose their entity than they came to get it.
const HYSTERESIS: f32 = 4.0;

pub struct Presence {
    layout: CrowdLayout,
    /// The distance within which people may be skinned, and how many of them.
    skinning: (f32, u32),
    surveyed: Option<(Vec3, Tick)>,
    /// The walkers whose routes meet debris, and so who must look where they are going.
    wary: HashSet<ExtraId>,
    /// No one loses their entity until then, while a bang is on its way.
    held_until: Tick,
}

impl Presence {
    pub fn new(layout: CrowdLayout) -> Self {
        Self { layout, skinning: (0.0, 0), surveyed: None, wary: HashSet::new(), held_until: Tick(i64::MIN) }
    }

    pub fn set_handoff(&mut self, handoff: &Handoff) {
        let skinning = (handoff.distance, handoff.max_skinned);
        if std::mem::replace(&mut self.skinning, skinning) != skinning {
            self.reconsider();
        }
    }

    pub fn reconsider(&mut self) {
        self.surveyed = None;
    }

    /// System.
    pub fn update(&mut self, troupe: &mut Troupe, eye: Vec3, now: Tick) {
        if self.surveyed.is_some_and(|(from, at)| from.distance(eye) < SURVEY_METRES && now < at.after(SURVEY_SECONDS))
        {
            return;
        }
        zone!("presence");
        self.surveyed = Some((eye, now));
        let skinning = self.skinning_reach(&troupe.scene.stage, eye, now);
        // A walker is given time to come nearer before the next survey.
        let reach = |extra: &Extra| match extra.course {
            Course::Walking { speed, .. } => skinning.max(REACH) + SURVEY_METRES + speed * SURVEY_SECONDS,
            _ => skinning.max(SOLO_METRES) + SURVEY_METRES,
        };
        let furthest = skinning.max(REACH) + SURVEY_METRES + FASTEST_PACE * SURVEY_SECONDS;
        let arrivals = around(&troupe.scene.stage, eye, furthest, now).filter(|(_, extra, away)| *away < reach(extra));
        for id in arrivals.map(|(id, ..)| id).collect::<Vec<ExtraId>>() {
            embody(troupe, &self.layout, id, now);
        }

        let (world, stage) = (&mut troupe.scene.world, &troupe.scene.stage);
        let idle = world.query_mut::<Without<(Entity, &Person, &Placement), Or<Or<&Steered, &Displaced>, &Skinned>>>();
        let leavers = idle.into_iter().filter(|(_, person, place)| {
            let is_turning = place.stride.is_some_and(|stride| stride.length() == 0.0 && stride.end() > now);
            let is_far = |extra: Extra| {
                let is_cued = extra.settled(stage.asset(extra.asset).clips(), now).interlude.is_some();
                place.position_at(now).distance(eye) > reach(&extra) + HYSTERESIS && !is_cued
            };
            let is_free = now >= self.held_until && !self.wary.contains(&person.id);
            is_free && person.is_at_ease() && !is_turning && stage.extra(person.id).is_some_and(is_far)
        });
        for entity in leavers.map(|(entity, ..)| entity).collect::<Vec<Entity>>() {
            disembody(troupe, entity, now);
        }
    }

    /// Readies those whom `bang` may reach, since only an entity can flinch.
    pub fn expect(&mut self, troupe: &mut Troupe, bang: &Wave, now: Tick) {
        let reached = around(&troupe.scene.stage, bang.source, bang.reach, bang.start.max(now));
        for id in reached.map(|(id, ..)| id).collect::<Vec<ExtraId>>() {
            embody(troupe, &self.layout, id, now);
        }
        self.held_until = self.held_until.max(bang.arrival(bang.reach).after(SURVEY_SECONDS));
    }

    /// Readies the walkers whose routes meet any of the director's hazards.
    pub fn heed_hazards(&mut self, troupe: &mut Troupe, now: Tick) {
        let stage = &troupe.scene.stage;
        let near = troupe.director.hazards.0.iter().flat_map(|hazard| near_debris(stage, hazard, 2.0 * BERTH));
        let walks = |id: &ExtraId| stage.extra(*id).is_some_and(|extra| matches!(extra.course, Course::Walking { .. }));
        let walkers: Vec<ExtraId> = near.filter(walks).collect();
        walkers.iter().for_each(|&id| embody(troupe, &self.layout, id, now));
        self.wary = walkers.into_iter().collect();
    }

    /// Readies those who stand where `hazard` will fall, and gives the places of the extras around it.
    pub fn expose(&self, troupe: &mut Troupe, hazard: &Hazard, now: Tick) -> Vec<Vec2> {
        let mut bystanders = Vec::new();
        for id in near_debris(&troupe.scene.stage, hazard, VICINITY) {
            let Some(Extra { course: Course::Standing { position, .. }, is_hidden: false, .. }) =
                troupe.scene.stage.extra(id)
            else {
                continue;
            };
            match troupe.director.hazards.is_clear(position.xz(), now) {
                true => bystanders.push(position.xz()),
                false => embody(troupe, &self.layout, id, now),
            }
        }
        bystanders
    }

    /// The handoff's distance, or a lesser one that holds as many people as can be skinned.
    fn skinning_reach(&self, stage: &Stage, eye: Vec3, now: Tick) -> f32 {
        let ((distance, most), mut reach) = (self.skinning, REACH);
        let within = |reach: f32| {
            let near = stage.extras_near(eye, reach).into_iter().filter_map(|id| stage.extra(id));
            near.filter(|extra| position_of(stage, extra, now).distance(eye) < reach).take(most as usize).count()
        };
        while reach < distance && within(reach) < most as usize {
            reach *= 1.3;
        }
        reach.min(distance)
    }
}

/// The extras on show within `radius` of `center` at `now`, each with its distance.
fn around(stage: &Stage, center: Vec3, radius: f32, now: Tick) -> impl Iterator<Item = (ExtraId, Extra, f32)> {
    // From high above, a great many could be passed over.
    let on_the_ground = (radius * radius - center.y * center.y).max(0.0).sqrt();
    stage.extras_near(center, on_the_ground).into_iter().filter_map(move |id| {
        let extra = stage.extra(id).filter(|extra| !extra.is_hidden)?;
        Some((id, extra, position_of(stage, &extra, now).distance(center))).filter(|(.., away)| *away < radius)
    })
}

fn position_of(stage: &Stage, extra: &Extra, now: Tick) -> Vec3 {
    extra.course_at(stage.asset(extra.asset).clips(), now).position()
}

fn near_debris(stage: &Stage, hazard: &Hazard, margin: f32) -> Vec<ExtraId> {
    let bounds = hazard.debris.bounds;
    stage.extras_near(bounds.center(), bounds.size().xz().length() / 2.0 + margin)
}
