//! Checks on data that may contradict itself.

/// Returns an [`InvalidData`](ovation_format::InvalidData) with the formatted reason unless the condition holds.
macro_rules! require {
    ($condition:expr, $($reason:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(ovation_format::InvalidData::new(format!($($reason)+)).into());
        }
    };
}
pub(crate) use require;
