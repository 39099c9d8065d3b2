//! Weighted A* over the joint positions of all agents, in which one agent moves at a time.
//!
//! It needs no grid, no equal radii and no equal speeds, and it heeds moving obstacles: as in SIPP, a state is a joint
//! position together with an interval in which it is safe for all agents. Its `g` is the time that the moves take one
//! after another, not the sum of costs. It is run only for a limited number of agents, and an agent that turns is given
//! the time of a half turn before each move. Given time and memory, it finds a plan whenever there is one in which no
//! two agents act at once, unless turns are too slow to dodge an obstacle. It searches with few moves first, and with
//! more only if those do not suffice.
//!
//! Running out of states proves nothing, since agents may have to move together.

mod surroundings;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::graph::{GONE, NOT_ENTERED, is_on_map};
use super::timetable::Timetable;
use super::tuning::{
    FEW_AGENTS, JOINT_MEMORY, JOINT_SUCCESSORS_PER_WORK, MOST_JOINT_AGENTS, WEIGHT_FOR_FEW, WEIGHT_FOR_MANY,
};
use crate::control::{Stopped, meter};
use crate::geometry::{Heading, Interval, passes_through};
use crate::high::Router;
use crate::model::{Feature, Path, Vertex};
use crate::queue::Queue;
use surroundings::{Stance, Surroundings};

/// The memory for a state with its entries in the table and the open list, without its vertices.
const BYTES_PER_STATE: usize = 208;

pub(super) struct JointSearch<'a> {
    router: &'a Router<'a>,
    weight: f64,
    /// The moves of the present search. There are none once it is over.
    repertoire: Option<Repertoire>,
    obstacles_rest_from: f64,
    states: Vec<State>,
    /// The newest state for each joint position. It leads to those of the position's other safe intervals.
    known: FxHashMap<Arc<[Vertex]>, u32>,
    open: Queue,
    /// What each agent can do at each vertex to which it has come.
    surroundings: FxHashMap<Stance, Arc<Surroundings>>,
    successors: u64,
    bytes: usize,
}

/// Which moves the agents may make. Each kind has more joint positions than the one before.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Repertoire {
    /// For discs wider than a cell: runs of a step that end after the disc's width, at a wall, or in line with the
    /// goal.
    Strides,
    Neighbours,
    All,
}

struct State {
    /// Each agent's vertex. If any agent has stops, the number that each has served follows.
    position: Arc<[Vertex]>,
    /// When an obstacle first reaches one of the agents.
    safe_until: f64,
    /// The state of the same position that was made before this one.
    sibling: Option<u32>,
    /// The earliest known time at which the agents are here, and the action that brings them here then.
    time: f64,
    last_action: Option<Action>,
    is_closed: bool,
}

/// What one agent does to get from a state to the next.
#[derive(Clone, Copy)]
struct Action {
    from_state: u32,
    agent: usize,
    /// It is `None` if the agent serves a stop or leaves instead.
    departure: Option<f64>,
}

