//! Choosing goals: which agents may end where, and a first assignment with a lower bound on all others.
//!
//! | Part | File |
//! |---|---|
//! | Who can have a goal, and who may have to do without | [`candidates`] |
//! | Lower bounds on what each goal costs each agent | [`costs`] |
//! | The cheapest assignment, and the one whose dearest trip is cheapest | [`hungarian`] |
//! | The prices with which CCBS lets each agent choose by itself | [`prices`] |
//! | Moving those prices so that a delay rarely changes an agent's choice | [`leads`] |
//!
//! `pp` and LaCAM keep the first assignment. LNS [trades](super::lns) goals, and CCBS is optimal over all assignments.

mod candidates;
mod costs;
mod hungarian;
mod leads;
mod prices;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Errand, Router};
use crate::control::Stopped;
use crate::geometry::tolerance::{PLAN, tied_with};
use crate::geometry::{Buckets, Point, bits};
use crate::heuristic::TableKind;
use crate::model::Vertex;
use crate::options::Objective;
use crate::reason::Reason;
use candidates::Candidates;
pub(super) use candidates::{Candidate, Column};
use costs::Costs;
use hungarian::{Matching, Shortage};
pub(super) use prices::{Offer, Prices};

/// An assignment that cannot be driven is mended at most this many times for each agent.
const MOST_REPAIRS_PER_AGENT: usize = 4;

/// The agents of a solve that have lists of goals, and what is known of their choice.
pub(crate) struct GoalChoice {
    candidates: Arc<Candidates>,
    costs: Costs,
    /// The cheapest assignment, if the objective is the sum of costs.
    cheapest: Option<Matching>,
    /// For each row, the index of the candidate that its agent is bound for at first.
    first_choices: Vec<usize>,
    /// A lower bound on the objective over these agents, whichever goals they get.
    pub bound: f64,
}

impl GoalChoice {
    /// The choice, or a proof that there is no plan. In the tasks of `router`, the agents that have lists end anywhere.
    /// Distances are measured with this `kind` of table.
    pub(crate) fn new(router: &Router, kind: TableKind) -> Result<Result<Self, Reason>, Stopped> {
        let candidates = Arc::new(Candidates::new(router)?);
        let mut costs = Costs::new(router, candidates.clone(), kind)?;
        let out_of_reach = |Shortage(rows)| {
            Reason::GoalsOutOfReach(
                rows.into_iter().map(|row| router.reference(candidates.rows[row].agent)).collect(),
            )
        };
        let (mut deadline, mut least_makespan) = (f64::INFINITY, None);
        if router.options.objective == Objective::Makespan {
            match hungarian::least_makespan(router, &mut costs)? {
                Ok(makespan) => (deadline, least_makespan) = (tied_with(makespan).next_up(), Some(makespan)),
                Err(shortage) => return Ok(Err(out_of_reach(shortage))),
            }
        }
        let matching = match hungarian::least_sum(router, &mut costs, deadline)? {
            Ok(matching) => matching,
            Err(shortage) => return Ok(Err(out_of_reach(shortage))),
        };
        let bound = least_makespan.unwrap_or_else(|| matching.least_sum(&costs));
        let cheapest = least_makespan.is_none().then(|| matching.clone());
        let first_choices = mended(router, &costs, matching, deadline)?.choices;
        costs.ruler.forget();
        Ok(Ok(Self { candidates, costs, cheapest, first_choices, bound }))
    }

    /// Each agent that has a list, with the goal that it is bound for at first.
    pub(crate) fn assignment(&self) -> impl Iterator<Item = (usize, Option<Vertex>)> {
        self.candidates
            .rows
            .iter()
            .zip(&self.first_choices)
            .map(|(row, &choice)| (row.agent, row.candidates[choice].goal()))
    }

    /// The agents that some assignment leaves without a goal.
    pub(crate) fn who_may_end_anywhere(&self) -> impl Iterator<Item = usize> {
        let rows = self.candidates.rows.iter();
        rows.filter(|row| row.candidates.last().is_some_and(|last| last.goal().is_none()))
            .map(|row| row.agent)
    }

    /// Where an agent may end, each with a lower bound on its cost there. There are none unless it has a list.
    pub(super) fn candidates_of(&self, agent: usize) -> impl Iterator<Item = (Candidate, f64)> {
        let row = self.candidates.row_of[agent].into_iter();
        row.flat_map(|row| {
            self.candidates.rows[row].candidates.iter().copied().zip(self.costs.of_row(row).iter().copied())
        })
    }

