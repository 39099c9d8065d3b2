//! The rules that a path must keep by itself: it joins the agent's start to its goal, at the agent's speed, by moves
//! that the map allows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BadMove, Breach, Fault, nearest};
use crate::geometry::tolerance::{VALID, rounding};
use crate::geometry::{Bits, Point, bits};
use crate::model::{Agent, Grid, Map, Moves, Path, Waypoint};

/// What the paths of one plan are checked against.
pub(super) struct Rules<'a> {
    map: &'a Map,
    moves: Moves,
    /// The roadmap's edges between vertices that the plan visits. They are keyed by the positions of their ends, since
    /// a path names no vertices.
    edges: FxHashMap<[Bits; 2], EdgeRules>,
}

/// The least speed limit and the least clearance of the edges from one position to another.
#[derive(Clone, Copy)]
struct EdgeRules {
    speed_limit: f64,
    clearance: f64,
}

/// A blocked cell that a moving disc overlaps.
struct WallHit {
    cell: [i64; 2],
    /// How far along the move the disc is nearest to the cell's centre, from 0 to 1.
    share: f64,
}

impl<'a> Rules<'a> {
    pub(super) fn new(map: &'a Map, moves: Moves, paths: &[Path]) -> Self {
        let mut edges = FxHashMap::default();
        let Some(roadmap) = map.as_roadmap() else { return Self { map, moves, edges } };
        let visited: FxHashSet<_> =
            paths.iter().flat_map(Path::waypoints).map(|at| bits(at.point())).collect();
        let points = roadmap.vertices();
        let is_visited: Vec<bool> = points.iter().map(|&at| visited.contains(&bits(at))).collect();
        for (k, &[a, b]) in
            roadmap.edges().iter().enumerate().filter(|(_, [a, b])| is_visited[*a] && is_visited[*b])
        {
            let [speed_limit, clearance] = [roadmap.speed_limits(), roadmap.clearances()]
                .map(|values| values.get(k).copied().flatten().unwrap_or(f64::INFINITY));
            for [from, to] in [[a, b], [b, a]].into_iter().take(if roadmap.is_directed() { 1 } else { 2 }) {
                let rules = edges
                    .entry(key(points[from], points[to]))
                    .or_insert(EdgeRules { speed_limit, clearance });
                rules.speed_limit = rules.speed_limit.min(speed_limit);
                rules.clearance = rules.clearance.min(clearance);
            }
        }
        Self { map, moves, edges }
    }

    /// Adds the faults of the path of the agent at `index`. Returns whether the path can be searched for collisions,
    /// which needs at least one waypoint, finite numbers, and times that do not run backwards.
    pub(super) fn check(
        &self,
        index: usize,
        agent: &Agent,
        path: &[Waypoint],
        faults: &mut Vec<Fault>,
    ) -> bool {
        let mut report = |at, breach| faults.push(Fault::new(agent.reference(index), at, breach));
        let [start, goal] =
            [agent.start, agent.goal].map(|place| self.map.position(place).unwrap_or_default());
        let (Some(&first), Some(&last)) = (path.first(), path.last()) else {
            report(Waypoint::new(start, 0.0), Breach::NoPath);
            return false;
        };
        if let Some(waypoint) =
            path.iter().position(|w| !(w.x.is_finite() && w.y.is_finite() && w.t.is_finite()))
        {
            report(Waypoint::new(start, 0.0), Breach::NotFinite { waypoint });
            return false;
        }
        if first.point().distance(start) > VALID || (first.t != 0.0 && !agent.enters) {
            report(first, Breach::WrongStart { start, enters: agent.enters });
        }
        if agent.goals.is_none() && last.point().distance(goal) > VALID {
            report(last, Breach::WrongGoal { goal });
        }
        let mut traceable = true;
        for (&from, &to) in path.iter().zip(&path[1..]) {
            let (a, b) = (from.point(), to.point());
            let speed =
                self.edges.get(&key(a, b)).map_or(agent.speed, |edge| edge.speed_limit.min(agent.speed));
            let duration = to.t - from.t;
            let is_driven_at =
                |speed: f64| (a.distance(b) / speed - duration).abs() <= VALID.max(rounding(to.t));
            if duration < 0.0 {
                report(from, Breach::BackInTime { to });
                traceable = false;
            } else if a != b && !is_driven_at(speed) {
                let breach = match is_driven_at(agent.speed) {
                    true => Breach::AboveSpeedLimit { to: b, limit: speed },
                    false => Breach::WrongSpeed { to, speed, due: a.distance(b) / speed },
                };
                report(from, breach);
            }
            if a != b
                && let Some((why, share)) = self.check_move(a, b, agent.planned_radius())
            {
                let at = Waypoint::new(a + (b - a) * share, from.t + duration * share);
                report(at, Breach::BadMove { from, to: b, why });
            }
        }
        traceable
    }

