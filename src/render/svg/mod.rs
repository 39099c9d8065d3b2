//! SVG pictures.
//!
//! Colours are plain attributes, which every editor and converter reads. Motion is SMIL, which browsers
//! also play in an `<img>` element, where scripts do not run.

mod caption;
mod discs;
mod ground;
mod places;
mod sheet;
mod site;

use std::collections::BTreeMap;

use super::drawing::Drawing;
use super::palette::{DARK, LIGHT, Theme};
use super::replay::Heat;
use crate::common::escape;
use sheet::{Px, Sheet};

const DEFAULTS: &str = concat!(
    r#"font-family="Helvetica, Arial, sans-serif" text-anchor="middle" "#,
    r#"fill="none" stroke-linecap="round" stroke-linejoin="round""#,
);

/// With `heat`, the picture shows that in place of the agents.
pub(super) fn write(drawing: &Drawing, heat: Option<&Heat>) -> String {
    let scene = drawing.scene;
    let theme = scene.theme.unwrap_or(if scene.at.is_some() { Theme::Light } else { Theme::Auto });
    let sheet = Sheet::new(drawing, if theme == Theme::Dark { &DARK } else { &LIGHT });
    let (caption, caption_height) = caption::draw(&sheet, heat);
    let (width, height) = (Px(sheet.size.x), Px(sheet.size.y + caption_height));
    let version = env!("CARGO_PKG_VERSION");
    let mut parts = vec![
        format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}""#),
        format!(r#" viewBox="0 0 {width} {height}" class="mapf-{theme}" role="img""#),
        format!(r#" data-generator="mapf {version}" data-version="1" {DEFAULTS}>"#),
        format!("<title>{}</title>", escape(&scene.title)),
    ];
    if theme == Theme::Auto {
        parts.push(dark_style());
    }
    // What may be shown on any background brings its own. A light figure in a paper needs none.
    if scene.at.is_none() || theme != Theme::Light {
        parts.push(format!(
            r#"<rect width="{width}" height="{height}" rx="10" fill="{}"/>"#,
            sheet.palette.backdrop
        ));
    }
    parts.extend(ground::draw(&sheet));
    parts.extend(site::places(&sheet));
    match heat {
        Some(heat) => parts.extend([site::heat(&sheet, heat)].into_iter().chain(places::names(&sheet))),
        None => parts.extend(discs::draw(&sheet)),
    }
    parts.extend(caption);
    parts.push("</svg>\n".to_owned());
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

/// Replaces each light colour by its dark one, for a reader who prefers that.
fn dark_style() -> String {
    let pairs: BTreeMap<_, _> = LIGHT.colours().zip(DARK.colours()).collect();
    let rules = pairs.iter().flat_map(|(light, dark)| {
        ["fill", "stroke"].map(|paint| format!(r#".mapf-auto [{paint}="{light}"]{{{paint}:{dark}}}"#))
    });
    format!("<style>@media (prefers-color-scheme:dark){{{}}}</style>", rules.collect::<String>())
}
