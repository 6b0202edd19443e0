//! TOML settings, whose every mistake is reported with its line and what would be valid.

use std::{fmt::Display, path::Path};

use glam::{Vec3, Vec4};
use serde::{
    Deserialize, Deserializer,
    de::{DeserializeOwned, Error as _},
};
use toml::de::{DeTable, DeValue};

use crate::{
    error::{Error, Result, unsuitable},
    lenient::Lenient,
    text,
};

/// Reads a TOML file. Keys that it leaves out are taken from the TOML text `defaults`.
pub fn load<T: DeserializeOwned>(path: &Path, defaults: &str) -> Result<T> {
    parse(&text::read(path)?, defaults).map_err(|cause| Error::file(path, cause))
}

/// A settings file's text, which may have been saved with a byte-order mark or as UTF-16.
pub fn read(path: &Path) -> Result<String> {
    text::read(path)
}

/// Parses TOML text. Keys that it leaves out are taken from the TOML text `defaults`. A choice may be in any letter case.
pub fn parse<T: DeserializeOwned>(text: &str, defaults: &str) -> Result<T> {
    let (mut lowered, mut last): (String, Option<toml::de::Error>) = (text.to_owned(), None);
    let mut error = loop {
        let error = match parse_exactly(&lowered, defaults) {
            Ok(settings) => return Ok(settings),
            Err(error) => error,
        };
        // Only serde knows which strings are choices, and which are names or paths, whose case matters.
        let choice = error.span().filter(|_| error.message().starts_with("unknown variant"));
        match choice
            .and_then(|span| lowered.get_mut(span))
            .filter(|choice| choice.contains(|letter: char| letter.is_ascii_uppercase()))
        {
            Some(choice) => choice.make_ascii_lowercase(),
            None => break last.filter(|last| last.span() == error.span()).unwrap_or(error),
        }
        last = Some(error);
    };
    error.set_input(Some(text));
    Err(unsuitable!("{}", error.to_string().trim_end()))
}

fn parse_exactly<T: DeserializeOwned>(text: &str, defaults: &str) -> std::result::Result<T, toml::de::Error> {
    // Merged before they are typed, so that values still know their place in the text.
    let mut table = DeTable::parse(text)?;
    fill_in(table.get_mut(), DeTable::parse(defaults)?.into_inner());
    T::deserialize(toml::de::Deserializer::from(table))
}

fn fill_in<'a>(table: &mut DeTable<'a>, defaults: DeTable<'a>) {
    for (key, default) in defaults {
        match table.get_mut(key.get_ref().as_ref()) {
            None => _ = table.insert(key, default),
            Some(given) => {
                if let (DeValue::Table(given), DeValue::Table(default)) = (given.get_mut(), default.into_inner()) {
                    fill_in(given, default);
                }
            }
        }
    }
}

/// For `#[serde(deserialize_with)]`: any whole number from 0 up.
pub fn seed<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<u64, D::Error> {
    Lenient::deserialize(input).map(|number| number.0)
}

/// For `#[serde(deserialize_with)]`: a whole number from `MIN` to `MAX`.
pub fn count<'de, const MIN: u32, const MAX: u32, D: Deserializer<'de>>(
    input: D,
) -> std::result::Result<u32, D::Error> {
    let Lenient::<i64>(value) = Lenient::deserialize(input)?;
    let within = u32::try_from(value).ok().filter(|value| (MIN..=MAX).contains(value));
    within.ok_or_else(|| out_of_range(value, format_args!("a whole number from {MIN} to {MAX}")))
}

/// For `#[serde(deserialize_with)]`: a number from `MIN` to `MAX`.
pub fn number<'de, const MIN: i32, const MAX: i32, D: Deserializer<'de>>(
    input: D,
) -> std::result::Result<f32, D::Error> {
    let Lenient::<f32>(value) = Lenient::deserialize(input)?;
    let within = Some(value).filter(|value| (MIN as f32..=MAX as f32).contains(value));
    within.ok_or_else(|| out_of_range(value, format_args!("a number from {MIN} to {MAX}")))
}

/// For `#[serde(deserialize_with)]`: [`number`], where the key may be left out.
pub fn some_number<'de, const MIN: i32, const MAX: i32, D: Deserializer<'de>>(
    input: D,
) -> std::result::Result<Option<f32>, D::Error> {
    number::<MIN, MAX, D>(input).map(Some)
}

