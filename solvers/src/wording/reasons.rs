//! The sentences for why a solve has no plan or no proof.

use std::fmt;

use super::{Plain, Terms, length, vertex};
use crate::model::AgentRef;
use crate::reason::{Barrier, Limit, Reason};

/// A sentence names at most this many agents, and counts the rest.
const MOST_NAMED_AGENTS: usize = 8;

impl Reason {
    /// The sentence, in these terms.
    pub fn in_terms(&self, terms: &dyn Terms) -> String {
        match self {
            Self::Limit { limit, held_up_by: None } => limit.to_string(),
            Self::Limit { limit, held_up_by: Some(reason) } => format!("{limit}: {}", reason.in_terms(terms)),
            Self::Unreachable { agent, from, to, barrier } => {
                let [from, to] = [from, to].map(|place| place.in_terms(terms));
                format!("{agent} cannot reach {to} from {from}: {}", barrier.in_terms(terms))
            }
            Self::StartCovered { agent, start, release } => {
                let when = if *release > 0.0 {
                    format!("by its release at {release}")
                } else {
                    "at time 0".to_owned()
                };
                format!("{agent} is covered by a moving obstacle at its start {} {when}", terms.place(*start))
            }
            Self::GoalCovered { agent, goal, leaves } => {
                let deed = if *leaves { "get to" } else { "stay at" };
                format!(
                    "{agent} cannot {deed} its goal {}: an obstacle comes to rest on it",
                    terms.place(*goal)
                )
            }
            Self::GoalsOutOfReach(agents) => format!(
                "too few of the goals of {} can be reached and are free; take those that are not out of the lists",
                list(agents)
            ),
            Self::GoalNotReached(agent) => {
                format!("no path was found for {agent} to the goal that it was given; ccbs tries all goals")
            }
            Self::BlockedByObstacles(agent) => {
                format!("{agent} cannot reach its goal past the moving obstacles")
            }
            Self::Irreconcilable(agents) => {
                format!("{} cannot all reach their goals without colliding", list(agents))
            }
            Self::Unreconciled(agents) => format!("{} could not be reconciled", list(agents)),
            Self::Stalled(agents) => {
                format!("{} collide so slightly that no split can part them", list(agents))
            }
            Self::NoPathFound(agent) => {
                format!("the inexact low level finds no path for {agent}, even alone; an exact one may")
            }
            Self::InexactLowLevel => {
                "the low level is inexact, so a cheaper plan may exist; an exact one would tell".to_owned()
            }
            Self::Unplanned { agent, most_planned, agents } => {
                format!(
                    "no path was found for {agent}; at most {most_planned} of {agents} agents had one at a time"
                )
            }
            Self::PpFirstPlan => "pp stops at its first plan; lns and ccbs go on to improve it".to_owned(),
            Self::LacamFirstPlan => "lacam does not search for the cheapest plan; lns and ccbs do".to_owned(),
            Self::LacamOutOfMemory => "the distance tables of lacam need a higher memory limit".to_owned(),
            Self::LacamExhausted => {
                "no order of single moves was found that brings all agents to their goals".to_owned()
            }
            Self::Contradiction { lower_bound, cost } => format!(
                "the search proved a lower bound of {lower_bound}, yet this valid plan costs {cost}: \
                 that is a bug in the solver or its low level, so nothing is claimed"
            ),
        }
    }
}

impl Barrier {
    fn in_terms(self, terms: &dyn Terms) -> String {
        match self {
            Self::Walls { radius } => {
                format!("there is no way for a disc of radius {}", length(terms, radius))
            }
            Self::OneWayEdge(ends) => {
                let [tail, head] = ends.map(|end| vertex(terms, end));
                format!("every way goes against a one-way edge, such as that from {tail} to {head}")
            }
            Self::NoEdges { twins: None } => "no edges connect them".to_owned(),
            Self::NoEdges { twins: Some(twins) } => {
                let [a, b] = twins.map(|twin| vertex(terms, twin));
                format!("no edges connect them; {a} and {b} lie at one position, but no edge joins the two")
            }
        }
    }
}

/// Agents in the form "a, b and c".
fn list(agents: &[AgentRef]) -> String {
    let mut names: Vec<String> = agents.iter().take(MOST_NAMED_AGENTS).map(AgentRef::to_string).collect();
    if agents.len() > names.len() {
        names.push(format!("{} more", agents.len() - names.len()));
    }
    match &names[..] {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Time(limit) => write!(f, "the time limit of {} s was reached", limit.as_secs_f64()),
            Self::Memory(bytes) => {
                write!(f, "the memory limit of {} MiB was reached", bytes as f64 / f64::from(1 << 20))
            }
            Self::Iterations(count) => write!(f, "the limit of {count} iterations was reached"),
            Self::Interrupted => f.write_str("the search was interrupted"),
        }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.in_terms(&Plain))
    }
}
