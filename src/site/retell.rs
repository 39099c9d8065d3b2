//! Putting a caller's own text into a site's terms. This crate's messages do not come here, since they are made from
//! values.

use super::problem::Problem;
use crate::{Place, Point, Terms};

impl Problem {
    /// A message about the instance in the terms of the files: its points `(x, y)`, cells `[x, y]`, and any `radius r`
    /// or `vertex k` are given in metres on a grid with a frame, and by name on a roadmap that has names. Quoted names
    /// are left alone.
    ///
    /// For a [`Reason`](crate::Reason) or a [`Fault`](crate::Fault), pass [`terms`](Self::terms) to its `in_terms`
    /// instead.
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
        let terms = self.terms();
        if let Some((radius, after)) = number_after("radius ") {
            return Some((format!("radius {} m", terms.metres(radius.parse().ok()?)?), after));
        }
        if let Some((vertex, after)) = number_after("vertex ") {
            return Some((terms.place(Place::Vertex(vertex.parse().ok()?)), after));
        }
        let (pair, after) = text.strip_prefix(['(', '['])?.split_once([')', ']'])?;
        let (x, y) = pair.split_once(", ")?;
        let point = Point::new(x.parse().ok()?, y.parse().ok()?);
        Some((terms.point(point), after)).filter(|(term, _)| *term != point.to_string())
    }
}
