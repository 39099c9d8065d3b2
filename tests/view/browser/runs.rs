//! The page of a run: stalls, breakdowns, who waits for whom, delays against the plan, and finding things.

use anyangle_mapf::dispatch::{Breakdown, Dispatcher, SimulationOptions, Simulator};
use anyangle_mapf::formats::{Problem, SolutionFile};
use anyangle_mapf::render::Scene;
use anyangle_mapf::{Moves, Path, Point, Solution, Status};
use serde_json::json;

use super::chromium::Tab;
use super::screenshot::*;

/// A fast tug behind a slow cart, far from the origin of a map in metres. The cart breaks down from 4 to 9.
fn convoy(stall_rate: f64) -> Tab {
    let map = json!({"rows": [".".repeat(12)], "frame": {"cell_size": 1, "origin": [-1234.25, -4321.25, 0]}});
    let at = |x: f64| [-1233.75 + x, -4320.75];
    let agents = json!([
        {"name": "cart", "start": at(2.0), "goal": at(11.0), "speed": 0.5},
        {"name": "tug", "start": at(0.0), "goal": at(9.0)},
    ]);
    let site = json!({"map": map, "radius": 0.3, "margin": 0.1, "agents": agents});
    let problem = Problem::from_json(&site.to_string()).unwrap();
    let paths = vec![
        Path::new([[2.0, 0.0, 0.0], [11.0, 0.0, 18.0]]),
        Path::new([[0.0, 0.0, 0.0], [0.0, 0.0, 10.0], [9.0, 0.0, 19.0]]),
    ];
    let plan = SolutionFile::new(&problem, &Solution::new(Status::Feasible, paths), Moves::Any);
    let options =
        SimulationOptions::default().stall_rate(stall_rate).breakdowns(vec![Breakdown::new(0, 4.0, 5.0)]);
    let run = Simulator::new(&Dispatcher::new(&problem, &plan).unwrap(), &options).unwrap().run(0).unwrap();
    let paths = run.paths_on(&problem);
    let scene = Scene::new(&problem).recording("run", &paths).halts(&run.halts).overlay("plan", &plan);
    Tab::showing(&scene.at(6.0).html())
}

pub fn search(tab: &mut Tab, text: &str) {
    tab.eval(&format!(
        "{{ const box = document.getElementById('find'); box.value = {}; box.dispatchEvent(new Event('input')) }}",
        json!(text)
    ));
    tab.press(&[]);
}

#[test]
#[ignore = "needs chromium"]
fn a_run_tells_a_breakdown_from_a_wait_and_measures_delays_against_the_plan() {
    let mut tab = convoy(0.0);
    assert!(tab.text("#plans").contains("Breakdowns 1"));
    let bottom = tab.within("#stage", 1.0, 1.0);
    let on_stage = |pixel: &Point| pixel.x < bottom.x && pixel.y < bottom.y;
    assert!(tab.screenshot().pixels(FAULT).filter(on_stage).count() > 50);
    tab.press(&["j"]);
    assert_eq!(tab.text("#now"), "has broken down at (-1229.75, -4320.75) m");
    assert!(tab.text("#agent").contains("Delay 5.00 s –"), "{}", tab.text("#agent"));
    tab.press(&["j"]);
    assert!(tab.text("#now").starts_with("waits for cart at"));
    let fits =
        "[...document.querySelectorAll('aside, #now')].every((part) => part.scrollWidth <= part.clientWidth)";
    assert_eq!(tab.eval(fits), true);
    // The tug stops ten times a second for as long as it follows the cart.
    assert_eq!(tab.eval("document.querySelectorAll('#waits button').length"), 1);
    assert!(tab.text("#waits").ends_with("for cart"));
    tab.press(&["Home"]);
    assert_eq!(tab.screenshot().pixels(FAULT).filter(on_stage).count(), 0);
}

#[test]
#[ignore = "needs chromium"]
fn a_stall_is_listed_and_leads_to_its_time() {
    let mut tab = convoy(0.3);
    tab.press(&["j"]);
    tab.eval("[...document.querySelectorAll('#waits button')].find((each) => /^stalls/.test(each.innerText)).click()");
    tab.press(&[]);
    assert!(tab.text("#now").starts_with("stalls at"), "{}", tab.text("#now"));
}

#[test]
#[ignore = "needs chromium"]
fn find_brings_an_agent_or_a_place_into_view_or_says_that_there_is_none() {
    let map = json!({
        "vertices": [[0, 0], [900, 0], [900, 500]], "edges": [[0, 1], [1, 2]], "names": ["dock", "gate", "far dock"],
    });
    let site = json!({"map": map, "agents": [{"name": "cart", "start": "gate", "goal": "gate"}]});
    let mut tab = Tab::showing(&Scene::new(&Problem::from_json(&site.to_string()).unwrap()).html());
    let middle = tab.within("#stage", 0.5, 0.5);
    for (text, under_pointer) in
        [("Far", "far dock (900, 500)"), ("dock", "dock (0, 0)"), ("car", "gate (900, 0)")]
    {
        search(&mut tab, text);
        tab.point_at(middle);
        assert_eq!(tab.text("#pointer"), under_pointer);
    }
    assert_eq!(tab.text("#name"), "cart");
    search(&mut tab, "dock");
    assert_eq!(tab.text("#matches"), "place dock place far dock");
    search(&mut tab, "<b>lift");
    assert_eq!(tab.text("#matches"), "Nothing here is called “<b>lift”.");
}
