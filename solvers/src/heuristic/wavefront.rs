//! The shortest way from a goal round the corners of the [slabs](crate::space::Slabs), by A* over those corners.
//!
//! This is a continuous Dijkstra search in the manner of Anya (Harabor et al., JAIR 2016). The goal, and then each
//! corner that is taken from the open list, is the *root* of a cone of rays. The cone is followed from slab to slab and
//! narrowed to their gaps, and it reaches the corners and the cells on its way. A shortest way is taut, so a corner's
//! cone holds only the rays that bend round it, into the shadow that it casts for its own root.
//!
//! Here `g` is a corner's distance to the goal, `h` is the straight line from the start, and `f` is their sum.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::tuning::LINES_PER_WORK;
use crate::control::meter;
use crate::geometry::tolerance::{CONE, SHORTER_ROUTE};
use crate::geometry::{Point, ceil, floor, greater, lesser};
use crate::queue::Queue;
use crate::space::{Corner, Location, Slabs};

/// Stands for the slope of a horizontal ray. Slopes are columns for each row.
const FLAT: f64 = 1e15;

/// The item of the open list that stands for the goal.
const GOAL: u64 = u64::MAX;

/// The search as far as it has got.
#[derive(Clone, Debug)]
pub(super) struct Wavefront {
    start: Point,
    goal: Location,
    /// The best way to each corner that has been reached. A key holds the corner's line and its place in that line.
    reached: FxHashMap<u64, Way>,
    /// The open list: keys by `f`. An entry is stale if its corner has since got a shorter distance.
    open: Queue,
    /// How many times a cone has crossed a slab.
    crossings: u64,
    /// Scratch memory: the ranges of slopes that are open up to the present line, and up to the next.
    cones: [Vec<[f64; 2]>; 2],
}

#[derive(Clone, Copy, Debug)]
struct Way {
    g: f64,
    /// The last straight piece of the way.
    heading: Point,
}

/// The goal or a corner, with its distance to the goal.
#[derive(Clone, Copy)]
pub(super) struct Root {
    pub point: Point,
    pub g: f64,
    line: usize,
}

/// Some cells of one row, to which rays lead straight from a root.
pub(super) struct Lit {
    pub root: Root,
    pub row: i64,
    pub columns: RangeInclusive<i64>,
}

impl Wavefront {
    pub(super) fn new(start: Location, goal: Location) -> Self {
        let mut open = Queue::default();
        open.push(start.point.distance(goal.point), GOAL);
        Self {
            start: start.point,
            goal,
            reached: FxHashMap::default(),
            open,
            crossings: 0,
            cones: Default::default(),
        }
    }

    /// Every cell whose distance to the goal plus its straight distance from the start is below this has been lit by
    /// its best root. It is infinite once the search has ended.
    pub(super) fn settled_below(&self) -> f64 {
        self.open.least()
    }

    /// The work so far, in units of about one iteration of a low level.
    pub(super) fn work(&self) -> u64 {
        self.crossings / LINES_PER_WORK
    }

    pub(super) fn bytes(&self) -> usize {
        self.reached.capacity() * size_of::<(u64, Way)>() + self.open.bytes()
    }

    /// Expands the best root of the open list, and gives `light` the cells that it reaches.
    pub(super) fn step(&mut self, slabs: Slabs, light: &mut impl FnMut(Lit)) {
        let Some((f, key)) = self.open.pop() else { return };
        if key == GOAL {
            let root = Root { point: self.goal.point, g: 0.0, line: slabs.line_of_row(self.goal.cell()[1]) };
            for sign in [-1, 1] {
                self.cast_along_line(slabs, root, sign, light);
                self.cast(slabs, root, sign, [-FLAT, FLAT], light);
            }
            return;
        }
        let line = (key >> 32) as usize;
        let Corner { x, solid } = slabs.line(line).corners[key as u32 as usize];
        let Way { g, heading } = self.reached[&key];
        let root = Root { point: Point::new(x, slabs.height_of(line).0), g, line };
        if f > g + root.point.distance(self.start) {
            return;
        }
        // The way came past one of the two sides that meet at the corner, and may bend as far as the other.
        let slope = (heading.x / heading.y.abs()).clamp(-FLAT, FLAT);
        let side = f64::from(solid[0]);
        let (vertical, limit) = if heading.y * f64::from(solid[1]) < 0.0 {
            self.cast_along_line(slabs, root, solid[0], light);
            (-solid[1], side * FLAT)
        } else {
            (solid[1], 0.0)
        };
        self.cast(slabs, root, vertical, [lesser(slope, limit), greater(slope, limit)], light);
    }

