//! The tuning of the scheduler. Times are seconds of the fleet's clock, unless they are said to be in widths: the time in
//! which a robot drives its own width.

// The clock.

/// The time between two ticks is taken to be this until there have been two.
pub(super) const FIRST_PERIOD: f64 = 0.25;

/// After a shorter step, this share of the excess stays in the estimate of that time.
pub(super) const PERIOD_MEMORY: f64 = 0.8;

/// The estimate is at most the first, and on the real clock at least the second.
pub(super) const LONGEST_PERIOD: f64 = 5.0;
pub(super) const LEAST_REAL_PERIOD: f64 = 0.1;

/// A longer step of the clock counts as this long, so that the timetable's numbers stay small.
pub(super) const LONGEST_STEP: f64 = 3600.0;

/// The timetable's clock is set back after this time. The filters of the reservation table are in single precision.
pub(super) const LATEST_NOW: f64 = 1000.0;

/// Routes are granted for this many periods ahead, and on the real clock for at least the second time. With more, robots
/// are less likely to run out of route, but a change of plan takes longer to have an effect.
pub(super) const LOOKAHEAD_IN_PERIODS: f64 = 1.5;
pub(super) const LEAST_REAL_LOOKAHEAD: f64 = 1.0;

/// A robot reports its last stop in one period, and gets its next order in the one after. It is not kept waiting for that
/// for longer than the second time.
pub(super) const LATENCY_IN_PERIODS: f64 = 2.5;
pub(super) const LONGEST_LATENCY: f64 = 1.0;

/// A robot counts as idle after so many such latencies without an order.
pub(super) const IDLE_LATENCIES: f64 = 2.0;

// The budget.

/// New plans get at least this share of the time, even if none is to be spent on improving them.
pub(super) const LEAST_THINK: f64 = 0.01;

/// Planning time that is not used lapses after the first time. New plans may borrow that of the second.
pub(super) const SAVINGS_TIME: f64 = 1.0;
pub(super) const OVERDRAFT_TIME: f64 = 30.0;

/// A fleet that stands still may do this much work at each tick, whatever the budget.
pub(super) const WORK_AT_STANDSTILL: f64 = 0.002;

/// Retiming takes at most this share of the budget.
pub(super) const RETIMING_SHARE: f64 = 0.25;

/// Granting is charged at most this share of the budget, or frequent reports would leave nothing for new plans.
pub(super) const GRANTING_SHARE: f64 = 0.3;

/// The seconds that each kind of work takes, roughly, on one core of a server.
pub(super) const WORK_PER_SEARCH: f64 = 10e-6;
pub(super) const WORK_PER_ITERATION: f64 = 1.45e-6;
pub(super) const WORK_PER_ITERATION_WITH_TURNS: f64 = 1.8e-6;
pub(super) const WORK_PER_VALIDATION: f64 = 0.25e-6;
pub(super) const WORK_PER_LOOK_UP: f64 = 0.6e-6;
pub(super) const WORK_PER_SAFE_INTERVAL: f64 = 0.2e-6;
pub(super) const WORK_PER_DISTANCE: f64 = 0.5e-6;
pub(super) const WORK_PER_TABLE_BYTE: f64 = 8e-9;
pub(super) const WORK_PER_ENTRANCE: f64 = 0.7e-6;
pub(super) const WORK_PER_SHORTCUT: f64 = 0.15e-6;
pub(super) const WORK_PER_REFUGE_STEP: f64 = 0.22e-6;
pub(super) const WORK_PER_BOOKED_SEGMENT: f64 = 1e-6;
pub(super) const WORK_PER_BOOKED_LENGTH: f64 = 0.3e-6;
pub(super) const WORK_PER_COLLISION_TEST: f64 = 0.3e-6;
pub(super) const WORK_PER_MEMBER: f64 = 0.6e-6;
pub(super) const WORK_PER_SCORE: f64 = 0.1e-6;
pub(super) const WORK_PER_RETIMED_MOVE: f64 = 0.5e-6;
pub(super) const WORK_PER_VISIT: f64 = 0.05e-6;
pub(super) const WORK_PER_PAIR: f64 = 0.1e-6;
pub(super) const WORK_PER_HIGHWAY_CELL: f64 = 0.08e-6;
pub(super) const WORK_PER_PRICED_CELL: f64 = 0.05e-6;
pub(super) const WORK_PER_ROBOT_AND_TICK: f64 = 5e-6;

