//! Makes any rigged model into a member of the crowd. Generated people come this way too.

mod fitting;
mod impostor;
mod key_poses;
mod raster;
mod roles;

use std::collections::BTreeMap;

use ovation_engine::{Animation, Asset, MAX_JOINTS, MAX_WEIGHTS, Mode, Traits};

pub use self::roles::Role;
use crate::{
    encode::{EncodeOptions, encode},
    error::{Result, ensure},
    model::{Model, ModelRecordOptions, find_clip},
};

/// Clips whose first poses are within this many metres follow one another with no crossfade.
const SAME_POSE_METRES: f32 = 0.002;
/// How closely the bake follows the rig between frames, so that the two tiers look the same.
const BAKE_TOLERANCE_METRES: f32 = 0.001;
/// A clip that strays further at this rate is baked at twice or four times it.
const LOWEST_FPS: f32 = 15.0;
const CROSSFADE_SECONDS: f32 = 0.35;
/// A walk whose feet move more slowly than this is taken not to show its speed.
const SLOWEST_WALK: f32 = 0.2;

/// How to fit a model into the crowd.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CharacterOptions {
    /// How tall it should stand, in metres.
    pub height: f32,
    /// Radians to turn it about the vertical, if it does not face +Z.
    pub yaw: f32,
    /// Clips, by name or index, to use instead of those found by name.
    pub clips: BTreeMap<Role, String>,
    /// Soft or bone, or `None` to choose by size.
    pub mode: Option<Mode>,
}

impl Default for CharacterOptions {
    fn default() -> Self {
        Self { height: 1.75, yaw: 0.0, clips: BTreeMap::new(), mode: None }
    }
}

/// A model that is ready for the crowd.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Character {
    /// Its rig, bake and impostor, with a looping clip for each [`Role`].
    pub asset: Asset,
    /// How it moves.
    pub traits: Traits,
    /// What was missing or left out, and what was done about it.
    pub warnings: Vec<String>,
}

impl Character {
    /// Finds the model's clips, scales it to human height and bakes it.
    pub fn new(mut model: Model, options: &CharacterOptions) -> Result<Self> {
        ovation_engine::zone!("bake character");
        ensure!(
            model.rig.joints.len() <= MAX_JOINTS,
            "it has {} joints; a character may have {MAX_JOINTS}",
            model.rig.joints.len()
        );
        let mut warnings = std::mem::take(&mut model.warnings);
        let cast = cast_roles(&model, options, &mut warnings)?;
        if model.morphs_in(&cast.iter().flatten().copied().collect::<Vec<usize>>()) {
            warnings.push("its morph targets hold still, because the skinned tier plays joints only".to_owned());
        }
        if !std::mem::take(&mut model.wide_skin).is_empty() {
            warnings.push(format!(
                "some vertices follow more than {MAX_WEIGHTS} joints; the crowd plays only their strongest"
            ));
        }
        model.morphs.clear();
        let travel = cast[Role::Walk.clip()].map(|walk| model.root_velocity(walk).length());
        model.rig.animations = crowd_animations(&model.rig.animations, &cast);
        let mut model = fitting::stand_on_origin(model, options.height, options.yaw)?;
        model.rig.gaze_nodes = fitting::gaze_nodes(&model.rig);

        let fade = |&role: &Role| {
            if fitting::gap_from_idle(&model, role) < SAME_POSE_METRES { 0.0 } else { CROSSFADE_SECONDS }
        };
        // Closing its loop took out any travel. A walk that had none shows its speed by its feet.
        let walking_speed = travel.map(|travel| travel * model.rig.nodes[0].rest.scale.x);
        let walking_speed =
            walking_speed.map(|speed| if speed < SLOWEST_WALK { fitting::walking_speed(&model) } else { speed });
        let traits = Traits::new(
            walking_speed.map(|speed| if speed < SLOWEST_WALK { 0.7 * options.height } else { speed }),
            fitting::pose_bounds(&model, Role::Idle).size().x,
            Role::ALL.iter().map(fade).collect(),
        );
        let first_alike = |role: &Role| cast.iter().position(|clip| *clip == cast[role.clip()]).unwrap_or(role.clip());
        let mut recording = model.record(&ModelRecordOptions {
            mode: options.mode,
            animations: Role::ALL.iter().map(first_alike).collect(),
            fps: LOWEST_FPS,
            tolerance: Some(BAKE_TOLERANCE_METRES),
            ..Default::default()
        })?;
        recording.clips.iter_mut().zip(Role::ALL).for_each(|(clip, role)| clip.name = role.name().to_owned());
        let bake = encode(&recording, &EncodeOptions::default())?;
        let impostor = Some(impostor::bake(&recording, bake.mesh())?);
        Ok(Self { asset: Asset::character(bake, model.rig, impostor), traits, warnings })
    }
}

/// The model's animation for each role, if it has one that will do.
fn cast_roles(model: &Model, options: &CharacterOptions, warnings: &mut Vec<String>) -> Result<Vec<Option<usize>>> {
    let names: Vec<&str> = model.rig.animations.iter().map(|animation| animation.name.as_str()).collect();
    let named = Role::ALL.iter().map(|role| match options.clips.get(role) {
        Some(selection) => find_clip(names.iter().copied(), selection).map(Some),
        None => Ok(role.find(&names)),
    });
    let named = named.collect::<Result<Vec<Option<usize>>>>()?;
    let cast = Role::ALL.iter().filter(|role| role.understudy().is_none()).map(|&role| {
        named[role.clip()].or_else(|| {
            let other_applause = named[Role::Clap.clip()]
                .or(named[Role::Cheer.clip()])
                .filter(|_| matches!(role, Role::Clap | Role::Cheer));
            let stand_in = other_applause.or_else(|| role.stand_in(&names));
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

fn crowd_animations(originals: &[Animation], cast: &[Option<usize>]) -> Vec<Animation> {
    // Any clip's first pose is more natural than the rest pose, which is usually a T.
    let held = || {
        let any = cast.iter().flatten().next().map(|&clip| &originals[clip]).or(originals.first());
        Animation { duration: 0.0, ..any.cloned().unwrap_or_default() }
    };
    let animations = Role::ALL.iter().map(|role| {
        let source = cast[role.clip()].or(cast[Role::Idle.clip()]);
        let mut animation =
            Animation { name: role.name().to_owned(), ..source.map_or_else(held, |clip| originals[clip].clone()) };
        fitting::close_loop(&mut animation);
        animation
    });
    animations.collect()
}
