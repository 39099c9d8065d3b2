//! Weighted A* over the joint positions of all agents, in which one agent moves at a time.
//!
//! It needs no grid, no equal radii and no equal speeds, and it heeds moving obstacles: as in SIPP, a state is a joint
//! position together with an interval in which it is safe for all agents. Its `g` is the time that the moves take one
//! after another, not the sum of costs. It is run only for a limited number of agents, which must all start at one
//! time. Given time and memory, it finds a plan whenever there is one in which no two agents move at once. It searches
//! with few moves first, and with more only if those do not suffice.
//!
//! Running out of states proves nothing, since agents may have to move together.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::buckets::passes_through;
use super::timetable::Timetable;
use super::tuning::{
    FEW_AGENTS, JOINT_MEMORY, JOINT_SUCCESSORS_PER_WORK, MOST_JOINT_AGENTS, WEIGHT_FOR_FEW, WEIGHT_FOR_MANY,
};
use crate::control::{Stopped, meter};
use crate::geometry::{Interval, Point};
use crate::high::Fleet;
use crate::model::{Path, Vertex};
use crate::queue::Queue;
use crate::space::{Direction, Found, Location};

/// The memory for a state with its entries in the table and the open list, without its vertices.
const BYTES_PER_STATE: usize = 208;

pub(super) struct JointSearch<'a> {
    fleet: &'a Fleet<'a>,
    weight: f64,
    /// The moves of the present search. There are none once it is over.
    repertoire: Option<Repertoire>,
    obstacles_rest_from: f64,
    states: Vec<State>,
    /// The newest state for each joint position. It leads to those of the position's other safe intervals.
    known: FxHashMap<Arc<[Vertex]>, u32>,
    open: Queue,
    /// What each agent can do at each vertex to which it has come.
    surroundings: FxHashMap<(usize, Vertex), Arc<Surroundings>>,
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
    position: Arc<[Vertex]>,
    /// When an obstacle first reaches one of the agents.
    safe_until: f64,
    /// The state of the same position that was made before this one.
    sibling: Option<u32>,
    /// The earliest known time at which the agents are here, and the move that brings them here then.
    time: f64,
    last_move: Option<Move>,
    is_closed: bool,
}

#[derive(Clone, Copy)]
struct Move {
    from_state: u32,
    agent: usize,
    departure: f64,
}

/// One agent at one vertex.
struct Surroundings {
    safe: Vec<Interval>,
    /// The heuristic, as a time.
    time_to_goal: f64,
    exits: Vec<Exit>,
}

/// The far end of one of an agent's moves.
struct Exit {
    to: Location,
    safe: Vec<Interval>,
    time_to_goal: f64,
}

