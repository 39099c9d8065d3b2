//! Which split to take: both children of each candidate are planned, and the dearest pair wins.

use rustc_hash::FxHashMap;

use super::splits::{self, Split};
use super::variants::{VariantId, Variants};
use crate::control::Stopped;
use crate::options::Technique;

/// Added to each child's rise in cost, so that a rise in one child still counts when the other has none.
const SMOOTHING: f64 = 1e-3;

/// A child without a path counts as this rise.
const DEAD_END: f64 = 1e3;

/// The best split for one pair of colliding variants.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub children: [VariantId; 2],
    score: f64,
}

/// The choices made so far. A pair has none if rounding leaves no split that excludes its paths.
#[derive(Default)]
pub(super) struct Choices {
    known: FxHashMap<[VariantId; 2], Option<Choice>>,
}

impl Choices {
    /// The best split among colliding pairs, with the index of its pair.
    pub(super) fn best(
        &mut self,
        variants: &mut Variants,
        pairs: &[[VariantId; 2]],
    ) -> Result<Option<(usize, Choice)>, Stopped> {
        let options = variants.fleet.options;
        let wanted = if options.uses(Technique::LookAhead) { usize::MAX } else { 1 };
        let pairs = &pairs[..pairs.len().min(wanted)];
        let mut candidates: Vec<([VariantId; 2], Split)> = Vec::new();
        for &pair in pairs.iter().filter(|pair| !self.known.contains_key(*pair)) {
            let splits = splits::candidates(pair.map(|id| &variants[id].route), options);
            candidates.extend(splits.into_iter().take(wanted).map(|split| (pair, split)));
        }
        let children: Vec<_> =
            candidates.iter().flat_map(|&(pair, split)| pair.into_iter().zip(split)).collect();
        let children = variants.children(&children)?;
        for ((pair, _), &children) in candidates.iter().zip(children.as_chunks::<2>().0) {
            let rise = |k: usize| {
                (variants[children[k]].cost - variants[pair[k]].cost).clamp(0.0, DEAD_END)
                    + crate::tune!("SMOOTH", SMOOTHING)
            };
            let (choice, best) =
                (Choice { children, score: rise(0) * rise(1) }, self.known.entry(*pair).or_default());
            if best.is_none_or(|best| choice.score > best.score) {
                *best = Some(choice);
            }
        }
        let choices = pairs.iter().enumerate().filter_map(|(k, pair)| Some((k, (*self.known.get(pair)?)?)));
        Ok(choices.reduce(|a, b| if b.1.score > a.1.score { b } else { a }))
    }

    pub(super) fn bytes(&self) -> usize {
        self.known.capacity() * size_of::<([VariantId; 2], Option<Choice>)>()
    }
}
