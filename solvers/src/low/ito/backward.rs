//! A search from the goal, backwards in time, for a path that arrives within a window of time.
//!
//! A goal that is hard to get at until late has few states from which it can be reached in time, and the backward
//! search goes through just those. If it runs out of them, there is no such path. If a closed state of the forward
//! search can reach one of them in time, the two searches have met, and together they give a path.
//!
//! Going backwards, the search errs only towards finding a path: it tests moves against the moving discs but not
//! against constraints, and it widens every window for rounding. So a path is validated again, forwards, before it is
//! returned.

use super::table::NodeTable;
use crate::control::Stopped;
use crate::geometry::tolerance::{PLAN, rounding};
use crate::geometry::{Drive, Interval};
use crate::hazards::Blocker;
use crate::low::Query;
use crate::low::states::{NONE, State, StateId, States, Transition, Validator};
use crate::model::Path;
use crate::queue::Queue;
use crate::space::{Direction, Found, Location};

/// The scratch memory of the backward search.
#[derive(Debug, Default)]
pub(super) struct BackwardSearch {
    /// Time runs backwards here. A state's `arrival` holds minus the latest time at which the agent can leave it and
    /// still reach the goal within the window. So a lesser value is better, and infinity means unreached, as usual. Its
    /// `parent` is the state for which the agent leaves then.
    states: States,
    /// The states, by how long before the window's end the agent must leave them.
    open: Queue,
    /// The vertices from which a move leads to the state that is being expanded.
    sources: Found,
    last_blocker: Blocker,
}

/// How a backward search has ended.
pub(super) enum BackwardOutcome {
    /// It is proven that no path arrives within the window.
    NoPath,
    /// A safe path, which arrives within the window but for rounding.
    Path(Path),
    /// The search has used up its moves, or has found a way that does not hold forwards.
    Nothing,
}

impl BackwardSearch {
    /// Looks for a path that arrives within `window`. Each move that it looks at is taken from `moves_left`, and
    /// so is each further look into the reservation table that a move needs. In heavy traffic those are most of the work.
    pub(super) fn run(
        &mut self,
        query: &Query,
        window: Interval,
        forward: &mut NodeTable,
        moves_left: &mut u64,
        validator: &mut Validator,
    ) -> Result<BackwardOutcome, Stopped> {
        let Some(start) = self.states.begin(query) else { return Ok(BackwardOutcome::NoPath) };
        let goal = self.states.add_goal(query, window.begin);
        self.states.all[start as usize].arrival = f64::INFINITY;
        self.states.all[goal as usize].arrival = -window.end;
        self.last_blocker = None;
        self.open.clear();
        self.open.push(0.0, goal.into());
        while let Some((key, id)) = self.open.pop() {
            let (id, state) = (id as StateId, self.states.all[id as usize]);
            let leave_by = -state.arrival;
            // The entry is stale if a later departure from its state has been found since.
            if key > window.end - leave_by {
                continue;
            }
            let range = (leave_by - query.task.start_time) * query.speed;
            query.space.all_prime(state.at, Direction::Backward, range, &mut self.sources);
            let Some(left) = moves_left.checked_sub(self.sources.locations.len() as u64 + 1) else {
                return Ok(BackwardOutcome::Nothing);
            };
            *moves_left = left;
            query.check(forward.bytes() + self.states.bytes())?;
            if let Some(met) = self.reach_from_closed(state, forward, validator) {
                let path = self.drive_on(met, state.parent, &mut forward.closed, query, validator);
                return Ok(path.map_or(BackwardOutcome::Nothing, BackwardOutcome::Path));
            }
            // The path may also begin in this state, but no closed state says so.
            let can_begin = id == start || (query.task.enters() && state.at.vertex == query.start());
            if can_begin {
                return Ok(BackwardOutcome::Nothing);
            }
            if !self.expand(id, window, moves_left, query, validator)? {
                return Ok(BackwardOutcome::Nothing);
            }
        }
        Ok(BackwardOutcome::NoPath)
    }

