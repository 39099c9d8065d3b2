//! iTO-AA-SIPP, after Algorithms 2 to 4 of Yakovlev and Andreychuk, "Towards Time-Optimal Any-Angle Path
//! Planning With Dynamic Obstacles" (ICAPS 2021).
//!
//! **Guarantee.** The search is complete, and the path that it finds arrives as early as any can.
//!
//! **Precondition.** The heuristic is consistent.
//!
//! Expansions are inverted. When a state is closed, the transitions to its successors are not validated. It only
//! becomes a *potential parent* of the states in sight. The search takes the open state with the least
//! `f = g_low + h`, validates the transition from its best potential parent, and closes it once nothing can reach it
//! earlier.
//!
//! # The paper's symbols
//!
//! | Paper | Here |
//! |---|---|
//! | a node `n` in OPEN | a [`Node`](node::Node), which stands for the first open state of its vertex |
//! | `g(n)`, `parent(n)`, `h(n)` | the node's fields `g`, `parent` and `h` |
//! | `g_low(n)`, `f(n)` | [`Node::g_low`](node::Node::g_low) and [`Node::f`](node::Node::f) |
//! | `bpp(n)`, the best potential parent | the node's field `bpp` |
//! | `g(n') + h(n', n)` for a potential parent `n'` | [`State::optimistic_arrival`] |
//! | PARENTS(n), the set of potential parents | not stored: see the first difference below |
//! | OPEN | [`Ito::open`] |
//! | CLOSED, the consistent nodes | [`NodeTable::closed`] |
//! | `los` | [`Space::select`], which finds the vertices in sight together |
//! | the goal node | [`Search::goal`], which is never in OPEN |
//!
//! # The paper's pseudocode
//!
//! | Paper | Here |
//! |---|---|
//! | Algorithm 2, the initialization | the lines of [`Search::run`] before its loop |
//! | Algorithm 4, lines 1 and 2: take the best node | the loop of [`Search::run`] |
//! | lines 3 to 7: validate the transition from `bpp(n)` | [`Node::take_bpp`](node::Node::take_bpp), then [`Search::validate`] |
//! | lines 8 to 10, and Algorithm 3: find a new `bpp(n)` | [`Search::pull`] |
//! | lines 11 and 12: close `n` if it is consistent | the first case of [`Search::advance`], and [`Search::close`] |
//! | lines 13 and 14: stop at the goal | [`Search::try_last_move`], and the condition of the loop of [`Search::run`] |
//! | lines 15 to 22: make `n` a potential parent | [`Search::offer`] |
//! | lines 9 and 24: put `n` back into OPEN | [`NodeTable::queue`] |
//!
//! # Where we differ, and why
//!
//! - **There are no lists of potential parents**, whose memory grows with the square of the number of states. A closed
//!   state *offers* itself to the nodes in sight, and each keeps only the best offer and a lower bound on the others.
//!   If the best offer, once validated, arrives later than that bound, the node *pulls*: it looks up the closed states
//!   in sight and validates all that could do better. See [`parents`].
//! - **There is one node for each vertex**, not for each state, so a vertex gets one offer however many safe intervals
//!   it has. See [`node`].
//! - **Nothing is generated up front**, so a short search on a large map is cheap. A node is made when it is first
//!   needed, and a state with many moves makes its offers only within a *band* of `f`. See
//!   [`band`](super::band).
//! - **Only prime moves are tried.** A move through the centre of another cell is as good as two shorter ones, so an
//!   any-angle move is tried only if its two offsets have no common factor.
//! - **The last move is validated at once**, when the state that it leaves is closed. The sooner a path is known, the
//!   less is offered and pulled. The search ends when nothing that is left could beat that path.
//! - **A goal that can be reached only late gets bounds of its own**, since the heuristic is no help there. See
//!   [`late_goal`].
//!
//! A task with stops or turns needs more than one arrival for each state, and goes to the
//! [search over labels](super::labels).

mod backward;
mod late_goal;
mod node;
mod parents;
mod table;
mod tuning;

