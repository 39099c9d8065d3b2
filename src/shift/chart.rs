//! The chart of a sweep: throughput and lead time against the size of the fleet.

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::figures::Figures;
use super::report::Report;
use crate::common::{counted, grouped};

/// Plotters rounds to whole units, so the chart is drawn at this many times the size at which it is shown.
const ZOOM: u32 = 2;
const SIZE: (u32, u32) = (960, 440);
const FONT: &str = "Helvetica, Arial, sans-serif";
const INK: RGBColor = RGBColor(0x22, 0x26, 0x2b);
const RULE: RGBColor = RGBColor(0xe3, 0xe6, 0xea);

/// Two of Okabe and Ito's colours, which the colour-blind can tell apart.
const BLUE_INK: RGBColor = RGBColor(0x00, 0x72, 0xb2);
const ORANGE_INK: RGBColor = RGBColor(0xd5, 0x5e, 0x00);

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

struct Panel {
    title: &'static str,
    lines: Vec<Line>,
    /// A dashed line at one height, with its label.
    level: Option<(&'static str, f64)>,
}

struct Line {
    label: &'static str,
    colour: RGBColor,
    figure: fn(&Figures) -> Option<f64>,
}

impl Report {
    /// An SVG chart of the orders an hour and the lead times against the number of robots. Its lines are the means over
    /// the runs, and its bands reach from the least to the greatest value.
    pub fn chart(&self) -> String {
        let mut svg = String::new();
        let (width, height) = (SIZE.0 * ZOOM, SIZE.1 * ZOOM);
        let root = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
        self.draw(&root).expect("drawing into a string does not fail");
        drop(root);
        let shown = format!(r#"width="{}" height="{}""#, SIZE.0, SIZE.1);
        svg.replacen(&format!(r#"width="{width}" height="{height}""#), &shown, 1)
    }

    fn draw(&self, root: &Area<'_>) -> Drawn {
        root.fill(&WHITE)?;
        let done = Line { label: "done", colour: BLUE_INK, figure: |run| Some(run.orders_an_hour) };
        let came = Line {
            label: "came",
            colour: ORANGE_INK,
            figure: |run| Some(run.orders as f64 * super::HOUR / run.duration),
        };
        let median = Line { label: "median", colour: BLUE_INK, figure: |run| Some(run.lead_time?.p50) };
        let tail =
            Line { label: "95th percentile", colour: ORANGE_INK, figure: |run| Some(run.lead_time?.p95) };
        let panels = [
            Panel { title: "Orders an hour", lines: vec![came, done], level: None },
            Panel {
                title: "Lead time in seconds",
                lines: vec![tail, median],
                level: self.deadline.map(|deadline| ("deadline", deadline)),
            },
        ];
        let (plots, below) = root.split_vertically((SIZE.1 - 30) * ZOOM);
        for (area, panel) in plots.split_evenly((1, 2)).iter().zip(&panels) {
            self.plot(area, panel)?;
        }
        let runs = self.fleets.first().map_or(0, |fleet| fleet.runs.len());
        let mut remark = format!("{} for each fleet.", counted(runs, "run"));
        if runs > 1 {
            remark += " Lines are means, and bands reach from the least to the greatest.";
        }
        remark += " Lead times are those of the orders that were done.";
        let font = (FONT, 30).into_font().color(&INK.mix(0.75)).pos(Pos::new(HPos::Center, VPos::Center));
        below.draw_text(&remark, &font, ((SIZE.0 * ZOOM / 2) as i32, 24))?;
        root.present()
    }

    fn plot(&self, area: &Area<'_>, panel: &Panel) -> Drawn {
        let sizes = self.fleets.iter().map(|fleet| fleet.robots as f64);
        let (least, most) = sizes.minmax().into_option().unwrap_or_default();
        let spare = ((most - least) * 0.04).max(0.4);
        let spreads = panel
            .lines
            .iter()
            .flat_map(|line| self.fleets.iter().filter_map(|fleet| fleet.spread(line.figure)));
        let top =
            spreads.map(|(_, high)| high).chain(panel.level.map(|(_, level)| level)).fold(5.0, f64::max)
                * 1.08;
        let font = (FONT, 32).into_font().color(&INK);
        area.draw_text(panel.title, &(FONT, 40, FontStyle::Bold).into_font().color(&INK), (140, 28))?;
        let mut chart = ChartBuilder::on(area)
            .margin(20)
            .margin_top(130)
            .margin_right(40)
            .x_label_area_size(84)
            .y_label_area_size(120)
            .build_cartesian_2d(least - spare..most + spare, 0.0..top)?;
        let whole = |value: &f64| {
            if (value - value.round()).abs() < 1e-6 { grouped(value.round() as usize) } else { String::new() }
        };
        chart
            .configure_mesh()
            .disable_x_mesh()
            .max_light_lines(0)
            .bold_line_style(RULE.stroke_width(2))
            .axis_style(INK.stroke_width(2))
            .x_labels(((most - least) as usize + 2).min(12))
            .y_labels(7)
            .x_label_formatter(&whole)
            .y_label_formatter(&whole)
            .label_style(font.clone())
            .axis_desc_style(font.clone())
            .x_desc("robots")
            .draw()?;

        let (mut left, font) = (140, font.pos(Pos::new(HPos::Left, VPos::Center)));
        let mut key = |label: &str| {
            let begin = left;
            left += 90 + 13 * label.len() as i32;
            area.draw_text(label, &font, (begin + 56, 96)).map(|()| vec![(begin, 96), (begin + 44, 96)])
        };
        for (n, Line { label, colour, figure }) in panel.lines.iter().enumerate() {
            let spreads =
                self.fleets.iter().filter_map(|fleet| Some((fleet.robots as f64, fleet.spread(figure)?)));
            let lower = spreads.clone().map(|(x, (low, _))| (x, low));
            let outline = lower.chain(spreads.map(|(x, (_, high))| (x, high)).rev()).collect_vec();
            let means =
                self.fleets.iter().filter_map(|fleet| Some((fleet.robots as f64, fleet.mean(figure)?)));
            // The markers of a panel's first line are hollow, so that the two lines do not differ by colour alone.
            let (stroke, centre) = (colour.stroke_width(4), if n == 0 { WHITE } else { *colour });
            chart.draw_series([Polygon::new(outline, colour.mix(0.18))])?;
            chart.draw_series(LineSeries::new(means.clone(), stroke))?;
            let sample = key(label)?;
            let middle = (sample[0].0 + 22, sample[0].1);
            area.draw(&PathElement::new(sample, stroke))?;
            for (radius, paint) in [(8, *colour), (5, centre)] {
                chart.draw_series(means.clone().map(|point| Circle::new(point, radius, paint.filled())))?;
                area.draw(&Circle::new(middle, radius, paint.filled()))?;
            }
        }
        if let Some((label, level)) = panel.level {
            let ends = vec![(least - spare, level), (most + spare, level)];
            chart.draw_series([DashedPathElement::new(ends, 12, 8, INK.stroke_width(3))])?;
            area.draw(&DashedPathElement::new(key(label)?, 12, 8, INK.stroke_width(3)))?;
        }
        Ok(())
    }
}
