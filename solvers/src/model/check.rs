//! The checks that an instance must pass, and the messages that say why it is bad input.

use super::{Agent, Map, Obstacle, Place, Waypoint, limits};
use crate::geometry::{Point, tolerance};

/// Why a map or an instance is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}")]
#[non_exhaustive]
pub struct InstanceError {
    /// The offending part, named as in an instance file: `agents[2].start`.
    pub place: String,
    /// What is wrong with it.
    pub cause: String,
}

impl InstanceError {
    pub(super) fn new(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { place: place.into(), cause: cause.into() }
    }

    /// Fails if `count` things called `what` are more than `limit`.
    pub(super) fn check_count(place: &str, what: &str, count: usize, limit: usize) -> Result<(), Self> {
        if count > limit {
            return Err(Self::new(place, format!("{count} {what} are more than the limit of {limit}")));
        }
        Ok(())
    }
}

/// Checks each agent by itself, and that no two agents must overlap at their starts or at their goals.
///
/// Agents that do not enter are all at their starts at time 0, and those that do not leave all stay at their goals for
/// ever.
pub(super) fn agents(map: &Map, agents: &[Agent]) -> Result<(), InstanceError> {
    InstanceError::check_count("agents", "agents", agents.len(), limits::AGENTS)?;
    let (mut starts, mut goals) = (Vec::new(), Vec::new());
    for (index, agent) in agents.iter().enumerate() {
        let at = |field: &'static str| {
            move |cause| {
                InstanceError::new(
                    format!("agents[{index}].{field}"),
                    format!("the {field} of {} {cause}", agent.label(index)),
                )
            }
        };
        radius(agent.radius).map_err(at("radius"))?;
        from_zero(agent.margin, limits::COORDINATE).map_err(at("margin"))?;
        speed(agent.speed).map_err(at("speed"))?;
        turn_speed(agent.turn_speed).map_err(at("turn_speed"))?;
        heading(agent.start_heading).map_err(at("start_heading"))?;
        heading(agent.goal_heading).map_err(at("goal_heading"))?;
        from_zero(agent.release, limits::TIME).map_err(at("release"))?;
        let start = standing(map, agent.start, agent).map_err(at("start"))?;
        let goal = standing(map, agent.goal, agent).map_err(at("goal"))?;
        stops(map, agent, index)?;
        let disc = |centre| StandingDisc { agent: index, centre, radius: agent.planned_radius() };
        if !agent.enters && !is_gone_at_once(map, agent) {
            starts.push(disc(start));
        }
        if !agent.leaves {
            goals.push(disc(goal));
        }
    }
    let ends = [
        ("start", starts, "to share a start, all but one must have `enters`, and so appear when it is free"),
        ("goal", goals, "to share a goal, all but one must have `leaves`, and so vanish on arrival"),
    ];
    for (field, discs, advice) in ends {
        if let Some([a, b]) = first_overlap(discs) {
            let [first, second] = [a, b].map(|disc| agents[disc.agent].label(disc.agent));
            let has_margin = agents[a.agent].margin + agents[b.agent].margin > 0.0;
            let margins = if has_margin { ", with their margins" } else { "" };
            let cause = format!(
                "{first} and {second} overlap at their {field}s, {} and {}{margins}; {advice}",
                a.centre, b.centre
            );
            return Err(InstanceError::new(format!("agents[{}].{field}", b.agent), cause));
        }
    }
    Ok(())
}

/// Whether the agent has nothing to do but leave, so that it need not be on the map for any time.
fn is_gone_at_once(map: &Map, agent: &Agent) -> bool {
    let turns = agent.turn_speed.is_finite()
        && agent.start_heading.zip(agent.goal_heading).is_some_and(|(first, last)| first != last);
    agent.leaves
        && agent.release == 0.0
        && !turns
        && agent.stops.iter().all(|stop| stop.wait == 0.0)
        && !agent.has_to_drive(map)
}

