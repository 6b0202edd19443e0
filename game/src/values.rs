//! Parsers for the values of flags.

use std::{fmt::Display, ops::RangeInclusive, str::FromStr};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::Vec2;

/// About 30 years.
pub const MAX_SECONDS: f64 = 1e9;

/// The longest side of a picture: what every WebGPU device can draw.
const MAX_SIDE: u32 = 8192;

pub fn within<T: FromStr + PartialOrd + Display + Clone>(
    range: RangeInclusive<T>,
) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| {
        let value = text.trim().parse().ok().filter(|value| range.contains(value));
        value.ok_or_else(|| format!("expected a number from {} to {}", range.start(), range.end()))
    }
}

pub fn named<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (T, &'static str)>,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<(T, &str)> = choices.into_iter().collect();
    PossibleValuesParser::new(choices.iter().map(|(_, name)| *name))
        .map(move |given| choices.iter().find(|(_, name)| *name == given).expect("clap checked the name").0)
}

pub fn size(text: &str) -> Result<[u32; 2], String> {
    let side = within(1..=MAX_SIDE);
    let sides = text.split_once(['x', 'X']).and_then(|(width, height)| Some([side(width).ok()?, side(height).ok()?]));
    sides.ok_or_else(|| format!("expected WIDTHxHEIGHT, each from 1 to {MAX_SIDE}"))
}

pub fn card(text: &str) -> Result<Vec2, String> {
    let side = within(1e-6_f32..=1e6);
    let sides =
        text.split_once(['x', 'X']).and_then(|(width, height)| Some(Vec2::new(side(width).ok()?, side(height).ok()?)));
    sides.ok_or_else(|| "expected WIDTHxHEIGHT, each above 0".to_owned())
}
