//! Who does which order, how idle robots make way, and which orders are dropped.

use anyangle_mapf::fleet::{Options, Order, OrderStop, RobotState};
use anyangle_mapf::formats::read_map;
use anyangle_mapf::{Place, Point, Roadmap};

use crate::referee::{Shift, order};
use crate::robot::distance;
use crate::sites::{drawn, robot, site};

fn shift(rows: &[&str]) -> Shift {
    Shift::new(&drawn(rows), &Options::default())
}

#[test]
fn the_nearest_robot_takes_an_order_and_drives_straight() {
    let mut shift = shift(&["0.........", "..........", "..........", ".........1"]);
    shift.next.orders.push(order("a", [[5.0, 0.0]], 0.0));
    shift.next.orders.push(order("b", [[1.0, 1.0]], 0.0));
    shift.finish_within(6.0);
    assert_eq!((shift.doers["a"], shift.doers["b"]), (1, 0));
    assert!((shift.robots[&1].driven - 5.0).abs() < 1e-9);
}

#[test]
fn a_robot_does_its_own_orders_in_the_order_given() {
    let mut shift = shift(&["0........."]);
    for (id, x, priority) in [("far", 9.0, 0.0), ("near", 1.0, 5.0)] {
        shift.next.orders.push(order(id, [[x, 0.0]], 0.0).robot(0).priority(priority));
    }
    shift.finish_within(20.0);
    assert!(shift.done["far"] < shift.done["near"]);
}

#[test]
fn priority_goes_before_nearness() {
    let mut shift = shift(&["...0........."]);
    shift.next.orders =
        vec![order("near", [[1.0, 0.0]], 1.0), order("urgent", [[12.0, 0.0]], 1.0).priority(1.0)];
    shift.finish_within(30.0);
    assert!(shift.done["urgent"] < shift.done["near"]);
}

#[test]
fn a_far_order_is_not_starved_by_near_and_urgent_ones() {
    let mut shift = shift(&["0..................."]);
    shift.period = 1.0;
    shift.next.orders.push(order("far", [[19.0, 0.0]], 0.0));
    for k in 0..1500 {
        if shift.open_orders().len() < 6 {
            shift.next.orders.push(order(&format!("near {k}"), [[f64::from(k % 2), 0.0]], 3.0).priority(1.0));
        }
        _ = shift.step();
    }
    assert!(shift.done["far"] > 60.0 && shift.done.len() > 100);
}

#[test]
fn idle_robots_leave_a_dead_end_for_one_that_has_to_go_in() {
    for period in [0.1, 1.0] {
        let mut shift = shift(&["....@@@@@", "0....123.", "....@@@@@"]);
        shift.period = period;
        shift.next.orders.push(order("in", [[8.0, 1.0], [0.0, 1.0]], 1.0).robot(0));
        shift.finish_within(70.0);
    }
}

#[test]
fn robots_take_turns_at_a_station_in_a_dead_end() {
    let mut shift = shift(&["0.1..@@", "2......", "3.4..@@"]);
    shift.next.orders = (0..5).map(|k| order(&k.to_string(), [[6.0, 1.0]], 2.0).robot(k)).collect();
    shift.finish_within(60.0);
}

#[test]
fn a_robot_goes_round_an_idle_one_where_that_costs_little() {
    let mut shift = shift(&[".......", "0..1...", "......."]);
    shift.run_for(3.0);
    shift.next.orders.push(order("past", [[6.0, 1.0]], 0.0).robot(0));
    shift.finish_within(8.0);
    assert_eq!(shift.robots[&1].driven, 0.0);
}

#[test]
fn idle_robots_go_to_parking() {
    let mut problem = drawn(&["......", "..01..", "......"]);
    problem.parking = vec![Place::Cell([0, 0]), Place::Cell([5, 2]), Place::Cell([5, 0])];
    let mut shift = Shift::new(&problem, &Options::default());
    shift.next.orders.push(order("a", [[4.0, 2.0]], 1.0).robot(1));
    shift.run_for(15.0);
    assert_eq!([shift.robots[&0].at, shift.robots[&1].at], [[0.0, 0.0], [5.0, 2.0]]);
    assert!(shift.manager.status().robots.iter().all(|robot| robot.state == RobotState::Idle));
}

