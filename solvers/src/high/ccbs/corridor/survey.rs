//! Finds lower bounds on one agent's distances to and from a corridor's mouths, and on its ways around the corridor.
//!
//! A survey looks only at the map. It ignores constraints and moving obstacles, so it serves every node of the
//! constraint tree. See "What is known about an agent" in `docs/corridors.md`.

use rustc_hash::FxHashMap;

use crate::control::Stopped;
use crate::geometry::tolerance::TIE;
use crate::high::Router;
use crate::model::Vertex;
use crate::queue::Queue;
use crate::space::corridor::{Corridor, Hop};
use crate::space::{Direction, Field, Filter, Found, Location};

/// What holds for all of an agent's paths from its start to its goal. Lengths are distances, not times.
///
/// An agent outside the corridor counts as being at the mouth by which it has left. A start or goal outside counts as
/// being at the mouth that `ends` gives it. A path *strays* if it gets from one mouth to the other outside. A path is
/// *direct* if it does not stray and is shorter than `limit`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Survey {
    /// The stations of the start and the goal, neither of them beyond a mouth.
    pub ends: [f64; 2],
    /// No shorter path both strays and comes to the [halfway station](Self::halfway). It may be infinite.
    pub limit: f64,
    /// Whether the search gave up at `limit` without having found such a path, so that a longer one could raise it.
    pub is_cut_off: bool,
    /// Whether a path that is shorter than `limit` strays. Any such path keeps off the halfway station.
    pub has_way_around: bool,
    /// For each mouth, a lower bound on the length of a direct path from the start to the mouth's station.
    pub before: [f64; 2],
    /// For each mouth, a lower bound on the length of a direct path from the mouth's station to the goal.
    pub after: [f64; 2],
}

/// What a path has done so far. A state of the survey's search is a vertex with a history.
#[derive(Clone, Copy)]
struct History {
    /// [`STRAYED`] once the path has strayed. Until then, it is the mouth at which the agent counts as being while it
    /// is outside, and means nothing while it is inside.
    side: usize,
    /// Whether the path has come to the halfway station.
    was_halfway: bool,
}

const STRAYED: usize = 2;

/// The number of different histories.
const HISTORIES: usize = 6;

impl History {
    fn index(self) -> usize {
        2 * self.side + usize::from(self.was_halfway)
    }

    fn from_index(index: usize) -> Self {
        Self { side: index / 2, was_halfway: index % 2 == 1 }
    }

    /// The history after one more move. `is_outside` says for the move's first and last vertex whether it is outside.
    fn after(self, hop: Hop, is_outside: [bool; 2], corridor: &Corridor, halfway: f64) -> Self {
        let [entry, exit] = hop.stations.map(|station| usize::from(station > corridor.mouths[0]));
        let strays = self.side == STRAYED || (is_outside[0] && self.side != entry);
        Self {
            side: if strays { STRAYED } else { usize::from(is_outside[1]) * exit },
            was_halfway: self.was_halfway || hop.between(halfway, halfway).is_some(),
        }
    }
}

/// The lengths of the three parts of a path around one of its moves.
#[derive(Clone, Copy)]
struct LengthsAround {
    before: f64,
    of_move: f64,
    /// This is only a lower bound.
    after: f64,
}

impl Survey {
    /// The station halfway between those of the start and the goal.
    pub(super) fn halfway(&self) -> f64 {
        f64::midpoint(self.ends[0], self.ends[1])
    }

    /// Lowers `before` and `after` for each mouth whose station a move reaches.
    fn note_mouths(&mut self, hop: Hop, corridor: &Corridor, lengths: LengthsAround) {
        for (mouth, station) in corridor.mouths.into_iter().enumerate() {
            if let Some(Hop { shares: [first, last], .. }) = hop.between(station, station) {
                self.before[mouth] = self.before[mouth].min(lengths.before + first * lengths.of_move);
                self.after[mouth] = self.after[mouth].min((1.0 - last) * lengths.of_move + lengths.after);
            }
        }
    }

