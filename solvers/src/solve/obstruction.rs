//! The proofs of infeasibility that need no search in time.

use std::collections::VecDeque;

use crate::control::{Budget, Stopped};
use crate::geometry::tolerance::OBSTACLE_HANDOVER;
use crate::hazards::ReservationTable;
use crate::heuristic::{SolveTables, TableKind};
use crate::high::Router;
use crate::model::{Moves, TaskPlace, Vertex};
use crate::reason::{Barrier, Reason};
use crate::space::{Allowance, Direction, Found, Location, Space, SpaceKey};

/// A reason why there is no plan, if there is one that needs no search in time.
pub(super) fn obstruction(router: &Router, tables: &SolveTables) -> Result<Option<Reason>, Stopped> {
    for agent in 0..router.len() {
        let task = router.task(agent);
        let disc = router.agent(agent);
        router.budget.poll(agent as u64)?;
        if let Some(leg) = impassable_leg(router, agent, tables)? {
            return unreachable(router, agent, leg).map(Some);
        } else if let Some(reason) = covered_start(router, agent, tables)? {
            return Ok(Some(reason));
        } else if router.earliest_end(agent, task).is_none() {
            let agent = router.reference(agent);
            return Ok(Some(Reason::GoalCovered { agent, goal: disc.goal, leaves: disc.leaves }));
        }
    }
    Ok(None)
}

/// The reason that an obstacle runs an agent over before it can leave its start, if one does.
pub(super) fn covered_start(
    router: &Router,
    agent: usize,
    tables: &SolveTables,
) -> Result<Option<Reason>, Stopped> {
    let (task, disc) = (router.task(agent), router.agent(agent));
    // Only an agent that is done as soon as it is released can hand its start over to an obstacle that enters.
    let may_hand_over = !task.rests() && router.straight_bound(agent) <= task.start_time + OBSTACLE_HANDOVER;
    let ignored: &[_] = if may_hand_over { &[ReservationTable::ENTRANCES] } else { &[] };
    let hazards = router.hazards(agent, router.obstacles).ignoring(ignored);
    // Two vertices may be next to each other, and yet far apart along the edges.
    let distance = || tables.of_kind(TableKind::Exact)[agent].distance(&router.spaces[agent], router.budget);
    let is_covered = task.is_overrun_at_start(&hazards)
        && !(task.may_be_fleeting() && task.may_be_fleeting_over(distance()?));
    Ok(is_covered.then(|| Reason::StartCovered {
        agent: router.reference(agent),
        start: disc.start,
        release: disc.release,
    }))
}

/// The first leg of an agent's task that walls or missing edges make impossible, if there is one.
fn impassable_leg(router: &Router, agent: usize, tables: &SolveTables) -> Result<Option<usize>, Stopped> {
    let space = &router.spaces[agent];
    for (leg, [from, to]) in router.task(agent).legs().enumerate() {
        let is_reachable_by = |kind| {
            let distance = tables.of_kind(kind)[agent].legs[leg].distance(space, router.budget);
            tables.of_kind(kind).trim(&tables.of_kind(kind)[agent]);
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

/// The reason for a leg that is impassable.
fn unreachable(router: &Router, agent: usize, leg: usize) -> Result<Reason, Stopped> {
    let disc = router.agent(agent);
    let place = |number: usize| match number.checked_sub(1) {
        None => TaskPlace::Start(disc.start),
        Some(stop) if stop < disc.stops.len() => TaskPlace::Stop(stop, disc.stops[stop].at),
        Some(_) => TaskPlace::Goal(disc.goal),
    };
    let (map, radius) = (router.instance.map(), disc.planned_radius());
    let barrier = if map.as_grid().is_some() {
        Barrier::Walls { radius }
    } else {
        let ends = router.task(agent).legs().nth(leg).expect("the leg is one of the task's");
        let key = SpaceKey::new(map, 0.0, 0.0, Moves::Any);
        let with_all_edges = Space::new(map, key, &Allowance::default(), router.budget)?;
        gap_in_roadmap(&with_all_edges, ends, router.budget)?.unwrap_or(Barrier::Walls { radius })
    };
    Ok(Reason::Unreachable { agent: router.reference(agent), from: place(leg), to: place(leg + 1), barrier })
}

/// Why no edges lead from one vertex of a roadmap to another, or `None` if some do.
///
/// The search goes along edges for as long as it can. Only then does it go against one, so the first such edge on its
/// way to the target is one that shuts the agent in.
fn gap_in_roadmap(
    space: &Space,
    [from, to]: [Location; 2],
    budget: &Budget,
) -> Result<Option<Barrier>, Stopped> {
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
        if at.vertex == to.vertex {
            return Ok(wrong_way.map(|edge| Barrier::OneWayEdge(edge.map(|end| end as usize))));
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
    Ok(Some(Barrier::NoEdges { twins: cut_off_twin }))
}
