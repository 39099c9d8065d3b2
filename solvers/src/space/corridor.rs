//! Passages in which agents go in single file.

use rustc_hash::FxHashMap;

use super::floor::Floor;
use super::{Direction, Found, Kind, Space, Target, Trails, chain};
use crate::control::{Budget, Stopped};
use crate::geometry::Point;
use crate::geometry::tolerance::{TIE, VALID};
use crate::model::{Grid, Vertex};
use crate::queue::Queue;

type Cell = [i64; 2];

/// A chain of two or more vertices, each of which is open only to the one before and the one after.
#[derive(Clone, Debug)]
pub(crate) struct Corridor {
    pub stops: Vec<Target>,
    /// Whether a move may reach into it from off its line.
    pub has_slants: bool,
}

/// The two cells to which a corridor's cell is open.
fn openings(grid: &Grid, [x, y]: Cell) -> Option<[Cell; 2]> {
    let mut free = Grid::sides([x, y]).into_iter().filter(|&[x, y]| !grid.is_blocked(x, y));
    let (a, b) = (free.next()?, free.next()?);
    // Two openings at a right angle make a bend only if there is a wall between them.
    let is_narrow = a[0] == b[0] || a[1] == b[1] || grid.is_blocked(a[0] + b[0] - x, a[1] + b[1] - y);
    (!grid.is_blocked(x, y) && is_narrow && free.next().is_none()).then_some([a, b])
}

/// Extends a chain both ways for as long as its places have two `openings`, but not past any of `ends`.
pub(super) fn grow<T: Copy + PartialEq>(
    seed: [T; 2],
    ends: &[T],
    openings: impl Fn(T) -> Option<[T; 2]>,
) -> Vec<T> {
    let mut chain = seed.to_vec();
    for _ in 0..2 {
        while let [first, .., before, last] | [first @ before, last] = chain[..]
            && !ends.contains(&last)
            && let Some(next) = openings(last).into_iter().flatten().find(|&place| place != before)
            && next != first
            && openings(next).is_some()
        {
            chain.push(next);
        }
        chain.reverse();
    }
    chain
}

impl Corridor {
    /// The longest corridor through a point, which lies on the move between the ends of `way`. It has none of
    /// `ends` strictly inside.
    pub(crate) fn around(space: &Space, point: Point, way: [Point; 2], ends: [Target; 4]) -> Option<Self> {
        match &space.kind {
            Kind::Grid(cells) => Self::between_walls(&cells.floor, point, &ends.map(Target::cell)),
            Kind::Roadmap { forward, backward, links } => {
                let (roadmap, edges) = (space.map.as_roadmap()?, [forward, backward]);
                links.get_or_init(|| chain::Links::new(roadmap, edges)).chain(
                    roadmap,
                    edges,
                    way,
                    &ends.map(|end| end.vertex),
                )
            }
        }
    }

    fn between_walls(floor: &Floor, point: Point, ends: &[Cell]) -> Option<Self> {
        let (grid, target) = (&*floor.grid, |cell| floor.target(cell));
        let seed = [point.x.round() as i64, point.y.round() as i64];
        let beside = openings(grid, seed)?.into_iter().filter(|&cell| openings(grid, cell).is_some());
        let distance = |cell| target(cell).point.distance(point);
        let nearer = beside.min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
        Some(Self {
            stops: grow([seed, nearer], ends, |cell| openings(grid, cell)).into_iter().map(target).collect(),
            has_slants: true,
        })
    }

    pub(crate) fn length(&self) -> f64 {
        self.stops.windows(2).map(|pair| pair[0].point.distance(pair[1].point)).sum()
    }

    pub(crate) fn reversed(&self) -> Self {
        Self { stops: self.stops.iter().rev().copied().collect(), ..*self }
    }

    pub(crate) fn exit(&self) -> Target {
        self.stops[self.stops.len() - 1]
    }

    /// The first vertex, the bends and the last vertex, each with its distance from the last.
    pub(crate) fn corners(&self) -> Vec<(Point, f64)> {
        let (mut corners, mut depth) = (vec![(self.exit().point, 0.0)], 0.0);
        for k in (0..self.stops.len() - 1).rev() {
            let (here, onwards) = (self.stops[k].point, self.stops[k + 1].point - self.stops[k].point);
            depth += onwards.length();
            if k == 0 || (here - self.stops[k - 1].point).cross(onwards) != 0.0 {
                corners.push((here, depth));
            }
        }
        corners.reverse();
        corners
    }

