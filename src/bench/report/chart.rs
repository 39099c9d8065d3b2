//! Line charts as standalone SVG.

use std::convert::identity;

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::common::grouped;

/// Plotters rounds to whole units, so a chart is drawn at about three times the size at which it is shown.
const WIDTH: u32 = 1080;
const HEIGHT: u32 = 900;
const LEGEND_LINE: u32 = 50;
const FONT: &str = "Helvetica, Arial, sans-serif";
const INK: RGBColor = RGBColor(0x22, 0x26, 0x2b);
const RULE: RGBColor = RGBColor(0xe3, 0xe6, 0xea);

/// Okabe and Ito's colours, which the colour-blind can tell apart. Each has a marker of its own as well.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
];
const MARKERS: [&[(i32, i32)]; 3] = [
    &[(0, -15), (14, 10), (-14, 10)],
    &[(-10, -10), (10, -10), (10, 10), (-10, 10)],
    &[(0, -15), (14, 0), (0, 15), (-14, 0)],
];
/// The lengths of a dash and of a gap.
const DASHES: [Option<(u32, u32)>; 3] = [None, Some((18, 11)), Some((5, 9))];

/// From a value to its distance along an axis.
type Warp = fn(f64) -> f64;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// A titled chart with a legend.
pub(super) struct Chart {
    pub title: String,
    pub subtitle: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub scale: Scale,
    /// No two that share a label, and none without a point.
    pub lines: Vec<Line>,
}

/// The kind of the vertical axis.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    /// Whole powers of ten that hold the data.
    Log,
    /// From 0 to a round number above the data.
    Linear,
    /// From 0 to 100.
    Percent,
}

pub(super) struct Line {
    pub label: String,
    /// Picks the colour and the marker.
    pub hue: usize,
    /// Picks the dashes.
    pub dash: usize,
    /// A point that is only a lower bound is drawn hollow.
    pub points: Vec<(f64, f64, bool)>,
}

/// An axis with the ticks given.
struct Axis {
    warp: Warp,
    range: std::ops::Range<f64>,
    /// The room at each end, as a share of the range.
    padding: f64,
    ticks: Vec<(f64, String)>,
    minor: Vec<f64>,
}

impl Chart {
    pub fn svg(&self) -> String {
        let mut svg = String::new();
        let (pitch, rows) = self.legend_shape();
        let size = (WIDTH, HEIGHT + LEGEND_LINE * rows as u32);
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        self.draw(&root, (pitch, rows)).expect("drawing into a string does not fail");
        drop(root);
        svg
    }

    fn draw(&self, root: &Area<'_>, legend: (usize, usize)) -> Drawn {
        root.fill(&WHITE)?;
        for (text, y, size, style) in
            [(&self.title, 40, 54.0, FontStyle::Bold), (&self.subtitle, 94, 44.0, FontStyle::Normal)]
        {
            // A long name shrinks to fit.
            let size = f64::min(size, 1900.0 / text.chars().count() as f64);
            let font = (FONT, size, style).into_font().color(&INK).pos(Pos::new(HPos::Center, VPos::Center));
            root.draw_text(text, &font, (WIDTH as i32 / 2 + 60, y))?;
        }
        let (plot, below) = root.split_vertically(HEIGHT - 30);
        self.plot(&plot.margin(140, 0, 10, 40))?;
        self.legend(&below, legend)?;
        root.present()
    }

    fn plot(&self, area: &Area<'_>) -> Drawn {
        let (x, y) = (self.x_axis(), self.y_axis());
        let y_room = 85 + 19 * y.ticks.iter().map(|tick| tick.1.len()).fold(4, usize::max) as u32;
        let mut builder = ChartBuilder::on(area);
        let mut chart = builder.x_label_area_size(112).y_label_area_size(y_room).build_cartesian_2d(x, y)?;
        let font = (FONT, 44).into_font().color(&INK);
        chart
            .configure_mesh()
            .disable_x_mesh()
            .bold_line_style(RULE.stroke_width(3))
            .light_line_style(RULE.mix(0.5).stroke_width(2))
            .axis_style(INK.stroke_width(2))
            .set_all_tick_mark_size(12)
            .label_style(font.clone())
            .axis_desc_style(font)
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .draw()?;
        let (left, top) = area.get_base_pixel();
        for line in &self.lines {
            let pixels = line.points.iter().map(|&(x, y, hollow)| {
                let (x, y) = chart.backend_coord(&(x, y));
                ((x - left, y - top), hollow)
            });
            let pixels: Vec<_> = pixels.collect();
            line.stroke(area, pixels.iter().map(|pixel| pixel.0).collect())?;
            pixels.iter().try_for_each(|&(pixel, hollow)| line.mark(area, pixel, hollow))?;
        }
        Ok(())
    }