/// Checks the stops of the agent at `index`.
fn stops(map: &Map, agent: &Agent, index: usize) -> Result<(), InstanceError> {
    InstanceError::check_count(&format!("agents[{index}].stops"), "stops", agent.stops.len(), limits::STOPS)?;
    let mut idle_time = agent.release;
    for (n, stop) in agent.stops.iter().enumerate() {
        let error = |field: &str, subject: &str, cause: String| {
            InstanceError::new(
                format!("agents[{index}].stops[{n}].{field}"),
                format!("{subject}stop {n} of {} {cause}", agent.label(index)),
            )
        };
        standing(map, stop.at, agent).map_err(|cause| error("at", "", cause))?;
        from_zero(stop.wait, limits::TIME).map_err(|cause| error("wait", "the wait at ", cause))?;
        idle_time += stop.wait;
        if idle_time > limits::TIME {
            let cause = format!("brings its release and waits to more than the limit of {:e}", limits::TIME);
            return Err(error("wait", "the wait at ", cause));
        }
    }
    Ok(())
}

/// Checks each obstacle's radius and path.
pub(super) fn obstacles(obstacles: &[Obstacle]) -> Result<(), InstanceError> {
    let waypoints = obstacles.iter().map(|obstacle| obstacle.path.waypoints().len()).sum();
    InstanceError::check_count("obstacles", "waypoints", waypoints, limits::WAYPOINTS)?;
    for (k, obstacle) in obstacles.iter().enumerate() {
        radius(obstacle.radius).map_err(|cause| {
            InstanceError::new(format!("obstacles[{k}].radius"), format!("the radius {cause}"))
        })?;
        let path = obstacle.path.waypoints();
        if path.is_empty() {
            return Err(InstanceError::new(
                format!("obstacles[{k}].path"),
                "a path needs at least one waypoint",
            ));
        }
        for (n, &waypoint) in path.iter().enumerate() {
            step(path[n.saturating_sub(1)], waypoint)
                .map_err(|cause| InstanceError::new(format!("obstacles[{k}].path[{n}]"), cause))?;
        }
    }
    Ok(())
}

/// Checks that both coordinates are finite and within the limit.
pub(super) fn point(point: Point) -> Result<(), String> {
    match [point.x, point.y]
        .into_iter()
        .find(|value| !(-limits::COORDINATE..=limits::COORDINATE).contains(value))
    {
        Some(value) => Err(format!(
            "a coordinate must be a finite number within ±{:e}, not {value:?}",
            limits::COORDINATE
        )),
        None => Ok(()),
    }
}

fn radius(radius: f64) -> Result<(), String> {
    if radius > 0.0 && radius <= limits::COORDINATE {
        return Ok(());
    }
    Err(format!("must be a finite number above 0 and at most {:e}, not {radius:?}", limits::COORDINATE))
}

fn speed(speed: f64) -> Result<(), String> {
    if limits::SPEED.contains(&speed) {
        return Ok(());
    }
    Err(format!(
        "must be a finite number above 0, from {} to {}, not {speed:?}",
        limits::SPEED.start(),
        limits::SPEED.end()
    ))
}

fn turn_speed(speed: f64) -> Result<(), String> {
    if speed >= limits::TURN_SPEED {
        return Ok(());
    }
    Err(format!(
        "must be above 0, and at least {} radians a second, not {speed:?}; leave it out for turns that take no time",
        limits::TURN_SPEED
    ))
}

fn heading(heading: Option<f64>) -> Result<(), String> {
    match heading.filter(|angle| !(-limits::HEADING..=limits::HEADING).contains(angle)) {
        Some(angle) => {
            Err(format!("must be a finite number of radians within ±{}, not {angle:?}", limits::HEADING))
        }
        None => Ok(()),
    }
}

fn from_zero(value: f64, limit: f64) -> Result<(), String> {
    if (0.0..=limit).contains(&value) {
        return Ok(());
    }
    Err(format!("must be a finite number from 0 to {limit:e}, not {value:?}"))
}

