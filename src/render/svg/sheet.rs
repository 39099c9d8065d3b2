//! Where on the picture a place is, and when in the animation a time is.

use std::fmt;

use crate::render::drawing::Drawing;
use crate::render::palette::{Colour, Palette};
use crate::{Path, Point, Waypoint};

/// The most room for the map, in pixels.
const ROOM: Point = Point::new(800.0, 640.0);

/// The least width, which leaves room for the caption.
const NARROWEST: f64 = 320.0;

/// The seconds for which an animation rests on its first and on its last frame.
const RESTS: [f64; 2] = [0.6, 1.4];

pub(super) struct Sheet<'a> {
    pub drawing: &'a Drawing<'a>,
    pub palette: &'a Palette,
    /// Pixels for each unit of the map.
    pub scale: f64,
    /// The size of the map with its margins.
    pub size: Point,
    pub margin: f64,
    /// The pixel of the floor's top left corner.
    corner: Point,
}

/// A length that prints to a hundredth of a pixel.
#[derive(Clone, Copy)]
pub(super) struct Px(pub f64);

impl fmt::Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", (self.0 * 100.0).round() / 100.0 + 0.0)
    }
}

/// A pixel as the two numbers of a path or a translation.
pub(super) fn pair(pixel: Point) -> String {
    format!("{} {}", Px(pixel.x), Px(pixel.y))
}

/// A line through pixels, as path data.
pub(super) fn polyline(pixels: impl IntoIterator<Item = Point>) -> String {
    format!("M{}", pixels.into_iter().map(pair).collect::<Vec<_>>().join("L"))
}

/// The part of a path between two times, with a waypoint at each.
pub(super) fn between(path: &Path, from: f64, to: f64) -> Vec<Waypoint> {
    let at = |t| Waypoint::new(path.position(t).unwrap_or_default(), t);
    let inside = path.waypoints().iter().copied().filter(|waypoint| from < waypoint.t && waypoint.t < to);
    [at(from)].into_iter().chain(inside).chain([at(to)]).collect()
}

/// An agent's number around the origin, if it can be read in a disc of this radius.
pub(super) fn number(agent: usize, radius: f64, colour: Colour) -> String {
    let size = (radius * (2.1 / agent.to_string().len() as f64).min(1.0)).min(20.0);
    if size < 7.0 {
        return String::new();
    }
    format!(
        r#"<text y="{}" font-size="{}" font-weight="700" fill="{colour}">{agent}</text>"#,
        Px(size * 0.36),
        Px(size)
    )
}

impl<'a> Sheet<'a> {
    pub fn new(drawing: &'a Drawing<'a>, palette: &'a Palette) -> Self {
        let extent = drawing.bounds[1] - drawing.bounds[0];
        let mut scale = (ROOM.x / extent.x).min(ROOM.y / extent.y);
        if drawing.instance().map().as_grid().is_some() && scale >= 4.0 {
            // Whole pixels keep the edges of walls sharp.
            scale = scale.floor().min(64.0);
        }
        let margin = if drawing.scene.at.is_some() { 4.0 } else { 16.0 };
        let floor = extent * scale;
        let size = Point::new(floor.x.max(NARROWEST) + 2.0 * margin, floor.y + 2.0 * margin);
        Self { drawing, palette, scale, size, margin, corner: (size - floor) * 0.5 }
    }

    pub fn pixel(&self, point: Point) -> Point {
        self.corner + (point - self.drawing.bounds[0]) * self.scale
    }

    /// A radius in pixels: true, unless the disc would be too small to see.
    pub fn radius(&self, radius: f64) -> f64 {
        (radius * self.scale).max(1.5)
    }

    pub fn path_width(&self) -> f64 {
        (self.drawing.radius() * self.scale * 0.18).clamp(1.25, 3.0)
    }

    /// The path data of the line through waypoints.
    pub fn line(&self, waypoints: &[Waypoint]) -> String {
        polyline(waypoints.iter().map(|waypoint| self.pixel(waypoint.point())))
    }

    /// A group whose origin is at a point of the map.
    pub fn place(&self, point: Point, content: &str) -> String {
        format!(r#"<g transform="translate({})">{content}</g>"#, pair(self.pixel(point)))
    }

    /// A group whose origin follows a path, or stands where the path is at the time of a still picture.
    pub fn follow(&self, path: &Path, content: &str) -> String {
        let first = path.position(self.drawing.scene.at.unwrap_or(0.0)).unwrap_or_default();
        if self.drawing.scene.at.is_some() || path.length() == 0.0 {
            return self.place(first, content);
        }
        let keys = between(path, 0.0, self.drawing.horizon);
        let keys = keys.iter().map(|waypoint| (waypoint.t, pair(self.pixel(waypoint.point()))));
        let motion = self.animate(r#"animateTransform attributeName="transform" type="translate""#, keys);
        self.place(first, &format!("{motion}{content}"))
    }

    /// An animation element that passes through a value at each time from 0 to the horizon.
    pub fn animate(&self, element: &str, keys: impl IntoIterator<Item = (f64, String)>) -> String {
        let Drawing { horizon, duration, .. } = *self.drawing;
        let cycle = RESTS[0] + duration + RESTS[1];
        let share = |t: f64| format!("{:.6}", (RESTS[0] + t / horizon * duration) / cycle);
        let (times, values): (Vec<_>, Vec<_>) = keys.into_iter().map(|(t, value)| (share(t), value)).unzip();
        let (Some(first), Some(last)) = (values.first(), values.last()) else { return String::new() };
        let (times, values) = (times.join(";"), values.join(";"));
        format!(
            r#"<{element} dur="{cycle:.3}s" repeatCount="indefinite" keyTimes="0;{times};1" values="{first};{values};{last}"/>"#
        )
    }
}
