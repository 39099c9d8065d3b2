//! What is below the map: the clock of an animation, and which plan is which.

use super::discs::ring;
use super::sheet::{LETTER_WIDTH, Px, Sheet};
use super::site;
use crate::common::escape;
use crate::render::plan::Plan;
use crate::render::replay::Heat;

const CLOCK_HEIGHT: f64 = 30.0;
const LINE_HEIGHT: f64 = 22.0;

/// The caption and its height.
pub(super) fn draw(sheet: &Sheet, heat: Option<&Heat>) -> (Vec<String>, f64) {
    let plans = &sheet.drawing.plans;
    let mut rows = Vec::from_iter(heat.map(|heat| (site::key(sheet, heat), site::KEY_HEIGHT)));
    if sheet.drawing.scene.at.is_none() {
        rows.push((clock(sheet), CLOCK_HEIGHT));
    }
    if plans.len() > 1 || plans.iter().any(|plan| !plan.faults.is_empty() || plan.tracks.is_empty()) {
        rows.extend(plans.iter().enumerate().map(|(k, plan)| (key(sheet, plan, k > 0), LINE_HEIGHT)));
    }
    let letters = ((sheet.size.x - 2.0 * sheet.margin) / LETTER_WIDTH) as usize;
    let lines = sheet.drawing.scene.caption.iter().flat_map(|caption| caption.lines());
    rows.extend(lines.flat_map(|line| wrap(line, letters)).map(|line| (text(sheet, &line), LINE_HEIGHT)));
    let mut height = 0.0;
    let stacked = rows.into_iter().map(|(row, row_height)| {
        let (left, top) = (Px(sheet.margin), Px(sheet.size.y + height));
        height += row_height;
        format!(r#"<g transform="translate({left} {top})">{row}</g>"#)
    });
    (stacked.collect(), height)
}

/// A time axis, along which a dot runs.
fn clock(sheet: &Sheet) -> String {
    let (horizon, length) = (sheet.drawing.horizon, sheet.size.x - 2.0 * sheet.margin);
    let (wall, muted, end) = (sheet.palette.wall, sheet.palette.muted, Px(length));
    let most = horizon * 130.0 / length;
    let power = most.log10().floor();
    let step = [5.0, 2.0].map(|digit| digit * 10_f64.powf(power)).into_iter().find(|&step| step <= most);
    let (step, decimals) = (step.unwrap_or(10_f64.powf(power)), (-power).max(0.0) as usize);
    let times = (1..).map(|k| f64::from(k) * step).take_while(|t| *t <= horizon);
    let ticks =
        times.map(|t| format!(r#"<text x="{}" y="20">{t:.decimals$}</text>"#, Px(t / horizon * length)));
    let ticks: String = ticks.collect();
    let run = |name| {
        let keys = [(0.0, "0".to_owned()), (horizon, end.to_string())];
        sheet.animate(&format!(r#"animate attributeName="{name}""#), keys)
    };
    [
        format!(r#"<path d="M0 2H{end}" stroke="{wall}" stroke-width="3" opacity="0.6"/>"#),
        format!(r#"<line y1="2" y2="2" stroke="{muted}" stroke-width="3">{}</line>"#, run("x2")),
        format!(r#"<circle cy="2" r="4.5" fill="{muted}">{}</circle>"#, run("cx")),
        format!(
            r#"<g font-size="11" fill="{muted}"><text y="20" text-anchor="start">time</text>{ticks}</g>"#
        ),
    ]
    .concat()
}

/// A line broken between words into lines of at most so many letters.
fn wrap(line: &str, letters: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for word in line.split_whitespace() {
        match lines.last_mut() {
            Some(last) if last.chars().count() + word.chars().count() < letters => {
                *last += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

fn text(sheet: &Sheet, line: &str) -> String {
    let (colour, line) = (sheet.palette.text, escape(line));
    format!(r#"<text y="13.5" font-size="13" text-anchor="start" fill="{colour}">{line}</text>"#)
}

fn key(sheet: &Sheet, plan: &Plan, hollow: bool) -> String {
    let colour = sheet.palette.text;
    let mark = if hollow { ring(6.0, colour) } else { format!(r#"<circle r="6" fill="{colour}"/>"#) };
    let plural = if plan.faults.len() == 1 { "" } else { "s" };
    let outcome = match (plan.faults.len(), plan.file) {
        (0, Some(file)) if plan.tracks.is_empty() => file.solution.status.to_string(),
        (0, _) => {
            format!("sum of costs {:.2}", plan.tracks.iter().fold(0.0, |sum, track| sum + track.path.cost()))
        }
        (faults, Some(_)) => format!("invalid, {faults} fault{plural}"),
        (faults, None) => format!("{faults} collision{plural}"),
    };
    format!(
        r#"<g transform="translate(7 9)">{mark}<text x="13" y="4.5" font-size="13" text-anchor="start" fill="{colour}">{}: {outcome}</text></g>"#,
        escape(plan.label)
    )
}
