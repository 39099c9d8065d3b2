//! The names of vehicles, and the topics that are made of them.

use crate::common::quote;

/// The most bytes in a part of a topic that the user chooses.
const LONGEST: usize = 256;

/// A vehicle's name, `MANUFACTURER/SERIAL`, which is fit to be two levels of a topic.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Name {
    pub manufacturer: String,
    pub serial: String,
}

impl Name {
    /// The error completes a sentence about the agent.
    pub fn parse(name: Option<&str>) -> Result<Self, String> {
        let parts = name.and_then(|name| name.split_once('/'));
        let Some((manufacturer, serial)) =
            parts.filter(|(first, second)| !first.is_empty() && !second.is_empty())
        else {
            return Err("needs a name of the form MANUFACTURER/SERIAL".to_owned());
        };
        if manufacturer.len().max(serial.len()) > LONGEST {
            return Err(format!("has a manufacturer or a serial number of more than {LONGEST} bytes"));
        }
        if let Some(letter) = manufacturer.chars().find(|&letter| is_reserved(letter)) {
            return Err(format!("has {letter:?} in its manufacturer, which cannot be part of a topic"));
        }
        let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "_.:-".contains(letter);
        if let Some(letter) = serial.chars().find(|&letter| !is_allowed(letter)) {
            return Err(format!(
                "has {letter:?} in its serial number, where VDA 5050 allows only A-Z, a-z, 0-9 and _ . : -"
            ));
        }
        Ok(Self { manufacturer: manufacturer.to_owned(), serial: serial.to_owned() })
    }

    /// One of the vehicle's topics.
    pub fn topic(&self, prefix: &str, last: &str) -> String {
        format!("{prefix}/{self}/{last}")
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.manufacturer, self.serial)
    }
}

/// Checks the first levels of a topic, which the error calls `what`.
pub(super) fn check_levels(what: &str, levels: &str) -> Result<(), String> {
    let fault = if let Some(letter) = levels.chars().find(|&letter| is_reserved(letter)) {
        format!("has {letter:?}, which cannot be part of a topic")
    } else if levels.split('/').any(str::is_empty) {
        "has an empty level".to_owned()
    } else if levels.len() > LONGEST {
        format!("has more than {LONGEST} bytes")
    } else {
        return Ok(());
    };
    Err(format!("the {what}, {}, {fault}", quote(levels)))
}

/// Wildcards, the sign of a broker's own topics, and what makes a broker close the connection.
fn is_reserved(letter: char) -> bool {
    let is_noncharacter = ('\u{fdd0}'..='\u{fdef}').contains(&letter) || u32::from(letter) & 0xfffe == 0xfffe;
    "+#$".contains(letter) || letter.is_control() || is_noncharacter
}
