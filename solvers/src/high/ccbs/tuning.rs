//! The tuning constants of CCBS, apart from those of corridor reasoning, which are in `corridor/`.
//!
//! They decide how fast the search is, and which of several equally good plans it finds. The soundness of the
//! splits and the lower bound do not depend on them. The tolerances are in `geometry/tolerance.rs`.
//!
//! *Work* is counted in iterations of the low level. Distances are in the units of the map, which are cells on a grid.

use std::ops::RangeInclusive;

// Sharing work between the constraint tree and the incumbent (`shares.rs`).

/// The work of the first round. Short rounds notice sooner that an easy instance is solved.
pub(super) const FIRST_ROUND_WORK: u64 = 2_000;

/// The work of a round doubles until it reaches this. Longer rounds make the threads wait for each other less often,
/// but the shares adapt more slowly and the search notices later that it may end.
pub(super) const MAX_ROUND_WORK: u64 = 128_000;

/// How often the incumbent's share of a round may be halved. A negative number halves the tree's share instead. A wider
/// range gives more to the side that is gaining, but the other side takes longer to show that it would gain too.
pub(super) const INCUMBENT_HALVINGS: RangeInclusive<i32> = -3..=5;

/// A side's gain is averaged over about this much of its work. LNS gains seldom but then by much, so a shorter memory
/// would starve it between two gains. A longer memory is slower to notice that a side has stopped gaining.
pub(super) const GAIN_MEMORY_WORK: u64 = 400_000;

/// With at most this many legs in all, a proof of optimality may be within reach, so the tree gets a head start if a proof
/// is asked for. The head start speeds up such proofs, and delays the improvement of the plan where none is found.
pub(super) const HEAD_START_MAX_LEGS: usize = 100;

/// The head start lasts for this much of the tree's work.
pub(super) const HEAD_START_WORK: u64 = 10_000_000;

/// For the first so much work of it, in which most proofs end, the incumbent's share is halved this often. Throughout it
/// is halved once more for each so many rounds in which it has gained nothing. More halvings give quicker proofs, and
/// dearer plans where there is no proof.
pub(super) const QUICK_PROOF_WORK: u64 = 500_000;
pub(super) const HEAD_START_HALVINGS: i32 = 2;
pub(super) const ROUNDS_PER_HALVING: i32 = 8;

/// After this much work, the head start is suspended while the incumbent costs more than this times the lower bound.
pub(super) const HEAD_START_LEAST_WORK: u64 = 100_000;
pub(super) const HEAD_START_MAX_RATIO: f64 = 1.02;

/// If the tree has no root after this much work, the head start is suspended until it has one. The distance tables are
/// then so expensive that a proof is far off, and the work is better spent on the plan.
pub(super) const HEAD_START_WORK_WITHOUT_ROOT: u64 = 1_000_000;

/// One iteration of the incumbent, among the paths of a whole fleet, takes about as long as this many iterations of the
/// tree, among a few constraints. During the head start the incumbent's share is divided by this factor.
pub(super) const INCUMBENT_ITERATION_COST: u64 = 4;

/// The tree has the first round to itself if the number of agents times the number of vertices is at most this. It may
/// then solve the instance before any work goes into an incumbent. A higher value can delay the first plan for longer.
pub(super) const CHEAP_TABLES_MAX_ENTRIES: usize = 1 << 17;

/// With any-angle moves, whose distance tables cost far more for each vertex, the map must also have at most this many
/// vertices for the tree to go first.
pub(super) const CHEAP_TABLES_MAX_ANY_ANGLE_VERTICES: usize = 1 << 12;

/// On a larger map, an exact search with stops or turns is expected to take this much work for each leg and vertex.
pub(super) const TASK_WORK_PER_VERTEX: u64 = 4;

// Attempts (`attempts.rs`).

/// For the makespan, this many agents are planned by themselves before a tree begins. More make it likelier that the
/// first deadline can be met, and delay the first tree.
pub(super) const LONGEST_TRIPS_PLANNED_FIRST: usize = 8;