    /// The first rule of the map that a disc breaks by moving from `a` to `b`, if it breaks any, and how far along the
    /// move it does so, from 0 to 1.
    fn check_move(&self, a: Point, b: Point, radius: f64) -> Option<(BadMove, f64)> {
        let from_outset = match self.map.as_grid() {
            None if let Some(&EdgeRules { clearance, .. }) = self.edges.get(&key(a, b)) => {
                return (clearance < radius - VALID).then_some((BadMove::TooNearWall { clearance }, 0.0));
            }
            None if self.edges.contains_key(&key(b, a)) => BadMove::AgainstOneWayEdge,
            None => BadMove::NotAnEdge,
            Some(_) if [a.x, a.y, b.x, b.y].iter().any(|value| value.fract() != 0.0) => BadMove::OffCentres,
            Some(grid) if [a, b].iter().any(|end| !grid.contains(end.x as i64, end.y as i64)) => {
                BadMove::LeavesMap
            }
            Some(_) if !self.moves.allows((b.x - a.x) as i64, (b.y - a.y) as i64) => {
                BadMove::NotAmong(self.moves)
            }
            Some(grid) => {
                return first_wall(grid, a, b, radius).map(|hit| (BadMove::HitsWall(hit.cell), hit.share));
            }
        };
        Some((from_outset, 0.0))
    }
}

/// The positions of an edge's two ends, in a form that can be hashed.
fn key(a: Point, b: Point) -> [Bits; 2] {
    [a, b].map(bits)
}

/// The first blocked cell that a disc overlaps as it moves from `a` to `b`.
fn first_wall(grid: &Grid, a: Point, b: Point, radius: f64) -> Option<WallHit> {
    // The centre of a cell that is hit lies within `pad` of the move in both coordinates.
    let pad = 0.5 + (radius - VALID / 2.0).max(VALID);
    let way = b - a;
    let cells = ((a.y.min(b.y) - pad).ceil() as i64..=(a.y.max(b.y) + pad).floor() as i64).flat_map(|y| {
        // Only the part of the move within `pad` rows of this row can come near it.
        let share = |row: f64, if_horizontal| {
            if way.y == 0.0 { if_horizontal } else { ((row - a.y) / way.y).clamp(0.0, 1.0) }
        };
        let (p, q) = (a.x + way.x * share(y as f64 - pad, 0.0), a.x + way.x * share(y as f64 + pad, 1.0));
        ((p.min(q) - pad).ceil() as i64..=(p.max(q) + pad).floor() as i64).map(move |x| [x, y])
    });
    let hit = |[x, y]: [i64; 2]| {
        let centre = Point::new(x as f64, y as f64);
        let gap = gap_to_square(a - centre, b - centre);
        (gap == 0.0 || gap < radius - VALID)
            .then(|| WallHit { cell: [x, y], share: nearest(a - centre, way, 1.0).delay })
    };
    cells.filter(|&[x, y]| grid.is_blocked(x, y)).filter_map(hit).min_by(|p, q| p.share.total_cmp(&q.share))
}

/// The distance from the line segment between `a` and `b` to the unit square around the origin.
fn gap_to_square(a: Point, b: Point) -> f64 {
    let way = b - a;
    let boxes_meet =
        a.x.min(b.x) <= 0.5 && a.x.max(b.x) >= -0.5 && a.y.min(b.y) <= 0.5 && a.y.max(b.y) >= -0.5;
    if boxes_meet && way.cross(a).abs() <= (way.x.abs() + way.y.abs()) / 2.0 {
        return 0.0;
    }
    let ends =
        [a, b].map(|end| Point::new((end.x.abs() - 0.5).max(0.0), (end.y.abs() - 0.5).max(0.0)).length());
    let corners = [[0.5, 0.5], [0.5, -0.5], [-0.5, 0.5], [-0.5, -0.5]]
        .map(|corner| nearest(a - corner.into(), way, 1.0).distance);
    ends.into_iter().chain(corners).fold(f64::INFINITY, f64::min)
}
