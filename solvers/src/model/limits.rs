//! The largest problems that are accepted. Code that reads a file checks these before it allocates memory.

/// The most rows or columns of a grid.
pub const GRID_SIDE: usize = 16_384;

/// The most cells of a grid.
pub const GRID_CELLS: usize = 1 << 26;

/// The most vertices of a roadmap.
pub const VERTICES: usize = 10_000_000;

/// The most edges of a roadmap.
pub const EDGES: usize = 50_000_000;

/// The most agents of an instance.
pub const AGENTS: usize = 100_000;

/// The most waypoints of all obstacles, or of all paths, together.
pub const WAYPOINTS: usize = 10_000_000;

/// The largest coordinate or radius. Beyond it, rounding would come near the tolerance of 1e-6.
pub const COORDINATE: f64 = 1e7;

/// The most stops of one agent.
pub const STOPS: usize = 1000;

/// The most goals from which one agent's is chosen.
pub const GOALS: usize = 100_000;

/// The latest time of an obstacle's waypoint, and the most that an agent's release and waits may add up to.
pub const TIME: f64 = 1e8;

/// The slowest and the fastest speed of an agent, in map units per unit of time.
pub const SPEED: std::ops::RangeInclusive<f64> = 1e-4..=1e4;

/// The slowest turn speed of an agent, in radians per unit of time.
pub const TURN_SPEED: f64 = 1e-4;

/// The largest size of a heading, in radians. Beyond it, rounding would change the time of a turn.
pub const HEADING: f64 = 1e4;

/// An obstacle faster than this is taken to jump.
pub const OBSTACLE_SPEED: f64 = 1e6;

/// The most threads of a solve or an experiment. More would only exhaust the system.
pub const THREADS: usize = 4096;