    /// Makes a survey by A* over vertices and histories. The search goes on past the shortest path, until it finds one
    /// that both strays and comes to the halfway station, or until all paths shorter than `cutoff` have been seen.
    pub(super) fn new(
        router: &Router,
        agent: usize,
        corridor: &Corridor,
        ends: [f64; 2],
        cutoff: f64,
    ) -> Result<Self, Stopped> {
        let space = &router.spaces[agent];
        let task = router.task(agent);
        let mut heuristic = router.tables[agent].last().view(space, router.budget);
        let mut survey = Self {
            ends,
            limit: f64::INFINITY,
            is_cut_off: false,
            has_way_around: false,
            before: [f64::INFINITY; 2],
            after: [f64::INFINITY; 2],
        };
        let [start_side, goal_side] = ends.map(|station| usize::from(station == corridor.mouths[1]));
        let key =
            |at: Location, history: History| u64::from(at.vertex) * HISTORIES as u64 + history.index() as u64;
        let start = key(task.start, History { side: start_side, was_halfway: false });
        let mut open = Queue::default();
        let mut found = Found::default();
        // The length of the shortest known path to each state.
        let mut lengths = FxHashMap::default();
        // For each history, a copy of those lengths at outside vertices, with which the filter drops moves that improve
        // nothing. That works only for moves that keep the history. So the ends of through moves are left out, and
        // moves from inside use the last field, which stays infinite.
        let mut ceilings: [Field; HISTORIES + 1] =
            std::array::from_fn(|_| Field::new(space.vertex_count(), f32::INFINITY));
        lengths.insert(start, 0.0);
        open.push(heuristic.at(task.start)?, start);
        while let Some((f, state)) = open.pop() {
            let from = space.location((state / HISTORIES as u64) as Vertex);
            let history = History::from_index(state as usize % HISTORIES);
            let length = lengths[&state];
            if f > length + heuristic.at(from)? {
                // A shorter path to this state has been found since the entry was made.
                continue;
            }
            router.budget.check()?;
            let is_outside = corridor.station(from.point).is_none();
            let ends_straying_path = from.vertex == task.goal.vertex
                && (history.side == STRAYED || (is_outside && history.side != goal_side));
            if f >= cutoff || (ends_straying_path && history.was_halfway) {
                survey.limit = f;
                survey.is_cut_off = f >= cutoff;
                break;
            }
            survey.has_way_around |= ends_straying_path;
            let ceiling = &ceilings[if is_outside { history.index() } else { HISTORIES }];
            let filter = Filter {
                focus: from.point,
                length: f64::INFINITY,
                heuristic: None,
                ceiling,
                offset: -length,
            };
            if !space.few_prime_moves(from, &mut found) {
                space.select(from, Direction::Forward, &filter, &mut found);
            }
            for (count, &to) in (0..).zip(found.locations.iter().filter(|to| to.vertex != from.vertex)) {
                router.budget.poll(count)?;
                let step = space.length(from, to);
                let goes_outside = corridor.station(to.point).is_none();
                let mut next = history;
                if let Some(hop) = corridor.hop(from.point, to.point) {
                    next = history.after(hop, [is_outside, goes_outside], corridor, survey.halfway());
                    if next.side != STRAYED {
                        let around =
                            LengthsAround { before: length, of_move: step, after: heuristic.at(to)? };
                        survey.note_mouths(hop, corridor, around);
                    }
                }
                let known = lengths.entry(key(to, next)).or_insert(f64::INFINITY);
                if length + step < *known - TIE {
                    *known = length + step;
                    if goes_outside && !corridor.is_through_end(to.point) {
                        ceilings[next.index()].set(to.vertex, *known as f32);
                    }
                    open.push(*known + heuristic.at(to)?, key(to, next));
                }
            }
        }
        drop(heuristic);
        router.trim(agent);
        Ok(survey)
    }
}
