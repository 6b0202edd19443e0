//! The error for a number that cannot be played as it is.

/// A number that the unchecked form of a call would have clamped.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{what} is {value}, and must be from {least} to {most}")]
#[non_exhaustive]
pub struct OutOfRange {
    /// What the number stands for, with its unit.
    pub what: &'static str,
    /// The number.
    pub value: f32,
    /// The least that it may be.
    pub least: f32,
    /// The most that it may be.
    pub most: f32,
}

impl OutOfRange {
    /// Checks that `value` is a number from `least` to `most`.
    pub fn check(what: &'static str, value: f32, least: f32, most: f32) -> Result<(), Self> {
        if (least..=most).contains(&value) { Ok(()) } else { Err(Self { what, value, least, most }) }
    }
}