/// A tree that chooses goals begins again at better prices after this many splits. One that needs fewer is not worth
/// a second root.
pub(super) const SPLITS_BEFORE_BALANCING: u64 = 30;

// Planning the root (`tree/root.rs`).

/// The agents of the root are planned in parallel batches of about this much estimated work. Larger batches keep more
/// threads busy, but overrun a round by more.
pub(super) const ROOT_BATCH_WORK: usize = 100_000;

/// The fewest and the most agents in such a batch, whatever their estimated work and memory.
pub(super) const ROOT_BATCH_AGENTS: RangeInclusive<usize> = 2..=64;

/// Building a distance table is estimated to take one unit of work for this many vertices of the map. A higher value
/// makes the batches larger.
pub(super) const TABLE_VERTICES_PER_WORK: usize = 4;

/// The bytes that are set aside for each vertex of a distance table while it is being built. A higher value builds
/// fewer tables at once under a tight memory limit.
pub(super) const TABLE_BYTES_PER_VERTEX: usize = 48;

/// The most work that goes into one agent's distance table at a time. Smaller steps end a round more punctually, and
/// larger steps make the threads wait for each other less often.
pub(super) const TABLE_WORK_PER_STEP: u64 = 16_000;

// Taking the best nodes (`tree/descent.rs`).

/// A descent also visits nodes whose lower bound exceeds the best one by up to this share of what the best one has
/// gained over the cost of its node's own paths. A larger share makes larger parallel batches and fewer descents, but
/// expands more nodes that a strict best-first search would never reach.
pub(super) const DESCENT_MARGIN_SHARE: f64 = 0.01;

/// At most this much of that gain counts, in units of cost, so that the margin stays small in a deep search.
pub(super) const DESCENT_MARGIN_MAX_GAIN: f64 = 3.0;

/// A descent turns back once it has collected this many conflicts that need a choice of split. Larger batches keep more
/// threads busy, but more of their work turns out to be needless.
pub(super) const DESCENT_MAX_CONFLICTS: usize = 64;

/// A descent may overrun its round by this much work. With too little, it would turn back before it reaches the leaves
/// of a deep tree. With more, the incumbent waits longer for the end of the round.
pub(super) const DESCENT_OVERTIME_WORK: u64 = 10_000;

/// In a node with more members than this, the budget is checked at every step and not only now and then, because one
/// step compares many paths. A lower value heeds the time limit more closely, and reads the clock more often.
pub(super) const MAX_MEMBERS_FOR_RARE_CHECKS: usize = 32;

// Prioritizing conflicts (`choice.rs`) and the high-level heuristic (`tree/heuristic.rs`).

/// The score of a split is the product of the two agents' rises in cost, each with this much cost added. The addition
/// ranks a semi-cardinal conflict above a non-cardinal one. A larger value favours one large rise over two small ones.
pub(super) const SCORE_RISE_OFFSET: f64 = 1e-2;

/// In a score, a rise counts as at most this much cost, so that splits with a child that has no path can still be
/// compared by their other child. A larger value favours such splits more.
pub(super) const SCORE_MAX_RISE: f64 = 1e3;

/// The high-level heuristic looks at this many of a node's best conflicts. More can give a higher lower bound, but the
/// time to compute it grows exponentially with their number.
pub(super) const HEURISTIC_MAX_CONFLICTS: usize = 16;

// Choosing where and how to split (`route.rs`, `candidates.rs`, `splits/`, `spots.rs`).

/// A later overlap of two paths is preferred to an earlier one if it has more than this share of its depth. A lower
/// share splits later, where an agent has less room to dodge at no cost, but on shallower overlaps.
pub(super) const LATER_OVERLAP_DEPTH_SHARE: f64 = 0.99;

/// An overlap is split on only if its two segments share more time than this many [instants](super::splits::instant).
/// With fewer, rounding leaves too little room for a constraint. With more, a conflict is likelier to have no split.
pub(super) const MIN_OVERLAP_INSTANTS: f64 = 10.0;

