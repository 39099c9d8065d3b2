//! Chooses the best split for a conflict, and caches the choice.
//!
//! The children of every [candidate](super::candidates) split are planned, and the split that raises the two agents'
//! costs most is kept. This also classifies the conflict: it is cardinal if both costs rise, and semi-cardinal if one
//! does. In continuous time the size of the rises matters too, so they are combined into a [`score`].
//!
//! A choice depends only on the two [variants](super::variants), so it serves every node in which they both occur.

use rustc_hash::FxHashMap;

use super::candidates::Candidates;
use super::splits::spot::Spot;
use super::tuning::{SCORE_MAX_RISE, SCORE_RISE_OFFSET};
use super::variants::{Extension, VariantId, Variants};
use crate::control::Stopped;

/// A split of one pair of colliding variants, with the agents already replanned for each child.
#[derive(Clone, Debug)]
pub(super) struct Choice {
    /// For each child, the variants that replace the pair. An agent that a child does not constrain keeps its variant.
    pub children: Box<[[VariantId; 2]]>,
    /// In every child, the first agent's cost rises by at least `rises[0]`, or the second's by at least `rises[1]`.
    pub rises: [f64; 2],
}

/// The choices made so far.
#[derive(Default)]
pub(super) struct Choices {
    /// The best split of each pair. It is `None` if rounding leaves no split that excludes the pair's paths.
    known: FxHashMap<[VariantId; 2], Option<Choice>>,
    candidates: Candidates,
}

/// How good a split with these [rises](Choice::rises) is. The product puts cardinal conflicts first, unless their rises
/// are tiny, and non-cardinal conflicts last.
pub(super) fn score(rises: [f64; 2]) -> f64 {
    rises.iter().map(|rise| rise.min(SCORE_MAX_RISE) + SCORE_RISE_OFFSET).product()
}

impl Choice {
    fn new(variants: &Variants, pair: [VariantId; 2], children: &[[VariantId; 2]]) -> Self {
        let mut rises = [f64::INFINITY; 2];
        for child in children {
            // A child counts for the agent whose cost rises more, or for the only agent that it constrains.
            let rise = [0, 1].map(|k| (variants[child[k]].cost - variants[pair[k]].cost).max(0.0));
            let dearer = usize::from(rise[1] > rise[0] || child[0] == pair[0]);
            rises[dearer] = rises[dearer].min(rise[dearer]);
        }
        Self { children: children.into(), rises }
    }
}

impl Choices {
    /// Whether [`make`](Self::make) has been called for this pair.
    pub(super) fn is_made(&self, pair: &[VariantId; 2]) -> bool {
        self.known.contains_key(pair)
    }

    /// The best split of a pair, or `None` if the choice has not been made or has found no split.
    pub(super) fn of(&self, pair: &[VariantId; 2]) -> Option<&Choice> {
        self.known.get(pair)?.as_ref()
    }

    /// Makes the choice for each of some pairs of colliding variants.
    pub(super) fn make(&mut self, variants: &mut Variants, pairs: &[[VariantId; 2]]) -> Result<(), Stopped> {
        // Split: list the candidates, and the constraints that each child of each candidate adds to the two agents.
        let mut candidates = Vec::new();
        let mut extensions = Vec::new();
        for &pair in pairs {
            variants.router.budget.check()?;
            self.known.insert(pair, None);
            for cases in self.candidates.for_pair(variants, pair)? {
                candidates.push((pair, cases.len()));
                let sides = cases.into_iter().flat_map(|case| pair.into_iter().zip(case));
                extensions.extend(sides.map(|(parent, added)| Extension { parent, added }));
            }
        }

        // Replan: call the low level for all of them in one parallel batch.
        let replanned = variants.replan(&extensions)?;

        // Keep the candidate with the highest score for each pair. Of equal candidates, the first is kept.
        let mut children = replanned.as_chunks::<2>().0;
        for (pair, child_count) in candidates {
            let choice = Choice::new(variants, pair, children.split_off(..child_count).unwrap_or_default());
            let best = self.known.entry(pair).or_default();
            if best.as_ref().is_none_or(|best| score(choice.rises) > score(best.rises)) {
                *best = Some(choice);
            }
        }
        Ok(())
    }

    /// An estimate of the memory in use. It allows each pair its key, two children and one spot.
    pub(super) fn bytes(&self) -> usize {
        self.known.capacity() * size_of::<([VariantId; 6], Option<Choice>, Spot)>() + self.candidates.bytes()
    }
}
