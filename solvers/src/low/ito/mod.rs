//! iTO-AA-SIPP, after Algorithms 2 to 4 of Yakovlev and Andreychuk, "Towards Time-Optimal Any-Angle Path
//! Planning With Dynamic Obstacles" (ICAPS 2021). Exact with a consistent heuristic.
//!
//! Expansions are inverted. A closed state validates nothing: it only *offers* itself to the vertices in
//! sight as a potential parent. When a vertex comes due, the transition from its best offer is validated.
//! Only if that arrives later than the next best offer does the vertex *pull* in all closed states in sight.
//! A state closes once its validated arrival is the least thing left in the open list.
//!
//! Nothing is made up front, and offers are made only within a band of `f` that widens as it is used up.

mod backward;
mod nodes;

use super::aa::Aim;
use super::states::{NONE, State, StateId, Validator, stay};
use super::{AaSipp, Counters, LowLevel, Outcome, Query, arrival};
use crate::control::Stopped;
use crate::estimate::Estimate;
use crate::geometry::{Interval, tolerance::TIE};
use crate::model::Path;
use crate::queue::Queue;
use crate::space::{Direction, Filter, Found, Space};
use backward::Backward;
use nodes::{NodeId, Nodes};

/// The width of the first band, as a distance. Each next band reaches twice as far beyond the start's `f`.
const FIRST_BAND: f64 = 0.25;

/// iTO-AA-SIPP: exact and fast.
#[derive(Debug, Default)]
pub struct Ito {
    nodes: Nodes,
    open: Queue,
    found: Found,
    /// The potential parents of a pull: optimistic arrival, duration and state.
    parents: Vec<(f64, f64, StateId)>,
    greedy: AaSipp,
    backward: Backward,
}

struct Search<'a, 'q> {
    memory: &'a mut Ito,
    query: &'a Query<'q>,
    validator: Validator<'a, 'q>,
    estimate: Estimate<'q>,
    /// The goal state. Its arrival is the cost to beat.
    goal: State,
    /// The start's `f`.
    least: f64,
    /// The closed states have made all offers with `f` below this.
    band: f64,
    /// The states closed when the band was last widened, and how often it has been widened in vain.
    progress: (usize, u32),
}

impl LowLevel for Ito {
    fn plan(&mut self, query: &Query, counters: &mut Counters) -> Outcome {
        let Some(rest) = query.hazards.earliest_rest(query.guide.goal.point) else { return Outcome::NoPath };
        if let Some(path) = stay(query, rest) {
            return Outcome::Found(path);
        }
        let goal = State {
            arrival: query.cost_limit,
            ..State::unreached(query.guide.goal, Interval::new(rest, f64::INFINITY))
        };
        let (validator, estimate) = (Validator::new(query, counters), query.estimate());
        Outcome::of(
            Search {
                memory: self,
                query,
                validator,
                estimate,
                goal,
                least: 0.0,
                band: 0.0,
                progress: (0, 0),
            }
            .run(),
        )
    }

    fn is_exact(&self, _: &Space) -> bool {
        true
    }
}

impl Search<'_, '_> {
    fn run(mut self) -> Result<Option<Path>, Stopped> {
        self.memory.open.clear();
        let Some(start) = self.memory.nodes.begin(self.query) else { return Ok(None) };
        self.least = self.estimate.at(self.query.guide.start)? / self.query.speed;
        let (floor, greedy) = self.bounds()?;
        let floor = floor.max(self.query.cost_floor);
        self.memory.nodes.all[start as usize].h = self.least;
        self.close(start);
        self.memory.nodes.queue(start, self.query.speed, &mut self.memory.open);
        while self.goal.arrival > self.memory.open.least().min(self.band).max(floor) + TIE {
            if self.memory.open.least() >= self.band {
                self.widen()?;
            } else if let Some((f, id)) = self.memory.open.pop()
                && self.memory.nodes.take(id as NodeId, f)
            {
                self.validator.counters.iterations += 1;
                self.query.budget.poll(self.validator.counters.iterations)?;
                self.advance(id as NodeId);
            }
        }
        Ok(if self.goal.parent == NONE { greedy } else { Some(self.goal.path(&self.memory.nodes.closed)) })
    }

