//! The shrunk instances of faults that the tester has found. A change to the way of drawing loses seeds, but not these.

use anyangle_mapf_solvers::*;

use crate::case::Case;
use crate::setting::Setting;
use crate::trial::{Probe, Trial};

/// Makes every check with every solver and low level, with the other options of `setting`.
#[track_caller]
fn assert_no_fault(map: impl Into<Map>, agents: &[Agent], obstacles: &[Obstacle], setting: Setting) {
    let instance = Instance::new(map, agents.to_vec(), obstacles.to_vec()).unwrap();
    let mut probes = Vec::new();
    for solver in [Solver::Ccbs, Solver::Pp, Solver::Lns, Solver::Lacam] {
        for low in [Low::Ito, Low::Nto, Low::Aa] {
            let setting = Setting { solver, low: Some(low), ..setting.clone() };
            probes.push(Probe { setting, cuts: vec![0.5], compares_threads: true, feeds_back: true });
        }
    }
    let trial =
        Trial { case: Case { instance, moves: Moves::Any, objective: Objective::SumOfCosts }, probes };
    for finding in trial.examine(&Planner::solve).findings {
        assert!(!finding.class.kind.is_fault(), "{finding}");
    }
}

fn plain() -> Setting {
    Setting { iterations: Some(10), ..Setting::of(Solver::Ccbs) }
}

fn grid(rows: &[&str]) -> Grid {
    Grid::from_rows(rows).unwrap()
}

fn roadmap(vertices: &[[f64; 2]], edges: &[[usize; 2]]) -> Roadmap {
    Roadmap::new(vertices.iter().copied().map(Point::from).collect(), edges.to_vec(), false).unwrap()
}

fn obstacle(radius: f64, path: &[[f64; 3]]) -> Obstacle {
    Obstacle::new(radius, Path::new(path.iter().copied()))
}

#[test]
fn an_obstacle_enters_on_a_start_at_time_zero() {
    let agents = [Agent::new([1, 1], [1, 0]), Agent::new([0, 0], [1, 1])];
    assert_no_fault(grid(&["..", ".."]), &agents, &[obstacle(0.3, &[[0.0; 3]]).enters(true)], plain());
}

#[test]
fn an_agent_is_never_on_the_map_although_its_goal_is_a_twin_of_its_start() {
    let agents = [Agent::new(0, 1).leaves(true), Agent::new(1, 0).leaves(true)];
    let map = roadmap(&[[3.0, 3.0]; 2], &[[0, 1]]);
    assert_no_fault(map, &agents, &[obstacle(0.3, &[[3.0, 3.0, 0.0]])], plain());
}

#[test]
fn a_search_ends_before_prioritized_planning_has_begun() {
    let map = roadmap(&[[2.0, 3.0], [0.0, 2.0], [4.0, 0.0], [1.0, 1.0]], &[[0, 1], [0, 2], [1, 3]]);
    assert_no_fault(
        map,
        &[Agent::new(2, 1), Agent::new(0, 3)],
        &[],
        Setting { suboptimality: 1.5, ..plain() },
    );
    let agents = [Agent::new([2, 1], [2, 1]), Agent::new([2, 0], [0, 1])];
    assert_no_fault(
        grid(&["...", ".@."]),
        &agents,
        &[],
        Setting { without: vec![Technique::Incumbent], ..plain() },
    );
}

#[test]
fn an_agent_turns_on_a_twin_while_it_awaits_the_release_of_a_stop() {
    let agent = Agent::new(0, 1).stops([Stop::new(0).release(9.0)]).turn_speed(0.2);
    let agents = [agent.start_heading(-3.0).goal_heading(-6.0)];
    assert_no_fault(roadmap(&[[1.0, 1.0]; 2], &[[0, 1]]), &agents, &[], plain());
}

#[test]
fn an_agent_that_chooses_where_it_leaves_is_run_over_at_its_start() {
    let agents = [Agent::new([0, 2], [0, 0]), Agent::without_goal([0, 1]).goals([[0, 0]]).leaves(true)];
    assert_no_fault(grid(&["."; 3]), &agents, &[obstacle(0.6, &[[-1.0, 1.0, 3.0]]).leaves(true)], plain());
}

#[test]
fn a_label_is_past_its_deadline_while_no_sight_can_be_remembered() {
    let agents = [Agent::new([0, 1], [0, 0]).speed(20.0).stops([Stop::new([1, 0]).release(14.0)])];
    let obstacles = [obstacle(0.5, &[[0.0, 0.0, 6.0], [1.0, -3.0, 11.0]])];
    assert_no_fault(grid(&[".."; 2]), &agents, &obstacles, Setting { memory_limit: Some(8377), ..plain() });
}

#[test]
fn an_agent_is_run_over_before_it_can_drive_round_to_a_twin_of_its_start() {
    let vertices = [[1.0, 0.0], [0.0, 0.0], [1.0, 4.0], [3.0, 0.0], [0.0, 0.0]];
    let map = roadmap(&vertices, &[[0, 1], [2, 0], [3, 0], [4, 3]]);
    let agents = [Agent::new(2, 4), Agent::new(4, 1).leaves(true)];
    assert_no_fault(map, &agents, &[obstacle(0.3, &[[0.0; 3], [3.0, 1.0, 3.0]])], plain());
}

