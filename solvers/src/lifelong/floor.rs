//! The map as a fleet uses it: with places that are blocked for a while, and with robots between its vertices.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::messages::Spot;
use super::tuning::*;
use crate::control::Budget;
use crate::geometry::tolerance::PLAN;
use crate::geometry::{Buckets, Heading, Line, Point, passes_through};
use crate::heuristic::{LegTables, TableCache, TableKind};
use crate::model::{Agent, Grid, Map, Moves, Place, Vertex};
use crate::space::{Allowance, Location, Space, SpaceKey};
use crate::task::{Ending, Task};

/// The spaces of all robots on one map, and their distance tables.
#[derive(Debug)]
pub(super) struct Layer {
    /// One for each robot.
    pub spaces: Vec<Arc<Space>>,
    tables: TableCache,
}

#[derive(Debug)]
pub(super) struct Floor {
    pub map: Map,
    moves: Moves,
    /// The map with nothing blocked.
    pub open: Arc<Layer>,
    /// The map as it is now. Blocked cells are walls in it, and edges that pass a blocked vertex are closed.
    pub present: Arc<Layer>,
    /// On a directed roadmap, a vertex that many others can both reach and be reached from.
    pub hub: Option<Vertex>,
    blocked_cells: FxHashSet<[i64; 2]>,
    blocked_vertices: Buckets<Point>,
    pub has_blocks: bool,
}

impl Layer {
    fn new(map: &Map, agents: &[&Agent], moves: Moves) -> Self {
        let allowance = Allowance::new(SIGHT_BYTES);
        let mut made: Vec<Arc<Space>> = Vec::new();
        let space_for = |agent: &&Agent| {
            let key = SpaceKey::new(map, agent.planned_radius(), agent.speed, moves);
            if !made.iter().any(|space| space.key() == key) {
                let space = Space::new(map, key, &allowance, &Budget::default());
                made.push(Arc::new(space.expect("there is no limit")));
            }
            made.iter().find(|space| space.key() == key).expect("it has been made").clone()
        };
        Self { spaces: agents.iter().map(space_for).collect(), tables: TableCache::default() }
    }

    /// Of some vertices spread over a directed roadmap, the one that is joined both ways to most of the others.
    fn hub(&self) -> Option<Vertex> {
        let roadmap = self.spaces.first()?.map().as_roadmap().filter(|roadmap| roadmap.is_directed())?;
        let count = roadmap.vertices().len();
        let sample = (0..count as Vertex).step_by(count.div_ceil(HUB_SAMPLES));
        let leads = |from, to| self.distance(0, from, to).0.is_finite();
        sample.clone().max_by_key(|&a| sample.clone().filter(|&b| leads(a, b) && leads(b, a)).count())
    }

    /// Lends `work` the distance table of a task of one leg. Also returns by how many bytes the table has grown.
    pub(super) fn with_table<T>(
        &self,
        robot: usize,
        task: Task,
        work: impl FnOnce(&LegTables) -> T,
    ) -> (T, usize) {
        let space = &self.spaces[robot];
        let kind = if space.is_any_angle() { TableKind::Corners } else { TableKind::Exact };
        LegTables::with_cached((&self.tables, TABLE_BYTES), kind, task, space, work)
    }

    /// The length of a robot's shortest way, or nearly, as distance tables count it. If it is infinite there is no way.
    /// Also returns by how many bytes the table has grown.
    pub(super) fn distance(&self, robot: usize, from: Vertex, to: Vertex) -> (f64, usize) {
        let space = &self.spaces[robot];
        let [from, to] = [from, to].map(|vertex| space.location(vertex));
        if !space.can_stand(from.vertex)
            || !space.can_stand(to.vertex)
            || space.reaches(from, to) == Some(false)
        {
            return (f64::INFINITY, 0);
        }
        let measure =
            |tables: &LegTables| tables.distance(space, &Budget::default()).expect("there is no limit");
        self.with_table(robot, trip(from, to), measure)
    }

    /// Whether a robot can get from one vertex to another, on both of which it fits. If not, that is proven. The work
    /// is added to `work`.
    pub(super) fn leads(&self, robot: usize, from: Vertex, to: Vertex, work: &mut f64) -> bool {
        let space = &self.spaces[robot];
        space.reaches(space.location(from), space.location(to)).unwrap_or_else(|| {
            let (distance, growth) = self.distance(robot, from, to);
            *work += WORK_PER_DISTANCE + WORK_PER_TABLE_BYTE * growth as f64;
            distance.is_finite()
        })
    }
}