/// For `#[serde(deserialize_with)]`: a number from 0.01 to `MAX`.
pub fn positive<'de, const MAX: u32, D: Deserializer<'de>>(input: D) -> std::result::Result<f32, D::Error> {
    let Lenient::<f32>(value) = Lenient::deserialize(input)?;
    let within = Some(value).filter(|value| (0.01..=MAX as f32).contains(value));
    within.ok_or_else(|| out_of_range(value, format_args!("a number from 0.01 to {MAX}")))
}

/// For `#[serde(deserialize_with)]`: [`positive`], where the key may be left out.
pub fn some_positive<'de, const MAX: u32, D: Deserializer<'de>>(
    input: D,
) -> std::result::Result<Option<f32>, D::Error> {
    positive::<MAX, D>(input).map(Some)
}

/// For `#[serde(deserialize_with)]`: three numbers, each within a million of zero.
pub fn point<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Vec3, D::Error> {
    vector(input, "three numbers from -1000000 to 1000000", |point| point.abs().cmple(Vec3::splat(1e6)).all())
}

pub(crate) fn some_tolerance<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Option<f32>, D::Error> {
    let Lenient::<f32>(value) = Lenient::deserialize(input)?;
    (value.is_finite() && value >= 0.0)
        .then_some(Some(value))
        .ok_or_else(|| out_of_range(value, "a distance of 0 or more"))
}

pub(crate) fn some_scale<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Option<f32>, D::Error> {
    let Lenient::<f32>(value) = Lenient::deserialize(input)?;
    (1e-6..=1e6)
        .contains(&value)
        .then_some(Some(value))
        .ok_or_else(|| out_of_range(value, "a number from 0.000001 to 1000000"))
}

pub(crate) fn some_point<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Option<Vec3>, D::Error> {
    point(input).map(Some)
}

pub(crate) fn direction<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Vec3, D::Error> {
    vector(input, "three numbers that are not all 0", |direction| direction.try_normalize().is_some())
}

pub(crate) fn some_direction<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Option<Vec3>, D::Error> {
    direction(input).map(Some)
}

pub(crate) fn size<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Vec3, D::Error> {
    vector(input, "three numbers from 0.001 to 10000", |size| {
        size.to_array().iter().all(|side| (0.001..=1e4).contains(side))
    })
}

pub(crate) fn some_size<'de, D: Deserializer<'de>>(input: D) -> std::result::Result<Option<Vec3>, D::Error> {
    size(input).map(Some)
}

/// Read as a list of any length, because a fixed-size one would ignore a fourth number.
pub(crate) fn vector<'de, D: Deserializer<'de>>(
    input: D,
    expected: &str,
    is_valid: fn(Vec3) -> bool,
) -> std::result::Result<Vec3, D::Error> {
    let numbers: Vec<f32> = Vec::<Lenient<f32>>::deserialize(input)?.into_iter().map(|number| number.0).collect();
    let vector = <[f32; 3]>::try_from(&numbers[..]).ok().map(Vec3::from).filter(|vector| is_valid(*vector));
    vector.ok_or_else(|| out_of_range(format_args!("{numbers:?}"), expected))
}

fn out_of_range<E: serde::de::Error>(value: impl Display, expected: impl Display) -> E {
    E::custom(format_args!("{value} is out of range, expected {expected}"))
}

/// An sRGB colour, written `"#rrggbb"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color(pub [u8; 3]);

impl Color {
    /// The colour that `0xrrggbb` stands for.
    pub const fn hex(rgb: u32) -> Self {
        let [_, r, g, b] = rgb.to_be_bytes();
        Self([r, g, b])
    }

    /// As opaque linear RGBA.
    pub fn linear(self) -> Vec4 {
        let decode = |byte: u8| match f32::from(byte) / 255.0 {
            dark @ ..=0.04045 => dark / 12.92,
            light => ((light + 0.055) / 1.055).powf(2.4),
        };
        Vec3::from(self.0.map(decode)).extend(1.0)
    }
}

impl<'de> Deserialize<'de> for Color {
    fn deserialize<D: Deserializer<'de>>(input: D) -> std::result::Result<Self, D::Error> {
        let text = String::deserialize(input)?;
        let digits = text.strip_prefix('#').filter(|digits| digits.len() == 6 && !digits.starts_with('+'));
        let rgb = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
        rgb.map(Self::hex)
            .ok_or_else(|| D::Error::custom(format_args!("{text:?} is not a colour, expected \"#rrggbb\"")))
    }
}

impl serde::Serialize for Color {
    fn serialize<S: serde::Serializer>(&self, output: S) -> std::result::Result<S::Ok, S::Error> {
        let [r, g, b] = self.0;
        output.collect_str(&format_args!("#{r:02x}{g:02x}{b:02x}"))
    }
}