    /// Follows the ray that runs along the root's own line, to the right if `sign` is 1 and to the left if it is -1.
    fn cast_along_line(&mut self, slabs: Slabs, root: Root, sign: i8, light: &mut impl FnMut(Lit)) {
        let (x, gaps) = (root.point.x, &slabs.line(root.line).gaps);
        if let Some(&[left, right]) = gaps.get(gaps.partition_point(|gap| gap[1] < x - CONE)) {
            self.reach(slabs, root, root.line, if sign > 0 { [x, right] } else { [left, x] }, light);
        }
    }

    /// Follows a cone of rays through the slabs, downwards if `sign` is 1 and upwards if it is -1.
    fn cast(&mut self, slabs: Slabs, root: Root, sign: i8, cone: [f64; 2], light: &mut impl FnMut(Lit)) {
        let [mut cones, mut next] = std::mem::take(&mut self.cones);
        cones.push(cone);
        let x = root.point.x;
        let (mut line, mut near, mut per_near) = (root.line, 0.0, FLAT);
        while !cones.is_empty() {
            let far_line = line.wrapping_add_signed(sign.into());
            let far = (slabs.height_of(far_line).0 - root.point.y).abs();
            let per_far = 1.0 / far;
            let gaps = slabs.gaps(line.min(far_line));
            for [low, high] in cones.drain(..) {
                self.crossings += 1;
                let first = gaps.partition_point(|gap| gap[1] + CONE < x + low * near);
                for gap in gaps[first..].iter().take_while(|gap| gap[0] - CONE <= x + high * near) {
                    // A ray passes if it is within the gap on both lines.
                    let (left, right) = (gap[0] - x - CONE, gap[1] - x + CONE);
                    let low = greater(low, greater(left * per_near, left * per_far));
                    let high = lesser(high, lesser(right * per_near, right * per_far));
                    if low <= high {
                        next.push([low, high]);
                        self.reach(slabs, root, far_line, [x + low * far, x + high * far], light);
                    }
                }
            }
            std::mem::swap(&mut cones, &mut next);
            (line, near, per_near) = (far_line, far, per_far);
        }
        meter::count(1);
        self.cones = [cones, next];
    }

    /// Lights the cells, and relaxes the corners, on a stretch of a line to which rays lead from a root.
    #[inline]
    fn reach(
        &mut self,
        slabs: Slabs,
        root: Root,
        line: usize,
        stretch: [f64; 2],
        light: &mut impl FnMut(Lit),
    ) {
        let (left, right) = (stretch[0] - 2.0 * CONE, stretch[1] + 2.0 * CONE);
        let (y, row) = slabs.height_of(line);
        if let Some(row) = row {
            light(Lit { root, row, columns: ceil(left)..=floor(right) });
        }
        let corners = &slabs.line(line).corners;
        let first = corners.partition_point(|corner| corner.x < left);
        for (place, corner) in (first..).zip(&corners[first..]).take_while(|(_, corner)| corner.x <= right) {
            let point = Point::new(corner.x, y);
            let heading = point - root.point;
            let g = root.g + heading.length();
            let key = (line as u64) << 32 | place as u64;
            if heading == Point::default()
                || self.reached.get(&key).is_some_and(|way| g >= way.g - SHORTER_ROUTE)
            {
                continue;
            }
            self.reached.insert(key, Way { g, heading });
            // No way bends round a corner that it meets head-on, but its distance still rules out longer ways.
            if heading.x * f64::from(corner.solid[0]) < 0.0 || heading.y * f64::from(corner.solid[1]) < 0.0 {
                self.open.push(g + point.distance(self.start), key);
            }
        }
    }
}
