//! The axes of a chart: their ranges, ticks and labels.

use std::convert::identity;
use std::ops::Range;

use itertools::Itertools;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::Ranged;

use crate::common::grouped;

/// Up to this many counts each get a tick of their own. More get round ticks.
const MOST_TICKED_COUNTS: usize = 12;

/// From a value to its distance along an axis.
type Warp = fn(f64) -> f64;

/// The kind of an axis.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    /// Whole powers of ten that hold the data.
    Log,
    /// From 0 to a round number above the data.
    Linear,
    /// The same, with whole numbers only.
    Tally,
    /// Between round numbers below and above the data.
    Fitted,
    /// From 0 to 100.
    Percent,
    /// The numbers of agents or obstacles that were run.
    Counts,
}

/// An axis with the ticks given.
pub(super) struct Axis {
    warp: Warp,
    range: Range<f64>,
    /// The room at each end, as a share of the range.
    padding: f64,
    ticks: Vec<(f64, String)>,
    minor: Vec<f64>,
}

impl Axis {
    /// There must be at least one value.
    pub fn new(scale: Scale, values: impl Iterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.sorted_by(f64::total_cmp).dedup().collect();
        let (least, most) = (values[0], values[values.len() - 1]);
        match scale {
            Scale::Log => Self::logarithmic(least, most),
            Scale::Linear => Self::round(0.0, most.max(0.01)),
            Scale::Tally => Self::round(0.0, most.max(5.0)),
            Scale::Fitted => Self::round(least, most.max(least * 1.001).max(least + 0.01)),
            Scale::Percent => Self::round(0.0, 100.0),
            Scale::Counts if values.len() > MOST_TICKED_COUNTS => Self::round(least, most),
            Scale::Counts => Self::ticked(&values),
        }
    }

    pub fn longest_label(&self) -> usize {
        self.ticks.iter().map(|tick| tick.1.len()).max().unwrap_or(0)
    }

    /// A tick at each value, as far as the labels have room. Counts that double are spaced evenly.
    fn ticked(values: &[f64]) -> Self {
        let (least, most) = (values[0], values[values.len() - 1]);
        let share = |warp: Warp, a: f64, b: f64| (warp(b) - warp(a)) / (warp(most) - warp(least));
        let tightest = |warp| values.windows(2).map(|pair| share(warp, pair[0], pair[1])).fold(1.0, f64::min);
        let warp = if least > 0.0 && tightest(f64::log10) > 2.0 * tightest(identity) {
            f64::log10
        } else {
            identity
        };
        let room = 0.028 * (most.to_string().len() + 1) as f64;
        let ticks =
            values.iter().coalesce(|a, b| if share(warp, *a, *b) < room { Ok(a) } else { Err((a, b)) });
        let ticks = ticks.map(|&value| (value, value.to_string())).collect();
        Self { warp, range: least..most, padding: 0.06, ticks, minor: Vec::new() }
    }

    fn logarithmic(least: f64, most: f64) -> Self {
        // A clock that reads 0 is drawn at the low end.
        let warp = |value: f64| value.max(1e-4).log10();
        let (low, high) = (warp(least).floor() as i32, warp(most).floor() as i32 + 1);
        let ticks = (low..=high).map(|power| tick(1.0, power)).collect();
        let minor = (low..high).cartesian_product(2..10).map(|(power, digit)| tick(digit.into(), power).0);
        Self {
            warp,
            range: tick(1.0, low).0..tick(1.0, high).0,
            padding: 0.03,
            ticks,
            minor: minor.collect(),
        }
    }

    /// About five steps of 1, 2 or 5 times a power of ten.
    fn round(least: f64, most: f64) -> Self {
        let power = ((most - least) / 5.0).log10().floor() as i32;
        let size = |digits: f64| tick(digits, power).0;
        let digit =
            [1.0, 2.0, 5.0].into_iter().find(|digit| size(6.0 * digit) >= most - least).unwrap_or(10.0);
        let (first, last) = ((least / size(digit)).floor(), (most / size(digit)).ceil());
        let ticks =
            (0..=(last - first) as u32).map(|k| tick((first + f64::from(k)) * digit, power)).collect();
        Self {
            warp: identity,
            range: size(first * digit)..size(last * digit),
            padding: 0.03,
            ticks,
            minor: Vec::new(),
        }
    }
}

/// `digits × 10^power`, and its label.
fn tick(digits: f64, power: i32) -> (f64, String) {
    let value = digits * 10_f64.powi(power);
    (value, if power < 0 { format!("{value:.*}", -power as usize) } else { grouped(value as usize) })
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        let [start, end, value] = [self.range.start, self.range.end, *value].map(self.warp);
        let padding = if end > start { self.padding * (end - start) } else { 1.0 };
        RangedCoordf64::from(start - padding..end + padding).map(&value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            self.minor.clone()
        } else {
            self.ticks.iter().map(|tick| tick.0).collect()
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}
