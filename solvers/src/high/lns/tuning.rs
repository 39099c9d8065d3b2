//! The tuning of LNS. Times are in widths: the time in which an agent drives its own width, or one cell if that is
//! more.

use super::recipe::{Company, Recipe};

/// The kinds of neighbourhood, each with the most agents in it. Larger ones can undo more, but seldom gain and take
/// longer.
pub(super) const RECIPES: [Recipe; 9] = [
    Recipe { company: Company::Alone, size: 1 },
    Recipe { company: Company::InTheWay, size: 2 },
    Recipe { company: Company::InTheWay, size: 3 },
    Recipe { company: Company::InTheWay, size: 4 },
    Recipe { company: Company::InTheWay, size: 8 },
    Recipe { company: Company::JustAhead, size: 2 },
    Recipe { company: Company::JustAhead, size: 3 },
    Recipe { company: Company::JustAhead, size: 4 },
    Recipe { company: Company::JustAhead, size: 8 },
];

/// A round replans one neighbourhood for each this many agents, within the given range. More keep more threads busy,
/// but their new paths collide more often.
pub(super) const AGENTS_PER_NEIGHBOURHOOD: u64 = 5;
pub(super) const NEIGHBOURHOODS_PER_ROUND: std::ops::RangeInclusive<u64> = 4..=64;

/// The temperature of the annealing, in widths: the mean of the loss that a neighbourhood's new paths may bring. A
/// higher one gets out of local optima sooner, and keeps the plan further above the best that it has been.
pub(super) const TEMPERATURE: f64 = 0.5;

/// The first agent of a neighbourhood may lose this many widths at most. It has the freest choice, so if it loses more,
/// the neighbourhood hardly ever gains.
pub(super) const FIRST_AGENT_LOSS: f64 = 1.0;

/// The chance that the delayed agent around which a neighbourhood is made is replanned first.
pub(super) const SEED_GOES_FIRST: f64 = 0.9;

/// An agent's chance to be drawn falls to a third once this much work has been spent on it in vain. A lower value
/// spreads the work more evenly, and a higher one keeps to the longest delays.
pub(super) const PATIENCE_WORK: f64 = 1000.0;

/// Trips shorter than this many widths count as that long when the chances of agents are weighed against their
/// searches' cost.
pub(super) const SHORTEST_TRIP: f64 = 5.0;

/// A neighbourhood counts as a success for its agent if it gains this many widths.
pub(super) const LEAST_GAIN: f64 = 0.05;

/// The agents that one yields to are those that it would hit if it were earlier by a time drawn from this range, in
/// widths.
pub(super) const LEAD: std::ops::Range<f64> = 0.1..4.0;

/// What a search costs besides its iterations, and what planning a solo path is taken to cost, in low-level iterations.
pub(super) const WORK_PER_SEARCH: u64 = 16;
pub(super) const WORK_PER_SOLO_PATH: u64 = 64;

/// How much of a recipe's record is kept each time that it is used. What pays changes as the plan gets better.
pub(super) const RECORD_KEPT: f64 = 0.99;

/// The share of neighbourhoods whose recipe is drawn without regard to the records.
pub(super) const EXPLORATION: f64 = 0.1;

/// An agent is just behind another if the two would collide were the other this many widths later.
pub(super) const JUST_BEHIND: f64 = 0.1;

/// At most this share of a round's neighbourhoods goes to single agents that have had something taken out of their way.
/// They gain about twice as much for their work as the others, but open up nothing new.
pub(super) const UNBLOCKED_SHARE: f64 = 0.5;

/// If agents have lists of goals, this share of the drawn neighbourhoods are trades.
pub(super) const TRADE_SHARE: f64 = 0.4;

/// A trade takes along at most this many agents that are in the way of the new solo paths.
pub(super) const MOST_BYSTANDERS: usize = 3;

/// While the makespan is above its lower bound, this share of the neighbourhoods is around an agent that decides it.
pub(super) const CRITICAL_SHARE: f64 = 0.5;

/// That is one of this many latest agents, so that the neighbourhoods of a round do not all replan the same one.
pub(super) const MOST_CRITICAL_AGENTS: usize = 16;

/// Once the makespan is settled, the sum of costs is lowered until so many neighbourhoods for each agent have gained
/// nothing in a row, or so many have been tried in all.
pub(super) const FRUITLESS_PER_AGENT: u64 = 4;
pub(super) const MOST_PER_AGENT: u64 = 30;

/// If there are suggestions, this share of the drawn neighbourhoods are grafts.
pub(super) const GRAFT_SHARE: f64 = 0.5;

/// For each kind of graft, the chance that an agent in the way is planned again and does not take its suggested path.
pub(super) const GRAFTS: [f64; 3] = [0.0, 0.2, 0.6];

/// The temperature with an exact low level. Its plans differ by little, so a high one would drown the gains.
pub(super) const EXACT_TEMPERATURE: f64 = 0.03;

/// What it costs to test and reserve one path of a graft, in low-level iterations.
pub(super) const WORK_PER_GRAFTED_PATH: u64 = 8;

/// This share of those neighbourhoods clear the whole of that agent's solo path, however many agents that takes.
pub(super) const CLEARING_SHARE: f64 = 0.25;
