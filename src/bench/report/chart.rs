//! Line charts as standalone SVG.

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{Axis, Scale};

/// Plotters rounds to whole units, so a chart is drawn at about three times the size at which it is shown.
const WIDTH: u32 = 1080;
const HEIGHT: u32 = 900;
const LEGEND_LINE: u32 = 50;
const FONT: &str = "Helvetica, Arial, sans-serif";
const FONT_SIZE: f64 = 44.0;
/// The width of a letter of that size, on average.
const LETTER: usize = 17;
/// The width of a legend's entry without its label.
const KEY: usize = 135;
const INK: RGBColor = RGBColor(0x22, 0x26, 0x2b);
const RULE: RGBColor = RGBColor(0xe3, 0xe6, 0xea);

/// A line with more points than this has a marker on only some.
const MOST_MARKERS: usize = 12;

/// A sheet of charts has up to this many in a row.
const SHEET_COLUMNS: usize = 3;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x33, 0x33, 0x33),
];
const MARKERS: [&[(i32, i32)]; 5] = [
    &[(0, -15), (14, 0), (0, 15), (-14, 0)],
    &[(-10, -10), (10, -10), (10, 10), (-10, 10)],
    &[(0, -15), (14, 10), (-14, 10)],
    &[(0, 15), (14, -10), (-14, -10)],
    &[(-5, -12), (5, -12), (12, -5), (12, 5), (5, 12), (-5, 12), (-12, 5), (-12, -5)],
];
/// The lengths of a dash and of a gap.
const DASHES: [Option<(u32, u32)>; 3] = [None, Some((18, 11)), Some((5, 9))];

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Pixel = (i32, i32);

/// A titled chart with a legend.
pub(super) struct Chart {
    pub title: String,
    subtitle: String,
    /// The label and the scale of each axis.
    pub x: (&'static str, Scale),
    pub y: (&'static str, Scale),
    /// There is at least one, and each has a point.
    lines: Vec<Line>,
}

pub(super) struct Line {
    /// A line without one is left out of the legend.
    pub label: String,
    pub look: Look,
    pub stroke: Stroke,
    /// A point that is only a lower bound is drawn hollow.
    pub points: Vec<(f64, f64, bool)>,
}

/// The places of a line's colour, marker and dashes in their lists.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Look {
    pub hue: usize,
    pub marker: usize,
    pub dash: usize,
}

/// How a line gets from one point to the next.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stroke {
    Straight,
    /// Each value holds until the next.
    Steps,
    /// The same, but thin, and with a hollow marker only at its end.
    ThinSteps,
}

