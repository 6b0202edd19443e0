//! Makes any rigged model into a member of the crowd. Generated people come this way too.

mod borrowing;
mod casting;
mod claps;
mod clothing;
mod face;
mod facing;
mod fitting;
mod impostor;
mod key_poses;
mod raster;
mod report;
mod roles;
mod saved;
mod traits;

use std::collections::BTreeMap;

use ovation_engine::{Animation, Asset, MAX_JOINTS, MAX_WEIGHTS, Mode, Normals, Repeat, Traits};

use self::casting::{Repertoire, cast_roles};
pub use self::{
    claps::CLAP_EVENT,
    clothing::Tinting,
    report::{CharacterReport, ClipSource, Facing},
    roles::Role,
};
use crate::{
    encode::{EncodeOptions, encode},
    error::{Result, ensure},
    model::{Model, ModelRecordOptions, find_clip},
    recording::Recording,
    retarget::{ARM, Anatomy, Bone, LEG, Side},
};

/// How closely the bake follows the rig between frames, so that the two tiers look the same.
const BAKE_TOLERANCE_METRES: f32 = 0.001;
/// A clip that strays further at this rate is baked at twice or four times it.
const LOWEST_FPS: f32 = 15.0;

/// How to fit a model into the crowd.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CharacterOptions {
    /// How tall it should stand, in metres.
    pub height: f32,
    /// What to multiply its lengths by, whatever height that gives.
    pub scale: Option<f32>,
    /// Radians to turn it about the vertical, so that it faces +Z.
    pub yaw: f32,
    /// Whether, when `yaw` is 0, the turn is found from its skeleton or its walk.
    pub finds_facing: bool,
    /// Which materials each instance colours for itself.
    pub tinting: Tinting,
    /// Clips, by name or index, to use instead of those found by name.
    pub clips: BTreeMap<Role, String>,
    /// Soft or bone, or `None` to choose by size.
    pub mode: Option<Mode>,
}

impl Default for CharacterOptions {
    fn default() -> Self {
        Self {
            height: 1.75,
            scale: None,
            yaw: 0.0,
            finds_facing: true,
            tinting: Tinting::default(),
            clips: BTreeMap::new(),
            mode: None,
        }
    }
}

/// A model that is ready for the crowd.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Character {
    /// Its rig, bake and impostor, with a looping clip for each [`Role`] unless it was made [with others](Self::with_clips).
    pub asset: Asset,
    /// How it moves.
    pub traits: Traits,
    /// What was missing or left out, and what was done about it.
    pub warnings: Vec<String>,
    /// What was understood of its model.
    pub report: CharacterReport,
}

/// One of a model's animations, as a character is to have it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CharacterClip {
    /// The animation's name or index, which is also what the clip is called unless it is [`named`](Self::named).
    pub source: String,
    /// What to call the clip instead.
    pub name: Option<String>,
    /// How it is meant to be played. A loop is made to end as it starts, and so stays on the spot.
    pub repeat: Repeat,
}

impl CharacterClip {
    /// The animation that `source` names, by name or index.
    pub fn new(source: &str, repeat: Repeat) -> Self {
        Self { source: source.to_owned(), name: None, repeat }
    }

    /// The same, called `name`.
    pub fn named(self, name: &str) -> Self {
        Self { name: Some(name.to_owned()), ..self }
    }
}

/// Further than this from its place, a person in a crowd walks through its neighbours.
const FURTHEST_WANDER_METRES: f32 = 0.6;

/// A clip to bake.
struct Part {
    name: String,
    /// The model's animation, or `None` to hold one pose.
    source: Option<usize>,
    repeat: Repeat,
}

impl Character {
    /// Finds the model's clip for each [`Role`], scales it to human height and bakes it.
    pub fn new(model: Model, options: &CharacterOptions) -> Result<Self> {
        Self::with_roles(model, None, options)
    }

    /// As [`new`](Self::new), but a humanoid takes the clips that it lacks from `lender`, such as a [generated person](crate::Figure::model).
    pub fn borrowing(model: Model, lender: &Model, options: &CharacterOptions) -> Result<Self> {
        Self::with_roles(model, Some(lender), options)
    }

