//! Making a node's children.

use super::Tree;
use super::sweep::Visit;
use crate::high::ccbs::choice::Choice;
use crate::high::ccbs::cover::{Demand, least_total};
use crate::high::ccbs::groups::Pair;
use crate::high::ccbs::nodes::{Node, NodeId, State};
use crate::high::ccbs::variants::VariantId;
use crate::options::Technique;

impl Tree<'_> {
    /// Splits a node on its best conflict, once each of them has its choice.
    pub(super) fn split(&mut self, id: NodeId, limit: f64) -> (State, Option<Visit>) {
        let Node { members, conflicts, .. } = &self.nodes[id];
        let considered =
            if self.variants.fleet.options.uses(Technique::LookAhead) { conflicts.len() } else { 1 };
        let pairs = conflicts
            .iter()
            .take(considered)
            .map(|&places| (places, places.map(|place| members[place as usize])));
        let mut ready = true;
        for (_, pair) in pairs.clone().filter(|(_, pair)| !self.choices.is_made(pair)) {
            ready = false;
            if !self.wanted.contains(&pair) {
                self.wanted.push(pair);
            }
        }
        if !ready {
            return (State::Joined, None);
        }
        let mut choices: Vec<(Pair, Choice)> =
            pairs.filter_map(|(places, pair)| Some((places, self.choices.of(&pair)?))).collect();
        choices.sort_by(|a, b| b.1.score.total_cmp(&a.1.score));
        let Some(&(places, best)) = choices.first() else {
            return (if conflicts.is_empty() { self.solved(members) } else { State::Stalled }, None);
        };
        let rise = |place: u32, child: VariantId| {
            (place, (self.variants[child].cost - self.variants[members[place as usize]].cost).max(0.0))
        };
        let demands: Vec<Demand> = choices
            .iter()
            .map(|(places, choice)| [0, 1].map(|k| rise(places[k], choice.children[k])))
            .collect();
        self.splits += 1;
        let pair = places.map(|place| members[place as usize]);
        // The agent that gives way more cheaply is held to its course in the other's child.
        let cheaper = usize::from(demands[0][1].1 <= demands[0][0].1);
        let sides = [cheaper, 1 - cheaper]
            .into_iter()
            .filter(|_| self.variants.fleet.options.uses(Technique::Disjoint));
        let mut changes = [0, 1].map(|k| vec![(places[k], best.children[k])]);
        for side in sides {
            if let Some(pinned) = self.variants.pinned(pair[side], best.children[side]) {
                changes[1 - side].push((places[side], pinned));
                break;
            }
        }
        (State::Split(changes.map(|changes| self.child(id, &changes, &demands))), Some((id, limit)))
    }

    /// A node with some members replaced, only the first by another path. Its bound takes in what the
    /// parent's other conflicts will cost.
    pub(super) fn child(
        &mut self,
        parent: NodeId,
        changes: &[(u32, VariantId)],
        demands: &[Demand],
    ) -> NodeId {
        let (mut members, (place, variant)) = (self.nodes[parent].members.to_vec(), changes[0]);
        let (cost, mut rises) = (self.variants.cost(&members), vec![0.0; members.len()]);
        rises[place as usize] = self.variants[variant].cost - self.variants[members[place as usize]].cost;
        changes.iter().for_each(|&(place, variant)| members[place as usize] = variant);
        self.nodes.get_or_add(&members, cost + least_total(demands, &mut rises), |nodes| {
            let kept = nodes[parent].conflicts.iter().copied().filter(|pair| !pair.contains(&place));
            kept.chain(self.variants.conflicts_of(&members, place)).collect()
        })
    }

    pub(super) fn solved(&self, plan: &[VariantId]) -> State {
        State::Solved(plan.into(), self.variants.cost(plan))
    }
}
