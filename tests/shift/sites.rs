//! Generated sites, and fleets of other sizes than a site's own.

use anyangle_mapf::Place;
use anyangle_mapf::fleet::Options;
use anyangle_mapf::formats::{Input, Problem, read_map};
use anyangle_mapf::generate::{self, SiteOptions};
use anyangle_mapf::shift::{Flow, Orders};
use itertools::Itertools;
use serde_json::json;

use crate::support::*;

#[test]
fn a_generated_site_keeps_its_places_apart_and_can_be_worked() {
    let lab = Input::new("instances/lab.yaml").cell_size(0.2).read_map().unwrap();
    for floor in [read_map("instances/rooms.map").unwrap(), lab] {
        let options = SiteOptions::default().robots(3).pickups(5).drops(2).radius(0.2).margin(0.05).seed(4);
        let made = generate::site(&floor, &options).unwrap();
        assert_eq!(made, generate::site(&floor, &options).unwrap());
        assert_ne!(made.groups, generate::site(&floor, &options.seed(5)).unwrap().groups);
        let site = Problem::from_json(&made.to_json()).unwrap();
        assert_eq!([site.parking.len(), site.groups["pickups"].len(), site.groups["drops"].len()], [3, 5, 2]);
        let places = site.groups.values().flatten().chain(&site.parking);
        let points = places.map(|&place| site.instance.map().position(place).unwrap()).collect_vec();
        let width = 2.0 * site.instance.agents()[0].planned_radius();
        assert!(points.iter().array_combinations().all(|[a, b]| a.distance(*b) >= width - 1e-9));
        let run =
            figures(&site, &Orders::endless([Flow::new("pickups", "drops")], 1.0), &calm().duration(80.0));
        assert!(run.done >= 3 && run.dropped == 0, "{run:?}");
    }
}

#[test]
fn a_site_that_cannot_be_made_is_refused() {
    let floor = read_map("instances/rooms.map").unwrap();
    for (options, words) in [
        (SiteOptions::default().robots(5000), "no room for 5,000 robots"),
        (SiteOptions::default().pickups(0), "pickups, not 0"),
        (SiteOptions::default().margin(0.0), "the margin"),
        (SiteOptions::default().acceleration(f64::NAN), "the acceleration"),
    ] {
        assert_refused(generate::site(&floor, &options), words);
    }
}

#[test]
fn further_robots_are_like_the_first_and_start_on_free_parking_places() {
    let mut keys = hall(json!([{"start": [4, 0], "speed": 2}, {"start": [6.4, 0]}]));
    keys["parking"] = json!([[4, 0], [7, 0], [9, 4], [2, 4]]);
    let orders = Orders::at_rates([Flow::new("west", "east")]);
    let report = report(&site(&keys), &orders, &calm().duration(1.0).robots(vec![5]).record(0));
    let site = report.recording.as_ref().unwrap().site();
    let robots = site.instance.agents();
    assert_eq!(robots.iter().map(|robot| robot.speed).collect_vec(), [2.0, 1.0, 2.0, 1.0, 2.0]);
    assert_eq!([robots[2].start, robots[3].start], [[9, 4], [2, 4]].map(Place::Cell));
    assert!(!site.groups.values().flatten().contains(&robots[4].start));
}

#[test]
fn frequent_reports_leave_time_for_planning() {
    // Taking in these reports costs more than all the time to think.
    let lanes = (0..60).map(|row| json!({"start": [0, row]})).collect::<Vec<_>>();
    let ends = |x: i64| (0..60).map(|row| [x, row]).collect::<Vec<_>>();
    let site = site(&json!({
        "map": {"rows": vec!["..."; 60]},
        "radius": 0.2,
        "margin": 0.1,
        "groups": {"west": ends(0), "east": ends(2)},
        "agents": lanes,
    }));
    let orders = Orders::endless([Flow::new("west", "east")], 1.5);
    let manager = Options::default().think(0.02);
    let run = figures(&site, &orders, &calm().duration(30.0).period(0.01).manager(manager));
    assert!(run.time_shares.idle < 0.01, "{run:?}");
}
