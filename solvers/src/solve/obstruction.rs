//! The proofs of infeasibility that need no search in time.

use std::collections::VecDeque;

use crate::control::{Budget, Stopped};
use crate::geometry::tolerance::OBSTACLE_HANDOVER;
use crate::hazards::ReservationTable;
use crate::heuristic::{TableCache, TableKind};
use crate::high::Fleet;
use crate::model::Vertex;
use crate::space::{Direction, Found, Location, Space};

/// A reason why there is no plan, if there is one that needs no search in time.
pub(super) fn obstruction(fleet: &Fleet, tables: &TableCache) -> Result<Option<String>, Stopped> {
    for agent in 0..fleet.len() {
        let task = fleet.task(agent);
        // Only an agent that is done as soon as it is released can hand its start over to an obstacle that enters.
        let may_hand_over =
            !task.rests() && fleet.straight_bound(agent) <= task.start_time + OBSTACLE_HANDOVER;
        let ignored: &[_] = if may_hand_over { &[ReservationTable::ENTRANCES] } else { &[] };
        let hazards = fleet.hazards(agent, fleet.obstacles).ignoring(ignored);
        let disc = fleet.agent(agent);
        fleet.budget.poll(agent as u64)?;
        let cause = if let Some(leg) = impassable_leg(fleet, agent, tables)? {
            let name = |place: usize| match place.checked_sub(1) {
                None => format!("its start {}", disc.start),
                Some(stop) if stop < disc.stops.len() => format!("stop {stop} at {}", disc.stops[stop].at),
                Some(_) => format!("its goal {}", disc.goal),
            };
            let why = if fleet.instance.map().as_grid().is_some() {
                format!("there is no way for a disc of radius {}", disc.planned_radius())
            } else {
                let ends = task.legs().nth(leg).expect("the leg is one of the task's");
                gap_in_roadmap(&fleet.spaces[agent], ends, fleet.budget)?
            };
            format!("cannot reach {} from {}: {why}", name(leg + 1), name(leg))
        } else if task.is_overrun_at_start(&hazards) {
            let when = if disc.release > 0.0 {
                format!("by its release at {}", disc.release)
            } else {
                "at time 0".to_owned()
            };
            format!("is covered by a moving obstacle at its start {} {when}", disc.start)
        } else if fleet.earliest_end(agent).is_none() {
            let deed = if disc.leaves { "get to" } else { "stay at" };
            format!("cannot {deed} its goal {}: an obstacle comes to rest on it", disc.goal)
        } else {
            continue;
        };
        return Ok(Some(format!("{} {cause}", fleet.label(agent))));
    }
    Ok(None)
}

/// The first leg of an agent's task that walls or missing edges make impossible, if there is one.
fn impassable_leg(fleet: &Fleet, agent: usize, tables: &TableCache) -> Result<Option<usize>, Stopped> {
    let space = &fleet.spaces[agent];
    for (leg, [from, to]) in fleet.task(agent).legs().enumerate() {
        let is_reachable_by = |kind| {
            let distance = tables.of_kind(kind)[agent].legs[leg].view(space, fleet.budget).at(from);
            tables.of_kind(kind).trim(agent, fleet.budget.memory.tables);
            distance.map(f64::is_finite)
        };
        let is_reachable = match space.reaches(from, to) {
            Some(reachable) => reachable,
            None => {
                (space.trails().is_none() || is_reachable_by(TableKind::Octile)?)
                    && is_reachable_by(TableKind::Exact)?
            }
        };
        if !is_reachable {
            return Ok(Some(leg));
        }
    }
    Ok(None)
}

/// Why no edges lead from one vertex of a roadmap to another, as the end of a sentence.
///
/// The search goes along edges for as long as it can. Only then does it go against one, so the first such edge on its
/// way to the target is one that shuts the agent in.
fn gap_in_roadmap(space: &Space, [from, to]: [Location; 2], budget: &Budget) -> Result<String, Stopped> {
    let mut is_reached = vec![false; space.vertex_count()];
    let mut open = VecDeque::from([(from, None::<[Vertex; 2]>)]);
    let mut found = Found::default();
    let mut steps = 0;
    while let Some((at, wrong_way)) = open.pop_front() {
        steps += 1;
        budget.poll(steps)?;
        if std::mem::replace(&mut is_reached[at.vertex as usize], true) {
            continue;
        }
        if let Some([tail, head]) = wrong_way.filter(|_| at.vertex == to.vertex) {
            return Ok(format!(
                "every way goes against a one-way edge, such as that from vertex {tail} to vertex {head}"
            ));
        }
        space.neighbours(at, Direction::Forward, &mut found);
        found.locations.iter().for_each(|&next| open.push_front((next, wrong_way)));
        space.neighbours(at, Direction::Backward, &mut found);
        open.extend(found.locations.iter().map(|&next| (next, wrong_way.or(Some([next.vertex, at.vertex])))));
    }
    let twins = space.map().as_roadmap().expect("only roadmaps have edges").twins();
    let cut_off_twin = (0..is_reached.len()).filter(|&vertex| is_reached[vertex]).find_map(|vertex| {
        let others = twins.vertices_at(space.position(vertex as Vertex));
        Some([vertex, *others.iter().find(|&&other| !is_reached[other])?])
    });
    Ok(match cut_off_twin {
        Some([a, b]) => {
            format!(
                "no edges connect them; vertex {a} and vertex {b} lie at one position, but no edge joins the two"
            )
        }
        None => "no edges connect them".to_owned(),
    })
}