#[test]
fn an_impossible_order_is_dropped_with_its_reason() {
    let mut shift = shift(&["0.@.", "..@."]);
    let orders =
        [("wall", [2.0, 0.0]), ("cut off", [3.0, 0.0]), ("outside", [9.0, 0.0]), ("fine", [1.0, 1.0])];
    shift.next.orders = orders.map(|(id, at)| order(id, [[0.0, 1.0], at], 0.0)).into();
    shift.finish_within(5.0);
    assert_eq!(shift.dropped["wall"], "impossible: no robot fits at stop 1, (2, 0)");
    assert_eq!(shift.dropped["cut off"], "impossible: no robot has a way to stop 1, (3, 0)");
    assert_eq!(shift.dropped["outside"], "impossible: stop 1 at (9, 0) is outside the map");
    assert!(shift.done.contains_key("fine"));
}

#[test]
fn an_order_goes_to_a_robot_that_fits() {
    let map = drawn(&["....@@@", "....@@@", ".......", "....@@@", "....@@@"]).instance.map().clone();
    let mut shift = Shift::new(&site(map, [robot([2, 2]).radius(0.9), robot([0, 0])]), &Options::default());
    shift.next.orders = vec![order("any", [[6.0, 2.0]], 0.0), order("wide", [[6.0, 2.0]], 0.0).robot(0)];
    shift.finish_within(20.0);
    assert_eq!(shift.doers["any"], 1);
    assert_eq!(shift.dropped["wide"], "impossible: robot 0 does not fit at stop 0, (6, 2)");
}

#[test]
fn a_stop_is_not_served_before_its_release_and_keeps_no_robot_meanwhile() {
    let mut shift = shift(&["0....."]);
    shift.next.orders.push(Order::new("late", [OrderStop::new([1.0, 0.0]).release(100.0)]));
    shift.next.orders.push(order("now", [[5.0, 0.0]], 0.0));
    shift.finish_within(102.0);
    assert!(shift.done["now"] < 7.0 && shift.done["late"] >= 100.0);
}

#[test]
fn a_fast_road_is_taken_before_a_slow_one() {
    let vertices = [[0.0, 0.0], [6.0, 0.0], [3.0, 4.0]].map(Point::from).into();
    let map = Roadmap::new(vertices, vec![[0, 1], [0, 2], [2, 1]], false).unwrap();
    let problem = site(map.with_speed_limits(vec![Some(0.2), None, Some(0.8)]).unwrap(), [robot(0)]);
    let mut shift = Shift::new(&problem, &Options::default().whole_edges(true));
    shift.next.orders.push(order("a", [1], 0.0));
    assert_eq!(shift.step().go[&0][0].vertex, Some(2));
    let horizon = shift.manager.horizon(0);
    assert_eq!((horizon[0].vertex, horizon[0].speed_limit), (Some(1), Some(0.8)));
    shift.finish_within(12.0);
}

#[test]
fn robots_that_start_between_cells_work_a_map_in_metres() {
    let robots = r#"{"radius": 0.25, "margin": 0.05, "speed": 0.8, "turn_speed": 1.5,
        "agents": [{"start": [-1.1, 0.1]}, {"start": [6.9, 3.9]}]}"#;
    let mut problem = read_map("instances/lab.yaml").unwrap().with_discs_from_json(robots).unwrap();
    let starts = [[-1.13, 0.12], [6.87, 3.91]];
    problem.exact_starts = starts.map(|at| problem.frame.unwrap().to_cells(at.into())).into();
    let mut shift = Shift::new(&problem, &Options::default().tolerance(0.0005));
    shift.rounding = 0.001;
    assert!(distance(shift.manager.route(0)[0].at, starts[0]) < 1e-9);
    shift.next.orders =
        (0..2).map(|k| order(&k.to_string(), [starts[1 - k], starts[k]], 1.0).robot(k)).collect();
    shift.finish_within(90.0);
}

#[test]
fn a_clock_that_stands_still_does_not_hold_up_robots_that_move() {
    let mut shift = shift(&["0.......1"]);
    shift.next.orders.push(order("a", [[6.0, 0.0], [0.0, 0.0]], 2.0).robot(0));
    for _ in 0..300 {
        let mut request = shift.request();
        (request.time, request.line) = (Some(0.0), None);
        let reply = shift.manager.handle(&request).unwrap();
        shift.hear(&reply);
    }
    assert!(shift.done.contains_key("a"));
}

#[test]
fn a_row_of_idle_robots_moves_up() {
    let vertices = (0..10).map(|k| Point::new(2.0 * f64::from(k), 0.0)).collect();
    let map = Roadmap::new(vertices, (0..9).map(|k| [k, k + 1]).collect(), false).unwrap();
    let problem = site(map, (0..5).map(|k| robot(k).turn_speed(1.0).start_heading(f64::from(k as u8))));
    let mut shift = Shift::new(&problem, &Options::default().whole_edges(true));
    shift.next.orders.push(order("through", [5], 0.0).robot(0));
    shift.finish_within(60.0);
}
