//! Instances on which agents have to make way for each other.

use anyangle_mapf_solvers::*;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::support::*;

fn lacam() -> Options {
    options().solver(Solver::Lacam)
}

fn pillars(side: usize) -> Map {
    Grid::from_fn(side, side, |x, y| x % 3 == 1 && y % 3 == 1).unwrap().into()
}

/// A square lattice of vertices 1.5 apart, each shifted by up to `jitter`, with some diagonal edges.
fn lattice(seed: u64, side: usize, jitter: f64, is_directed: bool) -> Map {
    let mut rng = rng(seed);
    let mut place = |k: usize| {
        Point::from([k % side, k / side].map(|c| c as f64 * 1.5 + rng.random_range(-jitter..jitter)))
    };
    let vertices: Vec<Point> = (0..side * side).map(&mut place).collect();
    let mut edges = Vec::new();
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        // One-way streets run in turn in either direction.
        let street =
            |[a, b]: [usize; 2], number: usize| if number.is_multiple_of(2) { [a, b] } else { [b, a] };
        let here = y * side + x;
        edges.extend((x + 1 < side).then(|| street([here, here + 1], y)));
        edges.extend((y + 1 < side).then(|| street([here, here + side], x + 1)));
        edges.extend(
            (x + 1 < side && y + 1 < side && here.is_multiple_of(5)).then_some([here, here + side + 1]),
        );
    }
    Roadmap::new(vertices, edges, is_directed).unwrap().into()
}

#[test]
fn crowds_of_every_kind_get_one_plan_on_any_threads() {
    let mixed = &[(0.5, 1.0), (0.2, 3.0), (0.4, 0.5)][..];
    let open = |side| Map::from(Grid::from_fn(side, side, |_, _| false).unwrap());
    let crowds = [
        (pillars(12), 12, 80, &[(0.35, 1.0)][..]),
        (pillars(12), 12, 80, &[(0.5, 1.0)]),
        (pillars(12), 12, 80, mixed),
        (open(20), 20, 34, &[(1.0, 1.0), (0.7, 2.0), (1.2, 0.5)]),
        (lattice(1, 8, 0.2, false), 8, 40, &[(0.4, 1.0)]),
        (lattice(2, 8, 0.5, false), 8, 22, mixed),
        (lattice(3, 8, 0.1, true), 8, 30, &[(0.3, 1.0)]),
    ];
    for (seed, (map, side, agents, discs)) in (0..).zip(crowds) {
        let instance = populate(&mut rng(seed), map, side, agents, 0, discs);
        assert_eq!(instance.agents().len(), agents, "crowd {seed}");
        let [one, two] = [1, 2].map(|threads| solve(&instance, &lacam().threads(threads)).unwrap());
        assert_eq!(one.status, Status::Feasible, "crowd {seed}: {:?}", one.reason);
        assert_eq!(one.paths, two.paths, "crowd {seed}");
        let lns = solve(&instance, &options().solver(Solver::Lns).iterations(8)).unwrap();
        assert_eq!(lns.status, Status::Feasible, "crowd {seed}");
    }
}

#[test]
fn a_crowd_makes_way_for_moving_obstacles_however_late() {
    for (seed, radius, delay) in [(0, 0.35, 0.0), (1, 0.5, 0.0), (2, 0.5, 9e7)] {
        let crowd = populate(&mut rng(seed), pillars(12), 12, 56, 0, &[(radius, 1.0)]);
        let crossing = |y, time: f64| {
            Obstacle::new(0.5, Path::new([[-3.0, y, delay + time], [15.0, y, delay + time + 36.0]]))
        };
        let instance = Instance::new(
            pillars(12),
            crowd.agents().to_vec(),
            vec![crossing(3.0, 6.0), crossing(8.0, 25.0)],
        )
        .unwrap();
        assert_eq!(solve(&instance, &lacam()).unwrap().status, Status::Feasible, "seed {seed}");
    }
}

#[test]
fn a_full_ring_rotates_only_if_the_discs_are_thin_enough() {
    let ring = [[0, 0], [1, 0], [1, 1], [0, 1]];
    let trips: Vec<_> = (0..4).map(|k| [ring[k], ring[(k + 1) % 4]]).collect();
    let thin = solve(&on_rows(&["..", ".."], 2f64.sqrt() / 4.0, &trips), &lacam()).unwrap();
    assert_eq!((thin.status, cost(&thin)), (Status::Optimal, 4.0));
    // Running out of configurations proves nothing about continuous time.
    let wide = solve(&on_rows(&["..", ".."], 0.36, &trips), &lacam()).unwrap();
    assert_eq!(wide.status, Status::Failed);
    assert!(wide.reason.is_some());
}