use super::band::Band;
use super::labels::LabelSearch;
use super::states::{NONE, State, StateId, Transition, Validator, path_without_moves};
use super::{AaSipp, Capability, Counters, LowLevel, Outcome, Query};
use crate::control::Stopped;
use crate::geometry::Interval;
use crate::geometry::tolerance::{LAST_MOVE, TIE, tied_with};
use crate::heuristic::TableView;
use crate::model::{Feature, Path};
use crate::queue::Queue;
use crate::space::{Found, Space};
use backward::BackwardSearch;
use late_goal::BackwardTurns;
use node::NodeId;
use parents::PotentialParent;
use table::NodeTable;

/// iTO-AA-SIPP: exact and fast.
#[derive(Debug, Default)]
pub struct Ito {
    /// The nodes and the closed states. Like every field here, it is scratch memory that each search begins afresh.
    nodes: NodeTable,
    /// OPEN: the ids of nodes, by `f`. It may also hold stale entries, which are skipped when they come up.
    open: Queue,
    /// The vertices in sight of the one last asked about.
    found: Found,
    /// The potential parents that the present pull has found.
    parents: Vec<PotentialParent>,
    /// Finds a path to beat when the goal is free only late.
    greedy: AaSipp,
    /// Finds a cheaper one, or proves that there is none.
    backward: BackwardSearch,
    labels: LabelSearch,
}

/// One search.
struct Search<'a, 'q> {
    memory: &'a mut Ito,
    query: &'a Query<'q>,
    validator: Validator<'a, 'q>,
    heuristic: TableView<'q>,
    /// The state in which the path ends. Its arrival is the cost to beat: that of the best path so far, or the query's
    /// cost limit while there is none.
    goal: State,
    /// A path that another search has found. It is the best so far unless `goal` has a parent.
    path_to_beat: Option<Path>,
    /// No path costs less than this, whatever is in OPEN.
    lower_bound: f64,
    backward_turns: BackwardTurns,
    /// The `f` of the start.
    start_f: f64,
    band: Band,
    /// The number of steps taken, by which the budget is polled.
    steps: u64,
}

impl LowLevel for Ito {
    fn plan(&mut self, query: &Query, counters: &mut Counters) -> Outcome {
        let Some(earliest_end) = query.task.earliest_end(&query.hazards) else { return Outcome::NoPath };
        if !query.task.is_plain() {
            return Outcome::of(self.search_labels(
                query,
                earliest_end,
                &mut Validator::new(query, counters),
            ));
        }
        if let Some(path) = path_without_moves(query, earliest_end) {
            return Outcome::Found(path);
        }
        let goal = State::unreached(query.task.goal, query.task.stay_at_goal(earliest_end));
        let search = Search {
            memory: self,
            query,
            validator: Validator::new(query, counters),
            heuristic: query.heuristic(),
            goal: State { arrival: query.cost_limit, ..goal },
            path_to_beat: None,
            lower_bound: query.cost_lower_bound,
            backward_turns: BackwardTurns::NEVER,
            start_f: 0.0,
            band: Band::default(),
            steps: 0,
        };
        Outcome::of(search.run())
    }

    fn is_exact(&self, _: &Space) -> bool {
        true
    }

    fn supports(&self, _: Feature) -> bool {
        true
    }

    fn capabilities(&self) -> &[Capability] {
        Capability::ALL
    }
}

impl Search<'_, '_> {
    /// The initialization (Algorithm 2) and the main loop (Algorithm 4).
    fn run(mut self) -> Result<Option<Path>, Stopped> {
        self.memory.open.clear();
        let Some(start) = self.memory.nodes.begin(self.query) else { return Ok(None) };
        let start_h = self.heuristic.at(self.query.task.start)? / self.query.speed;
        self.memory.nodes.all[start as usize].h = start_h;
        self.start_f = self.query.task.start_time + start_h;
        self.lower_bound = self.lower_bound.max(self.start_f);
        self.find_first_bounds()?;
        self.close(start)?;
        self.memory.nodes.queue(start, self.query.speed, &mut self.memory.open);

        while self.goal.arrival > tied_with(self.least_f().max(self.lower_bound)) {
            if self.is_backward_turn() {
                self.search_backwards()?;
            } else if self.memory.open.least() >= self.band.end {
                self.widen_band()?;
            } else if let Some((f, id)) = self.memory.open.pop()
                && self.memory.nodes.dequeue(id as NodeId, f)
            {
                self.validator.counters.iterations += 1;
                self.advance(id as NodeId)?;
            }
        }
        Ok(if self.goal.parent == NONE {
            self.path_to_beat
        } else {
            Some(self.goal.path(&self.memory.nodes.closed, self.query.task))
        })
    }

