//! Putting the solvers' messages in the terms of the files: metres, and the names of places.

use super::frame::Frame;
use super::names::VertexNames;
use crate::{Map, Point};

/// The terms in which the files of an instance speak of its map.
pub(crate) struct Wording<'a> {
    pub map: &'a Map,
    pub frame: Option<&'a Frame>,
    pub names: &'a VertexNames,
}

impl Wording<'_> {
    /// The message with its points `(x, y)`, cells `[x, y]`, and any `radius r` or `vertex k` in these terms. Quoted
    /// names are left alone.
    pub fn retell(&self, message: &str) -> String {
        let (mut told, mut rest, mut in_name) = (String::new(), message, false);
        while let Some(letter) = rest.chars().next() {
            if !in_name && let Some((term, after)) = self.leading_term(rest) {
                told += &term;
                rest = after;
                continue;
            }
            in_name ^= letter == '"';
            let escaped = rest.starts_with("\\\"") || rest.starts_with("\\\\");
            let (head, tail) = rest.split_at(if escaped { 2 } else { letter.len_utf8() });
            told += head;
            rest = tail;
        }
        told
    }

    /// The term that `text` begins with, retold, and the text after it.
    fn leading_term<'t>(&self, text: &'t str) -> Option<(String, &'t str)> {
        let number_after = |word: &str| {
            let rest = text.strip_prefix(word)?;
            Some(rest.split_at(rest.find([' ', ',', ':', ';']).unwrap_or(rest.len())))
        };
        if let Some((radius, after)) = number_after("radius ") {
            return Some((format!("radius {} m", self.frame?.length_to_metres(radius.parse().ok()?)), after));
        }
        if let Some((vertex, after)) = number_after("vertex ") {
            return Some((format!("vertex {:?}", self.names.name(vertex.parse().ok()?)?), after));
        }
        let (pair, after) = text.strip_prefix(['(', '['])?.split_once([')', ']'])?;
        let (x, y) = pair.split_once(", ")?;
        let point = Point::new(x.parse().ok()?, y.parse().ok()?);
        if let Some(frame) = self.frame {
            return Some((format!("{} m", frame.to_metres(point)), after));
        }
        let name = self.names.name(self.names.vertex_at(self.map.as_roadmap()?, point)?)?;
        Some((format!("{name:?} {point}"), after))
    }
}
