//! What is on the map: paths, starts, goals, discs and faults.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::sheet::{Px, Sheet, between, number, polyline};
use crate::common::escape;
use crate::render::palette::Colour;
use crate::render::plan::{self, Mark, Plan};
use crate::{Agent, Obstacle, Path, Point, Waypoint};

pub(super) fn draw(sheet: &Sheet) -> Vec<String> {
    let (instance, plans) = (sheet.drawing.instance(), &sheet.drawing.plans);
    let agents = || instance.agents().iter().enumerate();
    let mut parts = Vec::new();
    if !sheet.drawing.is_crowded() {
        parts.extend(routes(sheet));
        // Goals go last, since one agent often ends where another starts, and a goal has a number to read.
        let (starts, goals): (Vec<_>, Vec<_>) = agents().map(|(k, agent)| ends(sheet, k, agent)).unzip();
        parts.extend(starts.into_iter().chain(goals));
    }
    parts.extend(instance.obstacles().iter().map(|each| obstacle(sheet, each)));
    for (index, Plan { paths, .. }) in plans.iter().enumerate().rev() {
        let discs = agents().zip(paths);
        parts.extend(discs.map(|((k, agent), path)| sheet.follow(path, &disc(sheet, k, agent, index > 0))));
    }
    if plans.iter().all(|plan| plan.paths.is_empty()) {
        let start = |agent| plan::ends(instance, agent)[0];
        parts.extend(agents().map(|(k, agent)| sheet.place(start(agent), &disc(sheet, k, agent, false))));
    }
    let faults: Vec<_> = plans.iter().flat_map(|plan| &plan.faults).collect();
    parts.extend(faults.iter().map(|each| fault(sheet, each, if faults.len() > 50 { 0.5 } else { 1.0 })));
    parts
}

