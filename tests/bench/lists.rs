//! The options of `solve` as lists.

use std::collections::HashSet;

use serde_json::Value;

use crate::{Lab, assert_has, words};

#[test]
fn each_run_finds_what_solve_finds_with_the_same_flags() {
    let lab = Lab::with_scens();
    let lists = "--solver pp --agents 2,4 --radius 0.3,0.4 --moves any,8 --objective sum-of-costs,makespan \
        --order given,random --seed 1..2 --any-goal=no,yes --speed 2";
    lab.run(0, &format!("bench scens/rooms-random-1.scen {lists} -o r.csv"));
    let rows = lab.findings(&["r.csv"]);
    let varied = "agents radius moves objective order seed any_goal";
    assert_eq!(
        (rows.len(), rows.iter().map(|row| words(row, varied)).collect::<HashSet<_>>().len()),
        (128, 128)
    );
    for row in rows.iter().step_by(7) {
        let flags = "agents radius moves objective order seed speed".split(' ');
        let flags: String = flags.map(|flag| format!(" --{flag} {}", row[flag])).collect();
        let any_goal = if row["any_goal"] == "yes" { "--any-goal" } else { "" };
        let plan = lab.run(0, &format!("solve scens/rooms-random-1.scen --solver pp {any_goal}{flags}")).out;
        let plan: Value = serde_json::from_str(&plan).unwrap();
        for key in ["sum_of_costs", "makespan", "lower_bound"] {
            assert_eq!(row[key].parse().ok(), plan[key].as_f64(), "{key} of {row:?}");
        }
        assert_eq!(row["cost"], row[&row["objective"].replace('-', "_")]);
    }
}

#[test]
fn a_solver_runs_once_for_the_options_that_it_ignores() {
    let lab = Lab::with_scens();
    let bench = "bench scens --first 1 --agents 2 --without bypass+cardinal,none --iterations 3,5";
    assert!(!lab.run(0, &format!("{bench} --solver ccbs,lns,pp -o r.csv")).err.contains("warning"));
    let runs: Vec<_> =
        lab.findings(&["r.csv"]).iter().map(|row| words(row, "solver without iteration_limit")).collect();
    assert_eq!(runs, ["ccbs none ", "ccbs look-ahead+bypass ", "lns  3", "lns  5", "pp  "]);

    let printed = lab.run(0, &format!("{bench} --solver pp,lns -o other.csv"));
    assert_has(&printed.err, "warning: --without has no effect under --solver lns,pp\n");
    assert!(!printed.err.contains("--iterations"));
}

#[test]
fn each_varied_option_is_a_line_with_a_name_and_a_look_of_its_own() {
    let lab = Lab::with_scens();
    lab.run(0, "bench scens --solver pp,lacam --agents 2,3 --radius 0.3,0.4 --seed 0..2 --speed 2 -o r.csv");
    let text = lab.tables("r.csv");
    assert_eq!(text.matches("rooms (2 instances, 30 s a run, speed 2)").count(), 1, "{text}");
    assert_has(&text, "solver low heuristic seed radius agents");
    assert_has(&text, "lacam aa auto 2 0.4 3 0 2 2 2 ");

    let svg = lab.run(0, "report r.csv --chart success --to svg").out;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let labels =
        document.descendants().filter(|node| node.text().is_some_and(|text| text.contains(", radius 0.")));
    // In the legend, a label follows its marker.
    let entries = labels.filter(roxmltree::Node::is_element).map(|label| {
        let marker = label.prev_sibling_element().unwrap();
        let corners = marker.attribute("points").unwrap().split_whitespace();
        let heights: Vec<i32> =
            corners.map(|corner| corner.split_once(',').unwrap().1.parse().unwrap()).collect();
        let shape: Vec<i32> = heights.iter().map(|y| y - heights[0]).collect();
        (label.text().unwrap().trim(), (marker.attribute("fill").unwrap(), shape))
    });
    let (labels, looks): (HashSet<_>, HashSet<_>) = entries.unzip();
    assert_eq!((labels.len(), looks.len()), (12, 12));
    assert!(labels.contains("pp, seed 1, radius 0.3"), "{labels:?}");
}

#[test]
fn experiments_with_other_radii_share_a_chart_and_do_not_contradict_each_other() {
    let lab = Lab::with_scens();
    lab.run(0, "bench scens --agents 2 --radius 0.1 -o thin.csv");
    lab.run(0, "bench scens --agents 2 -o plain.csv");
    let text = lab.tables("thin.csv plain.csv");
    assert_has(&text, "ccbs ito auto - 2 0 2 2 2 2 ");
    assert_has(&text, "ccbs ito auto 0.1 2 0 2 2 2 2 ");
    let costs =
        ["thin.csv", "plain.csv"].map(|file| lab.findings(&[file])[0]["cost"].parse::<f64>().unwrap());
    assert!(costs[0] < costs[1] - 0.01, "{costs:?}");
}

#[test]
fn the_same_lists_in_another_form_are_the_same_experiment() {
    let lab = Lab::with_scens();
    let bench = |lists: &str| format!("bench scens/rooms-random-1.scen --solver pp -o r.csv {lists}");
    lab.run(0, &bench("--agents 2..6 --radius 0.4,0.3 --order shortest"));
    assert_has(&lab.run(0, &bench("--agents 6,2..5 --radius 0.30,0.4,0.4")).err, "10 from before");
    lab.refuses(&bench("--agents 2..6:2 --radius 0.3,0.4"), "--agents was 2..6, and is now 2,4,6");
    lab.refuses(&bench("--agents 2..6 --radius 0.3"), "--radius was 0.3,0.4, and is now 0.3");
}

#[test]
fn many_runs_of_nto_beside_others_earn_a_warning() {
    let lab = Lab::with_scenarios(1);
    let warnings = |flags: &str| lab.run(0, &format!("bench set {flags} -o r.csv --slurm 1 --dry-run")).err;
    assert_has(&warnings("--seed 0..2999"), "warning: the 3,000 runs of nto can take far longer");
    assert!(
        !warnings("--seed 0..2999 --low aa,ito").contains("warning") && !warnings("").contains("warning")
    );
}
