//! Turns one person from an extra into an entity and back, with no change to what is seen.

use glam::Vec3Swizzles;
use hecs::Entity;
use ovation_engine::{Course, ExtraId, Instance, Placement, Playback, TINT_SLOTS, Tick, Tints};
use ovation_tools::Role;

use super::{cast::Cast, director::Director, layout::CrowdLayout, person::Person, reaction, route::Route};
use crate::scene::Scene;

/// An interlude that is further off than so many seconds is left to the director, who knows where a walker can stop.
const CUE_LEAD: f32 = 0.3;

/// What a change to a person works on.
pub struct Troupe<'a> {
    pub scene: &'a mut Scene,
    pub cast: &'a Cast,
    pub director: &'a mut Director,
}

/// Gives someone an entity, unless they have one. The director must have caught up to `now`.
pub fn embody(Troupe { scene, cast, director }: &mut Troupe, layout: &CrowdLayout, id: ExtraId, now: Tick) {
    let Some(stored) = scene.stage.extra(id).filter(|extra| !extra.is_hidden) else { return };
    let member = cast.member_of(stored.asset);
    let clip_set = cast.clip_set(&scene.stage, member);
    director.census.count_extra(&stored, clip_set.clips, -1);
    let mut extra = stored.settled(clip_set.clips, now);
    let (track, course) = (extra.track(clip_set.clips), extra.course_at(clip_set.clips, now));
    let mut person = Person::new(id, member as u16, Role::ALL[usize::from(extra.clip)], track.speed());
    let cue = reaction::cue_of(&extra, &clip_set).filter(|_| extra.anchor.seconds_since(now) < CUE_LEAD);
    let stop = extra.interlude.zip(cue).map(|(interlude, _)| extra.anchor.after(interlude.fades[0] / 2.0));

    let mut route = match course {
        Course::Walking { circuit, distance, speed } => Some(Route::along(layout, circuit, distance, speed)),
        _ => None,
    };
    let walking = route.as_mut().filter(|_| stop.is_none_or(|stop| stop > now));
    let place = walking.map_or(course.placement(), |route| director.hazards.set_out(route, now, stop));
    let mut instance =
        Instance::new(extra.asset, Placement { scale: extra.scale, ..place }).playing(Playback::new(track));
    if let Some(cue) = cue {
        // The state machine is run through what has happened already.
        person.hear(cue, &mut instance.playback, &clip_set, extra.anchor + -2);
        while let Some(due) = instance.playback.settles_at().filter(|&due| due <= now) {
            person.settle(&mut instance, &clip_set, due);
        }
    } else if extra.interlude.is_some() {
        director.cue(id, extra.anchor.after(-CUE_LEAD));
    }
    director.census.add(&mut person, place.position);

    let (Scene { world, stage }, shown) = (&mut **scene, instance.clone().tinted(extra.tints));
    let entity = match route {
        Some(route) => stage.spawn(world, shown, (person, route)),
        None => stage.spawn(world, shown, (person,)),
    };
    if let Some((asset, tint)) = extra.worn {
        let worn = stage.spawn(world, Instance::new(asset, place).tinted(Tints([tint; TINT_SLOTS])), ());
        stage.follow(world, worn, entity, 0.0).expect("both were spawned just now");
    }
    director.await_leg(entity, &instance.placement);
    director.await_change(entity, &instance.playback);
    director.roster.entities.insert(id, entity);
    extra.is_hidden = true;
    stage.set_extra(id, &extra).expect("only its timing has changed");
}

/// Takes away the entity of someone who is at ease, and in their place or on their route.
pub fn disembody(Troupe { scene, director, .. }: &mut Troupe, entity: Entity, now: Tick) {
    let Scene { world, stage } = &mut **scene;
    let Ok((person, place, playback, route)) =
        world.query_one_mut::<(&Person, &Placement, &Playback, Option<&Route>)>(entity)
    else {
        return;
    };
    let Some(mut extra) = stage.extra(person.id) else { return };
    (extra.anchor, extra.interlude, extra.is_hidden) = (playback.active(now).next_end(now), None, false);
    if let Some(mut route) = route.copied() {
        route.break_off(place.stride, now);
        // A stride's speed is rounded, so they may be a centimetre from where the route has them.
        let (abreast, onwards) = route.point(0.0);
        route.distance += (place.position_at(now).xz() - abreast).dot(onwards);
        route.distance += route.pace * extra.anchor.seconds_since(now);
        extra.course = route.course();
    }
    stage.set_extra(person.id, &extra).expect("it is where it was");
    director.census.remove(person);
    director.census.count_extra(&extra, stage.asset(extra.asset).clips(), 1);
    director.roster.entities.remove(&person.id);
    _ = stage.despawn(world, entity);
}
