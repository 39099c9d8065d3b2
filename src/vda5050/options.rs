//! The choices for a master control.

use crate::common::setters;

/// The choices for a [`Master`](super::Master).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The levels of a vehicle's topics that come before its manufacturer.
    pub prefix: String,
    /// The `mapId` of the site. A vehicle on another map is not commanded. Without one, each vehicle is taken to be on
    /// the site's map, whatever it calls that.
    pub map_id: Option<String>,
    /// How far from a node a vehicle may count it as reached, in metres. It may be at most half of each vehicle's
    /// margin, which is also the default.
    pub deviation: Option<f64>,
    /// The seconds after which an order or an instant action that no state has confirmed is sent again.
    pub resend: f64,
    /// The seconds without a state after which a vehicle counts as offline.
    pub silence: f64,
    /// Whether the fleet manager runs on the times that the caller passes, and plans before it answers. The same
    /// calls then give the same output. Otherwise it runs on the real clock, and plans in the background.
    pub is_simulated: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            prefix: "uagv/v2".to_owned(),
            map_id: None,
            deviation: None,
            resend: 1.0,
            // The standard lets a vehicle leave 30 seconds between two states.
            silence: 35.0,
            is_simulated: false,
        }
    }
}

impl Options {
    setters! { prefix: &str, map_id: String, deviation: f64, resend: f64, silence: f64, is_simulated: bool }

    pub(super) fn check(&self) -> Result<(), String> {
        let numbers = [
            ("deviation", self.deviation),
            ("time between resends", Some(self.resend)),
            ("longest silence", Some(self.silence)),
        ];
        for (name, value) in numbers {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value > 0.0)) {
                return Err(format!("the {name} must be a number above 0, not {value}"));
            }
        }
        super::topics::check_levels("prefix of the topics", &self.prefix)
    }
}