/// The plainest task that leads from one vertex to another.
pub(super) fn trip(start: Location, goal: Location) -> Task {
    Task {
        start,
        goal,
        ends_anywhere: false,
        stops: Vec::new(),
        speed: 1.0,
        limits: None,
        turn_speed: f64::INFINITY,
        start_heading: Heading::ANY,
        goal_heading: Heading::ANY,
        start_time: 0.0,
        standing_since: Some(0.0),
        ending: Ending::Rest,
        has_to_drive: start.vertex != goal.vertex,
    }
}

impl Floor {
    pub(super) fn new(map: &Map, agents: &[&Agent], moves: Moves) -> Self {
        let open = Arc::new(Layer::new(map, agents, moves));
        Self {
            map: map.clone(),
            moves,
            hub: open.hub(),
            present: open.clone(),
            open,
            blocked_cells: FxHashSet::default(),
            blocked_vertices: Buckets::new(1.0),
            has_blocks: false,
        }
    }

    /// Blocks these places, and opens all others.
    pub(super) fn block(&mut self, places: &[Place], agents: &[&Agent]) {
        let widest = agents.iter().map(|agent| agent.planned_radius()).fold(PLAN, f64::max);
        let points = places.iter().filter_map(|&place| self.map.position(place));
        self.has_blocks = !places.is_empty();
        let map: Map = match &self.map {
            Map::Grid(grid) => {
                self.blocked_cells = points.map(|point| [point.x as i64, point.y as i64]).collect();
                let mut walled = Grid::clone(grid);
                self.blocked_cells.iter().for_each(|&[x, y]| walled.walls.set(x as usize, y as usize));
                walled.into()
            }
            Map::Roadmap(roadmap) => {
                self.blocked_vertices = Buckets::new(8.0 * widest);
                points.for_each(|point| self.blocked_vertices.file([point; 2], |list| list.push(point)));
                let clearance = |(k, &[from, to]): (usize, &[usize; 2])| {
                    let line = Line::new(roadmap.vertices()[from], roadmap.vertices()[to]);
                    let near = self.blocked_vertices.along(&line, widest).flatten();
                    let gaps = near.map(|&point| line.at(line.nearest(point)).distance(point));
                    gaps.chain(roadmap.clearances().get(k).copied().flatten()).reduce(f64::min)
                };
                let clearances = roadmap.edges().iter().enumerate().map(clearance).collect();
                roadmap.as_ref().clone().with_clearances(clearances).expect("they are lengths").into()
            }
        };
        self.present =
            if self.has_blocks { Arc::new(Layer::new(&map, agents, self.moves)) } else { self.open.clone() };
    }

    /// Whether a disc touches a blocked place on its way between two points.
    pub(super) fn touches_block(&self, ends: [Point; 2], radius: f64) -> bool {
        match &self.map {
            _ if !self.has_blocks => false,
            Map::Grid(_) => touches_cells(ends, radius, |x, y| self.blocked_cells.contains(&[x, y])),
            Map::Roadmap(_) => {
                let mut near = self.blocked_vertices.along(&Line::new(ends[0], ends[1]), radius).flatten();
                near.any(|&point| passes_through(ends, point, radius))
            }
        }
    }

    /// Whether the blocked places allow a move: it touches none, or only those that it gets off at first.
    pub(super) fn is_unblocked(&self, [from, to]: [Point; 2], radius: f64) -> bool {
        if !self.touches_block([from, to], radius) {
            return true;
        }
        let samples = (from.distance(to) / radius * ESCAPE_SAMPLES_PER_RADIUS).ceil().max(1.0);
        let mut points = (0..=samples as usize).map(|k| from + (to - from) * (k as f64 / samples));
        let first_clear = points.find(|&point| !self.touches_block([point; 2], radius));
        first_clear.is_none_or(|point| !self.touches_block([point, to], radius))
    }

    /// Whether a disc may drive straight between any two points of a grid.
    pub(super) fn has_sight(&self, ends: [Point; 2], radius: f64) -> bool {
        self.map.as_grid().is_some_and(|grid| !touches_cells(ends, radius, |x, y| grid.is_blocked(x, y)))
            && self.is_unblocked(ends, radius)
    }

    /// The speed of a robot on a move that begins or ends on this spot, between its vertices.
    pub(super) fn speed_on(&self, spot: Spot, speed: f64) -> f64 {
        let Spot::Edge([from, to]) = spot else { return speed };
        self.map.speed_between(self.map.point(from), self.map.point(to), speed)
    }

