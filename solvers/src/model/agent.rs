//! An agent: its disc, how it drives, and its task.

use std::sync::Arc;

use strum::Display;

use super::{Map, Place};

/// A disc that is to be brought from its start, by way of its stops, to its goal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Agent {
    /// What messages and solutions call it.
    pub name: Option<String>,
    /// Where its path begins.
    pub start: Place,
    /// Where its path ends, unless it has [`goals`](field@Self::goals).
    pub goal: Place,
    /// If this is set, it takes the place of `goal`, and the solver chooses where the path ends. As many agents as
    /// possible end on one of their goals, and the others anywhere. So an agent whose list is empty moves only to serve
    /// its stops and to make way. Agents may share one list.
    pub goals: Option<Arc<[Place]>>,
    /// The radius of its disc, without the margin.
    pub radius: f64,
    /// The one speed at which it drives.
    pub speed: f64,
    /// How quickly it gains and loses speed. Only a fleet manager and its simulated robots heed this: in a plan, an
    /// agent has its speed at once.
    pub acceleration: f64,
    /// The clearance that it keeps from walls and from other discs.
    pub margin: f64,
    /// It neither moves, turns nor serves a stop before this time.
    pub release: f64,
    /// Whether it is off the map until its first waypoint, which may be at any time from its release on. Otherwise it
    /// stands at its start from time 0.
    pub enters: bool,
    /// Whether it is off the map after its last waypoint. Otherwise it stays at its goal for ever.
    pub leaves: bool,
    /// The places that it serves, in order, before its goal.
    pub stops: Vec<Stop>,
    /// Radians per unit of time. The agent drives forwards only, and turns on the spot by the smaller angle. With an
    /// infinite speed it turns in no time, and its headings do not matter.
    pub turn_speed: f64,
    /// The way in which it faces at first, in radians from +x towards +y. `None` leaves that to the planner.
    pub start_heading: Option<f64>,
    /// The way in which it must face at the end. `None` allows any.
    pub goal_heading: Option<f64>,
}

/// A place at which an agent has to stand for a while, as to load or unload.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// Where the agent stands.
    pub at: Place,
    /// For how long it stands there, apart from any turn.
    pub wait: f64,
    /// Serving it cannot begin before this time. The agent may come sooner, and turn while it waits.
    pub release: f64,
}

/// Something that an agent may need beyond the classical model, in which it sets out at time 0, turns in no time and
/// stays at its one goal for ever. A low level says which of these it [supports](crate::low::LowLevel::supports).
///
/// A margin is not among them, since a low level only sees a larger disc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display)]
#[non_exhaustive]
pub enum Feature {
    /// A [`release`](field@Agent::release) after time 0.
    #[strum(to_string = "release")]
    Release,
    /// The agent [`enters`](field@Agent::enters) the map.
    #[strum(to_string = "enters")]
    Entering,
    /// The agent [`leaves`](field@Agent::leaves) the map.
    #[strum(to_string = "leaves")]
    Leaving,
    /// At least one of [`stops`](field@Agent::stops).
    #[strum(to_string = "stops")]
    Stops,
    /// A finite [`turn_speed`](field@Agent::turn_speed), with the headings that go with it.
    #[strum(to_string = "turn_speed")]
    Turning,
}

impl Feature {
    /// Every feature. Each prints as the key that an instance file has for it.
    pub const ALL: &[Self] = &[Self::Release, Self::Entering, Self::Leaving, Self::Stops, Self::Turning];
}

impl Stop {
    /// A stop without a wait, which the agent serves by reaching it.
    pub fn new(at: impl Into<Place>) -> Self {
        Self { at: at.into(), wait: 0.0, release: 0.0 }
    }

    /// With this wait.
    #[must_use]
    pub fn wait(self, wait: f64) -> Self {
        Self { wait, ..self }
    }

    /// With this release time.
    #[must_use]
    pub fn release(self, release: f64) -> Self {
        Self { release, ..self }
    }
}

/// One of the places of an agent's task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TaskPlace {
    /// Its start.
    Start(Place),
    /// The stop with this index.
    Stop(usize, Place),
    /// Its goal.
    Goal(Place),
    /// The one of its [`goals`](field@Agent::goals) that has this index.
    OneOfGoals(usize, Place),
}

impl TaskPlace {
    /// Where it is on the map.
    pub fn place(self) -> Place {
        let (Self::Start(place) | Self::Stop(_, place) | Self::Goal(place) | Self::OneOfGoals(_, place)) =
            self;
        place
    }
}

/// The agent that a reason or a fault speaks of. It prints as `agent 3`, or `agent 3 ("cart")`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AgentRef {
    /// Its index in the instance.
    pub index: usize,
    /// Its name.
    pub name: Option<String>,
}

impl Agent {
    /// The radius of a disc for which none is given.
    pub const DEFAULT_RADIUS: f64 = 0.5;
    /// The speed of an agent for which none is given.
    pub const DEFAULT_SPEED: f64 = 1.0;

