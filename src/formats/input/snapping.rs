//! Keeping apart the starts, or the goals, that moving to the nearest cell centres would push together.

use itertools::Itertools;

use crate::Point;

/// Discs that overlap by no more than this many cells only touch.
const TOUCH: f64 = 1e-9;

/// The search gives up on a cluster of discs after trying this many centres for each of them, on average.
const TRIES_PER_DISC: usize = 10_000;

/// A disc that is to stand on a cell centre. All lengths are in cells.
pub(super) struct Disc {
    /// Where its file has it.
    pub given: Point,
    pub radius: f64,
    /// The centres around it at which it fits, the nearest first. There is at least one.
    pub centres: Vec<Point>,
}

/// Why discs cannot all stand on their centres. Each case has the indices of two that overlap at their nearest ones.
pub(super) enum Overlap {
    /// They overlap where their file has them too.
    AsGiven,
    OnEveryCentre([usize; 2]),
}

/// A centre for each disc, such that no two overlap. Discs earlier in a cluster keep their nearest centre if they can.
pub(super) fn keep_apart(discs: &[Disc]) -> Result<Vec<Point>, Overlap> {
    let neighbours = neighbours(discs)?;
    let mut chosen = vec![None; discs.len()];
    let mut is_clustered = vec![false; discs.len()];
    for first in 0..discs.len() {
        let clash = neighbours[first].iter().find(|&&other| discs[first].overlaps_at_nearest(&discs[other]));
        let Some(&second) = clash.filter(|_| !is_clustered[first]) else { continue };
        // In breadth-first order, a bad choice shows soon after it is made.
        let (mut cluster, mut next) = (vec![first], 0);
        is_clustered[first] = true;
        while let Some(&disc) = cluster.get(next) {
            cluster
                .extend(neighbours[disc].iter().filter(|&&k| !std::mem::replace(&mut is_clustered[k], true)));
            next += 1;
        }
        if !backtrack(discs, &neighbours, &cluster, &mut chosen) {
            return Err(Overlap::OnEveryCentre([first, second]));
        }
    }
    Ok(discs.iter().zip(chosen).map(|(disc, choice)| disc.centres[choice.unwrap_or(0)]).collect())
}

/// For each disc, those that it overlaps under some choice of centres.
fn neighbours(discs: &[Disc]) -> Result<Vec<Vec<usize>>, Overlap> {
    // A centre is less than one cell from the given position, along each axis.
    let edge = |k: usize, side: f64| discs[k].given.x + side * (discs[k].radius + 1.0);
    let order = (0..discs.len()).sorted_by(|&a, &b| edge(a, -1.0).total_cmp(&edge(b, -1.0))).collect_vec();
    let mut neighbours = vec![Vec::new(); discs.len()];
    for (rank, &a) in order.iter().enumerate() {
        for &b in order[rank + 1..].iter().take_while(|&&b| edge(b, -1.0) < edge(a, 1.0)) {
            let (ours, theirs) = (&discs[a], &discs[b]);
            if ours.overlaps(ours.given, theirs, theirs.given) && ours.overlaps_at_nearest(theirs) {
                return Err(Overlap::AsGiven);
            }
            if ours
                .centres
                .iter()
                .cartesian_product(&theirs.centres)
                .any(|(&p, &q)| ours.overlaps(p, theirs, q))
            {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
        }
    }
    Ok(neighbours)
}

/// Chooses the index of a centre for each disc of a cluster, and returns whether that has succeeded.
fn backtrack(
    discs: &[Disc],
    neighbours: &[Vec<usize>],
    cluster: &[usize],
    chosen: &mut [Option<usize>],
) -> bool {
    let mut depth = 0;
    for _ in 0..TRIES_PER_DISC * cluster.len() {
        let Some(&k) = cluster.get(depth) else { return true };
        let is_free = |&choice: &usize| {
            let overlaps = |other: usize, at: usize| {
                discs[k].overlaps(discs[k].centres[choice], &discs[other], discs[other].centres[at])
            };
            !neighbours[k].iter().any(|&other| chosen[other].is_some_and(|at| overlaps(other, at)))
        };
        chosen[k] = (chosen[k].map_or(0, |tried| tried + 1)..discs[k].centres.len()).find(is_free);
        match chosen[k] {
            Some(_) => depth += 1,
            None if depth == 0 => return false,
            None => depth -= 1,
        }
    }
    false
}

impl Disc {
    fn overlaps(&self, at: Point, other: &Self, other_at: Point) -> bool {
        at.distance(other_at) < self.radius + other.radius - TOUCH
    }

    fn overlaps_at_nearest(&self, other: &Self) -> bool {
        self.overlaps(self.centres[0], other, other.centres[0])
    }
}
