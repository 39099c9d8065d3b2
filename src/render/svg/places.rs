//! The marks of the places that matter to the agents: starts, stops, goals, release times and names.

use std::collections::BTreeMap;
use std::f64::consts::{FRAC_PI_4, PI, TAU};
use std::ops::Range;

use super::ground::{ARROW_SIZE, arrows};
use super::sheet::{LETTER_WIDTH, Px, Sheet, number, pair, polyline, wedge};
use crate::common::escape;
use crate::render::palette::Colour;
use crate::render::plan;
use crate::{Agent, Place, Point};

/// A roadmap with more names than this shows only those of starts, stops and goals.
const FEW_NAMES: usize = 40;

/// A longer name is cut short.
const LONGEST_NAME: usize = 24;

/// The height that a label needs, in pixels.
const LABEL_HEIGHT: f64 = 13.0;

/// The sides of a vertex on which its name may stand, the best first.
const SIDES: [[f64; 2]; 8] =
    [[0.0, 1.0], [1.0, 0.0], [-1.0, 0.0], [0.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]];

/// The starts, and over them the goals, since one agent often ends where another starts and a goal has a number.
pub(super) fn ends(sheet: &Sheet) -> Vec<String> {
    let agents = || sheet.drawing.instance().agents().iter().enumerate();
    let starts = agents().map(|(k, agent)| start(sheet, k, agent));
    let goals = agents().filter_map(|(k, agent)| Some(goal(sheet, k, agent, sheet.drawing.goal(k)?)));
    let listed = sheet.drawing.listed_goals().into_iter().map(|place| listed_goal(sheet, place));
    listed.chain(starts).chain(goals).collect()
}

