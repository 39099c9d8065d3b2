//! The corridors of a roadmap: chains of vertices that each lead only to the one before and the one after.

use rustc_hash::FxHashMap;

use super::edges::Edges;
use super::{Corridor, Target};
use crate::geometry::{Drive, Point, tolerance::VALID};
use crate::model::{Roadmap, Vertex};

/// Two edges from one vertex must part at an angle whose cosine is below this.
const PARTING: f64 = 0.99;

/// The vertices with two neighbours, by the bits of their coordinates.
#[derive(Debug)]
pub(super) struct Links(FxHashMap<[u64; 2], Vertex>);

fn bits(point: Point) -> [u64; 2] {
    [point.x.to_bits(), point.y.to_bits()]
}

/// A vertex's two neighbours, if it has just two and can be driven through both ways.
fn openings([forward, backward]: [&Edges; 2], vertex: Vertex) -> Option<[Vertex; 2]> {
    forward.from(vertex).try_into().ok().filter(|_| forward.from(vertex) == backward.from(vertex))
}

impl Links {
    pub(super) fn new(roadmap: &Roadmap, edges: [&Edges; 2]) -> Self {
        let links = (0..).zip(roadmap.vertices()).filter(|&(vertex, _)| openings(edges, vertex).is_some());
        Self(links.map(|(vertex, &point)| (bits(point), vertex)).collect())
    }

    /// The longest chain through the move between two points that has none of `ends` strictly inside.
    pub(super) fn chain(
        &self,
        roadmap: &Roadmap,
        edges: [&Edges; 2],
        [from, to]: [Point; 2],
        ends: &[Vertex],
    ) -> Option<Corridor> {
        let (from, to) = (*self.0.get(&bits(from))?, *self.0.get(&bits(to))?);
        let target = |vertex: Vertex| Target { vertex, point: roadmap.vertices()[vertex as usize] };
        openings(edges, from)?.contains(&to).then(|| {
            let vertices = super::corridor::grow([from, to], ends, |vertex| openings(edges, vertex));
            Corridor { stops: vertices.into_iter().map(target).collect(), has_slants: false }
        })
    }
}

/// Whether no edge crosses a corridor or runs along it. Then an agent is on its line only if it is in it.
pub(super) fn is_apart(roadmap: &Roadmap, corridor: &Corridor) -> bool {
    let point = |vertex: usize| roadmap.vertices()[vertex];
    let (low, high) = Point::bounds(corridor.stops.iter().map(|stop| stop.point));
    let is_near = |&[a, b]: &[usize; 2]| {
        let (least, most) = Point::bounds([point(a), point(b)]);
        (least.x - high.x).max(least.y - high.y).max(low.x - most.x).max(low.y - most.y) < 10.0 * VALID
    };
    let meet = |[a, b]: [usize; 2], [c, d]: [usize; 2]| {
        let mut orders = [[a, b, c, d], [a, b, d, c], [b, a, c, d], [b, a, d, c]].into_iter();
        match orders.find(|[a, _, c, _]| a == c) {
            Some([shared, ours, _, theirs]) => {
                let (our_way, their_way) = (point(ours) - point(shared), point(theirs) - point(shared));
                ours != theirs && our_way.dot(their_way) >= PARTING * our_way.length() * their_way.length()
            }
            None => {
                let drive = |from, to| Drive::new(point(from), point(to), 1.0);
                drive(a, b).departing(0.0).clear_from(&drive(c, d), 10.0 * VALID).is_some()
            }
        }
    };
    roadmap.arcs().filter(is_near).all(|edge| {
        corridor.stops.windows(2).all(|pair| !meet(edge, [pair[0].vertex as usize, pair[1].vertex as usize]))
    })
}
