//! Finds a corridor's mouths: the ends of the range of stations in which two discs cannot be side by side. See
//! "Finding a corridor" in `docs/corridors.md`.

use super::moves::MoveLister;
use super::spread::{CrossSection, Spread};
use super::{Corridor, Hop};
use crate::control::Stopped;
use crate::geometry::tolerance::CORRIDOR_OVERLAP;
use crate::space::{Location, Space};

impl Corridor {
    /// Sets the mouths to the ends of the longest range of narrow stations around the seed. Returns `false` if the
    /// seed's own station is not narrow.
    ///
    /// A station is *narrow* if the discs overlap wherever on the moves they have that station. It is enough to test
    /// the stations of vertices. From one of these to the next, a point on a move is linear in its station, so the
    /// distance between two points of equal station is convex, and greatest at an end.
    ///
    /// Every move that has stations must have an end in `vertices`. `moves` lists the moves of the thinner disc, and
    /// `wider` has those of the other.
    pub(super) fn find_mouths(
        &mut self,
        vertices: &[Location],
        wider: &Space,
        moves: &mut MoveLister,
    ) -> Result<bool, Stopped> {
        let mut stations: Vec<f64> = self.stations.values().copied().collect();
        stations.sort_by(f64::total_cmp);
        stations.dedup();
        // For each of these stations, where the centre of the thinner disc can be, and where that of the wider.
        let mut spreads = vec![[Spread::EMPTY; 2]; stations.len()];
        // The mouths must lie strictly between these limits, so that no move ends outside at a station between them.
        let mut lower_limit = f64::NEG_INFINITY;
        let mut upper_limit = f64::INFINITY;
        let radii_are_equal = wider.radius() == moves.space.radius();
        for &from in vertices {
            moves.each(from, |to| {
                let Some(Hop { stations: [first, last], .. }) = self.hop(from.point, to.point) else {
                    return;
                };
                // Each move is taken once: from its end in the outline if it has just one, or else from its lower end.
                let [from_is_inner, to_is_inner] = [from, to].map(|end| self.station(end.point).is_some());
                let is_taken_from_other_end = if from_is_inner == to_is_inner {
                    (last, to.vertex) < (first, from.vertex)
                } else {
                    to_is_inner
                };
                if is_taken_from_other_end {
                    return;
                }
                // A move that leaves at end 0 needs no limit, since it ends at a station of 0 or less.
                if !from_is_inner {
                    lower_limit = lower_limit.max(first);
                    upper_limit = upper_limit.min(last);
                } else if !to_is_inner && last > first {
                    upper_limit = upper_limit.min(last);
                }
                let wider_connects = |a: Location, b: Location| wider.connects(a.vertex, b.vertex);
                let suits_wider = radii_are_equal || wider_connects(from, to) || wider_connects(to, from);
                let discs = 1 + usize::from(suits_wider);
                let begin = stations.partition_point(|&station| station < first.min(last));
                let end = stations.partition_point(|&station| station <= first.max(last));
                let slope = (to.point - from.point) * if first == last { 0.0 } else { 1.0 / (last - first) };
                for (station, spreads) in stations[begin..end].iter().zip(&mut spreads[begin..end]) {
                    let point = from.point + slope * (station - first);
                    spreads[..discs].iter_mut().for_each(|spread| spread.add(point));
                }
                if first == last {
                    // The whole move has one station, so both of its ends count.
                    spreads[begin][..discs].iter_mut().for_each(|spread| spread.add(to.point));
                }
            })?;
        }
        let is_narrow = |&k: &usize| {
            lower_limit < stations[k]
                && stations[k] < upper_limit
                && spreads[k][0].furthest(spreads[k][1]) < self.reach - CORRIDOR_OVERLAP
        };
        let seed = stations.partition_point(|&station| Some(station) < self.station(self.seed.point));
        let Some(low) = (0..=seed).rev().take_while(is_narrow).last() else { return Ok(false) };
        let Some(high) = (seed..stations.len()).take_while(is_narrow).last() else { return Ok(false) };
        self.mouths = [stations[low], stations[high]];
        self.sections =
            (low..=high).map(|k| CrossSection { station: stations[k], spread: spreads[k][0] }).collect();
        self.is_open[0] |= low > 0;
        self.is_open[1] |= high + 1 < stations.len();
        Ok(true)
    }
}
