use anyangle_mapf_solvers::*;

use crate::support::*;

const DISCS: [(f64, f64); 5] = [(0.5, 1.0), (0.5, 1.0), (0.35, 1.0), (0.3, 2.0), (0.45, 0.7)];

/// The memory limit stands in for a time limit that would make results depend on the machine.
fn brief() -> Options {
    options().memory_limit(1 << 20)
}

fn small_instance(seed: u64) -> (Instance, Moves) {
    let mut rng = rng(seed);
    let (map, moves) = match seed % 5 {
        0 => (random_roadmap(&mut rng, 6), Moves::Any),
        1 => (random_grid(&mut rng, 6, 0.15), [Moves::Four, Moves::Eight, Moves::Sixteen][seed as usize % 3]),
        2 => (random_grid(&mut rng, 6, 0.05), Moves::Any),
        _ => (random_grid(&mut rng, 6, 0.3), Moves::Any),
    };
    (populate(&mut rng, map, 6, 2 + seed as usize % 3, usize::from(seed.is_multiple_of(4)), &DISCS), moves)
}

#[test]
fn one_cost_whichever_splits_and_exact_low_level() {
    use Technique::*;
    let switched_off: [&[Technique]; 12] = [
        &[],
        &[Spot],
        &[Goal],
        &[Corridor],
        &[Disjoint],
        &[LookAhead],
        &[Groups],
        &[Crossing],
        &[Coupled],
        &[Bypass],
        &[HighLevelHeuristic],
        &[Goal, Corridor, Disjoint, LookAhead, Groups, Crossing, Coupled, Bypass, HighLevelHeuristic],
    ];
    let mut proven = 0;
    for seed in 0..250 {
        let (instance, moves) = small_instance(seed);
        let base = brief().moves(moves).without(Incumbent);
        let ways = switched_off
            .iter()
            .map(|parts| parts.iter().fold(base.clone(), |options, &part| options.without(part)));
        let others =
            [base.clone().low(Low::Nto), brief().moves(moves).low(Low::Aa), base.clone().solver(Solver::Pp)];
        let solutions: Vec<Solution> =
            ways.chain(others).map(|options| solve(&instance, &options).unwrap()).collect();
        let best = solutions.iter().map(cost).fold(f64::INFINITY, f64::min);
        for (way, solution) in solutions.iter().enumerate() {
            let bound = if solution.status == Status::Optimal {
                cost(solution)
            } else {
                solution.lower_bound.unwrap_or(f64::INFINITY)
            };
            assert!(
                bound <= best + 1e-4,
                "seed {seed}, way {way}: {bound} is claimed, but {best} is possible"
            );
            proven += usize::from(solution.status == Status::Optimal && solution.stats.nodes > 0);
        }
    }
    assert!(proven > 500, "only {proven} solves were both split and finished");
}

#[test]
fn bypass_and_the_high_level_heuristic_each_save_splits() {
    let splits = |off: &[Technique]| -> u64 {
        let nodes = (0..60).map(|seed| {
            let (instance, moves) = small_instance(seed);
            let options = brief().moves(moves).without(Technique::Incumbent).without(Technique::Coupled);
            let solution = solve(&instance, &off.iter().copied().fold(options, Options::without)).unwrap();
            // A search that meets its limit counts like a long one.
            if solution.status == Status::Optimal { solution.stats.nodes.min(200) } else { 200 }
        });
        nodes.sum()
    };
    let with_both = splits(&[]);
    for part in [Technique::Bypass, Technique::HighLevelHeuristic] {
        let without = splits(&[part]);
        assert!(without > with_both, "{without} splits without {part}, and {with_both} with it");
    }
}

