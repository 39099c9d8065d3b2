//! What a problem of the League of Robot Runners has beyond its map and robots.

/// The tasks of such a problem, how they are handed out, and how its robots stall.
#[derive(Debug, PartialEq)]
pub(crate) struct League {
    /// The cells of each task. There is at least one task, and the list is used round and round.
    pub tasks: Vec<Vec<[i64; 2]>>,
    /// Whether robot k of n has the tasks k, k + n and so on. Otherwise any robot may take any open task.
    pub is_round_robin: bool,
    /// How many tasks are open at a time, for each robot.
    pub open_per_robot: f64,
    /// How often a robot stalls in a second.
    pub stall_rate: f64,
    /// The shortest and the longest stall in seconds, if the file gives them.
    pub stall_range: Option<[f64; 2]>,
}
