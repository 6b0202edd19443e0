//! Ovation's built-in recipes and settings, embedded as TOML text so that a binary needs no checkout.
#![warn(missing_docs)]

/// The builds, outfits and colours of the generated people.
pub const PEOPLE: &str = include_str!("../people.toml");

/// The demo's settings, which a `--config` file overrides key by key.
pub const CITY: &str = include_str!("../city.toml");

macro_rules! recipes {
    ($($name:literal),+) => {
        &[$(($name, include_str!(concat!("../recipes/", $name, ".toml")))),+]
    };
}

/// The name and text of each built-in recipe.
pub const RECIPES: &[(&str, &str)] =
    recipes!("wall", "statue", "pane", "tower", "ember", "banner", "flag", "sheet", "jelly", "fountain", "confetti");