    fn with_roles(mut model: Model, lender: Option<&Model>, options: &CharacterOptions) -> Result<Self> {
        let (anatomy, own_clips) = (model.performer().anatomy(), model.rig.animations.len());
        let mut casting = Repertoire::of(&model.rig.animations).named(&options.clips)?;
        let lacks_main_role = Role::ALL.iter().any(|role| role.understudy().is_none() && !casting.contains_key(role));
        let failure = match (lender, &anatomy) {
            (Some(lender), Ok(_)) => {
                borrowing::borrow(&mut model, lender, &mut casting).err().map(|cause| cause.to_string())
            }
            (Some(_), Err(cause)) if lacks_main_role => Some(format!("it is no humanoid: {cause}")),
            _ => None,
        };
        model.warnings.extend(failure.map(|cause| format!("it borrows no clips, because {cause}")));
        let cast = cast_roles(&Repertoire::of(&model.rig.animations), &casting, &mut model.warnings);
        let parts = Role::ALL.iter().map(|role| Part {
            name: role.name().to_owned(),
            source: cast[role.clip()].or(cast[Role::Idle.clip()]),
            repeat: Repeat::Loop,
        });
        let walk = cast[Role::Walk.clip()].map(|_| Role::Walk.clip());
        let mut character = Self::bake(model, anatomy.ok(), &parts.collect::<Vec<Part>>(), walk, options)?;
        for (_, source) in &mut character.report.clips {
            if matches!(source, ClipSource::Own(index, _) if *index >= own_clips) {
                *source = ClipSource::Borrowed;
            }
        }
        Ok(character)
    }

    /// As [`new`](Self::new), but with `clips` in place of the roles. It is measured as it stands at the start of the first.
    ///
    /// Its walking speed is that of the clip that is named for walking, if one is.
    pub fn with_clips(model: Model, clips: &[CharacterClip], options: &CharacterOptions) -> Result<Self> {
        ensure!(!clips.is_empty(), "a character needs at least one clip");
        ensure!(options.clips.is_empty(), "a character with its own list of clips has no roles to choose clips for");
        let animations = &model.rig.animations;
        let parts = clips.iter().map(|CharacterClip { source, name, repeat }| {
            let source = find_clip(animations.iter().map(|animation| animation.name.as_str()), source)?;
            Ok(Part {
                name: name.as_ref().unwrap_or(&animations[source].name).clone(),
                source: Some(source),
                repeat: *repeat,
            })
        });
        let parts: Vec<Part> = parts.collect::<Result<_>>()?;
        let walk = Role::Walk.find(&parts.iter().map(|part| part.name.as_str()).collect::<Vec<&str>>());
        let anatomy = model.performer().anatomy().ok();
        Self::bake(model, anatomy, &parts, walk, options)
    }

