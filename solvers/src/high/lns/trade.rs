//! Neighbourhoods in which agents change their goals: one takes a goal that nobody has, or two swap theirs.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::aim::Aim;
use super::bandit::{roulette, running_totals};
use super::neighbourhood::Neighbourhood;
use super::tuning::MOST_BYSTANDERS;
use crate::control::Stopped;
use crate::high::goals::{Column, GoalChoice};
use crate::high::plan::Plan;
use crate::high::{Errand, Router};
use crate::model::Path;

/// Who has which goal during one round.
pub(super) struct Market<'a> {
    router: &'a Router<'a>,
    choice: &'a GoalChoice,
    plan: &'a Plan,
    errands: &'a [Errand],
    /// The agents that rest in each column.
    holders: FxHashMap<Column, Vec<usize>>,
}

impl<'a> Market<'a> {
    /// There is none unless some agents have lists of goals.
    pub(super) fn new(router: &'a Router<'a>, plan: &'a Plan, errands: &'a [Errand]) -> Option<Self> {
        let choice = router.choice?;
        let mut holders: FxHashMap<Column, Vec<usize>> = FxHashMap::default();
        for &errand in errands.iter().filter(|errand| router.task(errand.agent).rests()) {
            choice.column_of(errand).inspect(|&column| holders.entry(column).or_default().push(errand.agent));
        }
        Some(Self { router, choice, plan, errands, holders })
    }

    /// A trade for an agent, with a few of those in the way of its new paths. The more a trade would gain if nobody were
    /// in the way, the likelier it is. There is none if no trade could meet the aim.
    pub(super) fn trade(
        &self,
        seed_agent: usize,
        aim: Aim,
        rng: &mut ChaCha8Rng,
    ) -> Result<Option<Neighbourhood>, Stopped> {
        let trades = self.trades(seed_agent, aim);
        if trades.is_empty() {
            return Ok(None);
        }
        let (_, own, partners) =
            trades[roulette(&running_totals(trades.iter().map(|trade| trade.0 * trade.0)), rng)];
        let mut errands: Vec<Errand> = [own].into_iter().chain(partners).collect();
        errands.shuffle(rng);
        let mut bystanders = Vec::new();
        for &errand in &errands {
            let solo = self.router.solo_of(errand)?;
            bystanders.extend(
                solo.iter().flat_map(|solo| self.plan.colliders(errand.agent, solo)).map(|other| other.agent),
            );
        }
        bystanders.shuffle(rng);
        let size = errands.len() + rng.random_range(0..=MOST_BYSTANDERS);
        for other in bystanders {
            if errands.len() < size && errands.iter().all(|errand| errand.agent != other) {
                errands.push(self.errands[other]);
            }
        }
        Ok(Some(Neighbourhood { seed_agent, errands, grafted: Vec::new() }))
    }

    /// Each trade of an agent that could meet the aim: the most that it could gain, and the new errands of the agent and of
    /// its partner, if it needs one.
    fn trades(&self, agent: usize, aim: Aim) -> Vec<(f64, Errand, Option<Errand>)> {
        let Some(own_column) = self.choice.column_of(self.errands[agent]) else { return Vec::new() };
        let cost_of = |agent: usize| self.plan.path(agent).map_or(0.0, Path::cost);
        let is_within_aim = |agent: usize, cost: f64| cost < aim.limit(agent, cost_of(agent));
        let mut trades = Vec::new();
        for (candidate, cost) in self.choice.candidates_of(agent) {
            if candidate.column == own_column || !is_within_aim(agent, cost) {
                continue;
            }
            let (own, own_gain) = (Errand { agent, goal: candidate.goal() }, cost_of(agent) - cost);
            let Some(holders) =
                self.holders.get(&candidate.column).filter(|_| self.router.task(agent).rests())
            else {
                trades.push((own_gain, own, None));
                continue;
            };
            for &partner in holders {
                if let Some((back, cost)) = self
                    .choice
                    .candidate_in(partner, own_column)
                    .filter(|back| is_within_aim(partner, back.1))
                {
                    let gain = if aim.critical.is_some() {
                        own_gain.min(cost_of(agent) - cost)
                    } else {
                        own_gain + cost_of(partner) - cost
                    };
                    trades.push((gain, own, Some(Errand { agent: partner, goal: back.goal() })));
                }
            }
        }
        trades.retain(|trade| trade.0 > 0.0);
        trades
    }
}
