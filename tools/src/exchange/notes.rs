//! What an import worked out, and what it could not.

use std::{fmt::Display, path::Path};

use crate::error::{Error, Result, unsuitable};

/// Something that the files did not simply say, or that an option could have.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inference {
    /// The flag of `ovation import` that overrides it, without its dashes.
    pub flag: &'static str,
    /// What was taken, as that flag would have it.
    pub value: String,
    /// Why.
    pub reason: &'static str,
}

#[derive(Clone, Default)]
pub struct Notes {
    pub inferences: Vec<Inference>,
    pub warnings: Vec<String>,
}

/// A value, and the reason for it.
pub type Reasoned<T> = (T, &'static str);

impl Notes {
    /// `given`, or else what `infer` makes of the files.
    pub fn decide<T: Display>(
        &mut self,
        flag: &'static str,
        given: Option<T>,
        infer: impl FnOnce() -> Result<Reasoned<T>>,
    ) -> Result<T> {
        given.map_or_else(|| infer().map(|inferred| self.note(flag, None, inferred)), Ok)
    }

    /// `given`, or else `inferred`.
    pub fn note<T: Display>(&mut self, flag: &'static str, given: Option<T>, inferred: Reasoned<T>) -> T {
        given.unwrap_or_else(|| {
            self.inferences.push(Inference { flag, value: inferred.0.to_string(), reason: inferred.1 });
            inferred.0
        })
    }

    pub fn note_file(&mut self, flag: &'static str, is_given: bool, path: &Path) {
        self.note(flag, is_given.then(|| path.display()), (path.display(), "found in the folder"));
    }
}

pub fn ambiguity(doubt: &str, field: &str, choices: impl IntoIterator<Item = impl Display>) -> Error {
    let choices: Vec<String> = choices.into_iter().map(|choice| choice.to_string()).collect();
    unsuitable!("{doubt}; choose with `ImportOptions::{field}`: {}", choices.join(", "))
}