    /// A vertex near a position from which distances can be measured, if a robot can stand on any.
    pub(super) fn vertex_near(&self, space: &Space, at: Point, spot: Spot) -> Option<Vertex> {
        match spot {
            Spot::Vertex(vertex) if space.can_stand(vertex) => Some(vertex),
            Spot::Edge([_, to]) if self.map.as_roadmap().is_some() => Some(to),
            _ => cells_around(space, at, 1.5)
                .min_by(|a, b| a.point.distance(at).total_cmp(&b.point.distance(at)))
                .map(|cell| cell.vertex),
        }
    }
}

/// The cells within a range of a point on which the disc of a space fits.
pub(super) fn cells_around(space: &Space, at: Point, range: f64) -> impl Iterator<Item = Location> {
    let span = move |middle: f64| (middle - range).ceil() as i64..=(middle + range).floor() as i64;
    let centres = span(at.y).flat_map(move |y| span(at.x).map(move |x| Point::new(x as f64, y as f64)));
    centres.filter(move |centre| centre.distance(at) <= range).filter_map(|centre| space.vertex_at(centre))
}

/// How a position lies on a map for a robot of this radius, with its margin. It is `None` if the robot would touch a
/// wall of a grid, or is further than its radius from every edge and vertex of a roadmap.
pub fn locate(map: &Map, at: Point, radius: f64) -> Option<Spot> {
    let roadmap = match map {
        Map::Grid(grid) => {
            let cell = [at.x.round(), at.y.round()];
            let vertex = map.vertex(Place::Cell(cell.map(|value| value as i64)))?;
            let spot = if Point::from(cell) == at { Spot::Vertex(vertex) } else { Spot::Free };
            return (!touches_cells([at; 2], radius, |x, y| grid.is_blocked(x, y))).then_some(spot);
        }
        Map::Roadmap(roadmap) => roadmap,
    };
    let points = roadmap.vertices();
    let gap = |&[from, to]: &[usize; 2]| {
        let line = Line::new(points[from], points[to]);
        line.at(line.nearest(at)).distance(at)
    };
    let nearest = |ways: &mut dyn Iterator<Item = [usize; 2]>| {
        ways.filter(|way| gap(way) <= radius).min_by(|a, b| gap(a).total_cmp(&gap(b)))
    };
    // Beside a vertex the robot could be on any of its edges, so it first drives to that vertex.
    let ends = nearest(&mut (0..points.len()).map(|vertex| [vertex; 2]))
        .or_else(|| nearest(&mut roadmap.edges().iter().copied()))?;
    let [from, to] = ends.map(|vertex| vertex as Vertex);
    Some(if points[ends[0]] == at { Spot::Vertex(from) } else { Spot::Edge([from, to]) })
}

/// Whether a disc overlaps a cell of some kind on its way between two points.
fn touches_cells([a, b]: [Point; 2], radius: f64, is_of_kind: impl Fn(i64, i64) -> bool) -> bool {
    let (reach, way) = (Grid::clearance(radius) + 0.5, b - a);
    let span = |p: f64, q: f64| (p.min(q) - reach).ceil() as i64..=(p.max(q) + reach).floor() as i64;
    span(a.y, b.y).any(|y| {
        let x_at = |y: f64| a.x + way.x * ((y - a.y) / way.y).clamp(0.0, 1.0);
        let mut columns =
            if way.y == 0.0 { span(a.x, b.x) } else { span(x_at(y as f64 - reach), x_at(y as f64 + reach)) };
        columns.any(|x| is_of_kind(x, y) && touches_cell([a, b], radius, Point::new(x as f64, y as f64)))
    })
}

/// The points that are too near a cell make up two rectangles, and a disc round each of its corners.
fn touches_cell([a, b]: [Point; 2], radius: f64, centre: Point) -> bool {
    let (offset, way) = (a - centre, b - a);
    let shares_within = |offset: f64, way: f64, half: f64| match way == 0.0 {
        true if offset.abs() < half => [0.0, 1.0],
        true => [1.0, 0.0],
        false => [(-half * way.signum() - offset) / way, (half * way.signum() - offset) / way],
    };
    let crosses = |half_width: f64, half_height: f64| {
        let (x, y) =
            (shares_within(offset.x, way.x, half_width), shares_within(offset.y, way.y, half_height));
        x[0].max(y[0]).max(0.0) < x[1].min(y[1]).min(1.0)
    };
    let reach = Grid::clearance(radius) + 0.5;
    let corners = [[0.5, 0.5], [0.5, -0.5], [-0.5, 0.5], [-0.5, -0.5]];
    crosses(reach, 0.5)
        || crosses(0.5, reach)
        || corners.into_iter().any(|corner| passes_through([a, b], centre + corner.into(), radius))
}
