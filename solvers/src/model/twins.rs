//! *Twins*: vertices of a roadmap that lie at one position. They are different places, and only an edge joins them.
//!
//! A path holds positions, so it does not say on which twin an agent stands. That has to be worked out from the edges
//! by which it comes and goes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{Bits, Point, bits};

/// A roadmap's twins, with their edges. It is empty for most roadmaps.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Twins {
    /// The vertices at each position that has twins or a neighbour of one.
    vertices: FxHashMap<Bits, Vec<usize>>,
    /// The edges that leave or enter a twin, in each direction in which they may be driven.
    arcs: FxHashSet<[usize; 2]>,
    /// For each twin, those to which one of its edges leads.
    joined: FxHashMap<usize, Vec<usize>>,
}

impl Twins {
    pub(super) fn new(points: &[Point], arcs: impl Iterator<Item = [usize; 2]>) -> Self {
        let key = |vertex: usize| bits(points[vertex]);
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_unstable_by_key(|&vertex| (key(vertex), vertex));
        let mut twins = Self::default();
        for group in order.chunk_by(|&a, &b| key(a) == key(b)).filter(|group| group.len() > 1) {
            twins.vertices.insert(key(group[0]), group.to_vec());
        }
        if twins.vertices.is_empty() {
            return twins;
        }
        for arc @ [tail, head] in arcs {
            if arc.iter().any(|&end| twins.lie_at(points[end])) && twins.arcs.insert(arc) {
                arc.iter().for_each(|&end| _ = twins.vertices.entry(key(end)).or_insert_with(|| vec![end]));
                if key(tail) == key(head) {
                    twins.joined.entry(tail).or_default().push(head);
                }
            }
        }
        twins
    }

    /// Whether several vertices lie at a point.
    pub(crate) fn lie_at(&self, point: Point) -> bool {
        self.vertices_at(point).len() > 1
    }

    /// The vertices at a point. There are none unless they are twins, or the neighbour of one.
    pub(crate) fn vertices_at(&self, point: Point) -> &[usize] {
        self.vertices.get(&bits(point)).map_or(&[], Vec::as_slice)
    }

    /// Whether an edge leads from one vertex to another, of which at least one is a twin.
    pub(super) fn has_arc(&self, from: usize, to: usize) -> bool {
        self.arcs.contains(&[from, to])
    }

    /// The vertices that an agent can get to from this one without moving. The vertex itself comes first.
    pub(super) fn within_no_distance(&self, vertex: usize) -> Vec<usize> {
        let (mut reached, mut seen) = (vec![vertex], FxHashSet::from_iter([vertex]));
        let mut next = 0;
        while let Some(from) = reached.get(next) {
            let heads = self.joined.get(from).into_iter().flatten();
            reached.extend(heads.filter(|&&head| seen.insert(head)));
            next += 1;
        }
        reached
    }
}
