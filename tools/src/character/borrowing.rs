//! Gives a humanoid the clips that it lacks, from another.

use ovation_engine::Animation;

use super::{
    casting::{Casting, Repertoire},
    facing::walking_velocity,
    roles::Role,
};
use crate::{error::Result, model::Model};

/// A clip that moves the feet faster than this many heights a second is a walk.
const SLOWEST_WALK: f32 = 0.25;

/// Casts every role that either model has a clip for, and returns those that were borrowed. On failure, nothing changes.
pub fn borrow(model: &mut Model, lender: &Model, casting: &mut Casting) -> Result<Vec<Role>> {
    let (own, offered) = (Repertoire::of(&model.rig.animations), Repertoire::of(&lender.rig.animations));
    let mut cast = casting.clone();
    let dance = own.find(Role::find_dance);
    let is_walk =
        |clip: usize| walking_velocity(model, clip).length() > SLOWEST_WALK * model.mesh.bounds().size().max_element();
    // The user's own clips play before any that is borrowed.
    let unnamed = own.find(|names| Role::Idle.stand_in(names));
    let unnamed = unnamed.map(|clip| (if dance.is_none() && is_walk(clip) { Role::Walk } else { Role::Idle }, clip));
    for (role, clip) in dance.map(|clip| (Role::Cheer, clip)).into_iter().chain(unnamed) {
        cast.entry(role).or_insert(clip);
    }
    // A second idle or clap in another style would look like another character.
    let is_variant = |role: Role| {
        matches!(role, Role::Idle2 | Role::Clap2) && role.understudy().is_some_and(|first| cast.contains_key(&first))
    };
    let lacking = Role::ALL.iter().copied().filter(|&role| !cast.contains_key(&role) && !is_variant(role));
    let (roles, clips): (Vec<Role>, Vec<&Animation>) = lacking
        .filter_map(|role| Some((role, &lender.rig.animations[offered.find(|names| role.find(names))?])))
        .unzip();
    let learnt = model.performer().learn(lender.performer(), &clips)?;
    cast.extend(roles.iter().copied().zip(model.rig.animations.len()..));
    model.rig.animations.extend(learnt.clips);
    *casting = cast;
    Ok(roles)
}