    /// The candidate that an agent has in a column, with a lower bound on its cost there.
    pub(super) fn candidate_in(&self, agent: usize, column: Column) -> Option<(Candidate, f64)> {
        let row = self.candidates.row_of[agent]?;
        let index = self.candidates.rows[row]
            .in_column(column)
            .min_by(|&a, &b| self.costs.at(row, a).total_cmp(&self.costs.at(row, b)))?;
        Some((self.candidates.rows[row].candidates[index], self.costs.at(row, index)))
    }

    /// The column in which an errand ends, if its agent has a list.
    pub(super) fn column_of(&self, Errand { agent, goal }: Errand) -> Option<Column> {
        self.candidates.row_of[agent]?;
        Some(goal.map_or(Column::ANYWHERE, |vertex| self.candidates.column_of[&vertex]))
    }

    /// The errand of an agent that has a list, if its path ends at the position of this column's goal or of none.
    pub(super) fn errand_ending_at(&self, agent: usize, end: Point) -> Errand {
        let column = self.candidates.column_at.get(&bits(end));
        Errand { agent, goal: column.and_then(|&column| self.candidate_in(agent, column)?.0.goal()) }
    }

    /// The prices for a search among the plans in which every agent arrives before `deadline`. There are none if no
    /// assignment allows that.
    pub(super) fn prices(&self, router: &Router, deadline: f64) -> Result<Option<Prices>, Stopped> {
        let mut costs = self.costs.clone();
        let matching = match &self.cheapest {
            Some(cheapest) => Some(cheapest.clone()),
            None => hungarian::least_sum(router, &mut costs, deadline)?.ok(),
        };
        matching.map(|matching| Prices::new(router, costs, matching, deadline)).transpose()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.candidates.bytes()
    }
}

/// A matching in which no two agents rest on goals that overlap, and none is kept from its goal by moving obstacles. The
/// pairs of agent and goal that are to blame are struck out one by one. If that leads nowhere, it is the `first` one.
fn mended(router: &Router, costs: &Costs, first: Matching, deadline: f64) -> Result<Matching, Stopped> {
    let mut blamed = to_blame(router, &costs.candidates, &first)?;
    if blamed.is_empty() {
        return Ok(first);
    }
    let mut costs = costs.clone();
    for _ in 0..MOST_REPAIRS_PER_AGENT * first.choices.len() {
        // All pairs are struck out at once if an assignment is left. Otherwise each of the first clash is tried alone.
        let all = blamed.iter().map(|pairs| pairs[0]).collect();
        let mut attempts = [all].into_iter().chain(blamed[0].iter().map(|&pair| vec![pair]));
        let matching = loop {
            let Some(pairs): Option<Vec<(usize, usize)>> = attempts.next() else { return Ok(first) };
            let mut fewer = costs.clone();
            pairs.into_iter().for_each(|(row, index)| fewer.strike_out(row, index));
            let in_time = hungarian::least_sum(router, &mut fewer, deadline)?;
            let matching = if in_time.is_ok() {
                in_time
            } else {
                hungarian::least_sum(router, &mut fewer, f64::INFINITY)?
            };
            if let Ok(matching) = matching {
                costs = fewer;
                break matching;
            }
        };
        blamed = to_blame(router, &costs.candidates, &matching)?;
        if blamed.is_empty() {
            return Ok(matching);
        }
    }
    Ok(first)
}

/// What is wrong with a matching. Each entry lists the choices, by row and index, of which at least one has to go.
fn to_blame(
    router: &Router,
    candidates: &Candidates,
    matching: &Matching,
) -> Result<Vec<Vec<(usize, usize)>>, Stopped> {
    let widest = router.instance.largest_radius();
    let radius = |row: usize| router.agent(candidates.rows[row].agent).planned_radius();
    let mut resting: Buckets<usize> = Buckets::new(4.0 * widest);
    let mut points = FxHashMap::default();
    let mut blamed = Vec::new();
    for (row, &index) in matching.choices.iter().enumerate() {
        router.budget.poll(row as u64)?;
        let errand =
            Errand { agent: candidates.rows[row].agent, goal: candidates.rows[row].candidates[index].goal() };
        if errand.goal.is_some() && !router.obstacles.is_empty() && router.solo_of(errand)?.is_none() {
            blamed.push(vec![(row, index)]);
        } else if let Some(goal) = errand.goal.filter(|_| router.task(errand.agent).rests()) {
            let point = router.instance.map().point(goal);
            let overlaps =
                |&&other: &&usize| point.distance(points[&other]) < radius(row) + radius(other) - PLAN;
            let other = resting.near([point; 2], 2.0 * widest).flatten().find(overlaps).copied();
            match other {
                Some(other) => blamed.push(vec![(row, index), (other, matching.choices[other])]),
                None => {
                    resting.file([point; 2], |list| list.extend((list.last() != Some(&row)).then_some(row)));
                    points.insert(row, point);
                }
            }
        }
    }
    Ok(blamed)
}