    /// A cost below which there is no path, and perhaps a path to beat.
    fn bounds(&mut self) -> Result<(f64, Option<Path>), Stopped> {
        let (query, rest, Ito { found, greedy, backward, .. }) =
            (self.query, self.goal.safe.begin, &mut *self.memory);
        if rest <= self.least {
            return Ok((self.least, None));
        }
        query.space.neighbours(self.goal.at, Direction::Backward, found);
        let mut floor = arrival::earliest(query, &found.targets, rest, query.cost_limit, &mut self.validator);
        let path = if query.hazards.has_traffic() {
            greedy.search(query, Aim { rest, floor, haste: None }, &mut self.validator)?
        } else {
            None
        };
        self.goal.arrival = path.as_ref().map_or(query.cost_limit, Path::cost);
        if floor > rest + TIE && floor > query.cost_floor {
            query.space.all(self.goal.at, Direction::Backward, floor * query.speed, found);
            floor = arrival::earliest(query, &found.targets, rest, floor, &mut self.validator);
        }
        if let Some(cost) = path.as_ref().map(Path::cost).filter(|&cost| cost > floor + TIE)
            && backward.rules_out(query, Interval::new(floor, cost - TIE), &mut self.validator)
        {
            floor = cost;
        }
        Ok((floor, path))
    }

    /// Acts on a vertex that has come due, for as long as nothing else is due before it.
    fn advance(&mut self, id: NodeId) {
        loop {
            let is_safe = self.memory.nodes.is_due_in_safe_interval(id, self.query);
            let node = &mut self.memory.nodes.all[id as usize];
            if is_safe && node.arrival <= node.due() + TIE {
                self.close(id);
                break;
            } else if is_safe && let Some(parent) = node.take_best() {
                let duration = self.validator.duration(self.memory.nodes.closed[parent as usize].at, node.at);
                self.validate(parent, id, duration, f64::INFINITY);
            } else if is_safe {
                self.pull(id);
            }
            let node = &self.memory.nodes.all[id as usize];
            if node.due() + node.h >= self.band.min(self.goal.arrival).min(self.memory.open.least() + TIE) {
                break;
            }
        }
        self.memory.nodes.queue(id, self.query.speed, &mut self.memory.open);
    }

    #[inline]
    fn validate(&mut self, parent: StateId, id: NodeId, duration: f64, horizon: f64) {
        let Nodes { all, closed, .. } = &mut self.memory.nodes;
        let node = &mut all[id as usize];
        let window =
            Interval::new(node.floor, (node.arrival - TIE).min(self.goal.arrival - node.h).min(horizon));
        if let Some((departure, arrival)) =
            self.validator.transition(&closed[parent as usize], node.at, duration, window)
        {
            (node.arrival, node.parent, node.departure) = (arrival, parent, departure);
        }
    }

    /// Validates every untried closed state in sight that could arrive earlier than the best so far.
    fn pull(&mut self, id: NodeId) {
        let (query, Ito { nodes, found, parents, .. }) = (self.query, &mut *self.memory);
        let node = &mut nodes.all[id as usize];
        // Arrivals far beyond the band are probably never needed, and are left to a later pull.
        let horizon = self.least + (self.band - self.least) * 2.0 - node.h;
        let tried = node.begin_pull(nodes.closed.len() as StateId, horizon);
        let (limit, node) = (node.arrival.min(self.goal.arrival - node.h).min(node.horizon), *node);
        let length = limit * query.speed;
        let filter = Filter {
            focus: query.guide.start.point,
            length,
            guide: None,
            ceiling: &nodes.departures,
            offset: length,
        };
        query.space.select(node.at, Direction::Backward, &filter, found);
        parents.clear();
        for &source in found.targets.iter().filter(|source| source.vertex != node.at.vertex) {
            let duration = self.validator.duration(source, node.at);
            for (parent, state) in nodes.closed_at(source.vertex).take_while(|&(parent, _)| parent >= tried) {
                let Some(arrival) = state.optimistic(duration, node.floor) else { break };
                if arrival < limit - TIE && parent != node.refuted {
                    parents.push((arrival, duration, parent));
                }
            }
        }
        // The best comes first, and is likely to rule out most of the others.
        if let Some(best) = (0..parents.len()).min_by(|&a, &b| parents[a].partial_cmp(&parents[b]).unwrap()) {
            parents.swap(0, best);
        }
        for k in 0..parents.len() {
            let (arrival, duration, parent) = self.memory.parents[k];
            if arrival < self.memory.nodes.all[id as usize].arrival - TIE {
                self.validate(parent, id, duration, limit);
            }
        }
    }

