//! The error of reading or writing a file, and the phrases that its messages share.

use std::collections::BTreeSet;
use std::fmt;

use crate::common::quote;

/// Why a file cannot be read or written. It prints as `file: place: cause`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The file as the user named it. Empty if the fault lies in an option.
    pub file: String,
    /// Where in the file: a line, a path such as `agents[2].start`, or both. Empty for the file as a whole.
    pub place: String,
    /// What is wrong.
    pub cause: String,
}

pub(super) type Result<T> = std::result::Result<T, Error>;

pub(super) const NOT_AN_INSTANCE: &str = "this is a solution, not an instance";
pub(super) const NOT_A_SOLUTION: &str = "this is an instance, not a solution";

impl Error {
    /// Whether the only fault found is that a solution was given in place of an instance, or the reverse.
    pub fn is_wrong_kind(&self) -> bool {
        [NOT_AN_INSTANCE, NOT_A_SOLUTION].contains(&&*self.cause)
    }

    pub(super) fn new(file: impl fmt::Display, place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { file: file.to_string(), place: place.into(), cause: cause.into() }
    }

    /// The system's own words, without their error number.
    pub(super) fn io(file: impl fmt::Display, action: &str, error: &std::io::Error) -> Self {
        let text = error.to_string();
        let words = text.split(" (os error").next().unwrap_or_default();
        Self::new(file, "", format!("cannot {action}: {words}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for part in [&self.file, &self.place].into_iter().filter(|part| !part.is_empty()) {
            write!(f, "{part}: ")?;
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}

/// The known word that `word` is most likely a slip for.
pub(super) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.trim().chars().take(40).flat_map(char::to_lowercase).collect();
    let likeness = |other: &str| {
        let edits = strsim::normalized_damerau_levenshtein(&word, other);
        if word.len() > 2 && (word.contains(other) || other.contains(&word)) { edits.max(0.5) } else { edits }
    };
    let scored = known.into_iter().map(|other| (likeness(other), other));
    scored.filter(|&(score, _)| score >= 0.5).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, other)| other)
}

/// Judges an unknown key in a format that tolerates them. One that is a letter away from a known key is
/// refused, since ignoring a misspelt `obstacles` would send agents through walls.
pub(super) fn check_stray_key<'a>(
    key: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> std::result::Result<(), String> {
    let slip = |meant: &&str| {
        meant.len() > 3
            && key.len() <= 2 * meant.len()
            && strsim::osa_distance(&key.to_lowercase(), meant) <= 1
    };
    known.into_iter().find(slip).map_or(Ok(()), |meant| Err(did_you_mean(key, meant)))
}

pub(super) fn did_you_mean(key: &str, meant: &str) -> String {
    format!("unknown key {}; did you mean {meant:?}?", quote(key))
}

/// The first few of some names, for a warning.
pub(super) fn listing(names: &BTreeSet<String>) -> String {
    const SHOWN: usize = 8;
    let shown: Vec<String> = names.iter().take(SHOWN).map(|name| quote(name)).collect();
    shown.join(", ") + if names.len() > SHOWN { " and more" } else { "" }
}

/// A message of serde's in the terms of a file rather than of Rust.
pub(super) fn plain_words(message: &str) -> String {
    const TERMS: [(&str, &str); 11] = [
        ("missing field", "missing key"),
        ("duplicate field", "duplicate key"),
        ("invalid type: sequence", "found a list"),
        ("invalid type: map", "found an object"),
        ("invalid type: unit value", "found nothing"),
        ("invalid type:", "found"),
        ("invalid value:", "found"),
        ("floating point", "number"),
        ("expected f64", "expected a number"),
        ("expected a sequence", "expected a list"),
        ("expected mapping start", "expected keys with their values"),
    ];
    let short: String = message.chars().filter(|c| !c.is_control()).take(200).collect();
    TERMS.iter().fold(short, |text, (rust, plain)| text.replacen(rust, plain, 1))
}
