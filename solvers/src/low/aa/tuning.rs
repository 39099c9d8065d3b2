//! The tuning of AA-SIPP as weighted A*, which trades the cost of a path for the time to find it.

use crate::heuristic::LegTable;
use crate::low::Query;

/// The settings of weighted A*.
///
/// The heuristic's weight rises with the number of expansions. A short search therefore finds nearly the
/// path that an unweighted one would. A long search is usually one through a crowd, where the agent has to
/// wait whichever way it goes, so little is lost by heading for the goal greedily.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WeightedAStar {
    /// The heuristic's weight when a search begins. A greater one gives quicker searches and dearer paths.
    initial_weight: f64,
    /// The number of expansions for which the weight rises slowly. After that it rises steeply: see
    /// [`weight_after`](Self::weight_after). A smaller number cuts long searches shorter, at a higher cost.
    ramp_expansions: f64,
    /// If the goal is free only late, the search accepts any arrival that misses the earliest safe last move by
    /// no more than the time to drive this distance. A greater one gives quicker searches and dearer paths.
    pub(super) late_goal_slack: f64,
    /// Whether a search that has a cost limit [may give up](Self::may_give_up).
    gives_up: bool,
}

impl WeightedAStar {
    /// For prioritized planning on its own, which is asked for a plan quickly.
    pub(crate) const FIRST_PLAN: Self =
        Self { initial_weight: 1.15, ramp_expansions: 200.0, late_goal_slack: 3.0, gives_up: false };

    /// For large neighbourhood search, which gains only from paths that are cheaper than those it has.
    pub(crate) const IMPROVEMENT: Self =
        Self { initial_weight: 1.07, ramp_expansions: 20_000.0, late_goal_slack: 0.0, gives_up: true };

    /// The settings for [improvement](Self::IMPROVEMENT), with another weight and another rise of it.
    pub(crate) fn improving_with(initial_weight: f64, ramp_expansions: f64) -> Self {
        Self { initial_weight, ramp_expansions, ..Self::IMPROVEMENT }
    }

    /// Whether the caller has a path already and concludes nothing from a failure, as LNS does. The search then gives up
    /// after the [most expansions](most_expansions), and plans stops one leg at a time in any space.
    pub(super) fn may_give_up(&self, query: &Query) -> bool {
        self.gives_up && query.cost_limit.is_finite()
    }

    /// These settings, adapted to a query.
    pub(super) fn for_query(mut self, query: &Query) -> Self {
        if query.task.turns() {
            self.ramp_expansions *= TURNING_RAMP_FACTOR;
        }
        if !query.agent.stops.is_empty() {
            self.ramp_expansions *= STOPS_RAMP_FACTOR;
        }
        if query.tables.iter().all(LegTable::is_tight) {
            self.initial_weight -= TIGHT_HEURISTIC_DISCOUNT;
        }
        self
    }

    /// The heuristic's weight once a search has made this number of expansions.
    #[inline]
    pub(super) fn weight_after(&self, expansions: u64) -> f64 {
        let rise = expansions as f64 / self.ramp_expansions;
        (self.initial_weight + rise + (rise * rise) * (rise * rise)).min(MAX_WEIGHT)
    }
}

/// For an agent that takes time to turn, the weight rises this many times as slowly. A greedy search makes many bends,
/// and such an agent pays for each.
const TURNING_RAMP_FACTOR: f64 = 3.0;

/// For an agent with stops, it rises this many times as slowly. Others then stand at their own stops for long, and a
/// greedy search would wait for them where a short detour would do.
const STOPS_RAMP_FACTOR: f64 = 100.0;

/// With a heuristic that is nearly the true distance, the initial weight is lower by this much. Such a search is short
/// without much weight, and finds cheaper paths.
const TIGHT_HEURISTIC_DISCOUNT: f64 = 0.05;

/// The heuristic's weight never rises above this. With a greater one, the arrival time would hardly count in the
/// order of the open list.
const MAX_WEIGHT: f64 = 20.0;

/// Once the heuristic's weight is above this, an expansion leaves out the four diagonal steps. That halves its
/// work, and can miss a path that needs such a step to dodge another disc.
pub(super) const SIDE_STEPS_ONLY_WEIGHT: f64 = 2.0;

/// The expansions after which a search for a cheaper path gives up, on a trip of this length. Most searches that run
/// longer find nothing, and a higher limit spends more time on proving so.
pub(super) fn most_expansions(distance: f64) -> u64 {
    (2000.0 + 25.0 * distance) as u64
}

/// A weighted search scales the heuristic so that at the start it equals the cost that the agent has by itself, but by
/// no more than this. The octile heuristic is up to about that much too low, which leaves far more states within a cost
/// limit.
pub(super) const MAX_HEURISTIC_SCALE: f64 = 1.17;

/// A search that fails within this many expansions counts as trapped where it sets out. With a greater number, more
/// searches that are hopeless are tried again.
pub(super) const TRAPPED_MAX_EXPANSIONS: u64 = 256;

/// A trapped agent that turns tries moves of up to this many times its width, or as many cells if that is more. Longer
/// moves offer finer headings, but leave fewer of the moves below to the later states.
pub(super) const ESCAPE_RANGE_IN_WIDTHS: f64 = 8.0;

/// It stops once it has tried this many. More get out of tighter traps, and make each failure take longer.
pub(super) const MOST_ESCAPE_MOVES: usize = 1 << 14;

/// One search serves a stop in a later safe interval at most this many times. More find paths through heavier traffic,
/// and take longer to fail.
pub(super) const MOST_STOP_RETRIES: u32 = 32;
