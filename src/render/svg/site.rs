//! What lies on the floor of a fleet's site: parking places, groups of places, and where robots wait.

use super::sheet::{Px, Sheet};
use crate::common::escape;
use crate::render::plan;
use crate::render::replay::{Heat, opacity};
use crate::{Place, Point};

/// The height of the key of a heat map, in pixels.
pub(super) const KEY_HEIGHT: f64 = 40.0;

/// The shares of the longest wait that the key shows.
const KEY_SHARES: [f64; 5] = [0.04, 0.16, 0.36, 0.64, 1.0];

/// The start of a `<rect>` element for a square around a point of the map.
fn square(sheet: &Sheet, centre: Point, half: f64) -> String {
    let pixel = sheet.pixel(centre);
    let [x, y, side] = [pixel.x - half, pixel.y - half, 2.0 * half].map(Px);
    format!(r#"<rect x="{x}" y="{y}" width="{side}" height="{side}""#)
}

/// A pale square on each place of a group, and a dashed one on each parking place.
pub(super) fn places(sheet: &Sheet) -> Vec<String> {
    let (site, wall) = (sheet.drawing.scene.problem, sheet.palette.wall);
    let half = (sheet.radius(sheet.drawing.radius()) * 1.1).max(2.0);
    let marks = |name: &str, places: &[Place], paint: &str| {
        let square = |&place| square(sheet, plan::position(&site.instance, place), half) + r#" rx="1.5"/>"#;
        let squares: String = places.iter().map(square).collect();
        format!(r#"<g stroke="{wall}" {paint}><title>{}</title>{squares}</g>"#, escape(name))
    };
    let pale = format!(r#"fill="{wall}" fill-opacity="0.3""#);
    let parking =
        (!site.parking.is_empty()).then(|| marks("parking", &site.parking, r#"stroke-dasharray="2 3""#));
    site.groups.iter().map(|(name, places)| marks(name, places, &pale)).chain(parking).collect()
}

pub(super) fn heat(sheet: &Sheet, heat: &Heat) -> String {
    let (most, half) = (heat.most(), (heat.side * sheet.scale / 2.0).max(1.0));
    let squares = heat.squares.iter().map(|&(centre, seconds)| {
        let (square, opacity) = (square(sheet, centre, half), opacity(seconds / most));
        format!(r#"{square} opacity="{opacity}"><title>{seconds:.1} s</title></rect>"#)
    });
    format!(r#"<g fill="{}">{}</g>"#, sheet.palette.fault, squares.collect::<String>())
}

/// A row of shades, each with the seconds of waiting that it stands for.
pub(super) fn key(sheet: &Sheet, heat: &Heat) -> String {
    let (most, fault, muted) = (heat.most(), sheet.palette.fault, sheet.palette.muted);
    if most == 0.0 {
        return format!(
            r#"<text y="20" font-size="13" text-anchor="start" fill="{muted}">No robot waited.</text>"#
        );
    }
    let decimals = usize::from(most < 100.0);
    let shade = |(n, share): (usize, f64)| {
        let (left, opacity, seconds) = (60 * n, opacity(share), share * most);
        let middle = left + 30;
        format!(
            r#"<rect x="{left}" y="6" width="60" height="12" fill="{fault}" opacity="{opacity}"/><text x="{middle}" y="32" font-size="11" fill="{muted}">{seconds:.decimals$} s</text>"#
        )
    };
    KEY_SHARES.into_iter().enumerate().map(shade).collect()
}
