//! Prices on the goals, with which CCBS lets every agent choose its goal by itself.
//!
//! In the constraint tree an agent takes the goal whose cost plus price is least, and two agents that take the same goal
//! have a conflict like any other. So the tree's costs stay a sum over the agents, on which independence detection and
//! the high-level heuristic rely. This is the Lagrangian relaxation of the rule that each goal takes one agent.
//!
//! **Guarantee.** No valid plan pays more than the [total](Prices::total) of all prices. So the tree's lower bound less
//! that total is a lower bound on the sum of costs, whatever the prices are. If the tree's plan pays the whole total, it
//! is optimal. It always does if every goal must be taken. Otherwise the prices are [revised](Prices::revise).
//!
//! The prices only decide how quick the search is. They begin as those of the Hungarian method, under which nobody wants
//! another's goal until some conflict has delayed it. They are then [balanced](super::leads), so that it takes a long delay.

use std::sync::Arc;

use super::candidates::{Candidates, Column};
use super::costs::Costs;
use super::hungarian::Matching;
use super::leads::{Leads, Temptation};
use crate::control::Stopped;
use crate::high::Router;
use crate::model::Vertex;

/// Prices are balanced so that each agent prefers its own goal by up to this many widths. A greater lead keeps more
/// conflicts from spreading to other agents' goals, and takes more distances to be measured.
const LEAD_WIDTHS: f64 = 1.0;

/// A goal that must be taken and is not gets a discount of this many widths, which doubles each time up to a limit.
const FIRST_DISCOUNT_WIDTHS: f64 = 1.0;
const MOST_DISCOUNT_WIDTHS: f64 = 1e6;

pub(in crate::high) struct Prices {
    costs: Costs,
    matching: Matching,
    /// For each column, the discount that it was last given.
    discounts: Vec<f64>,
    /// Whether each column must be full in every valid plan, so that its price may be of either sign.
    is_needed: Vec<bool>,
    deadline: f64,
}

/// One goal that the tree may choose for an agent.
#[derive(Clone, Copy, Debug)]
pub(in crate::high) struct Offer {
    /// It is `None` for ending anywhere.
    pub goal: Option<Vertex>,
    /// It is never negative.
    pub price: f64,
    /// A lower bound on the agent's cost plus the price.
    pub least: f64,
}

impl Prices {
    pub(super) fn new(
        router: &Router,
        costs: Costs,
        matching: Matching,
        deadline: f64,
    ) -> Result<Self, Stopped> {
        let is_needed = needed_columns(&costs.candidates);
        let mut prices = Self { discounts: vec![0.0; is_needed.len()], is_needed, costs, matching, deadline };
        prices.balance(router, &[])?;
        Ok(prices)
    }

    /// The offers to each agent, by their lower bounds, except that the goal of the cheapest assignment comes first. An
    /// agent without a list has none.
    pub(in crate::high) fn offers(&self) -> Vec<Arc<[Offer]>> {
        let (candidates, shift) = (&self.costs.candidates, self.shift());
        let of_row = |number: usize| {
            let row = &candidates.rows[number];
            let offer = |index: usize| {
                let candidate = row.candidates[index];
                let price =
                    if row.rests { self.matching.prices[candidate.column.index()] + shift } else { 0.0 };
                Offer { goal: candidate.goal(), price, least: self.costs.at(number, index) + price }
            };
            let chosen = self.matching.choices[number];
            let others = (0..row.candidates.len())
                .filter(|&index| index != chosen && self.costs.at(number, index) < self.deadline);
            let mut offers: Vec<Offer> = [chosen].into_iter().chain(others).map(offer).collect();
            offers[1..].sort_by(|a, b| a.least.total_cmp(&b.least));
            offers.into()
        };
        candidates.row_of.iter().map(|row| row.map(of_row).unwrap_or_default()).collect()
    }

    /// The most that the agents of a valid plan pay in all.
    pub(in crate::high) fn total(&self) -> f64 {
        let candidates = &self.costs.candidates;
        let collected = self
            .matching
            .prices
            .iter()
            .enumerate()
            .map(|(column, price)| price * candidates.room_in(column) as f64);
        collected.sum::<f64>() + self.shift() * candidates.rows.iter().filter(|row| row.rests).count() as f64
    }

    /// Whether as many agents as possible have a goal if each ends on its one of `goals`.
    pub(in crate::high) fn allows(&self, goals: &[Option<Vertex>]) -> bool {
        self.empty_columns(goals).all(|column| !self.is_needed[column])
    }

