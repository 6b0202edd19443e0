//! The error for data that contradicts itself.

/// Data that cannot be played, with the reason.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidData(pub(crate) String);

impl InvalidData {
    /// With `reason` as its message.
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }
}

/// Returns an [`InvalidData`] with the formatted reason unless the condition holds.
macro_rules! require {
    ($condition:expr, $($reason:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::InvalidData(format!($($reason)+)).into());
        }
    };
}
pub(crate) use require;
