//! The vertices just beyond one end of a corridor's outline, by which a move from outside is given to one of the ends.
//!
//! The guarantees of a corridor hold whichever end a move is given to, as long as it is always the same.

use rustc_hash::FxHashSet;

use super::tuning::PORCH_MAX_LANDMARKS;
use crate::control::meter;
use crate::geometry::{Bits, Point, bits, lesser};

/// For the [`meter`], measuring the distance to this many landmarks counts as one unit of work.
const LANDMARKS_PER_METERED_WORK: usize = 16;

#[derive(Debug)]
pub(super) struct Porch {
    /// The vertices to which distances are measured: all of them, or an even sample if they are very many.
    landmarks: Vec<Point>,
    /// The vertices that the sample has left out.
    others: FxHashSet<Bits>,
}

impl Porch {
    pub(super) fn new(vertices: &[Point]) -> Self {
        let groups = vertices.chunks(vertices.len().div_ceil(PORCH_MAX_LANDMARKS).max(1));
        Self {
            landmarks: groups.clone().map(|group| group[0]).collect(),
            others: groups.flat_map(|group| &group[1..]).map(|&vertex| bits(vertex)).collect(),
        }
    }

    /// How close the move from `outer` to `inner` comes to the porch. It is infinite at a dead end.
    pub(super) fn distance_from_move(&self, outer: Point, inner: Point) -> f64 {
        if self.others.contains(&bits(outer)) {
            return 0.0;
        }
        meter::count(self.landmarks.len() / LANDMARKS_PER_METERED_WORK);
        let offset = inner - outer;
        let distance = |&point: &Point| {
            let share = ((point - outer).dot(offset) / offset.dot(offset)).clamp(0.0, 1.0);
            point.distance(outer + offset * share)
        };
        self.landmarks.iter().map(distance).fold(f64::INFINITY, lesser)
    }

    /// An estimate of the memory that the porch takes.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.landmarks[..]) + self.others.capacity() * size_of::<Bits>()
    }
}