    /// Lowers the prices of the goals that are not among `goals` and should be, and says whether there are any. A goal
    /// that may stay empty becomes free of charge, and one that must be taken gets a growing discount. So after a finite
    /// number of revisions the tree's plan is valid and pays the whole total, if there is any valid plan.
    pub(in crate::high) fn revise(&mut self, router: &Router, goals: &[Option<Vertex>]) -> bool {
        let width = router.width_time(self.costs.candidates.rows[0].agent);
        let mut has_changed = false;
        for column in self.empty_columns(goals).collect::<Vec<_>>() {
            let (price, discount) = (&mut self.matching.prices[column], &mut self.discounts[column]);
            if !self.is_needed[column] {
                has_changed |= std::mem::take(price) > 0.0;
            } else if *discount < MOST_DISCOUNT_WIDTHS * width {
                *discount = (2.0 * *discount).max(FIRST_DISCOUNT_WIDTHS * width);
                *price -= *discount;
                has_changed = true;
            }
        }
        has_changed
    }

    /// The columns of goals on which nobody rests, if each agent ends on its one of `goals`.
    fn empty_columns(&self, goals: &[Option<Vertex>]) -> impl Iterator<Item = usize> {
        let candidates = &self.costs.candidates;
        let mut is_empty = vec![true; candidates.column_count()];
        is_empty[Column::ANYWHERE.index()] = false;
        for goal in candidates.rows.iter().filter(|row| row.rests).filter_map(|row| goals[row.agent]) {
            is_empty[candidates.column_of[&goal].index()] = false;
        }
        (0..is_empty.len()).filter(move |&column| is_empty[column])
    }

    /// What is added to every price so that none is negative.
    fn shift(&self) -> f64 {
        -self.matching.prices.iter().copied().fold(0.0, f64::min)
    }

    /// Moves the prices so that agents clearly prefer their own goals, and most of all the agents `in_conflict`.
    pub(in crate::high) fn balance(&mut self, router: &Router, in_conflict: &[usize]) -> Result<(), Stopped> {
        let candidates = self.costs.candidates.clone();
        let lead = LEAD_WIDTHS * router.width_time(candidates.rows[0].agent);
        let temptations = self.temptations(router, 2.0 * lead)?;
        self.costs.ruler.forget();
        let mut has_conflict = vec![false; candidates.column_count()];
        for row in in_conflict.iter().filter_map(|&agent| candidates.row_of[agent]) {
            has_conflict[candidates.rows[row].candidates[self.matching.choices[row]].column.index()] = true;
        }
        Leads::new(&mut self.matching.prices, &self.is_needed, &temptations).share_out(
            router.budget,
            lead,
            &has_conflict,
        )
    }

    /// The other columns over which each agent's own has a lead of less than `lead`.
    fn temptations(&mut self, router: &Router, lead: f64) -> Result<Vec<Temptation>, Stopped> {
        let (candidates, prices) = (self.costs.candidates.clone(), &self.matching.prices);
        let mut temptations = Vec::new();
        for (number, row) in candidates.rows.iter().enumerate().filter(|(_, row)| row.rests) {
            router.budget.check()?;
            let chosen = self.matching.choices[number];
            let own = row.candidates[chosen].column.index();
            for (index, other) in row.candidates.iter().map(|candidate| candidate.column.index()).enumerate()
            {
                let is_near = |costs: &Costs| {
                    let cost = costs.at(number, index);
                    cost < self.deadline
                        && cost + prices[other] < costs.at(number, chosen) + prices[own] + lead
                };
                if other != own
                    && is_near(&self.costs)
                    && (!self.costs.measure(router, number, index)? || is_near(&self.costs))
                {
                    let rise = self.costs.at(number, index) - self.costs.at(number, chosen);
                    temptations.push(Temptation { own, other, rise });
                }
            }
        }
        Ok(temptations)
    }
}

/// For each column, whether it is known to be full in every valid plan. All are if there is no room to spare, and else
/// those that the agents who may end anywhere have.
fn needed_columns(candidates: &Candidates) -> Vec<bool> {
    let (mut is_listed, mut is_short) =
        (vec![false; candidates.column_count()], vec![false; candidates.column_count()]);
    let resting = || candidates.rows.iter().filter(|row| row.rests);
    for row in resting() {
        let may_do_without = row.candidates.last().is_some_and(|last| last.goal().is_none());
        for column in row.candidates.iter().map(|candidate| candidate.column.index()) {
            is_listed[column] = true;
            is_short[column] |= may_do_without;
        }
    }
    let room: usize = (0..is_listed.len())
        .filter(|&column| is_listed[column])
        .map(|column| candidates.room_in(column))
        .sum();
    if room == resting().count() { is_listed } else { is_short }
}