/// A few agents on a small tree of cells, each of which is `scale` cells wide. Their goals are where random moves have
/// led them, so there is a plan.
fn puzzle(seed: u64, scale: i64) -> Instance {
    let mut rng = rng(seed);
    let beside = |[x, y]: [i64; 2]| [[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]];
    let mut cells = vec![[3, 3]];
    while cells.len() < 9 {
        let new = *beside(*cells.choose(&mut rng).unwrap()).choose(&mut rng).unwrap();
        let neighbours = beside(new).iter().filter(|cell| cells.contains(cell)).count();
        if neighbours == 1 && !cells.contains(&new) && new.iter().all(|c| (0..7).contains(c)) {
            cells.push(new);
        }
    }
    cells.shuffle(&mut rng);
    let starts = cells[..5].to_vec();
    let mut goals = starts.clone();
    for _ in 0..20_000 {
        let agent = rng.random_range(0..goals.len());
        let next = *beside(goals[agent]).choose(&mut rng).unwrap();
        if cells.contains(&next) && !goals.contains(&next) {
            goals[agent] = next;
        }
    }
    let side = 7 * scale as usize;
    let grid =
        Grid::from_fn(side, side, |x, y| !cells.contains(&[x as i64 / scale, y as i64 / scale])).unwrap();
    let centre = |cell: [i64; 2]| cell.map(|c| c * scale + scale / 2);
    let agent = |(k, (start, goal))| {
        Agent::new(centre(start), centre(goal)).radius(scale as f64 / 2.0).speed([1.0, 2.0, 0.5][k % 3])
    };
    Instance::new(grid, starts.into_iter().zip(goals).enumerate().map(agent).collect(), Vec::new()).unwrap()
}

#[test]
fn every_puzzle_that_single_moves_solve_gets_a_plan() {
    let mut beyond_pp = 0;
    for seed in 0..16 {
        let instance = puzzle(seed, [1, 3][seed as usize % 2]);
        for options in [lacam(), options().suboptimality(1e6)] {
            assert!(solve(&instance, &options).unwrap().status.has_plan(), "seed {seed}, {}", options.solver);
        }
        beyond_pp +=
            usize::from(solve(&instance, &options().solver(Solver::Pp)).unwrap().status == Status::Failed);
    }
    assert!(beyond_pp >= 4, "{beyond_pp}");
}

#[test]
fn a_puzzle_is_solved_in_time_to_get_through_a_door_that_closes() {
    // The two agents must trade places at the side cell, and an obstacle parks in their lane at time 40.
    let lane = on_rows(&[".......", "@@.@@@@"], 0.5, &[[[0, 0], [6, 0]], [[6, 0], [0, 0]]]);
    let door = Obstacle::new(0.5, Path::new([[4.0, -5.0, 35.0], [4.0, 0.0, 40.0]]));
    let instance = Instance::new(lane.map().clone(), lane.agents().to_vec(), vec![door]).unwrap();
    assert_eq!(solve(&instance, &lacam()).unwrap().status, Status::Feasible);
}

#[test]
fn lacam_says_when_its_tables_do_not_fit() {
    let instance = populate(&mut rng(0), pillars(60), 60, 200, 0, &[(0.5, 1.0)]);
    let solution = solve(&instance, &lacam().memory_limit(1 << 20)).unwrap();
    assert!(!solution.status.has_plan() && solution.reason.unwrap().contains("memory limit"));
}

#[test]
fn a_thin_agent_keeps_off_a_resting_obstacle_that_a_wide_one_could_not_stand_beside() {
    let agents = vec![Agent::new([3, 1], [0, 1]).radius(0.1), Agent::new([0, 0], [1, 0])];
    let obstacle = Obstacle::new(0.4, Path::new([[2.3, 1.0, 0.0]]));
    let instance = Instance::new(Grid::from_rows(&["....."; 4]).unwrap(), agents, vec![obstacle]).unwrap();
    let solution = solve(&instance, &lacam()).unwrap();
    assert!(solution.status.has_plan() && solution.discarded.is_none(), "{solution:?}");
}

#[test]
fn a_turn_that_follows_a_release_does_not_make_an_agent_late_for_its_tick() {
    let vertices = [[3.0, 4.0], [2.5, 0.0], [5.0, 2.0], [3.0, 2.0]].map(Point::from).to_vec();
    let map = Roadmap::new(vertices, vec![[0, 1], [2, 1], [1, 3]], false).unwrap();
    let late = Agent::new(0, 2).radius(0.1).release(2.0).turn_speed(2.0).start_heading(-5.0);
    let obstacle = Obstacle::new(0.5, Path::new([[4.0, 0.0, 2.0], [3.0, 4.0, 5.0], [1.0, -3.0, 13.0]]));
    let instance = Instance::new(map, vec![late, Agent::new(0, 3).enters(true)], vec![obstacle]).unwrap();
    assert_eq!(solve(&instance, &lacam()).unwrap().discarded, None);
}
