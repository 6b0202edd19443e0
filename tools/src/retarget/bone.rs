//! The bones that all humanoids are described by.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    /// Which way along X it lies, for a body that faces +Z.
    pub fn sign(self) -> f32 {
        if self == Self::Left { 1.0 } else { -1.0 }
    }

    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    pub fn of(self, part: Part) -> Bone {
        Bone::Paired(self, part)
    }
}

pub const FINGERS: [&str; 5] = ["thumb", "index", "middle", "ring", "little"];
pub const INDEX: usize = 1;
pub const MIDDLE: usize = 2;
pub const LITTLE: usize = 4;
pub const FINGER_JOINTS: usize = 3;

/// A bone that a body has two of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Shoulder,
    UpperArm,
    LowerArm,
    Hand,
    /// Which of [`FINGERS`], and which of its joints from the hand.
    Finger(usize, usize),
    UpperLeg,
    LowerLeg,
    Foot,
    Toes,
}

/// A limb's upper bone, lower bone and end.
pub type Limb = [Part; 3];
pub const ARM: Limb = [Part::UpperArm, Part::LowerArm, Part::Hand];
pub const LEG: Limb = [Part::UpperLeg, Part::LowerLeg, Part::Foot];

/// In order, a bone comes after all that it hangs from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bone {
    Hips,
    Spine(usize),
    /// What the arms hang from.
    Chest,
    Neck(usize),
    Head,
    Paired(Side, Part),
}

impl Bone {
    /// The bones that a user or a file may name. The spine, chest and neck are whatever lies between them.
    pub fn nameable() -> impl Iterator<Item = Self> {
        let fingers =
            (0..FINGERS.len()).flat_map(|finger| (0..FINGER_JOINTS).map(move |nth| Part::Finger(finger, nth)));
        let parts = [Part::Shoulder].into_iter().chain(ARM).chain(LEG).chain([Part::Toes]).chain(fingers);
        [Self::Hips, Self::Head].into_iter().chain(parts.flat_map(|part| Side::BOTH.map(|side| side.of(part))))
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::nameable().find(|bone| bone.to_string().eq_ignore_ascii_case(name))
    }

    pub fn mirrored(self) -> Self {
        if let Self::Paired(side, part) = self { side.other().of(part) } else { self }
    }

    pub fn is_finger(self) -> bool {
        matches!(self, Self::Paired(_, Part::Finger(..)))
    }

    /// Whether it moves when `other` turns, or is `other`.
    pub fn hangs_from(self, other: Self) -> bool {
        match (self, other) {
            _ if self < other => false,
            (Self::Paired(side, _), Self::Paired(other_side, _)) if side != other_side => false,
            (Self::Paired(_, Part::Finger(finger, _)), Self::Paired(_, Part::Finger(other, _))) => finger == other,
            (Self::Paired(_, part), Self::Paired(_, other)) => (part >= Part::UpperLeg) == (other >= Part::UpperLeg),
            (Self::Paired(_, part), _) if part >= Part::UpperLeg => other == Self::Hips,
            (Self::Paired(..), _) => other <= Self::Chest,
            _ => true,
        }
    }
}

impl fmt::Display for Bone {
    fn fmt(&self, output: &mut fmt::Formatter) -> fmt::Result {
        let (side, part) = match *self {
            Self::Hips => return output.write_str("hips"),
            Self::Spine(nth) => return write!(output, "spine{}", nth + 1),
            Self::Chest => return output.write_str("chest"),
            Self::Neck(nth) => return write!(output, "neck{}", nth + 1),
            Self::Head => return output.write_str("head"),
            Self::Paired(side, part) => (if side == Side::Left { "left" } else { "right" }, part),
        };
        let part = match part {
            Part::Finger(finger, nth) => return write!(output, "{side}_{}{}", FINGERS[finger], nth + 1),
            Part::Shoulder => "shoulder",
            Part::UpperArm => "upper_arm",
            Part::LowerArm => "lower_arm",
            Part::Hand => "hand",
            Part::UpperLeg => "upper_leg",
            Part::LowerLeg => "lower_leg",
            Part::Foot => "foot",
            Part::Toes => "toes",
        };
        write!(output, "{side}_{part}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bone_is_named_in_any_letter_case() {
        assert_eq!(Bone::named("Left_HAND").map(|bone| bone.to_string()).as_deref(), Some("left_hand"));
    }
}
