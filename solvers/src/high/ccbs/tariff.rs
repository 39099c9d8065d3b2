//! The terms on which one constraint tree plans: a deadline for all agents, and the prices of the goals.
//!
//! The tree always minimizes a sum. [Attempts](super::attempts) with different terms make it choose goals, and minimize
//! the makespan.

use std::sync::Arc;

use crate::high::goals::{Offer, Prices};

pub(super) struct Tariff {
    /// Every path must cost less than this.
    pub deadline: f64,
    /// For each agent, the goals that it may choose from. It is empty if no agent has a list.
    offers: Vec<Arc<[Offer]>>,
    /// The most that the agents of a valid plan pay in all.
    pub total: f64,
}

impl Tariff {
    pub(super) fn new(deadline: f64, prices: Option<&Prices>) -> Self {
        Self {
            deadline,
            offers: prices.map_or_else(Vec::new, Prices::offers),
            total: prices.map_or(0.0, Prices::total),
        }
    }

    /// The goals that an agent may choose from. There are none unless it has a list.
    pub(super) fn offers(&self, agent: usize) -> &[Offer] {
        self.offers.get(agent).map_or(&[], |offers| offers)
    }
}

impl Default for Tariff {
    /// No deadline, and no choice.
    fn default() -> Self {
        Self::new(f64::INFINITY, None)
    }
}
