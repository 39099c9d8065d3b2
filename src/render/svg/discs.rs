//! What is on the map: paths, discs and faults.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::places;
use super::sheet::{Px, Sheet, between, number, polyline, wedge};
use crate::common::escape;
use crate::render::palette::Colour;
use crate::render::plan::{self, Mark};
use crate::render::track::{Activity, Track};
use crate::{Obstacle, Path, Point, Waypoint};

pub(super) fn draw(sheet: &Sheet) -> Vec<String> {
    let (drawing, instance, plans) = (sheet.drawing, sheet.drawing.instance(), &sheet.drawing.plans);
    let mut parts = Vec::new();
    if !drawing.is_crowded() && drawing.replay().is_none() {
        parts.extend(
            [routes(sheet), places::ends(sheet), places::stops(sheet), places::releases(sheet)].concat(),
        );
    }
    parts.extend(places::names(sheet));
    parts.extend(instance.obstacles().iter().map(|each| obstacle(sheet, each)));
    let mut add_agents = |tracks: &[Track], hollow| {
        parts.extend(tracks.iter().enumerate().map(|(k, track)| agent(sheet, k, track, hollow)));
    };
    for (index, plan) in plans.iter().enumerate().rev() {
        add_agents(&plan.tracks, index > 0);
    }
    if !drawing.has_plan() {
        add_agents(&drawing.standing, false);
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
        for (k, Track { path, .. }) in plan.tracks.iter().enumerate() {
            parts.push(match index {
                0 => route(path.waypoints(), colour(k), 0.35, "") + &driven(sheet, path, colour(k)),
                _ => route(path.waypoints(), colour(k), 0.75, r#" stroke-dasharray="5 5""#),
            });
        }
    }
    if !sheet.drawing.has_plan() {
        for (k, agent) in instance.agents().iter().enumerate() {
            let places = [agent.start]
                .into_iter()
                .chain(agent.stops.iter().map(|stop| stop.at))
                .chain(agent.fixed_goal());
            let task: Vec<_> =
                places.map(|place| Waypoint::new(plan::position(instance, place), 0.0)).collect();
            parts.push(route(&task, colour(k), 0.75, &dotted));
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

fn agent(sheet: &Sheet, k: usize, track: &Track, hollow: bool) -> String {
    let agent = &sheet.drawing.instance().agents()[k];
    let (radius, hue) = (sheet.radius(agent.radius), sheet.palette.hue(k));
    let mut parts = vec![format!("<title>{}</title>", escape(&plan::name(sheet.drawing.instance(), k)))];
    // A halo helps to find one of a few small discs on a large map.
    let is_lost = radius < 5.0 && !sheet.drawing.is_crowded();
    if hollow {
        parts.push(ring(radius, hue.fill));
    } else {
        parts.extend(is_lost.then(|| format!(r#"<circle r="8" fill="{}" opacity="0.3"/>"#, hue.fill)));
        parts.push(format!(r#"<circle r="{}" fill="{}"/>"#, Px(radius), hue.fill));
        parts.push(margin(radius, agent.planned_radius() * sheet.scale, hue.fill));
    }
    let ink = if hollow { sheet.palette.text } else { hue.ink };
    if radius >= 5.0 {
        let nose = wedge(radius * 0.46, radius * 0.96);
        parts.push(facing(sheet, track, &format!(r#"<path d="{nose}" fill="{ink}"/>"#)));
        let unreleased = track.spans.first().filter(|span| span.activity == Activity::Unreleased);
        parts.extend(unreleased.map(|span| sheet.during(&span.time, &dotted_ring(radius * 0.8, ink))));
    } else if is_lost {
        parts.push(facing(
            sheet,
            track,
            &format!(r#"<path d="M0 0H8" stroke="{}" stroke-width="1.5"/>"#, hue.fill),
        ));
    }
    parts.push(number(k, radius * if track.headings.is_empty() { 0.9 } else { 0.75 }, ink));
    parts.extend(
        track
            .spans
            .iter()
            .filter_map(|span| Some(sheet.during(&span.time, &sign(sheet, span.activity, radius)?))),
    );
    sheet.during(&track.presence, &sheet.follow(&track.path, &parts.concat()))
}

/// The sign beside a disc that stalls, which is that of a pause, or beside one that has broken down.
fn sign(sheet: &Sheet, activity: Activity, radius: f64) -> Option<String> {
    let (name, shape, colour, marks) = match activity {
        Activity::Stalls => {
            ("stall", "M-10 0a10 10 0 0 0 20 0a10 10 0 0 0-20 0", sheet.palette.text, "M-3-4V4M3-4V4")
        }
        Activity::Broken => ("breakdown", "M0-14L12.5 8.5H-12.5z", sheet.palette.fault, "M0-5V0M0 4.5v.1"),
        _ => return None,
    };
    let size = (radius * 0.45).clamp(5.0, 10.0);
    let ([offset, scale], floor) = ([(radius * 0.8).max(size), size / 10.0].map(Px), sheet.palette.floor);
    Some(format!(
        r#"<g transform="translate({offset} -{offset}) scale({scale})" stroke="{floor}"><title>{name}</title><path d="{shape}" fill="{colour}"/><path d="{marks}" stroke-width="2.6"/></g>"#
    ))
}

/// The pale band from a disc's rim to its planned radius, if it is wide enough to see.
fn margin(radius: f64, planned_radius: f64, colour: Colour) -> String {
    if planned_radius - radius < 0.5 {
        return String::new();
    }
    let paint = format!(r#"fill="{colour}" fill-opacity="0.2" stroke="{colour}" stroke-opacity="0.45""#);
    format!(r#"<circle r="{}" {paint} stroke-width="0.75"/>"#, Px(planned_radius))
}

fn dotted_ring(radius: f64, colour: Colour) -> String {
    let [radius, width, gap] = [radius, (radius / 7.0).max(1.2), TAU * radius / 12.0].map(Px);
    format!(r#"<circle r="{radius}" stroke="{colour}" stroke-width="{width}" stroke-dasharray="0 {gap}"/>"#)
}

/// A shape that is drawn facing +x, turned as the track's heading is. Without a heading it is left out.
fn facing(sheet: &Sheet, track: &Track, shape: &str) -> String {
    let Some(first) = track.degrees(sheet.drawing.scene.at.unwrap_or(0.0)) else { return String::new() };
    let keys = track.headings.iter().map(|key| (key.t, sheet.angle(key.angle.to_degrees()).to_string()));
    let turns = match sheet.drawing.scene.at {
        Some(_) => String::new(),
        None => sheet.animate(r#"animateTransform attributeName="transform" type="rotate""#, keys),
    };
    format!(r#"<g transform="rotate({})">{turns}{shape}</g>"#, sheet.angle(first))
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
    sheet.during(&Track::of_obstacle(obstacle).presence, &sheet.follow(&obstacle.path, &shape))
}

fn fault(sheet: &Sheet, fault: &Mark, scale: f64) -> String {
    let (message, colour, floor) = (escape(&fault.message), sheet.palette.fault, sheet.palette.floor);
    let mark = format!(
        r#"<title>{message}</title><path transform="scale({scale})" d="M0-9L9 0L0 9L-9 0zM-2-2L2 2M2-2L-2 2" fill="{colour}" stroke="{floor}" stroke-width="1.5"/>"#
    );
    sheet.place(fault.place, &mark)
}