    /// Whether an agent whose centre is on the corridor's line is thereby in the corridor.
    pub(crate) fn is_apart(&self, space: &Space) -> bool {
        space.map.as_roadmap().is_none_or(|roadmap| chain::is_apart(roadmap, self))
    }

    /// How far the centre of a disc can be off the corridor's line.
    pub(crate) fn play(&self, radius: f64) -> f64 {
        if self.has_slants { (0.5 - radius).max(0.0) } else { 0.0 }
    }

    /// The part into which no slanted move of a disc this large or larger reaches.
    ///
    /// Such a move is a cell off the line somewhere, and that no further out than the last free cell beside the
    /// line. It is within `play` of the line at the mouth, so it is steep enough to reach the line soon after.
    pub(crate) fn inner(&self, grid: &Grid, radius: f64) -> Option<Self> {
        let play = self.play(radius) + VALID;
        let depth = |end: Target, next: Target| {
            let ([x, y], [dx, dy]) = (end.cell(), [0, 1].map(|axis| end.cell()[axis] - next.cell()[axis]));
            let is_free =
                |k: i64, side: i64| !grid.is_blocked(x + k * dx + side * dy, y + k * dy + side * dx);
            let floor = (1..).take_while(|&k| (-1..=1).any(|side| is_free(k, side)));
            let furthest = floor.filter(|&k| is_free(k, -1) || is_free(k, 1)).last().unwrap_or(0);
            (furthest as f64 + 0.5) * play / (1.0 - play)
        };
        let last = self.stops.len() - 1;
        let depths = [depth(self.stops[0], self.stops[1]), depth(self.stops[last], self.stops[last - 1])];
        let [front, back] = depths.map(|depth| (depth + 0.5) as usize);
        // If neither mouth's moves get near the other's, none passes right through either.
        (front + back < last && depths[0] + depths[1] < self.length())
            .then(|| Self { stops: self.stops[front..=last - back].to_vec(), has_slants: false })
    }

    /// Whether one move that begins off the corridor's line might pass right through it.
    ///
    /// Between walls the disc's centre keeps within `play` of the line, which bounds the move's slope.
    /// At that slope the disc needs a long clear run beyond the mouth to get off the line.
    pub(crate) fn may_be_crossed_aslant(&self, space: &Space) -> bool {
        let Some(grid) = space.map.as_grid() else { return false };
        let (play, [x, y], next) = (self.play(space.radius), self.stops[0].cell(), self.stops[1].cell());
        let run = space.radius * (self.length() - 1.0) / play - 1.0;
        let clear =
            (1..).take_while(|k| !grid.is_blocked(x + k * (x - next[0]), y + k * (y - next[1]))).count();
        play > 1e-6 && self.corners().len() == 2 && clear as f64 >= run
    }

    /// A bound on the distance from `start` to the exit by any way but through the corridor.
    pub(crate) fn detour(&self, space: &Space, start: Target, budget: &Budget) -> Result<f64, Stopped> {
        let (middle, exit, trails) = (self.stops.len() / 2, self.exit(), space.trails());
        let closed = [self.stops[middle - 1].vertex, self.stops[middle].vertex];
        let length = |from: Target, to: Target| match trails {
            Some(_) => f64::from(Trails::cost(from.cell(), to.cell())) * Trails::SCALE,
            None => from.point.distance(to.point),
        };
        let (mut open, mut found, mut count) = (Queue::default(), Found::default(), 0);
        let mut distances = FxHashMap::from_iter([(start.vertex, 0.0)]);
        open.push(0.0, start.vertex.into());
        while let Some((_, vertex)) = open.pop() {
            let (from, here) = (space.target(vertex as Vertex), distances[&(vertex as Vertex)]);
            if from.vertex == exit.vertex {
                return Ok(here);
            }
            count += 1;
            budget.poll(count)?;
            match trails {
                Some(trails) => trails.neighbours(from, &mut found),
                None => space.neighbours(from, Direction::Forward, &mut found),
            }
            for &to in found
                .targets
                .iter()
                .filter(|to| !(closed.contains(&from.vertex) && closed.contains(&to.vertex)))
            {
                let (there, known) =
                    (here + length(from, to), distances.entry(to.vertex).or_insert(f64::INFINITY));
                if there < *known - TIE {
                    *known = there;
                    open.push(there + length(to, exit), to.vertex.into());
                }
            }
        }
        Ok(f64::INFINITY)
    }
}