/// Charts side by side, as one picture.
pub(super) fn sheet(charts: &[Chart]) -> String {
    if let [chart] = charts {
        return chart.svg();
    }
    let (mut body, mut height) = (String::new(), 0);
    for row in charts.chunks(SHEET_COLUMNS) {
        for (left, chart) in (0..).step_by(WIDTH as usize).zip(row) {
            body += &format!("<g transform=\"translate({left} {height})\">\n{}</g>\n", chart.svg());
        }
        height += row.iter().map(Chart::height).max().unwrap_or(0);
    }
    let width = WIDTH as usize * charts.len().min(SHEET_COLUMNS);
    format!(
        "<svg width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         xmlns=\"http://www.w3.org/2000/svg\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}

impl Chart {
    /// `None` if no line has a point.
    pub fn new(
        [title, subtitle]: [&str; 2],
        x: (&'static str, Scale),
        y: (&'static str, Scale),
        lines: impl Iterator<Item = Line>,
    ) -> Option<Self> {
        let lines: Vec<Line> = lines.filter(|line| !line.points.is_empty()).collect();
        (!lines.is_empty()).then(|| Self {
            title: title.to_owned(),
            subtitle: subtitle.to_owned(),
            x,
            y,
            lines,
        })
    }

    pub fn svg(&self) -> String {
        let mut svg = String::new();
        let root = SVGBackend::with_string(&mut svg, (WIDTH, self.height())).into_drawing_area();
        self.draw(&root).expect("drawing into a string does not fail");
        drop(root);
        svg
    }

    fn height(&self) -> u32 {
        HEIGHT + LEGEND_LINE * self.legend_shape().1 as u32
    }

    fn draw(&self, root: &Area<'_>) -> Drawn {
        root.fill(&WHITE)?;
        for (text, y, size, style) in
            [(&self.title, 40, 54.0, FontStyle::Bold), (&self.subtitle, 94, FONT_SIZE, FontStyle::Normal)]
        {
            // A long name shrinks to fit.
            let size = f64::min(size, 2200.0 / text.chars().count() as f64);
            let font = (FONT, size, style).into_font().color(&INK).pos(Pos::new(HPos::Center, VPos::Center));
            root.draw_text(text, &font, (WIDTH as i32 / 2 + 60, y))?;
        }
        let (plot, below) = root.split_vertically(HEIGHT - 30);
        self.plot(&plot.margin(140, 0, 10, 40))?;
        self.legend(&below)?;
        root.present()
    }

    fn plot(&self, area: &Area<'_>) -> Drawn {
        let points = || self.lines.iter().flat_map(|line| &line.points);
        let x = Axis::new(self.x.1, points().map(|point| point.0));
        let y = Axis::new(self.y.1, points().map(|point| point.1));
        let y_room = 85 + 19 * y.longest_label().max(4) as u32;
        let mut builder = ChartBuilder::on(area);
        let mut chart = builder.x_label_area_size(112).y_label_area_size(y_room).build_cartesian_2d(x, y)?;
        let font = (FONT, FONT_SIZE).into_font().color(&INK);
        chart
            .configure_mesh()
            .disable_x_mesh()
            .bold_line_style(RULE.stroke_width(3))
            .light_line_style(RULE.mix(0.5).stroke_width(2))
            .axis_style(INK.stroke_width(2))
            .set_all_tick_mark_size(12)
            .label_style(font.clone())
            .axis_desc_style(font)
            .x_desc(self.x.0)
            .y_desc(self.y.0)
            .draw()?;
        let (left, top) = area.get_base_pixel();
        for (number, line) in self.lines.iter().enumerate() {
            let pixels = line.points.iter().map(|&(x, y, _)| chart.backend_coord(&(x, y)));
            let pixels: Vec<Pixel> = pixels.map(|(x, y)| (x - left, y - top)).collect();
            line.trace(area, &pixels)?;
            for k in line.marked(number) {
                line.mark(area, pixels[k], line.points[k].2)?;
            }
        }
        Ok(())
    }

    fn entries(&self) -> impl Iterator<Item = &Line> {
        self.lines.iter().filter(|line| !line.label.is_empty())
    }

    /// The width of an entry, and the number of rows.
    fn legend_shape(&self) -> (usize, usize) {
        let pitch = KEY + LETTER * self.entries().map(|line| line.label.chars().count()).max().unwrap_or(0);
        (pitch, self.entries().count().div_ceil((WIDTH as usize / pitch).clamp(1, 3)).max(1))
    }

    fn legend(&self, area: &Area<'_>) -> Drawn {
        let (pitch, rows) = self.legend_shape();
        // Long labels shrink to fit.
        let size = FONT_SIZE * f64::min(1.0, (WIDTH as usize - KEY) as f64 / (pitch - KEY) as f64);
        let font = (FONT, size).into_font().color(&INK).pos(Pos::new(HPos::Left, VPos::Center));
        let spare = (WIDTH as usize).saturating_sub(pitch * self.entries().count().div_ceil(rows));
        let margin = spare.min(spare / 2 + 70).max(10);
        for (k, line) in self.entries().enumerate() {
            let (x, y) = ((margin + k / rows * pitch) as i32, (48 + k % rows * LEGEND_LINE as usize) as i32);
            line.trace(area, &[(x, y), (x + 90, y)])?;
            line.mark(area, (x + 45, y), false)?;
            area.draw_text(&line.label, &font, (x + 102, y))?;
        }
        Ok(())
    }
}

impl Look {
    /// The lengths of the three lists have no common factor, so the first 105 looks all differ.
    pub fn numbered(number: usize) -> Self {
        Self { hue: number % COLOURS.len(), marker: number % MARKERS.len(), dash: number % DASHES.len() }
    }
}

impl Line {
    pub fn new(label: String, look: Look, points: Vec<(f64, f64, bool)>) -> Self {
        Self { label, look, stroke: Stroke::Straight, points }
    }

    /// The places of the points that get a marker. The `number` of the line staggers them against those of the others.
    fn marked(&self, number: usize) -> impl Iterator<Item = usize> {
        let (last, step) = (self.points.len() - 1, self.points.len().div_ceil(MOST_MARKERS));
        (0..=last).filter(move |&k| match self.stroke {
            Stroke::Straight => k == last || k % step == number % step,
            Stroke::Steps => k == last || k == 0,
            Stroke::ThinSteps => k == last,
        })
    }

    fn trace(&self, area: &Area<'_>, pixels: &[Pixel]) -> Drawn {
        let corners = pixels.windows(2).flat_map(|pair| {
            (self.stroke != Stroke::Straight).then_some((pair[1].0, pair[0].1)).into_iter().chain([pair[1]])
        });
        let path: Vec<Pixel> = pixels.iter().copied().take(1).chain(corners).dedup().collect();
        let style = COLOURS[self.look.hue].stroke_width(if self.stroke == Stroke::ThinSteps { 2 } else { 5 });
        match DASHES[self.look.dash] {
            Some((dash, gap)) => area.draw(&DashedPathElement::new(path, dash, gap, style)),
            None => area.draw(&PathElement::new(path, style)),
        }
    }

    fn mark(&self, area: &Area<'_>, (x, y): Pixel, hollow: bool) -> Drawn {
        let shape = |tenths: i32| {
            let corners = MARKERS[self.look.marker].iter();
            corners.map(|(dx, dy)| (x + dx * tenths / 10, y + dy * tenths / 10)).collect::<Vec<_>>()
        };
        area.draw(&Polygon::new(shape(10), COLOURS[self.look.hue]))?;
        if hollow || self.stroke == Stroke::ThinSteps {
            area.draw(&Polygon::new(shape(6), WHITE))
        } else {
            Ok(())
        }
    }
}
