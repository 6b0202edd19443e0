//! Skinned people turn their heads: to a bang while it is fresh, and otherwise now and then to the player.

use glam::{EulerRot, Quat, Vec3};
use hecs::{Entity, With, Without, World};
use ovation_engine::{Gaze, Placement, Skinned, zone};
use rand::RngExt;

use super::{Sight, person::Person, waves::Wave};
use crate::demo::random::{Purpose, random_for};

const EYE_HEIGHT: f32 = 1.63;
/// Radians to either side, and up or down.
const FURTHEST_TURN: f32 = 1.15;
const FURTHEST_TILT: f32 = 0.45;
/// No one looks over their shoulder at a player who is further round than this.
const NOTICED_ANGLE: f32 = 1.5;
const NOTICED_METRES: f32 = 7.0;
const GLANCE_SECONDS: f64 = 3.5;
const CURIOUS_SHARE: f64 = 0.65;
const BANG_SECONDS: f32 = 9.0;
const BANG_METRES: f32 = 150.0;
/// The share of the way still to go that a head turns in a second, as a rate.
const QUICKNESS: f32 = 7.0;

pub fn update(world: &mut World, seed: u64, bang: Option<&Wave>, sight: Sight) {
    zone!("gaze");
    let bang =
        bang.filter(|bang| sight.now.seconds_since(bang.start) < BANG_SECONDS).map(|bang| bang.source + Vec3::Y * 2.0);
    let wanted = |person: &Person, placement: &Placement| {
        wanted(person.id.index(), &placement.evaluate(sight.now), seed, bang, sight)
    };

    let share = sight.seconds.map_or(1.0, |seconds| 1.0 - (-QUICKNESS * seconds).exp());
    for (person, placement, gaze) in world.query_mut::<(&Person, &Placement, &mut Gaze)>() {
        gaze.0 = gaze.0.lerp(wanted(person, placement), share);
    }
    // A newcomer's gaze has no weight yet, so it can start where it is going.
    let newcomers = world.query_mut::<Without<With<(Entity, &Person, &Placement), &Skinned>, &Gaze>>().into_iter();
    for (entity, gaze) in newcomers
        .map(|(entity, person, placement)| (entity, Gaze(wanted(person, placement))))
        .collect::<Vec<(Entity, Gaze)>>()
    {
        _ = world.insert_one(entity, gaze);
    }
    for entity in world.query_mut::<Without<With<Entity, &Gaze>, &Skinned>>().into_iter().collect::<Vec<Entity>>() {
        _ = world.remove_one::<Gaze>(entity);
    }
}

fn wanted(person: u32, place: &Placement, seed: u64, bang: Option<Vec3>, sight: Sight) -> Quat {
    let way_to =
        |target: Vec3| place.rotation.inverse() * (target - place.position - Vec3::Y * EYE_HEIGHT * place.scale);
    // Each has their own rhythm of glances.
    let glance = (sight.now.seconds() / GLANCE_SECONDS + f64::from(person) * 0.618) as u64;
    let is_curious = || random_for(seed ^ glance, Purpose::Curiosity, person).random_bool(CURIOUS_SHARE);
    let player = Some(way_to(sight.eye))
        .filter(|way| way.length() < NOTICED_METRES && way.x.atan2(way.z).abs() < NOTICED_ANGLE && is_curious());
    let Some(way) = bang.map(way_to).filter(|way| way.length() < BANG_METRES).or(player) else { return Quat::IDENTITY };
    let (turn, tilt) = (way.x.atan2(way.z), way.y.atan2(way.x.hypot(way.z)));
    Quat::from_euler(
        EulerRot::YXZ,
        turn.clamp(-FURTHEST_TURN, FURTHEST_TURN),
        -tilt.clamp(-FURTHEST_TILT, FURTHEST_TILT),
        0.0,
    )
}
