//! Parsers for the values of flags.

use std::{fmt::Display, ops::RangeInclusive, str::FromStr};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use glam::{Vec2, Vec3};

use crate::play::Viewpoint;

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

pub fn viewpoint(text: &str) -> Result<Viewpoint, String> {
    let point = |text: &str| {
        let parts: Vec<f32> = text.split(',').map(within(-1e6..=1e6)).collect::<Result<_, _>>().ok()?;
        <[f32; 3]>::try_from(parts).ok().map(Vec3::from)
    };
    let pair = text.split_once(':').and_then(|(eye, target)| point(eye).zip(point(target)));
    match (text, pair) {
        ("street", _) => Ok(Viewpoint::Street),
        ("plaza", _) => Ok(Viewpoint::Plaza),
        ("aerial", _) => Ok(Viewpoint::Aerial),
        (_, Some((eye, target))) if eye != target => Ok(Viewpoint::At { eye, target }),
        _ => Err("expected street, plaza, aerial, or two different points as X,Y,Z:X,Y,Z".to_owned()),
    }
}

pub fn card(text: &str) -> Result<Vec2, String> {
    let side = within(1e-6_f32..=1e6);
    let sides =
        text.split_once(['x', 'X']).and_then(|(width, height)| Some(Vec2::new(side(width).ok()?, side(height).ok()?)));
    sides.ok_or_else(|| "expected WIDTHxHEIGHT, each above 0".to_owned())
}
