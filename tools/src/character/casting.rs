//! Gives each of the crowd's roles a clip, and says what stands in for those that are missing.

use std::collections::BTreeMap;

use super::roles::Role;
use crate::{error::Result, model::find_clip};

/// The clip among `names` for each role, if there is one that will do. `chosen` are by name or index.
pub fn cast_roles(
    names: &[&str],
    chosen: &BTreeMap<Role, String>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<usize>>> {
    let named = Role::ALL.iter().map(|role| match chosen.get(role) {
        Some(selection) => find_clip(names.iter().copied(), selection).map(Some),
        None => Ok(role.find(names)),
    });
    let named = named.collect::<Result<Vec<Option<usize>>>>()?;
    let cast = Role::ALL.iter().filter(|role| role.understudy().is_none()).map(|&role| {
        named[role.clip()].or_else(|| {
            let other_applause = named[Role::Clap.clip()]
                .or(named[Role::Cheer.clip()])
                .filter(|_| matches!(role, Role::Clap | Role::Cheer));
            let stand_in = other_applause.or_else(|| role.stand_in(names));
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
    Ok(cast)
}