    /// An agent of the default radius and speed. A place is a cell `[x, y]` or a roadmap's vertex index.
    pub fn new(start: impl Into<Place>, goal: impl Into<Place>) -> Self {
        Self {
            name: None,
            start: start.into(),
            goal: goal.into(),
            goals: None,
            radius: Self::DEFAULT_RADIUS,
            speed: Self::DEFAULT_SPEED,
            acceleration: f64::INFINITY,
            margin: 0.0,
            release: 0.0,
            enters: false,
            leaves: false,
            stops: Vec::new(),
            turn_speed: f64::INFINITY,
            start_heading: None,
            goal_heading: None,
        }
    }

    /// An agent that may end anywhere, unless it is given [`goals`](Self::goals()).
    pub fn without_goal(start: impl Into<Place>) -> Self {
        let start = start.into();
        Self { goals: Some(Arc::default()), ..Self::new(start, start) }
    }

    /// With these goals to choose from, in place of its goal.
    #[must_use]
    pub fn goals(self, goals: impl IntoIterator<Item = impl Into<Place>>) -> Self {
        Self { goal: self.start, goals: Some(goals.into_iter().map(Into::into).collect()), ..self }
    }

    /// With this name.
    #[must_use]
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// With this radius.
    #[must_use]
    pub fn radius(self, radius: f64) -> Self {
        Self { radius, ..self }
    }

    /// With this speed.
    #[must_use]
    pub fn speed(self, speed: f64) -> Self {
        Self { speed, ..self }
    }

    /// With this acceleration.
    #[must_use]
    pub fn acceleration(self, acceleration: f64) -> Self {
        Self { acceleration, ..self }
    }

    /// With this margin.
    #[must_use]
    pub fn margin(self, margin: f64) -> Self {
        Self { margin, ..self }
    }

    /// With this release time.
    #[must_use]
    pub fn release(self, release: f64) -> Self {
        Self { release, ..self }
    }

    /// Off the map until its first waypoint, or not.
    #[must_use]
    pub fn enters(self, enters: bool) -> Self {
        Self { enters, ..self }
    }

    /// Off the map after its last waypoint, or not.
    #[must_use]
    pub fn leaves(self, leaves: bool) -> Self {
        Self { leaves, ..self }
    }

    /// With these stops.
    #[must_use]
    pub fn stops(self, stops: impl IntoIterator<Item = Stop>) -> Self {
        Self { stops: stops.into_iter().collect(), ..self }
    }

    /// With this turn speed.
    #[must_use]
    pub fn turn_speed(self, turn_speed: f64) -> Self {
        Self { turn_speed, ..self }
    }

    /// Facing this way at first.
    #[must_use]
    pub fn start_heading(self, start_heading: f64) -> Self {
        Self { start_heading: Some(start_heading), ..self }
    }

    /// Facing this way at the end.
    #[must_use]
    pub fn goal_heading(self, goal_heading: f64) -> Self {
        Self { goal_heading: Some(goal_heading), ..self }
    }

    /// The radius of the disc that is planned and validated, which includes the margin.
    #[inline]
    pub fn planned_radius(&self) -> f64 {
        self.radius + self.margin
    }

    /// Its goal, unless the solver chooses where it ends.
    pub fn fixed_goal(&self) -> Option<Place> {
        self.goals.is_none().then_some(self.goal)
    }

    /// The goals that the solver may choose from. There are none if the agent has a fixed goal, or no goal at all.
    pub fn listed_goals(&self) -> &[Place] {
        self.goals.as_deref().unwrap_or_default()
    }

    /// Whether the agent needs this feature.
    pub fn uses(&self, feature: Feature) -> bool {
        match feature {
            Feature::Release => self.release > 0.0,
            Feature::Entering => self.enters,
            Feature::Leaving => self.leaves,
            Feature::Stops => !self.stops.is_empty(),
            Feature::Turning => self.turn_speed.is_finite(),
        }
    }

    /// How messages refer to the agent at `index`: `agent 3`, or `agent 3 ("cart")`.
    pub fn label(&self, index: usize) -> String {
        self.reference(index).to_string()
    }

    /// This agent, which is at `index`, as a reason or a fault refers to it.
    pub(crate) fn reference(&self, index: usize) -> AgentRef {
        AgentRef { index, name: self.name.clone() }
    }

    /// The same agent once it is settled that it ends on this goal, or anywhere.
    pub(crate) fn bound_for(&self, goal: Option<Place>) -> Self {
        Self { goal: goal.unwrap_or(self.start), goals: goal.is_none().then(Arc::default), ..self.clone() }
    }

    /// Whether the agent has to move to get from its start through its stops, and on to `goal` if there is one.
    pub(crate) fn has_to_drive(&self, map: &Map, goal: Option<Place>) -> bool {
        let places = || [self.start].into_iter().chain(self.stops.iter().map(|stop| stop.at)).chain(goal);
        !places().zip(places().skip(1)).all(|(from, to)| map.is_within_no_distance(from, to))
    }
}
