//! YAML within the limits, with errors that give the line.

use std::collections::{BTreeMap, BTreeSet};

use serde::de::{DeserializeOwned, IgnoredAny};
use serde_saphyr::{NonFiniteFloatPolicy, UserMessageFormatter};

use crate::common::quote;
use crate::formats::error::{Error, Result, check_stray_key, listing, plain_words};
use crate::formats::files::source::Source;
use crate::formats::limits::{NESTING, NODES};

/// The keys of a mapping that its type does not name.
pub(super) type Strays = BTreeMap<String, IgnoredAny>;

pub(super) fn parse<T: DeserializeOwned>(source: &Source) -> Result<T> {
    let options = serde_saphyr::options! {
        // A vertex may be called Y or N.
        strict_booleans: true,
        non_finite_float_policy: NonFiniteFloatPolicy::PassThrough,
        with_snippet: false,
        budget: serde_saphyr::budget! {
            max_depth: NESTING,
            max_nodes: NODES,
            max_events: 2 * NODES,
            // One anchor may well serve every agent of a fleet.
            enforce_alias_anchor_ratio: false,
        },
    };
    serde_saphyr::from_str_with_options(&source.text, options).map_err(|error| explain(source, &error))
}

fn explain(source: &Source, error: &serde_saphyr::Error) -> Error {
    let place = error.location().map(|at| format!("line {}, column {}", at.line(), at.column()));
    let message = error.original_error().render_with_formatter(&UserMessageFormatter);
    let message = message.split(" at line ").next().unwrap_or_default();
    let line =
        error.location().and_then(|at| source.text.lines().nth((at.line() as usize).saturating_sub(1)));
    let cause = if error.budget_breach().is_some()
        || ["alias replay", "recursion limit"].iter().any(|sign| message.contains(sign))
    {
        format!("the YAML is beyond the limits on size, nesting and aliases: {message}")
    } else if message.starts_with("tabs disallowed") {
        "YAML must be indented with spaces, not tabs".to_owned()
    } else if let Some(line) = line.filter(|_| message.starts_with("invalid")) {
        format!("{message} in {}", quote(line.trim()))
    } else if let Some(at) = [":\u{a0}", "\n\u{a0}", "-\u{a0}"].iter().find_map(|slip| source.text.find(slip))
    {
        // Text copied from a web page. The parser stumbles only some lines later.
        let line = source.text[..=at].matches('\n').count() + 1;
        format!("{message}; line {line} has a no-break space (U+00A0) where YAML needs a plain one")
    } else {
        message.to_owned()
    };
    source.error(place.unwrap_or_default(), plain_words(&cause))
}

/// The unknown keys of a file. These formats tolerate them, so they earn a warning.
#[derive(Default)]
pub(super) struct Ignored(BTreeSet<String>);

impl Ignored {
    pub fn add(&mut self, strays: &Strays, known: &[&str]) -> std::result::Result<(), String> {
        for key in strays.keys() {
            check_stray_key(key, known.iter().copied())?;
            self.0.insert(key.clone());
        }
        Ok(())
    }

    pub fn warning(&self, source: &Source) -> Option<String> {
        (!self.0.is_empty()).then(|| source.warning(format!("unknown and ignored: {}", listing(&self.0))))
    }
}
