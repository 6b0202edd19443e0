//! Gives each of the crowd's roles a clip, and says what stands in for those that are missing.

use std::collections::BTreeMap;

use ovation_engine::Animation;

use super::roles::Role;
use crate::{error::Result, model::find_clip};

/// The index of the clip for each role that has one.
pub type Casting = BTreeMap<Role, usize>;

/// A model's clips by name.
pub struct Repertoire {
    names: Vec<String>,
    /// The indices of those that are more than a pose.
    moving: Vec<usize>,
}

impl Repertoire {
    pub fn of(animations: &[Animation]) -> Self {
        let moving = (0..animations.len()).filter(|&clip| !animations[clip].is_still()).collect();
        Self { names: animations.iter().map(|animation| animation.name.clone()).collect(), moving }
    }

    fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    /// The clip that `choose` picks from the names of those that move.
    pub fn find(&self, choose: impl Fn(&[&str]) -> Option<usize>) -> Option<usize> {
        choose(&self.moving.iter().map(|&clip| self.names[clip].as_str()).collect::<Vec<&str>>())
            .map(|nth| self.moving[nth])
    }

    /// The roles that are `chosen`, by name or index, or that a clip is named for.
    pub fn named(&self, chosen: &BTreeMap<Role, String>) -> Result<Casting> {
        let found = Role::ALL.iter().filter_map(|&role| Some(Ok((role, self.find(|names| role.find(names))?))));
        found.chain(chosen.iter().map(|(&role, selection)| Ok((role, find_clip(self.names(), selection)?)))).collect()
    }
}

/// The clip for each role: as `casting` has it, or else one that will do, if any will.
pub fn cast_roles(repertoire: &Repertoire, casting: &Casting, warnings: &mut Vec<String>) -> Vec<Option<usize>> {
    let names = repertoire.names();
    // A pose that is named for a role is better than nothing.
    let named: Vec<Option<usize>> =
        Role::ALL.iter().map(|role| casting.get(role).copied().or_else(|| role.find(&names))).collect();
    let cast = Role::ALL.iter().filter(|role| role.understudy().is_none()).map(|&role| {
        named[role.clip()].or_else(|| {
            let other_applause = named[Role::Clap.clip()]
                .or(named[Role::Cheer.clip()])
                .filter(|_| matches!(role, Role::Clap | Role::Cheer));
            let stand_in = other_applause.or_else(|| repertoire.find(|names| role.stand_in(names)));
            let remedy = match (stand_in, role) {
                (Some(clip), _) => format!("playing clip {clip} {:?} instead", names[clip]),
                (None, Role::Idle) => "holding one pose instead".to_owned(),
                (None, Role::Walk) => "everyone stands instead".to_owned(),
                (None, _) => "playing the idle instead".to_owned(),
            };
            warnings.push(format!("no {} clip was found; {remedy}", role.name()));
            stand_in
        })
    });
    let mut cast: Vec<Option<usize>> = cast.collect();
    for role in &Role::ALL[cast.len()..] {
        cast.push(named[role.clip()].or(role.understudy().and_then(|understudy| cast[understudy.clip()])));
    }
    cast
}
