//! The tuning of LaCAM and of the search over joint positions.
//!
//! Work is counted in low-level iterations, or what takes about as long. A tick is one step of the whole fleet.

// What a unit of work buys.

/// Decisions of PIBT for one agent, or expansions in the search for a guide path.
pub(super) const DECISIONS_PER_WORK: u64 = 16;

/// Decisions for one disc, which have to look for other discs in the way.
pub(super) const DISC_DECISIONS_PER_WORK: u64 = 2;

/// Entries of the distance tables.
pub(super) const DISTANCES_PER_WORK: u64 = 128;

/// Successors of a joint position.
pub(super) const JOINT_SUCCESSORS_PER_WORK: u64 = 6;

// Runs and rounds. A try is one turn of the search loop, which asks for one successor or backs up.

/// A run of the first round may take this many tries for each step of the longest trip, and the second number on top. A
/// higher limit finishes more of the slow runs, and a lower one starts afresh sooner, which often does better.
pub(super) const TRIES_PER_STEP_OF_LONGEST_TRIP: u64 = 8;
pub(super) const LEAST_TRIES: u64 = 400;

/// After this many rounds without a plan the solver `lacam` gives up. Each run may take twice as many tries
/// as those of the round before, as far as memory allows.
pub(super) const MOST_ROUNDS: u32 = 32;

/// The solver `lacam` follows its first plan with guided runs only if the first took less work than this. A guided run
/// takes tens of times as long.
pub(super) const MOST_WORK_BEFORE_GUIDED_RUN: u64 = 30_000;

/// The shares of the high level's memory that may go to the graphs with their distance tables, and to the search over
/// joint positions.
pub(super) const DISTANCES_MEMORY: f64 = 0.6;
pub(super) const JOINT_MEMORY: f64 = 0.2;

/// Each of the two runs of a round may take what those two leave, divided by this. The rest is for the plans.
pub(super) const RUN_MEMORY_DIVISOR: usize = 3;

/// In the first round, at most one agent that has entered is under way for each this many sites, and each later round
/// admits half as many. More at once finish sooner, unless they jam.
pub(super) const SITES_PER_ENTRANT: usize = 4;

// PIBT.

/// An agent pushes no more than this many others in a row, which bounds the depth of the stack.
pub(super) const LONGEST_PUSH: u32 = 1000;

// Guide paths. Their costs are in tenths of a step.

/// The cost of one step or wait.
pub(super) const STEP_COST: u32 = 10;

/// Guide paths look this many ticks ahead: one length for each of the two runs of a round. Longer ones give cheaper
/// plans on large maps, and take longer to find. Both must be below 32.
pub(super) const WINDOWS: [usize; 2] = [20, 16];

/// The cost of colliding with another guide path in the next tick, and at the end of the window. Later collisions cost
/// less, since the paths will have changed by then. Higher costs buy longer detours round the traffic.
pub(super) const FIRST_COLLISION_COST: u32 = 45;
pub(super) const LAST_COLLISION_COST: u32 = 14;

/// The cost of following another agent closely round a corner, for discs that must then wait for it.
pub(super) const CORNER_COST: u32 = 20;

/// Guide paths are ignored once the fleet has come no nearer to its goals for this many ticks, since they can hold a
/// few agents in a cycle.
pub(super) const TICKS_WITHOUT_PROGRESS_TO_DROP_GUIDANCE: u32 = 10;

// Moving obstacles.

/// While obstacles move, a tick lasts as long as this many of the longest move, unless all agents can move at once.
/// Longer ticks let longer trains of agents get round corners, but make each obstacle block more.
pub(super) const MOVES_PER_TICK: f64 = 2.0;

/// Agents leave a site this many ticks before an obstacle comes to it.
pub(super) const WARNING_TICKS: u64 = 4;

/// While obstacles move, the search backs up after this many tries at a configuration's successor. It may already be
/// too late there for an agent to get away.
pub(super) const TRIES_AMONG_OBSTACLES: u32 = 12;

/// After this many ticks without progress, the fleet stands still for a while, in case an obstacle is in its way.
pub(super) const TICKS_WITHOUT_PROGRESS_TO_WAIT: u32 = 64;

// The search over joint positions.

/// Up to this many agents, the search may go on after another has a plan, and weights its heuristic only lightly.
pub(super) const FEW_AGENTS: usize = 8;

/// With more agents than this the search is not tried, since a single expansion would take too long.
pub(super) const MOST_JOINT_AGENTS: usize = 128;

/// The heuristic's weight for few agents, and for more. A higher weight finds a dearer plan sooner.
pub(super) const WEIGHT_FOR_FEW: f64 = 1.5;
pub(super) const WEIGHT_FOR_MANY: f64 = 5.0;

/// The least work that the search gets in a round. Otherwise it gets as much as LaCAM has had in that round, or for few
/// agents this many times as much.
pub(super) const LEAST_JOINT_WORK: u64 = 20_000;
pub(super) const JOINT_SHARE_FOR_FEW: u64 = 8;
