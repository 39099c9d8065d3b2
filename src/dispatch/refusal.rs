//! Why a plan or a report is refused, as values. `messages.rs` puts them into words.
//!
//! All distances and positions are in the units of the instance's files.

use crate::site::Problem;
use crate::{Agent, Point};

/// A robot that a refusal speaks of. It prints as `agent 1 ("tug")`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RobotId {
    /// The index of its agent in the instance.
    pub agent: usize,
    /// The name of that agent.
    pub name: Option<String>,
}

/// A place that a refusal speaks of.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// Where it lies.
    pub point: Point,
    /// The name that the map's file gives to it.
    pub name: Option<String>,
    /// Whether the point has been converted from the cells of a grid, so that a message has to give its unit.
    pub(super) is_converted: bool,
}

/// An entry of a report that was not accepted. It prints as a sentence that names the agent and the cause.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refusal {
    /// The index that the entry gave, which may be that of no agent.
    pub agent: usize,
    /// The name of that agent.
    pub name: Option<String>,
    /// The distance that the entry gave.
    pub distance: f64,
    /// What is wrong with it.
    pub cause: Cause,
}

/// What is wrong with an entry of a report.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cause {
    /// There is no agent with this index.
    UnknownAgent {
        /// How many agents the plan has.
        agents: usize,
    },
    /// The distance is NaN.
    NotANumber,
    /// The distance is less than the robot's last.
    Backwards {
        /// That last distance.
        driven: f64,
    },
    /// The distance is more than the robot's route is long.
    PastEnd {
        /// The length of the route.
        length: f64,
    },
    /// The distance is more than the robot is allowed.
    PastAllowance {
        /// The allowance, or `None` if the robot may not enter yet.
        allowed: Option<f64>,
        /// The robot that has to pass first.
        leader: Option<RobotId>,
    },
}

/// Why no dispatcher can be built for a plan. It prints as a sentence that says what to do.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PlanRefusal {
    /// An agent has no margin, or one that is lost in rounding.
    NoMargin {
        /// The first such agent.
        robot: RobotId,
        /// Its margin.
        margin: f64,
        /// The least margin that will do in this instance.
        least: f64,
        /// How many other agents lack that too.
        others: usize,
    },
    /// The plan is not valid for the instance.
    Invalid {
        /// Each fault as a sentence.
        faults: Vec<String>,
    },
    /// An agent enters and leaves in one instant, at a place that is never free for a real robot.
    NoRoomForVisit {
        /// That agent.
        robot: RobotId,
        /// The place of its visit.
        at: Location,
    },
    /// An agent that leaves at time 0 stands on another's start.
    OverlapAtStart {
        /// The robot that would have to wait.
        follower: RobotId,
        /// The robot that is in its way.
        leader: RobotId,
        /// The follower's start.
        at: Location,
    },
    /// The routes come near each other too often.
    TooManyDependencies {
        /// The most dependencies of a plan.
        limit: usize,
    },
    /// The work was cancelled through its [`Control`](crate::Control).
    Cancelled,
}

/// What is wrong with a line of the protocol, or with one of its entries.
#[derive(Debug)]
pub(super) enum LineFault {
    TooLong {
        limit: usize,
    },
    NotAnObject,
    /// The line is not JSON with the known keys. This holds the parser's words.
    Unparsed(String),
    DrivenAndResume,
    UnknownQuestion(String),
    KeyIsNoIndex(String),
    Repeated(RobotId),
    NotANumber {
        robot: RobotId,
        value: serde_json::Value,
    },
    Refused(Refusal),
}

impl RobotId {
    pub(super) fn new(index: usize, agent: &Agent) -> Self {
        Self { agent: index, name: agent.name.clone() }
    }
}

impl Location {
    pub(super) fn start_of(problem: &Problem, agent: &Agent) -> Self {
        Self {
            point: problem.position_in_file(agent.start).unwrap_or_default(),
            name: problem.place_name(agent.start).map(str::to_owned),
            is_converted: problem.frame.is_some(),
        }
    }
}

impl Cause {
    /// The word for this cause in the protocol's `code`. Unlike the message, it stays the same in later versions.
    pub fn code(&self) -> &'static str {
        match self {
            Self::UnknownAgent { .. } => "unknown_agent",
            Self::NotANumber => "not_a_number",
            Self::Backwards { .. } => "backwards",
            Self::PastEnd { .. } => "past_end",
            Self::PastAllowance { .. } => "past_allowance",
        }
    }
}

impl PlanRefusal {
    pub(super) fn if_cancelled(control: &crate::Control) -> Result<(), Self> {
        if control.is_cancelled() { Err(Self::Cancelled) } else { Ok(()) }
    }
}

impl LineFault {
    pub fn code(&self) -> &'static str {
        match self {
            Self::TooLong { .. } => "line_too_long",
            Self::NotAnObject | Self::Unparsed(_) | Self::DrivenAndResume | Self::UnknownQuestion(_) => {
                "malformed"
            }
            Self::KeyIsNoIndex(_) => "unknown_agent",
            Self::Repeated(_) => "repeated_agent",
            Self::NotANumber { .. } => Cause::NotANumber.code(),
            Self::Refused(refusal) => refusal.cause.code(),
        }
    }

    /// The index that the faulty entry gave, if the fault is that of an entry with one.
    pub fn agent(&self) -> Option<usize> {
        match self {
            Self::Repeated(robot) | Self::NotANumber { robot, .. } => Some(robot.agent),
            Self::Refused(refusal) => Some(refusal.agent),
            _ => None,
        }
    }
}
