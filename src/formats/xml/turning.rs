//! The headings and rotation speeds of AA-SIPP(m), which count only if its `<planforturns>` is true.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use super::document::Element;
use crate::common::quote;
use crate::formats::draft::{OptionalTurning, Settings, TurningSettings};
use crate::formats::error::{Result, listing};

pub(super) const ATTRIBUTES: [&str; 3] = ["start.heading", "goal.heading", "rotationspeed"];

/// The rotation speed that AA-SIPP(m) takes where none is given, in half turns a second.
const DEFAULT_ROTATION_SPEED: f64 = 1.0;

/// The goal heading that stands for any.
const ANY_HEADING: f64 = -1.0;

/// Whether the file's `<algorithm>` asks for turns to take time.
pub(super) fn is_switched_on(root: Element) -> Result<bool> {
    let Some(switch) =
        root.children("algorithm").flat_map(|settings| settings.children("planforturns")).next()
    else {
        return Ok(false);
    };
    match &*switch.text().trim().to_ascii_lowercase() {
        "true" | "1" => Ok(true),
        "false" | "0" | "" => Ok(false),
        other => Err(switch.error(format!("<planforturns> must be true or false, not {}", quote(other)))),
    }
}

/// How the agents directly inside `list` turn, if they are to.
pub(super) fn read(list: Element) -> OptionalTurning {
    let elements = list.children("agent").chain(list.children("defaultparameters"));
    let stated = elements
        .flat_map(|element| ATTRIBUTES.into_iter().filter(move |name| element.attribute(name).is_some()));
    let stated: BTreeSet<String> = stated.map(str::to_owned).collect();
    let warning = (!stated.is_empty()).then(|| {
        list.source().warning(format!(
            "headings and turning time count only with <planforturns>true or --plan-for-turns; ignored: {}",
            listing(&stated)
        ))
    });
    OptionalTurning { settings: settings(list), warning_if_off: warning }
}

fn settings(list: Element) -> Result<TurningSettings> {
    let element = list.child("defaultparameters")?;
    let fallback = Settings {
        turn_speed: Some(PI * DEFAULT_ROTATION_SPEED),
        start_heading: Some(0.0),
        ..Settings::default()
    };
    let defaults = element.map(stated_by).transpose()?.unwrap_or_default().or(fallback);
    // An agent may say that any goal heading will do, so the default is applied here and only to those that are silent.
    let agent = |element: Element| {
        let goal_heading = defaults.goal_heading.filter(|_| element.attribute("goal.heading").is_none());
        Ok(stated_by(element)?.or(Settings { goal_heading, ..Settings::default() }))
    };
    let agents = list.children("agent").map(agent).collect::<Result<_>>()?;
    Ok(TurningSettings { defaults: Settings { goal_heading: None, ..defaults }, agents })
}

fn stated_by(element: Element) -> Result<Settings> {
    // The file's 90 degrees point towards decreasing y.
    let radians = |degrees: f64| 0.0 - degrees.to_radians();
    let goal_heading = match element.attribute("goal.heading") {
        Some(word) if word.eq_ignore_ascii_case("whatever") => None,
        _ => element.optional_number("goal.heading")?.filter(|&degrees| degrees != ANY_HEADING),
    };
    let rotation_speed = element.optional_number("rotationspeed")?;
    if let Some(speed) = rotation_speed.filter(|&speed| speed <= 0.0) {
        return Err(element.error(format!("rotationspeed must be above 0, not {speed}")));
    }
    Ok(Settings {
        turn_speed: rotation_speed.map(|half_turns| PI * half_turns),
        start_heading: element.optional_number("start.heading")?.map(radians),
        goal_heading: goal_heading.map(radians),
        ..Settings::default()
    })
}
