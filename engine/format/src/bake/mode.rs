//! What gets a column of texels.

use serde::{Deserialize, Serialize};

/// The kinds of vertex animation texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mode {
    /// A column for each vertex.
    Soft,
    /// A column for each piece.
    Rigid,
    /// A column for each joint.
    Bone,
    /// A column for each point of a surface that is made anew every frame.
    Fluid,
    /// A column for each particle, which is drawn as a card that faces the camera.
    Sprite,
}

impl Mode {
    /// The name that files and the command line use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Soft => "soft",
            Self::Rigid => "rigid",
            Self::Bone => "bone",
            Self::Fluid => "fluid",
            Self::Sprite => "sprite",
        }
    }

    /// How many texels a column has in each frame.
    pub fn planes(self) -> usize {
        match self {
            Self::Soft | Self::Fluid | Self::Sprite => 1,
            Self::Rigid => 2,
            Self::Bone => 3,
        }
    }

    /// Whether each frame has normals of its own. The other modes work theirs out.
    pub fn stores_normals(self) -> bool {
        matches!(self, Self::Soft | Self::Fluid)
    }
}