/// A dashed square for a goal that agents may choose.
fn listed_goal(sheet: &Sheet, place: Place) -> String {
    let half = sheet.radius(sheet.drawing.radius()).max(5.5) * 0.7;
    let ([corner, side, rounding], colour) = ([-half, 2.0 * half, half * 0.36].map(Px), sheet.palette.muted);
    let rect = format!(r#"<rect x="{corner}" y="{corner}" width="{side}" height="{side}" rx="{rounding}""#);
    let square = format!(r#"{rect} fill="none" stroke="{colour}" stroke-dasharray="2 3"/>"#);
    sheet.place(plan::position(sheet.drawing.instance(), place), &square)
}

/// The radius by which an agent's marks are sized, and the width of their outlines.
fn mark_size(sheet: &Sheet, agent: &Agent) -> [f64; 2] {
    let radius = sheet.radius(agent.radius).max(5.5);
    [radius, (radius / 7.0).clamp(1.0, 2.0)]
}

fn start(sheet: &Sheet, k: usize, agent: &Agent) -> String {
    let ([radius, width], colour, floor) =
        (mark_size(sheet, agent), sheet.palette.hue(k).fill, sheet.palette.floor);
    let size = (radius * 0.3).clamp(2.5, 7.0);
    let ring = format!(
        r#"<circle r="{}" fill="{floor}" stroke="{colour}" stroke-width="{}"/>"#,
        Px(size),
        Px(width)
    );
    let point = plan::position(sheet.drawing.instance(), agent.start);
    sheet.place(point, &(ring + &pointer(sheet, agent, agent.start_heading, size, colour)))
}

/// A square that the disc covers once it has arrived.
fn goal(sheet: &Sheet, k: usize, agent: &Agent, place: Place) -> String {
    let ([radius, width], colour, floor) =
        (mark_size(sheet, agent), sheet.palette.hue(k).fill, sheet.palette.floor);
    let outline = format!(r#"stroke="{colour}" stroke-width="{}""#, Px(width));
    let [corner, side, rounding] = [width / 2.0 - radius * 0.8, radius * 1.6 - width, radius * 0.29].map(Px);
    let rect = format!(r#"<rect x="{corner}" y="{corner}" width="{side}" height="{side}" rx="{rounding}""#);
    let square = format!(r#"{rect} fill="{floor}"/>{rect} fill="{colour}" fill-opacity="0.12" {outline}/>"#);
    let marks = square + &pointer(sheet, agent, agent.goal_heading, radius * 0.8, colour);
    let point = plan::position(sheet.drawing.instance(), place);
    sheet.place(point, &(marks + &number(k, radius * 0.9, sheet.palette.muted)))
}

/// An arrowhead at a distance from the origin that points along a heading, if the agent has to keep to that.
fn pointer(sheet: &Sheet, agent: &Agent, heading: Option<f64>, distance: f64, colour: Colour) -> String {
    let Some(heading) = heading.filter(|_| agent.turn_speed.is_finite()) else { return String::new() };
    let size = (sheet.radius(agent.radius) * 0.4).clamp(4.0, 8.0);
    let (shape, angle) = (wedge(distance, distance + size), sheet.angle(heading.to_degrees()));
    format!(r#"<path transform="rotate({angle})" d="{shape}" fill="{colour}"/>"#)
}

/// A stop, as its agent's index and its own.
#[derive(Clone, Copy)]
struct StopIndex {
    agent: usize,
    stop: usize,
}

/// A hexagon for each stop. Those of one place stand round it, where a disc that serves one does not hide them.
pub(super) fn stops(sheet: &Sheet) -> Vec<String> {
    let instance = sheet.drawing.instance();
    let mut places = BTreeMap::<_, Vec<StopIndex>>::new();
    for (agent, each) in instance.agents().iter().enumerate() {
        for (stop, at) in each.stops.iter().enumerate() {
            let point = plan::position(instance, at.at);
            places.entry([point.x, point.y].map(f64::to_bits)).or_default().push(StopIndex { agent, stop });
        }
    }
    let mut parts = Vec::new();
    for (place, sharers) in places {
        let radii = sharers.iter().map(|index| sheet.radius(instance.agents()[index.agent].radius));
        let radius = radii.fold(3.0, f64::max);
        let full = (radius * 0.55).clamp(6.0, 10.0);
        let distance = radius + full * 0.95;
        let size = full.min(distance * PI / sharers.len() as f64);
        let step = (2.2 * size / distance).min(TAU / sharers.len() as f64);
        let mut marks = String::new();
        for (slot, &index) in sharers.iter().enumerate() {
            let (sin, cos) = (slot as f64 * step - FRAC_PI_4).sin_cos();
            let offset = pair(Point::new(cos, sin) * distance);
            let (colour, width) = (sheet.palette.hue(index.agent).fill, Px(size / 8.0));
            marks += &format!(r#"<path d="M0 0L{offset}" stroke="{colour}" stroke-width="{width}"/>"#);
            marks += &format!(r#"<g transform="translate({offset})">{}</g>"#, badge(sheet, index, size));
        }
        marks += &format!(r#"<circle r="2.5" fill="{}"/>"#, sheet.palette.muted);
        parts.push(sheet.place(place.map(f64::from_bits).into(), &marks));
    }
    parts
}

/// A hexagon with the stop's number. It is hollow until the stop has been served.
fn badge(sheet: &Sheet, StopIndex { agent, stop }: StopIndex, size: f64) -> String {
    let (instance, palette) = (sheet.drawing.instance(), sheet.palette);
    let corners = (0..6).map(|k| (f64::from(k) * TAU / 6.0).sin_cos());
    let shape = polyline(corners.map(|(sin, cos)| Point::new(cos, sin) * size));
    let hue = palette.hue(agent);
    let hexagon = |fill, ink| {
        let outline = format!(r#"stroke="{}" stroke-width="{}""#, hue.fill, Px(size / 5.0));
        format!(r#"<path d="{shape}z" fill="{fill}" {outline}/>{}"#, number(stop, size * 1.25, ink))
    };
    let (name, wait) = (escape(&plan::name(instance, agent)), instance.agents()[agent].stops[stop].wait);
    let title = format!("<title>stop {stop} of {name}, with a wait of {wait}</title>");
    let served = sheet.drawing.first_tracks()[agent].services.get(stop);
    let solid = served.map(|time| sheet.during(&(time.end..f64::INFINITY), &hexagon(hue.fill, hue.ink)));
    title + &hexagon(palette.floor, palette.text) + &solid.unwrap_or_default()
}

/// Above each start, the time of the next release there.
pub(super) fn releases(sheet: &Sheet) -> Vec<String> {
    let instance = sheet.drawing.instance();
    let label = |(agent, time): (&Agent, Range<f64>)| {
        let text = format!(
            "from {}{}",
            Px(agent.release),
            if sheet.drawing.scene.problem.in_metres() { " s" } else { "" }
        );
        let above = Point::new(0.0, -sheet.radius(agent.planned_radius()) - 8.0);
        let middle = fit(sheet, sheet.pixel(plan::position(instance, agent.start)) + above, &text);
        sheet.during(&time, &label(sheet, middle, &text))
    };
    let agents = instance.agents().iter().zip(sheet.drawing.next_release_times());
    agents.filter(|(_, time)| !time.is_empty()).map(label).collect()
}

/// The names of a roadmap's vertices, below them, or on another side where they would hide an arrow. One that would
/// cover an earlier one is left out.
pub(super) fn names(sheet: &Sheet) -> Vec<String> {
    let instance = sheet.drawing.instance();
    let mut vertices = sheet.drawing.named_vertices();
    if vertices.all.len() > FEW_NAMES {
        vertices.all.truncate(if sheet.drawing.is_crowded() { 0 } else { vertices.in_tasks });
    }
    let (gap, arrows) = (sheet.radius(sheet.drawing.radius()).max(4.0) + 2.5, arrows(sheet));
    let (mut parts, mut taken) = (Vec::new(), Vec::<(Point, f64)>::new());
    for (vertex, text) in vertices.all {
        let (place, mut letters) = (Place::Vertex(vertex), text.chars());
        let mut name: String = letters.by_ref().take(LONGEST_NAME).collect();
        name.extend(letters.next().map(|_| '…'));
        let (pixel, half) = (sheet.pixel(plan::position(instance, place)), half_width(&name));
        let mut spots = SIDES.into_iter().map(|[across, down]| {
            let aside = half + if down == 0.0 { gap } else { ARROW_SIZE + 1.0 };
            fit(sheet, pixel + Point::new(across * aside, down * (gap + LABEL_HEIGHT / 2.0)), &name)
        });
        let hides = |spot: Point, arrow: Point| {
            (arrow.x - spot.x).abs() < half + ARROW_SIZE
                && (arrow.y - spot.y).abs() < LABEL_HEIGHT / 2.0 + ARROW_SIZE
        };
        let Some(middle) = spots.find(|&spot| !arrows.iter().any(|&[arrow, _]| hides(spot, arrow))) else {
            continue;
        };
        let covers = |&(other, other_half): &(Point, f64)| {
            (other.x - middle.x).abs() < half + other_half && (other.y - middle.y).abs() < LABEL_HEIGHT
        };
        if !taken.iter().any(covers) {
            taken.push((middle, half));
            parts.push(label(sheet, middle, &name));
        }
    }
    parts
}

fn half_width(text: &str) -> f64 {
    text.chars().count() as f64 * LETTER_WIDTH * 0.45 + 3.0
}

/// The pixel nearest to `middle` at which a label is inside the picture.
fn fit(sheet: &Sheet, middle: Point, text: &str) -> Point {
    let inside = |value: f64, half: f64, side: f64| value.min(side - half).max(half);
    Point::new(
        inside(middle.x, half_width(text), sheet.size.x),
        inside(middle.y, LABEL_HEIGHT / 2.0, sheet.size.y),
    )
}

/// Small text on a plate of the floor's colour.
fn label(sheet: &Sheet, middle: Point, text: &str) -> String {
    let (half, floor, muted) = (half_width(text), sheet.palette.floor, sheet.palette.muted);
    let [left, width, top] = [-half, 2.0 * half, -LABEL_HEIGHT / 2.0].map(Px);
    let plate = format!(
        r#"<rect x="{left}" y="{top}" width="{width}" height="{LABEL_HEIGHT}" rx="4" fill="{floor}" opacity="0.85"/>"#
    );
    let text = format!(r#"<text y="3.8" font-size="11" fill="{muted}">{}</text>"#, escape(text));
    format!(r#"<g transform="translate({})">{plate}{text}</g>"#, pair(middle))
}
