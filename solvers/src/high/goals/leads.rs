//! Moves the prices of the Hungarian method so that the agents clearly prefer their own goals.
//!
//! An agent's *lead* over another column is how much more that would cost it, price included. If a conflict delays the
//! agent by more than its lead, it takes the other column. That column's holder then moves on in the same way, and
//! independence detection has to merge the whole chain. The Hungarian method leaves most leads at zero.
//!
//! Prices can only pass leads around: along a cycle of agents that would each take the next one's column, the leads have
//! a fixed sum. So each column in turn *claims* a share of what is still unclaimed on the shortest cycles through it, and
//! the prices are lowered to honour the claim. Agents that are known to have conflicts claim more.

use rustc_hash::FxHashMap;

use crate::control::{Budget, Stopped};
use crate::queue::Queue;

/// Each column claims this many times.
const SWEEPS: usize = 8;

/// What a column claims if its holder has a conflict, and what any other does.
const IN_CONFLICT: Appetite = Appetite { share: 0.33, most: 1.0 };
const UNDISTURBED: Appetite = Appetite { share: 0.03, most: 0.2 };

/// One claim lowers the prices of at most this many columns, which keeps the work linear in a large fleet.
const MOST_LOWERED: usize = 128;

#[derive(Clone, Copy)]
struct Appetite {
    /// The share of a cycle's unclaimed leads that is claimed at a time.
    share: f64,
    /// The most that is claimed in all, as a share of the greatest lead that is of use.
    most: f64,
}

/// An agent that holds the column `own` nearly prefers the column `other`.
pub(super) struct Temptation {
    pub own: usize,
    pub other: usize,
    /// By how much its cost would rise there, without the prices.
    pub rise: f64,
}

pub(super) struct Leads<'a> {
    prices: &'a mut [f64],
    /// Whether each price may fall below zero.
    may_be_negative: &'a [bool],
    temptations: &'a [Temptation],
    /// The lead that has been claimed against each temptation.
    claims: Vec<f64>,
    /// For each column, the indices of the temptations away from it, and of those towards it.
    away: Vec<Vec<usize>>,
    towards: Vec<Vec<usize>>,
}

impl<'a> Leads<'a> {
    pub(super) fn new(
        prices: &'a mut [f64],
        may_be_negative: &'a [bool],
        temptations: &'a [Temptation],
    ) -> Self {
        let (mut away, mut towards) = (vec![Vec::new(); prices.len()], vec![Vec::new(); prices.len()]);
        for (index, temptation) in temptations.iter().enumerate() {
            away[temptation.own].push(index);
            towards[temptation.other].push(index);
        }
        Self { prices, may_be_negative, temptations, claims: vec![0.0; temptations.len()], away, towards }
    }

    /// Shares out leads of up to `greatest`. `in_conflict` says for each column whether its holder has a conflict.
    pub(super) fn share_out(
        &mut self,
        budget: &Budget,
        greatest: f64,
        in_conflict: &[bool],
    ) -> Result<(), Stopped> {
        let mut columns: Vec<usize> = (0..self.prices.len()).collect();
        columns.sort_by_key(|&column| !in_conflict[column]);
        for _ in 0..SWEEPS {
            for &column in &columns {
                budget.check()?;
                let Appetite { share, most } = if in_conflict[column] { IN_CONFLICT } else { UNDISTURBED };
                self.claim(column, share, most * greatest);
            }
        }
        Ok(())
    }

    /// Lets a column claim a `share` of the cycles through it, for leads of up to `most`.
    ///
    /// Its price falls by some amount, and that of a column at the distance `d` from it by `d` less. No other lead then
    /// falls below its claim, since distances keep the triangle inequality.
    fn claim(&mut self, column: usize, share: f64, most: f64) {
        let (distances, reach) = self.distances_to(column, most);
        let mut cut: f64 = 0.0;
        for &index in &self.away[column] {
            let way_back = distances.get(&self.temptations[index].other).copied().unwrap_or(reach);
            let cycle = self.unclaimed(index).max(0.0) + way_back;
            self.claims[index] = (self.claims[index] + share * cycle).min(most);
            cut = cut.max((-self.unclaimed(index)).min(way_back));
        }
        for (&near, distance) in distances.iter().filter(|&(&near, _)| !self.may_be_negative[near]) {
            cut = cut.min(self.prices[near] + distance);
        }
        for (near, distance) in distances {
            let floor = if self.may_be_negative[near] { f64::NEG_INFINITY } else { 0.0 };
            self.prices[near] = (self.prices[near] - (cut - distance).max(0.0)).max(floor);
        }
    }

    /// Dijkstra's algorithm over the unclaimed leads: the distances to a column from those that are near it, and a
    /// distance of at most `reach` that all others have at least.
    fn distances_to(&self, column: usize, reach: f64) -> (FxHashMap<usize, f64>, f64) {
        let mut distances = FxHashMap::default();
        let mut open = Queue::default();
        open.push(0.0, column as u64);
        while let Some((distance, near)) = open.pop() {
            let near = near as usize;
            if distances.contains_key(&near) {
                continue;
            } else if distances.len() == MOST_LOWERED {
                return (distances, distance);
            }
            distances.insert(near, distance);
            for &index in &self.towards[near] {
                let (own, further) = (self.temptations[index].own, distance + self.unclaimed(index).max(0.0));
                if further < reach && !distances.contains_key(&own) {
                    open.push(further, own as u64);
                }
            }
        }
        (distances, reach)
    }

    /// The lead against a temptation, less what has been claimed of it.
    fn unclaimed(&self, index: usize) -> f64 {
        let Temptation { own, other, rise } = self.temptations[index];
        rise + self.prices[other] - self.prices[own] - self.claims[index]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Columns 0 and 1 are tied with each other. The cycle 0, 1, 2, 3 has leads of 0.8 in all, all of them at its end.
    fn leads_after_sharing(may_be_negative: bool, in_conflict: [bool; 4]) -> ([f64; 4], [f64; 5]) {
        let temptations = [(0, 1, 0.0), (1, 0, 0.0), (1, 2, 0.0), (2, 3, 0.0), (3, 0, 0.8)]
            .map(|(own, other, rise)| Temptation { own, other, rise });
        let mut prices = [0.25; 4];
        Leads::new(&mut prices, &[may_be_negative; 4], &temptations)
            .share_out(&Budget::default(), 1.0, &in_conflict)
            .unwrap();
        (prices, temptations.map(|Temptation { own, other, rise }| rise + prices[other] - prices[own]))
    }

    #[test]
    fn an_agent_in_conflict_gets_most_of_a_cycle_although_it_is_tied_with_another() {
        let (_, leads) = leads_after_sharing(true, [false, true, false, false]);
        assert!(leads[0].abs() < 1e-12 && leads[1].abs() < 1e-12, "{leads:?}");
        assert!(leads[2] > 0.6 && leads[3] > 0.0 && leads[4] > 0.0, "{leads:?}");
    }

    #[test]
    fn the_price_of_a_goal_that_may_stay_empty_does_not_fall_below_zero() {
        let (prices, leads) = leads_after_sharing(false, [false, true, false, false]);
        assert_eq!(prices.into_iter().fold(f64::INFINITY, f64::min), 0.0);
        assert!(leads.iter().all(|&lead| lead > -1e-12), "{leads:?}");
    }
}
