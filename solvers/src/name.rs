//! The names of choices, as the command line and the files spell them.

use strum::VariantNames;

/// The error of parsing a [`Solver`](crate::Solver), a [`Status`](crate::Status) or a like choice from text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name:?} is not among {}", known.join(", "))]
#[non_exhaustive]
pub struct UnknownName {
    /// The text that was given.
    pub name: String,
    /// The names that would have been understood.
    pub known: &'static [&'static str],
}

impl UnknownName {
    /// For a `name` that is none of the `known`.
    pub fn new(name: &str, known: &'static [&'static str]) -> Self {
        Self { name: name.to_owned(), known }
    }
}

pub(crate) fn unknown<T: VariantNames>(name: &str) -> UnknownName {
    UnknownName::new(name, T::VARIANTS)
}
