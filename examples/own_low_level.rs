//! A low level of one's own, under CCBS: safe interval path planning with Dijkstra's algorithm.
//!
//! It never learns whether a hazard is an obstacle, another agent or a constraint.
//!
//! `cargo run --release --example own_low_level`

use anyangle_mapf::low::{Counters, Interval, LowLevel, Outcome, Query, Space, Vertex};
use anyangle_mapf::{Agent, Grid, Instance, Options, Path, Planner, Waypoint};

/// Keeps nothing between searches. A faster planner would keep its scratch memory here.
#[derive(Debug, Default)]
pub struct Dijkstra;

/// A vertex during one of its safe intervals, with the earliest path to it so far.
struct State {
    vertex: Vertex,
    safe: Interval,
    path: Vec<Waypoint>,
    closed: bool,
}

impl State {
    fn arrival(&self) -> f64 {
        self.path.last().map_or(f64::INFINITY, |last| last.t)
    }
}

impl LowLevel for Dijkstra {
    fn plan(&mut self, query: &Query, counters: &mut Counters) -> Outcome {
        let (space, hazards) = (query.space(), query.hazards());
        let Some(rest) = hazards.earliest_rest(space.position(query.goal())) else { return Outcome::NoPath };
        // State 0 is the one in which the path ends. It is apart from the goal's ordinary states, since an
        // agent that must arrive late may still pass through its goal early.
        let last = (query.goal(), Interval::new(rest, f64::INFINITY));
        let ordinary = (0..space.vertex_count() as Vertex).flat_map(|vertex| {
            hazards.safe_intervals(space.position(vertex)).into_iter().map(move |safe| (vertex, safe))
        });
        let mut states: Vec<State> = [last]
            .into_iter()
            .chain(ordinary)
            .map(|(vertex, safe)| State { vertex, safe, path: Vec::new(), closed: false })
            .collect();
        for start in
            states.iter_mut().filter(|state| state.vertex == query.start() && state.safe.begin == 0.0)
        {
            start.path.push(Waypoint::new(space.position(start.vertex), 0.0));
        }
        loop {
            let open = states
                .iter()
                .enumerate()
                .filter(|(_, state)| !state.closed && state.arrival() < query.cost_limit());
            match open.min_by(|a, b| a.1.arrival().total_cmp(&b.1.arrival())) {
                None => return Outcome::NoPath,
                Some((0, goal)) => return Outcome::Found(Path::new(goal.path.iter().copied())),
                Some(_) if query.should_stop() => return Outcome::Stopped,
                Some((earliest, _)) => expand(&mut states, earliest, query, counters),
            }
        }
    }

    fn is_exact(&self, _: &Space) -> bool {
        true
    }
}

fn expand(states: &mut [State], from: usize, query: &Query, counters: &mut Counters) {
    counters.iterations += 1;
    states[from].closed = true;
    let (vertex, safe, now, path) =
        (states[from].vertex, states[from].safe, states[from].arrival(), states[from].path.clone());
    for next in states.iter_mut().filter(|next| !next.closed && query.space().connects(vertex, next.vertex)) {
        let (here, there) = (query.space().position(vertex), query.space().position(next.vertex));
        let duration = here.distance(there) / query.speed();
        let (earliest, latest) =
            (now.max(next.safe.begin - duration), safe.end.min(next.safe.end - duration));
        counters.validations += 1;
        if let Some(departure) = query.hazards().earliest_departure(here, there, earliest, latest)
            && departure + duration < next.arrival()
        {
            let wait = (departure > now).then(|| Waypoint::new(here, departure));
            let arrival = Waypoint::new(there, (departure + duration).max(next.safe.begin));
            next.path = path.iter().copied().chain(wait).chain([arrival]).collect();
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let agents = vec![Agent::new([0, 1], [4, 1]), Agent::new([4, 1], [0, 1]), Agent::new([2, 0], [2, 2])];
    let instance = Instance::new(Grid::from_rows(&["@...@", ".....", "@...@"])?, agents, Vec::new())?;
    let solution = Planner::new().solve_with(&instance, &Options::default(), Dijkstra::default)?;
    let cost = solution.sum_of_costs().ok_or("there is no plan")?;
    println!("{}: sum of costs {cost:.3}, after {} searches", solution.status, solution.stats.searches);
    Ok(())
}
