//! Telling apart twins, which are vertices of a roadmap at one position. Only an edge joins them.
//!
//! A path gives positions, so which twin it visits follows from the edges by which it arrives and goes on, and from
//! its agent's task.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Agent, Place, Point, Roadmap, Waypoint};

/// A stay that is this much shorter than the wait of a stop still serves it.
const SLACK: f64 = 1e-6;

/// The vertices of a roadmap by their positions, and the edges of its twins.
#[derive(Debug)]
pub(crate) struct Positions {
    vertices: FxHashMap<[u64; 2], Vec<usize>>,
    /// The ways to drive that begin or end at a twin, as pairs of vertices.
    arcs: FxHashSet<[usize; 2]>,
}

/// One way to have followed a path up to the end of a stay.
#[derive(Clone, Copy)]
struct Visit {
    /// The vertex at which the stay begins, and that at which it ends.
    ends: [usize; 2],
    /// The vertex of the first stop that is served in this stay.
    stop: Option<usize>,
    /// How many of the agent's stops have been served so far.
    served: usize,
    /// The index of the visit that this one follows, among those of the stay before.
    previous: usize,
}

impl Positions {
    pub fn new(roadmap: &Roadmap) -> Self {
        let mut vertices = FxHashMap::<_, Vec<usize>>::default();
        for (vertex, &point) in roadmap.vertices().iter().enumerate() {
            vertices.entry(key(point)).or_default().push(vertex);
        }
        let is_twin = |&vertex: &usize| vertices[&key(roadmap.vertices()[vertex])].len() > 1;
        let edges = roadmap.edges().iter().filter(|ends| ends.iter().any(is_twin));
        let arcs = edges.flat_map(|&[a, b]| [[a, b], if roadmap.is_directed() { [a, b] } else { [b, a] }]);
        Self { arcs: arcs.collect(), vertices }
    }

    /// The vertices at exactly this point, in order.
    pub fn at(&self, point: Point) -> &[usize] {
        self.vertices.get(&key(point)).map_or(&[], Vec::as_slice)
    }

    /// Whether an agent gets from one vertex to another by at most one edge, besides those between twins. Each vertex
    /// comes with its position. Between two vertices without twins there is nothing to tell apart, so that holds.
    pub fn joins(&self, (from, here): (usize, Point), (to, there): (usize, Point)) -> bool {
        let (ours, theirs) = (self.at(here), self.at(there));
        let exits = self.reachable(from, ours);
        let leads_there = |&entry: &usize| {
            exits.iter().any(|&exit| self.arcs.contains(&[exit, entry]))
                && self.reachable(entry, theirs).contains(&to)
        };
        ours.len().max(theirs.len()) == 1 || exits.contains(&to) || theirs.iter().any(leads_there)
    }

    /// The vertex of each waypoint of an agent's path. Where the path breaks the rules, it is some vertex at the
    /// waypoint's position, if there is any.
    pub fn trace(&self, agent: &Agent, path: &[Waypoint]) -> Vec<Option<usize>> {
        let stays = path.chunk_by(|a, b| a.point() == b.point()).collect_vec();
        let mut visits: Vec<Vec<Visit>> = Vec::new();
        for (n, stay) in stays.iter().enumerate() {
            let before = n.checked_sub(1).map(|n| (&visits[n][..], stays[n][0].point()));
            visits.push(self.visits(agent, stay, before));
        }

        let is_goal = |visit: &Visit| {
            let end = Place::Vertex(visit.ends[1]);
            agent.fixed_goal() == Some(end) || agent.listed_goals().contains(&end)
        };
        let last = visits.last().map_or(&[][..], Vec::as_slice);
        let mut index = last.iter().position_min_by_key(|visit| Reverse((is_goal(visit), visit.served)));
        let mut vertices = Vec::with_capacity(path.len());
        for (n, stay) in stays.iter().enumerate().rev() {
            let visit = visits[n].get(index.unwrap_or(0));
            index = visit.map(|visit| visit.previous);
            let vertex = |k: usize| {
                let Visit { ends: [first, last], stop, .. } = *visit?;
                let is_end = k + 1 == stay.len();
                Some(match (n, k) {
                    (0, 0) => first,
                    _ if is_end && n + 1 == stays.len() => last,
                    _ => stop.unwrap_or(if k == 0 { first } else { last }),
                })
            };
            vertices.extend((0..stay.len()).rev().map(vertex));
        }
        vertices.reverse();
        vertices
    }

    /// For each vertex at which a stay can end, the way there that serves the most stops. `before` has the visits and
    /// the position of the stay before.
    fn visits(&self, agent: &Agent, stay: &[Waypoint], before: Option<(&[Visit], Point)>) -> Vec<Visit> {
        let here = self.at(stay[0].point());
        let arrival = |vertex, served, previous| Visit { ends: [vertex; 2], stop: None, served, previous };
        let mut arrivals = Vec::new();
        for &vertex in here {
            let Some((visits, point)) = before else {
                arrivals.extend((agent.start == Place::Vertex(vertex)).then(|| arrival(vertex, 0, 0)));
                continue;
            };
            let is_plain = here.len().max(self.at(point).len()) == 1;
            let leading =
                (0..visits.len()).filter(|&k| is_plain || self.arcs.contains(&[visits[k].ends[1], vertex]));
            arrivals.extend(leading.map(|k| arrival(vertex, visits[k].served, k)));
        }
        if arrivals.is_empty() {
            let served = before.and_then(|(visits, _)| visits.first()).map_or(0, |visit| visit.served);
            arrivals.extend(here.iter().map(|&vertex| arrival(vertex, served, 0)));
        }

        let departure = stay[stay.len() - 1].t;
        let duration = (departure - stay[0].t.max(agent.release)).max(0.0);
        let mut visits = Vec::new();
        for mut visit in arrivals {
            let mut time_left = duration + SLACK;
            loop {
                let onward = self.reachable(visit.ends[1], here);
                visits.extend(onward.iter().map(|&end| Visit { ends: [visit.ends[0], end], ..visit }));
                let Some(stop) = agent.stops.get(visit.served) else { break };
                time_left = time_left.min(departure + SLACK - stop.release) - stop.wait;
                if time_left < 0.0 {
                    break;
                }
                let Some(&at) = onward.iter().find(|&&vertex| stop.at == Place::Vertex(vertex)) else {
                    break;
                };
                (visit.ends[1], visit.stop, visit.served) = (at, visit.stop.or(Some(at)), visit.served + 1);
            }
        }
        visits.sort_by_key(|visit| (visit.ends[1], Reverse(visit.served)));
        visits.dedup_by_key(|visit| visit.ends[1]);
        visits
    }

    /// Those of the vertices at one position to which edges of length 0 lead from `from`, and that vertex itself.
    fn reachable(&self, from: usize, twins: &[usize]) -> Vec<usize> {
        let (mut reached, mut next) = (vec![from], 0);
        while let Some(&vertex) = reached.get(next) {
            for &twin in twins {
                if self.arcs.contains(&[vertex, twin]) && !reached.contains(&twin) {
                    reached.push(twin);
                }
            }
            next += 1;
        }
        reached
    }
}

pub(super) fn key(point: Point) -> [u64; 2] {
    // Adding 0 turns -0 into 0.
    [point.x, point.y].map(|value| (value + 0.0).to_bits())
}