impl<'a> JointSearch<'a> {
    pub(super) fn new(router: &'a Router<'a>) -> Self {
        let is_wide = router.instance.map().as_grid().is_some() && router.instance.largest_radius() > 0.5;
        Self {
            router,
            weight: if router.len() <= FEW_AGENTS { WEIGHT_FOR_FEW } else { WEIGHT_FOR_MANY },
            repertoire: (router.len() <= MOST_JOINT_AGENTS).then_some(if is_wide {
                Repertoire::Strides
            } else {
                Repertoire::Neighbours
            }),
            obstacles_rest_from: router.instance.obstacles_rest_from(),
            states: Vec::new(),
            known: FxHashMap::default(),
            open: Queue::default(),
            surroundings: FxHashMap::default(),
            successors: 0,
            bytes: 0,
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.successors / JOINT_SUCCESSORS_PER_WORK
    }

    pub(super) fn is_over(&self) -> bool {
        self.repertoire.is_none()
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// Goes on for about so much work, and returns the plan if that finds one.
    pub(super) fn advance(&mut self, work: u64) -> Result<Option<Vec<Path>>, Stopped> {
        let until = self.work() + work;
        while !self.is_over() && self.work() < until {
            if self.states.is_empty() {
                self.add_start()?;
            }
            let Some((_, id)) = self.open.pop() else {
                self.reset(match self.repertoire {
                    Some(Repertoire::Strides) => Some(Repertoire::Neighbours),
                    Some(Repertoire::Neighbours) if self.router.spaces[0].is_any_angle() => {
                        Some(Repertoire::All)
                    }
                    _ => None,
                });
                continue;
            };
            let is_done = self.is_done(&self.states[id as usize].position);
            let state = &mut self.states[id as usize];
            if is_done && state.safe_until == f64::INFINITY {
                let paths = self.paths(id as u32)?;
                self.reset(None);
                return Ok(Some(paths));
            } else if !std::mem::replace(&mut state.is_closed, true) {
                self.expand(id as u32)?;
            }
            if self.bytes > self.router.budget.memory.high_level_share(JOINT_MEMORY) {
                self.reset(None);
            }
        }
        Ok(None)
    }

    /// Frees the search's memory. It then begins again with other moves, or is over.
    fn reset(&mut self, repertoire: Option<Repertoire>) {
        *self = Self { repertoire, successors: self.successors, ..Self::new(self.router) };
    }

    fn stance(&self, position: &[Vertex], agent: usize) -> Stance {
        let served = position.get(self.router.len() + agent).map_or(0, |&served| served as usize);
        Stance { agent, vertex: position[agent], served }
    }

    /// Whether all agents have done their tasks.
    fn is_done(&self, position: &[Vertex]) -> bool {
        (0..self.router.len()).all(|agent| {
            let (task, Stance { vertex, served, .. }) =
                (self.router.task(agent), self.stance(position, agent));
            let may_end_here = is_on_map(vertex) && task.destination().is_none_or(|goal| goal == vertex);
            vertex == GONE || (task.rests() && may_end_here && served == task.stops.len())
        })
    }

    fn add_start(&mut self) -> Result<(), Stopped> {
        let vertex = |agent: usize| match self.router.task(agent) {
            task if task.is_never_on_map() => GONE,
            task if task.enters() => NOT_ENTERED,
            task => task.start.vertex,
        };
        let mut position: Vec<Vertex> = (0..self.router.len()).map(vertex).collect();
        if self.router.instance.uses(Feature::Stops) {
            position.resize(2 * self.router.len(), 0);
        }
        let around = self.surroundings_of_all(&position)?;
        let safe_until = around.iter().map(|around| around.safe_until(0.0)).fold(f64::INFINITY, f64::min);
        self.reach(&position, Interval::new(0.0, safe_until), None, 0.0);
        Ok(())
    }

    fn expand(&mut self, id: u32) -> Result<(), Stopped> {
        let State { time, safe_until, .. } = self.states[id as usize];
        let mut position = self.states[id as usize].position.to_vec();
        let around = self.surroundings_of_all(&position)?;
        let heuristic: f64 = around.iter().map(|around| around.time_to_goal).sum();
        // Testing a move against the other agents takes longer the more there are.
        self.successors += (around.len() * around.len() / 8) as u64;
        self.router.budget.check()?;
        for agent in 0..around.len() {
            let others = || around.iter().enumerate().filter(move |&(other, _)| other != agent);
            let others_safe_until =
                others().map(|(_, other)| other.safe_until(time)).fold(f64::INFINITY, f64::min);
            self.serve_or_leave(id, agent, others_safe_until, heuristic);

            let (task, hazards) =
                (self.router.task(agent), self.router.hazards(agent, self.router.obstacles));
            let here = position[agent];
            let ready =
                time.max(task.start_time) + if here == NOT_ENTERED { 0.0 } else { task.half_turn_time() };
            for exit in &around[agent].exits {
                self.successors += 1;
                self.router.budget.poll(self.successors)?;
                meter::count(1);
                let line = [around[agent].point.unwrap_or(exit.to.point), exit.to.point];
                let reach = |other: usize| {
                    self.router.agent(agent).planned_radius() + self.router.agent(other).planned_radius()
                };
                if others().any(|(other, stands)| {
                    stands.point.is_some_and(|point| passes_through(line, point, reach(other)))
                }) {
                    continue;
                }
                position[agent] = exit.to.vertex;
                let duration = task.drive_time(line[0], line[1]);
                for safe in &exit.safe {
                    let end = others_safe_until.min(safe.end);
                    let earliest = ready.max(safe.begin - duration);
                    if let Some(departure) =
                        hazards.earliest_departure(line[0], line[1], earliest, safe_until.min(end - duration))
                    {
                        let during = Interval::new((departure + duration).max(safe.begin), end);
                        let heuristic = (heuristic - around[agent].time_to_goal + exit.time_to_goal).max(0.0);
                        self.reach(
                            &position,
                            during,
                            Some(Action { from_state: id, agent, departure: Some(departure) }),
                            heuristic,
                        );
                    }
                }
            }
            position[agent] = here;
        }
        Ok(())
    }

    /// Makes the successor of a state in which an agent has served its next stop or left, if it stands where it can.
    fn serve_or_leave(&mut self, id: u32, agent: usize, others_safe_until: f64, heuristic: f64) {
        let State { ref position, time, safe_until, .. } = self.states[id as usize];
        let (task, Stance { vertex, served, .. }) = (self.router.task(agent), self.stance(position, agent));
        let stop = task.stops.get(served);
        if vertex != task.target(served).vertex || (stop.is_none() && task.rests()) {
            return;
        }
        let mut position = position.to_vec();
        let ready = time.max(task.start_time);
        let during = if let Some(stop) = stop {
            position[self.router.len() + agent] += 1;
            Interval::new((ready + stop.wait).max(stop.done_from), safe_until)
        } else {
            position[agent] = GONE;
            let turn = if task.goal_heading == Heading::ANY { 0.0 } else { task.half_turn_time() };
            Interval::new(ready + turn, others_safe_until)
        };
        if during.begin <= safe_until {
            let heuristic = (heuristic - stop.map_or(0.0, |stop| stop.wait)).max(0.0);
            self.reach(&position, during, Some(Action { from_state: id, agent, departure: None }), heuristic);
        }
    }

    /// Notes that the agents can be at a position from the beginning of an interval, and safely stay there to its end.
    fn reach(&mut self, position: &[Vertex], during: Interval, last_action: Option<Action>, heuristic: f64) {
        let newest = self.known.get(position).copied();
        let mut siblings = std::iter::successors(newest, |&id| self.states[id as usize].sibling);
        let id =
            siblings.find(|&id| self.states[id as usize].safe_until == during.end).unwrap_or_else(|| {
                let position: Arc<[Vertex]> = position.into();
                self.bytes += BYTES_PER_STATE + size_of_val(&*position);
                self.known.insert(position.clone(), self.states.len() as u32);
                let time = f64::INFINITY;
                self.states.push(State {
                    position,
                    safe_until: during.end,
                    sibling: newest,
                    time,
                    last_action,
                    is_closed: false,
                });
                self.states.len() as u32 - 1
            });
        // An earlier arrival can make new moves possible only while obstacles move.
        let state = &mut self.states[id as usize];
        if during.begin < state.time && (!state.is_closed || during.begin < self.obstacles_rest_from) {
            state.time = during.begin;
            state.last_action = last_action;
            state.is_closed = false;
            self.open.push(during.begin + self.weight * heuristic, id.into());
        }
    }

    /// The plan that leads to a state. Once the obstacles are at rest, its moves overlap in time wherever they can.
    fn paths(&self, last: u32) -> Result<Vec<Path>, Stopped> {
        let earlier = |state: &&State| Some(&self.states[state.last_action?.from_state as usize]);
        let line: Vec<&State> = std::iter::successors(Some(&self.states[last as usize]), earlier).collect();
        let mut timetable = Timetable::new(self.router, None);
        for (state, Action { from_state, agent, departure }) in
            line.into_iter().rev().filter_map(|state| Some((state, state.last_action?)))
        {
            self.router.budget.check()?;
            let Some(departure) = departure else {
                timetable.serve_or_leave(agent);
                continue;
            };
            let (from, to) = (self.states[from_state as usize].position[agent], state.position[agent]);
            let ends = [if from == NOT_ENTERED { to } else { from }, to]
                .map(|vertex| self.router.spaces[agent].position(vertex));
            timetable.add(agent, ends, departure.min(self.obstacles_rest_from));
        }
        Ok(timetable.into_paths())
    }
}