    /// `walk` is the index of one of `parts`.
    fn bake(
        mut model: Model,
        anatomy: Option<Anatomy>,
        parts: &[Part],
        walk: Option<usize>,
        options: &CharacterOptions,
    ) -> Result<Self> {
        ovation_engine::zone!("bake character");
        ensure!(
            model.rig.joints.len() <= MAX_JOINTS,
            "it has {} joints; a character may have {MAX_JOINTS}",
            model.rig.joints.len()
        );
        let mut warnings = std::mem::take(&mut model.warnings);
        if !std::mem::take(&mut model.wide_skin).is_empty() {
            warnings.push(format!(
                "some vertices follow more than {MAX_WEIGHTS} joints; the crowd plays only their strongest"
            ));
        }
        let sources: Vec<Option<usize>> = parts.iter().map(|part| part.source).collect();
        let morph_targets = face::morph_targets(&std::mem::take(&mut model.morphs), &sources);
        let (turn, facing) = facing::find(&model, anatomy.as_ref(), walk.and_then(|walk| parts[walk].source), options);
        let mut report = describe(&model, anatomy.as_ref(), parts);
        (report.yaw, report.facing) = (turn.to_euler(glam::EulerRot::YXZ).0, facing);
        report.tinted = clothing::tint(&mut model.mesh, &options.tinting)?;
        // Measured first, since closing its loop takes out any travel.
        let travel =
            walk.and_then(|walk| parts[walk].source).map_or(0.0, |source| model.root_velocity(source).length());
        model.rig.animations = animations_for(parts, &model.rig.animations);
        let mut model = fitting::stand_on_origin(model, turn, options.height, options.scale)?;
        // The node that fits it has moved every other along by one.
        let joint = |bone: Bone| Some(anatomy.as_ref()?.joints.get(&bone)? + 1);
        let leg = |side: Side| Some([joint(side.of(LEG[0]))?, joint(side.of(LEG[1]))?, joint(side.of(LEG[2]))?]);
        model.rig.legs = leg(Side::Left).zip(leg(Side::Right)).map(Into::into);
        model.rig.gaze_nodes = fitting::gaze_nodes(&model.rig);
        if model.rig.gaze_nodes.is_empty() {
            model.rig.gaze_nodes.extend(joint(Bone::Head).map(|head| (head, 1.0)));
        }
        if let Some((hips, head)) = joint(Bone::Hips).zip(joint(Bone::Head)) {
            let lying =
                [Some(0), walk].into_iter().flatten().filter(|&clip| fitting::lies_down(&model.rig, clip, hips, head));
            warnings.extend(lying.map(|clip| format!("it is not upright in its {} clip", parts[clip].name)));
            let strays =
                [Some(0), walk].into_iter().flatten().map(|clip| (clip, fitting::wandering(&model.rig, clip, hips)));
            warnings.extend(strays.filter(|(_, metres)| *metres > FURTHEST_WANDER_METRES).map(|(clip, metres)| {
                let name = &parts[clip].name;
                format!("it wanders {metres:.1} m from its place in its {name} clip, so its feet slide; cut a straight, steady cycle out of that")
            }));
        }
        report.scale = model.rig.nodes[0].rest.scale.x;
        let height = options.scale.map_or(options.height, |_| fitting::standing_bounds(&model).size().y);
        let traits = traits::measure(&model, walk, travel * report.scale, height);

        let first_alike = |part: &Part| {
            let is_closed = |part: &Part| part.repeat == Repeat::Loop;
            parts.iter().position(|other| other.source == part.source && is_closed(other) == is_closed(part))
        };
        let mut recording = model.record(&ModelRecordOptions {
            mode: options.mode,
            animations: parts.iter().filter_map(first_alike).collect(),
            fps: LOWEST_FPS,
            tolerance: Some(BAKE_TOLERANCE_METRES),
            ..Default::default()
        })?;
        let hands = joint(Side::Left.of(ARM[2])).zip(joint(Side::Right.of(ARM[2])));
        for (index, (clip, part)) in recording.clips.iter_mut().zip(parts).enumerate() {
            if let Some(hands) = hands.filter(|_| Role::Clap.find(&[&part.name]).is_some()) {
                clip.events = claps::events(&model.rig, index, hands.into(), height);
            }
            clip.name.clone_from(&part.name);
            clip.repeat = part.repeat;
        }
        let bake = encode(&recording, &EncodeOptions { normals: normals_for(&recording), ..EncodeOptions::default() })?;
        let impostor = Some(impostor::bake(&recording, bake.mesh())?);
        model.rig.morph_targets = morph_targets;
        Ok(Self { asset: Asset::character(bake, model.rig, impostor), traits, warnings, report })
    }
}

/// A highlight shows the rounding of packed normals, which would set the two tiers apart.
fn normals_for(recording: &Recording) -> Option<Normals> {
    let reflects = recording.mesh.materials.iter().any(|material| material.metallic_roughness.is_some());
    (reflects && recording.mode() == Mode::Soft).then_some(Normals::Separate)
}

fn describe(model: &Model, anatomy: Option<&Anatomy>, parts: &[Part]) -> CharacterReport {
    let joints = anatomy.into_iter().flat_map(|anatomy| &anatomy.joints);
    let source = |part: &Part| {
        part.source.map_or(ClipSource::Held, |clip| ClipSource::Own(clip, model.rig.animations[clip].name.clone()))
    };
    CharacterReport {
        joints: joints.map(|(bone, &node)| (bone.to_string(), model.rig.nodes[node].name.clone())).collect(),
        clips: parts.iter().map(|part| (part.name.clone(), source(part))).collect(),
        ..CharacterReport::default()
    }
}

fn animations_for(parts: &[Part], originals: &[Animation]) -> Vec<Animation> {
    // Any clip's first pose is more natural than the rest pose, which is usually a T.
    let held = || {
        let any = parts.iter().find_map(|part| part.source).map(|source| &originals[source]).or(originals.first());
        Animation { duration: 0.0, ..any.cloned().unwrap_or_default() }
    };
    let animations = parts.iter().map(|part| {
        let mut animation =
            Animation { name: part.name.clone(), ..part.source.map_or_else(held, |source| originals[source].clone()) };
        if part.repeat == Repeat::Loop {
            fitting::close_loop(&mut animation);
        }
        animation
    });
    animations.collect()
}
