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
use super::variants::{Batch, Extension, VariantId, Variants};
use crate::control::Stopped;
use crate::high::workers::Workers;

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
    /// The pairs for which a choice has been [begun](Self::begin), each with the number of children of each candidate.
    begun: Vec<([VariantId; 2], Vec<usize>)>,
    /// Those children, two variants for each.
    batch: Batch,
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
    /// Whether the choice for this pair has been [finished](Self::finish).
    pub(super) fn is_made(&self, pair: &[VariantId; 2]) -> bool {
        self.known.contains_key(pair)
    }

    /// The best split of a pair, or `None` if the choice has not been made or has found no split.
    pub(super) fn of(&self, pair: &[VariantId; 2]) -> Option<&Choice> {
        self.known.get(pair)?.as_ref()
    }

    /// How many choices have been begun and not finished.
    pub(super) fn begun_count(&self) -> usize {
        self.begun.len()
    }

    /// Begins the choice for a pair of colliding variants, unless that has been done: lists the candidate splits, and has
    /// the workers replan the two agents for each child of each.
    pub(super) fn begin<'a>(
        &mut self,
        variants: &Variants<'a>,
        pair: [VariantId; 2],
        workers: &Workers<'_, 'a>,
    ) -> Result<(), Stopped> {
        if self.begun.iter().any(|(begun, _)| *begun == pair) {
            return Ok(());
        }
        variants.router.budget.check()?;
        let candidates = self.candidates.for_pair(variants, pair)?;
        self.begun.push((pair, candidates.iter().map(Vec::len).collect()));
        for (parent, added) in candidates.into_iter().flatten().flat_map(|case| pair.into_iter().zip(case)) {
            self.batch.request(variants, Extension { parent, added }, workers);
        }
        Ok(())
    }

    /// Once the workers are done, keeps the candidate with the highest score for each pair. Of equal candidates, the
    /// first is kept.
    pub(super) fn finish(&mut self, variants: &mut Variants) -> Result<(), Stopped> {
        let begun = std::mem::take(&mut self.begun);
        let replanned = std::mem::take(&mut self.batch).finish(variants)?;
        let mut children = replanned.as_chunks::<2>().0;
        for (pair, child_counts) in begun {
            let choices = child_counts
                .into_iter()
                .map(|count| Choice::new(variants, pair, children.split_off(..count).unwrap_or_default()));
            let best =
                choices.reduce(|best, next| if score(next.rises) > score(best.rises) { next } else { best });
            self.known.insert(pair, best);
        }
        Ok(())
    }

    /// An estimate of the memory in use. It allows each pair its key, two children and one spot.
    pub(super) fn bytes(&self) -> usize {
        self.known.capacity() * size_of::<([VariantId; 6], Option<Choice>, Spot)>() + self.candidates.bytes()
    }
}
