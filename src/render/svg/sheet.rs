//! Where on the picture a place is, and when in the animation a time is.

use std::fmt;
use std::ops::Range;

use crate::render::drawing::Drawing;
use crate::render::palette::{Colour, Palette};
use crate::{Feature, Path, Point, Waypoint};

/// The most room for the map, in pixels.
const ROOM: Point = Point::new(800.0, 640.0);

/// The least width, which leaves room for the caption.
const NARROWEST: f64 = 320.0;

/// The seconds for which an animation rests on its first and on its last frame.
const RESTS: [f64; 2] = [0.6, 1.4];

/// A generous mean width of a letter at 13 pixels. SVG cannot measure text.
pub(super) const LETTER_WIDTH: f64 = 6.6;

pub(super) struct Sheet<'a> {
    pub drawing: &'a Drawing<'a>,
    pub palette: &'a Palette,
    /// Pixels for each unit of the map.
    pub scale: f64,
    /// The size of the map with its margins.
    pub size: Point,
    pub margin: f64,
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

/// A notched arrowhead that points along +x, from one distance to another, as path data.
pub(super) fn wedge(base: f64, tip: f64) -> String {
    let length = tip - base;
    let corners = [[tip, 0.0], [base, -0.62 * length], [base + 0.25 * length, 0.0], [base, 0.62 * length]];
    polyline(corners.map(Point::from)) + "z"
}

/// The part of a path between two times, with a waypoint at each.
pub(super) fn between(path: &Path, from: f64, to: f64) -> Vec<Waypoint> {
    let at = |t| Waypoint::new(path.position(t).unwrap_or_default(), t);
    let inside = path.waypoints().iter().copied().filter(|waypoint| from < waypoint.t && waypoint.t < to);
    [at(from)].into_iter().chain(inside).chain([at(to)]).collect()
}

/// The number of an agent or a stop around the origin, if it can be read in a disc of this radius.
pub(super) fn number(index: usize, radius: f64, colour: Colour) -> String {
    let size = (radius * (2.1 / index.to_string().len() as f64).min(1.0)).min(20.0);
    if size < 7.0 {
        return String::new();
    }
    format!(
        r#"<text y="{}" font-size="{}" font-weight="700" fill="{colour}">{index}</text>"#,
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
        let margin =
            if drawing.scene.at.is_some() && !drawing.instance().uses(Feature::Stops) { 4.0 } else { 16.0 };
        let floor = extent * scale;
        let size = Point::new(floor.x.max(NARROWEST) + 2.0 * margin, floor.y + 2.0 * margin);
        Self { drawing, palette, scale, size, margin }
    }

    pub fn pixel(&self, point: Point) -> Point {
        let [low, high] = self.drawing.bounds;
        let offset = (point - (low + high) * 0.5) * self.scale;
        self.size * 0.5 + Point::new(offset.x, offset.y * self.drawing.y_direction())
    }

    /// A heading of the map in degrees, as the angle of a rotation on the picture.
    pub fn angle(&self, degrees: f64) -> Px {
        Px(degrees * self.drawing.y_direction())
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

    /// Content that is shown from the start of a time until its end, and is hidden otherwise.
    pub fn during(&self, time: &Range<f64>, content: &str) -> String {
        let horizon = self.drawing.horizon;
        let changes = [time.start, time.end].into_iter().filter(|&t| 0.0 < t && t <= horizon);
        let first = self.drawing.scene.at.unwrap_or(0.0);
        if self.drawing.scene.at.is_some() || time.is_empty() || changes.clone().count() == 0 {
            return if time.contains(&first) { content.to_owned() } else { String::new() };
        }
        let opacity = |is_shown: bool| u8::from(is_shown).to_string();
        let steps = changes
            .flat_map(|t| [!time.contains(&t), time.contains(&t)].map(|is_shown| (t, opacity(is_shown))));
        let steps = self.animate(r#"animate attributeName="opacity""#, steps);
        format!(r#"<g opacity="{}">{steps}{content}</g>"#, opacity(time.contains(&first)))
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
