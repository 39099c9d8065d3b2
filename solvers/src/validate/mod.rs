//! The validator of plans. It shares no collision code with the planners, so that it can catch their errors.
//!
//! For the same reason it does not ask the planners' [`Task`](crate::task::Task), but states the rules itself.
//! [`route`] checks the ends and the moves of each path, and [`stays`] what happens between the moves. [`twins`]
//! tells vertices at one position apart. [`goals`] counts the agents that end on a goal of their choice. [`collisions`] checks the paths against each other and against the moving
//! obstacles.

mod collisions;
mod fault;
mod goals;
mod route;
mod stays;
mod twins;

pub(crate) use fault::{BadMove, Breach, Deed};
pub use fault::{Fault, FaultKind, Party};

use crate::geometry::Point;
use crate::model::{AgentRef, Instance, Moves, Path, Waypoint};
use collisions::TracedDisc;
use twins::TwinRule;

/// Every fault of a plan, in order of time. A plan without one is valid.
///
/// `paths` holds one path for each agent. An agent counts with its margin, and overlaps up to 1e-6 deep are
/// forgiven. Two discs that meet several times make one fault for each meeting.
pub fn validate(instance: &Instance, paths: &[Path], moves: Moves) -> Vec<Fault> {
    let mut faults = Vec::new();
    let rules = route::Rules::new(instance.map(), moves, paths);
    let twin_rule = instance.map().as_roadmap().and_then(|roadmap| TwinRule::new(roadmap, paths));
    let mut traceable = Vec::new();
    for (k, agent) in instance.agents().iter().enumerate() {
        let waypoints = paths.get(k).map_or(&[][..], Path::waypoints);
        let faults_before = faults.len();
        if rules.check(k, agent, waypoints, &mut faults) {
            stays::check(instance.map(), k, agent, waypoints, &mut faults);
            if let Some(rule) = twin_rule.as_ref().filter(|_| faults.len() == faults_before) {
                faults.extend(rule.check(k, agent, &stays::of(agent, waypoints).collect::<Vec<_>>()));
            }
            traceable.push(TracedDisc {
                party: Party::Agent(k),
                radius: agent.planned_radius(),
                waypoints,
                enters: agent.enters,
                leaves: agent.leaves,
            });
        }
    }
    faults.extend(goals::check(instance, paths));
    let agents = instance.agents().len();
    if paths.len() > agents {
        let (beyond, at) = (AgentRef { index: agents, name: None }, Waypoint::new(Point::default(), 0.0));
        faults.push(Fault::new(beyond, at, Breach::TooManyPaths { paths: paths.len() }));
    }
    let obstacles = instance.obstacles().iter().enumerate();
    traceable.extend(obstacles.map(|(k, obstacle)| TracedDisc {
        party: Party::Obstacle(k),
        radius: obstacle.radius,
        waypoints: obstacle.path.waypoints(),
        enters: obstacle.enters,
        leaves: obstacle.leaves,
    }));
    collisions::find(instance, &traceable, &mut faults);
    faults.sort_by(|a, b| a.time.total_cmp(&b.time).then((a.agent, a.other).cmp(&(b.agent, b.other))));
    faults
}

/// The point of a straight motion that is nearest to the origin.
struct Nearest {
    /// How long after the beginning of the motion that point is reached.
    delay: f64,
    distance: f64,
}

/// Where `offset + velocity * delay` is shortest, for a delay in `[0, longest]`.
fn nearest(offset: Point, velocity: Point, longest: f64) -> Nearest {
    let square = velocity.dot(velocity);
    let delay = if square > 0.0 { (-offset.dot(velocity) / square).max(0.0).min(longest) } else { 0.0 };
    Nearest { delay, distance: (offset + velocity * delay).length() }
}
