//! The rule for vertices that lie at one position: they are different places, and only an edge joins them.
//!
//! A path holds positions, so the other rules cannot tell such *twins* apart. This one follows all the vertices on
//! which the agent could be standing, each with the most stops that it could have served by then.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::stays::TimedStay;
use super::{Breach, Fault};
use crate::geometry::tolerance::VALID;
use crate::geometry::{Point, bits};
use crate::model::{Agent, Path, Place, Roadmap};

/// The part of a roadmap that a plan visits, if there are twins in it.
pub(super) struct TwinRule<'a> {
    points: &'a [Point],
    /// The far ends of each visited vertex's edges.
    heads: FxHashMap<usize, Vec<usize>>,
}

/// For each vertex on which the agent could be standing, the most stops that it could have served.
type Standings = BTreeMap<usize, usize>;

impl<'a> TwinRule<'a> {
    pub(super) fn new(roadmap: &'a Roadmap, paths: &[Path]) -> Option<Self> {
        let points = roadmap.vertices();
        let positions: FxHashSet<_> =
            paths.iter().flat_map(Path::waypoints).map(|at| bits(at.point())).collect();
        let is_visited = |vertex: usize| positions.contains(&bits(points[vertex]));
        let mut seen = FxHashSet::default();
        (0..points.len()).find(|&vertex| is_visited(vertex) && !seen.insert(bits(points[vertex])))?;
        let mut heads: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for [tail, head] in roadmap.arcs().filter(|&[tail, head]| is_visited(tail) && is_visited(head)) {
            heads.entry(tail).or_default().push(head);
        }
        Some(Self { points, heads })
    }

    /// The first fault of the agent at `index`, whose path keeps all other rules and has these stays.
    pub(super) fn check(&self, index: usize, agent: &Agent, stays: &[TimedStay]) -> Option<Fault> {
        let fault = |at, breach| Some(Fault::new(agent.reference(index), at, breach));
        let Place::Vertex(start) = agent.start else { return None };
        let mut standings = Standings::from([(start, 0)]);
        for (stay, next) in stays.iter().zip(&stays[1..]) {
            standings = self.within(agent, stay, &standings);
            let here = *standings.keys().next()?;
            let mut arrivals = Standings::new();
            for (&from, &served) in &standings {
                for to in self.heads_at(from, next.end.point()) {
                    let most = arrivals.entry(to).or_default();
                    *most = served.max(*most);
                }
            }
            if arrivals.is_empty() {
                return fault(stay.end, Breach::EdgeOfTwin { from: here, to: next.end.point() });
            }
            standings = arrivals;
        }
        let last = stays.last()?;
        let standings = self.within(agent, last, &standings);
        // A path that ends at the position of a goal must end on that vertex. Any other may end on any.
        let vertex_at_end = |goal: Place| match goal {
            Place::Vertex(vertex) if self.points[vertex].distance(last.end.point()) <= VALID => Some(vertex),
            _ => None,
        };
        let goals: Vec<usize> = agent
            .listed_goals()
            .iter()
            .copied()
            .chain(agent.fixed_goal())
            .filter_map(vertex_at_end)
            .collect();
        let on_goals = standings.iter().filter(|(vertex, _)| goals.is_empty() || goals.contains(vertex));
        match on_goals.map(|(_, &served)| served).max() {
            None => fault(last.end, Breach::GoalAtTwin { end: *standings.keys().next()?, goal: goals[0] }),
            Some(stop) => fault(last.end, Breach::StopAtTwin { stop, at: agent.stops.get(stop)?.at }),
        }
    }

    /// The standings at the end of a stay, in which the agent may serve stops and take edges of no length.
    fn within(&self, agent: &Agent, stay: &TimedStay, arrivals: &Standings) -> Standings {
        let mut standings = Standings::new();
        for (&vertex, &served) in arrivals {
            let mut seen = FxHashSet::default();
            let mut open = vec![(vertex, served, stay.spare)];
            while let Some((vertex, served, spare)) = open.pop() {
                if !seen.insert((vertex, served)) {
                    continue;
                }
                let most = standings.entry(vertex).or_default();
                *most = served.max(*most);
                open.extend(self.heads_at(vertex, self.points[vertex]).map(|twin| (twin, served, spare)));
                let stop = agent.stops.get(served).filter(|stop| {
                    stop.at == Place::Vertex(vertex)
                        && stop.wait <= spare
                        && stay.outlasts_releases(agent, served)
                });
                open.extend(stop.map(|stop| (vertex, served + 1, spare - stop.wait)));
            }
        }
        standings
    }

    /// The vertices at a point to which an edge leads from a vertex.
    fn heads_at(&self, from: usize, point: Point) -> impl Iterator<Item = usize> {
        self.heads.get(&from).into_iter().flatten().copied().filter(move |&head| self.points[head] == point)
    }
}