impl<'a> JointSearch<'a> {
    pub(super) fn new(fleet: &'a Fleet<'a>) -> Self {
        let is_wide = fleet.instance.map().as_grid().is_some() && fleet.instance.largest_radius() > 0.5;
        Self {
            fleet,
            weight: if fleet.len() <= FEW_AGENTS { WEIGHT_FOR_FEW } else { WEIGHT_FOR_MANY },
            repertoire: (fleet.len() <= MOST_JOINT_AGENTS).then_some(if is_wide {
                Repertoire::Strides
            } else {
                Repertoire::Neighbours
            }),
            obstacles_rest_from: fleet.instance.obstacles_rest_from(),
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
        let goals: Vec<Vertex> =
            (0..self.fleet.len()).map(|agent| self.fleet.task(agent).goal.vertex).collect();
        while !self.is_over() && self.work() < until {
            if self.states.is_empty() {
                self.add_start()?;
            }
            let Some((_, id)) = self.open.pop() else {
                self.reset(match self.repertoire {
                    Some(Repertoire::Strides) => Some(Repertoire::Neighbours),
                    Some(Repertoire::Neighbours) if self.fleet.spaces[0].is_any_angle() => {
                        Some(Repertoire::All)
                    }
                    _ => None,
                });
                continue;
            };
            let state = &mut self.states[id as usize];
            if *state.position == *goals && state.safe_until == f64::INFINITY {
                let paths = self.paths(id as u32)?;
                self.reset(None);
                return Ok(Some(paths));
            } else if !std::mem::replace(&mut state.is_closed, true) {
                self.expand(id as u32)?;
            }
            if self.bytes > self.fleet.budget.memory.high_level_share(JOINT_MEMORY) {
                self.reset(None);
            }
        }
        Ok(None)
    }

    /// Frees the search's memory. It then begins again with other moves, or is over.
    fn reset(&mut self, repertoire: Option<Repertoire>) {
        *self = Self { repertoire, successors: self.successors, ..Self::new(self.fleet) };
    }

    fn add_start(&mut self) -> Result<(), Stopped> {
        let position: Vec<Vertex> =
            (0..self.fleet.len()).map(|agent| self.fleet.task(agent).start.vertex).collect();
        let time = self.fleet.task(0).start_time();
        let around = self.surroundings_of_all(&position)?;
        let safe_until = around.iter().map(|around| around.safe_until(time)).fold(f64::INFINITY, f64::min);
        self.reach(&position, Interval::new(time, safe_until), None, 0.0);
        Ok(())
    }

    fn expand(&mut self, id: u32) -> Result<(), Stopped> {
        let State { time, safe_until, .. } = self.states[id as usize];
        let mut position = self.states[id as usize].position.to_vec();
        let points: Vec<Point> =
            position.iter().map(|&vertex| self.fleet.spaces[0].position(vertex)).collect();
        let around = self.surroundings_of_all(&position)?;
        let heuristic: f64 = around.iter().map(|around| around.time_to_goal).sum();
        // Testing a move against the other agents takes longer the more there are.
        self.successors += (position.len() * position.len() / 8) as u64;
        self.fleet.budget.check()?;
        for agent in 0..position.len() {
            let others = || (0..points.len()).filter(move |&other| other != agent);
            let others_safe_until =
                others().map(|other| around[other].safe_until(time)).fold(f64::INFINITY, f64::min);
            let hazards = self.fleet.hazards(agent, self.fleet.obstacles);
            let here = position[agent];
            for exit in &around[agent].exits {
                self.successors += 1;
                self.fleet.budget.poll(self.successors)?;
                meter::count(1);
                let line = [points[agent], exit.to.point];
                let reach = |other: usize| {
                    self.fleet.agent(agent).planned_radius() + self.fleet.agent(other).planned_radius()
                };
                if others().any(|other| passes_through(line, points[other], reach(other))) {
                    continue;
                }
                position[agent] = exit.to.vertex;
                let duration = line[0].distance(line[1]) / self.fleet.agent(agent).speed;
                for safe in &exit.safe {
                    let end = others_safe_until.min(safe.end);
                    let earliest = time.max(safe.begin - duration);
                    if let Some(departure) =
                        hazards.earliest_departure(line[0], line[1], earliest, safe_until.min(end - duration))
                    {
                        let during = Interval::new((departure + duration).max(safe.begin), end);
                        let heuristic = (heuristic - around[agent].time_to_goal + exit.time_to_goal).max(0.0);
                        self.reach(
                            &position,
                            during,
                            Some(Move { from_state: id, agent, departure }),
                            heuristic,
                        );
                    }
                }
            }
            position[agent] = here;
        }
        Ok(())
    }

    /// Notes that the agents can be at a position from the beginning of an interval, and safely stay there to its end.
    fn reach(&mut self, position: &[Vertex], during: Interval, last_move: Option<Move>, heuristic: f64) {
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
                    last_move,
                    is_closed: false,
                });
                self.states.len() as u32 - 1
            });
        // An earlier arrival can make new moves possible only while obstacles move.
        let state = &mut self.states[id as usize];
        if during.begin < state.time && (!state.is_closed || during.begin < self.obstacles_rest_from) {
            state.time = during.begin;
            state.last_move = last_move;
            state.is_closed = false;
            self.open.push(during.begin + self.weight * heuristic, id.into());
        }
    }

    fn surroundings_of_all(&mut self, position: &[Vertex]) -> Result<Vec<Arc<Surroundings>>, Stopped> {
        position.iter().enumerate().map(|(agent, &vertex)| self.surroundings_of(agent, vertex)).collect()
    }

    fn surroundings_of(&mut self, agent: usize, vertex: Vertex) -> Result<Arc<Surroundings>, Stopped> {
        if let Some(known) = self.surroundings.get(&(agent, vertex)) {
            return Ok(known.clone());
        }
        let fleet = self.fleet;
        fleet.budget.check()?;
        let space = &fleet.spaces[agent];
        let here = space.location(vertex);
        let mut found = Found::default();
        if self.repertoire == Some(Repertoire::All) {
            space.all(here, Direction::Forward, f64::INFINITY, &mut found);
        } else {
            space.neighbours(here, Direction::Forward, &mut found);
        }
        if self.repertoire == Some(Repertoire::Strides) {
            found.locations.iter_mut().for_each(|to| *to = self.stride(agent, here, *to));
        }
        let hazards = fleet.hazards(agent, fleet.obstacles);
        let mut table = fleet.tables[agent].view(space, fleet.budget);
        let mut exit = |to: Location| {
            Ok(Exit {
                to,
                safe: hazards.safe_intervals(to.point),
                time_to_goal: table.at(to)? / fleet.agent(agent).speed,
            })
        };
        let Exit { safe, time_to_goal, .. } = exit(here)?;
        let mut exits = found.locations.into_iter().map(exit).collect::<Result<Vec<Exit>, Stopped>>()?;
        exits.retain(|exit| exit.time_to_goal.is_finite());
        drop(table);
        fleet.trim(agent);
        self.successors += exits.len() as u64;
        self.bytes +=
            exits.iter().map(|exit| 2 * size_of::<Exit>() + size_of_val(&exit.safe[..])).sum::<usize>();
        Ok(self
            .surroundings
            .entry((agent, vertex))
            .or_insert(Arc::new(Surroundings { safe, time_to_goal, exits }))
            .clone())
    }

    /// The end of the stride that begins with the step from `from` to `to`.
    fn stride(&self, agent: usize, from: Location, mut to: Location) -> Location {
        let space = &self.fleet.spaces[agent];
        let goal = self.fleet.task(agent).goal.point;
        let step = to.point - from.point;
        let lines_up = |at: Point| (step.x != 0.0 && at.x == goal.x) || (step.y != 0.0 && at.y == goal.y);
        let is_short = |at: Point| {
            (at.x - from.point.x).abs().max((at.y - from.point.y).abs())
                < 2.0 * self.fleet.agent(agent).planned_radius()
        };
        while is_short(to.point)
            && !lines_up(to.point)
            && let Some(next) = space.vertex_at(to.point + step).filter(|&next| space.joins(to, next))
        {
            to = next;
        }
        to
    }

    /// The plan that leads to a state. Once the obstacles are at rest, its moves overlap in time wherever they can.
    fn paths(&self, last: u32) -> Result<Vec<Path>, Stopped> {
        let earlier = |state: &&State| Some(&self.states[state.last_move?.from_state as usize]);
        let line: Vec<&State> = std::iter::successors(Some(&self.states[last as usize]), earlier).collect();
        let mut timetable = Timetable::new(self.fleet, None);
        for (state, Move { from_state, agent, departure }) in
            line.into_iter().rev().filter_map(|state| Some((state, state.last_move?)))
        {
            self.fleet.budget.check()?;
            let ends = [&self.states[from_state as usize], state]
                .map(|state| self.fleet.spaces[agent].position(state.position[agent]));
            timetable.add(agent, ends, departure.min(self.obstacles_rest_from));
        }
        Ok(timetable.into_paths())
    }
}

impl Surroundings {
    /// The end of the safe interval that holds `time`.
    fn safe_until(&self, time: f64) -> f64 {
        self.safe.iter().map(|safe| safe.end).find(|&end| end >= time).unwrap_or(time)
    }
}
