//! Which split to take on a conflict: both children of each candidate are planned, and the dearest pair wins.

use rustc_hash::FxHashMap;

use super::corridor::{Corridors, Party};
use super::route::Overlap;
use super::splits::{self, Split};
use super::spots::{Spot, Spots};
use super::variants::{VariantId, Variants};
use crate::control::Stopped;
use crate::options::Technique;

/// Added to each child's rise in cost, so that a rise in one child still counts when the other has none.
const SMOOTHING: f64 = 1e-3;

/// A child without a path counts as this rise.
const DEAD_END: f64 = 1e3;

/// In an overlap shallower than this share of the two radii, spots would only halve it again and again.
const SHALLOW: f64 = 0.03;

/// The best split for one pair of colliding variants.
#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    /// Each agent under its side of the split.
    pub children: [VariantId; 2],
    pub score: f64,
}

#[derive(Default)]
pub(super) struct Choices {
    /// A pair has no choice if rounding leaves no split that excludes its paths.
    known: FxHashMap<[VariantId; 2], Option<Choice>>,
    spots: Spots,
    corridors: Corridors,
}

impl Choices {
    pub(super) fn is_made(&self, pair: &[VariantId; 2]) -> bool {
        self.known.contains_key(pair)
    }

    pub(super) fn of(&self, pair: &[VariantId; 2]) -> Option<Choice> {
        *self.known.get(pair)?
    }

    /// Makes the choice for each pair. All their children are planned in one parallel batch.
    pub(super) fn make(&mut self, variants: &mut Variants, pairs: &[[VariantId; 2]]) -> Result<(), Stopped> {
        let wanted = if variants.fleet.options.uses(Technique::LookAhead) { usize::MAX } else { 1 };
        let (mut owners, mut children) = (Vec::new(), Vec::new());
        for &pair in pairs {
            variants.fleet.budget.check()?;
            for split in self.candidates(variants, pair)?.into_iter().take(wanted) {
                owners.push(pair);
                children.extend(pair.into_iter().zip(split));
            }
        }
        let children = variants.children(children)?;
        self.known.extend(pairs.iter().map(|&pair| (pair, None)));
        for (pair, &children) in owners.iter().zip(children.as_chunks::<2>().0) {
            let rise = |k: usize| {
                (variants[children[k]].cost - variants[pair[k]].cost).clamp(0.0, DEAD_END) + SMOOTHING
            };
            let (choice, best) =
                (Choice { children, score: rise(0) * rise(1) }, self.known.entry(*pair).or_default());
            if best.is_none_or(|best| choice.score > best.score) {
                *best = Some(choice);
            }
        }
        Ok(())
    }

    /// The splits worth trying, the most promising first. Each excludes both present paths.
    fn candidates(&mut self, variants: &Variants, pair: [VariantId; 2]) -> Result<Vec<Split>, Stopped> {
        let (routes, options) = (pair.map(|id| &*variants[id].route), variants.fleet.options);
        let overlaps = splits::overlaps(routes);
        let Some(deepest) = Overlap::deepest(&overlaps) else { return Ok(Vec::new()) };
        if options.uses(Technique::Corridor) {
            let mut found = self.corridor_splits(variants, pair, deepest)?;
            found.truncate(1);
            if !found.is_empty() {
                return Ok(found);
            }
        }
        let mut found: Vec<Split> = splits::both_ways(splits::goal, routes, &overlaps)
            .filter(|_| options.uses(Technique::Goal))
            .collect();
        let has_spot =
            options.uses(Technique::Spot) && deepest.depth > SHALLOW * (routes[0].radius + routes[1].radius);
        // Hundreds of nearly equal any-angle moves take a banned one's place, except between walls. Where agents
        // are down to side steps, a ban puts one off for much longer than a spot does.
        let spaces = pair.map(|id| &variants.fleet.spaces[variants[id].agent]);
        let segments = [0, 1].map(|k| routes[k].segments[deepest.segments[k]]);
        let is_narrow = (0..2).any(|k| spaces[k].is_narrow(segments[k].at(deepest.time)));
        let in_lane = is_narrow && segments.iter().all(|segment| segment.from.distance(segment.to()) < 1.1);
        let mut moves = Vec::new();
        if !has_spot || !spaces[0].is_any_angle() || is_narrow {
            moves.extend(splits::both_ways(splits::one_move, routes, &overlaps));
            moves.retain(|split| splits::excludes(split, routes, 0.0));
        }
        if has_spot && (moves.is_empty() || !in_lane) {
            let agents = pair.map(|id| variants[id].agent);
            found.push(self.spots.familiar(agents, routes, Spot::new(routes, deepest)).split(routes));
        }
        found.retain(|split| splits::excludes(split, routes, 0.0));
        found.append(&mut moves);
        Ok(found)
    }

    fn corridor_splits(
        &mut self,
        variants: &Variants,
        pair: [VariantId; 2],
        overlap: Overlap,
    ) -> Result<Vec<Split>, Stopped> {
        let constraints = pair.map(|id| move || variants.constraints(id).collect());
        let party = |k: usize| Party {
            agent: variants[pair[k]].agent,
            route: &variants[pair[k]].route,
            constraints: &constraints[k],
        };
        self.corridors.splits(variants.fleet, [0, 1].map(party), overlap)
    }

    pub(super) fn bytes(&self) -> usize {
        self.known.capacity() * size_of::<([VariantId; 2], Option<Choice>, Spot)>()
    }
}
