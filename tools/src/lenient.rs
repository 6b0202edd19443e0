//! Numbers and JSON as people type them.

use std::{fmt, marker::PhantomData, path::Path, str::FromStr};

use serde::{
    Deserialize, Deserializer,
    de::{self, Unexpected, Visitor},
};
use serde_json::Value;

use crate::{
    error::{Error, Result},
    text,
};

/// A number that may be in quotes.
pub struct Lenient<T>(pub T);

impl<'de, T: FromStr> Deserialize<'de> for Lenient<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> std::result::Result<Self, D::Error> {
        input.deserialize_any(NumberVisitor(PhantomData)).map(Self)
    }
}

struct NumberVisitor<T>(PhantomData<T>);

impl<T: FromStr> NumberVisitor<T> {
    fn parse<E: de::Error>(self, text: &str, found: Unexpected) -> std::result::Result<T, E> {
        text.trim().parse().map_err(|_| E::invalid_value(found, &self))
    }
}

impl<T: FromStr> Visitor<'_> for NumberVisitor<T> {
    type Value = T;

    fn expecting(&self, output: &mut fmt::Formatter) -> fmt::Result {
        output.write_str(if "0.5".parse::<T>().is_ok() { "a number" } else { "a whole number" })
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> std::result::Result<T, E> {
        self.parse(&value.to_string(), Unexpected::Signed(value))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> std::result::Result<T, E> {
        self.parse(&value.to_string(), Unexpected::Unsigned(value))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> std::result::Result<T, E> {
        self.parse(&value.to_string(), Unexpected::Float(value))
    }

    fn visit_str<E: de::Error>(self, value: &str) -> std::result::Result<T, E> {
        self.parse(value, Unexpected::Str(value))
    }
}

/// Reads a JSON file, which may have trailing commas.
pub fn read_json(path: &Path) -> Result<Value> {
    let text = without_trailing_commas(&text::read(path)?);
    serde_json::from_str(&text)
        .map_err(|error| Error::file(path, format_args!("not valid JSON, or truncated: {error}")))
}

/// A finite number, which may be in quotes or, for a flag, `true` or `false`.
pub fn number(value: &Value) -> Option<f64> {
    let flag = value.as_bool().or_else(|| value.as_str()?.trim().to_lowercase().parse().ok());
    let number =
        flag.map(|flag| u8::from(flag).into()).or_else(|| Lenient::deserialize(value).ok().map(|number| number.0));
    number.filter(|number: &f64| number.is_finite())
}

/// They become spaces, so that errors keep their line and column.
fn without_trailing_commas(text: &str) -> String {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let letters = text.char_indices().map(|(at, letter)| {
        is_quoted ^= letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        let is_trailing = letter == ',' && !is_quoted && text[at + 1..].trim_start().starts_with(['}', ']']);
        if is_trailing { ' ' } else { letter }
    });
    letters.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_commas_outside_strings_are_dropped() {
        assert_eq!(without_trailing_commas(r#"{"a\",]": [1, ], "b\\": 2,}"#), r#"{"a\",]": [1  ], "b\\": 2 }"#);
    }

    #[test]
    fn numbers_may_be_quoted_or_flags() {
        let values = serde_json::json!([".1", " -2 ", 3, true, "False", "1,5", "NaN", null]);
        let numbers: Vec<_> = values.as_array().unwrap().iter().map(number).collect();
        assert_eq!(numbers, [Some(0.1), Some(-2.0), Some(3.0), Some(1.0), Some(0.0), None, None, None]);
    }
}