    fn close(&mut self, id: NodeId) {
        let (query, closed) = (self.query, self.memory.nodes.close(id, self.query.speed));
        let state = self.memory.nodes.closed[closed as usize];
        let (duration, h) =
            (self.validator.duration(state.at, self.goal.at), self.memory.nodes.all[id as usize].h);
        let window = Interval::new(self.goal.safe.begin, self.goal.arrival - TIE);
        // The goal is tried at once: the sooner a path is known, the less is offered and pulled.
        if h <= duration + 1e-6
            && state.optimistic(duration, window.begin).is_some_and(|arrival| arrival <= window.end)
            && query.space.joins(state.at, self.goal.at)
            && let Some((departure, arrival)) =
                self.validator.transition(&state, self.goal.at, duration, window)
        {
            self.goal = State { arrival, parent: closed, departure, ..self.goal };
        }
        self.offer(closed, 0.0);
    }

    /// Offers a closed state to the vertices in sight, where its `f` is from `done` up to the band's end.
    fn offer(&mut self, parent: StateId, done: f64) {
        let (query, Ito { nodes, found, open, .. }) = (self.query, &mut *self.memory);
        let (from, band) = (nodes.closed[parent as usize], self.band.min(self.goal.arrival));
        if band <= from.arrival {
            return;
        }
        let (length, offset) = ((band - from.arrival) * query.speed, -from.arrival * query.speed);
        let filter = Filter {
            focus: self.goal.at.point,
            length,
            guide: self.estimate.field(),
            ceiling: &nodes.wanted,
            offset,
        };
        query.space.select(from.at, Direction::Forward, &filter, found);
        for &to in found.targets.iter().filter(|to| to.vertex != from.at.vertex) {
            let (duration, h) =
                (self.validator.duration(from.at, to), self.estimate.covered(to) / query.speed);
            if (done..band).contains(&(from.arrival + duration + h)) {
                let id = nodes.touch(to, h);
                let node = &mut nodes.all[id as usize];
                if let Some(arrival) = from.optimistic(duration, node.floor).filter(|_| parent >= node.tried)
                {
                    node.consider(parent, arrival);
                    nodes.queue(id, query.speed, open);
                }
            }
        }
    }

    /// Moves the band's end outwards, and lets every closed state make the offers that it held back.
    fn widen(&mut self) -> Result<(), Stopped> {
        let (done, speed) = (self.band, self.query.speed);
        let first = FIRST_BAND / speed + (self.query.cost_floor - self.least).max(0.0);
        let (slack, closed) = (((done - self.least) * 2.0).max(first), self.memory.nodes.closed.len());
        self.progress = (closed, if closed == self.progress.0 { self.progress.1 + 1 } else { 0 });
        // If nothing comes of widening there is probably no path, and only an endless band can prove that.
        let stuck = self.progress.1 >= 4 && slack * speed > 256.0;
        self.band = if stuck { f64::INFINITY } else { self.least + slack }.min(self.goal.arrival);
        self.estimate.cover(self.band * speed)?;
        for parent in 0..self.memory.nodes.closed.len() as StateId {
            self.query.budget.poll(parent.into())?;
            self.offer(parent, done);
        }
        Ok(())
    }
}
