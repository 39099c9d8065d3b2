//! Parsing JSON, with errors that give the path, the line and the likely slip.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::common::quote;
use crate::formats::draft::values::{KEYED, Whole};
use crate::formats::error::{Error, Result, did_you_mean, nearest, plain_words};
use crate::formats::files::source::Source;

/// The version of a file that does not parse as what was expected.
#[derive(Default, Deserialize)]
struct Glance {
    version: Option<Whole>,
}

/// Parses one of the project's own files, of which `newest` is the latest known version.
pub(super) fn parse<T: DeserializeOwned>(source: &Source, newest: usize) -> Result<T> {
    if !source.text.trim_start().starts_with(['{', '/']) {
        return Err(source.error("", "a JSON object is expected, which begins with {"));
    }
    serde_json::from_str(&source.text).or_else(|error| {
        // The keys of a later version are not slips.
        check_version(
            source,
            serde_json::from_str::<Glance>(&source.text).unwrap_or_default().version,
            newest,
        )?;
        // Tracking the path costs time, so it is done on a second pass.
        let tracked =
            serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(&source.text));
        let path = tracked.err().map(|error| error.path().to_string()).unwrap_or_default();
        Err(explain(source, &path, &error))
    })
}

pub(super) fn check_version(source: &Source, version: Option<Whole>, newest: usize) -> Result<()> {
    let cause = match version {
        Some(Whole(0)) => "there is no format version 0; the first is 1".to_owned(),
        Some(Whole(version)) if version > newest => format!(
            "the file has format version {version}, but this release reads up to version {newest}; upgrade mapf"
        ),
        _ => return Ok(()),
    };
    Err(source.error("version", cause))
}

pub(super) fn explain(source: &Source, path: &str, error: &serde_json::Error) -> Error {
    let line = source.text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let (before, rest) = line.split_at(line.floor_char_boundary(error.column().saturating_sub(1)));
    let position = format!("line {}, column {}", error.line(), before.chars().count() + 1);
    let path = path.trim_end_matches('?').trim_matches('.');
    let path: String = path.chars().take(80).flat_map(char::escape_debug).collect();
    let place = if path.is_empty() { position } else { format!("{path} ({position})") };

    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(&*message, |(words, _)| words);
    let cause = match error.classify() {
        serde_json::error::Category::Eof => "the file ends before its JSON is complete".to_owned(),
        serde_json::error::Category::Syntax => syntax_slip(message, rest),
        _ if is_list_for_object(&path) => "found a list, expected an object with keys".to_owned(),
        _ if path.contains(".stops[") && message.ends_with(KEYED) => {
            r#"a stop is an object such as {"at": [2, 0], "wait": 4}"#.to_owned()
        }
        _ => unknown_key(message).unwrap_or_else(|| plain_words(message)),
    };
    source.error(place, cause)
}

/// Serde takes a list for an object's values in order, and so blames an item of it, as in `agents[0][1]`.
fn is_list_for_object(path: &str) -> bool {
    !path.contains('.') && (path.starts_with("map[") || path.contains("]["))
}

/// Names what other languages allow and JSON does not. `rest` is the line from the error on.
fn syntax_slip(message: &str, rest: &str) -> String {
    let word = rest.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
    match (word, rest.chars().next()) {
        ("NaN" | "Infinity" | "inf", _) => format!("{word} is not a finite number"),
        ("True" | "False" | "None", _) => format!("JSON has true, false and null, not {word}"),
        (_, Some('/' | '#')) => "JSON has no comments".to_owned(),
        (_, Some(mark @ ('\'' | '“' | '”' | '‘' | '’'))) => {
            format!("JSON needs straight double quotes, not {mark}")
        }
        (_, Some(space)) if space.is_whitespace() && !space.is_ascii() => {
            format!("JSON does not allow the special space U+{:04X}", u32::from(space))
        }
        _ if message == "number out of range" => "the number is too large to be finite".to_owned(),
        _ => format!("not valid JSON: {message}"),
    }
}

fn unknown_key(message: &str) -> Option<String> {
    let (key, known) = message.strip_prefix("unknown field `")?.rsplit_once("`, expected ")?;
    let known: Vec<&str> = known.split('`').skip(1).step_by(2).collect();
    Some(match nearest(key, known.iter().copied()) {
        Some(meant) => did_you_mean(key, meant),
        None => format!("unknown key {}; the keys here are {}", quote(key), known.join(", ")),
    })
}
