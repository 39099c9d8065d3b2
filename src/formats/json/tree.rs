//! Other programs' JSON, read leniently as a tree within the limits, with errors that give the path.

use std::fmt;

use serde::Deserializer;
use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde_json::Value;

use super::parse::explain;
use crate::formats::error::{Error, Result};
use crate::formats::files::source::{Source, number, whole};
use crate::formats::limits::{NESTING, NODES};

/// A value and the way to it. An absent value counts as null.
#[derive(Clone)]
pub(super) struct Node<'a> {
    source: &'a Source,
    pub value: &'a Value,
    pub path: String,
}

/// The keys at the top of a file, up to the first fault of its syntax.
pub(in crate::formats) fn top_keys(source: &Source) -> Vec<String> {
    let mut keys = Vec::new();
    // The reader that these keys choose reports any fault.
    let _ = serde_json::Deserializer::from_str(&source.text).deserialize_map(KeyCollector(&mut keys));
    keys
}

struct KeyCollector<'a>(&'a mut Vec<String>);

impl<'de> Visitor<'de> for KeyCollector<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> std::result::Result<(), A::Error> {
        /// No format has as many, so further keys tell nothing.
        const MOST: usize = 1000;
        while let Some(key) = object.next_key()?.filter(|_| self.0.len() < MOST) {
            self.0.push(key);
            object.next_value::<IgnoredAny>()?;
        }
        Ok(())
    }
}

pub(super) fn parse(source: &Source) -> Result<Value> {
    check_size(&source.text).map_err(|cause| source.error("", cause))?;
    serde_json::from_str(&source.text).map_err(|error| explain(source, "", &error))
}

/// Counts the values and the levels before any memory is taken for them.
fn check_size(text: &str) -> std::result::Result<(), String> {
    let (mut depth, mut values, mut in_string) = (0_usize, 0, false);
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match (byte, in_string) {
            (b'"', _) => in_string = !in_string,
            (b'\\', true) => drop(bytes.next()),
            (b'[' | b'{', false) => (depth, values) = (depth + 1, values + 1),
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            (b',', false) => values += 1,
            _ => {}
        }
        if depth > NESTING {
            return Err(format!("the JSON is nested beyond the limit of {NESTING}"));
        }
        if values > NODES {
            return Err(format!("the file has more JSON values than the limit of {NODES}"));
        }
    }
    Ok(())
}

impl<'a> Node<'a> {
    pub fn root(source: &'a Source, value: &'a Value) -> Self {
        Self { source, value, path: String::new() }
    }

    pub fn get(&self, key: &str) -> Self {
        let dot = if self.path.is_empty() { "" } else { "." };
        Self { source: self.source, value: &self.value[key], path: format!("{}{dot}{key}", self.path) }
    }

    pub fn has(&self, key: &str) -> bool {
        match &self.value[key] {
            Value::Null => false,
            Value::Array(items) => !items.is_empty(),
            Value::Object(entries) => !entries.is_empty(),
            _ => true,
        }
    }

    /// The items of a list. An absent list has none.
    pub fn items(&self) -> Result<impl Iterator<Item = Self> + Clone + use<'a>> {
        let items = match self.value {
            Value::Array(items) => &items[..],
            Value::Null => &[],
            _ => return Err(self.expected("a list")),
        };
        let Self { source, path, .. } = self.clone();
        Ok(items.iter().enumerate().map(move |(k, value)| Self {
            source,
            value,
            path: format!("{path}[{k}]"),
        }))
    }

    /// A number, which may be written in quotes.
    pub fn number(&self) -> Result<f64> {
        match self.value {
            Value::String(text) => number("the value", text).map_err(|cause| self.error(cause)),
            value => value.as_f64().ok_or_else(|| self.expected("a number")),
        }
    }

    /// A name, which may be written as a number. `3.0` is then the same as `3`.
    pub fn name(&self) -> Result<String> {
        match self.value {
            Value::String(text) => Ok(text.clone()),
            Value::Number(number) => {
                let integer = number.as_f64().filter(|_| number.is_f64()).and_then(whole);
                Ok(integer.map_or_else(|| number.to_string(), |integer| integer.to_string()))
            }
            _ => Err(self.expected("a name or a number")),
        }
    }

    /// Whether this is the given word, in any letter case.
    pub fn is(&self, word: &str) -> bool {
        self.value.as_str().is_some_and(|text| text.eq_ignore_ascii_case(word))
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.source.error(&self.path, cause)
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.value {
            Value::Null => "nothing",
            Value::Bool(_) => "a boolean",
            Value::Number(_) => "a number",
            Value::String(_) => "a text",
            Value::Array(_) => "a list",
            Value::Object(_) => "an object",
        };
        self.error(format!("found {found}, expected {what}"))
    }
}
