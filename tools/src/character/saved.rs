//! Between a character and its saved form.

use std::collections::BTreeMap;

use ovation_engine::{Asset, Bake, BakedCharacter, Repeat, Rig};

use super::{
    Character,
    casting::{Repertoire, cast_roles},
    report::CharacterReport,
    roles::Role,
    traits,
};
use crate::{
    error::{Result, unsuitable},
    model::Model,
};

impl Character {
    /// All of it that is [saved](BakedCharacter::save), and that `ovation-engine` loads without the tools.
    #[doc(alias = "save")]
    pub fn into_baked(self) -> Result<BakedCharacter> {
        let Asset::Character { bake, rig, impostor, .. } = self.asset else {
            return Err(unsuitable!("its asset is not a character"));
        };
        Ok(BakedCharacter::new(bake, rig, impostor, self.traits)?)
    }

    /// A saved character with a clip for each [`Role`]: as it is, if those are its clips, and otherwise cast as a model is.
    ///
    /// `chosen` is as [`CharacterOptions::clips`](super::CharacterOptions::clips), and applies only where there is casting to do.
    pub fn from_baked(saved: BakedCharacter, chosen: &BTreeMap<Role, String>) -> Result<Self> {
        let (bake, mut rig, impostor, saved_traits) = saved.into_parts();
        if Role::are_clips_of(&bake) {
            return Ok(Self {
                asset: Asset::character(bake, rig, impostor),
                traits: saved_traits,
                warnings: Vec::new(),
                report: CharacterReport::default(),
            });
        }
        let names: Vec<&str> = bake.clips().iter().map(|clip| clip.name.as_str()).collect();
        let mut warnings = Vec::new();
        let repertoire = Repertoire::of(&rig.animations);
        let cast = cast_roles(&repertoire, &repertoire.named(chosen)?, &mut warnings);
        let walk = cast[Role::Walk.clip()];
        let travel = saved_traits.walking_speed.filter(|_| walk == Role::Walk.find(&names)).unwrap_or(0.0);
        let bake = reorder(bake, &mut rig, &cast)?;
        let model = Model::new(bake.mesh().clone(), rig)?;
        let traits = traits::measure(&model, walk.map(|_| Role::Walk.clip()), travel, bake.mesh().bounds().size().y);
        Ok(Self {
            asset: Asset::character(bake, model.rig, impostor),
            traits,
            warnings,
            report: CharacterReport::default(),
        })
    }
}

/// Lists the clips and the animations by role. The frames stay where they are, and so the impostor still fits.
fn reorder(bake: Bake, rig: &mut Rig, cast: &[Option<usize>]) -> Result<Bake> {
    let mut parts = bake.into_parts();
    let by_role = Role::ALL.iter().map(|role| {
        let source = cast[role.clip()].or(cast[Role::Idle.clip()]);
        let (mut clip, mut animation) =
            (parts.clips[source.unwrap_or(0)].clone(), rig.animations[source.unwrap_or(0)].clone());
        if source.is_none() {
            let bounds = clip.bounds;
            clip = ovation_engine::Clip::new("", clip.first_frame..clip.first_frame + 1, 0.0);
            clip.bounds = bounds;
            animation.duration = 0.0;
        }
        clip.name = role.name().to_owned();
        clip.repeat = Repeat::Loop;
        animation.name = role.name().to_owned();
        (clip, animation)
    });
    (parts.clips, rig.animations) = by_role.unzip();
    for target in &mut rig.morph_targets {
        let curve_of = |source: usize| Some(target.curves.iter().find(|(driver, _)| *driver == source)?.1.clone());
        let curves =
            (0..cast.len()).filter_map(|clip| Some((clip, curve_of(cast[clip].or(cast[Role::Idle.clip()])?)?)));
        target.curves = curves.collect();
    }
    parts.default_clip = Role::Idle.clip();
    Ok(Bake::new(parts)?)
}