    /// The least `f` of a path that has not been found yet. It leads through a node in OPEN, or needs an offer beyond
    /// the band.
    #[inline]
    fn least_f(&self) -> f64 {
        self.memory.open.least().min(self.band.end)
    }

    /// The body of the main loop, for the node that has been taken from OPEN. The paper puts the node back after each
    /// validation. We go on with it for as long as it has the least `f`, which saves those trips through the heap.
    fn advance(&mut self, id: NodeId) -> Result<(), Stopped> {
        loop {
            self.poll()?;
            if self.memory.nodes.check_g_low_is_safe(id, self.query) {
                let node = &mut self.memory.nodes.all[id as usize];
                if node.g <= tied_with(node.g_low()) {
                    // No closed state can lower `g`. No open one can either, since this node has the least `f`.
                    self.close(id)?;
                    break;
                } else if let Some(bpp) = node.take_bpp() {
                    let duration =
                        self.validator.duration(self.memory.nodes.closed[bpp as usize].at, node.at);
                    self.validate(bpp, id, duration, f64::INFINITY);
                } else {
                    self.pull(id)?;
                }
            }
            let f = self.memory.nodes.all[id as usize].f();
            if f >= self.band.end.min(self.goal.arrival).min(self.memory.open.least() + TIE) {
                break;
            }
        }
        self.memory.nodes.queue(id, self.query.speed, &mut self.memory.open);
        Ok(())
    }

    /// Validates the transition from a closed state to a node, by a move of this `duration`, and makes that state the
    /// node's parent if it lowers `g`. Arrivals after `latest`, or too late to beat the best path, are not looked for.
    #[inline]
    fn validate(&mut self, parent: StateId, id: NodeId, duration: f64, latest: f64) {
        let NodeTable { all, closed, .. } = &mut self.memory.nodes;
        let node = &mut all[id as usize];
        let window =
            Interval::new(node.not_before, (node.g - TIE).min(self.goal.arrival - node.h).min(latest));
        if let Some(Transition { departure, arrival }) =
            self.validator.validate_transition(&closed[parent as usize], node.at, duration, window)
        {
            node.g = arrival;
            node.parent = parent;
            node.departure = departure;
        }
    }

    /// Moves the state that a node stands for to CLOSED, and makes it a potential parent of all that is in sight.
    fn close(&mut self, id: NodeId) -> Result<(), Stopped> {
        let closed = self.memory.nodes.close(id, self.query);
        self.try_last_move(closed, self.memory.nodes.all[id as usize].h);
        self.offer(closed, id)
    }

    /// Validates the move to the goal from a state that has just been closed, and whose heuristic is `h`.
    #[inline(always)]
    fn try_last_move(&mut self, closed: StateId, h: f64) {
        let state = self.memory.nodes.closed[closed as usize];
        let duration = self.validator.duration(state.at, self.goal.at);
        let window = Interval::new(self.goal.safe.begin, self.goal.arrival - TIE);
        // The cheap tests come first. If the heuristic is above the straight line, a wall is in the way.
        if h <= duration + LAST_MOVE
            && state.optimistic_arrival(duration, window.begin).is_some_and(|arrival| arrival <= window.end)
            && self.query.space.joins_by_prime_move(state.at, self.goal.at)
            && let Some(Transition { departure, arrival }) =
                self.validator.validate_transition(&state, self.goal.at, duration, window)
        {
            self.goal = State { arrival, parent: closed, departure, ..self.goal };
        }
    }

    /// Counts a step, and asks the budget now and then.
    #[inline]
    fn poll(&mut self) -> Result<(), Stopped> {
        self.steps += 1;
        let Ito { nodes, open, found, .. } = &*self.memory;
        self.query.poll(self.steps, || nodes.bytes() + open.used_bytes() + size_of_val(&found.locations[..]))
    }
}
