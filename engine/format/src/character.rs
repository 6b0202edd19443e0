//! A character: one animation in each of the forms that it is drawn in, from near to far.

use serde::{Deserialize, Serialize};

use crate::{
    bake::{Bake, Mode, Space},
    impostor::Impostor,
    invalid::{InvalidData, require},
    rig::Rig,
};

/// The most joints in a character: three texels each must fit a row of the narrowest texture.
pub const MAX_JOINTS: usize = 2048 / 3;

/// What a game must know to direct a character.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Traits {
    /// Metres a second at which its walk does not slide; `None` if it has no walk.
    pub walking_speed: Option<f32>,
    /// The same for its run, if it has a clip for that.
    #[serde(default)]
    pub running_speed: Option<f32>,
    /// How wide it stands, in metres.
    pub width: f32,
    /// For each clip, the seconds of crossfade to and from the first: 0 where they share a pose.
    pub fades: Vec<f32>,
}

impl Traits {
    /// With no run.
    pub fn new(walking_speed: Option<f32>, width: f32, fades: Vec<f32>) -> Self {
        Self { walking_speed, running_speed: None, width, fades }
    }
}

/// A rig, its bake and its impostor, checked and ready to play. It may have any clips.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("Character", "SavedCharacter"))]
pub struct BakedCharacter {
    bake: Bake,
    rig: Rig,
    impostor: Option<Impostor>,
    traits: Traits,
}

impl BakedCharacter {
    /// Checks that the parts belong together. `bake` has a clip for each of the rig's animations, in the same order.
    pub fn new(bake: Bake, rig: Rig, impostor: Option<Impostor>, traits: Traits) -> Result<Self, InvalidData> {
        Self::check(&bake, &rig, impostor.as_ref())?;
        require!(rig.is_finite(), "the rig holds a value that is not a finite number");
        let Traits { walking_speed, running_speed, width, fades } = &traits;
        require!(
            fades.len() == bake.clips().len(),
            "there are {} clips, but crossfades for {}",
            bake.clips().len(),
            fades.len()
        );
        require!(
            walking_speed
                .iter()
                .chain(running_speed)
                .chain(fades)
                .chain([width])
                .all(|amount| amount.is_finite() && *amount >= 0.0),
            "the character's walking speed, width or a crossfade is negative or not finite"
        );
        Ok(Self { bake, rig, impostor, traits })
    }

    /// Checks that these could be drawn as one character.
    pub fn check(bake: &Bake, rig: &Rig, impostor: Option<&Impostor>) -> Result<(), InvalidData> {
        require!(
            impostor.iter().all(|impostor| impostor.poses().len() == bake.frame_count() as usize),
            "the impostor and the bake have different frames"
        );
        require!(rig.joints.len() <= MAX_JOINTS, "the rig has {} joints; the limit is {MAX_JOINTS}", rig.joints.len());
        require!(
            rig.pose_size() <= MAX_JOINTS,
            "the rig has too many morph targets beside its {} joints",
            rig.joints.len()
        );
        require!(rig.skin.len() == bake.mesh().vertices.len(), "the rig and the bake are for different meshes");
        require!(rig.animations.len() == bake.clips().len(), "the rig and the bake have different clips");
        require!(
            matches!(bake.binding().mode(), Mode::Soft | Mode::Rigid | Mode::Bone)
                && bake.space() == Space::Local
                && bake.color_texels().or(bake.channel_texels()).is_none(),
            "a character's bake must be a local-space mesh with no animated colour or channels, as its rig is"
        );
        rig.validate()
    }

    /// What is drawn beyond the handoff, with the mesh and its levels of detail.
    pub fn bake(&self) -> &Bake {
        &self.bake
    }

    /// What is drawn near the eye.
    pub fn rig(&self) -> &Rig {
        &self.rig
    }

    /// What is drawn where it is small.
    pub fn impostor(&self) -> Option<&Impostor> {
        self.impostor.as_ref()
    }

    /// How it moves.
    pub fn traits(&self) -> &Traits {
        &self.traits
    }

    /// Takes it apart, into the arguments of [`new`](Self::new).
    pub fn into_parts(self) -> (Bake, Rig, Option<Impostor>, Traits) {
        (self.bake, self.rig, self.impostor, self.traits)
    }
}