    /// The earliest arrival in a backward state from any closed state of the forward search, if that is in time.
    fn reach_from_closed(
        &self,
        state: State,
        forward: &NodeTable,
        validator: &mut Validator,
    ) -> Option<State> {
        let mut window = Interval::new(state.safe.begin, state.safe.end.min(-state.arrival));
        let mut best = None;
        for node in self.sources.locations.iter().filter_map(|source| forward.get(source.vertex)) {
            for (parent, closed) in forward.closed_at(node) {
                let duration = validator.duration(closed.at, state.at);
                if let Some(Transition { departure, arrival }) =
                    validator.validate_transition(closed, state.at, duration, window)
                {
                    window.end = arrival;
                    best = Some(State { arrival, parent, departure, ..state });
                }
            }
        }
        best
    }

    /// The path that leads through `closed` to the state `met`, and on through the backward states from `next`, making
    /// each move as early as it can. `closed` is left as it was.
    fn drive_on(
        &self,
        mut met: State,
        mut next: StateId,
        closed: &mut Vec<State>,
        query: &Query,
        validator: &mut Validator,
    ) -> Option<Path> {
        let closed_count = closed.len();
        while let Some(&to) = self.states.all.get(next as usize) {
            let duration = validator.duration(met.at, to.at);
            let Some(Transition { departure, arrival }) =
                validator.validate_transition(&met, to.at, duration, to.safe)
            else {
                break;
            };
            closed.push(met);
            met = State { arrival, parent: closed.len() as StateId - 1, departure, ..to };
            next = to.parent;
        }
        let path = (next == NONE).then(|| met.path(closed, query.task));
        closed.truncate(closed_count);
        path
    }

    /// Finds the latest departure for the state `id` from each state of its sources. Says whether `moves_left` has lasted.
    fn expand(
        &mut self,
        id: StateId,
        window: Interval,
        moves_left: &mut u64,
        query: &Query,
        validator: &mut Validator,
    ) -> Result<bool, Stopped> {
        let Self { states, open, sources, last_blocker } = self;
        let State { at, safe, arrival, .. } = states.all[id as usize];
        // Windows are widened by this time, so that rounding can neither lose a path nor undo a step back in time.
        let slack = PLAN + rounding(window.end);
        for &source in &sources.locations {
            let duration = validator.duration(source, at);
            // A slow edge from the start gives no bound, since a detour may be quicker.
            let from_start =
                query.task.start_time + query.task.start.point.distance(source.point) / query.speed;
            let departures =
                Interval::new(from_start.max(safe.begin - duration) - slack, -arrival - duration);
            if departures.begin > departures.end {
                continue;
            }
            // The drive itself is tested before any states are made, since most drives are blocked throughout.
            let drive = Drive::new(source.point, at.point, duration);
            validator.counters.validations += 1;
            query.poll(validator.counters.validations, || states.bytes())?;
            // Each pass finds the latest departure from one state of the source, going from late states to early.
            let mut look_ups = 0;
            let mut latest = query.hazards.latest_departure(&drive, departures, last_blocker, &mut look_ups);
            while let Some(departure) = latest
                && let Some(earlier) = last_state_by(states, source, departure + slack, query)
            {
                let state = &mut states.all[earlier as usize];
                let mut until = state.safe.end;
                if departure - slack <= state.safe.end {
                    if -departure < state.arrival {
                        (state.arrival, state.parent) = (-departure, id);
                        open.push(window.end - departure, earlier.into());
                    }
                    // The next pass looks far enough before this state that it cannot find it again.
                    until = state.safe.begin.min(departure) - 3.0 * slack;
                }
                latest = query.hazards.latest_departure(
                    &drive,
                    Interval::new(departures.begin, until),
                    last_blocker,
                    &mut look_ups,
                );
            }
            let Some(left) = moves_left.checked_sub(look_ups.saturating_sub(1)) else { return Ok(false) };
            *moves_left = left;
        }
        Ok(true)
    }
}

/// The last state of a vertex whose safe interval has begun by `time`.
#[inline]
fn last_state_by(states: &mut States, at: Location, time: f64, query: &Query) -> Option<StateId> {
    let has_begun = |states: &States, id: StateId| states.all[id as usize].safe.begin <= time;
    // Asking from the beginning of the path on gives each state its full safe interval.
    let mut id = states.first(at, query.task.start_time, query).filter(|&id| has_begun(states, id))?;
    while let Some(later) = states.next(id, query).filter(|&later| has_begun(states, later)) {
        id = later;
    }
    Some(id)
}
