//! Gives stations, which are positions along a corridor, to the vertices of its outline and to the moves that cross it
//! without a stop. See "Finding a corridor" in `docs/corridors.md`.

use ordered_float::OrderedFloat;

use super::Corridor;
use super::moves::MoveLister;
use super::tuning::{CORE_SHARE, THROUGH_BEGIN_SHARE, THROUGH_END_SHARE};
use crate::control::Stopped;
use crate::geometry::bits;
use crate::geometry::tolerance::TIE;
use crate::queue::Queue;
use crate::space::Location;

impl Corridor {
    /// Sets the station of each of the outline's `vertices`, and notes at which ends a move leads outside.
    ///
    /// A station is the length of the shortest route from an outside vertex at end 0, by Dijkstra's algorithm. So the
    /// stations of a move's ends differ by no more than its length. If end 0 is a dead end, the routes begin at
    /// `lowest_front`, the outline's last front there.
    pub(super) fn assign_stations(
        &mut self,
        vertices: &[Location],
        lowest_front: &[Location],
        moves: &mut MoveLister,
    ) -> Result<(), Stopped> {
        let mut open = Queue::default();
        for &at in vertices {
            moves.each(at, |outer| {
                if self.station(outer.point).is_none() {
                    let mouth = self.entry_mouth(outer.point, at.point);
                    self.is_open[mouth] = true;
                    if mouth == 0 {
                        self.relax(at, at.point.distance(outer.point), &mut open);
                    }
                }
            })?;
        }
        if !self.is_open[0] {
            lowest_front.iter().for_each(|&at| self.relax(at, 0.0, &mut open));
        }
        while let Some((station, vertex)) = open.pop() {
            let from = moves.space.location(vertex as _);
            if self.station(from.point) == Some(station) {
                moves.each(from, |to| self.relax(to, station + from.point.distance(to.point), &mut open))?;
            }
        }
        Ok(())
    }

    /// Lowers the station of a vertex to `station`, unless it is as low already or the vertex is outside.
    fn relax(&mut self, at: Location, station: f64, open: &mut Queue) {
        if let Some(known) = self.stations.get_mut(&bits(at.point)).filter(|known| station < **known - TIE) {
            *known = station;
            open.push(station, at.vertex.into());
        }
    }

    /// Finds the through moves, which cross the corridor from one outside vertex to another, and gives them stations.
    /// Returns the vertices at their ends.
    ///
    /// It is safe to miss one. That move has no stations, so the splits take it for a way around the corridor.
    pub(super) fn find_through_moves(
        &mut self,
        vertices: &[Location],
        moves: &mut MoveLister,
    ) -> Result<Vec<Location>, Stopped> {
        let station = |at: &Location| self.stations[&bits(at.point)];
        let highest = vertices.iter().map(station).fold(0.0, f64::max);
        let off_middle = |at: &&Location| OrderedFloat((station(at) - highest / 2.0).abs());
        let Some(&centre) = vertices.iter().min_by_key(off_middle) else { return Ok(Vec::new()) };
        let centre_station = station(&centre);

        // A through move is expected to have an end from which another move leads deep into the corridor.
        let mut candidates = Vec::new();
        for &at in vertices.iter().filter(|at| (station(at) - centre_station).abs() <= highest * CORE_SHARE) {
            moves.each(at, |to| candidates.extend(self.station(to.point).is_none().then_some(to)))?;
        }
        candidates.sort_unstable_by_key(|at| at.vertex);
        candidates.dedup_by_key(|at| at.vertex);

        let mut ends = Vec::new();
        for from in candidates {
            moves.each(from, |to| {
                let length = from.point.distance(to.point);
                let direction = (to.point - from.point) * length.recip();
                let to_centre = centre.point - from.point;
                if to_centre.cross(direction).abs() > self.reach || self.station(to.point).is_some() {
                    return;
                }
                // The move has the centre's station where it passes the centre. From there its station changes by
                // the distance driven.
                let sign = Self::inward_sign(self.entry_mouth(from.point, centre.point));
                let [first, last] =
                    [0.0, length].map(|driven| centre_station + sign * (driven - to_centre.dot(direction)));
                let spans_outline = first.min(last) < highest * THROUGH_BEGIN_SHARE
                    && first.max(last) > highest * THROUGH_END_SHARE;
                if spans_outline && self.hop(from.point, to.point).is_none() {
                    for (a, b, stations) in [(from, to, [first, last]), (to, from, [last, first])] {
                        ends.extend((!self.is_through_end(a.point)).then_some(a));
                        self.through_moves.entry(bits(a.point)).or_default().insert(bits(b.point), stations);
                    }
                    self.is_open = [true; 2];
                }
            })?;
        }
        Ok(ends)
    }
}