/// Checks an obstacle's waypoint `to`, and its motion there from the previous waypoint `from`.
fn step(from: Waypoint, to: Waypoint) -> Result<(), String> {
    point(to.point())?;
    if !(-limits::TIME..=limits::TIME).contains(&to.t) {
        let advice = "; times count from the moment at which the agents set out, so if these are timestamps, \
                      subtract that moment's timestamp from all of them";
        let advice = if to.t.is_finite() { advice } else { "" };
        Err(format!("a time must be a finite number within ±{:e}, not {:?}{advice}", limits::TIME, to.t))
    } else if to.t < from.t {
        Err(format!("time runs backwards, from {} to {}", from.t, to.t))
    } else if from.point().distance(to.point()) > (to.t - from.t) * limits::OBSTACLE_SPEED {
        Err(format!("the obstacle jumps from {} to {} at time {}", from.point(), to.point(), to.t))
    } else {
        Ok(())
    }
}

/// The position of a place, or else the reason why the agent cannot stand there.
fn standing(map: &Map, place: Place, agent: &Agent) -> Result<Point, String> {
    let radius = agent.planned_radius();
    match (map, place) {
        (Map::Grid(grid), Place::Cell([x, y])) => {
            if grid.fits(x, y, radius) {
                return Ok(Point::new(x as f64, y as f64));
            }
            let cause = if !grid.contains(x, y) {
                format!("is outside the map of {} columns and {} rows", grid.width(), grid.height())
            } else if grid.is_blocked(x, y) {
                "is on a wall".to_owned()
            } else {
                let margin = if agent.margin > 0.0 { ", which includes its margin," } else { "" };
                return Err(format!(
                    "at {place} is too near a wall or the map's edge: a disc of radius {radius}{margin} does not fit"
                ));
            };
            if grid.fits(y, x, radius) {
                return Err(format!(
                    "at {place} {cause}; [{y}, {x}] is free, so x and y may be swapped (a cell is [column, row])"
                ));
            }
            Err(format!("at {place} {cause}"))
        }
        (Map::Roadmap(roadmap), Place::Vertex(k)) => {
            let last = roadmap.vertices().len() - 1;
            map.position(place).ok_or_else(|| format!("is vertex {k}, but the vertices are 0 to {last}"))
        }
        (Map::Grid(_), Place::Vertex(_)) => {
            Err("must be a cell [x, y] on a grid, not a vertex index".to_owned())
        }
        (Map::Roadmap(_), Place::Cell(_)) => {
            Err("must be a vertex index on a roadmap, not a cell".to_owned())
        }
    }
}

/// An agent at its start or at its goal.
#[derive(Clone, Copy)]
struct StandingDisc {
    agent: usize,
    centre: Point,
    radius: f64,
}

/// Two discs that overlap, if there are any. The agent with the lower index comes first.
///
/// The discs are sorted along the axis on which they are spread most widely, and each is compared with the following
/// ones that it overlaps on that axis, up to the first hit. Of these hits, the one that is earliest in the instance
/// is returned.
fn first_overlap(mut discs: Vec<StandingDisc>) -> Option<[StandingDisc; 2]> {
    let (low, high) = Point::bounds(discs.iter().map(|disc| disc.centre));
    let by_x = high.x - low.x >= high.y - low.y;
    let edge = |disc: &StandingDisc, side: f64| {
        (if by_x { disc.centre.x } else { disc.centre.y }) + side * disc.radius
    };
    discs.sort_by(|a, b| edge(a, -1.0).total_cmp(&edge(b, -1.0)));
    let first_of = |(n, a): (usize, &StandingDisc)| {
        let mut near = discs[n + 1..].iter().take_while(|b| edge(b, -1.0) < edge(a, 1.0));
        let b = near.find(|b| a.centre.distance(b.centre) < a.radius + b.radius - tolerance::PLAN)?;
        Some(if a.agent < b.agent { [*a, *b] } else { [*b, *a] })
    };
    discs.iter().enumerate().filter_map(first_of).min_by_key(|[a, b]| (b.agent, a.agent))
}
