//! What was understood of a model as it became a character.

/// What showed which way a model faces.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Facing {
    /// Nothing did, so it is taken to face +Z.
    #[default]
    Assumed,
    /// The options.
    Given,
    /// Its hips and shoulders.
    Skeleton,
    /// Its walk.
    Walk,
}

/// Where one of a character's clips came from.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClipSource {
    /// The model's animation of this index and name.
    Own(usize, String),
    /// The lender's.
    Borrowed,
    /// Nowhere, so it holds one pose.
    Held,
}

/// What was understood of a model. It is empty for a character that was saved.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CharacterReport {
    /// Each humanoid bone, such as `left_hand`, and the name of its node. Empty if it is no humanoid.
    pub joints: Vec<(String, String)>,
    /// How far it was turned about the vertical, in radians.
    pub yaw: f32,
    /// What showed that.
    pub facing: Facing,
    /// What its lengths were multiplied by.
    pub scale: f32,
    /// Each clip's name, and where it came from.
    pub clips: Vec<(String, ClipSource)>,
    /// The materials that each instance colours for itself.
    pub tinted: Vec<String>,
}