/// A target split is made for a time that is before the end of the overlap by the time to drive this many times the sum
/// of the radii. A longer lead is surer to take in the whole passage, and delays the resting agent by less in its own
/// child.
pub(super) const TARGET_LEAD_REACHES: f64 = 4.0;

/// But that time is moved no nearer to the resting agent's arrival than the time to drive this many times the sum of
/// the radii. A smaller number settles more conflicts in one child, and makes the other cheap enough to be searched
/// too.
pub(super) const TARGET_DELAY_REACHES: f64 = 2.5;

/// The moments of a crossing split are looked for at the bends of the two paths, and before and after the overlap by
/// the time to drive these multiples of the sum of the radii. More give stronger splits, and take longer to compare.
pub(super) const CROSSING_MOMENT_REACHES: [f64; 5] = [2.0, 4.0, 8.0, 16.0, 32.0];

/// The first moment may also be just after time 0, by the time to drive this share of the sum of the radii. No agent
/// can have gone anywhere by then. The share must leave room for the window of a moment.
pub(super) const CROSSING_START_SHARE: f64 = 1e-4;

/// An agent's front is ahead of it by this share of the sum of the radii. A greater share makes it dearer to get ahead
/// of the front, and cheaper for the other agent to fall behind.
pub(super) const CROSSING_FRONT_SHARE: f64 = 0.05;

/// Agents count as far apart sideways from this many times the sum of their radii. A greater number favours long
/// stretches, where it is dearer to keep to one side and cheaper to fall behind.
pub(super) const CROSSING_WIDE_REACHES: f64 = 8.0;

/// A crossing split is tried only if its estimated quality is at least this. Each try plans four children, and a weak
/// crossing split that is chosen makes the tree wider than a spot split would.
pub(super) const CROSSING_MIN_QUALITY: f64 = 0.04;

/// The spot split is used only on overlaps that are deeper than this share of the sum of the radii. On a shallower
/// overlap each spot split would only halve the depth, whereas the move split removes the overlap for one move at once.
pub(super) const SPOT_MIN_DEPTH_SHARE: f64 = 0.03;

/// Between walls, the spot split is left out if both agents wait or make moves shorter than this distance. The value
/// lies between a side step and a diagonal step. A higher value would give up spots where a ban is easy to evade.
pub(super) const SIDE_STEP_MAX_LENGTH: f64 = 1.1;

/// A spot is moved by this share, below 1, of the way from between the two centres to the trailing edge of the overlap.
/// Nearer to the edge it takes a longer delay to miss the spot, but a smaller swerve.
pub(super) const SPOT_TRAILING_SHARE: f64 = 0.5;

/// Two agents meet head-on if the sum of their velocities is below this share of the greater speed. Their overlap then
/// has no trailing edge, and the spot is not moved. A higher share leaves more spots between the centres.
pub(super) const HEAD_ON_SPEED_SHARE: f64 = 1e-3;

/// An earlier spot is used again if it lies at least this share as deep in each disc as a new spot would. A lower share
/// finds more paths in the cache of variants, but makes weaker splits.
pub(super) const SPOT_REUSE_DEPTH_SHARE: f64 = 0.7;

/// Earlier spots are filed by time, in this many buckets for each unit of distance that the first agent can drive.
/// Fewer buckets miss fewer spots at their borders, but take longer to search.
pub(super) const SPOT_BUCKETS_PER_DISTANCE: f64 = 0.5;

/// A constraint to keep away from a point yields a positive constraint only if the agent can drive less than this
/// distance while it lasts. The positive constraint is widened by that distance, so a longer one would exclude too
/// little to be worth testing in the low level.
pub(super) const POSITIVE_CONSTRAINT_MAX_DRIVE: f64 = 3.0;

// The coupled search (`coupled/`, `tree/coupling.rs`).

/// A meta-agent gets a coupled search only if it has at most this many members. The states grow exponentially with
/// their number, and every zone has room for this many.
pub(super) const COUPLED_MAX_MEMBERS: usize = 3;