#[test]
fn walls_do_not_close_an_edge_of_no_length() {
    let map = roadmap(&[[1.0, 1.0], [1.0, 1.0], [4.0, 1.0]], &[[0, 1], [0, 2]]);
    let map = map.with_clearances(vec![Some(0.0), None]).unwrap();
    assert_no_fault(map, &[Agent::without_goal(0).goals([1, 2])], &[], plain());
}

#[test]
fn an_agent_would_enter_beside_one_that_cannot_move() {
    let agents = [Agent::new(1, 1), Agent::without_goal(0).enters(true)];
    assert_no_fault(roadmap(&[[9.0, 7.0], [9.5, 7.0]], &[]), &agents, &[], plain());
}

#[test]
fn an_agent_is_run_over_before_it_can_drive_round_to_a_vertex_next_to_its_start() {
    let map = roadmap(&[[5.3, 5.7], [5.3_f64.next_down(), 5.7], [4.0, 4.0]], &[[2, 0], [2, 1]]);
    let agents = [Agent::new(1, 0).leaves(true), Agent::new(0, 0).leaves(true)];
    assert_no_fault(map, &agents, &[obstacle(1.0, &[[6.0, 6.0, 3.0]]).leaves(true)], plain());
}

#[test]
fn an_agent_is_on_the_map_only_for_the_instant_of_its_stop_s_release() {
    let agent = Agent::new([0, 0], [0, 0]).enters(true).leaves(true).stops([Stop::new([0, 0]).release(3.0)]);
    let obstacles = [obstacle(1.0, &[[2.0, 0.0, 1.0], [-1.0, -3.0, 4.0]])];
    assert_no_fault(grid(&[".."]), &[agent, Agent::new([1, 0], [1, 0]).enters(true)], &obstacles, plain());
}

#[test]
fn a_detour_from_the_start_is_quicker_than_a_slow_edge() {
    let vertices = [[3.0, 5.0], [0.0, 1.0], [2.0, 3.0], [3.0, 1.0], [3.0, 5.0], [3.0, 0.0]];
    let map = roadmap(&vertices, &[[4, 0], [0, 1], [1, 3], [0, 2], [2, 1], [0, 5], [5, 3]]);
    let limits = [None, Some(1.7), Some(1.7), None, None, None, None];
    let obstacles = [
        obstacle(0.45, &[[4.0, 0.5, 5.4], [1.7, 6.0, 8.0]]),
        obstacle(0.4, &[[3.0, 0.0, 2.44]]).enters(true),
    ];
    let agents = [Agent::new(4, 3).speed(2.0).release(2.0)];
    assert_no_fault(map.with_speed_limits(limits.into()).unwrap(), &agents, &obstacles, plain());
}

#[test]
fn an_agent_makes_its_last_turn_at_a_goal_that_it_reaches_from_a_twin() {
    let vertices = [[1, 0], [0, 1], [0, 0], [1, 1], [4, 0], [1, 3], [3, 2], [1, 3]];
    let edges = [[0, 1], [1, 2], [6, 7], [7, 5], [1, 6], [3, 0], [7, 3], [5, 7], [4, 5], [1, 7]];
    let points = vertices.map(|vertex| Point::from(vertex.map(f64::from)));
    let agents = [
        Agent::new(5, 2).stops([Stop::new(3), Stop::new(5)]).turn_speed(2.0),
        Agent::new(4, 5).speed(5.0).stops([Stop::new(0)]).turn_speed(3.0).goal_heading(-2.0),
    ];
    assert_no_fault(Roadmap::new(points.into(), edges.into(), true).unwrap(), &agents, &[], plain());
}

#[test]
fn an_agent_keeps_its_heading_on_a_move_between_twins() {
    #[rustfmt::skip]
    let vertices = [
        [5, 5], [12, 7], [10, 4], [12, 1], [8, 13], [10, 4], [5, 5], [12, 1], [9, 3], [12, 12], [10, 4],
        [10, 4], [5, 0], [5, 7], [1, 6], [10, 0], [10, 4], [10, 10], [5, 7], [2, 6],
    ];
    #[rustfmt::skip]
    let edges = [
        [0, 1], [1, 4], [0, 5], [0, 6], [6, 8], [2, 10], [4, 11], [1, 12], [0, 14], [3, 15], [13, 16],
        [9, 17], [2, 18], [16, 19], [16, 0], [14, 18], [9, 3], [19, 4], [13, 17], [3, 17], [19, 7], [1, 9],
    ];
    let agents = [
        Agent::new(6, 16).stops([18, 3].map(Stop::new)),
        Agent::new(10, 11).stops([13, 16].map(Stop::new)).leaves(true),
        Agent::new(5, 16).stops([16].map(Stop::new)).radius(0.1).enters(true).leaves(true),
        Agent::new(15, 8).stops([3, 17, 0].map(Stop::new)).leaves(true),
        Agent::new(7, 8).stops([15].map(Stop::new)).turn_speed(0.2).leaves(true),
        Agent::new(16, 3).stops([16, 11].map(Stop::new)).enters(true),
        Agent::without_goal(16).stops([17, 9, 10, 10, 4].map(Stop::new)).enters(true),
        Agent::new(1, 8).stops([8].map(Stop::new)).turn_speed(3.0).leaves(true),
        Agent::without_goal(2).stops([10].map(Stop::new)).leaves(true),
        Agent::without_goal(0).stops([17, 16, 5, 5, 4].map(Stop::new)).enters(true),
    ];
    assert_no_fault(roadmap(&vertices.map(|vertex| vertex.map(f64::from)), &edges), &agents, &[], plain());
}