#[test]
fn a_waiting_agent_loses_no_plan() {
    // The second agent must step into the alcove and back: 1 to get there, and it may return 1.41 behind the first.
    let instance = on_rows(&[".....", "@@.@@"], 0.5, &[[[0, 0], [4, 0]], [[2, 0], [2, 0]]]);
    let solution = solve(&instance, &options()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert!((cost(&solution) - (4.0 + 2.0 + 2f64.sqrt())).abs() < 1e-4);
}

/// The nodes that it takes to prove the optimum by splits alone.
fn nodes(instance: &Instance) -> u64 {
    let options = options().memory_limit(1 << 27).without(Technique::Incumbent).without(Technique::Coupled);
    let solution = solve(instance, &options).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    solution.stats.nodes
}

/// Two rooms of three by three cells, and a corridor between them along the row `y = 1`.
fn rooms(length: usize) -> [String; 3] {
    let wall = format!("...{}...", "@".repeat(length));
    [wall.clone(), ".".repeat(length + 6), wall]
}

#[test]
fn the_nodes_for_a_corridor_do_not_grow_with_its_length() {
    /// Gives two trips from the last column of the map.
    type Meeting = fn(i64) -> [[[i64; 2]; 2]; 2];
    let meetings: [Meeting; 5] = [
        |last| [[[0, 1], [last, 1]], [[last, 0], [0, 2]]],
        |last| [[[0, 1], [last, 1]], [[last / 2, 1], [last / 2, 1]]],
        |last| [[[0, 1], [last, 1]], [[last, 0], [last / 3, 1]]],
        |last| [[[last / 3, 1], [last, 1]], [[2 * last / 3, 1], [0, 0]]],
        |last| [[[last / 3, 1], [2 * last / 3, 1]], [[2 * last / 3, 1], [last / 3, 1]]],
    ];
    for (kind, trips) in meetings.iter().enumerate() {
        for radius in [0.5, 2f64.sqrt() / 4.0, 0.3, 0.25, 0.2, 0.1] {
            let [short, long] =
                [20, 120].map(|length| nodes(&on_rows(&rooms(length), radius, &trips(length as i64 + 5))));
            assert!(long < 2 * short, "meeting {kind}, radius {radius}: {short} and {long}");
        }
    }
}

#[test]
fn the_nodes_for_a_corridor_do_not_grow_with_its_length_if_agents_come_and_go() {
    let [short, long] = [20, 120].map(|length| {
        let last = length as i64 + 5;
        let trips = [Agent::new([0, 1], [last, 1]), Agent::new([last, 0], [0, 2])];
        let agents = trips.map(|agent| agent.enters(true).leaves(true)).to_vec();
        nodes(&Instance::new(Grid::from_rows(&rooms(length)).unwrap(), agents, Vec::new()).unwrap())
    });
    assert!(long < 2 * short, "{short} and {long}");
}

#[test]
fn the_nodes_for_wide_discs_do_not_grow_with_the_length() {
    let [short, long] = [12, 120].map(|length| {
        let (wall, hall) = (format!("{0}{1}{0}", ".".repeat(7), "@".repeat(length)), ".".repeat(length + 14));
        let (rows, last) = ([&wall, &wall, &hall, &hall, &hall, &wall, &wall], length as i64 + 12);
        nodes(&on_rows(&rows, 1.2, &[[[1, 3], [last, 3]], [[last, 1], [1, 1]]]))
    });
    assert!(long < 2 * short, "{short} and {long}");
}

#[test]
fn a_fast_agent_behind_a_slow_one_takes_few_nodes() {
    let rows = rooms(30).map(|row| row[..33].to_owned());
    let agents = [Agent::new([32, 1], [15, 1]).speed(2.0), Agent::new([29, 1], [29, 1])];
    assert!(
        nodes(&Instance::new(Grid::from_rows(&rows).unwrap(), agents.to_vec(), Vec::new()).unwrap()) < 1000
    );
}

#[test]
fn each_disc_has_its_own_radius_in_a_chain_of_edges() {
    // The thin, fast agent follows the other, and can arrive once that is 0.5 + 0.1 past its goal.
    let vertices = (0..12).map(|k| Point::from([f64::from(k), 0.0])).collect();
    let map = Roadmap::new(vertices, (1..12).map(|k| [k - 1, k]).collect(), false).unwrap();
    let trip = |start, goal| Agent::new(Place::Vertex(start), Place::Vertex(goal));
    let agents = vec![trip(3, 10).radius(0.5), trip(1, 8).radius(0.1).speed(2.0)];
    let solution = solve(&Instance::new(map, agents, Vec::new()).unwrap(), &options()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert!((cost(&solution) - (7.0 + 5.6)).abs() < 1e-4);
}

#[test]
fn one_of_two_that_meet_on_a_ring_goes_around() {
    let rows = [".".repeat(40), format!(".{}.", "@".repeat(38)), ".".repeat(40)];
    let instance = on_rows(&rows, 0.5, &[[[10, 0], [30, 0]], [[20, 0], [20, 0]]]);
    assert!(nodes(&instance) < 10);
    assert!((cost(&solve(&instance, &options()).unwrap()) - 62.0).abs() < 1e-6);
}

#[test]
fn two_cannot_change_places_in_a_closed_corridor() {
    let instance = on_rows(&["....@", "@@@.@", "@@@.."], 0.3, &[[[1, 0], [3, 1]], [[4, 2], [2, 0]]]);
    assert_eq!(solve(&instance, &brief()).unwrap().status, Status::Infeasible);
}

#[test]
fn the_nodes_for_a_chain_of_edges_do_not_grow_with_its_length() {
    let [short, long] = [12, 120].map(|length: usize| {
        let chain = (0..length).map(|k| [k as f64, (k % 2) as f64 / 3.0]);
        let forks = [-2.0, length as f64 + 1.0].into_iter().flat_map(|x| [[x, 2.0], [x, -2.0]]);
        let edges = (1..length).map(|k| [k - 1, k]).chain((0..4).map(|k| [k / 2 * (length - 1), length + k]));
        let map =
            Roadmap::new(chain.chain(forks).map(Point::from).collect(), edges.collect(), false).unwrap();
        let trips = [[0, 2], [3, 1]]
            .map(|[start, goal]| Agent::new(Place::Vertex(length + start), Place::Vertex(length + goal)));
        nodes(&Instance::new(map, trips.to_vec(), Vec::new()).unwrap())
    });
    assert!(long < 2 * short, "{short} and {long}");
}

#[test]
fn three_agents_at_a_junction_take_few_nodes() {
    for (radius, arm) in [(0.5, 5), (2f64.sqrt() / 4.0, 5), (0.2, 5), (0.5, 40)] {
        let mut rows = vec![format!("{0}.{0}", "@".repeat(arm)); arm];
        rows.push(".".repeat(2 * arm + 1));
        let ends = [[0, arm], [arm, 0], [2 * arm, arm]].map(|cell| cell.map(|k| k as i64));
        let instance = on_rows(&rows, radius, &[0, 1, 2].map(|k| [ends[k], ends[(k + 1) % 3]]));
        let nodes = nodes(&instance);
        assert!(nodes < 3000, "radius {radius}: {nodes} nodes");
    }
}

#[test]
fn an_agent_that_enters_in_the_way_of_another_takes_few_nodes() {
    let grid = Grid::from_fn(20, 20, |_, _| false).unwrap();
    for (goal, speed, release) in [([9, 12], 1.0, 1.3), ([11, 11], 0.5, 3.0), ([10, 14], 2.0, 0.7)] {
        let passing = Agent::new([10, 8], goal).speed(speed);
        let entering = Agent::new([10, 10], [12, 9]).enters(true).release(release);
        let nodes = nodes(&Instance::new(grid.clone(), vec![passing, entering], Vec::new()).unwrap());
        assert!(nodes < 1000, "speed {speed}: {nodes} nodes");
    }
}

#[test]
fn a_slow_turn_at_a_shared_start_takes_few_nodes() {
    // The first agent turns round for 10π, and the other enters once that has driven its width.
    let turning = Agent::new([0, 0], [5, 0]).turn_speed(0.1).start_heading(std::f64::consts::PI);
    let agents = vec![turning, Agent::new([0, 0], [2, 0]).enters(true)];
    let instance = Instance::new(Grid::from_rows(&["......"]).unwrap(), agents, Vec::new()).unwrap();
    assert!(nodes(&instance) < 3);
}

/// Three lanes that meet in vertex 0: to vertex 1 in the west, to vertex 2 in the east, and a long siding to vertex 3.
fn junction(siding: f64, agents: Vec<Agent>) -> Instance {
    let vertices = [[0.0, 0.0], [-2.0, 0.0], [2.0, 0.0], [0.0, siding]].map(Point::from);
    let map = Roadmap::new(vertices.to_vec(), vec![[0, 1], [0, 2], [0, 3]], false).unwrap();
    Instance::new(map, agents, Vec::new()).unwrap()
}

fn thin_agent(start: usize, goal: usize) -> Agent {
    Agent::new(Place::Vertex(start), Place::Vertex(goal)).radius(0.1)
}

#[test]
fn giving_way_takes_no_more_nodes_for_a_longer_siding() {
    for siding in [10.0, 100.0, 10_000.0] {
        // One agent drives to the end of the siding and back. The other crosses the junction just behind it.
        let agents = vec![thin_agent(1, 2).stops([Stop::new(Place::Vertex(0))]), thin_agent(2, 1)];
        let solution = solve(&junction(siding, agents), &options().memory_limit(1 << 26)).unwrap();
        assert_eq!(solution.status, Status::Optimal);
        assert!((cost(&solution) - (8.0 + 2.0 * siding + 0.2 * 2f64.sqrt())).abs() < 1e-4);
        assert!(solution.stats.nodes < 1000, "{siding}: {} nodes", solution.stats.nodes);
    }
}

#[test]
fn three_agents_give_way_to_each_other_on_any_number_of_threads() {
    let agents = vec![thin_agent(1, 2).turn_speed(1.0), thin_agent(2, 1), thin_agent(3, 0).enters(true)];
    let [one, three] = [1, 3].map(|threads| {
        solve(&junction(20.0, agents.clone()), &options().memory_limit(1 << 26).threads(threads)).unwrap()
    });
    assert_eq!(one.status, Status::Optimal);
    assert_eq!(one.paths, three.paths);
}

#[test]
fn the_plan_does_not_depend_on_the_threads() {
    for (seed, agents, suboptimality) in [(1, 9, 1.0), (2, 9, 1.0), (3, 36, 1.3)] {
        let mut rng = rng(seed);
        let map = random_grid(&mut rng, 14, 0.03);
        let instance = populate(&mut rng, map, 14, agents, 0, &[(0.35, 1.0)]);
        let [one, two, five] = [1, 2, 5].map(|threads| {
            solve(&instance, &options().suboptimality(suboptimality).threads(threads)).unwrap()
        });
        assert!(one.status.has_plan() && cost(&one) <= suboptimality * one.lower_bound.unwrap() + 1e-4);
        assert_eq!((&one.paths, &one.paths), (&two.paths, &five.paths));
    }
}

#[test]
fn what_cannot_be_solved_is_named() {
    let reason = |instance: &Instance, options: Options, status| {
        let solution = solve(instance, &options).unwrap();
        assert_eq!(solution.status, status);
        solution.reason.unwrap()
    };
    let walled_off = on_rows(&["..@.", "..@."], 0.5, &[[[0, 0], [1, 1]], [[0, 1], [3, 0]]]);
    assert!(reason(&walled_off, options(), Status::Infeasible).starts_with("agent 1 cannot reach its goal"));
    let swap = on_rows(&["..@.."], 0.5, &[[[3, 0], [4, 0]], [[0, 0], [1, 0]], [[1, 0], [0, 0]]]);
    assert!(reason(&swap, brief(), Status::Infeasible).contains("agent 1 and agent 2"));
    let no_corridors = brief().without(Technique::Corridor);
    assert!(
        reason(&swap, no_corridors.clone().memory_limit(1 << 26), Status::Infeasible)
            .contains("agent 1 and agent 2")
    );
    assert!(
        reason(&swap, no_corridors.without(Technique::Coupled), Status::Timeout)
            .contains("agent 1 and agent 2")
    );
    assert!(
        reason(&swap, options().solver(Solver::Pp), Status::Failed).contains("no path was found for agent")
    );
}