/// The memory for the cells in sight, and for the distance tables. With places blocked there are two of each.
pub(super) const SIGHT_BYTES: usize = 64 << 20;
pub(super) const TABLE_BYTES: usize = 512 << 20;

// Orders.

/// A robot's next stop is planned this long before it is done with the last. With more, it is less often shut in by those
/// who have planned meanwhile, but more of the timetable is guesswork.
pub(super) const PLANNING_WINDOW: f64 = 5.0;

/// What counts in the score of an order, in seconds of driving to it: a second of its age, a unit of its priority, a
/// second of driving it, and a second that other robots will wait at its stops.
pub(super) const AGE_WEIGHT: f64 = 0.1;
pub(super) const PRIORITY_WEIGHT: f64 = 60.0;
pub(super) const LENGTH_WEIGHT: f64 = 0.1;
pub(super) const QUEUE_WEIGHT: f64 = 2.0;

/// An order that a robot has just failed to plan scores this much higher for it.
pub(super) const SHUNNING_PENALTY: f64 = 30.0;

/// After a failure a robot pauses for the first time, which doubles with each further one up to the second.
pub(super) const FIRST_PAUSE: f64 = 0.05;
pub(super) const LONGEST_PAUSE: f64 = 3.0;

/// A search that keeps failing also pauses until it has earned so many times its work, but no longer than this.
pub(super) const PAUSE_FOR_WORK: f64 = 20.0;
pub(super) const LONGEST_PAUSE_FOR_WORK: f64 = 30.0;

/// After this many failures in a row, the last resorts are tried. On a grid that has highways it is the second number, since
/// a way soon opens by itself in a moving crowd, and shunting holds up many.
pub(super) const FAILURES_BEFORE_SHUNTING: u32 = 3;
pub(super) const FAILURES_BEFORE_SHUNTING_IN_CROWD: u32 = 10;

/// There, others are likewise sent out of a robot's way only after this many failures.
pub(super) const FAILURES_BEFORE_CLEARING_IN_CROWD: u32 = 6;

/// A deadline that no plan misses. It only lets searches give up.
pub(super) const FAR_DEADLINE: f64 = 1e12;

/// Once an order has been crowded out for this long, no other is begun before it.
pub(super) const STARVATION_TIME: f64 = 120.0;

// Making way.

/// A robot tries this many ways before it has the others go first.
pub(super) const MOST_ATTEMPTS: usize = 3;

/// A robot that makes way may push another, and so on, this many times.
pub(super) const MOST_PUSHES_IN_A_ROW: u32 = 10;

/// The tail of a robot at work is firm for its first so many widths. In a crowd, later plans would otherwise shut it in at its
/// stop, and be undone for that.
pub(super) const ESCAPE_TIME: f64 = 9.0;

/// Shunting for one robot gives up after this many moves.
pub(super) const MOST_SHUNTS: usize = 64;

/// A robot takes a detour of up to this many widths rather than have an idle one make way.
pub(super) const PUSH_TOLL: f64 = 2.0;

/// In the search for a tail, a second of waiting counts as the first number of seconds of driving. A second less of safety
/// before the far future counts as the second.
pub(super) const REFUGE_TIME_WEIGHT: f64 = 0.01;
pub(super) const REFUGE_SAFETY_WEIGHT: f64 = 0.15;
pub(super) const FAR_FUTURE: f64 = 1e4;

/// That search gives up after this many states.
pub(super) const MOST_REFUGE_STEPS: usize = 20_000;

/// A robot that waits to join has others sent away this often.
pub(super) const JOIN_PAUSE: f64 = 1.0;

/// The vertices among which the main part of a directed roadmap is looked for.
pub(super) const HUB_SAMPLES: usize = 16;

// Highways.

/// A grid has highways if it has at most so many cells, and at least so many robots for each free one. With fewer robots
/// they gain nothing.
pub(super) const MOST_CELLS_WITH_HIGHWAYS: usize = 8192;
pub(super) const HIGHWAY_DENSITY: f64 = 0.28;

/// What the price of a step rises by, in its lengths, for each robot there that comes the other way, and for each of all.
pub(super) const ONCOMING_PRICE: f64 = 20.0;
pub(super) const CROWDING_PRICE: f64 = 2.0;

/// The prices are scaled so that the sampled trips pay this much for each unit of length. It acts as a search's weight.
pub(super) const MEAN_HIGHWAY_PRICE: f64 = 1.4;

