//! What the figures of a run and of a sweep say.

use anyangle_mapf::fleet::{Order, OrderStop};
use anyangle_mapf::shift::{Breakdown, Error, Flow, Orders, Shift};
use anyangle_mapf::{Control, Point};
use serde_json::json;

use crate::support::*;

#[test]
fn percentiles_and_the_deadline_count_the_orders_of_a_queue() {
    // One robot serves ten orders where it stands, for 10 s each, so the nth is done after 10 n seconds.
    let site = site(&hall(json!([{"start": [3, 2]}])));
    let orders = Orders::listed((0..10).map(|n| (0.0, order(&n.to_string(), &[[3.0, 2.0]], 10.0))));
    let run = figures(&site, &orders, &calm().deadline(45.0));
    let (lead, waiting) = (run.lead_time.unwrap(), run.waiting_time.unwrap());
    for (value, expected) in
        [(lead.mean, 55.0), (lead.p50, 50.0), (lead.p90, 90.0), (lead.p95, 100.0), (waiting.max, 90.0)]
    {
        assert_near(value, expected, 2.0);
    }
    assert_eq!((run.done, run.open, run.on_time), (10, 0, Some(0.4)));
    assert_near(run.orders_an_hour, 360.0, 8.0);

    let cut_short = figures(&site, &orders, &calm().deadline(45.0).duration(65.0));
    assert_eq!((cut_short.done, cut_short.open, cut_short.oldest_open), (6, 4, Some(65.0)));
    assert_eq!(cut_short.on_time, Some(0.4));
}

#[test]
fn the_time_of_a_robot_is_told_apart_and_adds_up() {
    let site = site(&hall(json!([{"start": [0, 2]}])));
    let orders = Orders::listed([(10.0, order("a", &[[3.0, 2.0], [10.0, 2.0]], 4.0))]);
    let shares = figures(&site, &orders, &calm().duration(40.0)).time_shares;
    for (share, seconds) in [
        (shares.driving_empty, 3.0),
        (shares.driving_loaded, 7.0),
        (shares.serving, 8.0),
        (shares.idle, 22.0),
    ] {
        assert_near(share * 40.0, seconds, 0.4);
    }
    assert_near(shares.named().iter().map(|(_, share)| share).sum(), 1.0, 1e-9);
}

#[test]
fn the_heat_is_where_a_robot_waits_behind_a_broken_one() {
    let agents = json!([{"start": [5, 0]}, {"start": [0, 0]}]);
    let site =
        site(&json!({"map": {"rows": [".".repeat(12)]}, "radius": 0.3, "margin": 0.1, "agents": agents}));
    let orders = Orders::listed([
        (0.0, order("a", &[[11.0, 0.0]], 0.0).robot(0)),
        (0.0, order("b", &[[9.0, 0.0]], 0.0).robot(1)),
    ]);
    let report = report(&site, &orders, &calm().breakdowns(vec![Breakdown::new(0, 0.0, 7.5)]).record(0));
    let spot = &report.fleets[0].runs[0].hot_spots[0];
    assert!(Point::from(spot.at).distance(Point::new(4.0, 0.0)) <= 1.0 && spot.seconds > 2.0, "{spot:?}");
    let picture = report.recording.unwrap().heat_map();
    roxmltree::Document::parse(&picture).unwrap();
    assert!(picture.contains(&format!(r#"opacity="0.9"><title>{:.1} s"#, spot.seconds)), "{picture}");
}

#[test]
fn an_impossible_order_is_dropped_and_a_stop_awaits_its_release() {
    let site = site(
        &json!({"map": {"rows": ["...@."]}, "radius": 0.3, "margin": 0.1, "agents": [{"start": [0, 0]}]}),
    );
    let late = Order::new("late", [OrderStop::new([2.0, 0.0]).release(30.0)]);
    let run = figures(
        &site,
        &Orders::listed([(0.0, order("walled in", &[[4.0, 0.0]], 0.0)), (0.0, late)]),
        &calm(),
    );
    assert_eq!((run.done, run.dropped, run.open), (1, 1, 0));
    assert_eq!(run.first_dropped.unwrap().0, "walled in");
    assert_near(run.lead_time.unwrap().max, 31.2, 1.2);
}

#[test]
fn a_sweep_finds_the_fewest_robots_and_is_the_same_on_any_threads() {
    let site = site(&hall(json!([{"start": [5, 2]}])));
    let orders = Orders::at_rates([Flow::new("west", "east").rate(300.0)]);
    let options =
        calm().stall_rate(0.02).duration(200.0).period(0.2).robots(vec![5, 1]).runs(2).deadline(60.0);
    let sweep = report(&site, &orders, &options);
    assert_eq!(sweep.to_json(), report(&site, &orders, &options.clone().threads(2)).to_json());
    let [one, five] = &sweep.fleets[..] else { panic!("{sweep:?}") };
    assert_eq!((one.robots, five.robots, sweep.fewest_robots), (1, 5, Some(5)));
    for (few, many) in one.runs.iter().zip(&five.runs) {
        assert!(few.orders == many.orders && few.done < many.done, "{few:?}\n{many:?}");
    }
    assert_ne!(five.runs[0].lead_time, five.runs[1].lead_time);
    assert_eq!(figures(&site, &orders, &options.robots(vec![5]).runs(1).seed(1)), five.runs[1]);
    let chart = sweep.chart();
    let chart = roxmltree::Document::parse(&chart).unwrap();
    assert_eq!(chart.descendants().filter(|node| node.has_tag_name("polygon")).count(), 4);
}

#[test]
fn orders_come_at_the_rates_of_their_flows() {
    let site = site(&hall(json!([{"start": [5, 2]}])));
    let flows = [Flow::new("west", "east").rate(6000.0), Flow::new("east", "east").rate(3000.0)];
    let run = figures(&site, &Orders::at_rates(flows), &calm().duration(200.0).period(2.0));
    assert_near(run.orders as f64, 500.0, 70.0);
}

#[test]
fn bad_options_are_refused_and_a_shift_can_be_cancelled() {
    let site = site(&hall(json!([{"start": [5, 2]}])));
    let flow = Flow::new("west", "east");
    let orders = Orders::at_rates([flow.clone()]);
    for (options, words) in [
        (calm().duration(f64::NAN), "the duration"),
        (calm().robots(vec![0]), "the number of robots"),
        (calm().robots(vec![61]), "room for only 60 robots"),
        (calm().runs(0), "the number of runs"),
        (calm().record(1), "the run to show"),
        (calm().breakdown_rate(-1.0), "the breakdown rate"),
        (calm().breakdowns(vec![Breakdown::new(1, 0.0, 1.0)]), "robot 1 cannot break down"),
    ] {
        assert_refused(Shift::new(&site, &orders, &options), words);
    }
    assert_refused(Shift::new(&site, &Orders::at_rates([flow.rate(0.0)]), &calm()), "the rate of orders");
    let unknown = Orders::at_rates([Flow::new("north", "east")]);
    assert_refused(Shift::new(&site, &unknown, &calm()), r#"no group "north": the site has "east", "west""#);

    let control = Control::new();
    let shift = Shift::new(&site, &orders, &calm().control(control.clone())).unwrap();
    assert!(matches!(shift.run(|_| control.cancel()), Err(Error::Cancelled)));
}
