//! The sentences for the validator's faults.

use std::fmt;

use super::{Plain, Terms, length, vertex};
use crate::validate::{BadMove, Breach, Deed, Fault};

/// What ends the sentence when an agent has taken one twin for another.
const OTHER_TWIN: &str = "that is another vertex at the same position";

impl Fault {
    /// The sentence, in these terms.
    pub fn in_terms(&self, terms: &dyn Terms) -> String {
        let (agent, time, here) = (&self.subject, self.time, terms.point(self.place));
        match *self.breach {
            Breach::TooManyPaths { paths } => {
                format!("the number of paths is {paths}, but that of agents is {}", self.agent)
            }
            Breach::NoPath => format!("{agent} has no path"),
            Breach::NotFinite { waypoint } => {
                format!("{agent} has a number that is not finite in waypoint {waypoint}")
            }
            Breach::WrongStart { start, enters } => {
                let when = if enters { "" } else { " at time 0" };
                format!(
                    "{agent} begins at {here} at time {time}, not at its start {}{when}",
                    terms.point(start)
                )
            }
            Breach::WrongGoal { goal } => {
                format!("{agent} ends at {here} at time {time:.4}, not at its goal {}", terms.point(goal))
            }
            Breach::NoneOfGoals { free_goal } => format!(
                "{agent} ends at {here}, which is none of its goals, although one more agent could have a goal: {} is free",
                terms.place(free_goal)
            ),
            Breach::AboveSpeedLimit { to, limit } => format!(
                "{agent} drives from {here} to {} at time {time:.4} at its own speed, above the edge's limit of {}",
                terms.point(to),
                terms.metres(limit).map_or_else(|| limit.to_string(), |limit| format!("{limit} m/s"))
            ),
            Breach::BackInTime { to } => {
                format!(
                    "{agent} goes back in time at {}, from {time:.4} to {:.4}",
                    terms.point(to.point()),
                    to.t
                )
            }
            Breach::WrongSpeed { speed, .. } if let Some(speed) = terms.metres(speed) => {
                format!("{agent} leaves {here} at time {time:.4}, but not at its speed of {speed} m/s")
            }
            Breach::WrongSpeed { to, speed, due } => format!(
                "{agent} drives from {here} to {} at time {time:.4} in {:.7}, \
                 but at its speed of {speed} that takes {due:.7}",
                terms.point(to.point()),
                to.t - time
            ),
            Breach::BadMove { from, to, why } => {
                let [a, b] = [from.point(), to].map(|end| terms.point(end));
                format!("{agent} drives from {a} to {b} at time {:.4}, {}", from.t, why.in_terms(terms))
            }
            Breach::BeforeRelease { deed, release } => {
                let deed = match deed {
                    Deed::Enters => "enters",
                    Deed::SetsOut => "sets out",
                    Deed::Finishes => "finishes",
                };
                format!("{agent} {deed} at time {time:.4}, before its release at {release}")
            }
            Breach::ShortStay { duration, angle, turn_time } => format!(
                "{agent} stays at {here} for {duration:.7} until time {time:.4}, \
                 but its turn of {angle:.4} radians takes {turn_time:.7}"
            ),
            Breach::StopNotServed { stop, wait, release } => {
                let release =
                    if release > 0.0 { format!(" from its release at {release} on") } else { String::new() };
                let wait =
                    if wait > 0.0 { format!(" for {wait}, apart from any turn") } else { String::new() };
                let order =
                    if stop > 0 { format!(", after it has served stop {}", stop - 1) } else { String::new() };
                format!("{agent} does not serve stop {stop}: it never stands at {here}{release}{wait}{order}")
            }
            Breach::EdgeOfTwin { from, to } => format!(
                "{agent} drives from {} to {} at time {time:.4}, by an edge that begins elsewhere: {OTHER_TWIN}",
                vertex(terms, from),
                terms.point(to)
            ),
            Breach::GoalAtTwin { end, goal } => {
                format!(
                    "{agent} ends at {}, not at its goal {}: {OTHER_TWIN}",
                    vertex(terms, end),
                    vertex(terms, goal)
                )
            }
            Breach::StopAtTwin { stop, at } => {
                format!(
                    "{agent} does not serve stop {stop} at {}, but stands elsewhere: {OTHER_TWIN}",
                    terms.place(at)
                )
            }
            Breach::HitsAgent { ref other, depth } => self.collision(terms, other, depth),
            Breach::HitsObstacle { obstacle, depth } => {
                self.collision(terms, format!("obstacle {obstacle}"), depth)
            }
        }
    }

    fn collision(&self, terms: &dyn Terms, other: impl fmt::Display, depth: f64) -> String {
        let depth =
            terms.metres(depth).map_or_else(|| format!("{depth:.6}"), |depth| format!("{depth:.6} m"));
        let (agent, time, here) = (&self.subject, self.time, terms.point(self.place));
        format!("{agent} collides with {other} at time {time:.4} at {here}, {depth} deep")
    }
}

impl BadMove {
    fn in_terms(self, terms: &dyn Terms) -> String {
        match self {
            Self::NotAnEdge => "which is not an edge".to_owned(),
            Self::AgainstOneWayEdge => "against the direction of a one-way edge".to_owned(),
            Self::OffCentres => "which does not join cell centres".to_owned(),
            Self::LeavesMap => "which leaves the map".to_owned(),
            Self::NotAmong(moves) => format!("which is not one of the {moves} moves allowed"),
            Self::TooNearWall { clearance } => {
                format!("by an edge that is only {} from a wall", length(terms, clearance))
            }
            Self::HitsWall(cell) => format!("and hits the blocked cell {}", terms.place(cell.into())),
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.in_terms(&Plain))
    }
}