/// A round of sampling sends the first number of trips to one goal. The prices are set anew after the second number of rounds.
pub(super) const TRIPS_PER_ROUND: usize = 16;
pub(super) const ROUNDS_PER_PRICING: usize = 4;

/// There are so many rounds at first, and then one for each trip. They take at most this share of the budget.
pub(super) const FIRST_HIGHWAY_ROUNDS: usize = 4000;
pub(super) const HIGHWAY_SHARE: f64 = 0.3;

/// The traffic is that of about this share of the first rounds.
pub(super) const HIGHWAY_MEMORY_SHARE: f64 = 0.1;

/// Trips are sampled from so many of the latest for each robot.
pub(super) const REMEMBERED_TRIPS_PER_ROBOT: usize = 2;

// Searches.

/// AA-SIPP runs as weighted A*, with this weight at first. It rises slowly for the second number of expansions.
pub(super) const SEARCH_WEIGHT: f64 = 1.15;
pub(super) const SEARCH_RAMP: f64 = 2000.0;

/// Safe intervals are worked out from this long before they are needed, so that one which ends just then is not lost.
pub(super) const LOOK_BACK: f64 = 0.01;

/// A search that fails after this many expansions may have given up.
pub(super) const LONG_SEARCH: usize = 2000;

/// A robot between cells looks for its first one this far around, and tries so many.
pub(super) const ENTRANCE_RANGE: f64 = 2.0;
pub(super) const MOST_ENTRANCES: usize = 4;

/// The time of the first move counts this many times, so that of two equally good cells the nearer is taken.
pub(super) const ENTRANCE_TIME_WEIGHT: f64 = 1.05;

/// A search that fails after more work than this has not been trapped at its entrance.
pub(super) const MOST_WORK_BEFORE_OTHER_ENTRANCE: f64 = 90e-6;

/// A shortcut may skip up to this many halts.
pub(super) const LONGEST_SHORTCUT: usize = 8;

/// A move off a blocked place is tested at this many points for each radius of its length.
pub(super) const ESCAPE_SAMPLES_PER_RADIUS: f64 = 8.0;

/// A robot that does not move is reserved as discs along its route. They are this share of half the spacing apart at which
/// they would just cover it.
pub(super) const OBSTACLE_SPACING: f64 = 1.0;

// Large neighbourhood search.

/// The seed of a neighbourhood is the best of so many robots. After the second number of draws in vain, LNS stops.
pub(super) const SEED_CANDIDATES: usize = 4;
pub(super) const MOST_MISSES: usize = 8;

pub(super) const LARGEST_NEIGHBOURHOOD: usize = 4;

/// A robot is a seed only if its delay is above the first, and a revision must gain the second. Both are in widths.
pub(super) const LEAST_DELAY: f64 = 0.5;
pub(super) const LEAST_GAIN: f64 = 0.02;

/// A robot is no seed after this many futile tries for each unit of the budget. They are forgotten over the second time.
pub(super) const FUTILE_TRIES_PER_THINK: f64 = 200.0;
pub(super) const FUTILITY_MEMORY: f64 = 3.0;

// Retiming.

/// The timetable is retimed once a robot is so many periods late, or early.
pub(super) const LATENESS_IN_PERIODS: f64 = 2.5;
pub(super) const EARLINESS_IN_PERIODS: f64 = 1.25;

/// With more moves than the first number, none is brought forward by more than the second at once. Only moves that are
/// near in time then have to be compared.
pub(super) const MOST_MOVES_WITHOUT_WINDOW: usize = 500;
pub(super) const MOST_ADVANCE: f64 = 1.0;

// Granting.

/// A route stops short of another robot by this share of the room that plans have beyond the guarded radii.
pub(super) const GUARD_HYSTERESIS: f64 = 0.01;

/// A route grows by at least this many radii at a time, unless it gets to a halt.
pub(super) const LEAST_STEP: f64 = 1e-4;

/// A route grows once less than the first share of the lookahead is left of it, and to no more than the second.
pub(super) const REFILL_SHARE: f64 = 0.8;
pub(super) const MOST_LOOKAHEADS: f64 = 2.0;

/// The sides of the buckets of whole edges, of retiming and of granting, in radii of the widest robot.
pub(super) const HOLD_BUCKET_IN_RADII: f64 = 8.0;
pub(super) const RETIMING_BUCKET_IN_RADII: f64 = 8.0;
pub(super) const GRANT_BUCKET_IN_RADII: f64 = 12.0;