/// Whole paths, faintly, and over them the part that has been driven.
fn routes(sheet: &Sheet) -> Vec<String> {
    let (instance, plans) = (sheet.drawing.instance(), &sheet.drawing.plans);
    let width = Px(sheet.path_width());
    let dotted = format!(r#" stroke-dasharray="0.1 {}""#, Px(width.0 * 2.5));
    let route = |waypoints: &[Waypoint], colour: Colour, opacity: f64, dashes: &str| {
        format!(r#"<path d="{}" stroke="{colour}" opacity="{opacity}"{dashes}/>"#, sheet.line(waypoints))
    };
    let colour = |k| sheet.palette.hue(k).fill;
    let mut parts = vec![format!(r#"<g stroke-width="{width}">"#)];
    let opacity = if instance.obstacles().len() > 16 { 0.15 } else { 0.5 };
    let obstacles = instance.obstacles().iter();
    parts
        .extend(obstacles.map(|each| route(each.path.waypoints(), sheet.palette.obstacle, opacity, &dotted)));
    for (index, plan) in plans.iter().enumerate() {
        for (k, path) in plan.paths.iter().enumerate() {
            parts.push(match index {
                0 => route(path.waypoints(), colour(k), 0.35, "") + &driven(sheet, path, colour(k)),
                _ => route(path.waypoints(), colour(k), 0.75, r#" stroke-dasharray="5 5""#),
            });
        }
    }
    if plans.iter().all(|plan| plan.paths.is_empty()) {
        for (k, agent) in instance.agents().iter().enumerate() {
            let ends = plan::ends(instance, agent).map(|end| Waypoint::new(end, 0.0));
            parts.push(route(&ends, colour(k), 0.75, &dotted));
        }
    }
    parts.push("</g>".to_owned());
    parts
}

/// In an animation the line is one long dash, which slides along behind the disc.
fn driven(sheet: &Sheet, path: &Path, colour: Colour) -> String {
    let waypoints = between(path, 0.0, sheet.drawing.scene.at.unwrap_or(sheet.drawing.horizon));
    let line = format!(r#"<path d="{}" stroke="{colour}""#, sheet.line(&waypoints));
    if sheet.drawing.scene.at.is_some() {
        return format!("{line}/>");
    }
    let dash = path.length() * sheet.scale + 1.0;
    let keys = waypoints.iter().scan((dash, waypoints[0].point()), |(left, previous), waypoint| {
        *left -= std::mem::replace(previous, waypoint.point()).distance(waypoint.point()) * sheet.scale;
        Some((waypoint.t, Px(*left).to_string()))
    });
    let slide = sheet.animate(r#"animate attributeName="stroke-dashoffset""#, keys);
    format!(
        r#"{line} stroke-dasharray="{0} {1}" stroke-dashoffset="{0}">{slide}</path>"#,
        Px(dash),
        Px(2.0 * dash)
    )
}

/// A ring at the start, and at the goal a square that the disc covers once it has arrived.
fn ends(sheet: &Sheet, k: usize, agent: &Agent) -> (String, String) {
    let [start, goal] = plan::ends(sheet.drawing.instance(), agent);
    let (radius, colour, floor) =
        (sheet.radius(agent.radius).max(5.5), sheet.palette.hue(k).fill, sheet.palette.floor);
    let width = (radius / 7.0).clamp(1.0, 2.0);
    let outline = format!(r#"stroke="{colour}" stroke-width="{}""#, Px(width));
    let [corner, side, rounding] = [width / 2.0 - radius * 0.8, radius * 1.6 - width, radius * 0.29].map(Px);
    let rect = format!(r#"<rect x="{corner}" y="{corner}" width="{side}" height="{side}" rx="{rounding}""#);
    let square = format!(r#"{rect} fill="{floor}"/>{rect} fill="{colour}" fill-opacity="0.12" {outline}/>"#);
    let ring = format!(r#"<circle r="{}" fill="{floor}" {outline}/>"#, Px((radius * 0.3).clamp(2.5, 7.0)));
    (sheet.place(start, &ring), sheet.place(goal, &(square + &number(k, radius * 0.9, sheet.palette.muted))))
}

fn disc(sheet: &Sheet, k: usize, agent: &Agent, hollow: bool) -> String {
    let (radius, hue) = (sheet.radius(agent.radius), sheet.palette.hue(k));
    let title = format!("<title>{}</title>", escape(&plan::name(sheet.drawing.instance(), k)));
    // A halo helps to find one of a few small discs on a large map.
    let is_lost = radius < 5.0 && !sheet.drawing.is_crowded();
    let halo =
        if is_lost { format!(r#"<circle r="8" fill="{}" opacity="0.3"/>"#, hue.fill) } else { String::new() };
    let (shape, ink) = if hollow {
        (ring(radius, hue.fill), sheet.palette.text)
    } else {
        (format!(r#"{halo}<circle r="{}" fill="{}"/>"#, Px(radius), hue.fill), hue.ink)
    };
    title + &shape + &number(k, radius * 0.9, ink)
}

/// The hollow disc of an overlay, around the origin.
pub(super) fn ring(radius: f64, colour: Colour) -> String {
    let width = (radius / 6.0).clamp(1.0, 2.5);
    let dash = TAU * (radius - width / 2.0) / 20.0;
    let [radius, width, on, off] = [radius - width / 2.0, width, dash * 0.9, dash * 1.1].map(Px);
    format!(
        r#"<circle r="{radius}" fill="{colour}" fill-opacity="0.15" stroke="{colour}" stroke-width="{width}" stroke-dasharray="{on} {off}"/>"#
    )
}

fn obstacle(sheet: &Sheet, obstacle: &Obstacle) -> String {
    let radius = sheet.radius(obstacle.radius);
    let mut shape = format!(r#"<circle r="{}" fill="{}"/>"#, Px(radius), sheet.palette.obstacle);
    if radius >= 5.0 {
        let stripes = [-0.5, 0.0, 0.5].map(|across: f64| {
            let along = (0.7 - across * across).sqrt();
            polyline(
                [-along, along].map(|end| Point::new(across + end, across - end) * (radius * FRAC_1_SQRT_2)),
            )
        });
        let (stripes, floor, width) = (stripes.concat(), sheet.palette.floor, Px(radius / 8.0));
        shape += &format!(r#"<path d="{stripes}" stroke="{floor}" stroke-width="{width}" opacity="0.6"/>"#);
    }
    sheet.follow(&obstacle.path, &shape)
}

fn fault(sheet: &Sheet, fault: &Mark, scale: f64) -> String {
    let (message, colour, floor) = (escape(&fault.message), sheet.palette.fault, sheet.palette.floor);
    let mark = format!(
        r#"<title>{message}</title><path transform="scale({scale})" d="M0-9L9 0L0 9L-9 0zM-2-2L2 2M2-2L-2 2" fill="{colour}" stroke="{floor}" stroke-width="1.5"/>"#
    );
    sheet.place(fault.place, &mark)
}
