//! Making a node's children.

use std::sync::Arc;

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
        let mut choices: Vec<(Pair, &Choice)> =
            pairs.filter_map(|(places, pair)| Some((places, self.choices.of(&pair)?))).collect();
        choices.sort_by(|a, b| b.1.score().total_cmp(&a.1.score()));
        let Some(&(places, best)) = choices.first() else {
            return (if conflicts.is_empty() { self.solved(members) } else { State::Stalled }, None);
        };
        let demands: Vec<Demand> =
            choices.iter().map(|(places, choice)| [0, 1].map(|k| (places[k], choice.rises[k]))).collect();
        let (pair, Choice { mut children, rises }) =
            (places.map(|place| members[place as usize]), best.clone());
        // The agent that gives way more cheaply is held to its course in the other's child.
        if let [first, second] = &mut children[..]
            && [second[0], first[1]] == pair
            && self.variants.fleet.options.uses(Technique::Disjoint)
        {
            let (cheaper, sides) = (usize::from(rises[1] <= rises[0]), [first[0], second[1]]);
            let pin = |side: usize| Some((side, self.variants.pinned(pair[side], sides[side])?));
            if let Some((side, pinned)) = [cheaper, 1 - cheaper].into_iter().find_map(pin) {
                children[1 - side][side] = pinned;
            }
        }
        self.splits += 1;
        let child = |child: &[VariantId; 2]| self.child(id, &[0, 1].map(|k| (places[k], child[k])), &demands);
        (State::Split(children.iter().map(child).collect()), Some((id, limit)))
    }

    /// A node with some members replaced. Its bound takes in what the parent's other conflicts will cost.
    pub(super) fn child(
        &mut self,
        parent: NodeId,
        changes: &[(u32, VariantId)],
        demands: &[Demand],
    ) -> NodeId {
        let mut members = self.nodes[parent].members.to_vec();
        let (cost, mut rises, mut moved) =
            (self.variants.cost(&members), vec![0.0; members.len()], Vec::new());
        for &(place, variant) in changes {
            let (old, new) = (&self.variants[members[place as usize]], &self.variants[variant]);
            (members[place as usize], rises[place as usize]) = (variant, new.cost - old.cost);
            moved.extend((!Arc::ptr_eq(&old.route, &new.route)).then_some(place));
        }
        self.nodes.get_or_add(&members, cost + least_total(demands, &mut rises), |nodes| {
            let kept =
                nodes[parent].conflicts.iter().filter(|pair| !moved.iter().any(|place| pair.contains(place)));
            kept.copied()
                .chain(moved.iter().flat_map(|&place| self.variants.conflicts_of(&members, place)))
                .collect()
        })
    }

    pub(super) fn solved(&self, plan: &[VariantId]) -> State {
        State::Solved(plan.into(), self.variants.cost(plan))
    }
}
