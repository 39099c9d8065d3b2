//! Telling instances apart by their content.

use xxhash_rust::xxh3::Xxh3;

use crate::{Agent, Instance, Map, Point};

/// Covers all that a solver sees, and so is blind to a file's layout and line ends.
///
/// Results files hold these digests, so the digest of an instance must not change from one version to the next.
pub(super) fn content(instance: &Instance) -> String {
    let (map, mut digest) = (instance.map(), Digest::default());
    if let Some(grid) = map.as_grid() {
        grid.rows().iter().for_each(|row| digest.text(row));
    }
    if let Some(roadmap) = map.as_roadmap() {
        digest.text(if roadmap.is_directed() { "directed" } else { "undirected" });
        digest.numbers(roadmap.vertices().iter().flat_map(|vertex| [vertex.x, vertex.y]));
        digest.numbers(roadmap.edges().iter().flatten().map(|&vertex| vertex as f64));
        for (name, values) in [("speed_limits", roadmap.speed_limits()), ("clearances", roadmap.clearances())]
        {
            values.iter().for_each(|value| digest.key(name, Some([value.unwrap_or(f64::INFINITY)])));
        }
    }
    for agent in instance.agents() {
        let ends = [agent.start, agent.goal].into_iter().filter_map(|place| map.position(place));
        digest.numbers(ends.flat_map(|Point { x, y }| [x, y]).chain([agent.radius, agent.speed]));
        add_task(&mut digest, agent, map);
    }
    digest.text("obstacles");
    for obstacle in instance.obstacles() {
        let waypoints = obstacle.path.waypoints().iter().flat_map(|&waypoint| <[f64; 3]>::from(waypoint));
        digest.numbers(waypoints.chain([obstacle.radius]));
        digest.key("enters", obstacle.enters.then_some([]));
        digest.key("leaves", obstacle.leaves.then_some([]));
    }
    digest.finish()
}

/// Adds each optional key of the agent that does not have its default.
fn add_task(digest: &mut Digest, agent: &Agent, map: &Map) {
    digest.key("margin", (agent.margin > 0.0).then_some([agent.margin]));
    digest.key("release", (agent.release > 0.0).then_some([agent.release]));
    digest.key("enters", agent.enters.then_some([]));
    digest.key("leaves", agent.leaves.then_some([]));
    digest.key("turn_speed", agent.turn_speed.is_finite().then_some([agent.turn_speed]));
    digest.key("start_heading", agent.start_heading.map(|heading| [heading]));
    digest.key("goal_heading", agent.goal_heading.map(|heading| [heading]));
    for stop in &agent.stops {
        digest.key("stop", map.position(stop.at).map(|Point { x, y }| [x, y, stop.wait]));
        digest.key("stop_release", (stop.release > 0.0).then_some([stop.release]));
    }
    if let Some(goals) = &agent.goals {
        digest.text("goals");
        digest.numbers(goals.iter().filter_map(|&goal| map.position(goal)).flat_map(|Point { x, y }| [x, y]));
    }
}

/// A hash that is the same on every machine. Each part ends with its length, so that parts cannot blend.
#[derive(Default)]
pub(super) struct Digest(Xxh3);

impl Digest {
    pub fn text(&mut self, text: &str) {
        self.0.update(text.as_bytes());
        self.0.update(&(text.len() as u64).to_le_bytes());
    }

    pub fn numbers(&mut self, numbers: impl Iterator<Item = f64>) {
        let count = numbers.map(|number| self.0.update(&number.to_le_bytes())).count();
        self.0.update(&(count as u64).to_le_bytes());
    }

    /// Adds a name with its numbers, or nothing at all if there are none.
    fn key<const N: usize>(&mut self, name: &str, numbers: Option<[f64; N]>) {
        if let Some(numbers) = numbers {
            self.text(name);
            self.numbers(numbers.into_iter());
        }
    }

    /// The leading letter keeps a spreadsheet from reading it as a number.
    pub fn finish(self) -> String {
        format!("x{:016x}", self.0.digest())
    }
}
