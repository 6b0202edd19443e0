//! Finds the clips that a crowd needs among whatever an artist has named them.

use ovation_engine::Bake;

use crate::text::words;

/// What a person in the crowd can do. A [`Character`](super::Character) has one clip for each, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// Standing about.
    Idle,
    /// Walking on the spot, towards +Z.
    Walk,
    /// Applauding.
    Clap,
    /// Applauding harder.
    Cheer,
    /// Another way to stand about.
    Idle2,
    /// Another way to clap.
    Clap2,
    /// Waving.
    Wave,
    /// Starting back in fright, once.
    Flinch,
    /// Talking.
    Talk,
    /// Stepping on the spot, while being turned round.
    Turn,
    /// Running on the spot, towards +Z.
    Run,
}

impl Role {
    /// Every role, in clip order.
    pub const ALL: &[Self] = &[
        Self::Idle,
        Self::Walk,
        Self::Clap,
        Self::Cheer,
        Self::Idle2,
        Self::Clap2,
        Self::Wave,
        Self::Flinch,
        Self::Talk,
        Self::Turn,
        Self::Run,
    ];

    /// Its name in settings.
    pub fn name(self) -> &'static str {
        ["idle", "walk", "clap", "cheer", "idle2", "clap2", "wave", "flinch", "talk", "turn", "run"][self.clip()]
    }

    /// The role whose clip it shares in a character that has none for it. Few have one, so that is no fault.
    pub fn understudy(self) -> Option<Self> {
        match self {
            Self::Idle | Self::Walk | Self::Clap | Self::Cheer => None,
            Self::Idle2 | Self::Flinch | Self::Talk | Self::Turn => Some(Self::Idle),
            Self::Clap2 => Some(Self::Clap),
            Self::Wave => Some(Self::Cheer),
            Self::Run => Some(Self::Walk),
        }
    }

    /// The index of its clip.
    pub fn clip(self) -> usize {
        self as usize
    }

    /// Whether a bake's clips are the roles, by name and in order.
    pub fn are_clips_of(bake: &Bake) -> bool {
        bake.clips().iter().map(|clip| clip.name.as_str()).eq(Self::ALL.iter().map(|role| role.name()))
    }

    /// How a word in the clip's name may start, best first.
    fn keywords(self) -> &'static [&'static str] {
        match self {
            Self::Idle => &["idle", "breath", "stand", "survey"],
            Self::Walk => &["walk", "stroll"],
            Self::Clap => &["clap", "applau"],
            Self::Cheer => &["cheer", "celebrat", "victory", "hooray"],
            Self::Wave => &["wave", "waving"],
            Self::Flinch => &["flinch", "startl", "hit"],
            Self::Talk => &["talk"],
            Self::Run => &["run", "sprint", "jog"],
            // An artist's turn carries its own rotation.
            Self::Idle2 | Self::Clap2 | Self::Turn => &[],
        }
    }

    pub(super) fn find(self, names: &[&str]) -> Option<usize> {
        let is_own = |name: &&str| name.eq_ignore_ascii_case(self.name());
        names.iter().position(is_own).or_else(|| find(names, self.keywords()))
    }

    pub(super) fn find_dance(names: &[&str]) -> Option<usize> {
        find(names, &["danc"])
    }

    /// A clip that will do when none is named for this role.
    pub(super) fn stand_in(self, names: &[&str]) -> Option<usize> {
        match self {
            // A clip that is named for nothing else, as a download's only clip often is.
            Self::Idle => (names.len() == 1 && Self::ALL.iter().all(|role| role.find(names).is_none())).then_some(0),
            Self::Walk => find(names, &["jog", "run"]),
            Self::Clap | Self::Cheer => find(names, &["wave", "thumbs", "danc", "yes"]),
            _ => None,
        }
    }
}

/// The plainest name with the best keyword: `Idle` beats `Jump_Idle`, and `Walking_A` beats `Walking_Backwards`.
fn find(names: &[&str], keywords: &[&str]) -> Option<usize> {
    let names: Vec<Vec<String>> = names.iter().map(|name| words(name)).collect();
    keywords.iter().find_map(|keyword| {
        let matching = names.iter().enumerate().filter(|(_, words)| words.iter().any(|word| word.starts_with(keyword)));
        matching.min_by_key(|(_, words)| words.iter().filter(|word| word.len() > 1).count()).map(|(index, _)| index)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plainest_match_wins() {
        let names = [
            "2H_Melee_Idle",
            "WalkJump",
            "Walking_Backwards",
            "Walking_A",
            "IDLE",
            "Cheer",
            "HumanArmature|Man_Clapping",
        ];
        let found: Vec<_> = Role::ALL[..4].iter().map(|role| role.find(&names)).collect();
        assert_eq!(found, [Some(4), Some(3), Some(6), Some(5)]);
    }

    #[test]
    fn a_keyword_inside_another_word_does_not_count() {
        assert_eq!(Role::Walk.find(&["Sidewalk_Sweep"]), None);
        assert_eq!(Role::Idle.find(&["bridle"]), None);
    }
}
