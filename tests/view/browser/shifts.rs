//! The page of a simulated shift.

use anyangle_mapf::fleet::{Order, OrderStop};
use anyangle_mapf::formats::Problem;
use anyangle_mapf::shift::{Breakdown, Orders, Shift, ShiftOptions};
use serde_json::json;

use super::chromium::Tab;
use super::runs::search;
use super::screenshot::*;
use crate::fixtures::HOSTILE;

/// One robot drives east along the top row for one order, and from time 20 along the bottom row for another.
fn two_errands() -> Tab {
    let site = json!({"map": {"rows": vec![".".repeat(9); 5]}, "radius": 0.4, "margin": 0.05, "agents": [{"start": [0, 0]}]});
    let site = Problem::from_json(&site.to_string()).unwrap();
    let order = |id, stops: [[f64; 2]; 2]| Order::new(id, stops.map(|at| OrderStop::new(at).wait(1.0)));
    let orders =
        [(0.0, order("first", [[1.0, 0.0], [8.0, 0.0]])), (20.0, order(HOSTILE, [[8.0, 4.0], [0.0, 4.0]]))];
    let options =
        ShiftOptions::default().stall_rate(0.0).breakdowns(vec![Breakdown::new(0, 12.0, 3.0)]).record(0);
    let report = Shift::new(&site, &Orders::listed(orders), &options).unwrap().run(|_| ()).unwrap();
    Tab::showing(&report.recording.unwrap().scene().at(3.0).html())
}

#[test]
#[ignore = "needs chromium"]
fn a_shift_shows_the_present_order_and_nothing_of_earlier_ones() {
    let mut tab = two_errands();
    let view = tab.screenshot().grid(9.0, 5.0);
    let lines = |tab: &mut Tab| {
        let shot = tab.screenshot();
        [[6.3, 0.0], [2.3, 4.0]].map(|point| shot.colour(view.pixel(point)) == BLUE)
    };
    tab.press(&["j"]);
    assert_eq!(
        ["#present-order", "#progress"].map(|part| tab.text(part)),
        ["first, came at 0:00", "0 done, 1 open"]
    );
    assert!(tab.text("#stops").starts_with("0 (1, 0) served 1 (8, 0) by 0:1"), "{}", tab.text("#stops"));
    assert_eq!(lines(&mut tab), [true, false]);

    tab.click("#waits button");
    assert_eq!(["#now", "#present-order"].map(|part| tab.text(part)), ["has broken down at (8, 0)", "none"]);
    assert_eq!(lines(&mut tab), [false, false]);

    search(&mut tab, HOSTILE);
    assert_eq!(["#time", "#progress"].map(|part| tab.text(part)), ["0:20", "1 done, 1 open"]);
    assert!(tab.text("#present-order").starts_with(HOSTILE));
    assert_eq!(lines(&mut tab), [false, true]);
    assert_eq!(tab.eval("document.querySelectorAll('script, img').length"), 2);
}
