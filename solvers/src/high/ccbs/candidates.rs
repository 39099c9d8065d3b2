//! Decides which kinds of [split](super::splits) are tried on a conflict. Every kind is called from this file.

use rustc_hash::FxHashMap;

use super::corridor::Corridors;
use super::route::Overlap;
use super::splits::spot::Spot;
use super::splits::{self, Case, crossing, one_move, shared_goal, shared_start, taken_goal, target};
use super::spots::Spots;
use super::tuning::{SIDE_STEP_MAX_LENGTH, SPOT_MIN_DEPTH_SHARE};
use super::variants::{VariantId, Variants};
use crate::control::Stopped;
use crate::options::Technique;

/// The source of candidate splits. It holds what the kinds of split remember from one conflict to the next.
#[derive(Default)]
pub(super) struct Candidates {
    spots: Spots,
    corridors: Corridors,
    /// The least first turn of each agent that has had a conflict at a shared start.
    first_turns: FxHashMap<usize, f64>,
}

impl Candidates {
    /// The splits that are worth trying on two colliding variants, each as its list of cases, with the most promising
    /// split first. The list is empty if rounding leaves no split that excludes the present paths.
    pub(super) fn for_pair(
        &mut self,
        variants: &Variants,
        pair: [VariantId; 2],
    ) -> Result<Vec<Vec<Case>>, Stopped> {
        let router = variants.router;
        let agents = pair.map(|id| variants[id].agent);
        let routes = pair.map(|id| &*variants[id].route);
        let overlaps = splits::overlaps(routes);
        let Some(deepest) = Overlap::deepest(&overlaps) else { return Ok(Vec::new()) };

        let tasks = agents.map(|agent| router.open_task(agent));
        if let Some(split) = taken_goal::split(tasks, routes) {
            return Ok(vec![splits::cases(split)]);
        }

        // Where corridor reasoning applies, no other kind of split is tried.
        let conditions = pair.map(|id| variants.conditions(id));
        let has_fixed_goals = tasks.iter().all(|task| !task.ends_anywhere);
        if router.options.uses(Technique::Corridor)
            && has_fixed_goals
            && let Some(cases) = self.corridors.split(router, agents, routes, conditions, deepest)?
        {
            return Ok(vec![cases]);
        }

        let mut found = Vec::new();
        if router.options.uses(Technique::Goal) {
            // If a roadmap has two vertices at a goal, a move between them is an arrival that changes nothing.
            let is_only_vertex = |k: usize| router.spaces[agents[k]].vertex_at(tasks[k].goal.point).is_some();
            found.extend(
                shared_goal::cases(tasks, routes).filter(|_| has_fixed_goals && (0..2).all(is_only_vertex)),
            );
            found.extend(shared_start::cases(tasks, routes, |k| self.earliest_departure(variants, pair[k])));
            // Nor can the low level put off such an arrival without putting off the last turn, which needs no delay.
            let turns_on_twin = |k: usize| {
                let end = routes[k].path.waypoints().last();
                tasks[k].turns() && end.is_some_and(|end| router.instance.map().has_twins_at(end.point()))
            };
            let at_goals = target::splits(tasks, routes, &overlaps).filter(|_| !(0..2).any(turns_on_twin));
            found.extend(at_goals.filter(|split| splits::excludes(split, routes, 0.0)).map(splits::cases));
        }
        if router.options.uses(Technique::Crossing) && router.spaces[agents[0]].is_any_angle() {
            found.extend(
                crossing::cases(routes, deepest).filter(|cases| splits::all_cases_exclude(cases, routes)),
            );
        }
        found.extend(self.spot_and_move_splits(variants, pair, &overlaps, deepest));

        // If conflicts are not prioritized, the splits of one conflict are not compared either.
        if !router.options.uses(Technique::LookAhead) {
            found.truncate(1);
        }
        Ok(found)
    }

    /// A lower bound on the time at which a variant's agent leaves its start, if it can be there at all.
    fn earliest_departure(&mut self, variants: &Variants, id: VariantId) -> Option<f64> {
        let (router, agent) = (variants.router, variants[id].agent);
        let least_turn = || shared_start::least_first_turn(router.open_task(agent), &router.spaces[agent]);
        Some(variants.earliest_act(id)? + *self.first_turns.entry(agent).or_insert_with(least_turn))
    }

    /// The spot split on the deepest overlap, then the move splits, as far as each suits the place of that overlap.
    ///
    /// In the open, hundreds of nearly equal any-angle moves can replace a banned one, so the spot split is used alone.
    /// Between walls few moves are left, and both kinds are tried. Where both agents are down to side steps, a ban
    /// delays an agent for much longer than a spot does, so the move splits are used alone.
    fn spot_and_move_splits(
        &mut self,
        variants: &Variants,
        pair: [VariantId; 2],
        overlaps: &[Overlap],
        deepest: Overlap,
    ) -> Vec<Vec<Case>> {
        let agents = pair.map(|id| variants[id].agent);
        let routes = pair.map(|id| &*variants[id].route);
        let spaces = agents.map(|agent| &variants.router.spaces[agent]);
        let segments = deepest.segments_of(routes);
        let may_use_spot = variants.router.options.uses(Technique::Spot)
            && deepest.depth > SPOT_MIN_DEPTH_SHARE * (routes[0].radius + routes[1].radius);
        let is_between_walls = (0..2).any(|k| spaces[k].is_narrow(segments[k].at(deepest.time)));
        let has_only_side_steps = is_between_walls
            && segments.iter().all(|segment| segment.from.distance(segment.to()) < SIDE_STEP_MAX_LENGTH);

        let mut found = Vec::new();
        if !may_use_spot || !spaces[0].is_any_angle() || is_between_walls {
            found.extend(
                one_move::splits(routes, overlaps)
                    .filter(|split| splits::excludes(split, routes, 0.0))
                    .map(splits::cases),
            );
        }
        if may_use_spot && (found.is_empty() || !has_only_side_steps) {
            let tasks = agents.map(|agent| variants.router.open_task(agent));
            let spot = self.spots.reuse_or_add(agents, routes, Spot::new(routes, deepest));
            let mut cases = splits::cases(spot.split(tasks, routes));
            cases.extend(spot.handovers(tasks, routes));
            if splits::all_cases_exclude(&cases, routes) {
                found.insert(0, cases);
            }
        }
        found
    }

    /// The memory of the corridors. The spots are left to the caller, which allows for one with each conflict.
    pub(super) fn bytes(&self) -> usize {
        self.corridors.bytes()
    }
}
