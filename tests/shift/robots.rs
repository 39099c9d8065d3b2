//! How a simulated robot drives, turns, stalls and breaks down, against times that are worked out by hand.

use std::f64::consts::FRAC_PI_2;

use anyangle_mapf::Point;
use anyangle_mapf::fleet::{Order, OrderStop};
use anyangle_mapf::shift::{Breakdown, Figures, Flow, Orders, ShiftOptions};
use serde_json::{Value, json};

use crate::support::*;

/// A robot loses up to a period whenever it needs a reply to go on.
const SLACK: f64 = 0.25;

/// One robot at the corner of a lane that runs east for 8 and then south for 6, with an order at its far end.
fn round_a_corner(keys: Value, limits: Value, options: &ShiftOptions) -> Figures {
    let map = json!({"vertices": [[0, 0], [4, 0], [8, 0], [8, 6]], "edges": [[0, 1], [1, 2], [2, 3]], "speed_limits": limits});
    let mut agent = keys;
    agent["start"] = json!(0);
    let site = site(&json!({"map": map, "radius": 0.3, "margin": 0.1, "speed": 2, "agents": [agent]}));
    figures(&site, &Orders::listed([(0.0, Order::new("a", [OrderStop::new(3).wait(2.0)]))]), options)
}

#[test]
fn a_robot_takes_the_time_that_its_speed_turns_and_acceleration_need() {
    let free = json!([null, null, null]);
    for (keys, limits, arrival) in [
        (json!({}), &free, 7.0),
        (json!({"turn_speed": FRAC_PI_2, "start_heading": FRAC_PI_2}), &free, 9.0),
        // Each of the two legs takes 2 s longer, for speeding up and braking.
        (json!({"acceleration": 1}), &free, 11.0),
        (json!({}), &json!([null, 1, null]), 9.0),
        // It covers the first 4 in 3.25 s and leaves them at speed 1, and the next 4 in 4.5 s.
        (json!({"acceleration": 1}), &json!([null, 1, null]), 12.75),
    ] {
        let run = round_a_corner(keys, limits.clone(), &calm());
        assert_near(run.waiting_time.unwrap().max, arrival + SLACK / 2.0, SLACK / 2.0 + 1e-6);
        assert_near(run.lead_time.unwrap().max - run.waiting_time.unwrap().max, 2.0, 1e-6);
        assert_near(run.distance, 14.0, 1e-6);
    }
}

#[test]
fn a_breakdown_and_stalls_delay_the_order_by_their_length() {
    let free = json!([null, null, null]);
    let run = round_a_corner(json!({}), free.clone(), &calm().breakdowns(vec![Breakdown::new(0, 1.0, 5.0)]));
    assert_near(run.lead_time.unwrap().max, 14.0, SLACK);
    assert_near(run.time_shares.broken_down * run.duration, 5.0, 1e-6);
    assert_eq!((run.breakdowns, run.stalls), (1, 0));

    let run = round_a_corner(json!({}), free, &calm().stall_rate(1.0).shortest_stall(1.5).longest_stall(1.5));
    assert!(run.stalls >= 3, "{}", run.stalls);
    assert_near(run.time_shares.stalled * run.duration, 1.5 * run.stalls as f64, 1e-6);
    assert_near(run.lead_time.unwrap().max, 9.0 + 1.5 * run.stalls as f64, SLACK);
}

#[test]
fn random_breakdowns_take_their_share_of_the_time() {
    // Each robot is sound for 40 s on average, and then broken for 10 s.
    let options = calm().duration(3000.0).period(1.0).breakdown_rate(90.0).repair_time(10.0);
    let site = site(&hall(json!([{"start": [3, 0]}, {"start": [3, 4]}])));
    let run = figures(&site, &Orders::listed([(0.0, order("a", &[[4.0, 0.0]], 0.0))]), &options);
    assert_near(run.time_shares.broken_down, 0.2, 0.04);
}

#[test]
fn a_site_in_metres_has_its_figures_in_metres() {
    let map = json!({"rows": vec![".".repeat(20); 4], "frame": {"cell_size": 0.25, "origin": [10, 20, 0]}});
    let agents = json!([{"start": [10.425, 20.375]}]);
    let site = site(&json!({"map": map, "radius": 0.2, "margin": 0.05, "speed": 0.5, "agents": agents}));
    let report =
        report(&site, &Orders::listed([(0.0, order("a", &[[14.375, 20.375]], 0.0))]), &calm().record(0));
    let run = &report.fleets[0].runs[0];
    assert_near(run.distance, 3.95, 0.11);
    assert_near(run.lead_time.unwrap().max, run.distance / 0.5, SLACK);
    let path = report.recording.as_ref().unwrap().paths().next().unwrap();
    assert_near(path.position(0.0).unwrap().distance(Point::new(1.2, 2.0)), 0.0, 0.05);
    assert_near(path.position(run.duration).unwrap().distance(Point::new(17.0, 2.0)), 0.0, 0.05);
}

#[test]
fn a_mixed_fleet_keeps_its_distance_and_its_record_keeps_to_its_speeds() {
    let agents = json!([
        {"start": [3.4, 0.2], "acceleration": 0.8, "turn_speed": 2},
        {"start": [5, 2], "speed": 0.6},
        {"start": [7, 4], "radius": 0.2, "acceleration": 2},
        {"start": [8, 1], "turn_speed": 1, "start_heading": 3},
    ]);
    let site = site(&hall(agents));
    let orders = Orders::endless([Flow::new("west", "east").wait(1.0)], 1.5);
    let report = report(&site, &orders, &calm().stall_rate(0.05).duration(150.0).record(0));
    let run = &report.fleets[0].runs[0];
    assert!(run.done >= 8 && run.dropped == 0, "{run:?}");
    assert!(run.clearance.as_ref().unwrap().distance >= 0.1 - 1e-6, "{run:?}");
    let recording = report.recording.unwrap();
    assert_near(recording.paths().map(|path| path.length()).sum(), run.distance, 0.01 * run.distance);
    for (path, agent) in recording.paths().zip(site.instance.agents()) {
        assert!(path.waypoints().len() < 500, "{}", path.waypoints().len());
        for pair in path.waypoints().windows(2) {
            assert!(
                pair[0].point().distance(pair[1].point()) <= agent.speed * (pair[1].t - pair[0].t) + 0.01
            );
        }
    }
}

#[test]
fn a_crowd_on_highways_keeps_apart_and_keeps_working() {
    let cells = |rows: &[usize]| rows.iter().flat_map(|&y| (0..12).map(move |x| [x, y])).collect::<Vec<_>>();
    let agents: Vec<_> = cells(&[1, 3]).into_iter().map(|start| json!({"start": start})).collect();
    let mut hall = hall(json!(agents));
    hall["groups"] = json!({"anywhere": cells(&[0, 1, 2, 3, 4])});
    let orders = Orders::endless([Flow::new("anywhere", "anywhere")], 1.0);
    let run = figures(&site(&hall), &orders, &ShiftOptions::default().duration(60.0));
    assert!(run.clearance.unwrap().distance >= 0.1);
    assert!(run.done >= 48 && run.dropped == 0, "{} orders are done", run.done);
}
