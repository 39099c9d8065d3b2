//! The tuning of prioritized planning. These constants affect speed, success rate and cost, but never validity.
//!
//! *Work* is counted in low-level iterations. A reordering is *futile* if the pass has made no progress since: see
//! [`passes`](super::passes). A *width* is the time in which the agent drives its own diameter, or one cell if that
//! is more.

// Restarts.

/// The solver `pp` gives up after this many passes. More passes solve more crowded instances, but take longer to
/// report a failure.
pub(super) const MAX_PASSES: u32 = 24;

/// The first pass is abandoned only after this many futile reorderings, and each later pass is allowed one more.
/// A greater number gives local repair more chances, but stays longer with a hopeless order.
pub(super) const STALL_REORDERINGS: u32 = 8;

/// A pass is abandoned only if the work since its last progress exceeds the work before it divided by this. A smaller
/// divisor protects a large partial plan from being thrown away, but makes each stall last longer.
pub(super) const STALL_WORK_DIVISOR: u64 = 2;

// Reordering after a failure.

/// An agent whose search fails with less work than this counts as trapped at its start. A greater value blames
/// moving agents more often, and parked agents less often.
pub(super) const TRAPPED_MAX_WORK: u64 = 64;

/// Besides the likeliest culprits, a promoted agent ignores a random number of further suspects: at most one for each
/// futile reordering, and at most this many. More vary the attempts more, but displace more agents.
pub(super) const MAX_EXTRA_SUSPECTS: u32 = 4;

/// Once in this many futile reorderings, a promotion is kept even if it leaves one agent fewer planned. A shorter
/// period leaves a local optimum sooner, but gives up more progress.
pub(super) const EXTRA_FAILURE_PERIOD: u32 = 16;

/// After more than this many futile reorderings, an agent may plan as if its suspects set out later. That resolves
/// head-on meetings in a single lane, but it costs a search and adds waits that are seldom needed early on.
pub(super) const DELAY_AFTER_REORDERINGS: u32 = 2;

/// The probability that a reordering then tries such delays before it tries a plain promotion.
pub(super) const DELAY_PROBABILITY: f64 = 0.5;

/// Each delay is at most one width for each futile reordering, and at most this many widths. Longer delays clear
/// longer lanes, but make dearer paths.
pub(super) const DELAY_MAX_WIDTHS: u32 = 40;

/// Once in this many futile reorderings, the agents near the failed one are shuffled instead. A shorter period breaks
/// cycles of promotions sooner, but throws away more paths.
pub(super) const SHUFFLE_PERIOD: u32 = 24;

/// A shuffle takes at most this many suspects, and as many agents that start nearby. More can untangle a larger knot,
/// but are less likely all to find a path again.
pub(super) const SHUFFLE_MAX_AGENTS: usize = 4;

// Checks for a parked agent that forces a detour.

/// A path is checked only if finding it took more work than this. A smaller value finds more detours, but spends more
/// checks on paths that have none.
pub(super) const DETOUR_CHECK_MIN_WORK: u64 = 400;

/// Checks that find nothing may waste the work of the successful searches divided by this. A smaller divisor finds
/// more detours, but slows down instances that have none.
pub(super) const DETOUR_CHECK_WORK_DIVISOR: i64 = 4;

/// Parked agents are deferred only if the checked agent gains more than this share of its solo cost. A smaller share
/// removes shorter detours, but replans more parked agents, which may then arrive later.
pub(super) const DETOUR_MIN_SHARE_OF_SOLO_COST: f64 = 0.3;

/// The checked agent must also gain more than this many widths. This makes the same trade for short trips.
pub(super) const DETOUR_MIN_WIDTHS: f64 = 25.0;