/// How a meta-agent's time is divided between the tree and its coupled search.
#[derive(Clone, Copy)]
pub(super) struct CoupledPace {
    /// The tree splits this many nodes before the coupled search begins. A meta-agent that is solved by then pays
    /// nothing for it.
    pub head_start_splits: u64,
    /// From then on the coupled search does this many units of its own work for each unit of the tree's. Its unit is
    /// about one zone, and takes a third to an eighth of the time.
    pub work_per_tree_work: u64,
}

/// The states of a coupled search grow with the map, so on a large one it waits until the splits clearly creep.
pub(super) const COUPLED_PACE: CoupledPace = CoupledPace { head_start_splits: 1000, work_per_tree_work: 2 };

/// On a map of at most this many vertices it nearly always finishes soon, so it begins earlier and gets more.
pub(super) const COUPLED_SMALL_MAP_VERTICES: usize = 64;
pub(super) const COUPLED_PACE_ON_SMALL_MAPS: CoupledPace =
    CoupledPace { head_start_splits: 50, work_per_tree_work: 8 };

/// It is not made for an agent with more goals to choose from than this, since each needs a distance table.
pub(super) const COUPLED_MAX_OFFERS: usize = 16;

/// A coupled search gives up at a vertex with more moves than this. With any-angle moves that keeps it to small rooms
/// and passages, since in the open it would try every pair of nearly equal moves.
pub(super) const COUPLED_MAX_MOVES: usize = 48;

/// The coupled searches give up when they take this share of the high level's memory, or this many bytes if that is
/// less. Higher values solve more meta-agents, and waste more work on those that only the tree can solve.
pub(super) const COUPLED_MEMORY_SHARE: f64 = 0.25;
pub(super) const COUPLED_MAX_BYTES: usize = 256 << 20;

/// One unit of its work is counted for comparing so many zones, or a move with so many pieces of obstacles.
pub(super) const COUPLED_COMPARISONS_PER_WORK: usize = 16;
pub(super) const COUPLED_PIECES_PER_WORK: usize = 8;

// Replanning (`variants/replan.rs`) and bypass (`tree/bypass.rs`).

/// How many of a variant's ancestors are searched for a path that can be reused without calling the low level. More
/// ancestors save more calls, but every new variant pays for the look-ups.
pub(super) const REUSE_MAX_ANCESTORS: usize = 4;

/// The work that is counted for setting up one call to the low level, on top of its iterations. A higher value gives
/// the tree less time in a round of many short calls.
pub(super) const WORK_PER_LOW_LEVEL_CALL: u64 = 16;

/// The work that is counted for reusing a path in place of such a call.
pub(super) const WORK_PER_REUSED_PATH: u64 = 1;

/// A bypass is planned around at most this many other agents. More can save a merge of two meta-agents, but each
/// attempt is another call to the low level.
pub(super) const BYPASS_MAX_AVOIDED_AGENTS: usize = 4;

// Polishing the incumbent (`polish.rs`, `tree/suggest.rs`).

/// The work that is counted for each waypoint of a plan when polishing begins afresh with it.
pub(super) const POLISH_WORK_PER_WAYPOINT: usize = 2;

/// Of the two ways to improve the plan, the one that has lately gained less gets the work divided by this.
pub(super) const LESSER_SHARE_DIVISOR: u64 = 8;

/// The tree makes this many suggestions after each round. More untangle more knots, and each takes a descent.
pub(super) const SUGGESTIONS: usize = 16;

/// A suggestion's descent ranks children by their lower bounds plus noise, and plus a penalty for each conflict. These
/// are the greatest noise and penalty, as shares of the gap or of one unit of cost if that is less. Greater ones reach
/// leaves that are dearer and nearer to a solution.
pub(super) const SUGGESTION_NOISE: f64 = 1.0;
pub(super) const SUGGESTION_CONFLICT_PENALTY: f64 = 0.3;

/// The chance that it leaves an unsolved meta-agent out, whose parts then keep their own optimal plans.
pub(super) const SUGGESTION_SKIP_CHANCE: f64 = 0.1;
