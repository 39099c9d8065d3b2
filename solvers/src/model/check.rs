//! The checks that an instance must pass.

use rustc_hash::FxHashSet;

use super::{Agent, InstanceError, Map, Misplacement, Obstacle, Place, TaskPlace, Waypoint, limits};
use crate::geometry::{Point, tolerance};

/// Checks each agent by itself, and that no two agents must overlap at their starts or at their goals.
///
/// Agents that do not enter are all at their starts at time 0, and those that do not leave all stay at their goals for
/// ever.
pub(super) fn agents(map: &Map, agents: &[Agent]) -> Result<(), InstanceError> {
    InstanceError::check_count("agents", "agents", agents.len(), limits::AGENTS)?;
    let (mut starts, mut goals) = (Vec::new(), Vec::new());
    // A list of goals that many agents share is checked once for each radius.
    let mut checked_lists = FxHashSet::default();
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
        let start = standing(map, agent, index, TaskPlace::Start(agent.start))?;
        let goal =
            agent.fixed_goal().map(|goal| standing(map, agent, index, TaskPlace::Goal(goal))).transpose()?;
        let listed = agent.listed_goals();
        if !listed.is_empty() && checked_lists.insert((listed.as_ptr(), agent.planned_radius().to_bits())) {
            InstanceError::check_count(
                &format!("agents[{index}].goals"),
                "goals",
                listed.len(),
                limits::GOALS,
            )?;
            for (n, &goal) in listed.iter().enumerate() {
                standing(map, agent, index, TaskPlace::OneOfGoals(n, goal))?;
            }
        }
        stops(map, agent, index)?;
        let disc = |centre| StandingDisc { agent: index, centre, radius: agent.planned_radius() };
        if !agent.enters && !is_gone_at_once(map, agent) {
            starts.push(disc(start));
        }
        goals.extend(goal.filter(|_| !agent.leaves).map(disc));
    }
    for (field, discs, at_starts) in [("start", starts, true), ("goal", goals, false)] {
        if let Some(pair) = first_overlap(discs) {
            let overlap = Misplacement::Overlap {
                agents: pair.map(|disc| agents[disc.agent].reference(disc.agent)),
                centres: pair.map(|disc| disc.centre),
                at_starts,
                has_margin: pair.iter().any(|disc| agents[disc.agent].margin > 0.0),
            };
            return Err(InstanceError::misplaced(format!("agents[{}].{field}", pair[1].agent), overlap));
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
        && agent.stops.iter().all(|stop| stop.wait == 0.0 && stop.release == 0.0)
        && match agent.listed_goals() {
            [] => !agent.has_to_drive(map, agent.fixed_goal()),
            listed => listed.iter().any(|&goal| !agent.has_to_drive(map, Some(goal))),
        }
}

/// Checks the stops of the agent at `index`.
fn stops(map: &Map, agent: &Agent, index: usize) -> Result<(), InstanceError> {
    InstanceError::check_count(&format!("agents[{index}].stops"), "stops", agent.stops.len(), limits::STOPS)?;
    let mut idle_time = agent.release;
    for (n, stop) in agent.stops.iter().enumerate() {
        let error = |field: &str, cause: String| {
            InstanceError::new(
                format!("agents[{index}].stops[{n}].{field}"),
                format!("the {field} at stop {n} of {} {cause}", agent.label(index)),
            )
        };
        standing(map, agent, index, TaskPlace::Stop(n, stop.at))?;
        from_zero(stop.wait, limits::TIME).map_err(|cause| error("wait", cause))?;
        from_zero(stop.release, limits::TIME).map_err(|cause| error("release", cause))?;
        idle_time = idle_time.max(stop.release) + stop.wait;
        if idle_time > limits::TIME {
            let cause = format!("brings its release and waits to more than the limit of {:e}", limits::TIME);
            return Err(error("wait", cause));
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
            let (before, place) = (path[n.saturating_sub(1)], || format!("obstacles[{k}].path[{n}]"));
            step(before, waypoint).map_err(|cause| InstanceError::new(place(), cause))?;
            let points = [before.point(), waypoint.point()];
            if points[0].distance(points[1]) > (waypoint.t - before.t) * limits::OBSTACLE_SPEED {
                return Err(InstanceError::misplaced(
                    place(),
                    Misplacement::Jump { points, time: waypoint.t },
                ));
            }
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

pub(super) fn speed(speed: f64) -> Result<(), String> {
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

pub(super) fn from_zero(value: f64, limit: f64) -> Result<(), String> {
    if (0.0..=limit).contains(&value) {
        return Ok(());
    }
    Err(format!("must be a finite number from 0 to {limit:e}, not {value:?}"))
}

/// Checks an obstacle's waypoint `to`, and that it is no earlier than the previous waypoint `from`.
fn step(from: Waypoint, to: Waypoint) -> Result<(), String> {
    point(to.point())?;
    if !(-limits::TIME..=limits::TIME).contains(&to.t) {
        let advice = "; times count from the moment at which the agents set out, so if these are timestamps, \
                      subtract that moment's timestamp from all of them";
        let advice = if to.t.is_finite() { advice } else { "" };
        Err(format!("a time must be a finite number within ±{:e}, not {:?}{advice}", limits::TIME, to.t))
    } else if to.t < from.t {
        Err(format!("time runs backwards, from {} to {}", from.t, to.t))
    } else {
        Ok(())
    }
}

/// The position of a place of the agent at `index`, unless the agent cannot stand there.
fn standing(map: &Map, agent: &Agent, index: usize, at: TaskPlace) -> Result<Point, InstanceError> {
    let key = || match at {
        TaskPlace::Start(_) => format!("agents[{index}].start"),
        TaskPlace::Stop(n, _) => format!("agents[{index}].stops[{n}].at"),
        TaskPlace::Goal(_) => format!("agents[{index}].goal"),
        TaskPlace::OneOfGoals(n, _) => format!("agents[{index}].goals[{n}]"),
    };
    let refuse = |what: &str| InstanceError::new(key(), format!("{} {what}", at.of(&agent.reference(index))));
    let radius = agent.planned_radius();
    match (map, at.place()) {
        (Map::Grid(grid), Place::Cell([x, y])) if grid.fits(x, y, radius) => {
            Ok(Point::new(x as f64, y as f64))
        }
        (Map::Grid(grid), Place::Cell([x, y])) => {
            let (has_margin, agent) = (agent.margin > 0.0, agent.reference(index));
            let swapped = grid.fits(y, x, radius).then_some(Place::Cell([y, x]));
            let misplacement = if !grid.contains(x, y) {
                Misplacement::OutsideGrid { agent, at, size: [grid.width(), grid.height()], swapped }
            } else if grid.is_blocked(x, y) {
                Misplacement::OnWall { agent, at, swapped }
            } else {
                Misplacement::TooNearWall { agent, at, radius, has_margin }
            };
            Err(InstanceError::misplaced(key(), misplacement))
        }
        (Map::Roadmap(roadmap), Place::Vertex(k)) => {
            let last = roadmap.vertices().len() - 1;
            map.position(at.place())
                .ok_or_else(|| refuse(&format!("is vertex {k}, but the vertices are 0 to {last}")))
        }
        (Map::Grid(_), Place::Vertex(_)) => {
            Err(refuse("must be a cell [x, y] on a grid, not a vertex index"))
        }
        (Map::Roadmap(_), Place::Cell(_)) => Err(refuse("must be a vertex index on a roadmap, not a cell")),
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
