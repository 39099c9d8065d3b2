//! A table of figures, and how a terminal shows it.

use std::fmt;

use super::TableKind;
use super::sample::Median;
use crate::common::grouped;

/// Figures in columns.
pub(super) struct Table {
    pub kind: TableKind,
    pub caption: &'static str,
    /// Empty for a table over several maps.
    pub map: String,
    pub detail: String,
    /// Headings over runs of columns, each with the length of its run. May be empty.
    pub groups: Vec<(String, usize)>,
    pub columns: Vec<&'static str>,
    /// How many of the first columns hold words, not numbers.
    pub words: usize,
    pub rows: Vec<Vec<Entry>>,
}

/// One place of a table. It prints rounded.
#[derive(Clone, PartialEq)]
pub(super) enum Entry {
    /// There is nothing to measure.
    None,
    Text(String),
    Count(usize),
    /// A cost or a percentage.
    Amount(f64),
    /// Orders a second.
    Rate(f64),
    Milliseconds(Median),
    MedianCount(Median),
}

impl Table {
    pub fn title(&self) -> String {
        let map = if self.map.is_empty() { "All maps" } else { &self.map };
        if self.detail.is_empty() { map.to_owned() } else { format!("{map} ({})", self.detail) }
    }

    /// The heading of the group over each column, which is empty where there is none.
    pub fn group_of_columns(&self) -> impl Iterator<Item = &str> {
        let groups = self.groups.iter().flat_map(|(heading, span)| std::iter::repeat_n(&**heading, *span));
        groups.chain(std::iter::repeat("")).take(self.columns.len())
    }
}

impl Entry {
    pub fn text(text: &str) -> Self {
        if text.is_empty() { Self::None } else { Self::Text(text.to_owned()) }
    }

    pub fn amount(value: Option<f64>) -> Self {
        value.map_or(Self::None, Self::Amount)
    }

    pub fn milliseconds(seconds: Option<Median>) -> Self {
        seconds
            .map_or(Self::None, |median| Self::Milliseconds(Median { value: median.value * 1e3, ..median }))
    }

    pub fn median_count(median: Option<Median>) -> Self {
        median.map_or(Self::None, Self::MedianCount)
    }

    /// Whether the true figure may be larger.
    pub fn is_lower_bound(&self) -> bool {
        matches!(self, Self::Milliseconds(median) | Self::MedianCount(median) if median.at_least)
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let whole = |value: f64| grouped(value.round() as usize);
        let text = match *self {
            Self::None => "-".to_owned(),
            Self::Text(ref text) => text.clone(),
            Self::Count(count) => grouped(count),
            Self::Amount(value) => format!("{value:.2}"),
            Self::Rate(value) => format!("{value:.3}"),
            Self::MedianCount(median) => whole(median.value),
            // Times have three significant digits, and are no finer than a microsecond.
            Self::Milliseconds(Median { value, .. }) => {
                match [100.0, 10.0, 1.0].iter().take_while(|&&step| value < step).count() {
                    0 => whole(value),
                    decimals => format!("{value:.decimals$}"),
                }
            }
        };
        write!(f, "{}{text}", if self.is_lower_bound() { "≥" } else { "" })
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading: Vec<String> = self.columns.iter().map(ToString::to_string).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(Entry::to_string).collect());
        let lines: Vec<Vec<String>> = [heading].into_iter().chain(rows).collect();
        let widest = |k: usize| lines.iter().map(|line| line[k].chars().count()).max().unwrap_or(0);
        let mut widths: Vec<usize> = (0..self.columns.len()).map(widest).collect();
        writeln!(f, "  {}", self.caption)?;
        let mut first = 0;
        for (heading, span) in &self.groups {
            let room = widths[first..first + span].iter().sum::<usize>() + 2 * (span - 1);
            widths[first] += heading.chars().count().saturating_sub(room);
            first += span;
            write!(f, "  {}{}", pad(heading, room, false), if first == widths.len() { "\n" } else { "" })?;
        }
        for line in &lines {
            for (k, (text, &width)) in line.iter().zip(&widths).enumerate() {
                write!(f, "  {}", pad(text, width, k < self.words))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

/// The formatter's own padding panics beyond a width that a user's text can reach.
fn pad(text: &str, width: usize, to_the_left: bool) -> String {
    let spaces = " ".repeat(width.saturating_sub(text.chars().count()));
    if to_the_left { format!("{text}{spaces}") } else { format!("{spaces}{text}") }
}