    /// The width of an entry, and the number of rows.
    fn legend_shape(&self) -> (usize, usize) {
        let pitch = 135 + 16 * self.lines.iter().map(|line| line.label.len()).max().unwrap_or(0);
        (pitch, self.lines.len().div_ceil((WIDTH as usize / pitch).clamp(1, 3)))
    }

    fn legend(&self, area: &Area<'_>, (pitch, rows): (usize, usize)) -> Drawn {
        let font = (FONT, 44).into_font().color(&INK).pos(Pos::new(HPos::Left, VPos::Center));
        let spare = (WIDTH as usize).saturating_sub(pitch * self.lines.len().div_ceil(rows));
        let margin = spare.min(spare / 2 + 70);
        for (k, line) in self.lines.iter().enumerate() {
            let (x, y) = ((margin + k / rows * pitch) as i32, (48 + k % rows * LEGEND_LINE as usize) as i32);
            line.stroke(area, vec![(x, y), (x + 90, y)])?;
            line.mark(area, (x + 45, y), false)?;
            area.draw_text(&line.label, &font, (x + 102, y))?;
        }
        Ok(())
    }

    fn points(&self) -> impl Iterator<Item = &(f64, f64, bool)> {
        self.lines.iter().flat_map(|line| &line.points)
    }

    /// A tick at each value that was run, as far as the labels have room. Counts that double are spaced evenly.
    fn x_axis(&self) -> Axis {
        let values: Vec<f64> = self.points().map(|point| point.0).sorted_by(f64::total_cmp).dedup().collect();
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
        Axis { warp, range: least..most, padding: 0.06, ticks, minor: Vec::new() }
    }

    fn y_axis(&self) -> Axis {
        let (least, most) = self.points().map(|point| point.1).minmax().into_option().unwrap_or_default();
        if self.scale == Scale::Log {
            // A clock that reads 0 is drawn at the bottom.
            let warp = |value: f64| value.max(1e-4).log10();
            let (low, high) = (warp(least).floor() as i32, warp(most).floor() as i32 + 1);
            let ticks = (low..=high).map(|power| tick(1, power)).collect();
            let minor =
                (low..high).cartesian_product(2..10).map(|(power, digit)| tick(digit, power).0).collect();
            return Axis { warp, range: tick(1, low).0..tick(1, high).0, padding: 0.03, ticks, minor };
        }
        let most = if self.scale == Scale::Percent { 100.0 } else { most.max(0.01) };
        let power = (most / 5.0).log10().floor() as i32;
        let size = |digits: u32| tick(digits, power).0;
        let digit = [1, 2, 5].into_iter().find(|&digit| size(5 * digit) >= most).unwrap_or(10);
        let steps = (most / size(digit)).ceil() as u32;
        let ticks = (0..=steps).map(|k| tick(k * digit, power)).collect();
        Axis { warp: identity, range: 0.0..size(steps * digit), padding: 0.03, ticks, minor: Vec::new() }
    }
}

impl Line {
    fn colour(&self) -> RGBColor {
        COLOURS[self.hue % COLOURS.len()]
    }

    fn stroke(&self, area: &Area<'_>, pixels: Vec<(i32, i32)>) -> Drawn {
        let style = self.colour().stroke_width(5);
        match DASHES[self.dash % DASHES.len()] {
            Some((dash, gap)) => {
                area.draw(&plotters::element::DashedPathElement::new(pixels, dash, gap, style))
            }
            None => area.draw(&PathElement::new(pixels, style)),
        }
    }

    fn mark(&self, area: &Area<'_>, (x, y): (i32, i32), hollow: bool) -> Drawn {
        let shape = |tenths: i32| {
            let corners = MARKERS[self.hue % MARKERS.len()].iter();
            corners.map(|(dx, dy)| (x + dx * tenths / 10, y + dy * tenths / 10)).collect::<Vec<_>>()
        };
        area.draw(&Polygon::new(shape(10), self.colour()))?;
        if hollow { area.draw(&Polygon::new(shape(6), WHITE)) } else { Ok(()) }
    }
}

/// `digits × 10^power`, and its label.
fn tick(digits: u32, power: i32) -> (f64, String) {
    let value = f64::from(digits) * 10_f64.powi(power);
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

    fn range(&self) -> std::ops::Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}
