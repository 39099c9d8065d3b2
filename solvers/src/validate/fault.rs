//! What the validator reports.

use strum::IntoStaticStr;

use crate::geometry::Point;
use crate::model::{AgentRef, Moves, Place, Waypoint};

/// One way in which a plan breaks the rules. It prints as a sentence with the agents, time and place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// The rule that is broken.
    pub kind: FaultKind,
    /// The index of the agent at fault.
    pub agent: usize,
    /// For a collision, the disc that the agent collides with.
    pub other: Option<Party>,
    /// When the fault occurs. For a collision, this is the moment of deepest overlap.
    pub time: f64,
    /// Where the fault occurs. For a collision, this is a point inside both discs.
    pub place: Point,
    pub(crate) subject: AgentRef,
    pub(crate) breach: Box<Breach>,
}

/// The rule that a [`Fault`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum FaultKind {
    /// The agent has no path, or the path has no agent.
    Count,
    /// The path does not begin at the start, or not at time 0 although the agent does not enter.
    Start,
    /// The path does not end at the goal, or at one of the agent's goals although it could.
    Goal,
    /// Time runs backwards, or a number is not finite.
    Time,
    /// A move is not driven at the agent's speed.
    Speed,
    /// A move does not join cell centres, is no edge, or is not among the moves allowed.
    Move,
    /// The disc overlaps a wall.
    Wall,
    /// The disc overlaps another disc.
    Collision,
    /// The agent enters, moves or finishes before its release.
    Release,
    /// A stay is too short for the turn that the agent has to make in it.
    Turn,
    /// A stop is not served in its order, not for as long as its wait, or not from its release on.
    Stop,
    /// A move is driven at the agent's own speed, on an edge whose speed limit is lower.
    SpeedLimit,
}

/// A disc of an instance, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Party {
    /// An agent.
    Agent(usize),
    /// A moving obstacle.
    Obstacle(usize),
}

/// What exactly is wrong, beyond the agent, the time and the place of a [`Fault`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Breach {
    TooManyPaths { paths: usize },
    NoPath,
    NotFinite { waypoint: usize },
    WrongStart { start: Point, enters: bool },
    WrongGoal { goal: Point },
    NoneOfGoals { free_goal: Place },
    BackInTime { to: Waypoint },
    WrongSpeed { to: Waypoint, speed: f64, due: f64 },
    AboveSpeedLimit { to: Point, limit: f64 },
    BadMove { from: Waypoint, to: Point, why: BadMove },
    BeforeRelease { deed: Deed, release: f64 },
    ShortStay { duration: f64, angle: f64, turn_time: f64 },
    StopNotServed { stop: usize, wait: f64, release: f64 },
    EdgeOfTwin { from: usize, to: Point },
    GoalAtTwin { end: usize, goal: usize },
    StopAtTwin { stop: usize, at: Place },
    HitsAgent { other: AgentRef, depth: f64 },
    HitsObstacle { obstacle: usize, depth: f64 },
}

/// The rule of the map that a move breaks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BadMove {
    NotAnEdge,
    AgainstOneWayEdge,
    OffCentres,
    LeavesMap,
    NotAmong(Moves),
    HitsWall([i64; 2]),
    TooNearWall { clearance: f64 },
}

/// The first thing that an agent does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Deed {
    Enters,
    SetsOut,
    Finishes,
}

impl Fault {
    pub(super) fn new(subject: AgentRef, at: Waypoint, breach: Breach) -> Self {
        let kind = match breach {
            Breach::TooManyPaths { .. } | Breach::NoPath => FaultKind::Count,
            Breach::NotFinite { .. } | Breach::BackInTime { .. } => FaultKind::Time,
            Breach::WrongStart { .. } => FaultKind::Start,
            Breach::WrongGoal { .. } | Breach::NoneOfGoals { .. } | Breach::GoalAtTwin { .. } => {
                FaultKind::Goal
            }
            Breach::WrongSpeed { .. } => FaultKind::Speed,
            Breach::AboveSpeedLimit { .. } => FaultKind::SpeedLimit,
            Breach::BadMove {
                why: BadMove::LeavesMap | BadMove::HitsWall(_) | BadMove::TooNearWall { .. },
                ..
            } => FaultKind::Wall,
            Breach::BadMove { .. } | Breach::EdgeOfTwin { .. } => FaultKind::Move,
            Breach::BeforeRelease { .. } => FaultKind::Release,
            Breach::ShortStay { .. } => FaultKind::Turn,
            Breach::StopNotServed { .. } | Breach::StopAtTwin { .. } => FaultKind::Stop,
            Breach::HitsAgent { .. } | Breach::HitsObstacle { .. } => FaultKind::Collision,
        };
        let other = match breach {
            Breach::HitsAgent { ref other, .. } => Some(Party::Agent(other.index)),
            Breach::HitsObstacle { obstacle, .. } => Some(Party::Obstacle(obstacle)),
            _ => None,
        };
        Self {
            kind,
            agent: subject.index,
            other,
            time: at.t,
            place: at.point(),
            subject,
            breach: Box::new(breach),
        }
    }

    /// A word for the rule that is broken, such as `collision`. Unlike the sentence, it stays the same in later
    /// versions.
    pub fn code(&self) -> &'static str {
        self.kind.into()
    }
}
