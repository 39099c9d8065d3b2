//! Why a solve has no plan, or no proof that its plan is good enough. These are values, which
//! [`wording`](crate::wording) turns into sentences.

use std::time::Duration;

use strum::IntoStaticStr;

use crate::model::{AgentRef, Place, TaskPlace};

/// Why there is no plan, or why the plan is not proven to be as good as was asked. It prints as a sentence.
#[derive(Clone, Debug, PartialEq, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// A limit has ended the search.
    Limit {
        /// Which one.
        limit: Limit,
        /// What the search was held up by then, if that is known.
        held_up_by: Option<Box<Reason>>,
    },
    /// The map itself has no way for one leg of an agent's task.
    Unreachable {
        /// That agent.
        agent: AgentRef,
        /// Where the leg begins.
        from: TaskPlace,
        /// Where it ends.
        to: TaskPlace,
        /// What lies between the two.
        barrier: Barrier,
    },
    /// A moving obstacle covers an agent's start before the agent may act.
    StartCovered {
        /// That agent.
        agent: AgentRef,
        /// Its start.
        start: Place,
        /// Its release.
        release: f64,
    },
    /// An obstacle comes to rest on an agent's goal.
    GoalCovered {
        /// That agent.
        agent: AgentRef,
        /// Its goal.
        goal: Place,
        /// Whether it would have left the map there.
        leaves: bool,
    },
    /// Walls, missing edges or resting discs keep some agents from so many of their goals that fewer can end on one than
    /// their lists allow.
    GoalsOutOfReach(Vec<AgentRef>),
    /// An agent has no path to the goal that it has been given, and a solver that does not try all others has given up.
    GoalNotReached(AgentRef),
    /// It is proven that an agent cannot get past the moving obstacles, even with no other agent about.
    BlockedByObstacles(AgentRef),
    /// It is proven that these agents cannot all reach their goals without colliding.
    Irreconcilable(Vec<AgentRef>),
    /// CCBS has found neither a plan for these agents nor a proof that there is none.
    Unreconciled(Vec<AgentRef>),
    /// These agents collide so slightly that no split of CCBS can part them.
    Stalled(Vec<AgentRef>),
    /// An inexact low level finds no path for an agent, even with no other agent about.
    NoPathFound(AgentRef),
    /// The low level is inexact, so a cheaper plan may exist.
    InexactLowLevel,
    /// Prioritized planning has not found a path for every agent.
    Unplanned {
        /// An agent without a path.
        agent: AgentRef,
        /// The most agents that have had a path at one time.
        most_planned: usize,
        /// The number of agents.
        agents: usize,
    },
    /// The solver `pp` stops at its first plan.
    PpFirstPlan,
    /// The solver `lacam` does not search for the cheapest plan.
    LacamFirstPlan,
    /// The distance tables of LaCAM do not fit within the memory limit.
    LacamOutOfMemory,
    /// LaCAM has tried all that it can.
    LacamExhausted,
    /// A proven bound is above the cost of a valid plan, which is a bug in the solver or its low level.
    Contradiction {
        /// That bound.
        lower_bound: f64,
        /// The plan's cost.
        cost: f64,
    },
}

/// What has ended a search before it was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Limit {
    /// This time limit.
    #[strum(serialize = "time_limit")]
    Time(Duration),
    /// The memory limit, which is this many bytes.
    #[strum(serialize = "memory_limit")]
    Memory(usize),
    /// LNS has replanned this many neighbourhoods.
    #[strum(serialize = "iteration_limit")]
    Iterations(u64),
    /// The solve was cancelled through its [`Control`](crate::Control).
    Interrupted,
}

/// What keeps an agent from getting from one place to another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Barrier {
    /// Walls leave no way. On a roadmap they close the edges that would make one.
    Walls {
        /// The agent's radius with its margin.
        radius: f64,
    },
    /// Every way on the roadmap goes against a one-way edge. This holds the tail and the head of one such edge.
    OneWayEdge([usize; 2]),
    /// No edges connect the two places, in whatever direction.
    NoEdges {
        /// Two vertices at one position, of which only the first is connected to the agent, if there are any.
        twins: Option<[usize; 2]>,
    },
}

impl Reason {
    /// A word for the kind of reason, such as `time_limit` or `unreachable`. Unlike the sentence, it stays the same in
    /// later versions.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Limit { limit, .. } => limit.into(),
            other => other.into(),
        }
    }
}
