//! The words for every refusal of a plan, a report or a line of the protocol.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::refusal::{Cause, LineFault, Location, PlanRefusal, Refusal, RobotId};
use crate::Agent;
use crate::common::{counted, grouped};

/// An invalid plan is refused with this many of its faults.
const FAULTS_SHOWN: usize = 3;

/// The error of a reply names at most this many entries of a line.
const ENTRIES_SHOWN: usize = 100;

/// A message repeats at most this many characters of a key, a value, or the parser's message that holds one.
const CHARACTERS_SHOWN: usize = 160;

impl Display for RobotId {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut agent = Agent::new(0, 0);
        agent.name.clone_from(&self.name);
        f.write_str(&agent.label(self.agent))
    }
}

impl Display for Location {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(name) = &self.name {
            write!(f, "{name:?} ")?;
        }
        write!(f, "{}{}", self.point, if self.is_converted { " m" } else { "" })
    }
}

impl Display for Refusal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let robot = RobotId { agent: self.agent, name: self.name.clone() };
        let clause = match &self.cause {
            Cause::UnknownAgent { agents } => {
                return write!(
                    f,
                    "{robot} is unknown: the plan has {}, numbered from 0",
                    counted(*agents, "agent")
                );
            }
            Cause::NotANumber => "is no distance".to_owned(),
            Cause::Backwards { driven } => format!("is backwards from {driven:?}"),
            Cause::PastEnd { length } => {
                format!("is past its allowance, and past the end of its route at {length:?}")
            }
            Cause::PastAllowance { allowed, leader } => {
                let limit =
                    allowed.map_or(", since it may not enter yet".to_owned(), |to| format!(" of {to:?}"));
                let order = leader.as_ref().map(|leader| format!(": {leader} has to pass first"));
                format!("is past its allowance{limit}{}", order.unwrap_or_default())
            }
        };
        write!(f, "{robot} reports {:?}, which {clause}", self.distance)
    }
}

impl Display for PlanRefusal {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoMargin { robot, margin, least, others } => {
                if *margin > 0.0 {
                    write!(f, "{robot} has a margin below {least:.1e}, which is lost in rounding")?;
                } else {
                    write!(f, "{robot} has no margin")?;
                }
                if *others > 0 {
                    write!(f, " (the same goes for {})", counted(*others, "other agent"))?;
                }
                f.write_str(
                    ". To dispatch a plan, every agent needs a margin above 0: set \"margin\" in the instance, for \
                     example to a quarter of the radius, and solve again",
                )
            }
            Self::Invalid { faults } => {
                write!(
                    f,
                    "the plan is invalid for this instance: {}",
                    faults.iter().take(FAULTS_SHOWN).join("; ")
                )?;
                if faults.len() > FAULTS_SHOWN {
                    write!(f, "; and {}", counted(faults.len() - FAULTS_SHOWN, "more fault"))?;
                }
                f.write_str(". Give the instance and the options that it was solved with, or solve again")
            }
            Self::NoRoomForVisit { robot, at } => write!(
                f,
                "{robot} is on the map for only an instant, at {at}, where there is never room for it; give it a stop \
                 with a \"wait\" or leave it out, and solve again"
            ),
            Self::OverlapAtStart { follower, leader, at } => write!(
                f,
                "{follower} and {leader} are too near each other from the outset, at {at}; give one of them \
                 \"enters\", and solve again"
            ),
            Self::TooManyDependencies { limit } => write!(
                f,
                "the paths come near each other in more than {} places, which is the limit; dispatch fewer agents or \
                 shorter paths at a time",
                grouped(*limit)
            ),
            Self::Cancelled => f.write_str("cancelled"),
        }
    }
}

impl std::error::Error for PlanRefusal {}

impl Display for LineFault {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut malformed = |cause: &str| write!(f, "the line is malformed: {}", brief(cause));
        match self {
            Self::NotAnObject => malformed(r#"expected a JSON object, such as {"driven": {"0": 1.5}}"#),
            Self::Unparsed(words) => malformed(&words.replace(" at line 1 column ", " at column ")),
            Self::DrivenAndResume => malformed(r#"give either "driven" or "resume""#),
            Self::UnknownQuestion(word) => {
                malformed(&format!(r#""ask" takes "waiting" or "robots", not {word:?}"#))
            }
            Self::TooLong { limit } => {
                write!(f, "the line is too long: the limit is {} bytes", grouped(*limit))
            }
            Self::KeyIsNoIndex(key) => {
                let key = brief(&format!("{key:?}"));
                write!(f, "agent {key} is unknown: a key is an agent's index, such as \"0\"")
            }
            Self::Repeated(robot) => write!(f, "{robot} is in the line more than once"),
            Self::NotANumber { robot, value } => {
                write!(f, "{robot} reports {}, which is not a number", brief(&value.to_string()))
            }
            Self::Refused(refusal) => refusal.fmt(f),
        }
    }
}

/// The `error` of the reply to a line with these faults. A line that resumes is refused as a whole.
pub(super) fn error_of_reply(faults: &[LineFault], is_resuming: bool) -> String {
    let more = faults.len().saturating_sub(ENTRIES_SHOWN);
    (faults.iter().take(ENTRIES_SHOWN).map(LineFault::to_string))
        .chain((more > 0).then(|| format!("and {} more", grouped(more))))
        .chain(is_resuming.then(|| "nothing was resumed".to_owned()))
        .join("; ")
}

fn brief(text: &str) -> String {
    text.char_indices().nth(CHARACTERS_SHOWN).map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
