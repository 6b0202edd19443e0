//! The builds, outfits and colours that people are generated from.

use serde::Deserialize;

use crate::settings::{self, Color};

/// Everything that varies among generated people.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PeopleSettings {
    /// One mesh is generated for each.
    pub figures: Vec<Figure>,
    /// The colours for each tint slot.
    pub palettes: Palettes,
}

impl PeopleSettings {
    /// The settings that Ovation comes with.
    pub fn built_in() -> Self {
        settings::parse(ovation_assets::PEOPLE, "").expect("the built-in people settings are valid")
    }
}

/// A build and an outfit.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Figure {
    /// The usual height of those who have it, in metres. Its model is always [`Figure::HEIGHT`] tall.
    pub height: f32,
    pub(super) shoulders: f32,
    pub(super) waist: f32,
    pub(super) hips: f32,
    pub(super) limbs: f32,
    pub(super) bust: f32,
    pub(super) hair: Hair,
    pub(super) top: Top,
    pub(super) legwear: Legwear,
    pub(super) shoes: Color,
    #[serde(default)]
    pub(super) beard: bool,
    #[serde(default)]
    pub(super) glasses: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Hair {
    Short,
    Long,
    Bun,
    Ponytail,
    Curly,
    /// Bald on top.
    Fringe,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Top {
    TShirt,
    Shirt,
    Sweater,
    Hoodie,
    Jacket,
    Coat,
    Dress,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Legwear {
    Trousers,
    Shorts,
    Skirt,
}

/// The colours that each person draws from.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Palettes {
    skin: Vec<Color>,
    hair: Vec<Color>,
    top: Vec<Color>,
    bottom: Vec<Color>,
}

impl Palettes {
    /// The colours for each tint slot, in slot order.
    pub fn by_slot(&self) -> [&[Color]; ovation_engine::TINT_SLOTS] {
        [&self.skin, &self.hair, &self.top, &self.bottom]
    }
}
